"""A table in which no headings were found.

Only the layouts of the NIST Consensus Builder are read without headings: `x,u`, `x,u,dof`,
`lab,x,u` and `lab,x,u,dof`. Any other such table is refused, with advice on its headings.
"""

import re

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import Grid, as_name, cell, count_filled
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.heading import parse_heading

# Headings are searched for in this many rows at the top of a table.
SEARCHED_ROWS = 100

_ADD_HEADINGS = 'Add a first row that names the columns, such as "lab", "value" and "u".'
_LIKE_COVERAGE_FACTOR = re.compile(r"1[.,]9\d*|2(?:[.,]\d*)?")


def assumed_headings(grid: Grid) -> list[str]:
    """The headings that a table in a layout of the Consensus Builder would have."""
    rows = [cells for _, cells in grid.rows]
    width = max(index + 1 for cells in rows for index, text in enumerate(cells) if text)
    has_names = width == 4 or not all(is_number(cells[0]) for cells in rows)
    all_headings = ["lab", "value", "u", "dof"] if has_names else ["value", "u", "dof"]
    headings = all_headings[:width]

    fits_layout = (
        width <= 4
        and not grid.separator.startswith(" ")
        and _starts_with_value_and_u(rows, headings)
    )
    if not fits_layout or _has_headings_in_first_column(rows):
        raise InputError(f"{grid.place}: {_advice_on_headings(grid, rows)}")
    if headings[-1] == "dof":
        _refuse_ambiguous_columns(grid, rows, width, has_names)
    return headings


def _starts_with_value_and_u(rows: list[list[str]], headings: list[str]) -> bool:
    if "u" not in headings:
        return False
    return all(is_number(cell(rows[0], headings.index(name))) for name in ("value", "u"))


def _has_headings_in_first_column(rows: list[list[str]]) -> bool:
    """Whether the table is a transposed one."""
    roles = {parse_heading(0, str(as_name(cells[0]))).role for cells in rows[:SEARCHED_ROWS]}
    return "lab" in roles and "uncertainty" in roles


def _refuse_ambiguous_columns(
    grid: Grid, rows: list[list[str]], width: int, has_names: bool
) -> None:
    """Refuse a table whose last column need not be the degrees of freedom."""
    first_column = [cells[0] for cells in rows]
    last_column = [cell(cells, width - 1) for cells in rows]
    if all(_LIKE_COVERAGE_FACTOR.fullmatch(text) for text in last_column):
        raise InputError(
            f"{grid.place}: the table has no headings, and its last column may hold either "
            f"coverage factors or degrees of freedom. {_ADD_HEADINGS}"
        )

    # Three columns of numbers may also be lab,x,u with numbers as the laboratories' codes.
    if has_names or not all(re.fullmatch("[0-9]{1,4}", text) for text in first_column):
        return
    are_small_numbers = max(int(text) for text in first_column) <= 2 * len(rows)
    last_has_decimals = any(re.search("[.,]", text) for text in last_column)
    if are_small_numbers or last_has_decimals:
        raise InputError(
            f"{grid.place}: the table has no headings, and its first column may hold either "
            f"laboratories or values. {_ADD_HEADINGS}"
        )


def _advice_on_headings(grid: Grid, rows: list[list[str]]) -> str:
    """How to rename the headings, if the table seems to have some. Otherwise, to add headings."""
    for position, cells in enumerate(rows[:SEARCHED_ROWS]):
        has_numbers = sum(is_number(text) for text in cells) > 1
        if has_numbers:
            if position > 0 and count_filled(rows[position - 1]) >= 3:
                return _advice_on_renaming(rows[position - 1], first_row=cells)
            break
    start = quoted((grid.separator or " ").join(rows[0]))
    return f"no column headings were found. The table starts with {start}. {_ADD_HEADINGS}"


def _advice_on_renaming(headings: list[str], first_row: list[str]) -> str:
    over_words = []
    over_numbers = []
    for index, heading in enumerate(headings):
        if heading and is_number(cell(first_row, index)):
            over_numbers.append(quoted(heading))
        elif heading:
            over_words.append(quoted(heading))

    lab = over_words[0] if len(over_words) == 1 else "the column of the laboratories"
    if len(over_numbers) == 2:
        value, uncertainty = over_numbers
    else:
        value = "the column of the values"
        uncertainty = "the column of the uncertainties"
    all_headings = listed(quoted(heading) for heading in headings if heading)
    return (
        f'kclib knows none of the headings {all_headings}. Rename {lab} to "lab", and {value} to '
        f'"value". Rename {uncertainty} to "u" if the uncertainties are standard, '
        'or to a heading such as "U (k = 2)" if they are expanded.'
    )
