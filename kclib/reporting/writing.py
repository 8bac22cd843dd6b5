"""Writing files so that none is left half written, also on Windows."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from kclib.errors import InputError

LOCK = ".kclib.lock"
PARTIAL = ".kclib.part"
"""The name of a file while it is written. It gets its own name only when it is complete."""

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds
_LONGEST_WINDOWS_PATH = 259  # characters
_Result = TypeVar("_Result")


class WriteError(Exception):
    """A file could not be written or removed."""

    def __init__(self, path: Path, message: str) -> None:
        super().__init__(message)
        self.path = path

    @classmethod
    def because(cls, error: OSError, path: Path, what: str) -> "WriteError":
        """Return an error that gives the system's reason, and a remedy if one is known."""
        message = f"{path} {what}: {error.strerror}."
        if isinstance(error, PermissionError):
            message += " If it is open in another program, close it and run again."
        elif sys.platform == "win32" and len(str(path.absolute())) > _LONGEST_WINDOWS_PATH:
            message += (
                f" Windows allows {_LONGEST_WINDOWS_PATH} characters in a path."
                " Choose a shorter --out."
            )
        return cls(path, message)


def patiently(action: Callable[[], _Result]) -> _Result:
    """Try an action for three seconds. On Windows, a virus scanner holds a new file for a while."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def replace_file(path: Path, content: bytes) -> None:
    """Write a file whole, or leave it as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(PARTIAL)
    try:
        patiently(partial(unfinished.write_bytes, content))
        patiently(partial(unfinished.replace, path))
    finally:
        patiently(partial(unfinished.unlink, missing_ok=True))


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Write the files whose content has changed. If one fails, try to restore the others.

    A file that is unchanged is not touched, so it may stay open in another program.
    """
    earlier: dict[Path, bytes | None] = {}
    try:
        for path, content in files.items():
            before = patiently(path.read_bytes) if path.exists() else None
            if before != content:
                earlier[path] = before
                replace_file(path, content)
    except BaseException as error:
        _restore(earlier)
        if isinstance(error, OSError):
            raise WriteError.because(error, path, "cannot be written") from None
        raise


def _restore(earlier: Mapping[Path, bytes | None]) -> None:
    for path, content in earlier.items():
        with suppress(OSError):
            if content is None:
                patiently(path.unlink)
            elif path.read_bytes() != content:
                replace_file(path, content)


@contextmanager
def locked(out: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Keep every other build out of a folder of reports. The holder may lock it again.

    The operating system frees the lock when the process ends, in whatever way.
    """
    is_new = not out.exists()
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock = FileLock(out.resolve() / LOCK, is_singleton=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            warn(f"Another build is writing to {out}. This build waits until it has finished.")
            lock.acquire()
    except OSError as error:
        raise InputError(
            f"{out} cannot be written: {error.strerror}. Choose another --out."
        ) from None
    try:
        yield
    finally:
        lock.release()
        if is_new and not lock.is_locked:
            _remove_if_empty(out)


def _remove_if_empty(out: Path) -> None:
    """Remove a folder of reports that has nothing but its lock."""
    with suppress(OSError):
        if all(path.name == LOCK for path in out.iterdir()):
            (out / LOCK).unlink(missing_ok=True)
            out.rmdir()
