"""Workbooks that give each measurand, or each level, a sheet of its own."""

import re

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import Grid, cell
from kclib.read.files.grids import only
from kclib.read.table.context import Context
from kclib.read.table.header import has_uncertainty
from kclib.read.table.headings import Column, parse_heading
from kclib.read.table.transposed import turned
from kclib.read.table.words import is_version

DATABASE_HEADINGS = ["Laboratory", "D", "U below", "U above"]

Sheet = tuple[Grid, Column]  # with what its name says, as a heading would: a measurand, a level or both


def is_database_sheet(grid: Grid) -> bool:
    """Whether this is one of the sheets that kclib writes for the BIPM's database."""
    return list(filter(None, grid.rows[0][1])) == DATABASE_HEADINGS


def sheets_to_read(grids: list[Grid], context: Context) -> tuple[list[Sheet], list[str]]:
    """The sheets that make up the table, and a warning of any others that hold numbers."""
    if len(grids) == 1 or grids[0].in_word:
        return [(only(grids), Column(0, ""))], []
    if any(map(is_database_sheet, grids)):
        return _database_sheets(grids, context), []
    tables = [grid for grid in grids if has_uncertainty(grid) or has_uncertainty(turned(grid)[0])]
    named = [grid for grid in tables if not is_version(_named(grid).measurand)]
    if len(tables) == 1:
        sheets = [(tables[0], Column(0, ""))]
    elif len(named) > 1:
        sheets = [(grid, _named(grid)) for grid in named]
    else:
        raise several(tables or grids)
    skipped = [quoted(grid.sheet) for grid in grids if not any(grid is other for other, _ in sheets)]
    remedy = "A sheet is read if it has a column u or U, and is named after a measurand or a level."
    return sheets, [f"{grids[0].file.name}: not read: the sheet {name}. {remedy}" for name in skipped]


def several(grids: list[Grid]) -> InputError:
    return InputError(
        f"{grids[0].file.path}: the table could be any of the sheets {listed(quoted(grid.sheet) for grid in grids)}. "
        'Name one with sheet = "…" in study.toml or with --sheet. If each holds a measurand, name each after its own.'
    )


def _named(grid: Grid) -> Column:
    heading = parse_heading(0, grid.sheet)
    name = heading.stem if heading.level else grid.sheet
    return Column(0, grid.sheet, measurand=name, level=heading.level, level_unit=heading.level_unit)


def _database_sheets(grids: list[Grid], context: Context) -> list[Sheet]:
    """Those of one comparison. Their names may be cut short, so the sheet "equivalence" says what each holds."""
    sheets = list(filter(is_database_sheet, grids))
    if len(sheets) == 1:
        return [(sheets[0], Column(0, ""))]
    (_, head), *rows = next((grid.rows for grid in grids if grid.sheet == "equivalence"), [(0, [])])
    columns = [head.index(name) if name in head else len(head) for name in ("comparison", "measurand", "level")]
    places = list(dict.fromkeys(tuple(cell(cells, index) for index in columns) for _, cells in rows))
    ids = {id for id, _, _ in places}
    wanted = ids if len(ids) == 1 else ids & {context.keys.get("id")}
    if len(places) != len(sheets) or not wanted:
        only(sheets)
    return [
        (grid, Column(0, grid.sheet, measurand=str(measurand), level=level, level_unit=_after(level, grid.sheet)))
        for grid, (id, measurand, level) in zip(sheets, places, strict=True)
        if id in wanted
    ]


def _after(level: str, name: str) -> str:
    """The unit that follows the level at the end of a sheet's name."""
    match = re.search(rf"[ −]{re.escape(level.lstrip('-'))} ([^\W\d]+|°[CF]|%)$", name)
    return match[1] if match else ""
