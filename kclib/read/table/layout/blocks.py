"""Which columns belong together, once each has its role."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import get_args

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import Grid, Row
from kclib.read.table.context import Context
from kclib.read.table.layout.heading import Column, Role, is_difference, key, label
from kclib.read.table.layout.heading_rows import Header
from kclib.study import Status

NO_RESULTS = "there are no results under the headings. Add a row for each laboratory."
IF_PUBLISHED = 'If it holds degrees of equivalence, write estimator = "published" in a study.toml.'
_OF_ONE_VALUE = ("uncertainty", "above", "corrected", "measured_at", "reference", "u_reference")
_REPEATED = (
    "value",
    *_OF_ONE_VALUE,
    "k",
    "k_reference",
    "dof",
    "status",
    "include",
    "exclude",
    "note",
    "unit",
)
_STATUS_WORDS = {*get_args(Status), "exclude", "outlier"} - {"information"}
_KIND_WORDS = r"expanded(?: uncertainty)?|k ?= ?[0-9.,]+"


@dataclass(frozen=True)
class Block:
    """The columns that make one result of a row. A table has one block, or one for each measurand and level."""

    columns: dict[Role, Column]
    uncertainties: list[Column]

    @property
    def value(self) -> Column:
        return self.columns["value"]

    @property
    def measured(self) -> list[Column]:
        return [self.value, *self.uncertainties]


@dataclass
class Layout:
    """What is known of a table. The rules in `roles` fill it in."""

    grid: Grid
    header: Header
    context: Context
    columns: list[Column]
    estimator: str = ""  # "published" or "assigned" where the columns are for that
    blocks: list[Block] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)  # the columns that are in no block
    decisions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # of results
    remarks: list[Row] = field(default_factory=list)  # titles and footnotes

    def assign(self, role: Role, columns: Iterable[Column]) -> None:
        indices = {column.index for column in columns}
        self.columns = [replace(c, role=role) if c.index in indices else c for c in self.columns]


def _missing(columns: list[Column], needs_names: bool) -> Iterator[str]:
    """The headings that a table of results must have, and that these columns lack."""
    roles = {column.role for column in columns}
    seen = f"among the columns {listed(map(label, columns))}"
    if "lab" not in roles and needs_names:
        yield f"there is no column lab {seen}. Head the laboratories' names with lab."
    if "value" not in roles:
        numeric = [c for c in columns if not c.role and c.is_numeric]
        remedy = "Head the measured values with value."
        if numeric:
            remedy = f"Rename the one with the measured values ({' or '.join(map(label, numeric[:6]))}) to value."
        elif differences := [column for column in columns if is_difference(column)]:
            remedy += f" Column {label(differences[0])} was not taken for them. {IF_PUBLISHED}"
        yield f"there is no column value {seen}. {remedy}"
    if "reference" in roles and "u_reference" not in roles:
        yield f"there is no column u_reference or U_reference {seen}. Add one; it may hold 0."
    values = [text for column in columns if column.role == "value" for text in column.cells]
    if "uncertainty" not in roles and not any(
        mark in text[1:] for text in values for mark in "±(/（"
    ):
        remedy = "Head standard uncertainties with u, or expanded ones with U and add a column k."
        yield f"there is no column u or U {seen}. {remedy}"
    for column in columns:
        words = _STATUS_WORDS & {text.lower() for text in column.cells}
        if words and not column.role and not roles & {"status", "include", "exclude"}:
            yield f"column {label(column)} holds {quoted(min(words))}. Head it status."
        if not column.role and any(
            re.fullmatch(_KIND_WORDS, text.lower()) for text in column.cells
        ):
            yield (
                f"column {label(column)} says row by row which kind of uncertainty is given. "
                "Replace it by a column k (1 for a standard uncertainty), and head the uncertainties U."
            )


def blocks_of(columns: list[Column], header: Header) -> list[Block]:
    """Each value with the columns that go with it. Raises an InputError unless their roles make a table of results."""
    if faults := "\n".join(_missing(columns, needs_names=not header.from_nicob)):
        raise InputError(faults)
    values = [column for column in columns if column.role == "value"]
    places = {(value.measurand, value.level) for value in values}
    if len(values) > 1 and (len(places) < len(values) or ("", "") in places):
        raise InputError(
            f"the columns {listed(map(label, values))} could each be the value. Keep one, "
            'or give each its level or measurand, as in "value at 25 °C" or "Pb value".'
        )
    if len({bool(value.level) for value in values}) > 1:
        raise InputError(
            f"only some of the columns {listed(map(label, values))} name a level. Name it in all."
        )
    if values[0].level and any(column.role == "level" for column in columns):
        raise InputError(
            f"{label(values[0])} names a level, but so does a column. Keep one of the two."
        )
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
            raise InputError(
                f"column {label(column)} is for a level that has no value. Check its heading."
            )
    count = sum(other.role == column.role for other in columns)
    if len(values) == 1 or column.role not in _REPEATED:
        return values
    if count == 1 and column.role not in _OF_ONE_VALUE:
        if values[0].index < column.index < values[-1].index and (
            column.role != "unit" or what == "measurand"
        ):
            raise InputError(
                f"column {label(column)} may be for one {what} or all. Put its {what} in its heading."
            )
        return values
    before = [value for value in values if value.index < column.index]
    if not before:
        raise InputError(
            f"column {label(column)} has no {what}. Put it after its value, or its {what} in its heading."
        )
    return before[-1:]


def _block(members: list[Column]) -> Block:
    value = next(column for column in members if column.role == "value")
    by_purpose: dict[object, Column] = {}
    for column in members:
        purpose = (
            (column.kind, column.relative, column.unit == "%")
            if column.role == "uncertainty"
            else column.role
        )
        if purpose in by_purpose and column.role not in ("note", "u_reference"):
            first = by_purpose[purpose]
            raise InputError(
                f"columns {column_letter(first.index)} ({label(first)}) and {column_letter(column.index)} "
                f"({label(column)}) both give the {column.role}. Remove or rename one."
            )
        by_purpose.setdefault(purpose, column)
    # In "U (pH)", the brackets hold the quantity and not a unit.
    uncertainties = [
        replace(column, unit="")
        if key(column.unit) and key(column.unit) == key(value.name)
        else column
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
    meaning: str = "the uncertainty above" if column.role == "above" else column.role
    if column.role == "uncertainty":
        words = [
            "relative" if column.relative else "",
            "" if column.kind == "unstated" else column.kind,
        ]
        meaning = " ".join(filter(None, ["the", *words, "uncertainty"]))
    if column.measurand:
        meaning += f" of {column.measurand}"
    if column.level:
        meaning += f" at {column.level} {column.level_unit}".rstrip()
    return f"Column {column_letter(column.index)}, {quoted(column.text)}, is read as {meaning}."
