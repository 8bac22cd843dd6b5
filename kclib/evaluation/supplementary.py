"""Supplementary results: moved to the design level, and given an uncertainty where they lack one."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.study import Level, Result, Study


class Unusable(Exception):
    """A supplementary result cannot be completed. The message completes "The result …"."""


def is_off_level(result: Result) -> bool:
    return result.measured_at is not None and result.measured_at != result.level


def complete(result: Result, study: Study, references: Mapping[Level, float]) -> Result:
    """The result as it is used. `references` holds the family's reference value at each level."""
    u, shift = result.u, 0.0
    if u is None:
        elsewhere = [
            r.u for c in (*study.comparisons, *study.elsewhere) for r in c.results if r.lab == result.lab and r.u
        ]
        if not elsewhere:
            raise Unusable("has no uncertainty, and the laboratory reported none elsewhere in the study")
        u = max(elsewhere)
    if is_off_level(result):
        if len(references) < 2:
            raise Unusable("was measured off the design level, and one level gives no slope to move it along")
        curve = np.polynomial.Polynomial.fit(
            np.array(list(references)), list(references.values()), min(2, len(references) - 1)
        )
        design, measured = curve(np.array([result.level, result.measured_at]))
        shift = float(design - measured)
    return replace(
        result,
        value=result.value + Decimal(repr(shift)),
        corrected=None,
        uncertainty=Decimal(repr(math.hypot(u, shift / 10))),
        k=None,
        percent=False,
    )
