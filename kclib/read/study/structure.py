"""Whether the comparisons of a study fit together."""

from collections import Counter
from collections.abc import Iterator

from kclib.errors import suggestion
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import fold
from kclib.study import Comparison, Level, Study


def structure_faults(study: Study) -> Iterator[tuple[Comparison, str]]:
    ids = set()
    for comparison in study.comparisons:
        if fold(comparison.id) in ids:
            yield comparison, "an earlier comparison has the same id. Give each its own."
        ids.add(fold(comparison.id))
        for fault in (*_assigned(comparison), *_correlations(comparison)):
            yield comparison, fault
    rooted = [name for name, family in study.families.items() if any(c.is_root for c in family)]
    for name, family in study.families.items():
        if name in rooted:
            yield from _family(family)
        else:
            remedy = suggestion(name, rooted) if rooted else "List first the comparison that has no anchors."
            yield family[0], f"its family {quoted(name)} has no root. Give it the family of its root. {remedy}"


def _family(family: list[Comparison]) -> Iterator[tuple[Comparison, str]]:
    root = next(comparison for comparison in family if comparison.is_root)
    earlier: set[str] = set()
    for comparison in family:
        if comparison.is_root and comparison is not root:
            yield comparison, f"its family already has the root {root.id}. Give it anchors, or another family."
        elif not comparison.is_root and not earlier:
            yield comparison, f"it comes before its root {root.id}. List the comparisons oldest first."
        else:
            yield from ((comparison, fault) for fault in _anchors(comparison, earlier))
        if (comparison.levels == [None]) != (root.levels == [None]):
            yield comparison, f"only one of it and its root {root.id} has levels. Give the level in both tables."
        if earlier or comparison is root:
            earlier |= _labs(comparison)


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


def _assigned(comparison: Comparison) -> Iterator[str]:
    given = Counter(entry.level for entry in comparison.assigned)
    if not given:
        if comparison.estimator == "assigned":
            yield 'estimator = "assigned" needs the value. Add assigned = [{value = …, u = …}].'
    elif given != Counter(comparison.levels):
        yield (
            f"assigned has entries for {_levels(list(given.elements()))}, but the results are at "
            f"{_levels(comparison.levels)}. Give one entry for each level."
        )


def _levels(levels: list[Level]) -> str:
    return listed("no level" if level is None else f"level {level:.15g}" for level in levels)


def _correlations(comparison: Comparison) -> Iterator[str]:
    labs, pairs = _labs(comparison), set()
    for first, second, _ in comparison.correlations:
        for lab in sorted({first, second} - labs):
            yield f"correlations names {quoted(lab)}, which has no result. {suggestion(lab, sorted(labs))}"
        if first == second:
            yield f"correlations pairs {quoted(first)} with itself. Name two different laboratories."
        elif frozenset((first, second)) in pairs:
            yield f"correlations gives {quoted(first)} and {quoted(second)} twice. Give each pair once."
        pairs.add(frozenset((first, second)))
