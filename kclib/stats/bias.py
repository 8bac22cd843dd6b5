"""Whether a laboratory reads high or low, and whether some of its families stand apart from the rest.

Real results have dark uncertainty, and their errors persist from level to level. So a family counts as one
observation, and its variance includes the τ² that the other laboratories show.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import NOISE, Array
from kclib.stats.freedom import effective_dof, student

SIGNIFICANCE = 0.05


class Family(NamedTuple):
    """One laboratory's means over the levels of a family."""

    d: float
    variance: float  # v, the mean of u²(d) + S·τ²
    variance_of_variance: float  # q, which is v²/ν
    tau2: float  # NaN where too few others took part

    @classmethod
    def of(
        cls,
        d: float,
        variance: Array,
        variance_of_variance: Array,
        weight: Array,
        tau2: Array,
        error: Array,
    ) -> "Family":
        """From each level's u²(d) and its u⁴/ν, its S, and the τ² of the others with its standard error."""
        # Like the errors, those of the variances may persist from level to level. So their roots are averaged.
        total = np.mean(weight * error) ** 2 / 2 + np.sqrt(variance_of_variance).mean() ** 2
        return cls(
            d, np.mean(variance + weight * tau2), total, tau2.mean() if error.any() else np.nan
        )


def _contrasts(families: Sequence[Family], weights: Array) -> tuple[Array, Array, Array]:
    """Weighted sums of the D, with their standard uncertainties and degrees of freedom."""
    d, variance, variance_of_variance, _ = np.array(families).T
    total = weights**2 @ variance
    return weights @ d, np.sqrt(total), effective_dof(total, weights**4 @ variance_of_variance)


def steady_bias(families: Sequence[Family]) -> tuple[float, float]:
    """The mean of the D, and the half-width of its 95 % interval."""
    mean, u, dof = _contrasts(families, np.full(len(families), 1 / len(families)))
    return float(mean), float(student(dof) * u)


def resting_on(families: Sequence[Family]) -> list[int]:
    """Where the mean of several D misses zero, the indices of the families without which it would not."""
    n = len(families)
    if n < 2:
        return []
    mean, u, dof = _contrasts(families, np.vstack([np.full(n, 1 / n), (1 - np.eye(n)) / (n - 1)]))
    misses = np.sign(mean[0]) * mean > student(dof) * u * (1 + NOISE)
    return [i for i in range(n) if misses[0] and not misses[i + 1]]


def standing_apart(families: Sequence[Family]) -> list[int]:
    """The indices of the families whose D differs from the mean of the others, the most significant first."""
    from scipy.special import stdtr

    remaining = list(range(len(families)))
    apart: list[int] = []
    while (n := len(remaining)) > 1:
        each_less_the_others = (n * np.eye(n) - 1) / (n - 1)
        difference, u, dof = _contrasts([families[i] for i in remaining], each_less_the_others)
        t = np.abs(difference) / np.where(u > 0, u, np.inf)
        p = 2 * stdtr(dof, -t)
        if n == 2:  # one test, which cannot tell which of the two is off
            return apart + remaining if p[0] < SIGNIFICANCE else apart
        if p.min() >= SIGNIFICANCE / n:
            break
        apart.append(remaining.pop(np.lexsort((-t, p))[0]))
    return apart
