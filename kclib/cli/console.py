"""Printing to a console that may lack Unicode, or to a pipe that may have been closed."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from rich.console import Console

_SPELLINGS = {
    "−": "-",
    "–": "-",
    "…": "...",
    "→": ">",
    "Ð": "D-bar",
    "χ": "chi",
    "ζ": "zeta",
    "τ": "tau",
    "κ": "kappa",
    "≤": "<=",
}
# A closed pipe on POSIX, a closed pipe on Windows, and a closed terminal.
_NOBODY_READS = (errno.EPIPE, errno.EINVAL, errno.EIO)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Return the nearest ASCII for a character that the console's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    without_accents = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    escaped = sign.encode("ascii", "backslashreplace").decode()
    return _SPELLINGS.get(sign) or without_accents or escaped, error.start + 1


def spell_missing_characters() -> None:
    """Let standard output and standard error spell the characters that they cannot print."""
    codecs.register_error("kclib", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="kclib")


def tell(message: str, stream: TextIO | None = None, end: str = "\n") -> None:
    """Print a message. If nobody reads it any more, the command goes on in silence."""
    stream = stream or sys.stdout
    try:
        print(message, end=end, file=stream, flush=True)
    except OSError as error:
        if error.errno not in _NOBODY_READS:
            raise
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def warn(message: str) -> None:
    """Print a message on standard error."""
    tell(message, sys.stderr)


def print_blocks(blocks: Iterable[object]) -> None:
    """Print tables and lines with rich."""
    # This is asked once: on Windows, the null device that replaces a closed pipe also says yes.
    is_terminal = sys.stdout.isatty()
    console = Console(width=None if is_terminal else 200, highlight=False)
    for block in blocks:
        if is_terminal:
            console.print(block)
        else:
            with console.capture() as captured:
                console.print(block)
            tell(captured.get(), end="")
