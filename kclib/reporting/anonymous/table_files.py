"""Workbooks and CSV files with codes, for an own notebook to read."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import takewhile

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from kclib.read.files.cells import Grid, Spanned, Stored, as_shown
from kclib.reporting.anonymous.table_order import row_order, with_columns_in_order
from kclib.reporting.anonymous.words import Coder

_DECIMAL = re.compile(r"-?\d+(\.\d+)?")
_RECORD = re.compile(r'(?:"[^"]*"|.)*\n')  # a line of a CSV file, or several if a cell has several
_SEPARATOR = re.compile(r"[,;\t|]")
_LONGEST_SHEET_NAME = 31


def _literal_format(text: str) -> str:
    """Excel's number format that shows exactly this text."""
    return "".join(f"\\{character}" for character in text)


def _write_cell(
    book: Workbook, sheet: Worksheet, row: int, column: int, cell: str, coder: Coder
) -> None:
    """Write what a cell holds, which `read_table` gives, and how it looks, which reports print."""
    content = coder.text(cell)
    shown = coder.text(as_shown(cell))
    if isinstance(cell, Stored) and _DECIMAL.fullmatch(content):
        if _DECIMAL.fullmatch(shown):
            number_format = re.sub(r"\d", "0", shown.lstrip("-"))
        else:  # the same text for a positive and a negative number
            number_format = f"{_literal_format(shown)};{_literal_format(shown)}"
        cell_format = book.add_format({"num_format": number_format})
        sheet.write_number(row, column, float(content), cell_format)
    elif content:
        # The fourth section of a format applies to text.
        number_format = "" if shown == content else f";;;{_literal_format(shown)}"
        sheet.write_string(row, column, content, book.add_format({"num_format": number_format}))


def _cells_spanned(row: Sequence[str], column: int) -> int:
    """The number of cells to the right that are merged with the cell in this column."""
    if isinstance(row[column], Spanned):
        return 0

    def is_part(cell: str) -> bool:
        return isinstance(cell, Spanned) and cell == row[column]

    return len(list(takewhile(is_part, row[column + 1 :])))


def _write_sheet(book: Workbook, grid: Grid, coder: Coder) -> None:
    sheet = book.add_worksheet(coder.text(grid.sheet)[:_LONGEST_SHEET_NAME])
    sheet.hidden = grid.hidden
    rows = [cells for _, cells in grid.rows] + [[note] for note in grid.footnotes]
    shown = [[coder.text(as_shown(cell)) for cell in row] for row in rows]
    order = row_order(shown, coder.all_codes)
    rows = [rows[i] for i in order]
    # A merged cell has its text only in its first column, as in a CSV file.
    once = [["" if isinstance(cell, Spanned) else coder.text(cell) for cell in row] for row in rows]
    ordered = with_columns_in_order(rows, coder.all_codes, shown=once)
    for i, row in enumerate(ordered):
        for j, cell in enumerate(row):
            span = _cells_spanned(row, j)
            if span:
                sheet.merge_range(i, j, i, j + span, "")
            _write_cell(book, sheet, i, j, cell, coder)


def coded_workbook(grids: Sequence[Grid], coder: Coder) -> bytes:
    """A workbook with these sheets, with codes and in the order of the codes."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes are repeatable
        for grid in grids:
            _write_sheet(book, grid, coder)
    return file.getvalue()


def _raw_cells(record: str, separator: str) -> list[str]:
    """The cells of one record as they are typed, with their quotation marks."""
    cells = [""]
    for piece in re.findall(r'"[^"]*"|.', record.removesuffix("\n"), re.DOTALL):
        if piece == separator:
            cells.append("")
        else:
            cells[-1] += piece
    return cells


def coded_text_table(text: str, separator: str, coder: Coder) -> str:
    """A table in a text file such as CSV, with codes and in the order of the codes."""
    records = _RECORD.findall(coder.text(text).removesuffix("\n") + "\n")
    rows = [[cell.strip('" \n') for cell in _SEPARATOR.split(record)] for record in records]
    typed = [_raw_cells(records[i], separator) for i in row_order(rows, coder.all_codes)]
    ordered = with_columns_in_order(typed, coder.all_codes)
    return "".join(separator.join(cells) + "\n" for cells in ordered)
