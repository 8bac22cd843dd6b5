"""What the study says about a table of readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kclib.read.faults import quoted
from kclib.study import Check, Level


@dataclass(frozen=True)
class Request:
    """The check that a table is read for, with its keys `columns` and `where`."""

    check: Check
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the headings, by role
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the cells, by heading
    in_study: bool = False  # false for a DataFrame that is given to `kclib.material`
    measurands: Sequence[str] = ()  # all measurands of the results
    # The measurands whose readings are wanted, with their levels. None is an unnamed measurand.
    levels: Mapping[str | None, Sequence[Level]] = field(default_factory=dict)
    value_names: Sequence[str] = ()  # the study's quantity and symbol, which may head the readings
    level: str = ""  # the study's word for its levels
    level_unit: str = ""

    @property
    def place_role(self) -> str:
        """The role of the column that says where or when each reading was taken."""
        return "bottle" if self.check == "homogeneity" else "time"

    def wants(self, measurand: str | None) -> bool:
        """Whether the readings of this measurand of the table are needed."""
        if measurand is None or not self.levels:
            return True
        return measurand in self.levels or None in self.levels

    def levels_of(self, measurand: str | None) -> Sequence[Level]:
        """The levels of the results to which the readings of this measurand belong."""
        first = next(iter(self.levels.values()), ())
        return self.levels.get(measurand, first)

    def setting(self, key: str, name: str, value: str) -> str:
        """A setting as the user is to type it, such as `columns = {bottle = "jar"}`."""
        if not self.in_study:
            return f"{key}={{{quoted(name)}: {quoted(value)}}}"
        is_bare_key = name.isascii() and name.isidentifier()
        return f"{key} = {{{name if is_bare_key else quoted(name)} = {quoted(value)}}}"

    def add(self, key: str, name: str, value: str) -> str:
        """The words that tell the user to add a setting, and where to add it."""
        place = f" to the key {self.check} in study.toml" if self.in_study else ""
        return f"add {self.setting(key, name, value)}{place}"
