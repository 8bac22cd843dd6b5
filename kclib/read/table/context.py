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
    only_values: bool = (
        False  # a lone table's columns are not searched for references or degrees of equivalence
    )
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
        return self.setting("estimator", measurand) == "assigned" and not self.setting(
            "assigned", measurand
        )

    @property
    def scopes(self) -> list[str | None]:
        """What may have settings: the comparison, which is None, and the measurands that it names."""
        return [None, *self.keys.get("measurands", {})]
