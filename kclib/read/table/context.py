"""What study.toml says about a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from kclib.read.table.words import measurand_key


@dataclass(frozen=True)
class Context:
    in_study: bool = False
    value_names: tuple[str, ...] = ()
    unit: str = ""  # the study's
    level: str = ""
    level_unit: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)  # by folded name
    keys: Mapping[str, Any] = field(default_factory=dict)  # the comparison's
    only_values: bool = False  # a lone table's columns are not searched for references or degrees of equivalence
    known_measurands: tuple[str, ...] = ()  # as the family's earlier tables spell them

    def setting(self, name: str, measurand: str | None) -> Any:
        """The measurand's own key, else the comparison's, else None."""
        for other, own in self.keys.get("measurands", {}).items():
            if name in own and measurand_key(other) == measurand_key(measurand or ""):
                return own[name]
        return self.keys.get(name)

    def unit_of(self, measurand: str | None) -> str:
        return self.setting("unit", measurand) or self.unit

    def wants_reference(self, measurand: str | None) -> bool:
        """Whether each result of this measurand is compared with a value of its own."""
        return self.setting("estimator", measurand) == "assigned" and not self.setting("assigned", measurand)

    @property
    def wants_references(self) -> bool:
        return any(map(self.wants_reference, [None, *self.keys.get("measurands", {})]))

    @property
    def is_published(self) -> bool:
        estimators = {self.setting("estimator", name) for name in (None, *self.keys.get("measurands", {}))}
        return estimators - {None} == {"published"}

    @property
    def expects_measurands(self) -> bool:
        return bool(self.keys.get("measurands")) or len(self.known_measurands) > 1
