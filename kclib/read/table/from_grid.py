"""Reading one grid as results, with the laboratories down its side or across its top."""

from contextlib import suppress
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.own_references import share_their_reference
from kclib.read.table.layout.published_d import are_far_from_zero
from kclib.read.table.layout.roles import lay_out
from kclib.read.table.plausibility.slips import table_slips
from kclib.read.table.plausibility.who_counts import counting_warnings
from kclib.read.table.results.all_rows import Table, read_rows
from kclib.read.table.sheet_names import ResultSheet
from kclib.read.table.transposing import has_headings_of_figures, titles_and_footnotes, transposed
from kclib.study import COUNTED


def read_sheet(sheet: ResultSheet, context: Context) -> Table:
    """The results on one sheet, with the decisions and warnings of reading them."""
    if context.in_study or sheet.is_one_of_several:
        return _read_upright_or_transposed(sheet, context)
    return _read_without_study(sheet, context)


def _read_without_study(sheet: ResultSheet, context: Context) -> Table:
    """Read a table that has no study.toml.

    Only its headings can say that it holds reference values or degrees of equivalence. If its cells
    do not agree with that, and it can be read as plain measured values, it is read in that way.
    """
    only_values = Context(only_values=True)
    try:
        table = _read_upright_or_transposed(sheet, context)
    except InputError as error:
        try:
            table = _read_upright_or_transposed(sheet, only_values)
        except InputError:
            raise error from None
        file = sheet.grid.file
        first_fault = str(error).splitlines()[0]
        table.warnings.append(first_fault.replace(file.path, file.name))
        return table

    if _cells_contradict_headings(table):
        with suppress(InputError):
            return _read_upright_or_transposed(sheet, only_values)
    return table


def _cells_contradict_headings(table: Table) -> bool:
    if table.estimator == "published":
        return are_far_from_zero(table.results)
    if table.estimator == "assigned":
        return share_their_reference(table.results)
    return False


def _read_upright_or_transposed(sheet: ResultSheet, context: Context) -> Table:
    """A table is transposed only if its headings cannot be understood as it stands."""
    try:
        layout = lay_out(sheet.grid, context)
    except InputError:
        if not has_headings_of_figures(transposed(sheet.grid)):
            raise
    else:
        return _read_layout(layout, sheet)
    return _read_transposed(sheet, context)


def _read_transposed(sheet: ResultSheet, context: Context) -> Table:
    decision = "The table is transposed: each laboratory has a column."
    grid = replace(transposed(sheet.grid), decisions=(*sheet.grid.decisions, decision))
    layout = lay_out(grid, context)
    layout.remarks += titles_and_footnotes(sheet.grid)
    table = _read_layout(layout, sheet)
    table.warnings += sheet.grid.warnings()
    return table


def _read_layout(layout: Layout, sheet: ResultSheet) -> Table:
    """Read the rows, and gather the decisions and warnings of every step."""
    _apply_name_of_sheet(layout, sheet)
    table = read_rows(layout)
    decisions = [
        *layout.grid.decisions,
        *layout.header.decisions,
        *layout.decisions,
        *table.decisions,
    ]
    return replace(table, decisions=decisions, warnings=_all_warnings(layout, table, sheet))


def _apply_name_of_sheet(layout: Layout, sheet: ResultSheet) -> None:
    """Use the measurand and the level in the sheet's name, where the columns give none."""
    for block in layout.blocks:
        value = block.value
        if not value.measurand and "measurand" not in block.columns:
            value = replace(value, measurand=sheet.measurand)
        if not value.level and "level" not in block.columns:
            value = replace(value, level=sheet.level, level_unit=sheet.level_unit)
        block.columns["value"] = value


def _all_warnings(layout: Layout, table: Table, sheet: ResultSheet) -> list[str]:
    """The warnings about the formatting, the layout and the results. Each names the file."""
    grid = layout.grid
    table_name = grid.file.name
    if sheet.is_one_of_several:
        table_name += f', sheet "{grid.sheet}"'

    counted_rows = {number for number, result in table.found if result.status in COUNTED}
    all_rows = {number for number, _ in (*layout.header.above, *layout.header.body)}
    warnings = grid.warnings(
        unused_rows=all_rows - counted_rows,
        unused_columns={column.index for column in layout.ignored},
    )
    for text in (*layout.warnings, *table.warnings, *counting_warnings(table.found, layout)):
        # A row continues the name of the place, as in "results.csv, row 7: …".
        punctuation = "," if text.startswith(grid.axes.row) else ":"
        warnings.append(f"{table_name}{punctuation} {text}")
    is_published = layout.estimator == "published"
    warnings += table_slips(table_name, table.found, is_published, grid.axes)
    return list(dict.fromkeys(warnings))
