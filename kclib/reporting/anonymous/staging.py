"""A temporary workspace, in which every file that a notebook may read has codes.

The workspace is never sent.
"""

import atexit
import hashlib
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from xlsxwriter.exceptions import XlsxWriterException

from kclib.errors import InputError
from kclib.markdown import is_table_file
from kclib.read.files.any_format import grids_of
from kclib.read.files.encoding import decode
from kclib.read.files.opening import open_file
from kclib.read.study.printed_csv import ARCHIVE_FOLDERS, is_archive
from kclib.reporting.anonymous.notebooks import coded_source
from kclib.reporting.anonymous.table_files import coded_text_table, coded_workbook
from kclib.reporting.anonymous.words import Coder

_IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg")
_HIDDEN_OR_NOTEBOOK = re.compile(r"(^|/)(\.|__pycache__)|\.ipynb$")


def _coded_file(path: Path, coder: Coder) -> bytes:
    """A picture, a text or a table, with codes."""
    file = open_file(path)
    suffix = path.suffix.lower()
    if suffix in _IMAGES:
        return coder.image(file.data)
    if not is_table_file(path.name):
        return coded_source(decode(file)[0], coder, is_code=suffix == ".py").encode()
    grids = grids_of(file)
    if grids and grids[0].sheet:  # a workbook, or the tables of a Word file
        return coded_workbook(grids, coder)
    separator = grids[0].separator if grids else ""
    return coded_text_table(decode(file)[0], separator, coder).encode()


def _is_archived_output(path: Path, folder: Path) -> bool:
    """Whether a file is in an archive within this folder, and is not one of the draft's inputs."""
    return any(
        parent.name in ARCHIVE_FOLDERS and folder in parent.parents and is_archive(parent.parent)
        for parent in path.parents
    )


def readable_files(folder: Path, coder: Coder, reports: Path) -> dict[str, Path]:
    """The files in a folder that a notebook may read, by their names with codes.

    If the folder of the `reports` is within this folder, its files are left out. So are the
    reports and notebooks of an archived draft.
    """
    folder = folder.resolve()
    reports = reports.resolve()
    files = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        is_report = folder in reports.parents and reports in path.parents
        if not (is_report or _is_archived_output(path, folder) or _HIDDEN_OR_NOTEBOOK.search(name)):
            files[coder.text(name)] = path
    return files


def coded_files(paths: Mapping[str, Path], coder: Coder) -> dict[str, bytes]:
    """The content of each table, text and picture, with codes."""
    files = {}
    for name, path in paths.items():
        # A file that cannot get codes is left out. A notebook that reads it fails, and names it.
        with suppress(InputError, XlsxWriterException):
            files[name] = _coded_file(path, coder)
    return files


@cache
def _scratch_folder() -> Path:
    """A temporary folder, which is removed when the process ends."""
    folder = tempfile.mkdtemp(prefix="kclib-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder).resolve()


def staged(folders: Mapping[Path, Mapping[str, bytes]]) -> Path:
    """Write a workspace with these files. Within one process, the same files get the same path."""
    digest = hashlib.sha256(repr(folders).encode()).hexdigest()
    workspace = _scratch_folder() / digest[:12]
    for folder, files in folders.items():
        for name, content in files.items():
            path = workspace / folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return workspace
