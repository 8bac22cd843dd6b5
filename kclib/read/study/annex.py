"""A further table, kept as it is shown."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from kclib.read.faults import Faults
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import ALL_DIGITS, Grid, Spanned, Unread, Unusable, as_shown, cell, column_letter
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import open_inside
from kclib.study import Annex, Source


def read_annex(
    folder: Path, file: str, title: str = "", note: str = "", sheet: str | None = None
) -> tuple[Annex, Source]:
    grid = grid_of(open_inside(folder, file), sheet, fits=lambda _: True)
    faults = Faults()
    width = len(grid.rows[0][1])
    for number, cells in grid.rows:
        if any(cells[width:]):
            faults.add(
                f"{grid.place}, row {number}",
                f"it has more cells than the {width} of the first row, which must be the headings. "
                "Put quotation marks around a cell that contains the separator.",
            )
        for index, text in enumerate(cells):
            if isinstance(text, Unusable) and not isinstance(text, Unread):
                faults.add(f"{grid.place}, row {number}, column {column_letter(index)}", text.fault)
    faults.check()
    filled = sorted({index for _, cells in grid.rows for index, text in enumerate(cells) if text})
    head, *rows = (tuple(cell(cells, index) for index in filled) for cells in _as_shown(grid))
    concealed = replace(grid, notices=tuple(notice for notice in grid.notices if notice.in_print))
    decisions = [decision for decision in grid.decisions if decision != ALL_DIGITS]
    decisions += [f"In {warning.removeprefix(f'{grid.file.name}, ')}" for warning in concealed.warnings()]
    note = " ".join(filter(None, [note, *grid.footnotes]))
    return Annex(title or PurePosixPath(grid.file.name).stem, head, tuple(rows), note), grid.file.source(decisions)


def _as_shown(grid: Grid) -> list[list[str]]:
    """A cell that is merged sideways is given once, unless it heads the headings of the second row."""
    rows = [list(map(as_shown, cells)) for _, cells in grid.rows]
    heads = 2 if len(rows) > 2 and _are_headings(grid.rows[0][1], grid.rows[1][1]) else 0
    for row, (_, cells) in zip(rows[heads:], grid.rows[heads:], strict=True):
        row[:] = ["" if isinstance(text, Spanned) else shown for shown, text in zip(row, cells, strict=True)]
    if heads:
        rows[:2] = [[", ".join(dict.fromkeys(filter(None, pair))) for pair in zip(*rows[:2], strict=True)]]
    return rows


def _are_headings(first: list[str], second: list[str]) -> bool:
    """Whether the first row has groups, and the second has words under them and nothing of its own elsewhere."""
    copies = {index for index, text in enumerate(first) if isinstance(text, Spanned)}
    grouped = copies | {index - 1 for index in copies}
    if not grouped or any(map(is_number, second)):
        return False
    pairs = enumerate(zip(first, second, strict=True))
    return all(index in grouped or not above or below in ("", above) for index, (above, below) in pairs)
