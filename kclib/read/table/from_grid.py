"""One grid of cells as Results, with the laboratories down its side or across its top."""

import re
from contextlib import suppress
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import Grid, Row, Spanned, cell
from kclib.read.table.context import Context
from kclib.read.table.doubts.slips import table_slips
from kclib.read.table.doubts.who_counts import doubtful_rows
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Column
from kclib.read.table.layout.heading_rows import find_header, has_uncertainty
from kclib.read.table.layout.own_references import share_their_reference
from kclib.read.table.layout.published_d import are_far_from_zero
from kclib.read.table.layout.roles import lay_out
from kclib.read.table.results.all_rows import Table, read_rows
from kclib.study import COUNTED

_MAX_ROWS = 200  # of a transposed table
_PLACE = re.compile(
    r'"[^"]*"|\b(?P<row>[Rr]ow)(?P<numbers>s? \d+(?:(?:, | and )\d+(?! more))*|s?\b)'
    r"|\b(?P<column>[Cc]olumn)(?: (?!U\b)(?P<letter>[A-Z]{1,3})\b|(?=s?\b))"
)
_OTHER_WAY = {"row": "column", "Row": "Column", "column": "row", "Column": "Row"}
_ROW_NUMBERS = {column_letter(index): f" {index + 1}" for index in range(_MAX_ROWS)}


def read_sheet(grid: Grid, context: Context, title: Column) -> Table:
    """`title` is what the sheet's name says: a measurand, a level, both or neither."""
    if context.in_study or title.text:
        return _read_either_way(grid, context, title)
    # Only its headings say that a lone table has references or published d. If its cells do not bear that out, and
    # it can be read as plain measured values, it is.
    try:
        table = _read_either_way(grid, context, title)
    except InputError as error:
        with suppress(InputError):
            table = _read_either_way(grid, Context(only_values=True), title)
            table.warnings.append(
                str(error).splitlines()[0].replace(grid.file.path, grid.file.name)
            )
            return table
        raise
    belies = {"published": are_far_from_zero, "assigned": share_their_reference}.get(
        table.estimator
    )
    if belies and belies(table.results):
        with suppress(InputError):
            return _read_either_way(grid, Context(only_values=True), title)
    return table


def _read_either_way(grid: Grid, context: Context, title: Column) -> Table:
    try:
        layout = lay_out(grid, context)
    except InputError:
        across, remarks = turned(grid)
        # Headings that name no figure could as well be laboratories.
        heads = find_header(across).columns if has_uncertainty(across) else []
        if not any(
            c.role in ("value", "uncertainty") or c.unit or re.match("[uU](?![a-zA-Z])", c.text)
            for c in heads
        ):
            raise
    else:
        return _read(layout, title)
    try:
        layout = lay_out(across, context)
        table = _read(replace(layout, remarks=[*layout.remarks, *remarks]), title)
    except InputError as error:
        raise InputError(_turned_back(str(error), grid.place)) from None
    own = [_turned_back(text, grid.place) for text in table.decisions if text not in grid.decisions]
    table.decisions = [
        *grid.decisions,
        "The table is transposed: the laboratories run across the top.",
        *own,
    ]
    table.warnings = [
        *(_turned_back(text, grid.file.name) for text in table.warnings),
        *grid.warnings(),
    ]
    return table


def _read(layout: Layout, title: Column) -> Table:
    grid, header = layout.grid, layout.header
    for block in layout.blocks:  # the sheet's measurand and level hold where the columns give none
        if not block.value.measurand and "measurand" not in block.columns:
            block.columns["value"] = replace(block.value, measurand=title.measurand)
        if not block.value.level and "level" not in block.columns:
            block.columns["value"] = replace(
                block.value, level=title.level, level_unit=title.level_unit
            )
    table = read_rows(layout)
    name = f'{grid.file.name}, sheet "{grid.sheet}"' if title.text else grid.file.name
    counted = {number for number, result in table.found if result.status in COUNTED}
    idle = {number for number, _ in (*header.above, *header.body)} - counted
    own = [*layout.warnings, *table.warnings, *doubtful_rows(table.found, layout)]
    warnings = [
        *grid.warnings(idle, {column.index for column in layout.ignored}),
        *(f"{name}{',' if text.startswith('row') else ':'} {text}" for text in own),
        *table_slips(name, table.found, layout.estimator == "published"),
    ]
    decisions = [*grid.decisions, *header.decisions, *layout.decisions, *table.decisions]
    return replace(table, decisions=decisions, warnings=list(dict.fromkeys(warnings)))


def turned(grid: Grid) -> tuple[Grid, list[Row]]:
    """The grid with its columns as rows, and its titles and footnotes, which stay as they are."""
    if grid.rows[-1][0] > _MAX_ROWS:
        return replace(grid, rows=[]), []
    table = {number: cells for number, cells in grid.rows if sum(map(bool, cells)) > 1}
    width = max(map(len, table.values()), default=0)
    rows = []
    for index in range(width):
        cells = [cell(table.get(number, []), index) for number in range(1, max(table) + 1)]
        if any(cells):
            rows.append(
                (index + 1, [text[:] if isinstance(text, Spanned) else text for text in cells])
            )
    remarks = [(number, cells) for number, cells in grid.rows if number not in table]
    return replace(grid, rows=rows, notices=()), remarks


def _turned_back(message: str, name: str) -> str:
    """A message about the turned grid, with rows and columns as the file has them. `name` is left as it is."""
    return name.join(_PLACE.sub(_swapped, part) for part in message.split(name))


def _swapped(match: re.Match[str]) -> str:
    if match["row"]:
        return _OTHER_WAY[match["row"]] + re.sub(
            r"\d+", lambda n: column_letter(int(n[0]) - 1), match["numbers"]
        )
    return (
        _OTHER_WAY[match["column"]] + _ROW_NUMBERS.get(match["letter"], "")
        if match["column"]
        else match[0]
    )
