"""Opening input files, and keeping a study inside its folder."""

import hashlib
import os
import posixpath
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from kclib.errors import InputError, suggestion
from kclib.read.faults import quoted
from kclib.study import Source

MAX_BYTES = 20 * 10**6


@dataclass(frozen=True)
class File:
    name: str  # for the report, which must not show the analyst's folders
    path: str  # for error messages
    data: bytes

    def source(self, decisions: Iterable[str] = ()) -> Source:
        return Source(
            self.name, hashlib.sha256(self.data).hexdigest(), tuple(dict.fromkeys(decisions))
        )


def open_file(path: Path, name: str = "") -> File:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. {_nearest_file(path)}")
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be opened ({error.strerror}). If another program has it open, close it."
        ) from None
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{path}: the file is larger than the limit of {MAX_BYTES // 10**6} MB. "
            "Save only what is needed in a file of its own."
        )
    return File(name or path.name, str(path), data)


def open_inside(folder: Path, name: str) -> File:
    """The file that a study names. Studies travel between institutes, so none may reach outside."""
    relative = posixpath.normpath(name.replace("\\", "/"))
    # A colon is a drive letter or a URL. The name is judged first, since resolving a UNC path goes online.
    outside = relative.startswith("/") or relative.split("/")[0] == ".." or ":" in relative
    try:
        outside = outside or not Path(os.path.realpath(folder / relative)).is_relative_to(
            folder.resolve()
        )
    except (OSError, ValueError):
        raise InputError(
            f"{folder}: {quoted(name)} is not a usable file name. Rename the file."
        ) from None
    if outside:
        raise InputError(
            f"{folder}: {quoted(name)} leads outside the study's folder. "
            "Copy the file into the folder, and give its name from there."
        )
    return open_file(folder / relative, relative)


def find_in(folder: Path, name: str) -> str | None:
    """The name as the folder spells it, so that a study made on Windows reads alike everywhere."""
    try:
        return max(
            (entry.name for entry in folder.iterdir() if entry.name.lower() == name), default=None
        )
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be opened ({error.strerror}).") from None


def _nearest_file(path: Path) -> str:
    names = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
    hint = suggestion(path.name, names)
    return hint if hint.endswith("?") else "Check its name."
