"""Which cell of a DataFrame goes to which place of the printed table.

Without the option `across`, the table has the rows of the DataFrame. With that option, several
rows of the DataFrame are printed side by side in one line of the table.
"""

from typing import Any, NamedTuple

import pandas as pd

from kclib.document.blocks.columns import Name
from kclib.document.blocks.from_frame.layout import Layout


class PrintedColumn(NamedTuple):
    """One column of the printed table."""

    name: Name  # the column of the DataFrame
    group: Any  # the value of `across` that it is printed under, or None


Line = list[int | None]
"""For each printed column, the row of the DataFrame that it shows, or None if there is no row."""


def arrange(layout: Layout, names: list[Name]) -> tuple[list[PrintedColumn], list[Line]]:
    """The columns and the lines of the printed table, given the columns that are to be printed."""
    lines: list[Line] = []
    if layout.across is None:
        columns = [PrintedColumn(name, None) for name in names]
        for row in range(len(layout.frame)):
            lines.append([row] * len(names))
    else:
        columns = _grouped_columns(layout, names)
        for rows in _rows_of_each_line(layout, names[: layout.keys]):
            lines.append([rows.get(column.group) for column in columns])
    return columns, lines


def _grouped_columns(layout: Layout, names: list[Name]) -> list[PrintedColumn]:
    """The printed columns, with those of `spread` repeated for each value of `across`."""
    spread = names[layout.keys :]
    if layout.spread:
        spread = [name for name in spread if name in layout.spread]
    first_spread = names.index(spread[0]) if spread else len(names)

    columns = [PrintedColumn(name, None) for name in names[:first_spread]]
    for group in _groups(layout.frame[layout.across]):
        columns += [PrintedColumn(name, group) for name in spread]
    columns += [PrintedColumn(name, None) for name in names[first_spread:] if name not in spread]
    return columns


def _groups(across: pd.Series) -> list[Any]:
    """The values of a column, in the order of its categories or else of their first rows."""
    is_categorical = isinstance(across.dtype, pd.CategoricalDtype)
    values = across.cat.categories if is_categorical else across.unique()
    return [value for value in values if (across == value).any()]


def _rows_of_each_line(layout: Layout, keys: list[Name]) -> list[dict[Any, int]]:
    """For each printed line, the row of the DataFrame that each group shows.

    The columns outside the groups, whose group is None, show the first row of the line.
    """
    row_names = map(str, layout.frame[keys].to_numpy().tolist())
    groups = layout.frame[layout.across]
    lines: dict[tuple[str, int], dict[Any, int]] = {}
    for row, (row_name, group) in enumerate(zip(row_names, groups, strict=True)):
        # If the place of this row is taken, the row goes to a further line with the same name.
        repeat = 0
        while group in lines.setdefault((row_name, repeat), {None: row}):
            repeat += 1
        lines[row_name, repeat][group] = row
    return list(lines.values())
