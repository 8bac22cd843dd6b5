"""A further table, kept as it is shown."""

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
    grid = grid_of(open_inside(folder, file), sheet, fits=lambda _: True)
    check_cells(grid, grid.rows, len(grid.rows[0][1]))
    filled = sorted({index for _, cells in grid.rows for index, text in enumerate(cells) if text})
    head, *rows = (tuple(cell(cells, index) for index in filled) for cells in _as_shown(grid))
    concealed = replace(grid, notices=tuple(notice for notice in grid.notices if notice.in_print))
    decisions = [decision for decision in grid.decisions if decision != ALL_DIGITS]
    decisions += [
        f"In {warning.removeprefix(f'{grid.file.name}, ')}" for warning in concealed.warnings()
    ]
    note = " ".join(filter(None, [note, *grid.footnotes]))
    return Annex(
        title or PurePosixPath(grid.file.name).stem, head, tuple(rows), note
    ), grid.file.source(decisions)


def _as_shown(grid: Grid) -> list[list[str]]:
    """A cell that is merged sideways is given once, unless it heads the headings of the second row."""
    rows = [cells for _, cells in grid.rows]
    if len(rows) > 2 and has_groups(*rows[:2]) and not any(map(is_number, rows[1])):
        pairs = (map(as_shown, pair) for pair in zip(*rows[:2], strict=True))
        rows[:2] = [[", ".join(dict.fromkeys(filter(None, pair))) for pair in pairs]]
    return [
        ["" if isinstance(text, Spanned) else as_shown(text) for text in cells] for cells in rows
    ]
