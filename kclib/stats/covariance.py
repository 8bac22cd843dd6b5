"""The covariance of results with their weighted sum V = Σax, and the variance of x − V."""

import numpy as np

from kclib.stats.arrays import NOISE, Array, dot, others

ROUNDING = 1e-14  # a difference of two variances that is below this share of them is zero


def covariance_from_others(a: Array, u: Array, correlation: Array | None) -> Array:
    """The part of cov(xᵢ, Σax) that comes from the other results: uᵢ·Σ aⱼuⱼrᵢⱼ over j ≠ i."""
    if correlation is None:
        return np.zeros_like(a)
    off_diagonal = correlation - np.eye(len(correlation))
    return u * ((a * u) @ off_diagonal)


def deviation_variance(variance: Array, u_v: Array, a: Array, cross: Array) -> Array:
    """u²(d) = u² + max(u²(V), c²/u²) − 2c (docs/methods.md, formulas R2 and R4).

    `variance` is u² of each result, and c = a·u² + `cross`. The weights `a` add up to 1, or they
    are all 0 where V is taken as independent of the results.

    Where one result has nearly all the weight, the three terms would cancel and lose every digit.
    So the same sum is computed as (1 − c/u²)²·u² + max(u²(V) − c²/u², 0).
    """
    if not a.any():
        return variance + u_v[..., None] ** 2

    # u²(V) = Σa²u² + excess. The excess comes from correlations or from the scatter.
    contributions = a**2 * variance
    excess = u_v**2 - contributions.sum(axis=-1)
    excess = np.where(np.abs(excess) < ROUNDING * u_v**2, 0, excess)

    # 1 − c/u², with 1 − a taken as the sum of the other weights
    slope = others(a) - cross / variance
    # u²(V) − c²/u², in which the result's own a²u² cancels
    remainder = others(contributions) + excess[..., None] - cross * (2 * a + cross / variance)
    return slope**2 * variance + np.maximum(remainder, 0)


def sum_variance(a: Array, u: Array, correlation: Array | None) -> Array:
    """u²(Σax) = Σ aᵢ·cov(xᵢ, Σax) (Kessel et al. 2011, eq. 6)."""
    covariances = a * u**2 + covariance_from_others(a, u, correlation)
    return np.maximum(dot(a, covariances), 0)


def is_singular(correlation: Array) -> bool:
    """Whether some results are fully correlated, so that the matrix has no inverse."""
    smallest_eigenvalue = np.linalg.eigvalsh(correlation)[0]
    return bool(smallest_eigenvalue < NOISE)


def _is_impossible(correlation: Array, indices: list[int]) -> bool:
    """Whether the correlations among these results are not positive semi-definite."""
    if len(indices) <= 2:
        return False
    smallest_eigenvalue = np.linalg.eigvalsh(correlation[np.ix_(indices, indices)])[0]
    return bool(smallest_eigenvalue < -NOISE)


def contradicting(correlation: Array) -> list[int]:
    """The indices of a minimal set of results whose correlations contradict one another.

    The list is empty if the matrix is positive semi-definite.
    """
    is_correlated = np.count_nonzero(correlation, axis=1) > 1
    involved = np.flatnonzero(is_correlated).tolist()
    if not _is_impossible(correlation, involved):
        return []
    for index in involved.copy():
        rest = [i for i in involved if i != index]
        if _is_impossible(correlation, rest):
            involved = rest
    return involved
