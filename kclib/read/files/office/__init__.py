"""Workbooks and Word files. Each reader fills `Sheet`s with cells from `lettering` and `number_formats`."""

from kclib.errors import InputError
from kclib.read.files.cells import Grid
from kclib.read.files.office.docx import read_docx
from kclib.read.files.office.ods import read_ods
from kclib.read.files.office.sheet import Sheet
from kclib.read.files.office.to_grid import grid_from
from kclib.read.files.office.xls import read_xls
from kclib.read.files.office.xlsx import read_xlsx
from kclib.read.files.office.zipped_xml import Archive
from kclib.read.files.opening import File


def read_office(file: File) -> list[Grid]:
    """Every worksheet or Word table."""
    try:
        sheets = _zipped(Archive(file.data)) if file.data.startswith(b"PK") else read_xls(file.data)
        return [grid_from(file, sheet) for sheet in sheets]
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{file.path}: memory ran out while it was read. Copy the table to a new file."
        ) from None
    except Exception:  # zipfile, zlib, lxml, olefile and xlrd each have their own errors for damage
        raise InputError(
            f"{file.path}: this is not an xlsx, xls, ods or docx file, or it is damaged. "
            "Open it and save it again as xlsx or docx."
        ) from None


def _zipped(archive: Archive) -> list[Sheet]:
    if "content.xml" in archive:
        return read_ods(archive)
    main = archive.linked("", "officeDocument") or "xl/workbook.xml"
    if main.endswith(".bin"):
        raise InputError("this is a binary workbook (xlsb). Open it and save it again as xlsx.")
    return read_docx(archive, main) if main.startswith("word/") else read_xlsx(archive, main)
