"""File and sheet names made from the names in a study."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def slug(name: str) -> str:
    """Lower case, with `-` for anything but letters, digits, `.`, `_` and `-`, and usable on Windows."""
    text = re.sub(r"[^\w.-]|^\.|\.$", "-", name.lower()[:80]) or "-"
    return f"-{text}" if _WINDOWS_DEVICE.fullmatch(text) else text


def shortened(name: str, longest: int) -> str:
    """The name, or else its start and a few digits that stand for the whole."""
    if len(name) <= longest:
        return name
    return f"{name[: longest - 9]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def seen_from(folder: Path, path: Path) -> str:
    """A path as a notebook in this folder would name it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def distinct(names: Iterable[str], *, taken: Iterable[str] = (), longest: int = 200) -> list[str]:
    """The names, with -2, -3, … after one that is in use already, in any case of letters."""
    used, result = {name.casefold() for name in taken}, []
    for name in names:
        candidate, n = name[:longest], 1
        while candidate.casefold() in used:
            n += 1
            candidate = f"{name[: longest - len(str(n)) - 1]}-{n}"
        used.add(candidate.casefold())
        result.append(candidate)
    return result
