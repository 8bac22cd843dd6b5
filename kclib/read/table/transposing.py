"""Transposing a table that has the laboratories across the top."""

import re
from dataclasses import replace

from kclib.read.files.axes import TRANSPOSED
from kclib.read.files.cells import Grid, Row, Spanned, cell, count_filled
from kclib.read.table.layout.heading_rows import find_header, has_uncertainty

# A table with more rows than this does not have its headings in the first column.
_MAX_ROWS = 200


def transposed(grid: Grid) -> Grid:
    """The grid with its columns as rows, and without its titles and footnotes.

    Row n of the new grid is the nth column of the file, and the other way round. So its `axes` can
    name every place as the user sees it.
    """
    last_number, _ = grid.rows[-1]
    table = {number: cells for number, cells in grid.rows if count_filled(cells) > 1}
    if last_number > _MAX_ROWS or not table:
        return replace(grid, rows=[], axes=TRANSPOSED)

    old_rows = [table.get(number, []) for number in range(1, max(table) + 1)]
    width = max(len(cells) for cells in old_rows)
    rows = []
    for index in range(width):
        column = [_unmerged(cell(cells, index)) for cells in old_rows]
        if any(column):
            rows.append((index + 1, column))
    return replace(grid, rows=rows, notices=(), axes=TRANSPOSED)


def titles_and_footnotes(grid: Grid) -> list[Row]:
    """The rows that `transposed` leaves out, because they have only one cell."""
    return [(number, cells) for number, cells in grid.rows if count_filled(cells) <= 1]


def has_headings_of_figures(grid: Grid) -> bool:
    """Whether a heading names a value, an uncertainty or a unit.

    Without such a heading, the "headings" of a transposed grid could as well be laboratories.
    """
    if not has_uncertainty(grid):
        return False
    for column in find_header(grid).columns:
        starts_with_u = re.match("[uU](?![a-zA-Z])", column.text)
        if column.role in ("value", "uncertainty") or column.unit or starts_with_u:
            return True
    return False


def _unmerged(text: str) -> str:
    """A cell that was merged sideways is now merged downwards, where its copies are plain text."""
    return str(text) if isinstance(text, Spanned) else text
