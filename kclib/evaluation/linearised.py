"""Reference values from the analyst's function, as linear functions of the results."""

from dataclasses import dataclass

import numpy as np

from kclib.evaluation.sample import Sample
from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate
from kclib.stats.terms import Source, Terms


@dataclass(frozen=True)
class Linearised:
    """Vᵢ = valueᵢ + Σⱼ slopesᵢⱼ·(error of xⱼ) + (error from other inputs)ᵢ (formula F1).

    Each array has one row for a common reference value, or a row for each result.
    """

    value: Array  # relative to the sample's origin
    slopes: Array  # ∂Vᵢ/∂xⱼ
    u_other: Array  # the uncertainty of V from all inputs other than the results
    dof_other: Array  # the effective degrees of freedom of `u_other`
    correlation_other: Array  # the matrix of the correlations between the rows' other inputs

    def other_inputs(self) -> Terms:
        """The terms that V has from its other inputs."""
        source = Source(self.u_other, self.correlation_other, self.dof_other)
        return Terms({source: np.eye(len(self.u_other))})

    def terms(self, sample: Sample) -> Terms:
        """The terms of V from the reported uncertainties and from its other inputs."""
        return Terms({sample.measurement_errors: self.slopes}) + self.other_inputs()

    def variance(self, sample: Sample) -> Array:
        """u²(V), without u_material (formula F2)."""
        return self.terms(sample).variance()


@dataclass(frozen=True)
class EstimateWithSlopes(Estimate):
    """A common reference value whose weights are its slopes, which need not add up to 1."""

    @property
    def shares(self) -> Array | None:
        return self.weights
