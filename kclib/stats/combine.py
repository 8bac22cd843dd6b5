"""Combining degrees of equivalence over levels and families, and summarising Monte Carlo draws."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import K95, NOISE, TAILS, Array, bisect

BATCHES = 10
_PERCENTILES = np.array([TAILS[0], 0.5, TAILS[1]])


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

    u is not divided by √N: it describes one measurement, not the mean of N.
    """
    if len(parts) == 1:
        return parts[0]
    d, u = np.array([(part.d, part.u) for part in parts]).T
    total = float(np.sqrt(np.mean(u**2) + d.var(ddof=1)))
    return Summary.symmetric(float(d.mean()), total, K95 * total)


class Draws:
    """The Monte Carlo draws of one d, sorted as a whole and in batches."""

    def __init__(self, draws: Array, factor: float = 1) -> None:
        draws = draws if factor == 1 else factor * draws
        size = len(draws) // BATCHES
        self.sorted = [np.sort(draws), *np.sort(draws[: size * BATCHES].reshape(BATCHES, size))]
        self.mean, self.variance = draws.mean(), draws.var(ddof=1)


def _percentiles(parts: Sequence[Array], weights: Array) -> Array:
    """Percentiles of the weighted union of sorted arrays; the midpoint where one falls between two draws."""
    size = len(parts[0])
    ranks = size * (_PERCENTILES + np.array([[-NOISE], [NOISE]]))
    if len(parts) == 1:
        return parts[0][ranks.astype(int)].mean(axis=0)

    def below(v: Array) -> Array:
        return sum(w * part.searchsorted(v, "right") for w, part in zip(weights, parts, strict=True)) < ranks

    ends = np.array([part[ranks.astype(int)] for part in parts])
    return bisect(below, ends.min(axis=0), ends.max(axis=0)).mean(axis=0)


def summarise(families: Sequence[Sequence[Draws]], *, symmetric: bool) -> Summary:
    """The union of draws, in which each family weighs the same (Duewer et al. 2014, eq. 16 to 23)."""
    parts = [part for family in families for part in family]
    weights = np.array([1 / len(family) / len(families) for family in families for _ in family])
    low, d, high = np.transpose(
        [_percentiles(batch, weights) for batch in zip(*(p.sorted for p in parts), strict=True)]
    )
    U95 = (high - low) / 2 if symmetric else np.maximum(d - low, high - d)
    means, variances = np.array([(part.mean, part.variance) for part in parts]).T
    u = np.sqrt(weights @ (variances + (means - weights @ means) ** 2))
    errors = np.std([d[1:], U95[1:]], axis=-1, ddof=1) / np.sqrt(BATCHES)
    return Summary(*map(float, (d[0], u, U95[0], low[0], high[0], *errors)))
