"""Checking that the cells of a row are under the headings for which they are meant."""

import re

from kclib.read.faults import quoted
from kclib.read.files.cells import Spanned, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Role
from kclib.read.table.words import is_status

# The two halves of a number that has a decimal comma.
_WHOLE_PART = re.compile(r"[-−]?[0-9]+")
_DECIMALS = re.compile(r"[0-9]+(?:[eE(].*)?")


def without_overflow(cells: list[str], roles: dict[int, Role]) -> list[str]:
    """Empty the copies of a merged cell that reach into a column for something else.

    A long note is often merged sideways. `roles` has the role of each used column, by its index.
    """
    kept = []
    origin = 0  # the column in which the latest cell begins
    for index, text in enumerate(cells):
        if not isinstance(text, Spanned):
            origin = index
        role = roles.get(index)
        # "withdrawn" may be merged across the columns of the value and the status.
        is_meant_here = role == roles.get(origin) or (role == "status" and is_status(text))
        kept.append(text if is_meant_here else "")
    return kept


def misalignment(layout: Layout, cells: list[str]) -> str:
    """The reason why the cells of a row may not be under their headings, or an empty string."""
    separator = layout.grid.separator
    width = len(layout.header.columns)
    line = quoted(separator.join(cells))
    if separator.startswith(" ") and len(cells) != width:
        return (
            f"{line} has {len(cells)} cells under {width} headings. Separate the cells with tabs."
        )
    if separator == "," and _is_split_at_decimal_commas(layout, cells):
        return (
            f"in {line}, decimal commas seem to split numbers in two, because commas also separate "
            "the cells. Use decimal points, or save the table with semicolons or as xlsx."
        )
    if any(cells[width:]):
        return (
            f"{line} has more cells than the {width} headings. Add the missing heading, "
            "or put quotation marks around a text that contains the separator."
        )
    return ""


def _is_split_at_decimal_commas(layout: Layout, cells: list[str]) -> bool:
    """Whether two neighbouring whole numbers seem to be the halves of one number."""
    possible_decimals = []
    for block in layout.blocks:
        for column in block.measured:
            next_cell = cell(cells, column.index + 1)
            if _WHOLE_PART.fullmatch(cell(cells, column.index)) and _DECIMALS.fullmatch(next_cell):
                possible_decimals.append(next_cell)
    if not possible_decimals:
        return False
    # A whole number such as 05 is not written with a leading zero.
    if any(re.match("0[0-9]", digits) for digits in possible_decimals):
        return True
    return _is_shifted_to_the_right(layout, cells)


def _is_shifted_to_the_right(layout: Layout, cells: list[str]) -> bool:
    """Whether a cell is beyond the headings, or a number is where no number is expected."""
    width = len(layout.header.columns)
    if any(cells[width:]):
        return True
    notes = [block.columns["note"] for block in layout.blocks if "note" in block.columns]
    for column in (*layout.ignored, *notes):
        if is_number(cell(cells, column.index)) and (len(cells) > width or not column.text):
            return True
    return False
