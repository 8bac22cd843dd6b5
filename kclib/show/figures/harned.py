"""The extrapolation of Harned cell readings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kclib.document import rounding
from kclib.document.figure import Figure
from kclib.show.figures import canvas
from kclib.stats.arrays import K95

if TYPE_CHECKING:  # GTC is slow to import, and no other report needs it
    from kclib.harned import Cell


PA0 = r"$\mathrm{p}a^0$"


def extrapolation_figure(cell: Cell, *, simulated: bool) -> Figure:
    """pa against the chloride molality with the fitted line, and the residuals below."""
    table = cell.buffer
    with canvas.canvas(3.6) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(2.4, 1))
        ends = np.array([0, 1.05 * table.molality.max()])
        top.plot(ends, cell.pa0 + cell.slope * ends, color=canvas.COLOURS[0], linewidth=1, label="least-squares line")
        top.plot(table.molality, table.pa, "o", color="black", mfc="white", markersize=4.5, label="reading")
        half = K95 * cell.u
        canvas.bars(top, 0, cell.pa0, cell.pa0 - half, cell.pa0 + half, filled=True, marker="s", label=f"{PA0} ± $U$")
        bottom.axhline(0, color=canvas.COLOURS[0], linewidth=1)
        bottom.plot(table.molality, table.residual, "o", color="black", mfc="white", markersize=4.5)
        bottom.margins(y=0.2)
        top.set_ylabel(r"$\mathrm{p}a$")
        bottom.set(xlabel=r"$m_\mathrm{Cl}$ / (mol/kg)", ylabel="residual")
        intercept, u = rounding.pair(cell.pa0, cell.u_intercept)
        caption = (
            f"Extrapolation to zero chloride molality. The intercept is {intercept} with $u$ = {u}, and the slope is "
            f"{rounding.significant(cell.slope, 3)} kg/mol."
        )
        return canvas.finish(figure, "extrapolation", caption, simulated=simulated, legend=top)
