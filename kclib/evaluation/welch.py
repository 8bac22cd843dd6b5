"""The sum Σuᵢ⁴/νᵢ of the Welch–Satterthwaite formula, for V, V_S and the d of a root comparison.

A result has the degrees of freedom that the laboratory reported. A variance that comes from the
scatter of n results has n − 1 (docs/methods.md, formulas C2 to C5).
"""

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.stats.arrays import Array, others
from kclib.stats.covariance import sum_variance
from kclib.stats.estimate import Estimate, Options
from kclib.stats.estimator import Estimator
from kclib.stats.freedom import variance_of_variance


def scatter_dof(n: int) -> int:
    """The degrees of freedom of a variance that is found from the scatter of n results."""
    return max(n - 1, 1)


def _parts_of_variance(
    estimator: Estimator, estimate: Estimate, u: Array, options: Options
) -> tuple[Array, Array]:
    """The parts of u²(V): (au)² from each result's uncertainty, and the rest from the scatter."""
    a = estimate.shares
    nothing = np.zeros(len(u))
    if estimator.external:
        return nothing, np.zeros(())
    if a is None or (estimator.scatter and len(u) > 1):
        return nothing, estimate.u**2
    propagated = sum_variance(a, u, options.correlation)
    return (a * u) ** 2, np.maximum(estimate.u**2 - propagated, 0)


def sum_for_reference(
    estimator: Estimator, estimate: Estimate, u: Array, options: Options
) -> float:
    """Σuᵢ⁴/νᵢ of a reference value, from results with the uncertainties `u` (formula C3)."""
    from_results, from_scatter = _parts_of_variance(estimator, estimate, u, options)
    total = variance_of_variance(from_scatter, scatter_dof(len(u)))
    if options.dof is not None:
        total = total + variance_of_variance(from_results, options.dof).sum()
    return float(total)


def sum_for_v_s(
    sample: Sample, estimate: Estimate, is_anchor: Array, tau: float
) -> tuple[float, float]:
    """Σuᵢ⁴/νᵢ of V_S, in which each anchor has the variance u² + τ² (formula C5).

    τ has the degrees of freedom of the root, and not those of an anchor. So the sum leaves out the
    part of u²(V_S) that comes from τ, and that part is returned as the second number.
    """
    _, u, options = sample.part(is_anchor, tau)
    from_anchors, from_scatter = _parts_of_variance(sample.estimator, estimate, u, options)
    from_tau = from_anchors * (tau / u) ** 2
    total = variance_of_variance(from_scatter, scatter_dof(len(u)))
    if options.dof is not None:
        total = total + variance_of_variance(from_anchors - from_tau, options.dof).sum()
    return float(total), float(from_tau.sum())


def sum_for_d(sample: Sample, reference: Estimate, included: Array, a: Array, tau: Array) -> Array:
    """Σuᵢ⁴/νᵢ of each d = x − V, where V is based on the `included` results (formula C4).

    `a` is each result's weight in V as u(d) allows for it, and `tau` is the τ in u(d).
    """
    dof = np.inf if sample.options.dof is None else sample.options.dof
    _, u, options = sample.part(included)
    from_included, from_scatter = _parts_of_variance(sample.estimator, reference, u, options)
    in_reference = np.zeros(a.shape)
    in_reference[..., included] = from_included

    # Where u(d) ignores the covariance, a is 0, and the result's own u is in u(V) as well.
    own_variance = in_reference * (a == 0) + ((1 - a) * sample.u) ** 2
    of_own_result = variance_of_variance(own_variance, dof)
    of_other_results = others(variance_of_variance(in_reference, dof))

    scatter_variance = from_scatter[..., None] + tau**2 * (1 - 2 * a)
    of_scatter = variance_of_variance(scatter_variance, scatter_dof(len(u)))
    return of_own_result + of_other_results + of_scatter
