"""The sheets that kclib writes for the BIPM's database, read back."""

import re

from kclib.read.files.any_format import only
from kclib.read.files.cells import Grid, cell
from kclib.read.table.context import Context
from kclib.read.table.layout.heading import Column

DATABASE_HEADINGS = ["Laboratory", "D", "U below", "U above"]

Sheet = tuple[Grid, Column]  # with what its name says, as a heading would: a measurand, a level or both


def is_database_sheet(grid: Grid) -> bool:
    """Whether this is one of the sheets that kclib writes for the BIPM's database."""
    return list(filter(None, grid.rows[0][1])) == DATABASE_HEADINGS


def database_sheets(grids: list[Grid], context: Context) -> list[Sheet]:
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
