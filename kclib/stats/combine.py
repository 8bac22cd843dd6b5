"""Combining degrees of equivalence over levels and families, and summarising Monte Carlo draws."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import K95, NOISE, TAILS, Array

BATCHES = 10
_PERCENTILES = np.array([TAILS[0], 0.5, TAILS[1]])
_GRID = np.linspace(0, 1, 33)


class Summary(NamedTuple):
    d: float
    u: float
    U95: float
    low: float
    high: float
    error_d: float = np.nan  # the Monte Carlo standard errors of d and U95
    error_U95: float = np.nan

    @classmethod
    def symmetric(cls, d: float, u: float, U95: float) -> "Summary":
        return cls(d, u, U95, d - U95, d + U95)

    def scaled(self, factor: float) -> "Summary":
        return Summary(*(factor * number for number in self))


def combine(parts: Sequence[Summary]) -> Summary:
    """D from d, or Ð from D (Duewer et al. 2014, eq. 5 and 22).

    u is not divided by √N: it describes one measurement, not the mean of N. Each part brings half its U95, so that a
    coverage factor above 2 carries over.
    """
    d, U95 = np.array([(part.d, part.U95) for part in parts]).T
    total = float(np.sqrt(np.mean((U95 / K95) ** 2) + (d.var(ddof=1) if len(d) > 1 else 0)))
    return Summary.symmetric(float(d.mean()), total, K95 * total)


def _ranks(size: int) -> Array:
    """Where the percentiles lie among sorted draws. The two rows differ where one falls between two draws."""
    return size * (_PERCENTILES + np.array([[-NOISE], [NOISE]]))


def _of_union(parts: Sequence[Array], weights: Array) -> Array:
    """Each percentile is closed in on by a grid, which takes a fifth of the steps that halving would."""
    ranks = _ranks(len(parts[0])).reshape(-1, 1)
    ends = np.array([part[ranks[:, 0].astype(int)] for part in parts])
    low, high, rows = ends.min(axis=0), ends.max(axis=0), np.arange(len(ranks))
    for _ in range(11 if len(parts) > 1 else 0):
        grid = low[:, None] + (high - low)[:, None] * _GRID
        inner = grid[:, 1:-1]
        counts = sum(
            w * part.searchsorted(inner, "right") for w, part in zip(weights, parts, strict=True)
        )
        below = (counts < ranks).sum(axis=1)
        low, high = grid[rows, below], grid[rows, below + 1]
    return high.reshape(2, -1)


class Draws:
    """The Monte Carlo draws of one d, sorted as a whole and in batches."""

    def __init__(self, draws: Array, factor: float = 1) -> None:
        whole = factor * draws
        self.ranked = [np.sort(each) for each in (whole, *np.array_split(whole, BATCHES))]
        self.mean, self.variance = whole.mean(), whole.var(ddof=1)


def summarise(families: Sequence[Sequence[Draws]], *, symmetric: bool) -> Summary:
    """The union of draws, in which each family weighs the same (Duewer et al. 2014, eq. 16 to 23)."""
    parts = [part for family in families for part in family]
    weights = np.array([1 / len(family) / len(families) for family in families for _ in family])
    percentiles = np.array(
        [_of_union(each, weights) for each in zip(*(part.ranked for part in parts), strict=True)]
    )
    low, d, high = percentiles.mean(axis=1).T
    U95 = (high - low) / 2 if symmetric else np.maximum(d - low, high - d)
    means, variances = np.array([(part.mean, part.variance) for part in parts]).T
    u = np.sqrt(weights @ (variances + (means - weights @ means) ** 2))
    errors = np.std([d[1:], U95[1:]], axis=-1, ddof=1) / np.sqrt(BATCHES)
    return Summary(*map(float, (d[0], u, U95[0], low[0], high[0], *errors)))
