"""Supplementary (informal) results: their move to the design level, and a missing uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.study import Comparison, Level, Result, Study


class Unusable(Exception):
    """An informal result cannot be completed. The message completes "The result …"."""


class TooEarly(Unusable):
    """Only a later comparison has an uncertainty that the result could take.

    Format 1 allows such a study, so this gives a warning and not an error.
    """


def is_off_level(result: Result) -> bool:
    """Whether the result was measured at another level than the design level."""
    return result.measured_at is not None and result.measured_at != result.level


def _is_ratio(comparison: Comparison) -> bool:
    return comparison.linking == "ratio" and not comparison.is_root


def complete(
    result: Result, comparison: Comparison, study: Study, references: Mapping[Level, float]
) -> Result:
    """The result as it is used: at its design level, and with an uncertainty (formula S1).

    `references` holds the root's reference value at each level.
    """
    u = result.u or borrowed(result, comparison, study)
    shift = _shift(result, comparison, references) if is_off_level(result) else 0.0
    return replace(
        result,
        value=result.value + Decimal(repr(float(shift))),
        corrected=None,
        uncertainty=Decimal(repr(math.hypot(u, shift / 10))),
        k=None,
        percent=False,
    )


def _shift(result: Result, comparison: Comparison, references: Mapping[Level, float]) -> float:
    """The change of the reference value from the measured level to the design level."""
    if len(references) < 2:
        raise Unusable(
            "was not measured at the design level, and cannot be moved to that level without "
            "reference values at two levels or more"
        )
    degree = min(2, len(references) - 1)
    levels = np.array(list(references))
    curve = np.polynomial.Polynomial.fit(levels, list(references.values()), degree)
    at_design, at_measured = curve(np.array([result.level, result.measured_at]))
    shift = float(at_design - at_measured)
    if _is_ratio(comparison) and at_measured:  # the root's values are of another magnitude
        shift *= float(result.value) / at_measured
    return shift


def borrowed(result: Result, comparison: Comparison, study: Study) -> float:
    """The largest u that the laboratory had reported up to this comparison.

    Where the comparisons differ in unit or magnitude, it is the largest relative u.
    """
    parts = []
    for earlier in study.listed_up_to(comparison.id):
        parts += [earlier.for_measurand(name) for name in earlier.measurand_names]
    # A published uncertainty is that of a d, and not of a result.
    parts = [part for part in parts if part.estimator != "published"]

    is_relative = _differ_in_kind(result.lab, comparison, parts, study)
    candidates = []
    for part in parts:
        for other in part.results:
            if other.lab != result.lab or other.status == "withdrawn" or not other.u:
                continue
            if not is_relative:
                candidates.append(other.u)
            elif other.value:
                candidates.append(other.u * float(abs(result.value / other.value)))

    if any(candidates):
        return max(candidates)
    if _has_any_uncertainty(result.lab, study):
        raise TooEarly(
            "has no uncertainty, and the laboratory had reported no usable uncertainty "
            "up to this comparison"
        )
    raise Unusable("has no uncertainty, and the laboratory reported none elsewhere in the study")


def _differ_in_kind(
    lab: str, comparison: Comparison, parts: list[Comparison], study: Study
) -> bool:
    """Whether the laboratory's uncertainties in these comparisons can be compared only in %."""
    units = {part.unit or study.unit for part in parts}
    if study.wants_percent(parts) or len(units) > 1:
        return True
    for part in (comparison, *parts):
        # A ratio link is a link to a material of another magnitude.
        if _is_ratio(part) and any(result.lab == lab for result in part.results):
            return True
    return False


def _has_any_uncertainty(lab: str, study: Study) -> bool:
    for comparison in (*study.comparisons, *study.elsewhere):
        if any(result.lab == lab and result.u for result in comparison.results):
            return True
    return False
