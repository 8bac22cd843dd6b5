"""Checking that a table has the columns which a table of results needs."""

import re
from collections.abc import Iterator
from typing import get_args

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.axes import Axes
from kclib.read.table.layout.heading import Column
from kclib.study import Status

IF_PUBLISHED = 'If these are degrees of equivalence, write estimator = "published" in study.toml.'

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

    def missing(*headings: str) -> str:
        names = " or ".join(quoted(heading) for heading in headings)
        return f"there is no {axes.column} {names} among the {axes.column}s {all_labels}."

    if needs_names and "lab" not in roles:
        yield f'{missing("lab")} Name the {axes.column} of the laboratories "lab".'
    if "value" not in roles:
        yield f"{missing('value')} {_advice_on_values(columns, axes)}"
    if "reference" in roles and "u_reference" not in roles:
        yield (
            f"{missing('u_reference', 'U_reference')} Add a {axes.column} for the uncertainty of "
            "the reference values. That uncertainty may be 0."
        )
    if "uncertainty" not in roles and not _values_may_hold_uncertainties(columns):
        yield (
            f'{missing("u", "U")} Name the {axes.column} of the uncertainties "u" if they are '
            f'standard. If they are expanded, name it "U" and add a {axes.column} "k".'
        )


def _advice_on_values(columns: list[Column], axes: Axes) -> str:
    unknown_numbers = [column.label for column in columns if not column.role and column.is_numeric]
    if unknown_numbers:
        choices = " or ".join(unknown_numbers[:6])
        return f'Rename the {axes.column} with the measured values ({choices}) to "value".'
    advice = f'Name the {axes.column} of the measured values "value".'
    differences = [column for column in columns if column.is_difference]
    if differences:
        advice += (
            f" {axes.column.capitalize()} {differences[0].label} is not read as measured values. "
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
            yield (
                f"{column.place} holds the word {quoted(min(statuses))}, but kclib does not know "
                f'its heading. Name the {axes.column} "status".'
            )
        if any(_KIND_OF_UNCERTAINTY.fullmatch(text) for text in texts):
            yield (
                f"{column.place} says for each result which kind of uncertainty is given. "
                f'Replace it by a {axes.column} "k", with 1 for a standard uncertainty. '
                f'Then name the {axes.column} of the uncertainties "U".'
            )


def _check_value_columns(columns: list[Column], axes: Axes) -> None:
    """Several columns of values must each be for another measurand or level."""
    values = [column for column in columns if column.role == "value"]
    labels = listed(value.label for value in values)
    subjects = {(value.measurand, value.level) for value in values}
    if len(values) > 1 and (len(subjects) < len(values) or ("", "") in subjects):
        raise InputError(
            f"the {axes.column}s {labels} could each be the value. Keep only one of them. Or add a "
            'level or a measurand to each heading, as in "value at 25 °C" or "Pb value".'
        )

    with_level = [value for value in values if value.level]
    if 0 < len(with_level) < len(values):
        raise InputError(
            f"only some of the {axes.column}s {labels} name a level. "
            "Add the level to each of these headings."
        )
    if with_level and any(column.role == "level" for column in columns):
        raise InputError(
            f"the heading {values[0].label} names a level, but the table also has a {axes.column} "
            "of levels. Give the levels in only one of these ways."
        )
