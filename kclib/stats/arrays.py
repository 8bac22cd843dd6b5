"""Array arithmetic that several estimators need."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

K95 = 2.0
TAILS = (0.025, 0.975)
NOISE = 1e-9  # relative differences below this are floating-point noise


def dot(a: Array, b: Array) -> Array:
    """Σab over the laboratories, without a temporary array."""
    return np.einsum("...i,...i->...", a, b)


def others(y: Array) -> Array:
    """For each laboratory, the sum over all the others. Σy − y would cancel where one y dominates."""
    total = np.zeros(y.shape)
    total[..., 1:] = y[..., :-1].cumsum(axis=-1)
    total[..., :-1] += y[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return total


def median(x: Array) -> Array:
    """The median over the laboratories. On many short rows a sort is faster than `np.median`."""
    ranked, n = np.sort(x, axis=-1), x.shape[-1]
    return (ranked[..., (n - 1) // 2] + ranked[..., n // 2]) / 2


def mad(x: Array) -> Array:
    """The median absolute deviation from the median, unscaled."""
    return median(np.abs(x - median(x)[..., None]))


def bisect(below: Callable[[Array], Array], low: Array, high: Array, steps: int = 56) -> Array:
    """The point in each bracket where `below` turns false, approached from above."""
    for _ in range(steps):
        middle = (low + high) / 2
        rise = below(middle)
        low, high = np.where(rise, middle, low), np.where(rise, high, middle)
    return high


def blocks(rows: int, width: int, cells: int = 2**16) -> Iterator[slice]:
    """Slices that cut `rows` rows of `width` numbers into blocks that fit the processor's cache."""
    step = max(1, cells // max(1, width))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))
