"""Reading an annex: an additional table, whose cells are kept as they are shown."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import ALL_DIGITS, Grid, Spanned, as_shown, cell
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import open_inside
from kclib.read.table.any_table import check_cells, has_groups
from kclib.study import Annex, Source


def read_annex(
    folder: Path, file: str, title: str = "", note: str = "", sheet: str | None = None
) -> tuple[Annex, Source]:
    """The table in a file of the study, without its empty columns, and the file's provenance."""
    grid = grid_of(open_inside(folder, file), sheet, fits=lambda _: True)
    _, first_row = grid.rows[0]
    check_cells(grid, grid.rows, len(first_row))
    filled = _filled_columns(grid)
    rows = [tuple(cell(cells, index) for index in filled) for cells in _rows_as_shown(grid)]
    annex = Annex(
        title=title or PurePosixPath(grid.file.name).stem,
        head=rows[0],
        rows=tuple(rows[1:]),
        note=" ".join(filter(None, [note, *grid.footnotes])),
    )
    return annex, grid.file.source(_decisions(grid))


def _filled_columns(grid: Grid) -> list[int]:
    """The indices of the columns that are not empty."""
    filled: set[int] = set()
    for _, cells in grid.rows:
        filled.update(index for index, text in enumerate(cells) if text)
    return sorted(filled)


def _decisions(grid: Grid) -> list[str]:
    """The sentences for the provenance. They include the notices that affect a printed table."""
    decisions = [decision for decision in grid.decisions if decision != ALL_DIGITS]
    notices = tuple(notice for notice in grid.notices if notice.in_print)
    for warning in replace(grid, notices=notices).warnings():
        decisions.append("In " + warning.removeprefix(f"{grid.file.name}, "))
    return decisions


def _rows_as_shown(grid: Grid) -> list[list[str]]:
    """The texts of the cells. A cell that is merged across columns is given once.

    The exception is a merged heading above a second row of headings: the two rows are joined.
    """
    rows = [cells for _, cells in grid.rows]
    if len(rows) > 2 and has_groups(rows[0], rows[1]) and not any(map(is_number, rows[1])):
        pairs = zip(rows[0], rows[1], strict=True)
        rows[:2] = [[_joined_heading(upper, lower) for upper, lower in pairs]]
    return [
        ["" if isinstance(text, Spanned) else as_shown(text) for text in cells] for cells in rows
    ]


def _joined_heading(upper: str, lower: str) -> str:
    parts = dict.fromkeys([as_shown(upper), as_shown(lower)])
    return ", ".join(filter(None, parts))
