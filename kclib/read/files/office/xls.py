"""An Excel 97–2003 workbook, by xlrd."""

import io
from itertools import pairwise

import olefile
import xlrd

from kclib.errors import InputError
from kclib.read.files.cells import Cell, Unusable
from kclib.read.files.office.lettering import WHITE, Font, Run, text_cell
from kclib.read.files.office.number_formats import BUILT_IN, number_cell, with_text_format
from kclib.read.files.office.sheet import PROTECTED, Sheet, add_sheet


def read_xls(data: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=_workbook_stream(data),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            encoding_override="latin-1",  # its text is Unicode, whatever code page it names
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError(PROTECTED) from None
        raise
    if book.biff_version < 80:
        raise InputError("the workbook is from before Excel 97. Open it and save it again as xlsx.")
    codes = BUILT_IN | {code.format_key: code.format_str for code in book.format_list}
    sheets: list[Sheet] = []
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        sheet = add_sheet(sheets, source.name, hidden=bool(source.visibility))
        sheet.merged = [
            (range(top, bottom), range(left, right))
            for top, bottom, left, right in source.merged_cells
        ]
        sheet.hidden_rows = {row for row, about in source.rowinfo_map.items() if about.hidden}
        sheet.hidden_columns = {
            column for column, about in source.colinfo_map.items() if about.hidden
        }
        for row in range(source.nrows):
            for column, value in enumerate(source.row_values(row)):
                if value != "":
                    changes = source.rich_text_runlist_map.get((row, column), [])
                    sheet.put(
                        (row, column), _content(book, source.cell(row, column), codes, changes)
                    )
        book.unload_sheet(index)
    return sheets


def _workbook_stream(data: bytes) -> bytes:
    """By olefile, as xlrd would follow a looped chain of sectors for ever. olefile trusts the sizes that it is told."""
    if 512 * int.from_bytes(data[44:48], "little") > len(data):
        raise ValueError("the table of sectors is larger than the file")
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise InputError(PROTECTED)
        if container.exists("WordDocument"):
            raise InputError("this is a Word 97–2003 document. Open it and save it again as docx.")
        name = "Workbook" if container.exists("Workbook") else "Book"
        if not 0 < container.get_size(name) <= len(data) or container.root.size > len(data):
            raise ValueError("a stream is empty, or larger than the file")
        return container.openstream(name).read()


def _content(
    book: xlrd.Book, cell: xlrd.sheet.Cell, codes: dict[int, str], changes: list[tuple[int, int]]
) -> Cell:
    """`changes` has the position, in units of UTF-16, at which each further font of a text begins."""
    style = book.xf_list[cell.xf_index]
    code = codes.get(style.format_key, "General")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_cell(cell.value, code, _font(book, style.font_index), bool(book.datemode))
    units = (cell.value if cell.ctype == xlrd.XL_CELL_TEXT else str(bool(cell.value))).encode(
        "utf-16-le", "replace"
    )
    runs = [
        Run(units[2 * start : 2 * end].decode("utf-16-le", "replace"), _font(book, number))
        for (start, number), (end, _) in pairwise(
            [(0, style.font_index), *sorted(changes), (len(units), 0)]
        )
    ]
    return with_text_format(text_cell(runs), code)


def _font(book: xlrd.Book, number: int) -> Font:
    font = book.font_list[number if number < len(book.font_list) else 0]
    effect = WHITE if book.colour_map.get(font.colour_index) == (255, 255, 255) else ""
    return Font(
        font.escapement == 1, font.escapement == 2, bool(font.struck_out), font.name, effect
    )
