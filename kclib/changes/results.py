"""The changes in the results of a comparison."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import product

from kclib.changes.rows import Row, attributes, differing
from kclib.study import Comparison, Level, Result

# Every other field of a Result is compared as it is.
_NOT_INPUTS = ("lab", "measurand", "level", "status", "uncertainty", "k", "percent", "stated")

Place = tuple[str | None, Level, str]  # the measurand, level and laboratory


def _uncertainty_in_words(result: Result) -> str | None:
    """The uncertainty as it was reported, such as "U = 0.02 (k = 2)"."""
    if result.uncertainty is None:
        return None
    amount = f"{result.uncertainty} %" if result.percent else str(result.uncertainty)
    return f"U = {amount} (k = {result.k})" if result.k else f"u = {amount}"


def _result_in_words(result: Result | None) -> str | None:
    """A whole result, such as "10.2, u = 0.1, excluded"."""
    if result is None:
        return None
    status = None if result.status == "included" else result.status
    return ", ".join(filter(None, [str(result.value), _uncertainty_in_words(result), status]))


def _have_same_uncertainty(old: Result, new: Result) -> bool:
    """Whether two results have the same u, in whatever form each was reported."""
    if (old.uncertainty, old.k, old.percent) == (new.uncertainty, new.k, new.percent):
        return True
    if not old.u or not new.u:
        return False
    return math.isclose(old.u, new.u, rel_tol=1e-14)


def _cell_changes(old: Result, new: Result) -> list[Row]:
    """A row for each column in which two results differ."""
    inputs = [field.name for field in fields(Result) if field.name not in _NOT_INPUTS]
    rows = list(differing("input", attributes(old, inputs), attributes(new, inputs)))
    rows += differing("status", {"status": old.status}, {"status": new.status})
    if not _have_same_uncertainty(old, new):
        sides = {"old": _uncertainty_in_words(old), "new": _uncertainty_in_words(new)}
        rows.append({"kind": "input", "what": "uncertainty", **sides})
    return rows


def _paired(
    old: Sequence[Result], new: Sequence[Result]
) -> Iterator[tuple[Result | None, Result | None]]:
    """Pair a laboratory's old rows at one level with the new rows that are most like them."""

    def distance(pair: tuple[int, int]) -> tuple[bool, int, str]:
        before = old[pair[0]]
        after = new[pair[1]]
        # The last item breaks a tie, so that the order of the rows has no effect.
        differences = len(_cell_changes(before, after))
        return before.method != after.method, differences, repr((before, after))

    unpaired_old = dict(enumerate(old))
    unpaired_new = dict(enumerate(new))
    for i, j in sorted(product(unpaired_old, unpaired_new), key=distance):
        if i in unpaired_old and j in unpaired_new:
            yield unpaired_old.pop(i), unpaired_new.pop(j)
    for result in unpaired_old.values():
        yield result, None
    for result in unpaired_new.values():
        yield None, result


def _laboratory_changes(old: Sequence[Result], new: Sequence[Result]) -> Iterator[Row]:
    """The changes in one laboratory's rows for one measurand and level."""
    has_several_rows = len(old) > 1 or len(new) > 1
    for before, after in _paired(old, new):
        if before and after:
            rows = _cell_changes(before, after)
        else:
            sides = {"old": _result_in_words(before), "new": _result_in_words(after)}
            rows = [{"kind": "input", "what": "result", **sides}]
        latest = after or before
        method = latest.method if latest and has_several_rows else ""
        for row in rows:
            yield row | {"method": method or None}


def _results_by_place(comparison: Comparison) -> dict[Place, list[Result]]:
    """The rows of each laboratory for each measurand and level."""
    results = defaultdict(list)
    for result in comparison.results:
        results[result.measurand, result.level, result.lab].append(result)
    return results


def result_changes(old: Comparison, new: Comparison) -> Iterator[Row]:
    """The changes in a comparison's results, by measurand, level and laboratory."""
    old_results = _results_by_place(old)
    new_results = _results_by_place(new)
    measurands = [*new.measurand_names, *old.measurand_names]
    units = {
        name: {"unit_old": old.for_measurand(name).unit, "unit_new": new.for_measurand(name).unit}
        for name in measurands
    }

    def position(key: Place) -> tuple[int, float, str]:
        measurand, level, lab = key
        return measurands.index(measurand), level or 0, lab.casefold()

    for key in sorted(old_results | new_results, key=position):
        measurand, level, lab = key
        place = {"comparison": new.id, "measurand": measurand, "level": level, "lab": lab}
        for row in _laboratory_changes(old_results[key], new_results[key]):
            yield place | {"family": new.family} | units[measurand] | row
