"""Which column is which, and which of them belong together."""

import difflib
import re
from dataclasses import dataclass, replace
from typing import get_args

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.files.cells import Grid, Row, cell, column_letter
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.context import Context
from kclib.read.table.differences import holds_differences, is_difference, with_differences, without_differences
from kclib.read.table.groups import with_measurands
from kclib.read.table.header import Header
from kclib.read.table.headings import LEVEL_NAMES, NAMES, Column, key
from kclib.read.table.references import as_reference, has_references, with_references
from kclib.read.table.words import is_flag
from kclib.study import Status

_OF_ONE_VALUE = ("uncertainty", "above", "corrected", "measured_at", "reference", "u_reference")
_REPEATED = ("value", *_OF_ONE_VALUE, "k", "k_reference", "dof", "status", "include", "exclude", "note", "unit")
_STATUS_WORDS = {*get_args(Status), "exclude", "outlier"} - {"information"}
_IF_PUBLISHED = 'If it holds degrees of equivalence, write estimator = "published" in a study.toml.'
_KIND_WORDS = r"expanded(?: uncertainty)?|k ?= ?[0-9.,]+"


@dataclass(frozen=True)
class Block:
    """The columns that make one result of a row. A table has one block, or one for each measurand and level."""

    columns: dict[str, Column]  # by role
    uncertainties: list[Column]

    @property
    def value(self) -> Column:
        return self.columns["value"]


@dataclass(frozen=True)
class Layout:
    blocks: list[Block]
    ignored: list[Column]
    decisions: list[str]
    warnings: list[str]
    estimator: str = ""  # "published" or "assigned" where the columns are for that


def lay_out(grid: Grid, header: Header, context: Context) -> Layout:
    columns = [_with_cells(column, header.body[:200]) for column in header.columns]
    columns = [c for c in columns if c.text or c.cells]
    columns = _with_lab(_with_level(columns, context))
    # An entry form has a column for the level, which stays empty where there are none.
    columns = [c for c in columns if c.role != "level" or c.cells or context.level]
    numeric = [column for column in columns if column.is_numeric]
    estimator = ""
    if context.only_values:
        columns = _without_rivals(without_differences(columns), holds_differences(columns, context))
    elif holds_differences(columns, context):
        columns, estimator = with_differences(columns, context), "published"
    elif context.wants_references or (not context.in_study and has_references(numeric)):
        columns, estimator = with_references(without_differences(columns)), "assigned"
    else:
        columns = without_differences(columns)
    try:
        plain = _with_value(columns, context)
        blocks, columns = _checked_blocks(grid, header, plain), plain
    except InputError:
        grouped = with_measurands(columns)
        if not grouped:
            raise
        blocks, columns = _checked_blocks(grid, header, grouped), grouped
    used = {c.index: c for block in blocks for c in (*block.columns.values(), *block.uncertainties)}
    ignored = [column for column in columns if column.index not in used]
    decisions = [decision(column, context) for _, column in sorted(used.items())]
    optional = ("status", "include", "exclude", "corrected", "measured_at", "dof", "nominated", "measurand")
    warnings = [
        f"{grid.file.name}: column {label(column)} was ignored. Should it be headed {meant}?"
        for column in ignored
        if not is_difference(column) and not key(column.name).startswith(("nominated", "measurand", "nominal"))
        for meant in difflib.get_close_matches(key(column.name), optional, n=1, cutoff=0.7)
    ]
    value = blocks[0].value
    if is_difference(value) and not estimator and key(value.name) not in map(key, context.value_names):
        warnings.append(f"{grid.file.name}: column {label(value)} is taken as measured values. {_IF_PUBLISHED}")
    return Layout(blocks, ignored, list(filter(None, decisions)), warnings, estimator)


def _with_cells(column: Column, rows: list[Row]) -> Column:
    cells = tuple(text for _, row in rows if (text := cell(row, column.index)))
    is_potassium = column.name == "K" and any(map(holds_uncertainty, cells))
    return replace(column, cells=cells, role="" if is_potassium else column.role)


def _without_rivals(columns: list[Column], has_differences: bool) -> list[Column]:
    """Neither a reference, nor the number of a cylinder beside d, is a measured value."""
    rivals = [c for c in columns if not c.role and (has_differences or as_reference(c).role)]
    names = {key(column.name) for column in rivals}
    if any(key(column.argument) in names for column in columns if column.argument):
        raise InputError("an uncertainty is not that of the value")
    return [replace(column, role="aside") if column in rivals else column for column in columns]


