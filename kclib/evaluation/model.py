"""The model of the errors: a result is its sample's true value plus errors of measurement, bottle and laboratory.

With the weights held, each d is a sum of those errors and of what each estimator adds to them. `U95_full`, the pairs,
the bias test and the draws of Monte Carlo all come from here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.material import measured
from kclib.stats import draws
from kclib.stats.arrays import Array, blocks, dot
from kclib.stats.estimate import Options
from kclib.stats.terms import Source, Terms


def u_material(sample: Sample, value: float) -> float:
    """The standard deviation of a bottle's error, in a stage whose material has this value."""
    stated = sample.comparison.u_material
    return measured(sample.comparison, value) if stated == "measured" else stated


@dataclass(frozen=True)
class Errors:
    """Those of one stage's results."""

    sample: Sample
    bottle: float
    root: Sample  # whose τ the laboratories have. A laboratory's error is the same in each comparison linked to it
    tau: float = 0.0  # in the unit of d
    gain: float = 1.0  # the slope of d with respect to a result

    @cached_property
    def _sources(self) -> tuple[Source, Source, Source]:
        """The laboratories' errors are in units of τ, since the bias test and leave-one-out bring their own."""
        sample, each = self.sample, np.ones(len(self.sample.u))
        return (
            Source(sample.u, sample.options.correlation, sample.options.dof),
            Source(self.bottle * each),
            Source(each / self.gain, kind="laboratory", labs=tuple(sample.labs)),
        )

    def of_results(self, rows: Array) -> Terms:
        return Terms(
            dict.fromkeys(
                self._sources, (np.arange(len(self.sample.u)) == rows[:, None]).astype(float)
            )
        )

    def of_value(
        self, weights: Array, u: Array, tau: Array | float, u_plain: Array, *, linear: bool = True
    ) -> Terms:
        """Those of a V with these weights, a row for each V. Its `u` includes `tau`; `u_plain` is stated without it.

        A V that is not `linear` has its errors of measurement as one term.
        """
        measurement, *others = self._sources
        measured = Terms({measurement: weights} if linear else {})
        propagated = measured.variance()
        added = u**2 - propagated - np.square(tau) * dot(weights, weights)
        scatter = u_plain**2 - propagated - np.maximum(added, 0)
        # Rounding must not add a term, where one result has nearly all the weight.
        added, scatter = (
            np.where(variance > 1e-14 * u**2, variance, 0) for variance in (added, scatter)
        )
        return (
            measured
            + Terms(dict.fromkeys(others, weights))
            + Terms.alone(added)
            + Terms.alone(scatter, "scatter")
        )

    def normal(self, purpose: str, size: int) -> Array:
        """Standard normal draws for each result."""
        return draws.standard_normal(self._generators(purpose), size)

    def _generators(self, purpose: str) -> list[np.random.Generator]:
        """One for each result, seeded by comparison, level and laboratory."""
        labs, rng = self.sample.labs, self.sample.options.rng
        return [
            rng(purpose, lab, *(["other"] if labs[i + 1 : i + 2] == [lab] else []))
            for i, lab in enumerate(labs)
        ]

    def redraw(self, size: int) -> Array:
        """Draws of the results, with all three errors."""
        sample = self.sample
        options = Options() if sample.comparison.estimator == "published" else sample.options
        drawn = draws.errors(self._generators("result"), size, sample.u, options)
        drawn += sample.x
        if self.bottle:
            drawn += self.bottle * self.normal("material", size)
        if self.tau:
            drawn += self.tau / self.gain * self.effects(size)
        return drawn

    def effects(self, size: int) -> Array:
        """Draws of the laboratories' errors, in units of τ."""
        return draws.standard_normal(
            [self.root.options.rng("laboratory", lab) for lab in self.sample.labs], size
        )


class Variances(NamedTuple):
    """Those of each d of a stage."""

    full: Array  # from every term
    plain: Array  # without the laboratories' errors
    weight: Array  # S = Σa², over all the results that enter the d
    doubt: Array  # u⁴/ν, from their stated degrees of freedom

    @property
    def without_laboratory(self) -> Array:
        return self.plain

    @property
    def sum_of_squares(self) -> Array:
        return self.weight

    @property
    def variance_of_variance(self) -> Array:
        return self.doubt


@dataclass(frozen=True)
class Model:
    """The terms of d = gain·x − reference, for the results of one stage."""

    errors: Errors
    reference: Terms  # with those terms that the linking counts
    complete: Terms  # with all of them, for the corrected values that a later link takes
    reported: Terms  # with all of them, for d as it is reported, which may leave one out

    def d(self, rows: Array, reference: Terms) -> Terms:
        return self.errors.of_results(rows).times(self.errors.gain) - reference.take(rows)

    def in_pairs(self) -> Terms:
        return self.d(np.arange(len(self.errors.sample.u)), self.reference).without("laboratory")

    def variances(self, tau: Array) -> Variances:
        """Of the d as they are reported, where each has this τ."""
        rows, parts = np.arange(len(tau)), []
        for block in blocks(len(rows), len(rows), cells=2**20):
            d = self.d(rows[block], self.reported)
            full = plain = d.without("laboratory").variance()
            if tau.any():
                full = (
                    d.without("laboratory", "scatter").variance()
                    + tau[block] ** 2 * d.persistent_variance()
                )
            parts.append(
                np.broadcast_arrays(
                    full, plain, d.without("scatter", "other").variance(), d.doubt()
                )
            )
        return Variances(*np.hstack(parts))
