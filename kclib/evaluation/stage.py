"""One comparison at one level, evaluated by propagation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.stats.arrays import K95, Array
from kclib.stats.combine import Summary
from kclib.stats.diagnostics import homogeneity
from kclib.stats.equivalence import Degrees, Root
from kclib.stats.estimate import Estimate, Options
from kclib.stats.linking import LINKINGS
from kclib.study import Comparison, Level

Row = dict[str, Any]


def zeta(d: Any, u: Any) -> Array:
    """|d|/u(d), which does not exist where u(d) = 0."""
    return np.abs(d) / np.where(u > 0, u, np.nan)


@dataclass(frozen=True)
class Earlier:
    """What a successor's anchors showed before, as deviations from the root's reference value."""

    root: "Stage"
    origins: tuple[tuple["Stage", int], ...]  # for each anchor, its stage and its index there
    d: Array
    u: Array
    options: Options
    offset: Estimate  # V_R − V_KC


@dataclass(frozen=True, eq=False)
class Stage:
    sample: Sample
    estimator: str
    counted: Array  # true for the results in `reference`
    gets_d: Array
    reference: Estimate  # V_KC, or V_S in a successor; relative to the sample's origin
    whole: Degrees  # from all results, as links and pairs use them
    degrees: Degrees  # as they are reported: the same, or leaving one out
    root: Root | None = None  # in a root comparison
    earlier: Earlier | None = None  # in a successor, unless the root lacks this level
    covariance: Array | None = None  # in a successor: of each result with V_S

    @property
    def comparison(self) -> Comparison:
        return self.sample.comparison

    @property
    def level(self) -> Level:
        return self.sample.level

    @property
    def value(self) -> float:
        return self.sample.origin + float(self.reference.value)

    @property
    def scale(self) -> float:
        """|V_KC|, by which relative figures are divided; |V_S| at a level that the root lacks."""
        return abs((self.earlier.root if self.earlier else self).value)

    def factor(self, relative: bool) -> float:
        """What turns a figure in the study's unit into one in the unit of D and Ð."""
        return 100 / self.scale if relative else 1.0

    @property
    def u_kc(self) -> float:
        """The part of u(d) that the root's reference value brings."""
        if self.root:
            return float(self.reference.u)
        uses_root = self.earlier and LINKINGS[self.comparison.linking].offset
        return self.earlier.root.u_kc if self.earlier and uses_root else 0.0

    @property
    def link_variance(self) -> float:
        """What this stage adds to the variance of a difference from another comparison's result."""
        if self.root:
            return 0.0
        u_r = float(self.earlier.offset.u) if self.earlier else 0.0
        return LINKINGS[self.comparison.linking].pair_variance(float(self.reference.u), u_r)

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        """Each laboratory's degree of equivalence."""
        columns = zip(self.degrees.d.tolist(), self.degrees.u.tolist(), self.degrees.U95.tolist(), strict=True)
        entries = zip(self.sample.labs, columns, self.gets_d, strict=True)
        return {lab: Summary.symmetric(*numbers) for lab, numbers, gets_d in entries if gets_d}

    def reference_row(self, estimate: Estimate | None = None) -> Row:
        """The numbers of the `reference` table, for this stage's estimate or for another from its results."""
        estimate = estimate or self.reference
        x, u, options = self.sample.part(self.counted)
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

    def _linked_variance(self, i: Array) -> Array:
        return self.sample.u[i] ** 2 + self.link_variance - (0 if self.covariance is None else 2 * self.covariance[i])

    @property
    def counted_labs(self) -> list[str]:
        """The laboratories in the reference value; in a successor, the anchors that are used."""
        return [lab for lab, counts in zip(self.sample.labs, self.counted, strict=True) if counts]

    def pairs(self, i: Array, other: "Stage", j: Array) -> Row:
        """The degrees of equivalence between results `i` here and results `j` of `other`."""
        u_i, u_j = self.sample.u[i], other.sample.u[j]
        if other is self:
            correlation = self.sample.options.correlation
            r = 0 if correlation is None else correlation[i, j]
            d, variance = self.sample.x[i] - self.sample.x[j], (u_i - u_j) ** 2 + 2 * (1 - r) * u_i * u_j
        else:
            d = self.whole.d[i] - other.whole.d[j]
            variance = np.maximum(self._linked_variance(i) + other._linked_variance(j), 0)
        u = np.sqrt(variance)
        return {"d": d, "u": u, "U95": K95 * u, "zeta": zeta(d, u)}
