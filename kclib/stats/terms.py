"""Quantities as coefficients on independent terms, so that whatever two of them share cancels in their difference."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kclib.stats.arrays import Array, dot
from kclib.stats.freedom import doubt

# "scatter" is the part of a u(V) that the laboratories' errors explain. It stands in for them where they are left out.
Kind = Literal["laboratory", "scatter", "other"]


@dataclass(frozen=True, eq=False)
class Source:
    """Some terms that are independent of all others, such as the errors of one comparison's results at one level."""

    u: Array
    correlation: Array | None = None
    dof: Array | None = None
    kind: Kind = "other"
    labs: tuple[str, ...] = ()  # whose they are, if they are the laboratories' errors


@dataclass(frozen=True)
class Terms:
    """Each source's coefficients have a row for each quantity, or one row that holds for all."""

    coefficients: Mapping[Source, Array]

    @classmethod
    def alone(cls, variance: Array, kind: Kind = "other") -> "Terms":
        """One new term, which gives each quantity its variance, or nothing if that is negative."""
        u = np.sqrt(np.maximum(variance, 0)).reshape(-1, 1)
        return cls({Source(np.ones(1), kind=kind): u} if u.any() else {})

    def __add__(self, other: "Terms") -> "Terms":
        total = dict(self.coefficients)
        for source, rows in other.coefficients.items():
            total[source] = total.get(source, 0) + rows
        return Terms(total)

    def __sub__(self, other: "Terms") -> "Terms":
        return self + other.times(-1)

    def times(self, factor: float | Array) -> "Terms":
        """Multiplied by one number, or by one for each quantity."""
        column = np.asarray(factor).reshape(-1, 1)
        return Terms({source: column * rows for source, rows in self.coefficients.items()})

    def take(self, which: Array) -> "Terms":
        return Terms(
            {
                source: rows[which] if len(rows) > 1 else rows
                for source, rows in self.coefficients.items()
            }
        )

    def without(self, *kinds: Kind) -> "Terms":
        return Terms(
            {source: rows for source, rows in self.coefficients.items() if source.kind not in kinds}
        )

    def variance(self) -> Array:
        each = (
            dot(_correlated(source, rows), rows * source.u)
            for source, rows in self.coefficients.items()
        )
        return np.maximum(sum(each, np.zeros(1)), 0)

    def doubt(self) -> Array:
        """u⁴/ν of each quantity, from the stated degrees of freedom."""
        each = (
            doubt((rows * s.u) ** 2, s.dof)
            for s, rows in self.coefficients.items()
            if s.dof is not None
        )
        return sum((part.sum(axis=-1) for part in each), np.zeros(1))

    def persistent_variance(self) -> Array:
        """That of the laboratories' errors, where each laboratory has the same one in every source."""
        by_lab: dict[str, Array] = {}
        for source, rows in self.coefficients.items():
            for lab, column in zip(source.labs, (rows * source.u).T, strict=False):
                by_lab[lab] = by_lab.get(lab, 0) + column
        return sum((column**2 for column in by_lab.values()), np.zeros(1))


def _correlated(source: Source, rows: Array) -> Array:
    scaled = rows * source.u
    return scaled if source.correlation is None else scaled @ source.correlation


def difference_variance(first: Terms, second: Terms) -> Array:
    """The variance of each quantity of `first` minus each of `second`, as a matrix."""
    # What all share is taken out beforehand. Subtracted as variances, a large common term would cost digits.
    common = second.take(np.array([0]))
    first, second = first - common, second - common
    total = first.variance()[:, None] + second.variance()
    for source, rows in second.coefficients.items():  # `first` has each of these sources now
        total = total - 2 * _correlated(source, first.coefficients[source]) @ (rows * source.u).T
    return np.maximum(total, 0)
