"""A study's folder of reports, and the record of what kclib wrote there."""

import hashlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

import msgspec

from kclib.reporting.names import shortened
from kclib.reporting.writing import PARTIAL, WriteError, patiently, replace_files

MANIFEST = ".kclib.json"
# Characters in a file's path below --out. This leaves more than 100 of those that Windows allows.
_LONGEST = 150


class Run(msgspec.Struct):
    """One run of a notebook's cells."""

    fingerprint: str = ""
    """Of all that decides the outputs of a template: its code, its parameters and the study."""
    files: dict[str, str] = {}
    """The SHA-256 of each further file that the cells read, by its address."""
    listed: dict[str, str] = {}
    """The rows that the run gives the table of input files."""
    differs: bool = False
    """Whether the cells show other figures than the study's files give."""
    warnings: list[str] = []


class Entry(msgspec.Struct):
    """What is known of one report, or of the exported tables."""

    title: str
    fingerprint: str
    files: dict[str, str] = {}
    """The SHA-256 of each of its files, as it was written."""
    warnings: list[str] = []
    run: Run = msgspec.field(default_factory=Run)
    named: dict[str, str] = {}
    """The SHA-256 of each picture and table that the Markdown names, by its address."""
    out_of_date: bool = False
    """Whether the last build could not renew it, or was not asked to."""
    is_subordinate: bool = False
    """Whether the index lists it under the report on its family."""
    note: str = ""
    """What the index says under its title."""