def _checked_blocks(grid: Grid, header: Header, columns: list[Column]) -> list[Block]:
    _check_presence(grid, header, columns)
    try:
        return _blocks(columns)
    except InputError as error:
        raise InputError(f"{grid.place}: {error}") from None


def label(column: Column) -> str:
    return quoted(column.text) if column.text else column_letter(column.index)


def level_name(column: Column) -> str:
    """The usual name of the quantity that heads a level column, or nothing."""
    return next((name for name, spellings in LEVEL_NAMES.items() if key(column.name) in spellings), "")


def _with_level(columns: list[Column], context: Context) -> list[Column]:
    named = [c for c in columns if context.level and key(context.level) in (key(c.name), key(c.text))]
    named = named or [c for c in columns if c.role == "level"]
    usual = [c for c in columns if level_name(c) and (not context.in_study or level_name(c) == context.level.lower())]
    found = {c.index for c in named or usual if c.role in ("", "aside", "level")}
    return [replace(c, role="level") if c.index in found else c for c in columns]


def _with_lab(columns: list[Column]) -> list[Column]:
    labs = [c for c in columns if c.role == "lab"]
    if not labs:
        first = columns[0]
        unheaded = not first.text and not first.is_numeric
        return [replace(first, role="lab"), *columns[1:]] if unheaded else columns
    ranks = NAMES["lab"].split()
    best = min((key(column.name) for column in labs), key=ranks.index)
    return [replace(c, role="aside") if c.role == "lab" and key(c.name) != best else c for c in columns]


def _with_value(columns: list[Column], context: Context) -> list[Column]:
    """A value may be headed by its quantity, if no other column of numbers could be meant."""
    if any(c.role == "value" and key(c.name) == "value" for c in columns):
        return [replace(c, role="aside") if c.role == "value" and key(c.name) != "value" else c for c in columns]
    names = {key(name) for name in (*context.value_names, *(c.argument for c in columns))} - {""}
    found = [c for c in columns if c.role in ("", "aside") and key(c.name) in names]
    if not found and not any(c.role == "value" for c in columns):
        numeric = [c for c in columns if not c.role and (c.text or c.level) and c.is_numeric]
        if len(numeric) > 1 and not any(c.level for c in numeric):
            numeric = [c for c in numeric if not all(map(is_flag, filter(is_number, c.cells)))]
        found = [c for c in numeric if c.level] or (numeric if len(numeric) == 1 else [])
    return [replace(c, role="value") if c in found else c for c in columns]


def _check_presence(grid: Grid, header: Header, columns: list[Column]) -> None:
    faults = Faults()
    roles = {column.role for column in columns}
    seen = f"among the columns {listed(map(label, columns))}"
    if "lab" not in roles and not header.from_nicob:
        faults.add(grid.place, f"there is no column lab {seen}. Head the laboratories' names with lab.")
    if "value" not in roles:
        numeric = [c for c in columns if not c.role and c.is_numeric]
        remedy = "Head the measured values with value."
        if numeric:
            remedy = f"Rename the one with the measured values ({' or '.join(map(label, numeric[:6]))}) to value."
        elif differences := [column for column in columns if is_difference(column)]:
            remedy += f" Column {label(differences[0])} was not taken for them. {_IF_PUBLISHED}"
        faults.add(grid.place, f"there is no column value {seen}. {remedy}")
    if "reference" in roles and "u_reference" not in roles:
        faults.add(grid.place, f"there is no column u_reference or U_reference {seen}. Add one; it may hold 0.")
    values = [text for column in columns if column.role == "value" for text in column.cells]
    if "uncertainty" not in roles and not any(mark in text[1:] for text in values for mark in "±(/（"):
        faults.add(
            grid.place,
            f"there is no column u or U {seen}. Head standard uncertainties with u, "
            "or expanded ones with U and add a column k.",
        )
    for column in columns:
        words = _STATUS_WORDS & {text.lower() for text in column.cells}
        if words and not column.role and not roles & {"status", "include", "exclude"}:
            faults.add(grid.place, f"column {label(column)} holds {quoted(min(words))}. Head it status.")
        if not column.role and any(re.fullmatch(_KIND_WORDS, text.lower()) for text in column.cells):
            faults.add(
                grid.place,
                f"column {label(column)} says row by row which kind of uncertainty is given. "
                "Replace it by a column k (1 for a standard uncertainty), and head the uncertainties U.",
            )
    faults.check()


