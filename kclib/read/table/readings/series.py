"""The rows of a table as series of readings, with one series for each measurand."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted, rows_named
from kclib.read.files.cells import Row, as_name
from kclib.read.table.any_table import Headed, split_unit
from kclib.read.table.numbers import parse_number
from kclib.read.table.readings.cells import amount, is_blank, labels
from kclib.read.table.readings.request import Request
from kclib.read.table.readings.roles import Roles
from kclib.read.table.readings.times import days_of
from kclib.read.table.readings.value_columns import run_in_heading
from kclib.read.table.units import Unit, format_unit, same_unit
from kclib.read.table.words import measurand_key


class Reading(NamedTuple):
    """One number of the table."""

    place: Any  # the label of the bottle, or the time in days
    value: Decimal
    run: str  # empty if the table has no runs
    row: Row
    column: int
    level: float | None = None  # None if the reading applies at all levels


@dataclass
class Series:
    """The readings of one measurand, in the order of the table."""

    measurand: str | None
    readings: list[Reading] = field(default_factory=list)
    unit: Unit = field(default_factory=lambda: Unit(""))

    def by_level(self) -> dict[float | None, list[Reading]]:
        """The readings that are analysed together."""
        groups: dict[float | None, list[Reading]] = {}
        for reading in self.readings:
            groups.setdefault(reading.level, []).append(reading)
        return groups


def read_series(table: Headed, roles: Roles, request: Request) -> list[Series]:
    """The series of each measurand in the table. A blank cell is not a reading."""
    for role in (request.place_role, "measurand"):
        _check_filled(table, roles.single.get(role))
    places = _places(table, roles.single[request.place_role], request)
    runs = _runs(table, roles)
    spellings = {measurand_key(name): name for name in request.measurands}
    series: dict[str, Series] = {}
    faults = Faults()
    for row, place, run in zip(table.rows, places, runs, strict=True):
        number, cells = row
        for index, name in roles.values.items():
            if is_blank(cells[index]):
                continue
            heading = table.headings[index]
            if "measurand" in roles.single:
                name = str(as_name(cells[roles.single["measurand"]]))
            name = spellings.setdefault(measurand_key(name), name)
            own = series.setdefault(name, Series(name or None))
            unit = cells[roles.single["unit"]] if "unit" in roles.single else ""
            own_run = run or (run_in_heading(heading) if request.check == "homogeneity" else "")
            with faults.at(f"row {number}, column {quoted(heading)}"):
                unit = unit or format_unit(cells[index]) or split_unit(heading)[1]
                own.unit.meet(unit, f"row {number}")
                value = parse_number(cells[index], table.marks)
                own.readings.append(Reading(place, value, own_run, row, index))
    faults.check()
    return list(series.values())


def _check_filled(table: Headed, index: int | None) -> None:
    if index is None:
        return
    empty = [number for number, cells in table.rows if not cells[index]]
    if empty:
        raise InputError(
            f"{rows_named(empty)}: the cell under {quoted(table.headings[index])} is empty. "
            "Fill it in."
        )


def _places(table: Headed, index: int, request: Request) -> list[str] | list[float]:
    """The bottle or the day of each row."""
    if request.check == "stability":
        return days_of(table, index)
    return labels([cells[index] for _, cells in table.rows])


def _runs(table: Headed, roles: Roles) -> list[str]:
    """The run of each row, or an empty text for each row if no column gives the runs."""
    index = roles.single.get("run")
    if index is None or not any(cells[index] for _, cells in table.rows):
        return [""] * len(table.rows)
    _check_filled(table, index)
    return labels([cells[index] for _, cells in table.rows])


def with_levels(series: Series, table: Headed, roles: Roles, request: Request) -> Series:
    """The series with the level of each reading, if the table has exactly the results' levels.

    Otherwise the readings apply at all levels. In a study of pH, for example, a column
    "temperature" may be the storage temperature.
    """
    index = roles.single.get("level")
    if index is None:
        return series
    texts = [reading.row[1][index] for reading in series.readings]
    levels = [_level(text, table, index, request) for text in texts]
    wanted = request.levels_of(series.measurand) if request.in_study else levels
    if None not in levels and set(levels) == set(wanted):
        pairs = zip(series.readings, levels, strict=True)
        return replace(series, readings=[each._replace(level=level) for each, level in pairs])
    if "level" in request.columns:
        numbers = [f"{level:.12g}" for level in dict.fromkeys(wanted) if level is not None]
        of_results = f"the levels {listed(numbers)}" if numbers else "no levels"
        need = f"the results have {of_results}" if request.in_study else "a level must be a number"
        raise InputError(
            f"the column {quoted(table.headings[index])} has "
            f"{listed(map(quoted, dict.fromkeys(texts)))}, but {need}. "
            "Correct the column, or remove level from columns."
        )
    return series


def _level(text: str, table: Headed, index: int, request: Request) -> float | None:
    """The number in a cell of the level column, unless it is in another unit than the levels."""
    found = amount(text, table.marks)
    if found is None:
        return None
    unit = found.unit or split_unit(table.headings[index])[1]
    if unit and request.level_unit and not same_unit(unit, request.level_unit):
        return None
    return found.number
