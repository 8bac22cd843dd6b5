"""Whether the comparisons of a study fit together."""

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
    ids = set()
    for comparison in study.comparisons:
        if fold(comparison.id) in ids:
            yield comparison, "an earlier comparison has the same id. Give each its own."
        ids.add(fold(comparison.id))
        for fault in _own_faults(comparison):
            yield comparison, fault
    rooted = [name for name, family in study.families.items() if any(c.is_root for c in family)]
    for name, family in study.families.items():
        if name in rooted:
            yield from _family(family)
        else:
            remedy = (
                suggestion(name, rooted)
                if rooted
                else "List first the comparison that has no anchors."
            )
            yield (
                family[0],
                f"its family {quoted(name)} has no root. Give it the family of its root. {remedy}",
            )


def _own_faults(comparison: Comparison) -> Iterator[str]:
    yield from _named_labs(vars(comparison), _labs(comparison))
    names = comparison.measurand_names
    for name in names:
        alone, own = comparison.for_measurand(name), comparison.measurands.get(name or "", {})
        for fault in (*_lacking(alone), *_named_labs(own, _labs(alone))):
            yield f"{name}: {fault}" if name else fault

    def sharing(key: str) -> list[str | None]:
        if not getattr(comparison, key):
            return []
        return [name for name in names if key not in comparison.measurands.get(name or "", {})]

    if len(sharing("assigned")) > 1:
        yield f"assigned cannot be the value of {listed(sharing('assigned'))} alike. Give each its own, in measurands."
    if (
        comparison.u_material != "measured"
        and len({units_of(comparison)[n] for n in sharing("u_material")}) > 1
    ):
        yield "u_material is one number, but the measurands differ in unit. Give each its own, in measurands."


def _is_published(comparison: Comparison) -> bool:
    return all(
        comparison.for_measurand(name).estimator == "published"
        for name in comparison.measurand_names
    )


def _family(family: list[Comparison]) -> Iterator[tuple[Comparison, str]]:
    computed = [comparison for comparison in family if not _is_published(comparison)]
    root = next(comparison for comparison in (*computed, *family) if comparison.is_root)
    for comparison in family:
        if (comparison.levels == [None]) != (root.levels == [None]):
            yield (
                comparison,
                f"only one of it and {root.id} has levels. Give the level in both tables.",
            )
        if (comparison.measurand_names == [None]) != (root.measurand_names == [None]):
            yield (
                comparison,
                f"only one of it and {root.id} names its measurands. Add a column measurand to the other.",
            )
    earlier: set[str] = set()
    for comparison in computed:
        if comparison.is_root and comparison is not root:
            yield (
                comparison,
                f"its family already has the root {root.id}. Give it anchors, or another family.",
            )
        elif _is_published(root):
            yield (
                comparison,
                f"it cannot be linked to {root.id}, which has only published degrees of equivalence.",
            )
        elif not comparison.is_root and not earlier:
            yield (
                comparison,
                f"it comes before its root {root.id}. List the comparisons oldest first.",
            )
        elif not comparison.is_root:
            yield from ((comparison, fault) for fault in _link_faults(comparison, root, earlier))
        if earlier or comparison is root:
            earlier |= _labs(comparison)


def _link_faults(comparison: Comparison, root: Comparison, earlier: set[str]) -> Iterator[str]:
    yield from _anchors(comparison, earlier)
    units, of_root = units_of(comparison), units_of(root)
    if None not in (*units, *of_root) and not set(units) & set(of_root):
        yield f"it has {listed(units)}, but its root {root.id} has {listed(of_root)}. Name the measurands alike."
    for name, unit in units.items():
        alone = comparison.for_measurand(name)
        if (
            not same_unit(unit, of_root.get(name, unit)) and alone.linking != "ratio"
        ):  # a ratio has no unit
            fault = f"is in {quoted(unit)}, but in {root.id} it is in {quoted(of_root[name])}."
            yield f"{name or 'the value'} {fault} Give a family's results in one unit."
        if "anchors" in comparison.measurands.get(name or "", {}):
            yield from (f"{name}: {fault}" for fault in _anchors(alone, earlier))
        if name in of_root and root.for_measurand(name).estimator == "published":
            yield f"{name} cannot be linked to {root.id}, which has only its published degrees of equivalence."


def _labs(comparison: Comparison) -> set[str]:
    return {result.lab for result in comparison.results}


def _anchors(comparison: Comparison, earlier: set[str]) -> Iterator[str]:
    labs = _labs(comparison)
    for anchor, count in Counter(comparison.anchors).items():
        if count > 1:
            yield f"the anchor {quoted(anchor)} is listed twice. List it once."
        if anchor not in labs:
            yield f"the anchor {quoted(anchor)} has no result in it. {suggestion(anchor, sorted(labs))}"
        elif anchor not in earlier:
            yield (
                f"the anchor {quoted(anchor)} has no result in an earlier comparison of the family. "
                f"If it was renamed, use aliases. {suggestion(anchor, sorted(earlier))}"
            )


def _lacking(comparison: Comparison) -> Iterator[str]:
    """What the comparison of one measurand needs, and is not given."""
    if comparison.is_root and not comparison.estimator:
        yield 'the key estimator is missing. Add one, such as estimator = "median", or for a successor, anchors.'
    if comparison.u_material == "measured" and not (comparison.homogeneity or comparison.stability):
        yield 'u_material is "measured", but there are no readings. Give some in homogeneity or stability.'
    given = Counter(entry.level for entry in comparison.assigned)
    if not given:
        if comparison.estimator == "assigned" and all(
            result.reference is None for result in comparison.results
        ):
            yield (
                'estimator = "assigned" needs the value. Add assigned = [{value = …, u = …}], '
                "or give the table the columns reference and u_reference."
            )
    elif given != Counter(comparison.levels):
        yield (
            f"assigned has entries for {_levels(list(given.elements()))}, but the results are at "
            f"{_levels(comparison.levels)}. Give one entry for each level."
        )


def _levels(levels: list[Level]) -> str:
    return listed("no level" if level is None else f"level {level:.15g}" for level in levels)


def _named_labs(settings: Mapping[str, Any], labs: set[str]) -> Iterator[str]:
    """Faults of those keys of a comparison or a measurand that name laboratories."""
    pairs = [(first, second) for first, second, _ in settings.get("correlations", ())]
    for key, named in (
        ("correlations", chain(*pairs)),
        ("not_in_kcdb", settings.get("not_in_kcdb", ())),
    ):
        for lab in sorted(set(named) - labs):
            yield f"{key} names {quoted(lab)}, which has no result. {suggestion(lab, sorted(labs))}"
    counts = Counter(map(frozenset, pairs))
    for first, second in pairs:
        if first == second:
            yield f"correlations pairs {quoted(first)} with itself. Name two different laboratories."
        elif counts.pop(frozenset((first, second)), 0) > 1:
            yield f"correlations gives {quoted(first)} and {quoted(second)} twice. Give each pair once."
