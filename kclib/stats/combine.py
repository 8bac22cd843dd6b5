"""Combining degrees of equivalence over levels and families, by propagation or from draws."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import K95, NOISE, TAILS, Array

BATCHES = 10  # the Monte Carlo error comes from the scatter between this many batches of draws
_PROBABILITIES = np.array([TAILS[0], 0.5, TAILS[1]])
_GRID = np.linspace(0, 1, 33)
_GRID_STEPS = 11  # each step narrows a bracket 32 times, and 32¹¹ exceeds the precision of a float


class Summary(NamedTuple):
    """A degree of equivalence (d, D or Ð), with its uncertainties and its 95 % interval."""

    d: float
    u: float
    U95: float
    low: float
    high: float
    error_d: float = np.nan  # the Monte Carlo standard error of d
    error_U95: float = np.nan  # the Monte Carlo standard error of U95

    @classmethod
    def symmetric(cls, d: float, u: float, U95: float) -> "Summary":
        """A summary with the interval d ± U95."""
        return cls(d, u, U95, low=d - U95, high=d + U95)

    def scaled(self, factor: float) -> "Summary":
        """The summary in another unit, with every number multiplied by a positive factor."""
        return Summary(*(factor * number for number in self))


def combine(parts: Sequence[Summary]) -> Summary:
    """D from a laboratory's d, or Ð from its D (D1 and D2; Duewer et al. 2014, eq. 5 and 22).

    D = mean(d), and u²(D) = mean((U95/2)²) + s²(d), where s = 0 for a single d.

    u(D) is not divided by √N, because it describes one measurement and not the mean of N.
    It uses U95/2 in place of u(d), so that a coverage factor above 2 carries over.
    """
    d = np.array([part.d for part in parts])
    U95 = np.array([part.U95 for part in parts])
    mean_variance = np.mean((U95 / K95) ** 2)
    s2 = d.var(ddof=1) if len(d) > 1 else 0
    u = float(np.sqrt(mean_variance + s2))
    return Summary.symmetric(float(d.mean()), u, K95 * u)


class Draws:
    """The Monte Carlo draws of one d, multiplied by `factor`.

    `ranked` holds all the draws in increasing order, and then each batch in increasing order.
    """

    def __init__(self, draws: Array, factor: float = 1) -> None:
        scaled = factor * draws
        batches = np.array_split(scaled, BATCHES)
        self.ranked = [np.sort(each) for each in (scaled, *batches)]
        self.mean = scaled.mean()
        self.variance = scaled.var(ddof=1)


def _percentiles_of_union(parts: Sequence[Array], weights: Array) -> Array:
    """The percentiles 2.5, 50 and 97.5 of a weighted union of sorted draws.

    Each percentile is found twice, just below and just above its rank. The two values differ
    where the percentile falls between two draws, and their mean is returned.
    """
    size = len(parts[0])
    ranks = size * np.concatenate([_PROBABILITIES - NOISE, _PROBABILITIES + NOISE])

    # A percentile of the union lies between the lowest and the highest percentile of the parts.
    of_each_part = np.array([part[ranks.astype(int)] for part in parts])
    low = of_each_part.min(axis=0)
    high = of_each_part.max(axis=0)

    # Narrowing these brackets on a grid takes a fifth of the steps that bisection would take.
    rows = np.arange(len(ranks))
    steps = _GRID_STEPS if len(parts) > 1 else 0
    for _ in range(steps):
        grid = low[:, None] + (high - low)[:, None] * _GRID
        inner_points = grid[:, 1:-1]
        draws_below = np.zeros(inner_points.shape)
        for weight, part in zip(weights, parts, strict=True):
            draws_below += weight * part.searchsorted(inner_points, "right")
        index = (draws_below < ranks[:, None]).sum(axis=1)
        low = grid[rows, index]
        high = grid[rows, index + 1]
    return high.reshape(2, -1).mean(axis=0)


def summarise(families: Sequence[Sequence[Draws]], *, symmetric: bool) -> Summary:
    """d, D or Ð from the union of Monte Carlo draws (Duewer et al. 2014, eq. 16 to 23).

    Each family has the same weight, however many levels it has (eq. 23). The value is the median
    (eq. 16), and the interval runs between the percentiles 2.5 and 97.5 (eq. 18). U95 is the
    larger half of the interval (eq. 19), or with `symmetric` half of its length (eq. 17).
    """
    parts = [part for family in families for part in family]
    weights = np.array([1 / len(family) / len(families) for family in families for _ in family])

    # Element 0 of these arrays comes from all the draws, and each later element from one batch.
    percentiles = [
        _percentiles_of_union([part.ranked[i] for part in parts], weights)
        for i in range(1 + BATCHES)
    ]
    low, d, high = np.array(percentiles).T
    U95 = (high - low) / 2 if symmetric else np.maximum(d - low, high - d)
    error_d, error_U95 = np.std([d[1:], U95[1:]], axis=-1, ddof=1) / np.sqrt(BATCHES)

    # The variance of a union is the mean variance of its parts, plus the variance of their means.
    means, variances = np.array([(part.mean, part.variance) for part in parts]).T
    u = np.sqrt(weights @ (variances + (means - weights @ means) ** 2))

    return Summary(
        d=float(d[0]),
        u=float(u),
        U95=float(U95[0]),
        low=float(low[0]),
        high=float(high[0]),
        error_d=float(error_d),
        error_U95=float(error_U95),
    )
