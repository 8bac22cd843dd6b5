"""Array arithmetic that several estimators need."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

K95 = 2.0  # the conventional coverage factor for 95 %
TAILS = (0.025, 0.975)  # the probabilities at the two ends of a 95 % interval
NOISE = 1e-9  # relative differences below this are floating-point noise


def dot(a: Array, b: Array) -> Array:
    """The sum Σab over the results, computed without a temporary array."""
    return np.einsum("...i,...i->...", a, b)


def others(y: Array) -> Array:
    """For each result, the sum of y over all the other results.

    It is the sum of the earlier terms plus the sum of the later terms. The shorter form Σy − y
    would lose its digits where one term dominates.
    """
    total = np.zeros(y.shape)
    earlier = y[..., :-1].cumsum(axis=-1)
    later = y[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    total[..., 1:] = earlier
    total[..., :-1] += later
    return total


def median(x: Array) -> Array:
    """The median of the results. For many small sets, sorting is faster than `np.median`."""
    n = x.shape[-1]
    ranked = np.sort(x, axis=-1)
    return (ranked[..., (n - 1) // 2] + ranked[..., n // 2]) / 2


def mad(x: Array) -> Array:
    """The median absolute deviation, MAD = median(|x − median(x)|), without a scale factor."""
    return median(np.abs(x - median(x)[..., None]))


def bisect(too_small: Callable[[Array], Array], low: Array, high: Array, steps: int = 56) -> Array:
    """The point between `low` and `high` at which `too_small` turns from true to false.

    Many brackets are halved at once. The upper end of each final bracket is returned.
    """
    for _ in range(steps):
        middle = (low + high) / 2
        is_too_small = too_small(middle)
        low = np.where(is_too_small, middle, low)
        high = np.where(is_too_small, high, middle)
    return high


def blocks(rows: int, width: int, cells: int = 2**16) -> Iterator[slice]:
    """Slices that cut `rows` rows of `width` numbers into blocks of about `cells` numbers.

    By default, a block fits into the cache of the processor.
    """
    step = max(1, cells // max(1, width))
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))
