"""The smallest uncertainty with which a result is compatible (docs/methods.md, formula R12)."""

import math

from kclib.evaluation.stage import Stage
from kclib.stats.combine import Summary


def u_min(stage: Stage, i: int, summary: Summary) -> float:
    """The smallest u of result i, not below the reported u, that gives ζ ≤ κ.

    V and its weights are held. `summary` is the result's d as it is reported.
    """
    if stage.rule == "published":  # a published u(d) does not tell the laboratory's own u
        return math.nan
    u = stage.sample.u[i]
    shortfall = max(0, (summary.d / stage.comparison.kappa) ** 2 - summary.u**2)
    if not shortfall:
        return math.sqrt(u**2)
    slope = stage.model.errors.sensitivity * (1 - stage.degrees.a[i])
    if not slope:
        return math.nan
    return math.sqrt(u**2 + shortfall / slope**2)
