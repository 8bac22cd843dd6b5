"""Headings that take two or three rows: a row of units below them, or a row of levels above."""

import re
from dataclasses import replace

from kclib.read.files.cells import Spanned, Stored, as_name, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.heading import Column, key, parse_heading
from kclib.read.table.units import bare, is_unit

# Under the heading of the laboratories, these words do not name a laboratory.
_WORDS_UNDER_LAB = ("", "unit", "units", "name", "text")


def parse_headings(cells: list[str]) -> list[Column]:
    """The columns of one row of headings. A merged heading belongs to its first column only."""
    columns = []
    for index, text in enumerate(cells):
        heading = "" if isinstance(text, Spanned) else str(as_name(text))
        columns.append(parse_heading(index, heading))
    return columns


def with_row_below(
    columns: list[Column], heading_cells: list[str], cells_below: list[str]
) -> list[Column] | None:
    """Add the row below the headings to them.

    That row may hold units, coverage factors, levels, or the parts of a heading.

    Parameters
    ----------
    columns
        The columns, as the row of headings alone gives them.
    heading_cells, cells_below
        The row of headings, and the next row.

    Returns
    -------
    list of Column or None
        None if the next row is a row of results.
    """
    below = []
    for index, text in enumerate(cells_below):
        is_merged_with_heading = text == cell(heading_cells, index)
        below.append("" if is_merged_with_heading else _as_part_of_heading(text))

    under_lab = [cell(below, column.index) for column in columns if column.role == "lab"]
    names_a_lab = any(key(text) not in _WORDS_UNDER_LAB for text in under_lab)
    has_number = any(is_number(text) and text != "1" for text in below)  # 1 is also a unit
    is_wider = any(below[len(columns) :])
    if names_a_lab or has_number or is_wider:
        return None

    joined = []
    spanning = Column(0, "")
    for column in columns:
        if column.text:
            spanning = column
        text = cell(below, column.index)
        part = _as_part_of_uncertainty(spanning, column.index, text)
        joined.append(part or _with_cell_below(column, text))
    return joined


def with_row_above(columns: list[Column], cells_above: list[str]) -> list[Column]:
    """Add the row above the headings to them. If it is only a title, the columns stay the same.

    If that row has several levels, each level holds for the columns up to the next.
    """
    levels_above = [upper for upper in parse_headings(cells_above[: len(columns)]) if upper.level]
    is_row_of_levels = len(levels_above) > 1

    joined = []
    spanning = Column(0, "")
    for column in columns:
        text = as_name(cell(cells_above, column.index))
        upper = parse_heading(column.index, str(text))
        if text and is_row_of_levels:
            spanning = upper
        column = _with_cell_above(column, text, upper)
        if spanning.level and column.text and not column.level:
            column = replace(column, level=spanning.level, level_unit=spanning.level_unit)
        joined.append(column)
    return joined


def _as_part_of_heading(text: str) -> str:
    """The text of a cell under a heading. The unit 1 may be a stored number, shown as 1.000."""
    if isinstance(text, Stored) and re.fullmatch(r"1\.0*", text):
        return "1"
    return as_name(text)


def _as_part_of_uncertainty(spanning: Column, index: int, text: str) -> Column | None:
    """The column for "standard", "expanded" or "k" under a heading such as "Uncertainty".

    `spanning` is the nearest heading at this column or to its left.
    """
    is_of_unstated_kind = spanning.role == "uncertainty" and spanning.kind == "unstated"
    if not is_of_unstated_kind or not text or is_unit(text):
        return None
    part = parse_heading(index, f"{spanning.name} {text}")
    if part.role == "uncertainty" and part.kind != "unstated":
        return replace(part, unit=part.unit or spanning.unit)
    if key(text) == "k":
        return parse_heading(index, text)
    return None


def _with_cell_below(column: Column, text: str) -> Column:
    if column.role == "lab" or bare(text) in ("", "-", "–", "—"):
        return column
    lower = parse_heading(column.index, text)
    joined = parse_heading(column.index, f"{column.text} {text}".strip())
    if not column.text or lower.k or lower.level or (lower.role and joined.role):
        return joined
    if lower.role == column.role == "value":
        # "Value" under "Result" adds at most a unit.
        return replace(column, unit=column.unit or lower.unit)

    # Anything else under a heading is taken as its unit.
    unit = bare(re.sub("^(?:/|in )", "", text))
    return replace(column, text=f"{column.text} {text}", unit=f"{column.unit} {unit}".strip())


def _with_cell_above(column: Column, text: str, upper: Column) -> Column:
    """`text` is the cell above the column's heading, and `upper` is that cell read as a heading."""
    is_merged_with_heading = text == column.text
    if is_merged_with_heading:
        return column
    if upper.role and not column.text and not isinstance(text, Spanned):
        return upper
    if upper.role == column.role == "uncertainty":
        joined = parse_heading(column.index, f"{upper.name} {column.text}")
        return replace(joined, unit=joined.unit or upper.unit, k=joined.k or upper.k)
    if column.role != "lab" and not column.unit:
        if is_unit(text):
            return replace(column, unit=bare(text))
        if is_unit(upper.unit):
            return replace(column, unit=upper.unit)
    return column
