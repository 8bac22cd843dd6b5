"""A temporary workspace, in which the analyst's notebooks and whatever they may read have codes. It is never sent."""

import atexit
import hashlib
import io
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import cache
from itertools import groupby
from pathlib import Path

import nbformat
from xlsxwriter import Workbook
from xlsxwriter.exceptions import XlsxWriterException

from kclib.errors import InputError
from kclib.markdown import is_table_file
from kclib.read.files.any_format import grids_of
from kclib.read.files.cells import Grid, Spanned, Stored, as_shown
from kclib.read.files.encoding import decode
from kclib.read.files.opening import open_file
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.execute import NotebookError, load
from kclib.reporting.plan import Report
from kclib.show.shared.lab_names import is_word, mentions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
_RECORD = re.compile(r'(?:"[^"]*"|.)*\n')  # a line of a CSV file, or several if a cell has them


@cache
def _steps(saved: bytes) -> list[str]:
    with suppress(NotebookError):
        return [
            c.source
            for c in load(saved, "").cells
            if c.source and "parameters" not in c.metadata.get("tags", [])
        ]
    return []


def is_own(report: Report) -> bool:
    """Whether its notebook does anything but what kclib's template does."""
    return _steps(report.saved) != _steps(
        (STANDARD_NOTEBOOKS / f"{report.subject[0]}.ipynb").read_bytes()
    )


@cache
def _standard_lines() -> set[str]:
    sources = (
        source
        for path in STANDARD_NOTEBOOKS.glob("*.ipynb")
        for source in _steps(path.read_bytes())
    )
    return {line for source in sources for line in source.split("\n") if line}


def _source(source: str, coder: Coder, *, is_code: bool) -> str:
    """In the lines of kclib's own notebooks, a variable such as `data` is not the laboratory DATA."""
    names = mentions(coder.codes)
    runs = groupby(
        source.split("\n"), lambda line: line in _standard_lines() and not names.search(line)
    )
    source = "\n".join(
        "\n".join(lines) if stays else coder.text("\n".join(lines)) for stays, lines in runs
    )
    if not is_code:
        return coder.with_tables_in_order(source)
    short = {name: code for name, code in coder.codes.items() if not is_word(name)}
    return re.sub(
        r"""(?<=(["']))\w+(?=\1)""", lambda quoted: short.get(quoted[0], quoted[0]), source
    )


def coded_notebook(report: Report, coder: Coder) -> bytes:
    """Only its cells, without the path of its study: the rest of the file may record an author or a folder."""
    if not _steps(report.saved):
        raise InputError(
            f"{report.notebook} cannot be read as a notebook. Mend it in JupyterLab, or move it away."
        )
    notebook = load(report.saved, report.notebook.name)
    notebook.metadata, notebook.nbformat_minor = {"kclib": notebook.metadata.get("kclib", {})}, 5
    for n, cell in enumerate(notebook.cells, 1):
        cell.id, cell.metadata = f"cell-{n}", {"tags": cell.metadata.get("tags", [])}
        if "parameters" in cell.metadata["tags"]:
            cell.source = re.sub(r"(?m)^study *=.*", 'study = "data"', cell.source)
        cell.source = _source(cell.source, coder, is_code=cell.cell_type == "code")
        if "attachments" in cell:
            cell.attachments = {
                coder.text(name): {mime: coder.embedded(data) for mime, data in bundle.items()}
                for name, bundle in cell.attachments.items()
            }
    return nbformat.v4.writes(nbformat.from_dict(notebook)).encode()


def _workbook(grids: list[Grid], coder: Coder) -> bytes:
    """Each cell keeps what it holds, which `read_table` gives, and how it looks, which `file_table` prints."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        for grid in grids:
            sheet = book.add_worksheet(coder.text(grid.sheet)[:31])
            sheet.hidden, rows = (
                grid.hidden,
                [cells for _, cells in grid.rows] + [[note] for note in grid.footnotes],
            )
            for i, source in enumerate(
                coder.order([[coder.text(as_shown(cell)) for cell in row] for row in rows])
            ):
                for j, cell in enumerate(row := rows[source]):
                    text, shown = coder.text(cell), coder.text(as_shown(cell))
                    look = "".join(f"\\{sign}" for sign in shown)
                    if not isinstance(cell, Spanned) and (span := _span(row[j + 1 :])):
                        sheet.merge_range(i, j, i, j + span, "")
                    if isinstance(cell, Stored) and _DECIMAL.fullmatch(text):
                        look = (
                            re.sub(r"\d", "0", shown.lstrip("-"))
                            if _DECIMAL.fullmatch(shown)
                            else f"{look};{look}"
                        )
                        sheet.write_number(i, j, float(text), book.add_format({"num_format": look}))
                    elif text:
                        sheet.write_string(
                            i,
                            j,
                            text,
                            book.add_format({"num_format": f";;;{look}" * (shown != text)}),
                        )
    return file.getvalue()


def _span(following: list[str]) -> int:
    return next(
        (n for n, cell in enumerate(following) if not isinstance(cell, Spanned)), len(following)
    )


def _coded(path: Path, coder: Coder) -> bytes:
    file, suffix = open_file(path), path.suffix.lower()
    if suffix in (".png", ".jpg", ".jpeg", ".gif", ".svg"):
        return coder.image(file.data)
    if not is_table_file(path.name):
        return _source(decode(file)[0], coder, is_code=suffix == ".py").encode()
    if (grids := grids_of(file)) and grids[0].sheet:
        return _workbook(grids, coder)
    lines = _RECORD.findall(coder.text(decode(file)[0]).removesuffix("\n") + "\n")
    rows = [[cell.strip('" \n') for cell in re.split(r"[,;\t|]", line)] for line in lines]
    return "".join(lines[i] for i in coder.order(rows)).encode()


def coded_files(folder: Path, coder: Coder, but: Path) -> dict[str, bytes]:
    """The tables, texts and pictures in a folder, by their names within it. `but` is the folder of the reports."""
    files, folder, but = {}, folder.resolve(), but.resolve()
    for path in sorted(folder.rglob("*")):
        name, is_report = (
            path.relative_to(folder).as_posix(),
            folder in but.parents and but in path.parents,
        )
        if not is_report and not re.search(r"(^|/)(\.|__pycache__)|\.ipynb$", name):
            with suppress(
                InputError, XlsxWriterException
            ):  # a notebook that reads such a file fails, and names it
                files[coder.text(name)] = _coded(path, coder)
    return files


@cache
def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="kclib-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder).resolve()


def staged(folders: Mapping[Path, Mapping[str, bytes]]) -> Path:
    """A workspace with these files. The same content gets the same place, however often a process builds."""
    root = _scratch() / hashlib.sha256(repr(folders).encode()).hexdigest()[:12]
    for folder, files in folders.items():
        for name, content in files.items():
            (root / folder / name).parent.mkdir(parents=True, exist_ok=True)
            (root / folder / name).write_bytes(content)
    return root
