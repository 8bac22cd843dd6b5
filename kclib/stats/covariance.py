"""The covariance of results with a weighted sum of them, and the variance of their deviations from it."""

import numpy as np

from kclib.stats.arrays import NOISE, Array, dot, others


def shared(a: Array, u: Array, correlation: Array | None) -> Array:
    """The part of cov(xᵢ, Σax) that comes from the other results."""
    if correlation is None:
        return np.zeros_like(a)
    return u * ((a * u) @ (correlation - np.eye(len(correlation))))


def deviation_variance(variance: Array, u_v: Array, a: Array, cross: Array) -> Array:
    """u²(d) = u² + max(u²(V), c²/u²) − 2c for V = Σax, where c = a·u² + `cross` (Duewer et al. 2014, eq. 2).

    It is arranged as a sum of terms that do not cancel where one result carries nearly all the weight.
    `a` is zero throughout where V is taken as independent of the results.
    """
    if not a.any():
        return variance + u_v[..., None] ** 2
    own = a**2 * variance
    excess = u_v**2 - own.sum(axis=-1)
    excess = np.where(np.abs(excess) < 1e-14 * u_v**2, 0, excess)
    unexplained = others(own) + excess[..., None] - cross * (2 * a + cross / variance)
    return (others(a) - cross / variance) ** 2 * variance + np.maximum(unexplained, 0)


def sum_variance(a: Array, u: Array, correlation: Array | None) -> Array:
    """u²(Σax) (Kessel et al. 2011, eq. 6)."""
    return np.maximum(dot(a, a * u**2 + shared(a, u, correlation)), 0)


def is_singular(correlation: Array) -> bool:
    return bool(np.linalg.eigvalsh(correlation)[0] < NOISE)


def contradicting(correlation: Array) -> list[int]:
    """The indices of a minimal set of results whose correlations are not positive semi-definite, or none."""

    def impossible(among: list[int]) -> bool:
        return len(among) > 2 and np.linalg.eigvalsh(correlation[np.ix_(among, among)])[0] < -NOISE

    involved = np.flatnonzero(np.count_nonzero(correlation, axis=1) > 1).tolist()
    if not impossible(involved):
        return []
    for index in involved.copy():
        if impossible(rest := [i for i in involved if i != index]):
            involved = rest
    return involved


covariance_from_others = shared
