"""Recognising a table that has a group of columns for each measurand."""

import re
from dataclasses import replace
from itertools import zip_longest

from kclib.read.table.layout.heading import LEVEL_NAMES, Column, key, parse_heading
from kclib.read.table.layout.measurand_headings import (
    EVERYDAY_HEADINGS_IN_GROUP,
    WORD_BREAK,
    comes_with_uncertainty,
    with_named_measurands,
)
from kclib.read.table.layout.own_references import as_reference
from kclib.read.table.words import measurand_key, names_a_version


def with_measurands(columns: list[Column]) -> list[Column]:
    """The columns with their measurands, or an empty list if this is not such a table.

    There must be at least two measurands, and every column of values must have one.
    """
    columns = _with_value_columns(with_named_measurands(columns))
    values = [column for column in columns if column.role == "value"]
    if not _have_distinct_measurands(values):
        return []

    short_names = _without_common_quantity([value.measurand for value in values])
    # "Original" and "Revised" are versions. Numbers and codes are not, since they may be samples.
    are_versions = all(name.isalpha() and names_a_version(name) for name in short_names.values())
    if are_versions or any(_is_another_quantity(value, columns) for value in values):
        return []
    if _is_transposed(columns):
        return []

    # The other columns may name their measurand in the long or in the short form.
    spellings = {}
    for long_name, short_name in short_names.items():
        spellings[measurand_key(long_name)] = short_name
        spellings[measurand_key(short_name)] = short_name
    return [
        replace(column, measurand=spellings.get(measurand_key(column.measurand), ""))
        for column in columns
    ]


def _with_value_columns(columns: list[Column]) -> list[Column]:
    """Make a column of numbers a value, if it has an uncertainty or an uncertainty names it."""
    numeric = []
    for column in columns:
        may_be_figure = column.role in ("", "value", "uncertainty")
        # The columns of a measurand that nobody has reported yet are empty.
        may_hold_numbers = column.is_numeric or not column.cells
        if may_be_figure and may_hold_numbers and column.name_key not in EVERYDAY_HEADINGS_IN_GROUP:
            numeric.append(column)
    named_by_uncertainty = {
        measurand_key(column.measurand) for column in numeric if column.role == "uncertainty"
    }
    with_value = {(column.measurand, column.level) for column in numeric if column.role == "value"}

    new_values = {}
    for column, next_column in zip_longest(numeric, numeric[1:]):
        already_has_value = column.measurand and (column.measurand, column.level) in with_value
        if column.role or already_has_value:
            continue
        names = [column.name, *WORD_BREAK.split(column.name)]
        is_named = any(name and measurand_key(name) in named_by_uncertainty for name in names)
        if is_named or comes_with_uncertainty(column, next_column):
            measurand = column.measurand or column.name
            new_values[column.index] = replace(column, role="value", measurand=measurand)
    return [new_values.get(column.index, column) for column in columns]


def _have_distinct_measurands(values: list[Column]) -> bool:
    subjects = {(measurand_key(value.measurand), value.level) for value in values}
    measurands = {measurand for measurand, _ in subjects}
    return len(subjects) == len(values) and len(measurands) > 1 and "" not in measurands


def _is_another_quantity(value: Column, columns: list[Column]) -> bool:
    """Whether a column with an uncertainty is not for a measurand.

    It may be a temperature, a reference value, or "Recovery Pb" directly after "Pb".
    """
    if any(key(value.measurand) in spellings for spellings in LEVEL_NAMES.values()):
        return True
    if as_reference(parse_heading(0, value.measurand)).role == "reference":
        return True
    words = WORD_BREAK.split(value.measurand)
    for column in columns:
        if column.index == value.index - 1 and not column.role and column.name:
            return column.name in words
    return False


def _is_transposed(columns: list[Column]) -> bool:
    """Whether the first "laboratory" is a heading such as "value"."""
    names = [name for column in columns if column.role == "lab" for name in column.cells]
    if not names:
        return False
    return len(names[0]) > 1 and parse_heading(0, names[0]).role == "value"


def _without_common_quantity(names: list[str]) -> dict[str, str]:
    """A short form for each name: "w(Pb)" and "w(Cd)" become Pb and Cd, but "PCB 28" stays."""
    # A common start is removed up to a bracket, an underscore or the word "of".
    start = re.match(r".*(?:[(_]| of )", _common_start(names))
    # A common end is found in the reversed names. It is removed from a space or an underscore on,
    # or else it is one closing bracket.
    end = re.match(r".*[ _]|\)", _common_start([name[::-1] for name in names]))
    start_length = start.end() if start else 0
    end_length = end.end() if end else 0

    short_names = {name: name[start_length : len(name) - end_length].strip() for name in names}
    for short_name in short_names.values():
        has_letter = re.search(r"[^\W\d]", short_name)
        if not has_letter or short_name.count("(") != short_name.count(")"):
            return {name: name for name in names}
    return short_names


def _common_start(texts: list[str]) -> str:
    start = texts[0]
    while not all(text.startswith(start) for text in texts):
        start = start[:-1]
    return start
