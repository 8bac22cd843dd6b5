"""The extrapolation of Harned cell readings."""

import numpy as np

from kclib.document import rounding
from kclib.document.blocks import Figure
from kclib.harned import Cell
from kclib.show.figures import canvas
from kclib.stats.arrays import K95


def extrapolation_figure(
    cell: Cell, *, simulated: bool, size: canvas.Size = None, label: str = "fig-extrapolation"
) -> Figure:
    """pa against the chloride molality with the fitted line, and the residuals below."""
    table = cell.buffer
    with canvas.canvas(3.8, size) as drawing:
        top, bottom = drawing.subplots(2, sharex=True, height_ratios=(2.4, 1))
        ends = np.array([0, 1.05 * table.molality.max()])
        top.plot(ends, cell.pa0 + cell.slope * ends, color=canvas.COLOURS[0], linewidth=1, label="least-squares line")
        top.plot(table.molality, table.pa, "o", color="black", mfc="white", markersize=4.5, label="reading")
        top.vlines(0, cell.pa0 - K95 * cell.u, cell.pa0 + K95 * cell.u, color="black", linewidth=0.8)
        top.plot(0, cell.pa0, "s", color="black", markersize=4.5, label=r"$\mathrm{p}a^0$ ± $U$")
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
        return canvas.finish(drawing, "extrapolation", [caption], label, simulated=simulated, legend=[top])
