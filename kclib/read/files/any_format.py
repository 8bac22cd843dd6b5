"""Any table file as a grid of text cells."""

from collections.abc import Callable
from dataclasses import replace

from kclib.errors import InputError, suggestion
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import Grid, fold
from kclib.read.files.delimited import read_delimited
from kclib.read.files.encoding import decode
from kclib.read.files.nicob import is_nicob, read_nicob
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

_OFFICE_MARKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def has_numbers(grid: Grid) -> bool:
    return any(is_number(text) for _, cells in grid.rows for text in cells)


def grid_of(file: File, sheet: str | None = None, fits: Callable[[Grid], bool] = has_numbers) -> Grid:
    """The file's table: in a workbook or Word file, the named one or else the only one that `fits`."""
    return only(grids_of(file, sheet, fits))


def grids_of(file: File, sheet: str | None = None, fits: Callable[[Grid], bool] = has_numbers) -> list[Grid]:
    """The named sheet, or else every visible one that `fits`. If none does, those that come nearest."""
    if file.data.startswith(_OFFICE_MARKS):
        grids = _sheets(file, sheet, fits)
    elif sheet is not None:
        raise InputError(f"{file.path}: this is not a workbook, so it has no sheet {quoted(sheet)}. Name none.")
    else:
        text, decisions = decode(file)
        grids = [(read_nicob if is_nicob(file, text) else read_delimited)(file, text, decisions)]
    if not grids[0].rows:
        raise InputError(f"{grids[0].place}: it is empty. Check that the table was saved.")
    return grids


def only(grids: list[Grid]) -> Grid:
    """The one grid, where several would leave the choice to the analyst."""
    if len(grids) > 1:
        kind = "tables" if grids[0].in_word else "sheets"
        raise InputError(
            f"{grids[0].file.path}: the table could be any of the {kind} {listed(quoted(g.sheet) for g in grids)}. "
            'Name one with sheet = "…" in study.toml or with --sheet, or save it as a file of its own.'
        )
    return grids[0]


def _sheets(file: File, sheet: str | None, fits: Callable[[Grid], bool]) -> list[Grid]:
    from kclib.read.files.office import read_office  # slow to import, and most tables are text

    grids, hidden = read_office(file)
    in_word = any(grid.in_word for grid in grids)
    kind = "table" if in_word else "sheet"
    if sheet is not None:
        chosen = [g for g in grids if g.sheet == sheet] or [g for g in grids if fold(g.sheet) == fold(sheet)]
        chosen = chosen or [g for g in grids if g.in_word and fold(g.sheet) == fold(f"Table {sheet}")]
        if not chosen:
            hint = suggestion(sheet, [grid.sheet for grid in grids])
            raise InputError(f"{file.path}: there is no {kind} {quoted(sheet)}. {hint}")
        chosen = [only(chosen)]
    else:
        filled = [grid for grid in grids if grid.rows and grid.sheet not in hidden]
        chosen = list(filter(fits, filled)) or list(filter(has_numbers, filled)) or filled
        if not chosen:
            raise InputError(f"{file.path}: every visible {kind} is empty. Check that the table was saved.")
    decision = "{} of the document was read." if in_word else "Sheet {} was read."
    return [replace(grid, decisions=(decision.format(quoted(grid.sheet)), *grid.decisions)) for grid in chosen]
