"""The `kclib` command."""

import atexit
import gc
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from kclib.cli.arguments import parser
from kclib.cli.console import spell_missing_characters, warn
from kclib.errors import InputError

# A request to end, a closed terminal, and Ctrl-Break or a closed console on Windows.
_STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def _stop_signals_as_ctrl_c() -> Iterator[None]:
    """Let each signal to stop raise KeyboardInterrupt, so that a build ends its kernels."""
    known = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    # `nohup` asks that a signal be ignored.
    heeded = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, signal.default_int_handler) for number in heeded}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _avoid_needless_work() -> None:
    # Otherwise a tenth of the time is spent on looking for garbage among the imported libraries.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # With JupyterLab installed, nbformat would spend seconds on this grammar, and never use it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    The status is 0 if all went well, 1 for a failed report or for a difference in an audit or a
    diff, 2 for bad input, and 130 if the command was interrupted.
    """
    _avoid_needless_work()
    spell_missing_characters()
    arguments = parser().parse_args(argv)
    try:
        with _stop_signals_as_ctrl_c():
            return arguments.run(arguments)
    except InputError as error:
        warn(str(error))
        return 2
    except KeyboardInterrupt:
        warn("Interrupted.")
        return 130
