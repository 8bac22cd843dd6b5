"""Making the names of the measurands, and their units, agree across a study."""

from collections.abc import Iterable
from dataclasses import replace

from kclib.read.faults import listed, quoted
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Study


def without_lone_names(study: Study) -> Study:
    """Drop the name of the measurand in each family whose tables name at most one each."""
    changed = {}
    for family in study.families.values():
        if any(len(comparison.measurand_names) > 1 for comparison in family):
            continue
        lone_names = [comparison.measurand_names[0] for comparison in family]
        names = list(dict.fromkeys(filter(None, lone_names)))
        # Published comparisons are not linked, so each may have a different measurand.
        has_several_roots = sum(comparison.is_root for comparison in family) > 1
        if not names or (len(names) > 1 and has_several_roots):
            continue
        for comparison in family:
            changed[comparison.id] = _without_name(comparison, names)
    comparisons = [changed.get(comparison.id, comparison) for comparison in study.comparisons]
    return replace(study, comparisons=tuple(comparisons))


def _without_name(comparison: Comparison, names_in_family: list[str]) -> Comparison:
    """The comparison of one measurand, as if its table did not name the measurand."""
    (name,) = comparison.measurand_names
    warnings = comparison.warnings
    if name and name != names_in_family[0]:
        warning = (
            f"{comparison.id}: the measurands {listed(map(quoted, names_in_family))} are treated "
            "as one measurand, because their comparisons have the same key family. If they are "
            "different measurands, give that key a different value for each."
        )
        warnings = (*warnings, warning)
    results = tuple(replace(result, measurand=None) for result in comparison.results)
    return replace(comparison.for_measurand(name), results=results, warnings=warnings)


def with_units(study: Study) -> Study:
    """Give every comparison and measurand its unit, in the study's first spelling of that unit.

    A measurand without a unit gets the unit that it has elsewhere in its family.
    """
    family_units = _family_units(study)
    spellings = [study.unit] if study.unit else []

    def first_spelling(unit: str) -> str:
        if not unit:
            return ""
        spellings.append(unit)
        return next(known for known in spellings if same_unit(known, unit))

    comparisons = []
    for comparison in study.comparisons:
        units = []
        measurands = {}
        for name, own_unit in units_of(comparison).items():
            unit = first_spelling(own_unit or family_units.get((comparison.family, name), ""))
            units.append(unit)
            if name:
                measurands[name] = {**comparison.measurands.get(name, {}), "unit": unit}
        unit = first_spelling(comparison.unit) or common_unit(units)
        comparisons.append(replace(comparison, unit=unit, measurands=measurands))
    return replace(study, comparisons=tuple(comparisons))


def _family_units(study: Study) -> dict[tuple[str, str | None], str]:
    """The unit of each family and measurand. Computed comparisons go before published ones."""
    units: dict[tuple[str, str | None], str] = {}
    computed_first = sorted(study.comparisons, key=lambda each: each.estimator == "published")
    for comparison in computed_first:
        for name, unit in units_of(comparison).items():
            if unit and comparison.for_measurand(name).linking != "ratio":
                units.setdefault((comparison.family, name), unit)
    return units


def units_of(comparison: Comparison) -> dict[str | None, str]:
    """The unit of each measurand."""
    return {
        name: comparison.measurands.get(name or "", {}).get("unit", comparison.unit)
        for name in comparison.measurand_names
    }


def common_unit(units: Iterable[str]) -> str:
    """The first unit if all units are the same, or else an empty text."""
    first, *others = units
    return first if all(same_unit(first, other) for other in others) else ""
