"""Degrees of freedom, by the Welch–Satterthwaite formula (GUM, eq. G.2b)."""

import numpy as np

from kclib.stats.arrays import TAILS, Array


def variance_of_variance(variance: Array | float, dof: Array | float) -> Array:
    """u⁴/ν, which says how uncertain a variance u² with ν degrees of freedom is.

    The variance of u² is 2u⁴/ν (GUM, E.4.3). The factor 2 cancels in the Welch–Satterthwaite
    formula, so it is left out everywhere. The independent parts of a variance add their u⁴/ν.
    """
    return np.square(variance) / dof


def effective_dof(variance: Array | float, total: Array | float) -> Array:
    """ν_eff = u⁴/Σ(uᵢ⁴/νᵢ), where `total` is that sum (docs/methods.md, formula C2).

    ν_eff is at least 1. It is infinite where every part of the variance is known exactly.
    """
    is_finite = np.greater(total, 0)
    dof = np.square(variance) / np.where(is_finite, total, 1)
    return np.where(is_finite, np.maximum(dof, 1), np.inf)


def student(dof: Array | float) -> Array:
    """Student's t for a coverage probability of 95 %."""
    from scipy.special import stdtrit  # slow to import, and most studies use k = 2

    return stdtrit(dof, TAILS[1])
