"""Reading workbooks and Word files.

Each of the readers `xlsx`, `xls`, `ods` and `docx` fills one `sheet.Sheet` for each table. The
readers make a cell of text with `lettering`, and a cell with a number with `number_cells`. Then
`to_grid` turns each sheet into a grid.
"""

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
    """A grid for each sheet of a workbook, or for each table of a Word file."""
    try:
        return [grid_from(file, sheet) for sheet in _read_sheets(file.data)]
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{file.path}: there is not enough memory to read this file. "
            "Copy the table to a new file."
        ) from None
    except Exception:
        # zipfile, zlib, lxml, olefile and xlrd each raise their own errors for a damaged file.
        raise InputError(
            f"{file.path}: kclib cannot read this file. It may be damaged, or it may not be an "
            "xlsx, xls, ods or docx file. "
            "If Excel or Word can open it, save it again as xlsx or docx."
        ) from None


def _read_sheets(data: bytes) -> list[Sheet]:
    """Choose the reader by the content of the file, since its extension may be wrong."""
    is_zipped = data.startswith(b"PK")
    if not is_zipped:
        return read_xls(data)
    archive = Archive(data)
    if "content.xml" in archive:
        return read_ods(archive)
    main_member = archive.linked_member("", "officeDocument") or "xl/workbook.xml"
    if main_member.endswith(".bin"):
        raise InputError("this is a binary workbook (xlsb). Open it and save it again as xlsx.")
    if main_member.startswith("word/"):
        return read_docx(archive, main_member)
    return read_xlsx(archive, main_member)
