"""The values that link a successor to its root at one level: V_S, V_R and the slopes of d.

Every link has the form d = sensitivity·(x − V_S) + offset (docs/methods.md, formulas L3 to L6).

    linking                       sensitivity    offset
    national-standard, offset     1              V_R − V_KC
    capability                    1              0
    ratio                         V_R/V_S        V_R − V_KC
"""

import math
from dataclasses import dataclass

import numpy as np

from kclib.evaluation.anchors import earlier_results
from kclib.evaluation.model import u_material_of
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Earlier, Origin, Stage
from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate, NotApplicable


def anchor_weights(estimate: Estimate, count: int) -> Array:
    """The anchors' weights in V_S or V_R. They are equal where the estimator has no weights."""
    shares = estimate.shares
    if shares is None:
        return np.full(count, 1 / count)
    return shares


@dataclass(frozen=True)
class Link:
    """The values of one link. `make_link` computes them."""

    sample: Sample  # the successor's results
    root: Stage | None  # None where the root has no reference value at this level
    origins: dict[int, Origin]  # each anchor's earlier result, by the anchor's index in the sample
    is_anchor: Array  # true for the results in V_S
    earlier: Earlier | None  # V_R − V_KC, if there is a root
    estimate: Estimate  # V_S, relative to the sample's origin
    tau: float  # the dark uncertainty in a participant's u(d)
    anchors_tau: float  # the dark uncertainty that each anchor has in V_S

    @property
    def is_ratio(self) -> bool:
        return self.sample.comparison.linking == "ratio"

    @property
    def includes_u_r(self) -> bool:
        """Whether u(d) includes u(V_R). An offset link takes the anchors' results as exact."""
        return self.sample.comparison.linking in ("national-standard", "ratio")

    @property
    def earlier_in_d(self) -> Earlier | None:
        """V_R − V_KC, if d includes it. A capability link does not."""
        if self.sample.comparison.linking == "capability":
            return None
        return self.earlier

    @property
    def offset(self) -> float:
        """V_R − V_KC, or 0 for a capability link."""
        earlier = self.earlier_in_d
        return float(earlier.offset.value) if earlier else 0.0

    @property
    def v_s(self) -> float:
        """V_S, the anchors' value in the successor."""
        return self.sample.origin + float(self.estimate.value)

    @property
    def v_r(self) -> float:
        """V_R, the anchors' value on the scale of the root."""
        return self.root.value + self.offset if self.root else math.nan

    @property
    def weights(self) -> Array:
        """The anchors' weights a_S in V_S."""
        return anchor_weights(self.estimate, len(self.origins))

    @property
    def sensitivity(self) -> float:
        """∂d/∂x, which is V_R/V_S for a ratio link and 1 otherwise."""
        return self.v_r / self.v_s if self.is_ratio else 1.0

    @property
    def sensitivity_to_v_r(self) -> Array:
        """∂d/∂V_R of each result, which is x/V_S for a ratio link and 1 otherwise."""
        if self.is_ratio:
            return (self.sample.origin + self.sample.x) / self.v_s
        return np.ones(1)

    @property
    def sensitivity_to_v_s(self) -> Array:
        """−∂d/∂V_S of each result, which is x·V_R/V_S² for a ratio link and 1 otherwise."""
        return self.sensitivity * self.sensitivity_to_v_r

    @property
    def sensitivity_to_v_kc(self) -> Array:
        """The factor of u(V_KC) in u(d), which is R for a ratio link and 1 otherwise."""
        if self.is_ratio and self.root:
            return self.sensitivity_to_v_r * self.v_r / self.root.value
        return np.ones(1)

    @property
    def u_material(self) -> float:
        """The standard deviation of the error of a bottle in the successor."""
        return u_material_of(self.sample, self.v_s)


def make_link(sample: Sample, root: Stage | None, origins: dict[int, Origin]) -> Link:
    """Compute V_S and V_R from the anchors that have these earlier results (formulas L1, L2)."""
    earlier = earlier_results(sample, root, list(origins.values())) if root else None

    tau = 0.0
    if root and root.comparison.dark_uncertainty:
        tau = root.model.errors.tau
    # An anchor's laboratory error is the same in V_R and V_S. It can cancel only if d includes V_R.
    anchors_tau = tau if sample.comparison.linking == "capability" else 0.0

    is_anchor = np.isin(np.arange(len(sample.u)), list(origins))
    estimate = sample.estimate(is_anchor, anchors_tau)  # formula L1

    link = Link(sample, root, origins, is_anchor, earlier, estimate, tau, anchors_tau)
    if link.is_ratio and not (root and root.value and link.v_s and link.v_r):
        raise NotApplicable("gives a value of 0, so no ratio can be formed. Choose another linking")
    return link
