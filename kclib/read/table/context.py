"""What study.toml says about a table of results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from kclib.read.table.words import measurand_key


@dataclass(frozen=True)
class Context:
    """The settings with which a table is read. The defaults are for a table without a study.toml.

    Attributes
    ----------
    in_study
        Whether the table belongs to a study.toml.
    value_names
        Further headings that the column of values may have: the study's quantity and symbol.
    unit
        The study's unit.
    level, level_unit
        The name and the unit of the study's levels, such as temperature and °C.
    aliases
        The name that is used for a laboratory, by each of its other names after `fold`.
    keys
        The keys of the comparison in study.toml.
    only_values
        Whether to read only measured values, and no reference values or degrees of equivalence.
    known_measurands
        The measurands as the earlier tables of the family spell them.
    """

    in_study: bool = False
    value_names: tuple[str, ...] = ()
    unit: str = ""
    level: str = ""
    level_unit: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)
    keys: Mapping[str, Any] = field(default_factory=dict)
    only_values: bool = False
    known_measurands: tuple[str, ...] = ()

    def setting(self, name: str, measurand: str | None) -> Any:
        """The value of a key for this measurand, or else for the comparison, or else None."""
        wanted = measurand_key(measurand or "")
        for named_measurand, own_keys in self.keys.get("measurands", {}).items():
            if name in own_keys and measurand_key(named_measurand) == wanted:
                return own_keys[name]
        return self.keys.get(name)

    def unit_of(self, measurand: str | None) -> str:
        """The unit that study.toml gives for this measurand, or an empty string."""
        return self.setting("unit", measurand) or self.unit

    def wants_reference(self, measurand: str | None) -> bool:
        """Whether each result of this measurand is compared with a reference value of its own."""
        is_assigned = self.setting("estimator", measurand) == "assigned"
        has_common_value = bool(self.setting("assigned", measurand))
        return is_assigned and not has_common_value

    @property
    def scopes(self) -> list[str | None]:
        """All that can have settings: None for the comparison, and each measurand that it names."""
        return [None, *self.keys.get("measurands", {})]