class Manifest(msgspec.Struct):
    """The record of one folder of reports."""

    folder: str = ""
    """The name of the folder in which it was written. A copy of the folder has another name."""
    title: str = ""
    remark: str = ""
    """The study's status, and whether its data are simulated."""
    from_data: bool = False
    """Whether the study lies in the workspace's data/."""
    entries: dict[str, Entry] = {}
    unfinished: dict[str, list[tuple[str, str]]] = {}
    """For an entry whose files are being replaced, the name and SHA-256 of each new file."""


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """A folder of reports.

    A copy of such a folder, or a folder that was renamed, is the user's. Nothing in it counts as
    written by kclib.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest = Manifest()
        with suppress(OSError, ValueError, msgspec.DecodeError):
            found = msgspec.json.decode(patiently((path / MANIFEST).read_bytes), type=Manifest)
            if not found.folder or path.samefile(path.parent / found.folder):
                self.manifest = found

    def file(self, name: str, suffix: str) -> str:
        """Return a name for a file in this folder, with which its path suits Windows."""
        return shortened(name, _LONGEST - len(f"{self.path.name}/.ipynb")) + suffix

    def is_current(self, name: str, fingerprint: str) -> bool:
        """Tell whether an entry has this fingerprint, and its files are as they were written."""
        entry = self.manifest.entries.get(name)
        if not entry or entry.fingerprint != fingerprint or name in self.manifest.unfinished:
            return False
        return all(self._digest(file) == digest for file, digest in entry.files.items())

    def as_written(self, name: str) -> dict[str, bytes]:
        """Return the contents of those files of an entry that nobody has changed or removed."""
        return {
            file: patiently((self.path / file).read_bytes)
            for file, digest in self._written(name)
            if self._digest(file) == digest
        }

    def foreign_files(self) -> list[str]:
        """Return the files that kclib did not write, or that have been changed since."""
        written = {pair for name in self._names() for pair in self._written(name)}
        paths = sorted(path for path in self.path.rglob("*") if path.is_file())
        files = [path.relative_to(self.path).as_posix() for path in paths]
        return [
            file for file in files if file != MANIFEST and (file, self._digest(file)) not in written
        ]

    def publish(self, name: str, entry: Entry, files: Mapping[str, bytes]) -> list[Path]:
        """Replace an entry's files, and remove those that it no longer has.

        The record names the new files before the first is written. So the next build can mend the
        folder, at whatever moment this build is stopped. A file that is not as kclib wrote it is
        renamed and not overwritten, and the new paths of such files are returned.
        """
        digests = {file: _sha256(content) for file, content in files.items()}
        changed = [file for file in files if self._digest(file) != digests[file]]
        rescued = []
        if changed:
            rescued = self._rescue(changed)
            self.manifest.unfinished.setdefault(name, []).extend(digests.items())
            self._save()
            replace_files({self.path / file: files[file] for file in changed})
        self._remove([(file, digest) for file, digest in self._written(name) if file not in files])
        self.manifest.entries[name] = msgspec.structs.replace(entry, files=digests)
        self.manifest.unfinished.pop(name, None)
        self._save()
        return rescued

    def keep_only(self, names: Collection[str]) -> list[str]:
        """Remove the other entries, and return their titles. The rest take the order of `names`."""
        entries = self.manifest.entries
        unwanted = [name for name in self._names() if name not in names]
        for name in unwanted:
            self._remove(self._written(name))
            self.manifest.unfinished.pop(name, None)
        self.manifest.entries = {name: entries[name] for name in names if name in entries}
        self._sweep()
        if self._names():
            self._save()
        elif unwanted:
            self._unlink(MANIFEST)
        return [entries[name].title for name in unwanted if name in entries]

    def _names(self) -> list[str]:
        return list({**self.manifest.entries, **self.manifest.unfinished})

    def _written(self, name: str) -> list[tuple[str, str]]:
        """Return each file that kclib may have written for an entry, with its SHA-256."""
        entry = self.manifest.entries.get(name)
        finished = list(entry.files.items()) if entry else []
        return finished + self.manifest.unfinished.get(name, [])

    def _digest(self, file: str) -> str:
        """Return the SHA-256 of a file within this folder, or an empty text if there is none."""
        path = self.path / file
        if self.path.resolve() not in path.resolve().parents or not path.is_file():
            return ""
        try:
            return _sha256(patiently(path.read_bytes))
        except OSError as error:
            raise WriteError.because(error, path, "cannot be read") from None

    def _save(self) -> None:
        replace_files({self.path / MANIFEST: msgspec.json.encode(self.manifest)})

    def _rescue(self, files: Collection[str]) -> list[Path]:
        """Rename the files that kclib did not write, or that somebody has changed since."""
        written = {pair for name in self._names() for pair in self._written(name)}
        rescued = []
        for file in files:
            digest = self._digest(file)
            if not digest or (file, digest) in written:
                continue
            path = self.path / file
            copies = (path.with_stem(f"{path.stem}-your-copy-{number}") for number in count(1))
            copy = next(each for each in copies if not each.exists())
            try:
                patiently(partial(path.rename, copy))
            except OSError as error:
                raise WriteError.because(error, path, "cannot be replaced") from None
            rescued.append(copy)
        return sorted(rescued)

    def _remove(self, files: Collection[tuple[str, str]]) -> None:
        """Remove files. A file that has been changed is the user's, and stays."""
        for file, digest in files:
            if self._digest(file) == digest:
                self._unlink(file)

    def _sweep(self) -> None:
        """Remove the partial files that a stopped build has left."""
        for path in list(self.path.rglob(PARTIAL)):
            self._unlink(path.relative_to(self.path).as_posix())

    def _unlink(self, file: str) -> None:
        path = self.path / file
        try:
            patiently(partial(path.unlink, missing_ok=True))
        except OSError as error:
            raise WriteError.because(error, path, "is out of date, but cannot be removed") from None
        with suppress(OSError):
            path.parent.rmdir()


def folders(out: Path) -> list[Folder]:
    """Return every folder under `out` in which kclib wrote reports, in the order of their names."""
    paths = sorted((manifest.parent for manifest in out.glob(f"*/{MANIFEST}")), key=str)
    found = [Folder(path) for path in paths]
    return [folder for folder in found if folder.manifest.entries or folder.manifest.unfinished]
