"""`kclib report --watch`: build again whenever an input is saved.

It looks at the files a few times a second. Unlike waiting for a notice from the operating system,
that also works on a network drive.
"""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from kclib.errors import InputError
from kclib.reporting.pipeline import Build
from kclib.reporting.places import DATA, own_notebooks
from kclib.reporting.plan import code_digest
from kclib.reporting.request import Request

_PAUSE = 0.1  # seconds
Stamps = dict[Path, tuple[int, int, int] | None]
"""For each file, something that changes when it is saved or replaced. None is a missing file."""


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _is_litter(name: str) -> bool:
    """Tell whether this is a lock, a backup or a temporary file of Excel, Word or an editor."""
    return name.startswith((".", "~", "__pycache__")) or name.lower().endswith(("~", ".tmp"))


def _files_in(top: Path, out: Path) -> Iterator[Path]:
    # data/ may hold a link to a study, but a study reads nothing through a link that leaves it.
    links = [child.resolve() for child in top.glob("*") if child.is_symlink()]
    for start in (top, *links):
        for folder, subfolders, names in os.walk(start):
            subfolders[:] = [
                name for name in subfolders if not _is_litter(name) and Path(folder, name) != out
            ]
            yield from (Path(folder, name) for name in names if not _is_litter(name))


def _is_locked(path: Path) -> bool:
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


class _Inputs:
    """The files that a build may read, and what is known about each."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.read_by_cells: set[Path] = set()
        self.markdown_files: set[Path] = set()
        """The text files of the studies, and the pictures and tables that any Markdown names."""
        self._code: dict[Path, str] = {}
        """The digest of the code of each report's notebook, as it was last built."""

    def notebook_folders(self) -> set[Path]:
        found = map(own_notebooks, self._request.paths or [DATA])
        return {folder for folder in found if folder}

    def stamps(self) -> Stamps:
        files = [*self.read_by_cells, *self.markdown_files]
        for path in [*(self._request.paths or [DATA]), *self.notebook_folders()]:
            top = path.parent if path.suffix.lower() == ".toml" else path
            if top.is_dir():
                files += _files_in(top.resolve(), self._request.out.resolve())
            else:
                files.append(top.resolve())
        return {file: _stamp(file) for file in files}

    def learn_from(self, build: Build) -> None:
        for _, _, made in build.finished:
            self.read_by_cells.update(made.recording.files)
        self._code = {}
        for job in build.jobs:
            self._code |= {report.notebook: report.code_digest for report in job.reports}
            texts = [source for source in job.study.files if source.of_text]
            self.markdown_files.update(job.home / source.name for source in texts)
            for entry in job.folder.manifest.entries.values():
                self.markdown_files.update(map(job.located, entry.named))

    def is_markdown_change(self, path: Path) -> bool:
        """Tell whether a file that was saved differs from the last build only in Markdown."""
        if path in self.read_by_cells or not path.is_file():
            return False
        if path in self._code:
            return code_digest(path.read_bytes()) == self._code[path]
        return path in self.markdown_files


def _wait(inputs: _Inputs, seen: Stamps, locked_reports: list[Path]) -> Stamps:
    """Wait until an input changes or a locked report is closed, and then until saving has ended."""
    while inputs.stamps() == seen and all(map(_is_locked, locked_reports)):
        time.sleep(_PAUSE)
    before = None
    now = inputs.stamps()
    while now != before:
        time.sleep(_PAUSE)
        before = now
        now = inputs.stamps()
    return now


def _accept_own_doing(inputs: _Inputs, seen: Stamps) -> None:
    """Add to `seen` the files that the build itself has just found or written."""
    notebook_folders = inputs.notebook_folders()
    for path, stamp in inputs.stamps().items():
        if path in inputs.read_by_cells or path in inputs.markdown_files:
            seen.setdefault(path, stamp)
        elif path.suffix not in (".ipynb", ".py") and not notebook_folders.isdisjoint(path.parents):
            # What a notebook wrote beside itself is no reason to run it again.
            seen[path] = stamp


def watch(build: Build, request: Request) -> NoReturn:
    """Build whenever an input has changed, until a KeyboardInterrupt."""
    inputs = _Inputs(request)
    seen = inputs.stamps()
    only_markdown_changed = False
    while True:
        has_built = False
        try:
            build.run(request, only_markdown_changed=only_markdown_changed)
            has_built = True
            request = replace(request, force=False)
            inputs.learn_from(build)
        except InputError as error:
            build.warn(str(error))
        except Exception as error:  # A file may vanish while it is read, for example.
            build.warn(f"Error: {type(error).__name__}: {error}")
        _accept_own_doing(inputs, seen)
        locked_reports = list(filter(_is_locked, build.unwritable))
        build.tell("Watching for changes. Ctrl-C stops.")
        now = _wait(inputs, seen, locked_reports)
        changed = [path for path in {*seen, *now} if seen.get(path) != now.get(path)]
        only_markdown_changed = has_built and all(map(inputs.is_markdown_change, changed))
        seen = now
