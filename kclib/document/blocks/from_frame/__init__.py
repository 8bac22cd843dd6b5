"""From a DataFrame to the fields of a `Table`. Every table of numbers is made here.

`layout` holds and checks the options, `arrangement` says which cell goes where, and `cells` rounds
the numbers. This module puts the results together.
"""

from decimal import Decimal
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from kclib.document.blocks.columns import Column, Name, head, heads_of
from kclib.document.blocks.from_frame.arrangement import Line, PrintedColumn, arrange
from kclib.document.blocks.from_frame.cells import bold_flags, cell_texts
from kclib.document.blocks.from_frame.layout import Layout, key_in, layout_of, setting
from kclib.markdown import escape

__all__ = ["layout_of", "table_fields"]

# A blank cell at the top of a page would leave its row without a name. So a repeated name is left
# out only where no page can break: in a table of few rows, or in one whose sections are all short.
_FEW_ROWS = 12
_SHORT_SECTION = 4


def table_fields(layout: Layout) -> dict[str, Any]:
    """The arguments of the `Table` that prints a layout."""
    layout.check()
    names = layout.printed_columns()
    columns, lines = arrange(layout, names)
    texts = {name: cell_texts(layout, name) for name in names}
    is_bold = {name: bold_flags(layout, name) for name in names}

    rows = []
    bold = []
    for i, line in enumerate(lines):
        cells = []
        for j, (column, row) in enumerate(zip(columns, line, strict=True)):
            if row is None:
                cells.append(layout.absent)
                continue
            cells.append(texts[column.name][row])
            if is_bold[column.name][row]:
                bold.append((i, j))
        rows.append(cells)

    rules = _divide_into_sections(layout, rows, [column.name for column in columns])
    rules |= {rule % len(rows) for rule in layout.rules}
    return {
        "caption": layout.caption,
        "columns": [_column(layout, column) for column in columns],
        "rows": rows,
        "note": layout.note,
        "bold": bold,
        "rules": sorted(rules),
        "keys": layout.keys,
        "label": layout.label,
        "_data": _unrounded(layout.frame, columns, lines),
        "_layout": layout,
    }


def _divide_into_sections(layout: Layout, rows: list[list[str]], names: list[Name]) -> set[int]:
    """Return the rows that start a section, and empty the cells that repeat a section's name."""
    positions = [names.index(name) for name in layout.sections if name in names]
    section_names = [[row[j] for j in positions] for row in rows]
    starts: set[int] = set()
    for depth, j in enumerate(positions, 1):
        # A section of the second column also ends where the first column changes.
        sections = _runs([texts[:depth] for texts in section_names])
        starts.update(section[0] for section in sections[1:])
        if len(rows) <= _FEW_ROWS or max(map(len, sections)) <= _SHORT_SECTION:
            for section in sections:
                for i in section[1:]:
                    rows[i][j] = ""
    return starts


def _runs(values: list[list[str]]) -> list[list[int]]:
    """The positions in a list, divided into runs of equal neighbours."""
    return [list(run) for _, run in groupby(range(len(values)), lambda i: values[i])]


def _column(layout: Layout, printed: PrintedColumn) -> Column:
    """The heads and the alignment of a printed column."""
    name = printed.name
    given_heads = [escape(str(part)) for part in heads_of(name) if part != ""]
    *upper_heads, lowest_head = given_heads or [""]
    own_head = setting(layout.heads, name, lowest_head)
    if printed.group is None:
        shared_head = setting(layout.groups, name, ", ".join(upper_heads))
    elif own_head:
        shared_head = escape(str(printed.group))
    else:
        # A group of one column with a blank head needs no second row of heads.
        own_head = escape(str(printed.group))
        shared_head = ""
    return Column(
        head=head(own_head, setting(layout.units, name, "")),
        align="decimal" if _holds_numbers(layout.frame[name]) else "left",
        group=shared_head,
        markdown=key_in(layout.markdown, name) is not None,
    )


def _holds_numbers(column: pd.Series) -> bool:
    values = column.dropna().tolist()
    if not values:
        return pd.api.types.is_float_dtype(column)
    return all(
        isinstance(value, Real | Decimal) and not isinstance(value, bool) for value in values
    )


def _unrounded(
    frame: pd.DataFrame, columns: list[PrintedColumn], lines: list[Line]
) -> pd.DataFrame:
    """The DataFrame for `Table.data`: the numbers in full, arranged as they are printed."""
    has_groups = any(column.group not in (None, "") for column in columns)
    data: dict[Name, list[Any]] = {}
    for j, (name, group) in enumerate(columns):
        values = [float(value) if isinstance(value, Decimal) else value for value in frame[name]]
        rows = [line[j] for line in lines]
        cells = [np.nan if row is None else values[row] for row in rows]
        if has_groups:
            data[name, "" if group is None else group] = cells
        else:
            data[name] = cells
    return pd.DataFrame(data)
