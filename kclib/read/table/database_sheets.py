"""The sheets that kclib writes for the BIPM's database, read back."""

import re
from dataclasses import replace

from kclib.read.files.any_format import only_grid
from kclib.read.files.cells import Grid, cell
from kclib.read.table.context import Context
from kclib.read.table.layout.heading import Column

DATABASE_HEADINGS = ["Laboratory", "D", "U below", "U above"]
BESIDE = ["x", "u(x)", "Reference value", "u(reference)"]  # the columns to their right

Sheet = tuple[
    Grid, Column
]  # with what its name says, as a heading would: a measurand, a level or both


def without_beside(grid: Grid) -> Grid:
    """Such a sheet is read for its degrees of equivalence, as they stand, and not for what they came from."""
    if not grid.rows or list(filter(None, grid.rows[0][1])) != DATABASE_HEADINGS + BESIDE:
        return grid
    end = grid.rows[0][1].index(BESIDE[0])
    return replace(grid, rows=[(number, cells[:end]) for number, cells in grid.rows])


def is_database_sheet(grid: Grid) -> bool:
    """Whether this is one of the sheets that kclib writes for the BIPM's database."""
    return list(filter(None, grid.rows[0][1])) == DATABASE_HEADINGS


def database_sheets(grids: list[Grid], context: Context) -> list[Sheet]:
    """Those of one comparison. Their names may be cut short, so the sheet "equivalence" says what each holds."""
    sheets = list(filter(is_database_sheet, grids))
    if len(sheets) == 1:
        return [(sheets[0], Column(0, ""))]
    (_, head), *rows = next((grid.rows for grid in grids if grid.sheet == "equivalence"), [(0, [])])
    columns = [
        head.index(name) if name in head else len(head)
        for name in ("comparison", "measurand", "level")
    ]
    places = list(
        dict.fromkeys(tuple(cell(cells, index) for index in columns) for _, cells in rows)
    )
    ids = {id for id, _, _ in places}
    wanted = ids if len(ids) == 1 else ids & {context.keys.get("id")}
    if len(places) != len(sheets) or not wanted:
        only_grid(sheets)
    return [
        (
            grid,
            Column(
                0,
                grid.sheet,
                measurand=str(measurand),
                level=level,
                level_unit=_after(level, grid.sheet),
            ),
        )
        for grid, (id, measurand, level) in zip(sheets, places, strict=True)
        if id in wanted
    ]


def _after(level: str, name: str) -> str:
    """The unit that follows the level at the end of a sheet's name."""
    match = re.search(rf"[ −]{re.escape(level.lstrip('-'))} ([^\W\d]+|°[CF]|%)$", name)
    return match[1] if match else ""
