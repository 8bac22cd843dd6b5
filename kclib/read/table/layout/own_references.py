"""The columns that give each result a reference value of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Column, Kind, Role, key, with_proper_unit
from kclib.study import Result

_NAME = "(?:x?i?(?:ref|grav|prep|kcrv)i?|(?:reference|assigned|gravimetric)(?:value)?)"
_ROLES: dict[str, Role] = {
    "": "reference",
    "u": "u_reference",
    "u95": "u_reference",
    "k": "k_reference",
}


def as_reference(column: Column) -> Column:
    """The column with its role, if it is the reference value, its uncertainty or the coverage factor of that."""
    proper = with_proper_unit(column)
    match = re.fullmatch(f"(u|u95|k|){_NAME}", key(proper.name))
    if not match:
        return column
    kind: Kind = "expanded" if proper.name.startswith("U") or column.k else "standard"
    return replace(
        proper,
        role=_ROLES[match[1]],
        kind=kind if match[1].startswith("u") else "unstated",
        argument="",
    )


def each_result_may_have_its_own_reference(layout: Layout) -> None:
    """Beside u_ref, a u_prep or u_grav is only a part of it, and is left aside."""
    context, numeric = layout.context, [column for column in layout.columns if column.is_numeric]
    is_wanted = (
        any(map(context.wants_reference, context.scopes))
        if context.in_study
        else has_references(numeric)
    )
    if layout.estimator or context.only_values or not is_wanted:
        return
    found = [as_reference(column) for column in layout.columns]
    named = {
        column.role
        for column in found
        if column.role in _ROLES.values() and "ref" in key(column.name)
    }
    for position, column in enumerate(found):
        if column.role in named and "ref" not in key(column.name):
            found[position] = replace(column, role="aside")
        elif key(column.name) == "klab":
            found[position] = replace(column, role="k")
    layout.columns, layout.estimator = found, "assigned"


def share_their_reference(results: Sequence[Result]) -> bool:
    """Whether several results all have one reference, which is then no sign that each had a sample of its own."""
    given = [
        (result.measurand, result.level, result.reference)
        for result in results
        if result.reference is not None
    ]
    return (
        len(given) > len(set(given)) == len({(measurand, level) for measurand, level, _ in given})
    )


def has_references(columns: list[Column]) -> bool:
    return {"reference", "u_reference"} <= {as_reference(column).role for column in columns}
