"""Workbooks and Word files. Each reader makes `Sheet`s, and `looks` makes a grid of a sheet."""

from collections.abc import Iterator
from contextlib import contextmanager

from kclib.errors import InputError
from kclib.read.files.cells import Grid
from kclib.read.files.office.sheet import Sheet, broken_reader
from kclib.read.files.office.to_grid import grid_from
from kclib.read.files.opening import File


def read_office(file: File) -> tuple[list[Grid], set[str]]:
    """Every worksheet or Word table, and the names of the hidden ones."""
    try:
        sheets = _zipped(file.data) if file.data.startswith(b"PK") else _xls(file.data)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    except MemoryError:
        raise InputError(f"{file.path}: memory ran out while it was read. Copy the table to a new file.") from None
    except Exception:  # zipfile, zlib, lxml, openpyxl, olefile and xlrd each have their own errors for damage
        raise InputError(
            f"{file.path}: this is not an xlsx, xls, ods or docx file, or it is damaged. "
            "Open it and save it again as xlsx or docx."
        ) from None
    return [grid_from(file, sheet) for sheet in sheets], {sheet.name for sheet in sheets if sheet.hidden}


def _zipped(data: bytes) -> list[Sheet]:
    with _importing():
        from kclib.read.files.office.docx import read_docx
        from kclib.read.files.office.ods import read_ods
        from kclib.read.files.office.zipped_xml import Archive
    archive = Archive(data)
    if "content.xml" in archive:
        return read_ods(archive)
    main = archive.linked("", "officeDocument") or "xl/workbook.xml"
    if main.startswith("word/"):
        return read_docx(archive, main)
    with _importing():
        from kclib.read.files.office.xlsx import read_xlsx
    return read_xlsx(archive, main)


def _xls(data: bytes) -> list[Sheet]:
    with _importing():
        from kclib.read.files.office.xls import read_xls
    return read_xls(data)


@contextmanager
def _importing() -> Iterator[None]:
    """A library that does not load, for whatever reason, is no fault of the file."""
    try:
        yield
    except Exception as error:
        raise broken_reader(f"{type(error).__name__}: {error}") from None
