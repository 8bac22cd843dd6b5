"""The columns that give each result a reference value of its own."""

import re
from dataclasses import replace

from kclib.read.table.headings import Column, Kind, key, with_proper_unit

_NAME = "(?:x?i?(?:ref|grav|prep|kcrv)i?|(?:reference|assigned|gravimetric)(?:value)?)"
_ROLES = {"": "reference", "u": "u_reference", "u95": "u_reference", "k": "k_reference"}


def as_reference(column: Column) -> Column:
    """The column with its role, if it is the reference value, its uncertainty or the coverage factor of that."""
    proper = with_proper_unit(column)
    match = re.fullmatch(f"(u|u95|k|){_NAME}", key(proper.name))
    if not match:
        return column
    kind: Kind = "expanded" if proper.name.startswith("U") or column.k else "standard"
    return replace(proper, role=_ROLES[match[1]], kind=kind if match[1].startswith("u") else "unstated", argument="")


def has_references(columns: list[Column]) -> bool:
    return {"reference", "u_reference"} <= {as_reference(column).role for column in columns}
