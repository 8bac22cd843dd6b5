"""Tables that give each measurand a group of columns."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from os.path import commonprefix

from kclib.read.files.numerals import holds_uncertainty
from kclib.read.table.layout.heading import (
    LEVEL_NAMES,
    Column,
    key,
    parse_heading,
    with_proper_unit,
    without,
)
from kclib.read.table.layout.own_references import as_reference
from kclib.read.table.units import is_unit
from kclib.read.table.words import VERSION, measurand_key

# Chemical symbols that are also the usual headings of something else.
_ELEMENTS = ("K", "U", "Se", "S", "N", "NO")
_OF_A_RESULT = (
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
_FURTHER = ("method", "year", "nominated")
_BREAK = re.compile(r"[ _:,()[\]-]+")


def with_measurands(columns: list[Column]) -> list[Column]:
    """The columns with the measurands that their headings name, or none unless every value has one, of two or more."""
    above = range(len(columns[0].groups))
    with_names = [
        row
        for row in above
        if len({_group_name(c, row) for c in columns if c.role != "lab"} - {""}) > 1
    ]
    columns = _with_values(
        _named_by_group(columns, with_names[0]) if with_names else _named_by_heading(columns)
    )
    values = [column for column in columns if column.role == "value"]
    places = {(measurand_key(value.measurand), value.level) for value in values}
    if (
        len(places) < len(values)
        or len({name for name, _ in places}) < 2
        or not all(name for name, _ in places)
    ):
        return []
    short = _shortened([value.measurand for value in values])
    # Such as Original and Revised. Numbers and codes may head the columns of samples.
    are_versions = all(name.isalpha() and VERSION.search(name) for name in short.values())
    if are_versions or any(_is_no_measurand(value, columns) for value in values):
        return []
    labs = [name for column in columns if column.role == "lab" for name in column.cells]
    if any(len(name) > 1 and parse_heading(0, name).role == "value" for name in labs[:1]):
        return []  # the table is transposed
    names = {measurand_key(name): short[long] for long in short for name in (long, short[long])}
    return [
        replace(column, measurand=names.get(measurand_key(column.measurand), ""))
        for column in columns
    ]


def _is_no_measurand(value: Column, columns: list[Column]) -> bool:
    """Whether a column with an uncertainty is a reference value, a temperature, or "Recovery Pb" beside "Pb"."""
    others = {
        column.name for column in columns if not column.role and column.index == value.index - 1
    }
    is_level = any(key(value.measurand) in names for names in LEVEL_NAMES.values())
    is_reference = as_reference(parse_heading(0, value.measurand)).role == "reference"
    return is_level or is_reference or bool(others & set(_BREAK.split(value.measurand)) - {""})


def _labels(column: Column) -> list[Column]:
    return [with_proper_unit(parse_heading(column.index, text)) for text in column.groups]


def _group_name(column: Column, row: int) -> str:
    label = _labels(column)[row]
    return "" if (label.role or is_unit(label.text)) and label.name not in _ELEMENTS else label.name


def _named_by_group(columns: list[Column], row: int) -> list[Column]:
    """`row` is the one above the headings that holds several names."""
    counts = Counter(column.role or key(column.name) for column in columns)
    named = []
    for column in columns:
        for label in _labels(column):
            if label.level:
                column = replace(column, level=label.level, level_unit=label.level_unit)
            if label.unit and not column.unit and not column.relative:
                column = replace(column, unit=label.unit)
        if (
            column.unit in _group_name(column, row).split()
        ):  # K, or the A of Sample A, was taken for a unit
            column = replace(column, unit="")
        # One column of its kind, such as k after the last group, is for all.
        if counts[column.role or key(column.name)] > 1 or column.role in (
            "",
            "value",
            "uncertainty",
        ):
            column = replace(column, measurand=_group_name(column, row))
        named.append(column)
    return named


def _named_by_heading(columns: list[Column]) -> list[Column]:
    names = Counter(with_proper_unit(column).name for column in columns)
    elements = [
        symbol for symbol in _ELEMENTS if names[f"{symbol} value"] + names[f"{symbol} result"] == 1
    ]
    named = []
    for column, following in zip_longest(columns, columns[1:]):
        proper = with_proper_unit(column)
        if (
            proper.name in _ELEMENTS
            and names[proper.name] == 1
            and _has_uncertainty(column, following)
        ):
            named.append(replace(proper, role="", kind="unstated"))
        else:
            named.append(_split(proper, elements))
    return named


def _split(column: Column, elements: list[str]) -> Column:
    """A heading such as "Pb value", "u(Pb)" or "U_Pb (k = 2)" as its measurand and its role."""
    name = column.name
    if column.argument:
        return replace(column, measurand=column.argument)
    if column.role not in ("", "value", "uncertainty") and name.split(" ")[0] not in elements:
        return column
    parts = [
        part
        for gap in _BREAK.finditer(name)
        for part in (name[: gap.start()], name[gap.end() :].rstrip(")]"))
    ]
    for part in sorted(filter(None, parts), key=len):
        if part not in elements and (
            parse_heading(0, part).role in _OF_A_RESULT or _is_plain(name)
        ):
            continue
        match = re.search(rf"(?<![^\W_]){re.escape(part)}(?![^\W_])", column.text)
        rest = parse_heading(column.index, without(match).strip(" _:-")) if match else column
        if match and (rest.role in _OF_A_RESULT or key(rest.name) in _FURTHER):
            return replace(
                rest, text=column.text, measurand=part, groups=column.groups, cells=column.cells
            )
    return (
        replace(column, measurand=name)
        if column.role == "value" and not _is_plain(name)
        else column
    )


def _is_plain(name: str) -> bool:
    """Whether a heading gives a role and nothing else."""
    alone = parse_heading(0, name)
    return bool(alone.role) and not alone.unit


def _with_values(columns: list[Column]) -> list[Column]:
    """A column of numbers is a value if an uncertainty follows it, names it or stands in its cells."""
    possible = [
        c for c in columns if c.role in ("", "value", "uncertainty") and key(c.name) not in _FURTHER
    ]
    # The columns of a measurand that nobody has reported yet are empty.
    numeric = [column for column in possible if not column.cells or column.is_numeric]
    mentioned = {
        measurand_key(column.measurand) for column in numeric if column.role == "uncertainty"
    }
    has_value = {(column.measurand, column.level) for column in numeric if column.role == "value"}
    values = {}
    for column, following in zip_longest(numeric, numeric[1:]):
        if column.role or (column.measurand and (column.measurand, column.level) in has_value):
            continue
        words = {measurand_key(word) for word in (column.name, *_BREAK.split(column.name)) if word}
        if words & mentioned or _has_uncertainty(column, following):
            values[column.index] = replace(
                column, role="value", measurand=column.measurand or column.name
            )
    return [values.get(column.index, column) for column in columns]


def _has_uncertainty(column: Column, following: Column | None) -> bool:
    has_own = any(map(holds_uncertainty, column.cells))
    return has_own or (following is not None and following.role == "uncertainty")


def _shortened(names: list[str]) -> dict[str, str]:
    """Each name without the quantity that all share: "w(Pb)" and "w(Cd)" are Pb and Cd, but "PCB 28" stays."""
    start = re.match(r".*(?:[(_]| of )|", commonprefix(names))  # noqa: RUF071, as these are no paths
    end = re.match(r".*[ _]|\)|", commonprefix([name[::-1] for name in names]))  # noqa: RUF071
    assert start and end
    short = {name: name[start.end() : len(name) - end.end()].strip() for name in names}
    is_sound = all(
        re.search(r"[^\W\d]", name) and name.count("(") == name.count(")")
        for name in short.values()
    )
    return short if is_sound else {name: name for name in names}
