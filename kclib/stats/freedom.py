"""Degrees of freedom, by the Welch–Satterthwaite formula."""

import numpy as np

from kclib.stats.arrays import TAILS, Array


def doubt(variance: Array | float, dof: Array | float) -> Array:
    """u⁴/ν, which adds up over the independent parts of a variance."""
    return np.square(variance) / dof


def effective_dof(variance: Array | float, total_doubt: Array | float) -> Array:
    """Infinite where no part of the variance is in doubt."""
    doubtful = np.greater(total_doubt, 0)
    return np.where(
        doubtful, np.maximum(np.square(variance) / np.where(doubtful, total_doubt, 1), 1), np.inf
    )


def student(dof: Array | float) -> Array:
    """The coverage factor for 95 %."""
    from scipy.special import stdtrit

    return stdtrit(dof, TAILS[1])


variance_of_variance = doubt
