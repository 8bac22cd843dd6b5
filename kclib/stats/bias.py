"""Whether a laboratory reads high or low, and whether some of its families stand apart from the rest.

Real results have dark uncertainty, and their errors persist from level to level. So a family counts as one
observation, and its variance includes the τ² that the other laboratories show.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.freedom import doubt, effective_dof, student

SIGNIFICANCE = 0.05


class Family(NamedTuple):
    """One laboratory's means over the levels of a family."""

    d: float
    variance: float  # u²(d) + τ²
    tau2: float
    dof: float  # of τ²


def _contrasts(families: Sequence[Family], weights: Array) -> tuple[Array, Array, Array]:
    """Weighted sums of the D, with their standard uncertainties and degrees of freedom."""
    d, variance, tau2, dof = np.array(families).T
    total = weights**2 @ variance
    return weights @ d, np.sqrt(total), effective_dof(total, weights**4 @ doubt(tau2, np.maximum(dof, 1)))


def steady_bias(families: Sequence[Family]) -> tuple[float, float]:
    """The mean of the D, and the half-width of its 95 % interval."""
    mean, u, dof = _contrasts(families, np.full(len(families), 1 / len(families)))
    return float(mean), float(student(dof) * u)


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
