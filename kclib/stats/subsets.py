"""Weighted means of the results that agree with one another.

A subset is a row of booleans, one for each result. An array of `subsets` has the subsets on its
last axis but one.
"""

import numpy as np

from kclib.stats.arrays import K95, NOISE, Array, blocks, dot
from kclib.stats.estimate import DEFAULTS, Estimate, Options
from kclib.stats.means import chi_squared, weighted


def _chi2_of(subsets: Array, x: Array, u: Array) -> Array:
    """The χ² = Σw(x − V)² of each subset about its own weighted mean."""
    w = subsets * u**-2.0
    x = x[..., None, :]
    value = weighted(x, w).value
    return dot(w, (x - value[..., None]) ** 2)


def _best_subset(subsets: Array, x: Array, u: Array) -> Array:
    """The largest subset. A tie goes to the smallest χ², and then to the greatest total weight."""
    size = subsets.sum(axis=-1)
    chi2 = _chi2_of(subsets, x, u).round(9)
    total_weight = (subsets @ (u.min() / u) ** 2).round(9)
    ranking = np.lexsort((-total_weight, chi2, -size))  # the last key is compared first
    return np.take_along_axis(subsets, ranking[..., :1, None], axis=-2)[..., 0, :]


def _largest_subsets(subsets: Array) -> Array:
    """The different subsets of the largest size, for one set of results."""
    size = subsets.sum(axis=-1)
    largest = subsets[size == size.max()]
    distinct = {subset.tobytes(): subset for subset in largest}
    return np.array(list(distinct.values()))


def _mean_of_subset(chosen: Array, x: Array, u: Array, candidates: Array | None) -> Estimate:
    """The weighted mean of the chosen subset.

    If the candidates are given, the estimate has a note where the choice among them was not clear.
    """
    estimate = weighted(x, chosen * u**-2.0)
    if candidates is None:
        return estimate
    if chosen.sum() == 1:
        return estimate.noting("uses only the most precise result, because no two results agree")
    if len(_largest_subsets(candidates)) > 1:
        return estimate.noting(
            f"could use several sets of {chosen.sum()} results, "
            "and uses the set with the smallest χ²"
        )
    return estimate


def cluster(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The cluster $C$ is the largest set of results whose intervals $x_i \pm 2u_i$ have a point in
    common [@cox1999, section 7]. Only the results in the cluster enter the mean, with the weights
    $w_i = 1/u_i^2$:

    $$V = \frac{\sum_C w_i x_i}{\sum_C w_i}, \qquad u^2(V) = \frac{1}{\sum_C w_i}$$
    """
    # Intervals that share any point also share the highest of their lower ends. So each lower end
    # gives one candidate: the results whose intervals contain it.
    lower_ends = (x - K95 * u)[..., None]
    contains_end = np.abs(lower_ends - x[..., None, :]) <= K95 * u * (1 + NOISE)
    candidates = contains_end | np.eye(len(u), dtype=bool)
    chosen = _best_subset(candidates, x, u)
    return _mean_of_subset(chosen, x, u, candidates if x.ndim == 1 else None)


def _centres(x: Array, u: Array) -> Array:
    """One centre for each possible order of the distances |x − centre|/u.

    The order changes only at a point that is equally far from two results. One such point lies
    between the two results. If their uncertainties differ, a second point lies beyond them.
    """
    i, j = np.triu_indices(len(u), 1)
    gap = x[:, j] - x[:, i]
    unequal = u[i] != u[j]
    between = x[:, i] + gap * u[i] / (u[i] + u[j])
    beyond = x[:, i] + gap * u[i] / np.where(unequal, u[i] - u[j], 1)
    low = x.min(axis=-1, keepdims=True)
    high = x.max(axis=-1, keepdims=True)
    points = np.hstack([low, between, beyond[:, unequal], high])
    points = np.sort(np.clip(points, low, high))
    return (points[:, 1:] + points[:, :-1]) / 2


def _nearest_first(x: Array, u: Array, centres: Array) -> tuple[Array, Array]:
    """The results in order of distance from each centre, and χ² of the nearest 1, 2, … results.

    With z = (x − centre)/u, χ² = Σz² − (Σz/u)²/Σ(1/u²).
    """
    z = (x[:, None, :] - centres[..., None]) / u
    order = np.argsort(np.abs(z), axis=-1)
    z = np.take_along_axis(z, order, axis=-1)
    inverse_u = 1 / u[order]
    sum_of_squares = np.cumsum(z**2, axis=-1)
    weighted_sum = np.cumsum(z * inverse_u, axis=-1)
    total_weight = np.cumsum(inverse_u**2, axis=-1)
    return order, sum_of_squares - weighted_sum**2 / total_weight


def _consistent_subsets(
    x: Array, u: Array, centres: Array, critical: Array, *, runners_up: bool
) -> Array:
    """For each centre, the largest subset of the nearest results that passes the χ² test.

    `critical[k - 1]` is the largest χ² with which k results pass. With `runners_up`, subsets of
    the same size are added, so that a tie is noticed.
    """
    order, chi2 = _nearest_first(x, u, centres)
    passes = chi2[..., :-1] <= critical[:-1]  # the set of all results is known to fail
    size = (passes * np.arange(1, len(u))).max(axis=-1, keepdims=True)
    rank = np.argsort(order, axis=-1)
    nearest = rank < size
    if not runners_up:
        return nearest
    # The second-best subset of a size is either the nearest to some centre, or differs from the
    # nearest by one exchange: its last member for the next result.
    exchanged = (rank < size - 1) | (rank == size)
    exchanged_passes = _chi2_of(exchanged, x, u)[..., None] <= critical[size - 1]
    return np.concatenate([nearest, np.where(exchanged_passes, exchanged, nearest)], axis=-2)


def _candidate_subsets(x: Array, u: Array, critical: Array, *, one_set: bool) -> Array:
    """Consistent subsets of each row of x, among which is the best subset.

    The best subset of any size consists of the results nearest to some centre. So about n² centres
    are searched, and not 2ⁿ subsets.
    """
    centres = _centres(x, u)
    found = []
    for block in blocks(centres.shape[1], x.size, cells=2**20):
        subsets = _consistent_subsets(x, u, centres[:, block], critical, runners_up=one_set)
        if one_set:
            subsets = _largest_subsets(subsets[0])[None]
        found.append(subsets)
    return np.concatenate(found, axis=-2)


def largest_consistent_subset(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The subset $C$ is the largest set of results that passes the $\chi^2$ test of consistency at
    the 5 % level. Only the results in this subset enter the mean, with the weights $w_i = 1/u_i^2$:

    $$V = \frac{\sum_C w_i x_i}{\sum_C w_i}, \qquad u^2(V) = \frac{1}{\sum_C w_i}$$
    """
    from scipy.special import chdtri

    n = len(u)
    one_set = x.ndim == 1
    sets = x.reshape(-1, n)  # a row for each set of results
    critical = np.append(np.inf, chdtri(np.arange(1, n), 0.05))  # for 1, 2, … n results

    chosen = np.ones(sets.shape, dtype=bool)
    rivals = None
    inconsistent = chi_squared(sets, u) > critical[-1]
    if inconsistent.any():
        candidates = _candidate_subsets(sets[inconsistent], u, critical, one_set=one_set)
        chosen[inconsistent] = _best_subset(candidates, sets[inconsistent], u)
        if one_set:
            rivals = candidates[0]
    return _mean_of_subset(chosen.reshape(x.shape), x, u, rivals)
