"""Merged cells: which of the cells that they cover get their text."""

from bisect import bisect_left
from itertools import pairwise, product

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_CELLS, Cell, Notice, Stored, Unusable
from kclib.read.files.numerals import is_number
from kclib.read.files.office.raised_text import footnote_mark
from kclib.read.files.office.sheet import Area, FilledRows, Position, Sheet, address

# The rows and the columns of a merged cell, without those in which no cell has any text.
_Span = tuple[list[int], list[int]]


def visible_cells(sheet: Sheet) -> dict[Position, Cell]:
    """The cells in reading order, without those that a merged cell hides."""
    cells = dict(sorted(sheet.cells.items()))
    covered_count = 0
    for area in sheet.merged:
        rows = range(sheet.height)[area.rows.start : area.rows.stop]
        columns = range(sheet.width)[area.columns.start : area.columns.stop]
        covered_count += len(rows) * len(columns)
        if covered_count > MAX_CELLS:
            raise InputError(
                f"the merged cells of {quoted(sheet.name)} overlap. "
                "Open the file and save it again."
            )
        covered = list(product(rows, columns))
        for position in covered[1:]:
            cells.pop(position, None)
    return cells


def copies_of_merged_cells(
    cells: FilledRows, merged: list[Area]
) -> tuple[dict[Position, Position], list[Notice]]:
    """Decide where the text of each merged cell is repeated.

    A row or a column that has no text of its own only makes room, and gets no copy.

    Parameters
    ----------
    cells
        The visible cells that are not empty.
    merged
        The area of each merged cell.

    Returns
    -------
    copies : dict
        For each position that gets a copy, the position of the merged cell.
    notices : list of Notice
        A warning for each number that is merged sideways, and is not copied.
    """
    used_rows = list(cells)
    used_columns = sorted({column for row in cells.values() for column in row})
    spans = []
    for area in merged:
        has_text = area.columns.start in cells.get(area.rows.start, {})
        if has_text:
            spans.append((_within(used_rows, area.rows), _within(used_columns, area.columns)))

    copies = _downward_copies(cells, spans)
    rows_with_copies = {row for row, _ in copies}
    next_rows = {row: cells[following] for row, following in pairwise(used_rows)}
    notices = []
    for rows, columns in spans:
        top = rows[0]
        left, *other_columns = columns
        is_alone_in_row = len(cells[top]) == 1 and top not in rows_with_copies
        is_title = is_alone_in_row and left == used_columns[0]
        if is_title or not other_columns:
            continue
        next_row = next_rows.get(rows[-1], {})
        below = [next_row[column] for column in columns if column in next_row]
        if _may_be_copied_sideways(cells[top][left], below):
            for position in product(rows, other_columns):
                copies[position] = (top, left)
        else:
            text = (
                f"cell {address((top, left))}: the number is merged over several columns. "
                "It is read only in the first column. Unmerge the cell."
            )
            notices.append(Notice(text, top + 1, frozenset(other_columns)))
    return copies, notices


def _downward_copies(cells: FilledRows, spans: list[_Span]) -> dict[Position, Position]:
    """The copies in the first column of each merged cell. A footnote's row gets none."""
    copies = {}
    for rows, columns in spans:
        top, *lower_rows = rows
        left = columns[0]
        for row in lower_rows:
            texts = list(cells[row].values())
            is_footnote = len(texts) == 1 and footnote_mark(texts[0], must_be_clear=True)
            if not is_footnote:
                copies[row, left] = (top, left)
    return copies


def _may_be_copied_sideways(text: Cell, below: list[Cell]) -> bool:
    """A value that is merged over the column of uncertainties must not become its own uncertainty.

    So a number is copied only if it is a heading, with several words in the cells `below` it.
    """
    is_heading = len(below) > 1 and not any(is_number(other) for other in below)
    is_figure = isinstance(text, Stored | Unusable) or is_number(text)
    return is_heading or not is_figure


def _within(indices: list[int], span: range) -> list[int]:
    """The part of a sorted list that lies in the range."""
    return indices[bisect_left(indices, span.start) : bisect_left(indices, span.stop)]
