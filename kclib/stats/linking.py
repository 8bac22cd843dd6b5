"""Degrees of equivalence in a successor comparison (Duewer et al. 2014, eq. 12 and 15)."""

from dataclasses import dataclass

import numpy as np

from kclib.stats.arrays import Array


@dataclass(frozen=True)
class Linking:
    """Which terms a way of linking has."""

    offset: bool  # d includes the anchors' earlier offset, V_R − V_KC, and u(d) includes u(V_KC)
    earlier: bool  # u(d) includes u(V_R)
    ratio: bool = False  # x is brought to the root's magnitude, by the factor V_R/V_S

    def gain(self, v_s: Array, v_r: Array) -> Array:
        """The slope of d with respect to x."""
        return v_r / v_s if self.ratio else np.ones_like(v_s)

    def d(self, deviation: Array, offset: Array, gain: Array) -> Array:
        """From x − V_S and V_R − V_KC. The same for one evaluation and for many draws.

        For a ratio, (x − V_S)·V_R/V_S + V_R − V_KC equals V_KC·(R − 1), with R = (x/V_S)·(V_R/V_KC).
        """
        return deviation * gain[..., None] + offset[..., None] if self.offset else deviation


LINKINGS = {
    "national-standard": Linking(offset=True, earlier=True),
    "offset": Linking(offset=True, earlier=False),
    "capability": Linking(offset=False, earlier=False),
    "ratio": Linking(offset=True, earlier=True, ratio=True),
}
