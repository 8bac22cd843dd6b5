"""One comparison at one measurand and level, evaluated by propagation."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from kclib.evaluation.model import Model, Variances
from kclib.evaluation.sample import Sample
from kclib.stats.arrays import K95, NOISE, Array
from kclib.stats.combine import Summary
from kclib.stats.diagnostics import homogeneity
from kclib.stats.estimate import Estimate, Options
from kclib.stats.freedom import effective_dof, student
from kclib.study import Comparison, Level

Row = dict[str, Any]
Origin = tuple["Stage", int]  # an earlier result: its stage, and its index there
Budget = dict[
    str, tuple[float, float, bool]
]  # each term of a link: its value and u, and whether u(d) includes it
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
# What a root did, within its rule. A report looks its sentences up by these.
Step = Literal[
    "each-left-out",
    "independent",  # V does not rest on the results
    "covariance-ignored",
    "covariance-unknown",  # V is no weighted sum
    "covariance-of-weights",
    "covariance-of-matrix",
    "variance-raised",  # u²(V) was too small for that covariance
    "enlarged",
    "tau-included",
    "tau-left-out",
]
NO_FORMULA = ("bootstrap", "predictive", "published")  # the rules whose U95 is not found from u(d)


def zeta(d: Any, u: Any) -> Array:
    """|d|/u(d), which does not exist where u(d) = 0."""
    return np.abs(d) / np.where(u > 0, u, np.nan)


@dataclass(frozen=True)
class Degrees:
    """Each result's d = x − `reference`, with u²(d) = u² + `tau`² + `u_reference`² − 2`c` by propagation."""

    d: Array
    u: Array
    U95: Array
    reference: Array
    u_reference: Array
    tau: Array
    c: Array
    a: Array  # its own weight in `reference`, where u(d) allows for that
    doubt: Array  # u⁴(d)/ν

    @classmethod
    def of(cls, d: Array, u: Array, **parts: Array | float) -> "Degrees":
        """With U95 = 2u, no τ, no covariance and no doubt, unless `parts` has them."""
        usual: dict[str, Array | float] = {
            "u": u,
            "U95": K95 * u,
            "tau": 0.0,
            "c": 0.0,
            "a": 0.0,
            "doubt": 0.0,
        }
        return cls(
            d, **{name: np.broadcast_to(part, d.shape) for name, part in (usual | parts).items()}
        )


@dataclass(frozen=True)
class Earlier:
    """What a successor's anchors showed before, as deviations from the root's reference value."""

    root: "Stage"
    d: Array
    u: Array
    options: Options
    offset: Estimate  # V_R − V_KC
    doubt: float  # u⁴(V_R)/ν


@dataclass(frozen=True, eq=False)
class Stage:
    sample: Sample
    rule: Rule
    counted: Array  # true for the results in `reference`
    reference: (
        Estimate | None
    )  # V_KC, or V_S in a successor, without u_material; relative to the sample's origin
    all_results: Degrees  # from all results, as links and pairs use them
    degrees: Degrees  # as they are reported: the same, or leaving one out
    model: Model
    unit: str  # of d
    scales: Array  # for each result, the |V| by which relative figures are divided; NaN where there is none
    steps: tuple[Step, ...] = ()
    # In a successor:
    origins: dict[int, Origin] = field(
        default_factory=dict
    )  # by the index of each anchor that links
    earlier: Earlier | None = None  # None where the root has no reference value here
    anchors_tau: float = 0.0  # the dark uncertainty that the anchors have in V_S
    budget: Budget = field(default_factory=dict)

    @property
    def whole(self) -> Degrees:
        return self.all_results

    @cached_property
    def own_weights(self) -> Array:
        """Each result's real weight a in the V with which it is compared."""
        n = len(self.counted)
        rows = self.model.reported.coefficients.get(self.model.errors._sources[0], np.zeros((1, n)))
        return np.broadcast_to(rows, (n, n)).diagonal()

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
        comparison = {"comparison": self.comparison.id, "family": self.comparison.family}
        return comparison | {"measurand": self.measurand, "level": self.level}

    @property
    def has_v_kc(self) -> bool:
        """Whether a root's reference value is computed or assigned here."""
        return self.reference is not None and not self.origins

    @property
    def value(self) -> float:
        return self.sample.origin + float(self.reference.value) if self.reference else math.nan

    @property
    def u_material(self) -> float:
        return self.model.errors.bottle

    @property
    def u_value(self) -> float:
        """u(V) as it is stated."""
        return math.hypot(float(self.reference.u), self.u_material) if self.reference else math.nan

    @cached_property
    def index(self) -> dict[str, int]:
        """Where each laboratory with a d stands in the arrays."""
        return {self.sample.labs[i]: i for i in np.flatnonzero(self.sample.gets_d).tolist()}

    @cached_property
    def percent(self) -> Array:
        """For each result, what turns its d into %; NaN where nothing does."""
        return 100 / np.where(self.scales > 0, self.scales, np.nan)

    def corrected_d(self, i: int) -> float:
        """The d of a result at its corrected value, which is what it brings to a link."""
        return float(self.all_results.d[i] + self.model.errors.gain * self.sample.correction[i])

    def is_compatible(self, i: int) -> bool:
        """Whether the result, corrected if it was, agrees with the reference value."""
        return bool(
            abs(self.corrected_d(i)) <= self.comparison.kappa * self.all_results.u[i] * (1 + NOISE)
        )

    @cached_property
    def dof(self) -> Array:
        """The effective degrees of freedom of each u(d)."""
        return effective_dof(self.degrees.u**2, self.degrees.doubt)

    @cached_property
    def k(self) -> Array | float:
        """The coverage factor of U95(d), unless the rule has an interval of its own."""
        factor = self.comparison.d_coverage
        return student(self.dof) if factor == "welch" else factor

    @cached_property
    def U95(self) -> Array:
        own_interval = self.rule in NO_FORMULA and self.comparison.d_coverage in (K95, "welch")
        return self.degrees.U95 if own_interval else self.k * self.degrees.u

    @cached_property
    def variances(self) -> Variances:
        tau = (
            np.full(len(self.counted), self.model.errors.tau) if self.origins else self.degrees.tau
        )
        return self.model.variances(tau)

    @cached_property
    def U95_full(self) -> Array:
        return np.sqrt(self.variances.full) * (math.nan if self.rule in NO_FORMULA else self.k)

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        """Each laboratory's degree of equivalence."""
        d, u, U95 = self.degrees.d.tolist(), self.degrees.u.tolist(), self.U95.tolist()
        return {lab: Summary.symmetric(d[i], u[i], U95[i]) for lab, i in self.index.items()}

    def reference_row(self, estimate: Estimate | None = None) -> Row:
        """The numbers of the `reference` table, for this stage's estimate or for another from its results."""
        x, u, options = self.sample.part(self.counted, self.u_material)
        if not (estimate := estimate or self.reference):
            return {"n": len(x)}
        estimate = estimate.widened(self.u_material)
        chi2, p = homogeneity(x, u, options.correlation)
        low, high = (self.sample.origin + float(end) for end in estimate.limits)
        return {
            "n": len(x),
            "value": self.sample.origin + float(estimate.value),
            "u": float(estimate.u),
            "U95": float(estimate.U95),
            "low": low,
            "high": high,
            "tau": np.nan if estimate.tau is None else float(estimate.tau),
            "chi2": chi2,
            "p": p,
            "birge": np.sqrt(chi2 / max(len(x) - 1, 1)),
        }
