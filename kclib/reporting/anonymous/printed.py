"""Changing the names in the record of what a report printed: into codes, or back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from kclib.study import PrintedFigure, Result, Setting

_Row = TypeVar("_Row", PrintedFigure, Result, Setting)


@dataclass(frozen=True)
class Names:
    """The new name for each old name. Each field is named after the column that it applies to."""

    lab: Mapping[str, str]
    comparison: Mapping[str, str]
    family: Mapping[str, str]
    measurand: Mapping[str, str]

    def reversed(self) -> "Names":
        """The old name for each new name."""
        return Names(*({new: old for old, new in names.items()} for names in vars(self).values()))

    def applied_to(self, row: _Row) -> _Row:
        """The row with new names. A name that has no new name stays."""
        changed = {}
        for column, new_names in vars(self).items():
            name = getattr(row, column, None)
            if name in new_names:
                changed[column] = new_names[name]
        return replace(row, **changed)
