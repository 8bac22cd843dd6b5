"""Reading a table of readings: its columns get roles, and then its rows become series."""

from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.table.any_table import Headed
from kclib.read.table.readings.doubts import column_warnings
from kclib.read.table.readings.request import Request
from kclib.read.table.readings.roles import Roles, find_roles, with_joined_headings
from kclib.read.table.readings.selection import selected_rows
from kclib.read.table.readings.series import Series, read_series, with_levels
from kclib.study import Readings


class ReadingsTable(NamedTuple):
    """What a table of readings has given."""

    readings: dict[str | None, Readings]  # of the wanted measurands. None is an unnamed measurand
    measurands: list[str | None]  # all measurands of the table
    decision: str  # the role of each column, for the provenance
    warnings: list[str]


def read_readings(table: Headed, request: Request) -> ReadingsTable:
    """The readings of each measurand.

    The table has a row for each reading. Or it has a row for each bottle or time, with the
    replicates or the measurands side by side.
    """
    table = with_joined_headings(table, request)
    roles = find_roles(table, request)
    table, warnings = selected_rows(table, roles, request)
    all_series = read_series(table, roles, request)
    if not all_series:
        raise InputError("the table has no readings. Add a row for each reading.")
    series = [
        with_levels(each, table, roles, request)
        for each in all_series
        if request.wants(each.measurand)
    ]
    for each in series:
        _check_enough(each, request)
    warnings += column_warnings(table, roles, series, request)
    return ReadingsTable(
        readings={each.measurand: _record(each) for each in series},
        measurands=[each.measurand for each in all_series],
        decision=_decision(table, roles, series, request),
        warnings=list(dict.fromkeys(warnings)),
    )


def _check_enough(series: Series, request: Request) -> None:
    """An analysis needs two bottles. A line with an uncertainty needs three readings."""
    for level, readings in series.by_level().items():
        places = {reading.place for reading in readings}
        if request.check == "homogeneity":
            is_enough = len(places) >= 2
            needed = "readings of at least two bottles"
        else:
            is_enough = len(places) >= 2 and len(readings) >= 3
            needed = "at least two dates and three readings"
        if not is_enough:
            at_level = "" if level is None else f" at the level {level:.12g}"
            raise InputError(
                f"there are too few readings of {series.measurand or 'the sample'}{at_level}. "
                f"Give {needed}."
            )


def _record(series: Series) -> Readings:
    """The series in a fixed order, so that the order of the rows changes no figure."""
    readings = sorted(series.readings, key=lambda each: (each.place, each.value, each.run))
    runs = tuple(reading.run for reading in readings)
    levels = tuple(reading.level for reading in readings if reading.level is not None)
    return Readings(
        at=tuple(reading.place for reading in readings),
        values=tuple(float(reading.value) for reading in readings),
        unit=series.unit.text,
        runs=runs if len(set(runs)) > 1 else (),
        levels=levels if len(set(levels)) > 1 else (),
    )


def _decision(table: Headed, roles: Roles, series: list[Series], request: Request) -> str:
    """Sentences that give the role of every column."""

    def headings(indices: list[int]) -> str:
        return listed((quoted(table.headings[index]) for index in indices), limit=len(indices))

    readings = [reading for each in series for reading in each.readings]
    single = dict(roles.single)
    unused = [*roles.unused(table), *roles.ignored]
    if "level" in single and all(reading.level is None for reading in readings):
        unused.append(single.pop("level"))
    unused = [index for index in sorted(unused) if index not in roles.selecting]

    uses = [f"the {role} is in {headings([index])}" for role, index in single.items()]
    uses.append(f"the readings are in {headings(list(roles.values))}")
    sentences = [f"For the {request.check}, {', '.join(uses[:-1])}, and {uses[-1]}."]
    if "run" not in single and any(reading.run for reading in readings):
        sentences.append("The headings of the readings name the runs.")
    for index, wanted in zip(roles.selecting, request.where.values(), strict=True):
        cells = " or ".join(map(quoted, wanted))
        sentences.append(f"Only the rows with {cells} in {headings([index])} are used.")
    if len(unused) == 1:
        sentences.append(f"The column {headings(unused)} is not used.")
    elif unused:
        sentences.append(f"The columns {headings(unused)} are not used.")
    return " ".join(sentences)
