"""Degrees of equivalence in a successor comparison (Duewer et al. 2014, eq. 12 and 15)."""

from dataclasses import dataclass

import numpy as np

from kclib.stats.arrays import Array


@dataclass(frozen=True)
class Linking:
    """Which terms a way of linking has."""

    offset: bool  # d includes the anchors' earlier offset, V_R − V_KC, and u(d) includes u(V_KC)
    earlier: bool  # u(d) includes u(V_R)

    def d(self, x: Array, v_s: Array, offset: Array) -> Array:
        """x − V_S, plus the offset where it applies. The same for one evaluation and for many draws."""
        return x - (v_s - offset if self.offset else v_s)[..., None]

    def pair_variance(self, u_s: float, u_r: float) -> float:
        """What the link adds to the variance of a difference between comparisons, in which V_KC cancels."""
        return u_s**2 + (u_r**2 if self.earlier else 0)

    def u(self, u: Array, covariance: Array, u_s: float, u_r: float, u_kc: float) -> Array:
        """`covariance` is that of each result with V_S, from a stated correlation with an anchor."""
        variance = u**2 - 2 * covariance + self.pair_variance(u_s, u_r) + (u_kc**2 if self.offset else 0)
        return np.sqrt(np.maximum(variance, 0))


LINKINGS = {
    "national-standard": Linking(offset=True, earlier=True),
    "offset": Linking(offset=True, earlier=False),
    "capability": Linking(offset=False, earlier=False),
}
