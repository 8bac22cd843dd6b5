"""Supplementary results: moved to the design level, and given an uncertainty where they lack one."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.study import Comparison, Level, Result, Study


class Unusable(Exception):
    """A supplementary result cannot be completed. The message completes "The result …"."""


class TooEarly(Unusable):
    """Only a later comparison has an uncertainty to borrow. Format 1 allows such a study, so it is not refused."""


def is_off_level(result: Result) -> bool:
    return result.measured_at is not None and result.measured_at != result.level


def _is_ratio(comparison: Comparison) -> bool:
    return comparison.linking == "ratio" and not comparison.is_root


def borrowed(result: Result, comparison: Comparison, study: Study) -> float:
    """The largest u that the laboratory had reported by then; the largest relative one where results differ in kind."""
    parts = [
        c.for_measurand(name)
        for c in study.listed_up_to(comparison.id)
        for name in c.measurand_names
    ]
    parts = [part for part in parts if part.estimator != "published"]  # whose u is that of a d
    own = [
        r for part in parts for r in part.results if r.lab == result.lab and r.status != "withdrawn"
    ]
    units = {part.unit or study.unit for part in parts}
    # A ratio link is to a material of another magnitude.
    took_part = [
        part for part in (comparison, *parts) if any(r.lab == result.lab for r in part.results)
    ]
    if study.wants_percent(parts) or len(units) > 1 or any(map(_is_ratio, took_part)):
        candidates = [r.u * float(abs(result.value / r.value)) for r in own if r.u and r.value]
    else:
        candidates = [r.u for r in own if r.u]
    if not any(candidates):
        if any(
            r.lab == result.lab and r.u
            for c in (*study.comparisons, *study.elsewhere)
            for r in c.results
        ):
            raise TooEarly(
                "has no uncertainty, and the laboratory had reported none that it could take by then"
            )
        raise Unusable(
            "has no uncertainty, and the laboratory reported none elsewhere in the study"
        )
    return max(candidates)


def complete(
    result: Result, comparison: Comparison, study: Study, references: Mapping[Level, float]
) -> Result:
    """The result as it is used. `references` holds the family's reference value at each level."""
    u, shift = result.u or borrowed(result, comparison, study), 0.0
    if is_off_level(result):
        if len(references) < 2:
            raise Unusable(
                "was measured off the design level, and one level gives no slope to move it along"
            )
        curve = np.polynomial.Polynomial.fit(
            np.array(list(references)), list(references.values()), min(2, len(references) - 1)
        )
        design, measured = curve(np.array([result.level, result.measured_at]))
        shift = float(design - measured)
        if _is_ratio(comparison) and measured:  # the root's values are of another magnitude
            shift *= float(result.value) / measured
    return replace(
        result,
        value=result.value + Decimal(repr(float(shift))),
        corrected=None,
        uncertainty=Decimal(repr(math.hypot(u, shift / 10))),
        k=None,
        percent=False,
    )
