"""Reading a file of any format as grids, and choosing the grid that is wanted."""

from collections.abc import Callable

from kclib.errors import InputError, suggestion
from kclib.read.faults import listed, quoted, shortened
from kclib.read.files.cells import Grid, fold
from kclib.read.files.delimited import read_delimited
from kclib.read.files.encoding import decode
from kclib.read.files.nicob import read_nicob
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

# The first bytes of a zip archive (xlsx, ods, docx), and of an OLE container (xls, doc).
_OFFICE_SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def grids_of(file: File) -> list[Grid]:
    """The one table of a text file, every sheet of a workbook, or every table of a Word file."""
    if file.data.startswith(_OFFICE_SIGNATURES):
        return _office_grids(file)
    text, decisions = decode(file)
    if file.name.lower().endswith(".ncb") or text.lstrip().startswith("NICOB version"):
        return [read_nicob(file, text, decisions)]
    return [read_delimited(file, text, decisions)]


def _office_grids(file: File) -> list[Grid]:
    # The readers are imported here, because they are slow to import and most tables are text.
    try:
        from kclib.read.files.office import read_office
    except Exception as error:
        # Whatever keeps a library from loading, the user's file is not at fault.
        cause = shortened(repr(error), 200)
        raise InputError(
            f"{file.path}: a library that reads this kind of file does not load ({cause}). "
            "The fault is in the installation of kclib, not in your file. "
            "Install kclib again, or save the table as CSV."
        ) from None
    return read_office(file)


def has_numbers(grid: Grid) -> bool:
    """Whether any cell of the grid looks like a number."""
    return any(is_number(text) for _, cells in grid.rows for text in cells)


def grid_of(
    file: File, sheet: str | None = None, fits: Callable[[Grid], bool] = has_numbers
) -> Grid:
    """The one table that is wanted from a file.

    Parameters
    ----------
    file
        The opened file.
    sheet
        The name of a worksheet, or the label of a table in Word.
    fits
        Where no sheet is named, this tells whether a sheet could be the wanted table.

    Returns
    -------
    Grid
        The named sheet, or else the only sheet that fits. If several fit, the file is refused.
    """
    return only_grid(candidate_grids(file, grids_of(file), sheet, fits))


def candidate_grids(
    file: File, grids: list[Grid], sheet: str | None, fits: Callable[[Grid], bool]
) -> list[Grid]:
    """The grids that could be the wanted table. The parameters are those of `grid_of`."""
    is_word_file = any(grid.in_word for grid in grids)
    noun = "table" if is_word_file else "sheet"
    has_sheets = any(grid.sheet for grid in grids)

    if sheet is None:
        candidates = _fitting_grids(grids, fits)
    elif not has_sheets:
        raise InputError(
            f"{file.path}: this file is not a workbook, so it has no sheet {quoted(sheet)}. "
            "Do not name a sheet for this file."
        )
    else:
        candidates = _grids_named(sheet, grids)
        if not candidates:
            hint = suggestion(sheet, [grid.sheet for grid in grids])
            raise InputError(f"{file.path}: there is no {noun} {quoted(sheet)}. {hint}")

    remedy = "Check that the table was saved."
    if not candidates:
        subject = f"every visible {noun}" if has_sheets else "the file"
        raise InputError(f"{file.path}: {subject} is empty. {remedy}")
    if not candidates[0].rows:
        subject = f"the {noun}" if has_sheets else "the file"
        raise InputError(f"{candidates[0].place}: {subject} is empty. {remedy}")
    return candidates


def _fitting_grids(grids: list[Grid], fits: Callable[[Grid], bool]) -> list[Grid]:
    """The visible grids that fit. If none fits, the nearest, so that its faults can be listed."""
    visible = [grid for grid in grids if grid.rows and not grid.hidden]
    fitting = [grid for grid in visible if fits(grid)]
    if fitting:
        return fitting
    with_numbers = [grid for grid in visible if has_numbers(grid)]
    return with_numbers or visible


def _grids_named(name: str, grids: list[Grid]) -> list[Grid]:
    """The grids with this name. An exact match is preferred, and in Word "3" means "Table 3"."""
    exact = [grid for grid in grids if grid.sheet == name]
    in_any_case = [grid for grid in grids if fold(grid.sheet) == fold(name)]
    label = fold(f"Table {name}")
    by_number = [grid for grid in grids if grid.in_word and fold(grid.sheet) == label]
    return exact or in_any_case or by_number


def only_grid(grids: list[Grid], remedy: str = "Or save that table in a separate file.") -> Grid:
    """The single grid of the list. If there are several, the user is asked to choose."""
    if len(grids) > 1:
        noun = "tables" if grids[0].in_word else "sheets"
        names = listed(quoted(grid.sheet) for grid in grids)
        raise InputError(
            f"{grids[0].file.path}: kclib cannot tell which of the {noun} {names} to read. "
            f'Choose one with sheet = "…" in study.toml, or with --sheet. {remedy}'
        )
    return grids[0]
