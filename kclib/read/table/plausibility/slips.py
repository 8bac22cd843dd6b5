"""Warnings of probable typing errors: a power of ten, a sign, or a name with two spellings."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median, median_low

from kclib.read.faults import quoted
from kclib.read.files.axes import UPRIGHT, Axes
from kclib.read.table.layout.published_d import are_far_from_zero
from kclib.read.table.plausibility.similar_names import appearance, similar_pairs
from kclib.read.table.results.entries import (
    NumberedResult,
    by_measurand_and_level,
    for_measurand_and_level,
)
from kclib.study import Comparison, Result

# Values are compared by their ratio only if half of them are within this fraction of the median.
_MAX_RELATIVE_SCATTER = 0.15
# A ratio counts as a power of ten if its logarithm is this near to a whole number.
_TOLERANCE_IN_DECADES = 0.15
# An uncertainty is implausible if it is this many powers of ten from the median uncertainty.
_IMPLAUSIBLE_DECADES = 2.5


def table_slips(
    table_name: str, found: list[NumberedResult], is_published: bool = False, axes: Axes = UPRIGHT
) -> list[str]:
    """Warn of probable typing errors within one table.

    Parameters
    ----------
    table_name
        The name with which each warning starts.
    found
        The results, each with the number of its row.
    is_published
        Whether the values are published degrees of equivalence.
    axes
        The words for rows and columns.

    Returns
    -------
    list of str
        The warnings.
    """
    results = [result for _, result in found]
    standing = [(number, result) for number, result in found if result.status != "withdrawn"]
    groups = by_measurand_and_level(standing)

    slips_in_rows: list[tuple[NumberedResult, str]] = []
    for group in groups:
        slips_in_rows += _slips_in_numbers(group)
    lab_count = len({result.lab for result in results})
    if len(groups) > 1 and lab_count > 2:
        slips_in_rows += _lone_results(groups)

    warnings = []
    for (number, result), slip in slips_in_rows:
        warnings.append(f"{table_name}, {axes.row_at(number)} ({result.lab}): {slip}")
    if is_published and are_far_from_zero(results):
        warnings.append(
            f"{table_name}: every degree of equivalence is far from 0. "
            "Check that these numbers are not the measured values."
        )
    for slip in _slips_in_names(results):
        warnings.append(f"{table_name}: {slip}")
    return warnings


def name_slips(comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """Warn of a laboratory whose name is nearly that of a laboratory in an earlier comparison.

    The warnings are listed under the id of the later comparison.
    """
    ids_by_lab = defaultdict(list)
    for comparison in comparisons:
        for result in comparison.results:
            ids_by_lab[result.lab].append(comparison.id)

    warnings = defaultdict(list)
    for earlier_name, later_name in similar_pairs(ids_by_lab):
        earlier_id = ids_by_lab[earlier_name][0]
        later_id = ids_by_lab[later_name][0]
        warnings[later_id].append(
            f"{quoted(later_name)} in {later_id} is similar to {quoted(earlier_name)} in "
            f"{earlier_id}. If they are the same laboratory, use one spelling, or join the two "
            "names with aliases in study.toml."
        )
    return warnings


def _slips_in_numbers(group: list[NumberedResult]) -> Iterator[tuple[NumberedResult, str]]:
    """The values and uncertainties that are far from the others of their measurand and level."""
    if len(group) < 3:
        return
    values = [float(result.value) for _, result in group]
    centre = median_low(values)
    scatter = median_low(abs(value - centre) for value in values)
    # Values that scatter about zero can differ by any factor without a typing error.
    can_compare_ratios = scatter < _MAX_RELATIVE_SCATTER * abs(centre)
    uncertainties = [result.u for _, result in group if result.u]
    typical_u = median(uncertainties) if uncertainties else 0.0

    for number, result in group:
        value = float(result.value)
        smaller_u = min(typical_u, result.u or typical_u)
        is_far = value != 0 and abs(value - centre) > 3 * smaller_u
        decades = _whole_decades(value / centre) if can_compare_ratios and is_far else None

        if decades is not None and decades > 0:
            slip = (
                f"{result.value} differs from the other values by a factor of about {10**decades}. "
                "Check its unit and its decimal mark."
            )
            yield (number, result), slip
            # Its uncertainty is probably in the same wrong unit, which needs no second warning.
            continue
        if decades == 0 and value * centre < 0:
            slip = f"{result.value} has the opposite sign to the other values. Check its sign."
            yield (number, result), slip
        if result.u and abs(math.log10(result.u / typical_u)) > _IMPLAUSIBLE_DECADES:
            slip = (
                "the uncertainty is hundreds of times larger or smaller than the others. "
                "Check its unit."
            )
            yield (number, result), slip


def _whole_decades(ratio: float) -> int | None:
    """The whole number n ≥ 0 for which |ratio| is near 10ⁿ or 10⁻ⁿ, or None if there is none."""
    decades = abs(math.log10(abs(ratio)))
    nearest = round(decades)
    return nearest if abs(decades - nearest) < _TOLERANCE_IN_DECADES else None


def _lone_results(groups: list[list[NumberedResult]]) -> Iterator[tuple[NumberedResult, str]]:
    """The results that are alone at their measurand and level, which may be typed wrongly."""
    for group in groups:
        if len(group) == 1:
            _, result = group[0]
            suspect = "measurand" if result.level is None else "level"
            subject = for_measurand_and_level(result)
            yield group[0], f"there is no other result{subject}. Check the {suspect}."


def _slips_in_names(results: list[Result]) -> Iterator[str]:
    """Two names within one table that may be for the same measurand or laboratory."""
    occurrences_of_measurands = defaultdict(list)
    occurrences_of_labs = defaultdict(list)
    for result in results:
        occurrences_of_labs[result.lab].append((result.measurand, result.level))
        if result.measurand:
            occurrences_of_measurands[result.measurand].append((result.lab, result.level))

    for first, second in similar_pairs(occurrences_of_measurands):
        yield _two_names_warning(first, second, "measurands")
    for first, second in similar_pairs(occurrences_of_labs):
        if appearance(first) == appearance(second):
            yield _two_names_warning(first, second, "laboratories")


def _two_names_warning(first: str, second: str, plural_noun: str) -> str:
    return (
        f"{quoted(first)} and {quoted(second)} are read as two {plural_noun}. "
        "If they are the same, use one spelling."
    )