def _blocks(columns: list[Column]) -> list[Block]:
    values = [column for column in columns if column.role == "value"]
    places = {(value.measurand, value.level) for value in values}
    if len(values) > 1 and (len(places) < len(values) or ("", "") in places):
        raise InputError(
            f"the columns {listed(map(label, values))} could each be the value. Keep one, "
            'or give each its level or measurand, as in "value at 25 °C" or "Pb value".'
        )
    if len({bool(value.level) for value in values}) > 1:
        raise InputError(f"only some of the columns {listed(map(label, values))} name a level. Name it in all.")
    if values[0].level and any(column.role == "level" for column in columns):
        raise InputError(f"{label(values[0])} names a level, but so does a column. Keep one of the two.")
    known = [column for column in columns if column.role not in ("", "aside")]
    members: dict[int, list[Column]] = {value.index: [] for value in values}
    for column in known:
        for owner in _owners(column, known, values):
            members[owner.index].append(column)
    return [_block(group) for group in members.values()]


def _owners(column: Column, columns: list[Column], values: list[Column]) -> list[Column]:
    """The value columns that a column goes with."""
    if column.role == "value":
        return [column]
    what = "measurand" if values[0].measurand else "level"
    if column.measurand and column.role in _REPEATED:
        values = [value for value in values if value.measurand == column.measurand]
        columns = [other for other in columns if other.measurand == column.measurand]
    if column.level and values[0].level:
        values = [value for value in values if value.level == column.level]
        columns = [other for other in columns if other.level == column.level]
        if not values:
            raise InputError(f"column {label(column)} is for a level that has no value. Check its heading.")
    count = sum(other.role == column.role for other in columns)
    if len(values) == 1 or column.role not in _REPEATED:
        return values
    if count == 1 and column.role not in _OF_ONE_VALUE:
        if values[0].index < column.index < values[-1].index and (column.role != "unit" or what == "measurand"):
            raise InputError(f"column {label(column)} may be for one {what} or all. Put its {what} in its heading.")
        return values
    before = [value for value in values if value.index < column.index]
    if not before:
        raise InputError(f"column {label(column)} has no {what}. Put it after its value, or its {what} in its heading.")
    return before[-1:]


def _block(members: list[Column]) -> Block:
    value = next(column for column in members if column.role == "value")
    by_purpose: dict[object, Column] = {}
    for column in members:
        purpose = (column.kind, column.relative, column.unit == "%") if column.role == "uncertainty" else column.role
        if purpose in by_purpose and column.role not in ("note", "u_reference"):
            first = by_purpose[purpose]
            raise InputError(
                f"columns {column_letter(first.index)} ({label(first)}) and {column_letter(column.index)} "
                f"({label(column)}) both give the {column.role}. Remove or rename one."
            )
        by_purpose.setdefault(purpose, column)
    # In "U (pH)", the brackets hold the quantity and not a unit.
    uncertainties = [
        replace(column, unit="") if key(column.unit) and key(column.unit) == key(value.name) else column
        for column in members
        if column.role == "uncertainty"
    ]
    if any(not column.relative or column.unit for column in uncertainties):
        uncertainties = [column for column in uncertainties if not column.relative or column.unit]
    if value.k and value.kind == "unstated" and len(uncertainties) == 1:
        uncertainties = [replace(uncertainties[0], k=uncertainties[0].k or value.k)]
    return Block({c.role: c for c in by_purpose.values() if c.role != "uncertainty"}, uncertainties)


def decision(column: Column, context: Context) -> str:
    """How a column is read, unless its heading says just that."""
    plain = (column.role, context.level or "level", "u", "U", "U_reference")
    if column.text in plain and not column.level and not column.measurand:
        return ""
    meaning = "the uncertainty above" if column.role == "above" else column.role
    if column.role == "uncertainty":
        words = ["relative" if column.relative else "", "" if column.kind == "unstated" else column.kind]
        meaning = " ".join(filter(None, ["the", *words, "uncertainty"]))
    if column.measurand:
        meaning += f" of {column.measurand}"
    if column.level:
        meaning += f" at {column.level} {column.level_unit}".rstrip()
    return f"Column {column_letter(column.index)}, {quoted(column.text)}, is read as {meaning}."
