"""Any table file as grids of text cells, and the choice among them."""

from collections.abc import Callable

from kclib.errors import InputError, suggestion
from kclib.read.faults import listed, quoted, shortened
from kclib.read.files.cells import Grid, fold
from kclib.read.files.delimited import read_delimited
from kclib.read.files.encoding import decode
from kclib.read.files.nicob import read_nicob
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File


def grids_of(file: File) -> list[Grid]:
    """The table of a text file, or every sheet of a workbook, or every table of a Word file."""
    if not file.data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        text, decisions = decode(file)
        is_nicob = file.name.lower().endswith(".ncb") or text.lstrip().startswith("NICOB version")
        return [(read_nicob if is_nicob else read_delimited)(file, text, decisions)]
    try:
        from kclib.read.files.office import read_office  # slow to import, and most tables are text
    except (
        Exception
    ) as error:  # a library that does not load, for whatever reason, is no fault of the file
        raise InputError(
            f"{file.path}: a library that reads this kind of file does not load ({shortened(repr(error), 200)}). "
            "The fault is in the installation: install kclib again, or save the table as CSV."
        ) from None
    return read_office(file)


def has_numbers(grid: Grid) -> bool:
    return any(is_number(text) for _, cells in grid.rows for text in cells)


def grid_of(
    file: File, sheet: str | None = None, fits: Callable[[Grid], bool] = has_numbers
) -> Grid:
    """The file's table: in a workbook or Word file, the named one or else the only one that `fits`."""
    return only(chosen(file, grids_of(file), sheet, fits))


def chosen(
    file: File, grids: list[Grid], sheet: str | None, fits: Callable[[Grid], bool]
) -> list[Grid]:
    """The named sheet, or else every visible one that `fits`. If none does, those that come nearest."""
    kind = "table" if any(grid.in_word for grid in grids) else "sheet"
    if sheet is None:
        filled = [grid for grid in grids if grid.rows and not grid.hidden]
        found = list(filter(fits, filled)) or list(filter(has_numbers, filled)) or filled
    elif not any(grid.sheet for grid in grids):
        raise InputError(
            f"{file.path}: this is not a workbook, so it has no sheet {quoted(sheet)}. Name none."
        )
    else:
        found = [g for g in grids if g.sheet == sheet] or [
            g for g in grids if fold(g.sheet) == fold(sheet)
        ]
        found = found or [g for g in grids if g.in_word and fold(g.sheet) == fold(f"Table {sheet}")]
        if not found:
            hint = suggestion(sheet, [grid.sheet for grid in grids])
            raise InputError(f"{file.path}: there is no {kind} {quoted(sheet)}. {hint}")
    if not found or not found[0].rows:
        what = f"every visible {kind}" if not found and any(grid.sheet for grid in grids) else "it"
        raise InputError(
            f"{found[0].place if found else file.path}: {what} is empty. Check that the table was saved."
        )
    return found


def only(grids: list[Grid], remedy: str = "Or save it as a file of its own.") -> Grid:
    """The one grid, where several would leave the choice to the analyst."""
    if len(grids) > 1:
        kind = "tables" if grids[0].in_word else "sheets"
        raise InputError(
            f"{grids[0].file.path}: the table could be any of the {kind} {listed(quoted(g.sheet) for g in grids)}. "
            f'Name one with sheet = "…" in study.toml or with --sheet. {remedy}'
        )
    return grids[0]
