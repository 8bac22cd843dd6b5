"""Finding the headings of a table of results, among its titles and its rows of units."""

import re
from dataclasses import dataclass, replace

from kclib.read.faults import listed
from kclib.read.files.any_format import has_numbers
from kclib.read.files.cells import Grid, Row, as_name, cell, count_filled
from kclib.read.files.nicob import HEADING_ROW
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.layout.heading import Column, Role
from kclib.read.table.layout.headless import SEARCHED_ROWS, assumed_headings
from kclib.read.table.layout.joined_headings import parse_headings, with_row_above, with_row_below

_MAX_COLUMNS = 1000
# A row gets these points for the headings that it has. With enough, the search can end.
_POINTS: dict[Role, int] = {"lab": 1, "value": 1, "uncertainty": 2}
_ENOUGH_POINTS = 3


@dataclass(frozen=True)
class Header:
    """The headings of a table, and the rows above and below them.

    Attributes
    ----------
    columns
        The columns, with the roles that their headings give them.
    above, body
        The rows above the headings, and the rows below them.
    decisions
        What had to be decided, one sentence each.
    from_nicob
        Whether the table is in a layout of the NIST Consensus Builder. Its rows may then lack
        names, and a minus sign before a name excludes that laboratory.
    """

    columns: list[Column]
    above: list[Row]
    body: list[Row]
    decisions: list[str]
    from_nicob: bool = False


def has_header(grid: Grid) -> bool:
    """Whether a grid looks like a table of results: it has numbers, and a known heading."""
    return _heading_position(grid) is not None and has_numbers(grid)


def has_uncertainty(grid: Grid) -> bool:
    """Whether a grid has headings, and the headings or the first rows give an uncertainty."""
    if not has_header(grid):
        return False
    header = find_header(grid)
    for column in header.columns:
        if column.role == "uncertainty" or re.match("[uU](?![a-z])", column.text):
            return True
    return any(holds_uncertainty(text) for _, cells in header.body[:5] for text in cells)


def find_header(grid: Grid) -> Header:
    """Find the row of headings, and join it with the rows next to it that add to the headings."""
    position = _heading_position(grid)
    if position is None:
        return _assumed_header(grid)
    number, heading_cells = grid.rows[position]
    above = grid.rows[:position]
    body = grid.rows[position + 1 :]

    columns = parse_headings(heading_cells)
    group_rows = _group_rows(above, number, len(columns))
    heading_numbers = [number]
    if body:
        number_below, cells_below = body[0]
        joined = with_row_below(columns, heading_cells, cells_below)
        if joined:
            columns = joined
            heading_numbers.append(number_below)
            body = body[1:]
    if above:
        number_above, cells_above = above[-1]
        joined = with_row_above(columns, cells_above)
        if number_above == number - 1 and joined != columns:
            columns = joined
            heading_numbers.append(number_above)
            above = above[:-1]

    for index, column in enumerate(columns):
        columns[index] = replace(column, groups=tuple(row[index] for row in group_rows))
    decisions = []
    if len(heading_numbers) > 1:
        decisions.append(f"The headings are in {grid.axes.rows_at(heading_numbers)}.")
    return Header(columns, above, body, decisions, from_nicob=number == HEADING_ROW)


def _assumed_header(grid: Grid) -> Header:
    headings = assumed_headings(grid)
    decision = (
        f"The table has no headings. Its columns are read as {listed(headings)}, "
        "where u is a standard uncertainty."
    )
    return Header(parse_headings(headings), [], grid.rows, [decision], from_nicob=True)


def _heading_position(grid: Grid) -> int | None:
    """The position in `grid.rows` of the headings, or None if no row has a known heading."""
    best = _position_with_most_points(grid)
    if best is None:
        return None
    # Better headings further down must not turn the results above them into titles.
    for position, (_, cells) in enumerate(grid.rows[:best]):
        roles = _roles_in(cells[:_MAX_COLUMNS])
        _, next_cells = grid.rows[position + 1]
        if {"lab", "uncertainty"} <= roles and any(is_number(text) for text in next_cells):
            return position
    return best


def _position_with_most_points(grid: Grid) -> int | None:
    """The first row that names the most of the laboratory, the value and the uncertainty."""
    best = None
    most_points = 0
    for position, (_, cells) in enumerate(grid.rows[:SEARCHED_ROWS]):
        if not 2 <= count_filled(cells) <= _MAX_COLUMNS:
            continue
        if any(is_number(as_name(text)) for text in cells):
            continue
        roles = _roles_in([text for text in cells if text])
        points = sum(_POINTS.get(role, 0) for role in roles)
        if points > most_points:
            best = position
            most_points = points
        elif points >= _ENOUGH_POINTS:
            break
    return best


def _roles_in(cells: list[str]) -> set[Role]:
    return {column.role for column in parse_headings(cells)}


def _group_rows(above: list[Row], heading_number: int, width: int) -> list[list[str]]:
    """The one or two rows directly above the headings, the nearest first.

    They may name groups of columns, so each text is repeated in the empty cells to its right.
    """
    rows: list[list[str]] = []
    for number, cells in reversed(above[-2:]):
        if number != heading_number - len(rows) - 1:
            break
        row = []
        latest = ""
        for index in range(width):
            latest = str(as_name(cell(cells, index))) or latest
            row.append(latest)
        rows.append(row)
    return rows
