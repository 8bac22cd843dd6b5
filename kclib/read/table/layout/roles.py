"""The rules that give each column its role.

A heading alone gives a first role, in `heading`. The rules then run in the order of `RULES`, and each may change what
the earlier ones gave, in the light of the other columns, the cells and study.toml.
"""

import difflib
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import Faults, listed
from kclib.read.files.cells import Grid, Row, as_name, cell, fold
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import (
    IF_PUBLISHED,
    NO_RESULTS,
    Block,
    Layout,
    blocks_of,
    decision,
)
from kclib.read.table.layout.heading import (
    EVERYDAY_NAMES,
    NAMES,
    Column,
    Role,
    is_difference,
    key,
    label,
    level_name,
)
from kclib.read.table.layout.heading_rows import find_header
from kclib.read.table.layout.measurand_groups import with_measurands
from kclib.read.table.layout.own_references import (
    as_reference,
    each_result_may_have_its_own_reference,
    has_references,
)
from kclib.read.table.layout.published_d import (
    a_published_d_is_the_value,
    holds_differences,
    u_of_d_is_not_u_of_x,
)
from kclib.read.table.layout.result_rows import select_rows
from kclib.read.table.words import (
    BLANKS,
    is_flag,
    is_status,
    measurand_key,
    parse_flag,
    parse_status,
    year_in,
)
from kclib.study import COUNTED

_OPTIONAL = (
    "status",
    "include",
    "exclude",
    "corrected",
    "measured_at",
    "dof",
    "nominated",
    "measurand",
)


def k_over_results_is_potassium(layout: Layout) -> None:
    layout.assign(
        "", (c for c in layout.columns if c.name == "K" and any(map(holds_uncertainty, c.cells)))
    )


def the_level_is_headed_by_its_quantity(layout: Layout) -> None:
    columns, context = layout.columns, layout.context
    named = [
        c for c in columns if context.level and key(context.level) in (key(c.name), key(c.text))
    ]
    named = named or [c for c in columns if c.role == "level"]
    usual = [
        c
        for c in columns
        if level_name(c) and (not context.in_study or level_name(c) == context.level.lower())
    ]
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
    layout.columns = [
        c for c in layout.columns if c.role != "level" or c.cells or layout.context.level
    ]


def a_reference_or_a_code_is_no_value(layout: Layout) -> None:
    """Where only measured values are wanted, neither a reference nor the number of a cylinder beside d is one."""
    if layout.context.only_values:
        has_differences = holds_differences(layout.columns, layout.context)
        rivals = [
            c for c in layout.columns if not c.role and (has_differences or as_reference(c).role)
        ]
        if any(
            key(c.argument) == key(rival.name)
            for c in layout.columns
            if c.argument
            for rival in rivals
        ):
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


def everyday_headings_count_if_their_cells_agree(layout: Layout) -> None:
    """Give the blocks their measurand, method, year, nominated and a yes/no column KCRV."""
    free = [column for column in layout.columns if column.role in ("", "aside")]
    for role in EVERYDAY_NAMES:
        fitting = [replace(c, role=role) for c in _candidates(role, free) if _fits(role, c, layout)]
        for block in layout.blocks:
            if column := _own(block, layout.blocks, fitting):
                block.columns[role] = column


def columns_in_no_block_are_ignored(layout: Layout) -> None:
    used = {
        c.index: c
        for block in layout.blocks
        for c in (*block.columns.values(), *block.uncertainties)
    }
    layout.ignored = [column for column in layout.columns if column.index not in used]
    layout.decisions += filter(
        None, (decision(column, layout.context) for _, column in sorted(used.items()))
    )
    if layout.ignored:
        noun = "columns" if len(layout.ignored) > 1 else "column"
        layout.decisions.append(f"Ignored {noun}: {listed(map(label, layout.ignored))}.")
    layout.warnings += _unheeded(layout.ignored, layout.rows)
    value = layout.blocks[0].value
    if (
        is_difference(value)
        and not layout.estimator
        and key(value.name) not in map(key, layout.context.value_names)
    ):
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
        replace(
            column,
            cells=tuple(text for _, row in header.body[:200] if (text := cell(row, column.index))),
        )
        for column in header.columns
    ]
    layout = Layout(
        grid, header, context, [column for column in columns if column.text or column.cells]
    )
    faults = Faults()
    with faults.at(grid.place):
        for rule in RULES:
            rule(layout)
    faults.check()
    return layout


def _with_value(columns: list[Column], context: Context) -> list[Column]:
    """A value may be headed by its quantity, if no other column of numbers could be meant."""
    if any(c.role == "value" and key(c.name) == "value" for c in columns):
        return [
            replace(c, role="aside") if c.role == "value" and key(c.name) != "value" else c
            for c in columns
        ]
    names = {key(name) for name in (*context.value_names, *(c.argument for c in columns))} - {""}
    found = [c for c in columns if c.role in ("", "aside") and key(c.name) in names]
    if not found and not any(c.role == "value" for c in columns):
        numeric = [c for c in columns if not c.role and (c.text or c.level) and c.is_numeric]
        if len(numeric) > 1 and not any(c.level for c in numeric):
            numeric = [c for c in numeric if not all(map(is_flag, filter(is_number, c.cells)))]
        found = [c for c in numeric if c.level] or (numeric if len(numeric) == 1 else [])
    return [replace(c, role="value") if c in found else c for c in columns]


