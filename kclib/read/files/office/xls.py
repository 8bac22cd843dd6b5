"""An Excel 97–2003 workbook, by xlrd."""

import io
from itertools import pairwise

import olefile
import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from kclib.errors import InputError
from kclib.read.files.cells import Unusable
from kclib.read.files.office.sheet import PROTECTED, Content, Font, Number, Run, Sheet, add_sheet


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
    fonts = {
        number: Font(font.escapement == 1, font.escapement == 2, bool(font.struck_out), font.name == "Symbol")
        for number, font in enumerate(book.font_list)
    }
    sheets: list[Sheet] = []
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        _read_sheet(add_sheet(sheets, source.name), source, fonts)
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


def _read_sheet(sheet: Sheet, source: xlrd.sheet.Sheet, fonts: dict[int, Font]) -> None:
    sheet.hidden = bool(source.visibility)
    sheet.merged = [(range(top, bottom), range(left, right)) for top, bottom, left, right in source.merged_cells]
    sheet.hidden_rows = [range(row, row + 1) for row, about in source.rowinfo_map.items() if about.hidden]
    sheet.hidden_columns = [range(index, index + 1) for index, about in source.colinfo_map.items() if about.hidden]
    for row in range(source.nrows):
        for column, value in enumerate(source.row_values(row)):
            if value != "":
                sheet.reach(row, column)
                sheet.cells[row, column] = _content(source, row, column, fonts)


def _content(source: xlrd.sheet.Sheet, row: int, column: int, fonts: dict[int, Font]) -> Content:
    cell, book = source.cell(row, column), source.book
    style = book.xf_list[cell.xf_index]
    font = fonts.get(style.font_index, Font())
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return (Run(str(bool(cell.value)), font),)
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
        return (Run(str(moment).removesuffix(" 00:00:00"), font),)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return Number(cell.value, book.format_map[style.format_key].format_str or "General", font)
    units = cell.value.encode("utf-16-le", "replace")  # in which a change of font gives its position
    changes = [(0, style.font_index), *sorted(source.rich_text_runlist_map.get((row, column), [])), (len(units), 0)]
    return tuple(
        Run(units[2 * start : 2 * end].decode("utf-16-le", "replace"), fonts.get(number, Font()))
        for (start, number), (end, _) in pairwise(changes)
    )
