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

_MAX_MEGABYTES = 20
MAX_BYTES = _MAX_MEGABYTES * 10**6


@dataclass(frozen=True)
class File:
    """An input file, with its whole content.

    Attributes
    ----------
    name
        The name for a report, which must not show the analyst's folders.
    path
        The path for an error message.
    data
        The content.
    """

    name: str
    path: str
    data: bytes

    def source(self, decisions: Iterable[str] = ()) -> Source:
        """The file's entry in the provenance, in which each decision is listed once."""
        checksum = hashlib.sha256(self.data).hexdigest()
        return Source(self.name, checksum, tuple(dict.fromkeys(decisions)))


def open_file(path: Path, name: str = "") -> File:
    """Read a file. Reports call it `name`, or else by the last part of its path."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give the name of a file.")
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. {_advice_on_missing_file(path)}")
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be opened ({error.strerror}). "
            "If another program has it open, close it."
        ) from None
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{path}: the file is larger than the limit of {_MAX_MEGABYTES} MB. "
            "Save only the part that you need in a separate file."
        )
    return File(name or path.name, str(path), data)


def open_inside(folder: Path, name: str) -> File:
    """Read a file that a study names.

    Studies are sent from one institute to another, so a study may not name a file outside its own
    folder.
    """
    relative = posixpath.normpath(name.replace("\\", "/"))
    try:
        is_outside = _leads_outside(folder, relative)
    except (OSError, ValueError):
        raise InputError(
            f"{folder}: {quoted(name)} is not a usable file name. Rename the file."
        ) from None
    if is_outside:
        raise InputError(
            f"{folder}: {quoted(name)} is outside the study's folder. "
            "Copy the file into that folder, and give its path relative to the folder."
        )
    return open_file(folder / relative, relative)


def _leads_outside(folder: Path, relative: str) -> bool:
    # The name is judged before it is resolved, because resolving a UNC path uses the network.
    is_drive_or_url = ":" in relative
    if is_drive_or_url or relative.startswith("/") or relative.split("/")[0] == "..":
        return True
    target = Path(os.path.realpath(folder / relative))
    return not target.is_relative_to(folder.resolve())


def find_in(folder: Path, name: str) -> str | None:
    """The folder's own spelling of a lower-case file name, or None if there is no such file.

    Windows ignores the case of a name, and a study from Windows must read alike everywhere.
    """
    try:
        spellings = [entry.name for entry in folder.iterdir() if entry.name.lower() == name]
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be opened ({error.strerror}).") from None
    return max(spellings, default=None)


def _advice_on_missing_file(path: Path) -> str:
    """A sentence that offers a file with a similar name, if the folder has one."""
    names = []
    if path.parent.is_dir():
        names = sorted(entry.name for entry in path.parent.iterdir())
    hint = suggestion(path.name, names)
    offers_a_name = hint.endswith("?")
    return hint if offers_a_name else "Check its name."
