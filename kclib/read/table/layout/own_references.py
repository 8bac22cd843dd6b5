"""The columns that give each result a reference value of its own, as for gas cylinders."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Column, Role, without_false_unit
from kclib.read.table.layout.uncertainty_heading import Kind
from kclib.study import Result

# The `key` of a heading such as x_ref, u(x_grav) or "Assigned value". The group is its prefix.
_REFERENCE_HEADING = re.compile(
    "(u|u95|k|)(?:x?i?(?:ref|grav|prep|kcrv)i?|(?:reference|assigned|gravimetric)(?:value)?)"
)
_ROLES_BY_PREFIX: dict[str, Role] = {
    "": "reference",
    "u": "u_reference",
    "u95": "u_reference",
    "k": "k_reference",
}


def find_own_references(layout: Layout) -> None:
    """Give the columns of the reference values their roles, if the table is to be read so."""
    if layout.estimator or layout.context.only_values or not _wants_references(layout):
        return
    columns = [as_reference(column) for column in layout.columns]

    # Beside a column u_ref, a column u_prep or u_grav is only a part of that uncertainty.
    roles_headed_ref = set()
    for column in columns:
        if column.role in _ROLES_BY_PREFIX.values() and "ref" in column.name_key:
            roles_headed_ref.add(column.role)
    for position, column in enumerate(columns):
        if column.role in roles_headed_ref and "ref" not in column.name_key:
            columns[position] = replace(column, role="aside")
        elif column.name_key == "klab":
            columns[position] = replace(column, role="k")

    layout.columns = columns
    layout.estimator = "assigned"


def _wants_references(layout: Layout) -> bool:
    """study.toml decides this. Without a study.toml, the headings do."""
    context = layout.context
    if context.in_study:
        return any(context.wants_reference(scope) for scope in context.scopes)
    return has_references([column for column in layout.columns if column.is_numeric])


def as_reference(column: Column) -> Column:
    """The column with a new role, if it is a reference value, or its uncertainty or its k."""
    candidate = without_false_unit(column)
    match = _REFERENCE_HEADING.fullmatch(candidate.name_key)
    if not match:
        return column
    role = _ROLES_BY_PREFIX[match[1]]
    kind: Kind = "unstated"
    if role == "u_reference":
        kind = "expanded" if candidate.name.startswith("U") or column.k else "standard"
    return replace(candidate, role=role, kind=kind, argument="")


def has_references(columns: list[Column]) -> bool:
    """Whether the headings name both a reference value and its uncertainty."""
    roles = {as_reference(column).role for column in columns}
    return "reference" in roles and "u_reference" in roles


def share_their_reference(results: Sequence[Result]) -> bool:
    """Whether the results of each measurand and level all have the same reference value.

    The laboratories then did not have samples of their own, and the column repeats the KCRV.
    """
    with_reference = [result for result in results if result.reference is not None]
    subjects = {(result.measurand, result.level) for result in with_reference}
    references = {(result.measurand, result.level, result.reference) for result in with_reference}
    return len(with_reference) > len(subjects) and len(references) == len(subjects)
