"""The model of the errors (docs/methods.md, formulas M1 to M6).

A result is the true value of its sample plus three errors: of measurement, of the bottle and of the
laboratory. With the weights held, each d is a sum of these errors and of what each estimator adds.
`U95_full`, the pairs, the test for an offset and the Monte Carlo draws are all based on that sum.

`Terms` (kclib/stats/terms.py) holds such a sum, as a coefficient for each error. Each group of
errors is a `Source`, and has one of four kinds:

    "other"        the errors of measurement and of the bottles
    "laboratory"   the laboratories' errors
    "added"        the error that an estimator adds to V (formula M3)
    "scatter"      what replaces the laboratories' errors in V where they are left out (formula M4)

Formula M7 is `Stage.U95_full` in stage.py, and formula M8 is in link_terms.py.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.material import measured
from kclib.stats import draws
from kclib.stats.arrays import K95, Array, blocks, dot
from kclib.stats.covariance import ROUNDING
from kclib.stats.estimate import Options
from kclib.stats.freedom import variance_of_variance
from kclib.stats.terms import Source, Terms

GAUSSIAN_K95 = 1.96  # the 95 % interval of Gaussian draws is ±1.96 standard deviations


def laboratory_tau(tau: Array, u_material: float) -> Array:
    """The standard deviation of a laboratory's error, √max(0, τ² − u²_material) (formula M2).

    An estimator finds τ from the reported uncertainties alone, so its τ includes the bottles.
    """
    if not u_material:
        return tau
    return np.sqrt(np.maximum(tau**2 - u_material**2, 0))


def u_material_of(sample: Sample, value: float) -> float:
    """The standard deviation of a bottle's error, in a stage whose material has this value."""
    stated = sample.comparison.u_material
    if stated == "measured":
        return measured(sample.comparison, value, sample.level)
    return stated


@dataclass(frozen=True)
class Errors:
    """The errors of measurement, bottle and laboratory of one stage's results (formula M1)."""

    sample: Sample
    u_material: float  # the standard deviation of a bottle's error
    # The sample of the root comparison. It seeds the draws of the laboratories' errors, so that a
    # laboratory has the same error in the root and in every successor.
    root: Sample
    tau: float = 0.0  # the standard deviation of a laboratory's error (M2), in the unit of d
    sensitivity: float = 1.0  # ∂d/∂x, which is V_R/V_S across a ratio link and 1 elsewhere

    @property
    def measurement(self) -> Source:
        """The errors of measurement."""
        return self.sample.measurement_errors

    @cached_property
    def bottle(self) -> Source:
        """The errors of the bottles."""
        return Source(np.full(len(self.sample.u), float(self.u_material)))

    @cached_property
    def laboratory(self) -> Source:
        """The errors of the laboratories, for τ = 1 in the unit of d.

        τ is put in later, because leave-one-out and the test for an offset each have their own τ.
        """
        u = np.full(len(self.sample.u), 1 / self.sensitivity)  # converted to the unit of x
        return Source(u, kind="laboratory", labs=tuple(self.sample.labs))

    def of_weighted_sum(self, weights: Array) -> Terms:
        """The terms of Σax, with a row of weights a for each sum."""
        return Terms({self.measurement: weights, self.bottle: weights, self.laboratory: weights})

    def of_results(self, indices: Array) -> Terms:
        """The terms of the results with these indices (formula M1)."""
        is_own_error = np.arange(len(self.sample.u)) == indices[:, None]
        return self.of_weighted_sum(is_own_error.astype(float))

    def of_reference(
        self,
        *,
        weights: Array,
        u: Array,
        tau: Array | float,
        dof: float,
        u_stated: Array | None = None,
        is_weighted_sum: bool = True,
    ) -> Terms:
        """The terms of reference values, with a row of `weights` for each (formulas M3 and M4).

        `u` is the estimator's u(V), which includes the estimator's whole `tau` for each result.
        `dof` is the degrees of freedom of the term that the estimator adds. `u_stated` is u(V) as
        the estimator finds it from the reported uncertainties alone. That is `u`, except for the
        V_S of a capability link with dark uncertainty.

        If V is not a weighted sum, the weights apply only to the bottles and the laboratories. The
        errors of measurement are then part of the term that the estimator adds.
        """
        if u_stated is None:
            u_stated = u
        from_measurement = Terms({self.measurement: weights} if is_weighted_sum else {})
        from_other_errors = Terms({self.bottle: weights, self.laboratory: weights})

        propagated = from_measurement.variance()  # u²(Σax)
        from_tau = np.square(tau) * dot(weights, weights)  # τ²·Σa²
        added = u**2 - propagated - from_tau  # formula M3
        scatter = u_stated**2 - propagated - np.maximum(added, 0)  # formula M4

        # This is the max(0, …) of M3 and M4. A remainder from rounding is also taken as 0.
        negligible = ROUNDING * u**2
        added = np.where(added > negligible, added, 0)
        scatter = np.where(scatter > negligible, scatter, 0)
        return (
            from_measurement
            + from_other_errors
            + Terms.independent(added, "added", dof)
            + Terms.independent(scatter, "scatter")
        )

    def draw_results(self, count: int) -> Array:
        """Monte Carlo draws of the results, with all three errors (formula M1)."""
        sample = self.sample
        u = sample.u
        options = sample.options
        if sample.comparison.estimator == "published":
            # Formula R11: the draws are Gaussian, and must not shorten an interval that has k > 2.
            k = sample.published_k
            u = np.where(k > K95, k * u / GAUSSIAN_K95, u)
            options = Options()
        drawn = draws.errors(self._generators("result"), count, u, options)
        drawn += sample.x
        if self.u_material:
            drawn += self.u_material * self.draw_normal("material", count)
        if self.tau:
            drawn += self.tau / self.sensitivity * self.draw_laboratory_errors(count)
        return drawn

    def draw_laboratory_errors(self, count: int) -> Array:
        """Draws of the laboratories' errors, for τ = 1."""
        generators = [self.root.options.rng("laboratory", lab) for lab in self.sample.labs]
        return draws.standard_normal(generators, count)

    def draw_normal(self, purpose: str, count: int) -> Array:
        """Standard normal draws for each result. Each purpose has its own random numbers."""
        return draws.standard_normal(self._generators(purpose), count)

    def _generators(self, purpose: str) -> list[np.random.Generator]:
        """A random generator for each result, seeded by comparison, level and laboratory."""
        labs = self.sample.labs
        generators = []
        for lab, next_lab in zip(labs, [*labs[1:], None], strict=True):
            # A laboratory can have two results here: one that is not included, and then one that
            # is. The two must not share their random numbers.
            if lab == next_lab:
                generators.append(self.sample.options.rng(purpose, lab, "other"))
            else:
                generators.append(self.sample.options.rng(purpose, lab))
        return generators


