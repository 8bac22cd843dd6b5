"""The smallest uncertainty with which a result is compatible (docs/methods.md, formula R12).

If a result's u is raised to t, its u²(d) grows by quadratic·(t² − u²) − 2·linear·(t − u). The
formula of u(d) that is in force gives the two coefficients. The linear term comes from stated
correlations.
"""

import math

import numpy as np

from kclib.evaluation.stage import NO_FORMULA, Stage
from kclib.stats.combine import Summary


def own_weight(stage: Stage, i: int, *, monte_carlo: bool) -> float:
    """The weight a of result i in V, as its u(d) allows for it. Draws never ignore the weight."""
    return float(stage.own_weights[i] if monte_carlo else stage.degrees.a[i])


def u_min(stage: Stage, i: int, summary: Summary, *, monte_carlo: bool) -> float:
    """The smallest u of result i, not below the reported u, that gives ζ ≤ κ.

    V, its weights and the other results are held. `summary` is the result's d as it is reported.
    The answer is NaN if no uncertainty makes the result compatible.
    """
    if stage.rule == "published":  # a published u(d) does not tell the laboratory's own u
        return math.nan
    u = float(stage.sample.u[i])
    needed = (summary.d / stage.comparison.kappa) ** 2  # the u²(d) that gives ζ = κ
    if needed <= summary.u**2:
        return u

    a = own_weight(stage, i, monte_carlo=monte_carlo)
    g = _correlated_part(stage, i, monte_carlo=monte_carlo)
    if "u-from-scatter" in stage.steps and not monte_carlo and a:
        # u(V) is held, and by formula R4 u²(d) is the larger of two expressions.
        target = needed - stage.u_material**2
        assert stage.reference is not None
        with_u_v = (1 - 2 * a) * u**2 - 2 * g * u + float(stage.reference.u) ** 2
        with_raised_u_v = ((1 - a) * u - g) ** 2
        t = min(
            _solve(u, 1 - 2 * a, g, target - with_u_v),
            _solve(u, (1 - a) ** 2, (1 - a) * g, target - with_raised_u_v),
        )
    else:
        # u(V) follows the result's u, by propagation. `slope` is ∂d/∂x.
        slope = stage.model.errors.sensitivity * (1 - a)
        t = _solve(u, slope**2, slope * g, needed - summary.u**2)
    return t if math.isfinite(t) else math.nan


def _correlated_part(stage: Stage, i: int, *, monte_carlo: bool) -> float:
    """g = Σ aⱼuⱼrᵢⱼ over the other results j. Their part of the covariance c is g·u."""
    sample = stage.sample
    is_ignored = stage.comparison.covariance == "ignore" and not stage.origins
    is_in_u_d = monte_carlo or not (is_ignored or stage.rule in NO_FORMULA)
    if sample.options.correlation is None or not is_in_u_d:
        return 0.0
    contributions = stage.model.slopes()[i] * sample.u * sample.options.correlation[i]
    return float(np.delete(contributions, i).sum())


def _solve(u: float, quadratic: float, linear: float, shortfall: float) -> float:
    """The smallest t > u with quadratic·(t² − u²) − 2·linear·(t − u) = shortfall, or infinity."""
    # With t = u + δ, the equation is quadratic·δ² + 2bδ = shortfall.
    b = quadratic * u - linear
    discriminant = b**2 + quadratic * shortfall
    if discriminant < 0 or b + math.sqrt(discriminant) <= 0:
        return math.inf
    return u + shortfall / (b + math.sqrt(discriminant))
