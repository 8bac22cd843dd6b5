"""A study's folder of reports: what kclib wrote there, and replacing it whole or not at all."""

import hashlib
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

import msgspec

MANIFEST = ".kclib.json"


class WriteError(Exception):
    """A file could not be written, and the earlier files are as they were."""


class Entry(msgspec.Struct):
    """A report, or the exported tables."""

    title: str
    fingerprint: str
    files: dict[str, str]  # the SHA-256 of each, as it was written


class Manifest(msgspec.Struct):
    title: str = ""
    remark: str = ""  # its status, and whether it is simulated
    from_data: bool = False  # the study lies in the workspace's data/
    entries: dict[str, Entry] = {}


def replace_files(files: Mapping[Path, bytes]) -> None:
    """Write all of the files or none. One that is unchanged is not touched, so it may stay open."""
    changed: list[tuple[Path, bytes | None]] = []
    try:
        for path, content in files.items():
            before = path.read_bytes() if path.exists() else None
            if before != content:
                changed.append((path, before))
                _replace(path, content)
    except BaseException as error:
        for done, before in changed:
            with suppress(OSError):
                done.unlink() if before is None else _replace(done, before)
        if not isinstance(error, OSError):
            raise
        remedy = " If it is open in another program, close it and run again." * isinstance(error, PermissionError)
        raise WriteError(f"{path} cannot be written: {error.strerror}.{remedy}") from None


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.manifest = msgspec.json.decode((path / MANIFEST).read_bytes(), type=Manifest)
        except (OSError, msgspec.DecodeError):
            self.manifest = Manifest()

    def is_current(self, name: str, fingerprint: str) -> bool:
        entry = self.manifest.entries.get(name)
        return bool(entry and entry.fingerprint == fingerprint and all((self.path / f).is_file() for f in entry.files))

    def publish(self, name: str, title: str, fingerprint: str, files: Mapping[str, bytes]) -> None:
        """Replace an entry's files, and remove those that it no longer has."""
        hashes = {file: hashlib.sha256(content).hexdigest() for file, content in files.items()}
        before = self.manifest.entries.get(name)
        after = msgspec.structs.replace(
            self.manifest, entries=self.manifest.entries | {name: Entry(title, fingerprint, hashes)}
        )
        replace_files(
            {self.path / file: data for file, data in (*files.items(), (MANIFEST, msgspec.json.encode(after)))}
        )
        self.manifest = after
        self._remove({file: sha for file, sha in before.files.items() if file not in files} if before else {})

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
            (self.path / MANIFEST).unlink()
            with suppress(OSError):
                self.path.rmdir()
        return [entry.title for entry in gone]

    def _remove(self, files: Mapping[str, str]) -> None:
        """A file that somebody has changed since, say by annotating it, is theirs and stays."""
        for file, sha in files.items():
            path = self.path / file
            inside = self.path.resolve() in path.resolve().parents
            if inside and path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == sha:
                try:
                    path.unlink()
                except OSError as error:
                    raise WriteError(f"{path} is out of date, but cannot be removed: {error.strerror}.") from None
                with suppress(OSError):
                    path.parent.rmdir()


def folders(out: Path) -> list[Folder]:
    """Every folder of reports under `out`, by name."""
    return [Folder(manifest.parent) for manifest in sorted(out.glob(f"*/{MANIFEST}"), key=lambda p: p.parent.name)]
