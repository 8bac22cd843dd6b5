"""The test for a reproducible offset of a laboratory, and for families that differ from the rest.

This test is kclib's own; docs/methods.md derives it. Real results have dark uncertainty, and their
errors persist from level to level. So each family counts as one observation, and its variance
includes the dark uncertainty τ that the other laboratories show.

The variance has three parts, and each part is expanded with its own coverage factor:

- A, from the stated uncertainties;
- B, from the scatter of the other laboratories;
- C, the part of B that their uncertainties explain. It is subtracted, because A already has it.

With one factor for the whole variance, a smaller stated u would lower the degrees of freedom, and
so could widen the interval.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import NOISE, Array
from kclib.stats.freedom import effective_dof
from kclib.stats.random_effects import DarkVariance

SIGNIFICANCE = 0.05


class Level(NamedTuple):
    """One result of the laboratory, as the test needs it."""

    d: float
    correction: float  # the corrected value minus the reported value, which d uses
    own_weight: float  # a, the weight of this result in the V with which it is compared
    variance: float  # u²(d), without dark uncertainty
    variance_of_variance: float  # Σ(a·u)⁴/ν, over the results with stated degrees of freedom
    sum_of_squares: float  # S, the sum of the squared coefficients of all the results in d
    others: DarkVariance | None  # from the other laboratories; None if there are fewer than two


class Family(NamedTuple):
    """The laboratory's offset in one family, with the parts of its variance."""

    offset: float
    A: float
    A_variance: float  # A²/ν, the term of A in the Welch–Satterthwaite formula
    B: float
    B_variance: float  # B²/ν
    C: float
    tau2: float  # the mean τ² of the other laboratories; NaN if too few took part


def family(levels: Sequence[Level]) -> Family | None:
    """The means over the levels of one family (B3 and B4), or None if no result can be tested.

    A result with the weight a in V pulls V towards itself, so its d shows only the share 1 − a of
    an offset. A result with a = 1 shows nothing, and is not tested.
    """
    levels = [level for level in levels if abs(1 - level.own_weight) > NOISE]
    if not levels:
        return None
    share = np.array([1 - level.own_weight for level in levels])
    d = np.array([level.d for level in levels])
    correction = np.array([level.correction for level in levels])
    # This is d/(1 − a), unless it was a corrected value that pulled V.
    offset = (d + correction) / share - correction

    variance = np.array([level.variance for level in levels]) / share**2
    variance_of_variance = np.array([level.variance_of_variance for level in levels]) / share**4
    S = np.array([level.sum_of_squares for level in levels]) / share**2
    tau2, sigma2, e = np.array([level.others or (0, 0, 0) for level in levels]).T
    has_tau = any(level.others for level in levels)

    # The errors may persist from level to level, so no variance is divided by the number of
    # levels. The errors of the variances may persist too, so their square roots are averaged.
    return Family(
        offset=np.mean(offset),
        A=np.mean(variance),
        A_variance=np.mean(np.sqrt(variance_of_variance)) ** 2,
        B=np.mean(S * (tau2 + sigma2)),
        B_variance=np.mean(S * e) ** 2,
        C=np.mean(S * sigma2),
        tau2=float(np.mean(tau2)) if has_tau else np.nan,
    )


def _contrast(
    families: Sequence[Family], coefficients: Array, significance: float = SIGNIFICANCE
) -> tuple[Array, Array]:
    """The sum Σc·offset over the families, and the half-width √(t_A²·A + t_B²·B − z²·C).

    Each row of `coefficients` gives one sum. Each t has the Welch–Satterthwaite degrees of freedom
    of its own part (GUM, eq. G.2b), and z is the Gaussian factor, which is 1.96 at 5 %.
    """
    from scipy.special import ndtri, stdtrit

    each = Family(*np.array(families).T)
    A = coefficients**2 @ each.A
    B = coefficients**2 @ each.B
    C = coefficients**2 @ each.C
    dof_A = effective_dof(A, coefficients**4 @ each.A_variance)
    dof_B = effective_dof(B, coefficients**4 @ each.B_variance)

    probability = 1 - significance / 2
    t_A = stdtrit(dof_A, probability)
    t_B = stdtrit(dof_B, probability)
    z = ndtri(probability)
    half_width = np.sqrt(t_A**2 * A + t_B**2 * B - z**2 * C)
    return coefficients @ each.offset, half_width


def mean_offset(families: Sequence[Family]) -> tuple[float, float]:
    """The mean offset over the N families, and the half-width of its 95 % interval (B5)."""
    N = len(families)
    if N == 0:
        return np.nan, np.nan
    mean, U95 = _contrast(families, np.full(N, 1 / N))
    return float(mean), float(U95)


def decisive_families(families: Sequence[Family]) -> list[int]:
    """The indices of the families without which a significant mean offset would not be found."""
    N = len(families)
    mean, U95 = mean_offset(families)
    if N < 2 or not abs(mean) > U95 * (1 + NOISE):
        return []
    without_each = (1 - np.eye(N)) / (N - 1)
    means, half_widths = _contrast(families, without_each)
    still_found = np.sign(mean) * means > half_widths * (1 + NOISE)
    return np.flatnonzero(~still_found).tolist()


def differing_families(families: Sequence[Family]) -> list[int]:
    """The indices of the families whose offset differs from the mean of the other families (B6).

    Each of N families is tested at the level 5 %/N. The family that exceeds its limit by the
    largest factor is removed, and the test is repeated. Two families allow only one test, at 5 %,
    which cannot tell which of the two is off. Then both are returned.
    """
    remaining = list(range(len(families)))
    differing: list[int] = []
    while len(remaining) > 1:
        N = len(remaining)
        tests = 1 if N == 2 else N
        each_minus_the_others = (N * np.eye(N) - 1) / (N - 1)
        differences, limits = _contrast(
            [families[i] for i in remaining], each_minus_the_others, SIGNIFICANCE / tests
        )
        excess = np.abs(differences) / np.where(limits > 0, limits, np.inf)
        if excess.max() <= 1:
            break
        if N == 2:
            return differing + remaining
        differing.append(remaining.pop(int(excess.argmax())))
    return differing
