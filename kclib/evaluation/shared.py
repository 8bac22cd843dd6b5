"""Each d as coefficients on independent terms: the reported results, and what each estimator adds to them.

Every pair across comparisons, the uncertainty that an `offset` link inherits, and the check of a linking convention
come from here.
"""

from dataclasses import dataclass

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate
from kclib.stats.terms import Source, Terms


@dataclass(frozen=True)
class Shared:
    """The terms of d = gain·x − reference, for the results of one stage."""

    results: Source
    material: Source  # each laboratory's own bottle
    reference: Terms  # with those terms that the linking convention counts
    complete: Terms  # the same with all of them
    gain: float = 1.0

    def d(self, rows: Array, *, complete: bool = False) -> Terms:
        own = self.results.unit_rows(rows)
        if self.material.u.any():
            own += self.material.unit_rows(rows)
        return own.times(self.gain) - (self.complete if complete else self.reference).take(rows)


def sources(sample: Sample) -> tuple[Source, Source]:
    """The `results` and `material` of a stage."""
    return Source(sample.u, sample.options.correlation), Source(np.full(len(sample.u), sample.comparison.u_material))


def added(estimate: Estimate, weights: Array, given: Source) -> Terms:
    """What an estimator adds to the propagated uncertainties of the values that it was given, such as their scatter."""
    return Terms.alone(float(estimate.u) ** 2 - Terms({given: weights[None]}).variance()[0])


def value_terms(estimate: Estimate, results: Source, material: Source, counted: Array, tau: float = 0) -> Terms:
    """V_KC or V_S, from results that were given the uncertainties √(u² + τ²). A V without weights is one term."""
    if (shares := estimate.shares) is None:
        terms = Terms.alone(float(estimate.u) ** 2)
    else:
        weights = np.zeros(len(counted))
        weights[counted] = shares
        terms = Terms({results: weights[None]})
        terms += Terms.alone(float(estimate.u) ** 2 - terms.variance()[0] - tau**2 * np.sum(shares**2))
        terms += Terms({material: weights[None]})
    difference = float(estimate.u) ** 2 + material.u[0] ** 2 - terms.variance()[0]
    return terms + Terms.alone(abs(difference), sign=int(np.sign(difference)))
