"""Quantities as sums of errors with coefficients: the law of propagation (GUM, eq. 13).

A quantity keeps its coefficient for each error. So an error that two quantities share cancels in
their difference.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kclib.stats.arrays import Array, dot
from kclib.stats.freedom import variance_of_variance

# "laboratory": the laboratories' errors.
# "scatter": the part of a u(V) that the laboratories' errors explain. It replaces those errors
#     where they are left out.
# "added": what an estimator adds to the propagated uncertainty of V.
# "other": every other error.
Kind = Literal["laboratory", "scatter", "added", "other"]


@dataclass(frozen=True, eq=False)
class Source:
    """A group of errors that is independent of every other group.

    An example is the errors of measurement of one comparison's results at one level.
    """

    u: Array  # the standard deviation of each error
    correlation: Array | None = None
    dof: Array | None = None
    kind: Kind = "other"
    labs: tuple[str, ...] = ()  # for the laboratories' errors: the laboratory that has each error


@dataclass(frozen=True)
class Terms:
    """Several quantities, each of which is a sum of errors with coefficients.

    Each source has a matrix of coefficients, with a column for each of its errors. The matrix has a
    row for each quantity, or a single row that holds for all quantities.
    """

    coefficients: Mapping[Source, Array]

    @classmethod
    def independent(cls, variance: Array, kind: Kind, dof: float = np.inf) -> "Terms":
        """One new error, which gives each quantity this variance. A negative variance is 0."""
        u = np.sqrt(np.maximum(variance, 0))
        if not u.any():
            return cls({})
        source = Source(np.ones(1), dof=np.array([dof]), kind=kind)
        return cls({source: u.reshape(-1, 1)})

    def __add__(self, other: "Terms") -> "Terms":
        total = dict(self.coefficients)
        for source, rows in other.coefficients.items():
            total[source] = total.get(source, 0) + rows
        return Terms(total)

    def __sub__(self, other: "Terms") -> "Terms":
        return self + other.times(-1)

    def times(self, factor: float | Array) -> "Terms":
        """The quantities multiplied by one number, or each by a number of its own."""
        column = np.asarray(factor).reshape(-1, 1)
        return Terms({source: column * rows for source, rows in self.coefficients.items()})

    def take(self, indices: Array) -> "Terms":
        """The quantities with these indices."""
        taken = {}
        for source, rows in self.coefficients.items():
            taken[source] = rows[indices] if len(rows) > 1 else rows
        return Terms(taken)

    def without(self, *kinds: Kind) -> "Terms":
        """The same quantities without the errors of these kinds."""
        kept = {}
        for source, rows in self.coefficients.items():
            if source.kind not in kinds:
                kept[source] = rows
        return Terms(kept)

    def variance(self) -> Array:
        """ΣΣ aᵢaⱼuᵢuⱼrᵢⱼ of each quantity, summed over the sources."""
        total = np.zeros(1)
        for source, rows in self.coefficients.items():
            total = total + dot(_times_correlation(source, rows), rows * source.u)
        return np.maximum(total, 0)

    def variance_of_variance(self) -> Array:
        """Σ(au)⁴/ν of each quantity, over the errors that have degrees of freedom."""
        total = np.zeros(1)
        for source, rows in self.coefficients.items():
            if source.dof is not None:
                contributions = (rows * source.u) ** 2
                total = total + variance_of_variance(contributions, source.dof).sum(axis=-1)
        return total

    def laboratory_variance(self) -> Array:
        """The variance that each quantity has from the laboratories' errors.

        A laboratory has the same error in every source. So its coefficients are added before they
        are squared.
        """
        by_lab: dict[str, Array] = {}
        for source, rows in self.coefficients.items():
            if source.kind == "laboratory":
                for lab, column in zip(source.labs, (rows * source.u).T, strict=True):
                    by_lab[lab] = by_lab.get(lab, 0) + column
        return sum((column**2 for column in by_lab.values()), np.zeros(1))


def _times_correlation(source: Source, rows: Array) -> Array:
    """Σᵢ aᵢuᵢrᵢⱼ, for each quantity and each error j of the source."""
    contributions = rows * source.u
    if source.correlation is None:
        return contributions
    return contributions @ source.correlation


def difference_variance(first: Terms, second: Terms) -> Array:
    """The matrix of u²(firstᵢ − secondⱼ) = u²(firstᵢ) + u²(secondⱼ) − 2·cov(firstᵢ, secondⱼ)."""
    # Subtracting one quantity from all changes no difference. It removes a large common term, which
    # would cost digits in the sum below. It also gives `first` every source that `second` has.
    common = second.take(np.array([0]))
    first = first - common
    second = second - common

    total = first.variance()[:, None] + second.variance()
    for source, rows in second.coefficients.items():
        covariance = _times_correlation(source, first.coefficients[source]) @ (rows * source.u).T
        total = total - 2 * covariance
    return np.maximum(total, 0)
