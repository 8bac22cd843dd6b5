"""Making the names of measurands, and the units, agree across a study."""

from collections.abc import Iterable
from dataclasses import replace

from kclib.read.faults import listed, quoted
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Study


def without_lone_names(study: Study) -> Study:
    """A family whose tables each name one measurand at most is like a family that names none."""
    changed = {}
    for family in study.families.values():
        names = list(dict.fromkeys(name for c in family for name in c.measurand_names if name))
        if not names or any(len(c.measurand_names) > 1 for c in family):
            continue
        if len(names) > 1 and sum(c.is_root for c in family) > 1:
            continue  # nothing links published comparisons, so each may have a measurand of its own
        for comparison in family:
            (name,) = comparison.measurand_names
            warnings = comparison.warnings
            if name and name != names[0]:
                warnings += (
                    f"{comparison.id}: the measurands {listed(map(quoted, names))} are taken as one, since they are "
                    "in one family. If they differ, give each its own family.",
                )
            results = tuple(replace(result, measurand=None) for result in comparison.results)
            changed[comparison.id] = replace(
                comparison.for_measurand(name), results=results, warnings=warnings
            )
    return replace(study, comparisons=tuple(changed.get(c.id, c) for c in study.comparisons))


def with_units(study: Study) -> Study:
    """Every comparison and measurand with its unit, which is its family's if it has none, in one spelling."""
    spellings = [study.unit]
    of_family: dict[tuple[str, str | None], str] = {}
    for comparison in sorted(study.comparisons, key=lambda c: c.estimator == "published"):
        for name, unit in units_of(comparison).items():
            if unit and comparison.for_measurand(name).linking != "ratio":
                of_family.setdefault((comparison.family, name), unit)

    def spelt(unit: str) -> str:
        if unit not in spellings:
            spellings.append(unit)
        return (
            next(known for known in spellings if known and same_unit(known, unit)) if unit else ""
        )

    comparisons = []
    for comparison in study.comparisons:
        units = {
            name: spelt(unit or of_family.get((comparison.family, name), ""))
            for name, unit in units_of(comparison).items()
        }
        measurands = {
            name: {**comparison.measurands.get(name, {}), "unit": units[name]}
            for name in units
            if name
        }
        unit = spelt(comparison.unit) or common(units.values())
        comparisons.append(replace(comparison, unit=unit, measurands=measurands))
    return replace(study, comparisons=tuple(comparisons))


def units_of(comparison: Comparison) -> dict[str | None, str]:
    """The unit of each measurand."""
    return {
        name: comparison.measurands.get(name or "", {}).get("unit", comparison.unit)
        for name in comparison.measurand_names
    }


def common(units: Iterable[str]) -> str:
    """The unit that all have, or nothing."""
    first, *others = units
    return first if all(same_unit(first, other) for other in others) else ""
