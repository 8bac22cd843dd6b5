"""The rules that give each column its role.

A heading alone gives a first role, in `heading`. The rules then run in the order of `RULES`, and each may change what
the earlier ones gave, in the light of the other columns, the cells and study.toml.
"""

import difflib
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import Faults, listed
from kclib.read.files.cells import Grid, cell
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import IF_PUBLISHED, NO_RESULTS, Layout, blocks_of, decision
from kclib.read.table.layout.everyday_headings import everyday_headings_count_if_their_cells_agree, unheeded
from kclib.read.table.layout.heading import NAMES, Column, is_difference, key, label, level_name
from kclib.read.table.layout.heading_rows import find_header
from kclib.read.table.layout.measurand_groups import with_measurands
from kclib.read.table.layout.own_references import as_reference, each_result_may_have_its_own_reference
from kclib.read.table.layout.published_d import a_published_d_is_the_value, holds_differences, u_of_d_is_not_u_of_x
from kclib.read.table.layout.result_rows import select_rows
from kclib.read.table.words import is_flag

_OPTIONAL = ("status", "include", "exclude", "corrected", "measured_at", "dof", "nominated", "measurand")


def k_over_results_is_potassium(layout: Layout) -> None:
    layout.assign("", (c for c in layout.columns if c.name == "K" and any(map(holds_uncertainty, c.cells))))


def the_level_is_headed_by_its_quantity(layout: Layout) -> None:
    columns, context = layout.columns, layout.context
    named = [c for c in columns if context.level and key(context.level) in (key(c.name), key(c.text))]
    named = named or [c for c in columns if c.role == "level"]
    usual = [c for c in columns if level_name(c) and (not context.in_study or level_name(c) == context.level.lower())]
    layout.assign("level", (c for c in named or usual if c.role in ("", "aside")))


def one_column_names_the_laboratories(layout: Layout) -> None:
    """The one with the plainest heading, or else a first column of words without any."""
    labs, first = [c for c in layout.columns if c.role == "lab"], layout.columns[0]
    if labs:
        best = min((key(column.name) for column in labs), key=NAMES["lab"].split().index)
        layout.assign("aside", (column for column in labs if key(column.name) != best))
    elif not first.text and not first.is_numeric:
        layout.assign("lab", [first])


def an_empty_level_is_dropped(layout: Layout) -> None:
    """An entry form has a column for the level, which stays empty where there are none."""
    layout.columns = [c for c in layout.columns if c.role != "level" or c.cells or layout.context.level]


def a_reference_or_a_code_is_no_value(layout: Layout) -> None:
    """Where only measured values are wanted, neither a reference nor the number of a cylinder beside d is one."""
    if layout.context.only_values:
        has_differences = holds_differences(layout.columns, layout.context)
        rivals = [c for c in layout.columns if not c.role and (has_differences or as_reference(c).role)]
        if any(key(c.argument) == key(rival.name) for c in layout.columns if c.argument for rival in rivals):
            raise InputError("an uncertainty is not that of the value")
        layout.assign("aside", rivals)


def a_value_is_headed_by_its_quantity_or_its_measurand(layout: Layout) -> None:
    """Headings are searched for measurands only if the table cannot be read without. This rule makes the blocks."""
    columns = _with_value(layout.columns, layout.context)
    try:
        layout.blocks = blocks_of(columns, layout.header)
    except InputError:
        columns = with_measurands(layout.columns)
        if not columns:
            raise
        layout.blocks = blocks_of(columns, layout.header)
    layout.columns = columns


def columns_in_no_block_are_ignored(layout: Layout) -> None:
    used = {c.index: c for block in layout.blocks for c in (*block.columns.values(), *block.uncertainties)}
    layout.ignored = [column for column in layout.columns if column.index not in used]
    layout.decisions += filter(None, (decision(column, layout.context) for _, column in sorted(used.items())))
    if layout.ignored:
        noun = "columns" if len(layout.ignored) > 1 else "column"
        layout.decisions.append(f"Ignored {noun}: {listed(map(label, layout.ignored))}.")
    layout.warnings += unheeded(layout.ignored, layout.rows)
    layout.warnings += [
        f"column {label(column)} was ignored. Should it be headed {meant}?"
        for column in layout.ignored
        if not is_difference(column) and not key(column.name).startswith(("nominated", "measurand", "nominal"))
        for meant in difflib.get_close_matches(key(column.name), _OPTIONAL, n=1, cutoff=0.7)
    ]
    value = layout.blocks[0].value
    if is_difference(value) and not layout.estimator and key(value.name) not in map(key, layout.context.value_names):
        layout.warnings.append(f"column {label(value)} is taken as measured values. {IF_PUBLISHED}")


RULES = (
    k_over_results_is_potassium,
    the_level_is_headed_by_its_quantity,
    one_column_names_the_laboratories,
    an_empty_level_is_dropped,
    a_published_d_is_the_value,
    u_of_d_is_not_u_of_x,
    each_result_may_have_its_own_reference,
    a_reference_or_a_code_is_no_value,
    a_value_is_headed_by_its_quantity_or_its_measurand,
    select_rows,  # it gives no role, but the next rule must not judge a column by a footnote
    everyday_headings_count_if_their_cells_agree,
    columns_in_no_block_are_ignored,
)


def lay_out(grid: Grid, context: Context) -> Layout:
    header = find_header(grid)
    if not header.body:
        raise InputError(f"{grid.place}: {NO_RESULTS}")
    columns = [
        replace(column, cells=tuple(text for _, row in header.body[:200] if (text := cell(row, column.index))))
        for column in header.columns
    ]
    layout = Layout(grid, header, context, [column for column in columns if column.text or column.cells])
    faults = Faults()
    with faults.at(grid.place):
        for rule in RULES:
            rule(layout)
    faults.check()
    return layout


def _with_value(columns: list[Column], context: Context) -> list[Column]:
    """A value may be headed by its quantity, if no other column of numbers could be meant."""
    if any(c.role == "value" and key(c.name) == "value" for c in columns):
        return [replace(c, role="aside") if c.role == "value" and key(c.name) != "value" else c for c in columns]
    names = {key(name) for name in (*context.value_names, *(c.argument for c in columns))} - {""}
    found = [c for c in columns if c.role in ("", "aside") and key(c.name) in names]
    if not found and not any(c.role == "value" for c in columns):
        numeric = [c for c in columns if not c.role and (c.text or c.level) and c.is_numeric]
        if len(numeric) > 1 and not any(c.level for c in numeric):
            numeric = [c for c in numeric if not all(map(is_flag, filter(is_number, c.cells)))]
        found = [c for c in numeric if c.level] or (numeric if len(numeric) == 1 else [])
    return [replace(c, role="value") if c in found else c for c in columns]
