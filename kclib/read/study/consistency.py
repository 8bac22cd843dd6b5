"""Checks that the settings and the comparisons of a study fit together."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from kclib.errors import suggestion
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import fold
from kclib.read.study.shared_units import units_of
from kclib.read.table.units import same_unit
from kclib.study import Comparison, Level, Study


def structure_faults(study: Study) -> Iterator[tuple[Comparison, str]]:
    """Each fault in the structure of a study, with the comparison that has it."""
    ids = set()
    for comparison in study.comparisons:
        if fold(comparison.id) in ids:
            yield (
                comparison,
                ("an earlier comparison has the same id. Give each comparison a different id."),
            )
        ids.add(fold(comparison.id))
        for fault in _comparison_faults(comparison):
            yield comparison, fault
    with_root = [
        name
        for name, family in study.families.items()
        if any(comparison.is_root for comparison in family)
    ]
    for name, family in study.families.items():
        if name in with_root:
            yield from _family_faults(family)
        else:
            yield family[0], _missing_root(name, with_root)


def _missing_root(family: str, families_with_root: list[str]) -> str:
    if families_with_root:
        remedy = suggestion(family, families_with_root)
    else:
        remedy = "The root is the comparison that has no anchors. List it first."
    return (
        f"the family {quoted(family)} has no root comparison. Set the key family to the family of "
        f"the root. {remedy}"
    )


def _comparison_faults(comparison: Comparison) -> Iterator[str]:
    """The faults that a comparison has, whatever the other comparisons are."""
    yield from _lab_name_faults(vars(comparison), _labs(comparison))
    for name in comparison.measurand_names:
        alone = comparison.for_measurand(name)
        own_settings = comparison.measurands.get(name or "", {})
        for fault in (*_missing_settings(alone), *_lab_name_faults(own_settings, _labs(alone))):
            yield f"{name}: {fault}" if name else fault
    sharing_assigned = _measurands_sharing(comparison, "assigned")
    if len(sharing_assigned) > 1:
        yield (
            f"one assigned value cannot apply to all of {listed(sharing_assigned)}. Give assigned "
            "for each measurand, under the key measurands."
        )
    units = units_of(comparison)
    units_of_u_material = {units[name] for name in _measurands_sharing(comparison, "u_material")}
    if comparison.u_material != "measured" and len(units_of_u_material) > 1:
        yield (
            "u_material is one number, but the measurands have different units. Give u_material "
            "for each measurand, under the key measurands."
        )


def _measurands_sharing(comparison: Comparison, key: str) -> list[str | None]:
    """The measurands that take this key from the comparison, because they do not set it."""
    if not getattr(comparison, key):
        return []
    return [
        name
        for name in comparison.measurand_names
        if key not in comparison.measurands.get(name or "", {})
    ]


def _missing_settings(comparison: Comparison) -> Iterator[str]:
    """The settings that the comparison of one measurand needs but does not have."""
    if comparison.is_root and not comparison.estimator:
        yield (
            'the key estimator is missing. Add an estimator, such as estimator = "median". If '
            "this comparison is a successor, add anchors instead."
        )
    has_readings = comparison.homogeneity or comparison.stability
    if comparison.u_material == "measured" and not has_readings:
        yield (
            'u_material is "measured", but there are no readings. Name a table of readings with '
            "the key homogeneity or stability."
        )
    for readings in (comparison.homogeneity, comparison.stability):
        if readings and readings.levels:
            unread = [level for level in comparison.levels if level not in readings.levels]
            if unread:
                yield (
                    f"each level has its own readings of the sample, but {_level_names(unread)} "
                    "has none. Add the results and the readings at that level to the files."
                )
    assigned_levels = Counter(entry.level for entry in comparison.assigned)
    has_own_references = any(result.reference is not None for result in comparison.results)
    if assigned_levels and assigned_levels != Counter(comparison.levels):
        yield (
            f"assigned has entries for {_level_names(list(assigned_levels.elements()))}, "
            f"but the results are at {_level_names(comparison.levels)}. "
            "Give one entry for each level."
        )
    if comparison.estimator == "assigned" and not assigned_levels and not has_own_references:
        yield (
            'estimator = "assigned" needs the value. Add assigned = [{value = …, u = …}], or add '
            "the columns reference and u_reference to the results table."
        )


def _level_names(levels: list[Level]) -> str:
    return listed("no level" if level is None else f"level {level:.15g}" for level in levels)


def _lab_name_faults(settings: Mapping[str, Any], labs: set[str]) -> Iterator[str]:
    """The faults in the keys that name laboratories, for a comparison or a measurand."""
    pairs = [(first, second) for first, second, _ in settings.get("correlations", ())]
    named_by_key = {
        "correlations": set(chain(*pairs)),
        "not_in_kcdb": set(settings.get("not_in_kcdb", ())),
    }
    for key, named in named_by_key.items():
        for lab in sorted(named - labs):
            yield f"{key} names {quoted(lab)}, which has no result. {suggestion(lab, sorted(labs))}"
    counts = Counter(map(frozenset, pairs))
    for first, second in pairs:
        if first == second:
            yield (
                f"correlations pairs {quoted(first)} with itself. Name two different laboratories."
            )
        elif counts.pop(frozenset((first, second)), 0) > 1:
            yield (
                f"correlations gives {quoted(first)} and {quoted(second)} twice. "
                "Give each pair once."
            )


def _family_faults(family: list[Comparison]) -> Iterator[tuple[Comparison, str]]:
    """The faults in how the comparisons of a family relate to its root."""
    computed = [comparison for comparison in family if not _is_published(comparison)]
    root = next(comparison for comparison in (*computed, *family) if comparison.is_root)
    for comparison in family:
        for fault in _layout_faults(comparison, root):
            yield comparison, fault
    earlier_labs: set[str] = set()
    for comparison in computed:
        for fault in _position_faults(comparison, root, earlier_labs):
            yield comparison, fault
        if earlier_labs or comparison is root:
            earlier_labs |= _labs(comparison)


def _layout_faults(comparison: Comparison, root: Comparison) -> Iterator[str]:
    """A comparison has levels if its root has levels, and likewise for named measurands."""
    if (comparison.levels == [None]) != (root.levels == [None]):
        yield (
            f"this comparison and its root {root.id} must both have levels, or both have none. "
            "Give the level in both tables."
        )
    if (comparison.measurand_names == [None]) != (root.measurand_names == [None]):
        yield (
            f"this comparison and its root {root.id} must both name their measurands, or both "
            'name none. Add a column "measurand" to the table that has none.'
        )


def _position_faults(
    comparison: Comparison, root: Comparison, earlier_labs: set[str]
) -> Iterator[str]:
    """A computed comparison must be the root, or a successor that follows the root."""
    if comparison is root:
        return
    if comparison.is_root:
        yield (
            f"the family already has the root {root.id}. Give this comparison anchors, or put it "
            "in another family."
        )
    elif _is_published(root):
        yield (
            f"this comparison cannot be linked to {root.id}, which has only published degrees of "
            "equivalence."
        )
    elif not earlier_labs:
        yield (
            f"this comparison comes before its root {root.id}. List the oldest comparison first."
        )
    else:
        yield from _link_faults(comparison, root, earlier_labs)


def _link_faults(successor: Comparison, root: Comparison, earlier_labs: set[str]) -> Iterator[str]:
    """The faults that prevent the link of a successor to its root."""
    yield from _anchor_faults(successor, earlier_labs)
    units = units_of(successor)
    root_units = units_of(root)
    both_name_measurands = None not in units and None not in root_units
    if both_name_measurands and units.keys().isdisjoint(root_units):
        yield (
            f"this comparison has {listed(units)}, but its root {root.id} has "
            f"{listed(root_units)}. Use the same names for the measurands in both tables."
        )
    for name, unit in units.items():
        alone = successor.for_measurand(name)
        # A ratio has no unit, so a link by ratio allows another unit.
        if alone.linking != "ratio" and not same_unit(unit, root_units.get(name, unit)):
            yield (
                f"{name or 'the value'} is in {quoted(unit)}, but in {root.id} it is in "
                f"{quoted(root_units[name])}. Give the results of linked comparisons in the same "
                "unit."
            )
        if "anchors" in successor.measurands.get(name or "", {}):
            for fault in _anchor_faults(alone, earlier_labs):
                yield f"{name}: {fault}"
        if name in root_units and root.for_measurand(name).estimator == "published":
            yield (
                f"{name} cannot be linked to {root.id}, which has only published degrees of "
                "equivalence for this measurand."
            )


def _anchor_faults(successor: Comparison, earlier_labs: set[str]) -> Iterator[str]:
    """Each anchor is listed once, and has a result in the successor and in an earlier one."""
    labs = _labs(successor)
    for anchor, count in Counter(successor.anchors).items():
        subject = f"the anchor {quoted(anchor)}"
        if count > 1:
            yield f"{subject} is listed twice. List it once."
        if anchor not in labs:
            yield (
                f"{subject} has no result in this comparison. {suggestion(anchor, sorted(labs))}"
            )
        elif anchor not in earlier_labs:
            yield (
                f"{subject} has no result in an earlier comparison of the family. If the "
                "laboratory was renamed, use the key aliases. "
                f"{suggestion(anchor, sorted(earlier_labs))}"
            )


def _is_published(comparison: Comparison) -> bool:
    """Whether the comparison has only published degrees of equivalence, for every measurand."""
    return all(
        comparison.for_measurand(name).estimator == "published"
        for name in comparison.measurand_names
    )


def _labs(comparison: Comparison) -> set[str]:
    return {result.lab for result in comparison.results}
