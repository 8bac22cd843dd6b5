"""Weighted means of the results that agree with one another."""

import numpy as np

from kclib.stats.arrays import K95, NOISE, Array, blocks, dot
from kclib.stats.estimate import DEFAULTS, Estimate, Options
from kclib.stats.means import chi_squared, weighted


def _chi2_of(members: Array, x: Array, u: Array) -> Array:
    """χ² of each candidate set. `members` has the candidates on its last axis but one."""
    w, x = members * u**-2.0, x[..., None, :]
    return dot(w, (x - weighted(x, w).value[..., None]) ** 2)


def _best(members: Array, x: Array, u: Array) -> Array:
    """The largest candidate; of several, the smallest χ²; of equal ones, the greatest weight."""
    weight = members @ (u.min() / u) ** 2
    keys = (-weight.round(9), _chi2_of(members, x, u).round(9), -members.sum(axis=-1))
    return np.take_along_axis(members, np.lexsort(keys)[..., :1, None], axis=-2)[..., 0, :]


def _largest(members: Array) -> Array:
    """The distinct candidates of the largest size, for one set of results."""
    sizes = members.sum(axis=-1)
    return np.array(list({each.tobytes(): each for each in members[sizes == sizes.max()]}.values()))


def _mean_of(chosen: Array, x: Array, u: Array, rivals: Array | None) -> Estimate:
    estimate = weighted(x, chosen * u**-2.0)
    if rivals is None:
        return estimate
    if chosen.sum() == 1:
        return estimate.noting(
            "rests on the most precise result alone, because no two results agree"
        )
    if len(_largest(rivals)) > 1:
        return estimate.noting(
            f"found several sets of {chosen.sum()} results, and took the one with the smallest χ²"
        )
    return estimate


def cluster(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The cluster $C$ is the largest set of results whose intervals $x_i \pm 2u_i$ share a point. Only its
    members are weighted, by $w_i = 1/u_i^2$ (Cox 1999, section 7):

    $$V = \frac{\sum_C w_i x_i}{\sum_C w_i}, \qquad u^2(V) = \frac{1}{\sum_C w_i}$$
    """
    # Intervals that share a point share the highest of their lower ends.
    ends = (x - K95 * u)[..., None]
    members = (np.abs(ends - x[..., None, :]) <= K95 * u * (1 + NOISE)) | np.eye(len(u), dtype=bool)
    return _mean_of(_best(members, x, u), x, u, members if x.ndim == 1 else None)


def _centres(x: Array, u: Array) -> Array:
    """A centre within each stretch over which the order of the distances |x − centre|/u stays the same."""
    i, j = np.triu_indices(len(u), 1)
    gap, unequal = x[:, j] - x[:, i], u[i] != u[j]
    between = x[:, i] + gap * u[i] / (u[i] + u[j])
    beyond = (x[:, i] + gap * u[i] / np.where(unequal, u[i] - u[j], 1))[:, unequal]
    low, high = x.min(axis=-1, keepdims=True), x.max(axis=-1, keepdims=True)
    cuts = np.sort(np.clip(np.hstack([low, between, beyond, high]), low, high))
    return (cuts[:, 1:] + cuts[:, :-1]) / 2


def _nearest_first(x: Array, u: Array, centres: Array) -> tuple[Array, Array]:
    """The results in order of distance from each centre, and χ² of the nearest 1, 2, … of them."""
    z = (x[:, None, :] - centres[..., None]) / u
    order = np.argsort(np.abs(z), axis=-1)
    z, root = np.take_along_axis(z, order, axis=-1), 1 / u[order]
    return order, np.cumsum(z**2, axis=-1) - np.cumsum(z * root, axis=-1) ** 2 / np.cumsum(
        root**2, axis=-1
    )


def _consistent_sets(
    x: Array, u: Array, centres: Array, critical: Array, *, runners_up: bool
) -> Array:
    """For each centre, its largest set of nearest results that passes χ²."""
    order, chi2 = _nearest_first(x, u, centres)
    passes = chi2[..., :-1] <= critical[:-1]  # the whole set is known to fail
    size = (passes * np.arange(1, len(u))).max(axis=-1, keepdims=True)
    rank = np.argsort(order, axis=-1)
    members = rank < size
    if not runners_up:
        return members
    # The second-best set of a size is either the nearest to its centre or one exchange from it.
    exchanged = (rank < size - 1) | (rank == size)
    valid = _chi2_of(exchanged, x, u)[..., None] <= critical[size - 1]
    return np.concatenate([members, np.where(valid, exchanged, members)], axis=-2)


def largest_consistent_subset(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The subset $C$ is the largest that passes the $\chi^2$ test at the 5 % level. Only its members are
    weighted, by $w_i = 1/u_i^2$:

    $$V = \frac{\sum_C w_i x_i}{\sum_C w_i}, \qquad u^2(V) = \frac{1}{\sum_C w_i}$$
    """
    from scipy.special import chdtri

    n, rows, alone = len(u), x.reshape(-1, len(u)), x.ndim == 1
    critical = np.append(np.inf, chdtri(np.arange(1, n), 0.05))
    chosen, rivals = np.ones(rows.shape, dtype=bool), None
    if (fails := chi_squared(rows, u) > critical[-1]).any():
        # The best subset of a size is the set nearest to some centre, so n² centres replace 2ⁿ subsets.
        failing, found = rows[fails], []
        centres = _centres(failing, u)
        for block in blocks(centres.shape[1], failing.size, cells=2**20):
            sets = _consistent_sets(failing, u, centres[:, block], critical, runners_up=alone)
            found.append(_largest(sets[0])[None] if alone else sets)
        candidates = np.concatenate(found, axis=-2)
        chosen[fails] = _best(candidates, failing, u)
        rivals = candidates[0] if alone else None
    return _mean_of(chosen.reshape(x.shape), x, u, rivals)
