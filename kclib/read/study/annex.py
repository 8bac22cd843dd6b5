"""A further table, kept as it was typed."""

from pathlib import Path, PurePosixPath

from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import UNUSABLE, Unusable, cell, column_letter
from kclib.read.files.grids import grid_of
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
            if isinstance(text, Unusable):
                faults.add(f"{grid.place}, row {number}, column {column_letter(index)}", f"{quoted(text)} {UNUSABLE}")
    faults.check()
    filled = sorted({index for _, cells in grid.rows for index, text in enumerate(cells) if text})
    head, *rows = (tuple(str(cell(cells, index)) for index in filled) for _, cells in grid.rows)
    return Annex(title or PurePosixPath(grid.file.name).stem, head, tuple(rows), note), grid.source
