"""The keys homogeneity and stability: each measurand gets its readings from the tables named."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median, stdev
from typing import Any

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.files.any_format import grid_of
from kclib.read.files.opening import open_inside
from kclib.read.table.any_table import headed
from kclib.read.table.context import Context
from kclib.read.table.readings import ReadingsTable, Request, read_readings
from kclib.read.table.units import same_unit
from kclib.study import CHECKS, Check, Comparison, Readings

# Readings that differ from the results by more than this factor are not of the same material.
_FACTOR = 2
# A number is clearly not zero if it is more than this many standard deviations away from zero.
_CLEARLY = 5
_IF_PROPORTIONAL = (
    "kclib does not convert them. If they are proportional to the measurand, add relative = true."
)


def with_readings(comparison: Comparison, folder: Path, context: Context) -> Comparison:
    """The comparison with the readings that its keys name, and the warnings about them."""
    names = comparison.measurand_names
    settings = {name: dict(comparison.measurands.get(name or "", {})) for name in names}
    warnings = list(comparison.warnings)
    for check in CHECKS:
        for keys, users in _tables(context, check, names):
            readings, own_warnings = _read(comparison, folder, context, check, keys, users)
            warnings += [warning for warning in own_warnings if warning not in warnings]
            for name in readings:
                settings[name][check] = readings[name]
    measurands = {name: own for name, own in settings.items() if name}
    unnamed = settings.get(None, {})
    return replace(comparison, measurands=measurands, warnings=tuple(warnings), **unnamed)


def _tables(
    context: Context, check: Check, names: list[str | None]
) -> Iterator[tuple[Mapping[str, Any], list[str | None]]]:
    """The keys of each table that is named for this check, with the measurands that use it."""
    shared = context.keys.get(check)
    sharing = [name for name in names if context.setting(check, name) is shared]
    if shared and sharing:
        yield shared, sharing
    for name in names:
        if name not in sharing:
            yield context.setting(check, name), [name]


def _read(
    comparison: Comparison,
    folder: Path,
    context: Context,
    check: Check,
    keys: Mapping[str, Any],
    users: list[str | None],
) -> tuple[dict[str | None, Readings], list[str]]:
    """The readings that one table has for the measurands `users`, and the warnings."""
    grid = grid_of(open_inside(folder, keys["file"]), keys.get("sheet"))
    cells = headed(grid)
    request = Request(
        check,
        columns=keys.get("columns", {}),
        where=keys.get("where", {}),
        in_study=True,
        measurands=list(filter(None, comparison.measurand_names)),
        levels={name: comparison.for_measurand(name).levels for name in users},
        value_names=context.value_names,
        level=context.level,
        level_unit=context.level_unit,
    )
    faults = Faults()
    with faults.at(grid.place):
        table = read_readings(cells, request)
        is_shared = len(comparison.measurand_names) > 1 and keys is context.keys.get(check)
        _check_measurands_named(table, users, is_shared=is_shared)
    faults.check()

    source = grid.file.source([*grid.decisions, table.decision])
    doubts = list(table.warnings)
    found = {}
    for name in users:
        readings = _readings_of(table, name)
        if readings is None:
            doubts.append(
                f"the table has no readings of {name}. It has only {listed(table.measurands)}."
            )
            continue
        found[name] = replace(
            readings, days=keys.get("days", 0), relative=keys.get("relative", False), source=source
        )
        for subject, part, results in _parts(found[name], comparison.for_measurand(name)):
            misfit = _misfit(part, results)
            if misfit:
                faults.add(grid.place, f"{subject} {misfit}")
            elif not table.warnings and _has_two_magnitudes(part, results):
                doubts.append(
                    f"{subject} range from {min(part.values):.3g} to {max(part.values):.3g}, so "
                    "they may be readings of different materials. Check the numbers. To use only "
                    "some rows, add a column that names the material, and the key where."
                )
    faults.check()
    return found, [*grid.warnings(), *(f"{keys['file']}, {check}: {doubt}" for doubt in doubts)]


def _check_measurands_named(
    table: ReadingsTable, users: list[str | None], *, is_shared: bool
) -> None:
    """Readings of several measurands are never combined, and never used for another measurand."""
    if is_shared and None in table.measurands:
        raise InputError(
            "the results have several measurands, but this table names none. "
            'Add a column "measurand" to this table.'
        )
    if users == [None] and len(table.measurands) > 1:
        raise InputError(
            "this table has several measurands, but the results name none. "
            'Add a column "measurand" to the results, or choose one measurand with the key where.'
        )


def _readings_of(table: ReadingsTable, measurand: str | None) -> Readings | None:
    """The readings of a measurand. If only one side names its one measurand, they belong to it."""
    if measurand is None:
        return next(iter(table.readings.values()))
    return table.readings.get(measurand, table.readings.get(None))


def _parts(readings: Readings, alone: Comparison) -> Iterator[tuple[str, Readings, Comparison]]:
    """For each level that has its own readings: their name in a message, them, and the results."""
    (measurand,) = alone.measurand_names
    subject = f"the readings of {measurand}" if measurand else "the readings"
    for level, part in readings.by_level().items():
        if level is None:
            yield subject, part, alone
        else:
            results = tuple(result for result in alone.results if result.level == level)
            yield f"{subject} at the level {level:.12g}", part, replace(alone, results=results)


def _misfit(readings: Readings, comparison: Comparison) -> str:
    """The reason why these readings cannot belong to these results, or an empty text.

    Differences from a reference bottle are near zero, and are accepted.
    """
    if readings.relative:
        if min(readings.values) <= 0 <= max(readings.values):
            return "reach zero, so they cannot be relative. Remove relative = true."
        return ""
    if readings.unit and comparison.unit and not same_unit(readings.unit, comparison.unit):
        return (
            f"are in {quoted(readings.unit)}, but the results are in {quoted(comparison.unit)}. "
            + _IF_PROPORTIONAL
        )
    size = abs(median(readings.values))
    expected = abs(median(float(result.value) for result in comparison.results))
    if size > _CLEARLY * stdev(readings.values) and not _is_near(size, expected):
        return f"are near {size:.3g}, but the results are near {expected:.3g}. {_IF_PROPORTIONAL}"
    return ""


def _is_near(size: float, expected: float) -> bool:
    return expected / _FACTOR <= size <= expected * _FACTOR


def _has_two_magnitudes(readings: Readings, comparison: Comparison) -> bool:
    """Whether some readings have the size of the results, and other readings clearly have not."""
    sizes = [abs(value) for value in readings.values]
    if max(sizes) <= _FACTOR * min(sizes):
        return False
    expected = [
        abs(float(result.value))
        for result in comparison.results
        if result.u and abs(result.value) > _CLEARLY * result.u
    ]
    is_near_zero = len(expected) < len(comparison.results) / 2
    fits_results = any(_is_near(size, value) for size in sizes for value in expected)
    return readings.relative or (fits_results and not is_near_zero)
