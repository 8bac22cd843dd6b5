"""Probable slips: a power of ten, a sign, a name that is spelt in two ways."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from statistics import median, median_low

from kclib.read.faults import quoted
from kclib.read.table.layout.heading import key
from kclib.read.table.layout.published_d import are_far_from_zero
from kclib.read.table.results.repeated_labs import grouped, where
from kclib.study import Comparison, Result

_LOOK_ALIKES = str.maketrans("авекмнорстух", "abekmhopctyx")


def table_slips(
    name: str, found: list[tuple[int, Result]], is_published: bool = False
) -> list[str]:
    by_place = grouped(
        ((r.measurand, r.level), (number, r)) for number, r in found if r.status != "withdrawn"
    )
    levels = grouped((result.lab, (result.measurand, result.level)) for _, result in found)
    warnings = [f"{name}, {slip}" for rows in by_place.values() for slip in _magnitudes(rows)]
    if len(by_place) > 1:
        warnings += [
            f"{name}, row {number} ({result.lab}): there is no other result{where(result)}. "
            f"Check the {'measurand' if result.level is None else 'level'}."
            for (number, result), *others in by_place.values()
            if not others and len(levels) > 2
        ]
    measured = grouped(
        (result.measurand, (result.lab, result.level)) for _, result in found if result.measurand
    )
    labs = [
        (first, second)
        for first, second in _near_pairs(levels)
        if _skeleton(first) == _skeleton(second)
    ]
    if is_published and are_far_from_zero([result for _, result in found]):
        warnings.append(
            f"{name}: every d is far from 0. Check that these are not the measured values."
        )
    return warnings + [
        f"{name}: {quoted(first)} and {quoted(second)} are taken as two {what}. If they are one, spell them alike."
        for what, pairs in (("measurands", _near_pairs(measured)), ("laboratories", labs))
        for first, second in pairs
    ]


def name_slips(comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """Names that nearly repeat one of an earlier comparison, by the id of the later."""
    ids = grouped(
        (result.lab, comparison.id) for comparison in comparisons for result in comparison.results
    )
    warnings = defaultdict(list)
    for first, second in _near_pairs(ids):
        warnings[ids[second][0]].append(
            f"{quoted(second)} in {ids[second][0]} is nearly {quoted(first)} in {ids[first][0]}. "
            "If they are one laboratory, spell them alike or join them with aliases in study.toml."
        )
    return warnings


def _magnitudes(rows: list[tuple[int, Result]]) -> Iterator[str]:
    if len(rows) < 3:
        return
    values = [float(result.value) for _, result in rows]
    centre = median_low(values)
    # Results that scatter about zero differ by any factor without a slip.
    is_tight = median_low(abs(value - centre) for value in values) < 0.15 * abs(centre)
    typical_u = median([result.u for _, result in rows if result.u] or [0.0])
    for (number, result), value in zip(rows, values, strict=True):
        place = f"row {number} ({result.lab})"
        if is_tight and value and abs(value - centre) > 3 * min(typical_u, result.u or typical_u):
            decades = math.log10(abs(value / centre))
            if round(decades) and abs(decades - round(decades)) < 0.15:
                yield (
                    f"{place}: {result.value} is a factor of about {10 ** abs(round(decades))} from the other "
                    "values. Check its unit and its decimal mark."
                )
                continue
            if value * centre < 0 and abs(decades) < 0.15:
                yield f"{place}: {result.value} has the opposite sign to the other values. Check its sign."
        if result.u and abs(math.log10(result.u / typical_u)) > 2.5:
            yield f"{place}: the uncertainty is hundreds of times larger or smaller than the others. Check its unit."


def _near_pairs(places: Mapping[str, Iterable[object]]) -> list[tuple[str, str]]:
    """Similar names, the earlier first. Names that appear side by side are different laboratories."""
    order = {name: index for index, name in enumerate(places)}
    groups = grouped((variant, name) for name in places for variant in set(_variants(name)))
    pairs = {pair for names in groups.values() for pair in combinations(names[:20], 2)}
    apart = [
        (first, second) for first, second in pairs if set(places[first]).isdisjoint(places[second])
    ]
    return sorted(apart, key=lambda pair: (order[pair[0]], order[pair[1]]))


def _variants(name: str) -> Iterable[tuple[str, ...]]:
    """Keys that two names share when one is a slip for the other.

    Real acronyms of four letters differ by one (NMIA, NMIJ), so there only a swap or a doubling counts.
    """
    skeleton = _skeleton(name)[:40]
    yield ("same", skeleton or name)
    # Numbers and lone letters are what tells codes apart: L01 and L02, Lab A and Lab B.
    code = "".join(re.findall(r"[0-9]+|(?<![^\W\d_])[^\W\d_]{1,2}$", name.casefold()))
    letters = re.sub("[0-9]", "", skeleton)
    if len(letters) >= 4:
        yield ("doubled", code, re.sub(r"(.)\1", r"\1", letters))
        for i in range(len(letters) - 1):
            yield (
                "swapped",
                code,
                letters[:i],
                "".join(sorted(letters[i : i + 2])),
                letters[i + 2 :],
            )
    if len(letters) >= 5:
        for i in range(len(letters) + 1):
            yield ("one letter", code, letters[:i], letters[i + 1 :])
            yield ("one letter", code, letters[:i], letters[i:])


def _skeleton(name: str) -> str:
    return key(name).translate(_LOOK_ALIKES)
