"""A stage: one comparison at one measurand and level, evaluated by propagation of uncertainty."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from kclib.evaluation.linearised import Linearised
from kclib.evaluation.model import Model, Variances
from kclib.evaluation.sample import Sample
from kclib.evaluation.welch import scatter_dof
from kclib.stats.arrays import K95, NOISE, Array
from kclib.stats.combine import Summary
from kclib.stats.diagnostics import homogeneity
from kclib.stats.estimate import Estimate, Options
from kclib.stats.freedom import effective_dof, student
from kclib.study import Comparison, Level

Row = dict[str, Any]
Origin = tuple["Stage", int]  # an anchor's earlier result: its stage, and its index there

# How u(d) is found. docs/results.md describes the rules and the steps.
Rule = Literal[
    "propagation",
    "leave-one-out",
    "bootstrap",
    "predictive",
    "link",
    "ratio",
    "own-reference",
    "published",
]
NO_FORMULA = ("bootstrap", "predictive", "published")  # the rules whose U95 is not k·u(d)

# A choice that was made within a rule. A report has a sentence for each step.
Step = Literal[
    "each-left-out",
    "independent",
    "covariance-ignored",
    "covariance-unknown",
    "covariance-of-weights",
    "covariance-of-matrix",
    "covariance-of-slopes",
    "u-from-scatter",
    "variance-raised",
    "enlarged",
    "tau-included",
    "tau-left-out",
    "tau-reduced",
    "function",
    "draws-from-slopes",
]


class BudgetTerm(NamedTuple):
    """One line in the uncertainty budget of a link."""

    value: float
    u: float
    used: bool = True  # whether u(d) includes it


Budget = dict[str, BudgetTerm]


def zeta(d: Any, u: Any) -> Array:
    """ζ = |d|/u(d). It is NaN where u(d) = 0."""
    return np.abs(d) / np.where(u > 0, u, np.nan)


@dataclass(frozen=True)
class Degrees:
    """The degrees of equivalence of a stage's results. Each array has a number for each result.

    d = x − `reference`. By propagation, u²(d) = u²(x) + `tau`² + `u_reference`² − 2`c`.
    """

    d: Array
    u: Array  # u(d)
    U95: Array  # for k = 2, or the rule's own interval
    reference: Array  # the value with which the result is compared, relative to the sample's origin
    u_reference: Array
    tau: Array  # the dark uncertainty or the enlargement that u(d) includes
    c: Array  # the covariance of x and `reference`
    a: Array  # the result's own weight in `reference`, if u(d) allows for it
    welch_sum: Array  # Σuᵢ⁴/νᵢ over the parts of u²(d)

    @classmethod
    def of(
        cls,
        d: Array,
        u: Array,
        reference: Array | float,
        u_reference: Array | float,
        *,
        U95: Array | None = None,
        tau: Array | float = 0.0,
        c: Array | float = 0.0,
        a: Array | float = 0.0,
        welch_sum: Array | float = 0.0,
    ) -> "Degrees":
        """Degrees of equivalence in which a single number may apply to every result."""
        if U95 is None:
            U95 = K95 * u
        columns = (u, U95, reference, u_reference, tau, c, a, welch_sum)
        return cls(d, *(np.broadcast_to(column, d.shape) for column in columns))

    def copy(self) -> "Degrees":
        """A copy whose numbers can be replaced."""
        return Degrees(*(getattr(self, column.name).copy() for column in fields(self)))

    def replace_result(self, i: int, other: "Degrees") -> None:
        """Give result i the numbers that it has in `other`."""
        for column in fields(self):
            getattr(self, column.name)[i] = getattr(other, column.name)[i]


@dataclass(frozen=True)
class Earlier:
    """The earlier results of a successor's anchors, as deviations from the root's V_KC."""

    root: "Stage"
    d: Array
    u: Array
    options: Options
    offset: Estimate  # V_R − V_KC
    welch_sum: float  # Σuᵢ⁴/νᵢ over the parts of u²(V_R)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stage:
    """The reference value and the degrees of equivalence at one measurand and level."""

    sample: Sample
    rule: Rule
    counted: Array  # true for the results that are included in `reference`
    # V_KC, or V_S in a successor. It is relative to the sample's origin, and its u does not include
    # u_material. It is None where the results have no common reference value.
    reference: Estimate | None
    all_results: Degrees  # from the V of all included results, as links and pairs use them
    degrees: Degrees  # as they are reported: `all_results`, or by leave-one-out
    model: Model
    unit: str  # of d
    scales: Array  # for each result, the |V| by which d is divided to put it in %, or NaN
    steps: tuple[Step, ...] = ()

    # In a root:
    reference_welch_sum: float = 0.0  # Σuᵢ⁴/νᵢ over the parts of u²(V_KC)
    # Where the analyst's function gives V: the V of `all_results`, and the V of `degrees`.
    function_of_all: Linearised | None = None
    function_as_reported: Linearised | None = None

    # In a successor:
    origins: dict[int, Origin] = field(default_factory=dict)  # by the index of each anchor in use
    earlier: Earlier | None = None  # None where the root has no reference value at this level
    anchors_tau: float = 0.0  # the dark uncertainty that each anchor has in V_S
    budget: Budget = field(default_factory=dict)

    @property
    def comparison(self) -> Comparison:
        """The comparison of this measurand alone, with the method's settings."""
        return self.sample.comparison

    @property
    def level(self) -> Level:
        return self.sample.level

    @property
    def measurand(self) -> str | None:
        return self.sample.measurand

    @property
    def place(self) -> Row:
        """The columns that identify this stage in a result table."""
        return {
            "comparison": self.comparison.id,
            "family": self.comparison.family,
            "measurand": self.measurand,
            "level": self.level,
        }

    @property
    def place_in_family(self) -> tuple[object, ...]:
        """The family, measurand and level, which a root shares with its successors."""
        return self.comparison.family, self.measurand, self.level

    @property
    def has_v_kc(self) -> bool:
        """Whether this is a root with one reference value for all results."""
        return self.reference is not None and not self.origins

    @property
    def value(self) -> float:
        """V_KC, or V_S in a successor. It is NaN where there is no common reference value."""
        if self.reference is None:
            return math.nan
        return self.sample.origin + float(self.reference.value)

    @property
    def u_material(self) -> float:
        return self.model.errors.u_material

    @property
    def u_value(self) -> float:
        """u(V) as it is reported, with u_material (formula R7)."""
        if self.reference is None:
            return math.nan
        return math.hypot(float(self.reference.u), self.u_material)

    @cached_property
    def index(self) -> dict[str, int]:
        """The index in the arrays of each laboratory that has a d."""
        return {self.sample.labs[i]: i for i in np.flatnonzero(self.sample.gets_d).tolist()}

    @cached_property
    def percent(self) -> Array:
        """For each result, the factor that puts its d in %, or NaN."""
        return 100 / np.where(self.scales > 0, self.scales, np.nan)

    @cached_property
    def own_weights(self) -> Array:
        """Each result's weight a in the V with which it is compared, also if u(d) ignores it."""
        return self.model.slopes().diagonal()

    def corrected_d(self, i: int) -> float:
        """The d of result i at its corrected value. A link uses this d."""
        correction = self.model.errors.sensitivity * self.sample.correction[i]
        return float(self.all_results.d[i] + correction)

    def is_compatible(self, i: int) -> bool:
        """Whether result i, at its corrected value, has ζ ≤ κ."""
        limit = self.comparison.kappa * self.all_results.u[i] * (1 + NOISE)
        return bool(abs(self.corrected_d(i)) <= limit)

    @cached_property
    def dof(self) -> Array:
        """The effective degrees of freedom of each u(d) (formula C2)."""
        return effective_dof(self.degrees.u**2, self.degrees.welch_sum)

    @cached_property
    def k(self) -> Array | float:
        """The coverage factor of U95, unless the rule has an interval of its own."""
        factor = self.comparison.d_coverage
        return student(self.dof) if factor == "welch" else factor

    @cached_property
    def U95(self) -> Array:
        """The expanded uncertainty of each d (formula C1)."""
        if self.rule in NO_FORMULA and self.comparison.d_coverage in (K95, "welch"):
            return self.degrees.U95
        return self.k * self.degrees.u

    @cached_property
    def variances(self) -> Variances:
        """The variances of each d in the model of the errors."""
        errors = self.model.errors
        n = len(self.counted)
        in_root = int(errors.root.counted.sum())
        tau_dof = np.full(n, scatter_dof(in_root))
        if self.origins:
            # The laboratories have the root's τ or u(δ), also where u(d) does not include it.
            return self.model.variances(np.full(n, errors.tau), tau_dof)
        if self.comparison.leave_one_out:
            tau_dof[self.counted] = scatter_dof(in_root - 1)
        return self.model.variances(self.degrees.tau, tau_dof)

    @cached_property
    def U95_full(self) -> Array:
        """The expanded uncertainty of each d from every term of the model (formula M7)."""
        if self.rule in NO_FORMULA:
            return np.full(len(self.counted), np.nan)
        variances = self.variances
        k = self.k
        if self.comparison.d_coverage == "welch":
            k = student(effective_dof(variances.full, variances.full_welch_sum))
        return k * np.sqrt(variances.full)

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        """Each laboratory's degree of equivalence."""
        d = self.degrees.d.tolist()
        u = self.degrees.u.tolist()
        U95 = self.U95.tolist()
        return {lab: Summary.symmetric(d[i], u[i], U95[i]) for lab, i in self.index.items()}

    def reference_row(self, estimate: Estimate | None = None) -> Row:
        """The numbers of the table `reference`, for this stage's V or for another estimate."""
        x, u, options = self.sample.part(self.counted, self.u_material)
        estimate = estimate or self.reference
        if estimate is None:
            return {"n": len(x)}

        estimate = estimate.widened(self.u_material)
        low, high = estimate.limits
        chi2, p = homogeneity(x, u, options.correlation)
        _, u_reported, reported_options = self.sample.part(self.counted)
        chi2_without_material, _ = homogeneity(x, u_reported, reported_options.correlation)
        origin = self.sample.origin
        return {
            "n": len(x),
            "value": origin + float(estimate.value),
            "u": float(estimate.u),
            "U95": float(estimate.U95),
            "low": origin + float(low),
            "high": origin + float(high),
            "tau": np.nan if estimate.tau is None else float(estimate.tau),
            "chi2": chi2,
            "chi2_without_material": chi2_without_material,
            "p": p,
            "birge": np.sqrt(chi2 / max(len(x) - 1, 1)),
        }
