"""Checking that a table has the columns which a table of results needs."""

import re
from collections.abc import Iterator
from typing import get_args

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.axes import Axes
from kclib.read.table.layout.heading import Column
from kclib.study import Status

IF_PUBLISHED = 'If it holds degrees of equivalence, write estimator = "published" in a study.toml.'

# A column with one of these words decides which results count, so it must not be ignored.
_STATUS_WORDS = {*get_args(Status), "exclude", "outlier"} - {"information"}
# A column with such cells decides whether an uncertainty is expanded.
_KIND_OF_UNCERTAINTY = re.compile(r"expanded(?: uncertainty)?|k ?= ?[0-9.,]+")


def check_required_columns(columns: list[Column], axes: Axes, needs_names: bool) -> None:
    """Refuse a table that lacks a heading, or whose columns of values cannot be told apart."""
    faults = [*_missing_columns(columns, axes, needs_names), *_unknown_but_decisive(columns, axes)]
    if faults:
        raise InputError("\n".join(faults))
    _check_value_columns(columns, axes)


def _missing_columns(columns: list[Column], axes: Axes, needs_names: bool) -> Iterator[str]:
    roles = {column.role for column in columns}
    all_labels = listed(column.label for column in columns)

    def missing(name: str) -> str:
        return f"there is no {axes.column} {name} among the {axes.column}s {all_labels}."

    if needs_names and "lab" not in roles:
        yield f"{missing('lab')} Head the laboratories' names with lab."
    if "value" not in roles:
        yield f"{missing('value')} {_advice_on_values(columns, axes)}"
    if "reference" in roles and "u_reference" not in roles:
        yield f"{missing('u_reference or U_reference')} Add one; it may hold 0."
    if "uncertainty" not in roles and not _values_may_hold_uncertainties(columns):
        yield (
            f"{missing('u or U')} Head standard uncertainties with u, "
            f"or expanded ones with U and add a {axes.column} k."
        )


def _advice_on_values(columns: list[Column], axes: Axes) -> str:
    unknown_numbers = [column.label for column in columns if not column.role and column.is_numeric]
    if unknown_numbers:
        choices = " or ".join(unknown_numbers[:6])
        return f"Rename the one with the measured values ({choices}) to value."
    advice = "Head the measured values with value."
    differences = [column for column in columns if column.is_difference]
    if differences:
        advice += (
            f" {axes.column.capitalize()} {differences[0].label} was not taken for them. "
            f"{IF_PUBLISHED}"
        )
    return advice


def _values_may_hold_uncertainties(columns: list[Column]) -> bool:
    """Whether some value has a sign such as that of 4.89(7), 4.89 ± 0.07 or 4.89 +/- 0.07."""
    values = [text for column in columns if column.role == "value" for text in column.cells]
    return any(re.search("[±(/（]", text[1:]) for text in values)


def _unknown_but_decisive(columns: list[Column], axes: Axes) -> Iterator[str]:
    """A fault for each column with an unknown heading whose cells would change the results."""
    has_status = any(column.role in ("status", "include", "exclude") for column in columns)
    for column in columns:
        if column.role:
            continue
        texts = {text.lower() for text in column.cells}
        statuses = texts & _STATUS_WORDS
        if statuses and not has_status:
            yield f"{column.place} holds {quoted(min(statuses))}. Head it status."
        if any(_KIND_OF_UNCERTAINTY.fullmatch(text) for text in texts):
            yield (
                f"{column.place} says {axes.row} by {axes.row} which kind of uncertainty is given. "
                f"Replace it by a {axes.column} k (1 for a standard uncertainty), "
                "and head the uncertainties U."
            )


def _check_value_columns(columns: list[Column], axes: Axes) -> None:
    """Several columns of values must each be for another measurand or level."""
    values = [column for column in columns if column.role == "value"]
    labels = listed(value.label for value in values)
    subjects = {(value.measurand, value.level) for value in values}
    if len(values) > 1 and (len(subjects) < len(values) or ("", "") in subjects):
        raise InputError(
            f"the {axes.column}s {labels} could each be the value. Keep one, "
            'or give each its level or measurand, as in "value at 25 °C" or "Pb value".'
        )

    with_level = [value for value in values if value.level]
    if 0 < len(with_level) < len(values):
        raise InputError(f"only some of the {axes.column}s {labels} name a level. Name it in all.")
    if with_level and any(column.role == "level" for column in columns):
        raise InputError(
            f"{values[0].label} names a level, but so does a {axes.column}. Keep one of the two."
        )
