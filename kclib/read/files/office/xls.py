"""Reading an Excel 97–2003 workbook, with xlrd."""

import io
import struct
from itertools import pairwise

import olefile
import xlrd

from kclib.errors import InputError
from kclib.read.files.cells import Cell, Unusable
from kclib.read.files.office.lettering import WHITE, Font, Run, text_cell
from kclib.read.files.office.number_cells import number_cell, with_text_format
from kclib.read.files.office.number_formats import BUILT_IN_FORMATS
from kclib.read.files.office.sheet import HAS_PASSWORD, Area, Sheet, add_sheet

_EXCEL_97 = 80  # the version of the file format, as xlrd counts it
_SECTOR_BYTES = 512

# A workbook is a sequence of records. Each starts with its type and the length of its data.
_RECORD_START = struct.Struct("<HH")
_DEFINED_NAME = 0x0018
_END_OF_GLOBAL_RECORDS = 0x000A
_UNUSED_TYPE = 0xFFFF


def read_xls(data: bytes) -> list[Sheet]:
    """The sheets of an xls file."""
    book = _open_book(_without_defined_names(_workbook_stream(data)))
    if book.biff_version < _EXCEL_97:
        raise InputError("the workbook is from before Excel 97. Open it and save it again as xlsx.")
    own_formats = {entry.format_key: entry.format_str for entry in book.format_list}
    formats = BUILT_IN_FORMATS | own_formats

    sheets: list[Sheet] = []
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        sheet = add_sheet(sheets, source.name, hidden=bool(source.visibility))
        _read_sheet(sheet, source, formats)
        book.unload_sheet(index)
    return sheets


def _workbook_stream(data: bytes) -> bytes:
    """The workbook within the file's OLE container.

    xlrd could unpack it, but would follow a circular chain of sectors for ever. olefile does not,
    but it trusts the sizes that the file states, so these are checked here.
    """
    allocation_sectors = int.from_bytes(data[44:48], "little")
    if allocation_sectors * _SECTOR_BYTES > len(data):
        raise ValueError("the table of sectors is larger than the file")
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise InputError(HAS_PASSWORD)
        if container.exists("WordDocument"):
            raise InputError("this is a Word 97–2003 document. Open it and save it again as docx.")
        name = "Workbook" if container.exists("Workbook") else "Book"
        if not 0 < container.get_size(name) <= len(data) or container.root.size > len(data):
            raise ValueError("a stream is empty, or larger than the file")
        return container.openstream(name).read()


def _without_defined_names(stream: bytes) -> bytes:
    """The workbook with its defined names disguised as records that xlrd skips.

    xlrd works out the formula of every name, and gives up on the whole workbook over a formula that
    it does not know. kclib needs no name, because each cell stores its own result.
    """
    changed = bytearray(stream)
    position = 0
    while position + _RECORD_START.size <= len(changed):
        record_type, length = _RECORD_START.unpack_from(changed, position)
        if record_type == _END_OF_GLOBAL_RECORDS:
            break
        if record_type == _DEFINED_NAME:
            # The record keeps its length, because the sheets are found by their positions.
            _RECORD_START.pack_into(changed, position, _UNUSED_TYPE, length)
        position += _RECORD_START.size + length
    return bytes(changed)


def _open_book(stream: bytes) -> xlrd.Book:
    try:
        return xlrd.open_workbook(
            file_contents=stream,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            # Since Excel 97 the text is Unicode, whatever code page the file names.
            encoding_override="latin-1",
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError(HAS_PASSWORD) from None
        raise


def _read_sheet(sheet: Sheet, source: xlrd.sheet.Sheet, formats: dict[int, str]) -> None:
    for top, bottom, left, right in source.merged_cells:
        sheet.merged.append(Area(range(top, bottom), range(left, right)))
    sheet.hidden_rows = {row for row, info in source.rowinfo_map.items() if info.hidden}
    sheet.hidden_columns = {column for column, info in source.colinfo_map.items() if info.hidden}
    for row in range(source.nrows):
        for column, value in enumerate(source.row_values(row)):
            if value != "":
                sheet.put((row, column), _read_cell(source, row, column, formats))


def _read_cell(source: xlrd.sheet.Sheet, row: int, column: int, formats: dict[int, str]) -> Cell:
    book = source.book
    cell = source.cell(row, column)
    style = book.xf_list[cell.xf_index]
    code = formats.get(style.format_key, "General")

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        font = _font(book, style.font_index)
        return number_cell(cell.value, code, font, from_1904=bool(book.datemode))

    text = cell.value if cell.ctype == xlrd.XL_CELL_TEXT else str(bool(cell.value))
    font_changes = sorted(source.rich_text_runlist_map.get((row, column), []))
    runs = _runs(book, text, [(0, style.font_index), *font_changes])
    return with_text_format(text_cell(runs), code)


def _runs(book: xlrd.Book, text: str, fonts: list[tuple[int, int]]) -> list[Run]:
    """Split a text where its font changes.

    `fonts` has the start of each piece, and the index of its font. The file counts the start in
    units of UTF-16, which have two bytes each.
    """
    encoded = text.encode("utf-16-le", "replace")
    end_of_text = (len(encoded), 0)
    runs = []
    for (start, font_index), (end, _) in pairwise([*fonts, end_of_text]):
        piece = encoded[2 * start : 2 * end].decode("utf-16-le", "replace")
        runs.append(Run(piece, _font(book, font_index)))
    return runs


def _font(book: xlrd.Book, index: int) -> Font:
    font = book.font_list[index if index < len(book.font_list) else 0]
    is_white = book.colour_map.get(font.colour_index) == (255, 255, 255)
    return Font(
        raised=font.escapement == 1,
        lowered=font.escapement == 2,
        struck=bool(font.struck_out),
        face=font.name,
        effect=WHITE if is_white else "",
    )