class Variances(NamedTuple):
    """What the model says about each d of a stage."""

    full: Array  # u²(d) from every term (formula M6)
    full_welch_sum: Array  # Σuᵢ⁴/νᵢ over the terms of `full` (formula M7)
    without_laboratory: Array  # u²(d) without the laboratories' errors
    sum_of_squares: Array  # S = Σa², over all the results that enter the d (formula B2)
    variance_of_variance: Array  # Σ(au)⁴/ν, from the reported degrees of freedom (formula B4)


@dataclass(frozen=True)
class Model:
    """The terms of each d of one stage: d = sensitivity·x − reference (formula M5).

    Pairs, later links and `U95_full` each need the terms of a slightly different reference value.
    In a root comparison without leave-one-out, the three are the same.
    """

    errors: Errors
    # For pairs: V of all results. An offset link leaves out the anchors' earlier results.
    for_pairs: Terms
    # For a later link: V of all results with every term, for a result at its corrected value.
    for_links: Terms
    # For U95_full: the V of the reported d with every term. It may leave one result out.
    as_reported: Terms

    def d(self, indices: Array, reference: Terms) -> Terms:
        """The terms of the d of these results, given the terms of the reference (formula M5)."""
        results = self.errors.of_results(indices)
        return results.times(self.errors.sensitivity) - reference.take(indices)

    def d_in_pairs(self) -> Terms:
        """The terms of every d as pairs use them, without the laboratories' errors (formula P2)."""
        every_result = np.arange(len(self.errors.sample.u))
        return self.d(every_result, self.for_pairs).without("laboratory")

    def slopes(self) -> Array:
        """The matrix of ∂Vᵢ/∂xⱼ, where Vᵢ is the value with which result i is compared."""
        n = len(self.errors.sample.u)
        rows = self.as_reported.coefficients.get(self.errors.measurement, np.zeros(n))
        return np.broadcast_to(rows, (n, n))

    def variances(self, tau: Array, tau_dof: Array) -> Variances:
        """The variances of the reported d, each of which has its own τ with degrees of freedom."""
        indices = np.arange(len(tau))
        parts = []
        for block in blocks(len(tau), len(tau), cells=2**20):  # so that n × n numbers fit in memory
            d = self.d(indices[block], self.as_reported)
            parts.append(np.broadcast_arrays(*_variances(d, tau[block], tau_dof[block])))
        return Variances(*np.hstack(parts))


def _variances(d: Terms, tau: Array, tau_dof: Array) -> Variances:
    """The variances of the degrees of equivalence that have these terms."""
    # The laboratories' errors explain the term "scatter", so the sum has only one of the two.
    other_terms = d.without("laboratory", "scatter")
    # The laboratories' errors are held for τ = 1, so τ² is put in here.
    from_laboratories = tau**2 * d.laboratory_variance() if tau.any() else 0.0

    # `variance_of_variance` is u⁴/ν, the summand of the Welch–Satterthwaite formula C2.
    welch_of_laboratories = variance_of_variance(from_laboratories, tau_dof)
    welch_sum = other_terms.variance_of_variance() + welch_of_laboratories

    # Each result enters d with the coefficient a of its laboratory's error. For τ = 1, and with
    # each result's error taken as independent, the variance of those errors is Σa².
    only_laboratories = d.without("scatter", "added", "other")
    return Variances(
        full=other_terms.variance() + from_laboratories,  # formula M6
        full_welch_sum=welch_sum,
        without_laboratory=d.without("laboratory").variance(),
        sum_of_squares=only_laboratories.variance(),
        variance_of_variance=d.without("added").variance_of_variance(),
    )
