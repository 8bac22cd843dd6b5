"""The keys homogeneity and stability: each measurand gets its own rows of the tables that they name."""

from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from statistics import median, stdev

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.files.any_format import grid_of
from kclib.read.files.opening import open_inside
from kclib.read.table.any_table import headed
from kclib.read.table.context import Context
from kclib.read.table.readings import read_readings
from kclib.read.table.units import same_unit
from kclib.study import CHECKS, Comparison, Readings


def with_readings(comparison: Comparison, folder: Path, context: Context) -> Comparison:
    names, warnings, faults = comparison.measurand_names, list(comparison.warnings), Faults()
    own = {name: dict(comparison.measurands.get(name or "", {})) for name in names}

    @cache
    def read(check: str, file: str, sheet: str | None) -> tuple[str, dict[str | None, Readings]]:
        grid = grid_of(open_inside(folder, file), sheet)
        table = headed(grid)
        with faults.at(grid.place):
            found, decision, doubts = read_readings(
                table, check, list(filter(None, names)), context.value_names
            )
        faults.check()
        warnings.extend([*grid.warnings(), *(f"{file}, {check}: {doubt}" for doubt in doubts)])
        source = grid.file.source([*grid.decisions, decision])
        return grid.place, {
            name: replace(readings, source=source) for name, readings in found.items()
        }

    for name, check in product(names, CHECKS):
        if not (keys := context.setting(check, name)):
            continue
        place, table = read(check, keys["file"], keys.get("sheet"))
        is_shared = len(names) > 1 and keys is context.keys.get(check)
        if (is_shared and None in table) or (name is None and len(table) != 1):
            raise InputError(
                f"{place}: only one of it and the results names measurands. Give both a column measurand."
            )
        if not (
            readings := table.get(name, table.get(None)) if name else next(iter(table.values()))
        ):
            warnings.append(
                f"{keys['file']} says nothing of the {check} of {name}, but only of {listed(table)}."
            )
            continue
        own[name][check] = readings = replace(
            readings, days=keys.get("days", 0), relative=keys.get("relative", False)
        )
        if misfit := _misfit(readings, comparison.for_measurand(name)):
            faults.add(place, f"the readings{f' of {name}' if name else ''} {misfit}.")
    faults.check()
    measurands = {name: settings for name, settings in own.items() if name}
    return replace(comparison, measurands=measurands, warnings=tuple(warnings), **own.get(None, {}))


def _misfit(readings: Readings, alone: Comparison) -> str:
    """Why they cannot be what they are said to be. Differences from a reference bottle lie about zero, and fit."""
    reach_zero, unit = min(readings.values) <= 0 <= max(readings.values), readings.unit
    if readings.relative:
        return (
            "reach zero, so they cannot be relative. Remove relative = true" if reach_zero else ""
        )
    remedy = "Nothing is converted. If they are proportional to the measurand, add relative = true"
    if unit and alone.unit and not same_unit(unit, alone.unit):
        return f"are in {quoted(unit)}, but the results are in {quoted(alone.unit)}. {remedy}"
    size, expected = (
        abs(median(readings.values)),
        abs(median(float(result.value) for result in alone.results)),
    )
    if size > 5 * stdev(readings.values) and not expected / 2 <= size <= 2 * expected:
        return f"are near {size:.3g}, but the results are near {expected:.3g}. {remedy}"
    return ""
