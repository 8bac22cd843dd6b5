"""Finding the name of a measurand in a column's heading, or in a row above the headings."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from kclib.read.files.numerals import holds_uncertainty
from kclib.read.table.layout.heading import Column, parse_heading, without_false_unit
from kclib.read.table.layout.heading_text import without_match
from kclib.read.table.units import is_unit

# What separates the words of a heading.
WORD_BREAK = re.compile(r"[ _:,()[\]-]+")
# A group of columns for a measurand may also have these headings, which get their roles later.
EVERYDAY_HEADINGS_IN_GROUP = ("method", "year", "nominated")

# Chemical symbols that are also the usual headings of something else.
_AMBIGUOUS_SYMBOLS = ("K", "U", "Se", "S", "N", "NO")
_ROLES_IN_GROUP = (
    "value",
    "uncertainty",
    "k",
    "dof",
    "corrected",
    "status",
    "include",
    "exclude",
    "note",
)


def with_named_measurands(columns: list[Column]) -> list[Column]:
    """The columns, each with the measurand that a row above it or its own heading names."""
    for depth in range(len(columns[0].groups)):
        names = {_group_name(column, depth) for column in columns if column.role != "lab"}
        if len(names - {""}) > 1:
            return _named_by_row_above(columns, depth)
    return _named_by_headings(columns)


def comes_with_uncertainty(column: Column, next_column: Column | None) -> bool:
    """Whether a column has uncertainties in its own cells, or in the next column."""
    if any(holds_uncertainty(text) for text in column.cells):
        return True
    return next_column is not None and next_column.role == "uncertainty"


def _group_headings(column: Column) -> list[Column]:
    """The texts above a column's heading, each read as a heading. The nearest comes first."""
    return [without_false_unit(parse_heading(column.index, text)) for text in column.groups]


def _group_name(column: Column, depth: int) -> str:
    """The name in the row at this depth above the heading, unless it is a role or a unit."""
    group = _group_headings(column)[depth]
    if (group.role or is_unit(group.text)) and group.name not in _AMBIGUOUS_SYMBOLS:
        return ""
    return group.name


def _named_by_row_above(columns: list[Column], depth: int) -> list[Column]:
    """`depth` says which of the rows above the headings holds the names of the measurands."""
    counts = Counter(column.role or column.name_key for column in columns)
    named = []
    for column in columns:
        for group in _group_headings(column):
            if group.level:
                column = replace(column, level=group.level, level_unit=group.level_unit)
            if group.unit and not column.unit and not column.relative:
                column = replace(column, unit=group.unit)

        name = _group_name(column, depth)
        if column.unit in name.split():
            # The K of potassium, or the A of "Sample A", was taken for a unit.
            column = replace(column, unit="")
        # A column that occurs only once, such as k after the last group, is for all measurands.
        is_repeated = counts[column.role or column.name_key] > 1
        if is_repeated or column.role in ("", "value", "uncertainty"):
            column = replace(column, measurand=name)
        named.append(column)
    return named


def _named_by_headings(columns: list[Column]) -> list[Column]:
    counts = Counter(without_false_unit(column).name for column in columns)
    # With one heading "K value", K is potassium in the other headings too.
    elements = [
        symbol
        for symbol in _AMBIGUOUS_SYMBOLS
        if counts[f"{symbol} value"] + counts[f"{symbol} result"] == 1
    ]
    named = []
    for original, next_column in zip_longest(columns, columns[1:]):
        column = without_false_unit(original)
        is_lone_symbol = column.name in _AMBIGUOUS_SYMBOLS and counts[column.name] == 1
        if is_lone_symbol and comes_with_uncertainty(original, next_column):
            # In "U, u", the first column holds the values for uranium.
            named.append(replace(column, role="", kind="unstated"))
        else:
            named.append(_split_heading(column, elements))
    return named


def _split_heading(column: Column, elements: list[str]) -> Column:
    """Split a heading such as "Pb value", "u(Pb)" or "U_Pb (k = 2)" into measurand and role.

    `elements` are the ambiguous symbols that stand for elements in this table.
    """
    if column.argument:
        return replace(column, measurand=column.argument)
    first_word = column.name.split(" ")[0]
    if column.role not in ("", "value", "uncertainty") and first_word not in elements:
        return column

    is_only_a_role = _is_only_a_role(column.name)
    for part in _starts_and_ends(column.name):
        could_be_measurand = part in elements or (
            not is_only_a_role and parse_heading(0, part).role not in _ROLES_IN_GROUP
        )
        if could_be_measurand:
            split = _with_measurand(column, part)
            if split:
                return split

    # A heading such as "Pb ± U" has the measurand as the name of its value.
    if column.role == "value" and not is_only_a_role:
        return replace(column, measurand=column.name)
    return column


def _starts_and_ends(name: str) -> list[str]:
    """The parts of a name before and after each break between its words, the shortest first."""
    parts = []
    for gap in WORD_BREAK.finditer(name):
        parts.append(name[: gap.start()])
        parts.append(name[gap.end() :].rstrip(")]"))
    return sorted((part for part in parts if part), key=len)


def _with_measurand(column: Column, measurand: str) -> Column | None:
    """The column for this measurand, if the rest of its heading gives a role. Otherwise None."""
    match = re.search(rf"(?<![^\W_]){re.escape(measurand)}(?![^\W_])", column.text)
    if not match:
        return None
    rest = parse_heading(column.index, without_match(match).strip(" _:-"))
    if rest.role not in _ROLES_IN_GROUP and rest.name_key not in EVERYDAY_HEADINGS_IN_GROUP:
        return None
    return replace(
        rest,
        text=column.text,
        measurand=measurand,
        groups=column.groups,
        cells=column.cells,
        axes=column.axes,
    )


def _is_only_a_role(name: str) -> bool:
    """Whether a name, such as "Reported value", gives a role and nothing else."""
    heading = parse_heading(0, name)
    return bool(heading.role) and not heading.unit
