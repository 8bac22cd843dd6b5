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
    return coded_text_table(decode(file)[0], coder).encode()


def coded_files(folder: Path, coder: Coder, reports: Path) -> dict[str, bytes]:
    """The tables, texts and pictures in a folder, with codes, by their names within the folder.

    If the folder of the `reports` is within this folder, its files are left out.
    """
    folder = folder.resolve()
    reports = reports.resolve()
    files = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        is_report = folder in reports.parents and reports in path.parents
        if is_report or _HIDDEN_OR_NOTEBOOK.search(name):
            continue
        # A file that cannot get codes is left out. A notebook that reads it fails, and names it.
        with suppress(InputError, XlsxWriterException):
            files[coder.text(name)] = _coded_file(path, coder)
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