def _candidates(role: Role, columns: list[Column]) -> list[Column]:
    if role == "include":
        return [
            c
            for c in columns
            if "kcrv" in key(c.text) and not re.search("no[nt]|ex|out|omit|rej", key(c.text))
        ]
    names = EVERYDAY_NAMES[role].split()
    return sorted(
        (c for c in columns if key(c.name) in names),
        key=lambda column: names.index(key(column.name)),
    )


def _filled(column: Column, rows: list[Row]) -> list[str]:
    return [text for _, cells in rows if (text := cell(cells, column.index)).lower() not in BLANKS]


def _fits(role: Role, column: Column, layout: Layout) -> bool:
    block, rows, context = layout.blocks[0], layout.rows, layout.context
    texts = _filled(column, rows)
    if role == "measurand":
        names = {
            measurand_key(as_name(text)) for _, cells in rows if (text := cell(cells, column.index))
        }
        is_expected = context.keys.get("measurands") or len(context.known_measurands) > 1
        is_certain = len(names) == 1 or key(column.name) == "measurand" or bool(is_expected)
        return (
            bool(names)
            and not block.value.measurand
            and (is_certain or _tells_apart(column, block, rows))
        )
    if role == "nominated":
        # Where laboratories repeat, the column is needed, and a slip in it is better refused than passed over.
        return all(map(is_flag, texts)) or _tells_apart(column, block, rows)
    if role == "include":
        is_free = not {"include", "exclude"} & block.columns.keys()
        return (
            is_free
            and len(texts) == len(rows)
            and all(map(is_flag, texts))
            and _agrees(column, block, rows)
        )
    return any(map(year_in, texts)) if role == "year" else True


def _tells_apart(column: Column, block: Block, rows: list[Row]) -> bool:
    """Whether rows that could not otherwise stand together differ in this column."""
    lab, level, unit = (block.columns.get(role) for role in ("lab", "level", "unit"))
    if (
        unit
        and len(set(_filled(unit, rows))) > 1
        and key(column.name) not in EVERYDAY_NAMES["nominated"].split()
    ):
        return True
    seen = defaultdict(set)
    for _, cells in rows:
        place = tuple(fold(cell(cells, other.index)) for other in (lab, level) if other)
        seen[place].add(measurand_key(cell(cells, column.index)))
    return any(len(texts) > 1 for texts in seen.values())


def _agrees(column: Column, block: Block, rows: list[Row]) -> bool:
    """Whether a yes/no column says the same as every status that is filled in."""
    statuses = block.columns.get("status")
    pairs = (
        [(cell(cells, statuses.index), cell(cells, column.index)) for _, cells in rows]
        if statuses
        else []
    )
    return all(
        (parse_status(status) in COUNTED) == parse_flag(flag)
        for status, flag in pairs
        if is_status(status)
    )


def _own(block: Block, blocks: list[Block], columns: list[Column]) -> Column | None:
    """Which of these columns is the block's."""
    columns = [column for column in columns if key(column.name) == key(columns[0].name)]
    if len(blocks) == 1 or not columns:
        return next(iter(columns), None)
    value, others = block.value, [other.value.index for other in blocks]
    if len(columns) == 1 and not min(others) < columns[0].index < max(others):
        return columns[0]
    if any(column.measurand or column.level for column in columns):
        named = (
            c
            for c in columns
            if c.measurand in ("", value.measurand) and c.level in ("", value.level)
        )
        return next(named, None)
    # Such columns stand either all before their values or all after them.
    values_before = others.index(value.index) + (columns[0].index > others[0])
    return next(
        (column for column in columns if bisect(others, column.index) == values_before), None
    )


def _unheeded(ignored: list[Column], rows: list[Row]) -> Iterator[str]:
    """Warnings of ignored columns that may have been meant to decide something."""
    for column in ignored:
        if not is_difference(column) and not key(column.name).startswith(
            ("nominated", "measurand", "nominal")
        ):
            for meant in difflib.get_close_matches(key(column.name), _OPTIONAL, n=1, cutoff=0.7):
                yield f"column {label(column)} was ignored. Should it be headed {meant}?"
        texts = _filled(column, rows)
        answers = {parse_flag(text) for text in texts if is_flag(text)}
        is_yes_no = sum(map(is_flag, texts)) > len(texts) / 2 and not any(
            re.fullmatch("[2-9][0-9]*", t) for t in texts
        )
        is_mixed = len(answers) > 1 or len(texts) < len(rows)
        if texts and column in _candidates("nominated", ignored):
            yield f"column {label(column)} was ignored, since it holds more than yes and no."
        elif is_yes_no and is_mixed:
            yield (
                f"column {label(column)} holds yes and no, and was ignored. "
                "If it says which results count, head it include or exclude."
            )
        elif column in _candidates("measurand", ignored) and len(set(texts)) > 1:
            yield f"column {label(column)} was ignored. If it names different measurands, head it measurand."
    if has_references(ignored):
        yield (
            "the reference value of each result was ignored. "
            'To use it, write estimator = "assigned" in a study.toml, and no assigned.'
        )
