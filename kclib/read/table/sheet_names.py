"""What the name of a sheet says about the results on it."""

from dataclasses import dataclass

from kclib.read.files.cells import Grid
from kclib.read.table.layout.heading import parse_heading


@dataclass(frozen=True)
class ResultSheet:
    """A sheet with results, and the measurand and level that its name gives to these results.

    Attributes
    ----------
    grid
        The cells of the sheet.
    is_one_of_several
        Whether the sheet is one of several that are told apart by their names.
    measurand, level, level_unit
        What the name says. Each may be empty. The level is the number as it is typed.
    """

    grid: Grid
    is_one_of_several: bool = False
    measurand: str = ""
    level: str = ""
    level_unit: str = ""


def named_sheet(grid: Grid) -> ResultSheet:
    """A sheet whose name is a measurand such as "Pb", a level such as "25 °C", or both."""
    heading = parse_heading(0, grid.sheet)
    return ResultSheet(
        grid,
        is_one_of_several=True,
        measurand=heading.stem if heading.level else grid.sheet,
        level=heading.level,
        level_unit=heading.level_unit,
    )


def result_sheets(grids: list[Grid]) -> list[ResultSheet]:
    """These grids as sheets with results. A name has a meaning only among several worksheets."""
    if len(grids) == 1 or grids[0].in_word:
        return [ResultSheet(grid) for grid in grids]
    return [named_sheet(grid) for grid in grids]
