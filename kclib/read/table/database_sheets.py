"""Reading back the sheets that kclib writes for the BIPM's key comparison database."""

import re
from dataclasses import replace
from typing import NamedTuple

from kclib.read.files.any_format import only_grid
from kclib.read.files.cells import Grid, cell
from kclib.read.table.context import Context
from kclib.read.table.sheet_names import ResultSheet

DATABASE_HEADINGS = ["Laboratory", "D", "U below", "U above"]
# To the right of those columns, these show what the degrees of equivalence were computed from.
BESIDE = ["x", "u(x)", "Reference value", "u(reference)"]


class _Subject(NamedTuple):
    """What a sheet for the database is about, as the columns of the sheet "equivalence" say."""

    comparison: str
    measurand: str
    level: str


def is_database_sheet(grid: Grid) -> bool:
    """Whether this is a sheet for the database, once `without_side_columns` has been applied."""
    return _first_row(grid) == DATABASE_HEADINGS


def without_side_columns(grid: Grid) -> Grid:
    """A sheet for the database with only its degrees of equivalence. Other grids are unchanged."""
    if not grid.rows or _first_row(grid) != DATABASE_HEADINGS + BESIDE:
        return grid
    _, headings = grid.rows[0]
    end = headings.index(BESIDE[0])
    return replace(grid, rows=[(number, cells[:end]) for number, cells in grid.rows])


def database_sheets(grids: list[Grid], context: Context) -> list[ResultSheet]:
    """The sheets for the database that belong to the comparison which is being read."""
    sheets = [grid for grid in grids if is_database_sheet(grid)]
    if len(sheets) == 1:
        return [ResultSheet(sheets[0])]

    subjects = _subjects(grids)
    wanted_ids = {subject.comparison for subject in subjects}
    if len(wanted_ids) != 1:
        wanted_ids &= {context.keys.get("id")}
    if len(subjects) != len(sheets) or not wanted_ids:
        # There are several sheets, so this asks the user to name one.
        return [ResultSheet(only_grid(sheets))]

    found = []
    for grid, subject in zip(sheets, subjects, strict=True):
        if subject.comparison in wanted_ids:
            sheet = ResultSheet(
                grid,
                is_one_of_several=True,
                measurand=str(subject.measurand),
                level=subject.level,
                level_unit=_unit_after_level(subject.level, grid.sheet),
            )
            found.append(sheet)
    return found


def _first_row(grid: Grid) -> list[str]:
    _, cells = grid.rows[0]
    return [text for text in cells if text]


def _subjects(grids: list[Grid]) -> list[_Subject]:
    """The subject of each sheet for the database, in order.

    The name of a sheet may be cut short, so the subjects are taken from the sheet "equivalence".
    """
    equivalence = next((grid for grid in grids if grid.sheet == "equivalence"), None)
    if equivalence is None:
        return []
    _, headings = equivalence.rows[0]
    subjects = []
    for _, cells in equivalence.rows[1:]:
        texts = [
            cell(cells, headings.index(name)) if name in headings else ""
            for name in _Subject._fields
        ]
        subjects.append(_Subject(*texts))
    return list(dict.fromkeys(subjects))


def _unit_after_level(level: str, sheet_name: str) -> str:
    """The unit that follows the level at the end of a sheet's name, or an empty string."""
    number = re.escape(level.lstrip("-"))
    match = re.search(rf"[ −]{number} ([^\W\d]+|°[CF]|%)$", sheet_name)
    return match[1] if match else ""
