"""The cells of one table in Word, in the columns that a person sees."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_ROWS
from kclib.read.files.office.docx_text import DocumentText
from kclib.read.files.office.lettering import text_cell
from kclib.read.files.office.sheet import Area, Position, Sheet
from kclib.read.files.office.zipped_xml import Element, attribute, tag_of

_MAX_COLUMNS = 256  # a row in Word has at most 63 cells
_TRACKED_CHANGES = ("{*}ins", "{*}del", "{*}moveFrom", "{*}moveTo", "{*}cellDel")


class _PlacedCell(NamedTuple):
    """A cell with its row, and the columns of Word's own grid that it spans."""

    element: Element
    row: int
    grid_columns: range


def read_cells(sheet: Sheet, table: Element, text: DocumentText) -> None:
    """Fill the sheet with the cells of the table."""
    if next(table.iter(*_TRACKED_CHANGES), None) is not None:
        sheet.warnings.append(
            "tracked changes: the table is read as if all the changes were accepted. "
            "Accept or reject them in Word."
        )
    cells = list(_placed_cells(sheet.name, table))
    visible_columns = _visible_columns(table, {cell.grid_columns for cell in cells})

    merged: dict[Position, Area] = {}
    top_rows: dict[int, int] = {}  # for each column, the row in which its latest cell began
    for cell in cells:
        columns = _among(visible_columns, cell.grid_columns)
        left = columns.start
        if not _continues_cell_above(cell.element) or left not in top_rows:
            top_rows.update(dict.fromkeys(columns, cell.row))
            sheet.put((cell.row, left), text_cell(text.runs(cell.element)))
        top = top_rows[left]
        if top < cell.row or len(columns) > 1:
            merged[top, left] = Area(range(top, cell.row + 1), columns)
    sheet.merged = list(merged.values())


def _continues_cell_above(cell: Element) -> bool:
    merging = cell.find("{*}tcPr/{*}vMerge")
    return merging is not None and attribute(merging, "val") != "restart"


def _placed_cells(table_name: str, table: Element) -> Iterator[_PlacedCell]:
    """The cells of all rows, except the rows that a tracked change deletes."""
    rows = [row for row in _children(table, "tr") if row.find("{*}trPr/{*}del") is None]
    if len(rows) > MAX_ROWS:
        raise InputError(
            f"{quoted(table_name)} has more than the limit of {MAX_ROWS} rows. Split the table."
        )
    for index, row in enumerate(rows):
        start = int(attribute(row.find("{*}trPr/{*}gridBefore"), "val", "0"))
        for cell in _children(row, "tc"):
            span = int(attribute(cell.find("{*}tcPr/{*}gridSpan"), "val", "1"))
            stop = start + max(1, span)
            if start < 0 or stop > _MAX_COLUMNS:
                raise InputError(
                    f"{quoted(table_name)} has more than the limit of {_MAX_COLUMNS} columns. "
                    "Split the table."
                )
            yield _PlacedCell(cell, index, range(start, stop))
            start = stop


def _children(element: Element, tag: str) -> Iterator[Element]:
    """The children with this tag, even if a form control or another element is around them."""
    for child in element:
        if tag_of(child) == tag:
            yield child
        else:
            yield from _children(child, tag)


def _visible_columns(table: Element, spans: set[range]) -> list[int]:
    """The columns of Word's grid that a person sees as columns.

    Where the borders of two rows do not quite meet, Word adds a very narrow column to its grid.
    Starting with the narrowest, a column is dropped if every cell that covers it has another.
    """
    widths = {}
    for index, column in enumerate(table.iterfind("{*}tblGrid/{*}gridCol")):
        whole_number = re.sub(r"\D.*", "", attribute(column, "w"))
        widths[index] = int(whole_number or 0)

    count = max((span.stop for span in spans), default=0)
    kept = list(range(count))
    for index in sorted(kept, key=lambda index: widths.get(index, 0)):
        if all(len(_among(kept, span)) > 1 for span in spans if index in span):
            kept.remove(index)
    return kept


def _among(kept_columns: list[int], span: range) -> range:
    """The positions in `kept_columns` of the grid's columns that are in the span."""
    return range(bisect_left(kept_columns, span.start), bisect_left(kept_columns, span.stop))
