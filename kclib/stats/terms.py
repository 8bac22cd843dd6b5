"""Quantities as coefficients on independent terms, so that whatever two of them share cancels in their difference."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kclib.stats.arrays import Array


@dataclass(frozen=True, eq=False)
class Source:
    """Some terms that are independent of all others, such as the results of one comparison at one level."""

    u: Array
    correlation: Array | None = None
    # A source with a sign is no error of anything. It only brings the variance of a reference value up or down to
    # the u²(V) that is stated for it, as where a u(V) from the scatter is smaller than the results' own would give.
    sign: int = 0

    def unit_rows(self, rows: Array) -> "Terms":
        """The terms with these indices, each as a quantity of its own."""
        return Terms({self: (np.arange(len(self.u)) == rows[:, None]).astype(float)})


@dataclass(frozen=True)
class Terms:
    """Each source's coefficients have a row for each quantity, or one row that holds for all."""

    coefficients: Mapping[Source, Array]

    @classmethod
    def alone(cls, variance: float, sign: int = 0) -> "Terms":
        """One new term."""
        return cls({Source(np.sqrt([variance]), sign=sign): np.ones((1, 1))} if variance > 0 else {})

    def __add__(self, other: "Terms") -> "Terms":
        total = dict(self.coefficients)
        for source, rows in other.coefficients.items():
            total[source] = total.get(source, 0) + rows
        return Terms(total)

    def __sub__(self, other: "Terms") -> "Terms":
        return self + other.times(-1)

    def times(self, factor: float | Array) -> "Terms":
        """Multiplied by one number, or by one for each quantity."""
        return Terms({source: np.reshape(factor, (-1, 1)) * rows for source, rows in self.coefficients.items()})

    def take(self, which: Array) -> "Terms":
        return Terms({source: rows[which] if len(rows) > 1 else rows for source, rows in self.coefficients.items()})

    def covariance(self, other: "Terms") -> Array:
        """A row for each quantity here, and a column for each of `other`."""
        total = np.zeros((1, 1))
        for source, rows in self.coefficients.items():
            if source in other.coefficients and not source.sign:
                total = total + _correlated(source, rows) @ (other.coefficients[source] * source.u).T
        return total

    def variance(self, *, as_stated: bool = False) -> Array:
        """Of each quantity. `as_stated` gives every reference value in it exactly its stated uncertainty."""
        total = np.zeros(1)
        for source, rows in self.coefficients.items():
            if as_stated or not source.sign:
                total = total + (source.sign or 1) * np.sum(_correlated(source, rows) * rows * source.u, axis=-1)
        return np.maximum(total, 0)


def _correlated(source: Source, rows: Array) -> Array:
    scaled = rows * source.u
    return scaled if source.correlation is None else scaled @ source.correlation


def difference_variance(first: Terms, second: Terms) -> Array:
    """The variance of each quantity of `first` minus each of `second`, as a matrix."""
    # What all share is taken out beforehand. Subtracted as variances, a large common term would cost digits.
    common = second.take(np.array([0]))
    first, second = first - common, second - common
    return np.maximum(first.variance()[:, None] + second.variance() - 2 * first.covariance(second), 0)
