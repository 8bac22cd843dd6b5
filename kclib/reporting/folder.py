"""A study's folder of reports: what kclib wrote there, and replacing it whole or not at all."""

import hashlib
import os
import sys
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import msgspec

from kclib.reporting.names import shortened

MANIFEST = ".kclib.json"
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds
_WINDOWS_PATH = 259  # characters
_LONGEST = 150  # characters in a file's path below --out, which leaves over 100 of those
T = TypeVar("T")


class WriteError(Exception):
    """A file could not be written, and the earlier files are as they were."""

    def __init__(self, message: str, path: Path) -> None:
        super().__init__(message)
        self.path = path


class Run(msgspec.Struct):
    """What a notebook's cells used when they ran. Their outputs hold for as long as that stays the same."""

    fingerprint: str = ""  # of the code, the parameters and what the fields held
    fields: list[tuple[str, str]] = []  # of the study, each with its comparison's id
    files: dict[str, str] = {}  # the SHA-256 of each other file, by its address
    texts: list[str] = []  # the comparisons whose text file is shown
    listed: dict[str, str] = {}  # what the cells put into the table of input files
    day: str = ""  # on which they ran, if the report has that day as its date
    differs: bool = False  # the figures that they show are not those of the study's files


class Entry(msgspec.Struct):
    """A report, or the exported tables."""

    title: str
    fingerprint: str
    files: dict[str, str] = {}  # the SHA-256 of each, as it was written
    warnings: list[str] = []
    run: Run = msgspec.field(default_factory=Run)
    named: dict[
        str, str
    ] = {}  # as `run.files`, for the pictures and tables that the Markdown names
    out_of_date: bool = False  # the last build could not renew it, or was not asked to


class Manifest(msgspec.Struct):
    folder: str = ""  # the name of the folder that it was written in, by which a copy is known
    title: str = ""
    remark: str = ""  # its status, and whether it is simulated
    from_data: bool = False  # the study lies in the workspace's data/
    entries: dict[str, Entry] = {}


def _patiently(action: Callable[[], T]) -> T:
    """On Windows, a virus scanner or OneDrive holds a new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def _remedy(error: OSError, path: Path) -> str:
    if isinstance(error, PermissionError):
        return " If it is open in another program, close it and run again."
    if sys.platform == "win32" and len(str(path.absolute())) > _WINDOWS_PATH:
        return f" Windows allows {_WINDOWS_PATH} characters in a path. Choose a shorter --out."
    return ""


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Write all of the files or none. One that is unchanged is not touched, so it may stay open."""
    changed: list[tuple[Path, bytes | None]] = []
    try:
        for path, content in files.items():
            before = _patiently(path.read_bytes) if path.exists() else None
            if before != content:
                changed.append((path, before))
                _replace(path, content)
    except BaseException as error:
        for done, before in changed:
            with suppress(OSError):
                if before is None:
                    _patiently(done.unlink)
                elif done.read_bytes() != before:
                    _replace(done, before)
        if not isinstance(error, OSError):
            raise
        raise WriteError(
            f"{path} cannot be written: {error.strerror}.{_remedy(error, path)}", path
        ) from None


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.part")
    try:
        _patiently(partial(draft.write_bytes, content))
        _patiently(partial(draft.replace, path))
    finally:
        _patiently(partial(draft.unlink, missing_ok=True))


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """A copy of such a folder, or one that was renamed, is the user's: nothing in it counts as written by kclib."""

    def __init__(self, path: Path) -> None:
        self.path, self.manifest = path, Manifest()
        with suppress(OSError, ValueError, msgspec.DecodeError):
            found = msgspec.json.decode(_patiently((path / MANIFEST).read_bytes), type=Manifest)
            if not found.folder or path.samefile(path.parent / found.folder):
                self.manifest = found

    def file(self, name: str, suffix: str) -> str:
        """A name for a file in this folder, with which its path is not too long for Windows."""
        return shortened(name, _LONGEST - len(f"{self.path.name}/.ipynb")) + suffix

    def is_current(self, name: str, fingerprint: str) -> bool:
        entry = self.manifest.entries.get(name)
        return bool(
            entry
            and entry.fingerprint == fingerprint
            and all((self.path / f).is_file() for f in entry.files)
        )

    def as_written(self, file: str, sha: str) -> bytes | None:
        """A file's content, unless it is gone or somebody has changed it since, say by annotating it."""
        path = self.path / file
        if self.path.resolve() not in path.resolve().parents or not path.is_file():
            return None
        content = _patiently(path.read_bytes)
        return content if _sha256(content) == sha else None

    def foreign_files(self) -> list[str]:
        """Those that kclib did not write, or that have been changed since."""
        ours = {
            file: sha
            for entry in self.manifest.entries.values()
            for file, sha in entry.files.items()
        }
        files = (
            path.relative_to(self.path).as_posix()
            for path in sorted(self.path.rglob("*"))
            if path.is_file()
        )
        return [
            file
            for file in files
            if file != MANIFEST and self.as_written(file, ours.get(file, "")) is None
        ]

    def publish(self, name: str, entry: Entry, files: Mapping[str, bytes]) -> None:
        """Replace an entry's files, and remove those that it no longer has."""
        entry = msgspec.structs.replace(
            entry, files={file: _sha256(content) for file, content in files.items()}
        )
        before = self.manifest.entries.get(name)
        after = msgspec.structs.replace(
            self.manifest, entries=self.manifest.entries | {name: entry}
        )
        replace_files(
            {
                self.path / file: data
                for file, data in (*files.items(), (MANIFEST, msgspec.json.encode(after)))
            }
        )
        self.manifest = after
        self._remove(
            {file: sha for file, sha in before.files.items() if file not in files} if before else {}
        )

    def keep_only(self, names: Collection[str]) -> list[str]:
        """Remove the other entries, and return their titles. The rest take the order of `names`."""
        entries = self.manifest.entries
        gone = [entry for name, entry in entries.items() if name not in names]
        for entry in gone:
            self._remove(entry.files)
        self.manifest.entries = {name: entries[name] for name in names if name in entries}
        if self.manifest.entries:
            replace_files({self.path / MANIFEST: msgspec.json.encode(self.manifest)})
        elif gone:
            self._unlink(MANIFEST)
        return [entry.title for entry in gone]

    def _remove(self, files: Mapping[str, str]) -> None:
        """A file that has been changed is the user's, and stays."""
        for file, sha in files.items():
            self._unlink(file, sha)

    def _unlink(self, file: str, sha: str | None = None) -> None:
        path = self.path / file
        try:
            if sha is not None and self.as_written(file, sha) is None:
                return
            _patiently(path.unlink)
        except OSError as error:
            message = f"{path} is out of date, but cannot be removed: {error.strerror}.{_remedy(error, path)}"
            raise WriteError(message, path) from None
        with suppress(OSError):
            path.parent.rmdir()


def folders(out: Path) -> list[Folder]:
    """Every folder under `out` in which kclib wrote reports, by name."""
    found = (
        Folder(manifest.parent)
        for manifest in sorted(out.glob(f"*/{MANIFEST}"), key=lambda p: p.parent.name)
    )
    return [folder for folder in found if folder.manifest.entries]
