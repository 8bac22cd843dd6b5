"""The steps that give each column of a table its role.

A heading alone gives a first role: see `heading`. The steps then run in the order of `_STEPS`. Each
may change a role, in the light of the other columns, the cells and study.toml.
"""

from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import Faults
from kclib.read.files.cells import Grid, cell
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Layout, no_results_error, with_role
from kclib.read.table.layout.column_report import report_columns
from kclib.read.table.layout.everyday_headings import add_everyday_columns
from kclib.read.table.layout.heading import NAMES, Column, key, level_name
from kclib.read.table.layout.heading_rows import find_header
from kclib.read.table.layout.making_blocks import make_blocks
from kclib.read.table.layout.measurand_groups import with_measurands
from kclib.read.table.layout.own_references import as_reference, find_own_references
from kclib.read.table.layout.published_d import (
    holds_differences,
    set_aside_uncertainty_of_d,
    take_published_d_as_value,
)
from kclib.read.table.layout.result_rows import select_rows
from kclib.read.table.words import is_flag

# The content of a column is judged from this many rows.
_SAMPLE_ROWS = 200


def lay_out(grid: Grid, context: Context) -> Layout:
    """Decide what each row and each column of a grid holds.

    Parameters
    ----------
    grid
        The cells of the table.
    context
        What study.toml says about the table.

    Returns
    -------
    Layout
        The blocks of columns and the rows of results. A grid that is not a table of results is
        refused with an InputError.
    """
    header = find_header(grid)
    if not header.body:
        raise InputError(no_results_error(grid))

    columns = []
    for column in header.columns:
        texts = [cell(cells, column.index) for _, cells in header.body[:_SAMPLE_ROWS]]
        filled = tuple(text for text in texts if text)
        if column.text or filled:
            columns.append(replace(column, cells=filled, axes=grid.axes))
    layout = Layout(grid, header, context, columns)

    faults = Faults()
    with faults.at(grid.place):
        for step in _STEPS:
            step(layout)
    faults.check()
    return layout


def _recognise_potassium(layout: Layout) -> None:
    """A column K with cells such as 4.89(7) holds results for potassium, and no coverage factor."""
    for column in layout.columns:
        if column.name == "K" and any(holds_uncertainty(text) for text in column.cells):
            layout.assign("", [column])


def _find_level_column(layout: Layout) -> None:
    """The heading of the levels may be their quantity, such as the temperature."""
    context = layout.context
    with_name_from_study = []
    with_usual_name = []
    for column in layout.columns:
        if context.level and key(context.level) in (column.name_key, key(column.text)):
            with_name_from_study.append(column)
        quantity = level_name(column)
        if quantity and (not context.in_study or quantity == context.level.lower()):
            with_usual_name.append(column)
    headed_level = [column for column in layout.columns if column.role == "level"]

    found = with_name_from_study or headed_level or with_usual_name
    layout.assign("level", [column for column in found if column.role in ("", "aside")])


def _choose_lab_column(layout: Layout) -> None:
    """Take the column with the plainest heading, or else a first column of words without any."""
    candidates = [column for column in layout.columns if column.role == "lab"]
    first = layout.columns[0]
    if candidates:
        preferred_order = NAMES["lab"].split()
        best = min((column.name_key for column in candidates), key=preferred_order.index)
        layout.assign("aside", [column for column in candidates if column.name_key != best])
    elif not first.text and not first.is_numeric:
        layout.assign("lab", [first])


def _drop_empty_level_column(layout: Layout) -> None:
    """An entry form has a column for the level, which stays empty in a study without levels."""
    if not layout.context.level:
        layout.columns = [
            column for column in layout.columns if column.role != "level" or column.cells
        ]


def _set_aside_references_and_codes(layout: Layout) -> None:
    """Where only measured values are wanted, keep other numbers from being taken for them.

    These are reference values, and the numbers of cylinders beside a column d.
    """
    if not layout.context.only_values:
        return
    unknown = [column for column in layout.columns if not column.role]
    if not holds_differences(layout.columns, layout.context):
        unknown = [column for column in unknown if as_reference(column).role]

    arguments = {key(column.argument) for column in layout.columns if column.argument}
    if any(column.name_key in arguments for column in unknown):
        # This only ends the attempt to read plain values. The user is not shown this message.
        raise InputError("an uncertainty is not that of the value")
    layout.assign("aside", unknown)


def _find_values_and_make_blocks(layout: Layout) -> None:
    """The headings are searched for measurands only if the table cannot be read without."""
    columns = _with_value_column(layout.columns, layout.context)
    try:
        layout.blocks = make_blocks(columns, layout)
    except InputError:
        columns = with_measurands(layout.columns)
        if not columns:
            raise
        layout.blocks = make_blocks(columns, layout)
    layout.columns = columns


def _with_value_column(columns: list[Column], context: Context) -> list[Column]:
    """The columns, with the role "value" for those that hold the values."""
    headed_as_values = [column for column in columns if column.role == "value"]
    if any(column.name_key == "value" for column in headed_as_values):
        # Beside the heading "value" itself, a heading such as "mean" is for something else.
        others = [column for column in headed_as_values if column.name_key != "value"]
        return with_role(columns, "aside", others)

    # The quantity is named by study.toml, or by a heading such as U(pH).
    quantities = [*context.value_names, *(column.argument for column in columns)]
    quantity_keys = {key(quantity) for quantity in quantities} - {""}
    values = [
        column
        for column in columns
        if column.role in ("", "aside") and column.name_key in quantity_keys
    ]
    if not values and not headed_as_values:
        values = _only_possible_values(columns)
    return with_role(columns, "value", values)


def _only_possible_values(columns: list[Column]) -> list[Column]:
    """The columns with unknown headings that must be the values, since no others could be."""
    unknown = [column for column in columns if not column.role and (column.text or column.level)]
    numeric = [column for column in unknown if column.is_numeric]
    with_level = [column for column in numeric if column.level]
    if with_level:
        return with_level
    if len(numeric) > 1:
        numeric = [column for column in numeric if not _has_only_ones_and_zeros(column)]
    return numeric if len(numeric) == 1 else []


def _has_only_ones_and_zeros(column: Column) -> bool:
    return all(is_flag(text) for text in column.cells if is_number(text))


_STEPS = (
    _recognise_potassium,
    _find_level_column,
    _choose_lab_column,
    _drop_empty_level_column,
    take_published_d_as_value,
    set_aside_uncertainty_of_d,
    find_own_references,
    _set_aside_references_and_codes,
    _find_values_and_make_blocks,
    # The rows are selected here, so that the next step does not judge a column by a footnote.
    select_rows,
    add_everyday_columns,
    report_columns,
)
