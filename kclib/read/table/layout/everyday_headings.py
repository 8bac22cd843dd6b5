"""The columns whose headings are everyday words, such as Element, Method, Date or KCRV.

Such a heading may mean something else: the "Element" may be that of the calibrant. So the column
gets its role only if its cells agree.
"""

import re
from bisect import bisect
from collections import defaultdict
from dataclasses import replace

from kclib.read.files.cells import as_name, cell, fold
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import EVERYDAY_NAMES, Column, Role, key
from kclib.read.table.words import (
    is_flag,
    is_status,
    measurand_key,
    parse_flag,
    parse_status,
    year_in,
)
from kclib.study import COUNTED

# With one of these, a heading such as "Not in KCRV" does not mean that a result is included.
_NEGATION = re.compile("no[nt]|ex|out|omit|rej")


def add_everyday_columns(layout: Layout) -> None:
    """Give the blocks their columns for measurand, method, year, nominated and include."""
    free_columns = [column for column in layout.columns if column.role in ("", "aside")]
    roles: list[Role] = [*EVERYDAY_NAMES, "include"]
    for role in roles:
        fitting = []
        for column in columns_headed_as(role, free_columns):
            if _cells_fit(role, column, layout):
                fitting.append(replace(column, role=role))
        if not fitting:
            continue
        # Only the best heading is used, but it may be repeated for each block.
        best = [column for column in fitting if column.name_key == fitting[0].name_key]
        for block in layout.blocks:
            own_column = _column_of_block(block, layout.blocks, best)
            if own_column:
                block.columns[role] = own_column


def columns_headed_as(role: Role, columns: list[Column]) -> list[Column]:
    """The columns with an everyday heading for this role, the plainest heading first."""
    if role == "include":
        with_kcrv = [column for column in columns if "kcrv" in key(column.text)]
        return [column for column in with_kcrv if not _NEGATION.search(key(column.text))]
    names = EVERYDAY_NAMES[role].split()
    found = [column for column in columns if column.name_key in names]
    return sorted(found, key=lambda column: names.index(column.name_key))


def _cells_fit(role: Role, column: Column, layout: Layout) -> bool:
    texts = layout.filled_cells(column)
    if role == "measurand":
        return _names_measurands(column, layout)
    if role == "nominated":
        # Where a laboratory has several rows, the column is needed. A typing error in it is then
        # better refused than ignored.
        return all(is_flag(text) for text in texts) or _tells_rows_apart(column, layout)
    if role == "include":
        return _says_which_are_included(column, layout)
    if role == "year":
        return any(year_in(text) for text in texts)
    return True


def _names_measurands(column: Column, layout: Layout) -> bool:
    texts = [cell(cells, column.index) for _, cells in layout.rows]
    names = {measurand_key(as_name(text)) for text in texts if text}
    if not names or layout.blocks[0].value.measurand:
        return False
    context = layout.context
    study_has_measurands = bool(context.keys.get("measurands")) or len(context.known_measurands) > 1
    if len(names) == 1 or column.name_key == "measurand" or study_has_measurands:
        return True
    return _has_several_units(layout) or _tells_rows_apart(column, layout)


def _has_several_units(layout: Layout) -> bool:
    unit_column = layout.blocks[0].columns.get("unit")
    return unit_column is not None and len(set(layout.filled_cells(unit_column))) > 1


def _tells_rows_apart(column: Column, layout: Layout) -> bool:
    """Whether two rows with the same laboratory and level differ in this column."""
    block = layout.blocks[0]
    identifying = [other for other in block.all_columns if other.role in ("lab", "level")]
    texts_by_lab_and_level = defaultdict(set)
    for _, cells in layout.rows:
        lab_and_level = tuple(fold(cell(cells, other.index)) for other in identifying)
        texts_by_lab_and_level[lab_and_level].add(measurand_key(cell(cells, column.index)))
    return any(len(texts) > 1 for texts in texts_by_lab_and_level.values())


def _says_which_are_included(column: Column, layout: Layout) -> bool:
    """Whether a column has yes or no in every row, and agrees with every status that is given."""
    block = layout.blocks[0]
    if "include" in block.columns or "exclude" in block.columns:
        return False
    texts = layout.filled_cells(column)
    if len(texts) < len(layout.rows) or not all(is_flag(text) for text in texts):
        return False

    status_column = block.columns.get("status")
    if status_column is None:
        return True
    for _, cells in layout.rows:
        status = cell(cells, status_column.index)
        is_included = parse_flag(cell(cells, column.index))
        if is_status(status) and (parse_status(status) in COUNTED) != is_included:
            return False
    return True


def _column_of_block(block: Block, blocks: list[Block], columns: list[Column]) -> Column | None:
    """Which of some columns with the same heading belongs to this block, if any does."""
    first = columns[0]
    value_indices = [other.value.index for other in blocks]
    is_between_values = min(value_indices) < first.index < max(value_indices)
    if len(blocks) == 1 or (len(columns) == 1 and not is_between_values):
        return first

    value = block.value
    if any(column.measurand or column.level for column in columns):
        for column in columns:
            if column.measurand in ("", value.measurand) and column.level in ("", value.level):
                return column
        return None

    # Otherwise the columns either all come before their values, or all come after them.
    values_to_the_left = value_indices.index(value.index)
    if first.index > value_indices[0]:
        values_to_the_left += 1
    for column in columns:
        if bisect(value_indices, column.index) == values_to_the_left:
            return column
    return None
