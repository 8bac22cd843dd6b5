"""Reading the results in a file: choosing the sheets that hold them, and reading each."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from kclib.read.faults import listed, quoted
from kclib.read.files.any_format import candidate_grids, grids_of, only_grid
from kclib.read.files.cells import Grid, cell, fold
from kclib.read.files.opening import File
from kclib.read.table.context import Context
from kclib.read.table.database_sheets import (
    database_sheets,
    is_database_sheet,
    without_side_columns,
)
from kclib.read.table.from_grid import read_sheet
from kclib.read.table.joining import joined_table
from kclib.read.table.layout.heading_rows import find_header, has_header, has_uncertainty
from kclib.read.table.results.all_rows import Table
from kclib.read.table.sheet_names import ResultSheet, named_sheet, result_sheets
from kclib.read.table.transposing import transposed
from kclib.read.table.words import names_a_version
from kclib.study import Source

# A sheet with one of these words in its name does not hold the results.
_OTHER_CONTENT = re.compile("budget|participants|homogeneity|stability|bottles", re.IGNORECASE)
_IF_SHEETS_ARE_MEASURANDS = (
    "If each sheet is for another measurand, name each sheet after its measurand, "
    "and list the sheets in study.toml with sheet = […]."
)


def read_results(file: File, context: Context, sheet: str | Sequence[str] | None = None) -> Table:
    """Read the table of results in a file.

    Parameters
    ----------
    file
        The opened file.
    context
        What study.toml says about the table.
    sheet
        The name of the sheet with the results, or the names of several sheets. Without it, the
        sheets with results are searched for.

    Returns
    -------
    Table
        The results of all these sheets, with the decisions and warnings of reading them.
    """
    grids = [without_side_columns(grid) for grid in grids_of(file)]
    names = [sheet] if isinstance(sheet, str) else sheet
    if not names:
        return _search_and_read(file, grids, context)
    named = [only_grid(candidate_grids(file, grids, name, has_header)) for name in names]
    return _as_one_table(named, _read_sheets(result_sheets(named), context))


def without_sheets_in_use(warnings: Iterable[str], files: Iterable[Source]) -> tuple[str, ...]:
    """The warnings, except that a sheet was not read where the study uses it for something else."""
    untrue_starts = []
    for file in files:
        # The first decision about a workbook has the sheets that were read, in quotation marks.
        first_decision = file.decisions[0] if file.decisions else ""
        for quoted_name in re.findall('"[^"]*"', first_decision):
            untrue_starts.append(_sheet_was_not_read(file.name, quoted_name))
    return tuple(warning for warning in warnings if not warning.startswith(tuple(untrue_starts)))


def _sheet_was_not_read(file_name: str, quoted_sheet_name: str) -> str:
    return f"{file_name}: the sheet {quoted_sheet_name} may hold results, but was not read."


def _read_sheets(sheets: list[ResultSheet], context: Context) -> list[Table]:
    """Read the sheets in turn. Each spells its measurands as the earlier sheets do."""
    tables = []
    for sheet in sheets:
        table = read_sheet(sheet, context)
        tables.append(table)
        measurands = [measurand for measurand in table.units if measurand]
        context = replace(context, known_measurands=(*context.known_measurands, *measurands))
    return tables


def _as_one_table(grids: list[Grid], tables: list[Table]) -> Table:
    return tables[0] if len(tables) == 1 else joined_table(grids, tables)


def _search_and_read(file: File, grids: list[Grid], context: Context) -> Table:
    sheets = _sheets_with_results(candidate_grids(file, grids, None, has_header), context)
    tables = _read_sheets(sheets, context)
    used = [sheet.grid for sheet in sheets]

    sheets_per_lab: Counter[str] = Counter()
    for table in tables:
        sheets_per_lab.update({fold(result.lab) for result in table.results})
    if max(sheets_per_lab.values()) == 1:
        # Sheets without a laboratory in common may be parts of one table, so the user must choose.
        only_grid(used, _IF_SHEETS_ARE_MEASURANDS)

    table = _as_one_table(used, tables)
    unused = [grid for grid in grids if grid.rows and grid not in used]
    if unused and not used[0].in_word and not is_database_sheet(used[0]):
        _report_unused_sheets(table, unused, labs=set(sheets_per_lab))
    return table


def _sheets_with_results(grids: list[Grid], context: Context) -> list[ResultSheet]:
    """Choose among the grids that look like tables."""
    if len(grids) == 1 or grids[0].in_word:
        return [ResultSheet(only_grid(grids))]
    if any(is_database_sheet(grid) for grid in grids):
        return database_sheets(grids, context)

    candidates = [
        grid
        for grid in grids
        if _has_columns_of_results(grid) or _has_columns_of_results(transposed(grid))
    ]
    without_other_content = [grid for grid in candidates if not _OTHER_CONTENT.search(grid.sheet)]
    candidates = without_other_content or candidates

    named = [named_sheet(grid) for grid in candidates]
    measurands_or_levels = [sheet for sheet in named if not names_a_version(sheet.measurand)]
    if len(measurands_or_levels) > 1:
        return measurands_or_levels
    return [ResultSheet(only_grid(candidates or grids, _IF_SHEETS_ARE_MEASURANDS))]


def _has_columns_of_results(grid: Grid) -> bool:
    return has_uncertainty(grid) and _has_lab_column(grid)


def _has_lab_column(grid: Grid) -> bool:
    """Whether a heading names the laboratories, or the first column has no heading."""
    header = find_header(grid)
    used_columns = []
    for column in header.columns:
        if column.text or any(cell(cells, column.index) for _, cells in header.body):
            used_columns.append(column)
    return not used_columns[0].text or any(column.role == "lab" for column in used_columns)


def _report_unused_sheets(table: Table, unused: list[Grid], labs: set[str]) -> None:
    """List the other sheets in the provenance, and warn of those that may hold results."""
    noun = "sheets" if len(unused) > 1 else "sheet"
    names = listed(quoted(grid.sheet) for grid in unused)
    table.decisions.append(f"No results were read from the {noun} {names}.")

    warnings = []
    for grid in unused:
        if _may_hold_results(grid, labs):
            warnings.append(
                f"{_sheet_was_not_read(table.file.name, quoted(grid.sheet))} kclib reads a sheet "
                'if it has the columns "lab" and "u" or "U", and is named after a measurand or a '
                "level. To choose the sheets yourself, list them in study.toml with sheet = […]."
            )
    table.warnings = [*warnings, *table.warnings]


def _may_hold_results(grid: Grid, labs: set[str]) -> bool:
    """`labs` are the folded names of the laboratories on the sheets that were read."""
    if grid.hidden or not has_header(grid) or _OTHER_CONTENT.search(grid.sheet):
        return False
    if _has_lab_column(grid):
        return True
    return any(fold(text) in labs for _, cells in grid.rows for text in cells)
