"""The components of the scatter (Duewer et al. 2014, Figure 4)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas, far_results
from kclib.show.figures.dot_and_bar import MOST_SERIES, Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import words

_SYMBOLS = {"s": "$s$", "tau": r"$\tau$", "u_pooled": r"$\bar{u}$"}
_LOOKS = {
    "$s$": Look("^", canvas.COLOURS[0], size=5, width=0.6),
    r"$\tau$": Look("o", canvas.COLOURS[1], filled=True, width=0.6),
    r"$\bar{u}$": Look("x", canvas.COLOURS[2], size=5, width=0.6),
}
_POOLED: list[dict[str, Any]] = [{"linestyle": (0, (5, 3)), "linewidth": 0.8}, {"linewidth": 0.6}, {"linewidth": 1.8}]


def _against_value(ax: Axes, bars: pd.DataFrame, unit: str, points: float) -> None:
    for (symbol, look), aside in zip(_LOOKS.items(), (-4, 4, 0), strict=True):
        rows = bars[bars.series == symbol]
        ax.hlines(rows.value, rows.V_low, rows.V_high, color=look.colour, linewidth=0.6)
        for artist in look.draw(ax, rows.assign(at=rows.V), symbol):  # side by side, so that none hides another
            artist.set_transform(ax.transData + canvas.shifted(ax, right=aside))
        far_results.Edges(ax, rows[["value", "low", "high"]].assign(at=rows.V, colour=look.colour))
    if bars.V.min() > 0 and bars.V.max() > 10 * bars.V.min():
        ax.set_xscale("log")
    ax.margins(x=0.08)
    ax.set(xlim=ax.get_xlim(), xlabel=canvas.axis_label("reference value $V$", unit))
    middles = bars.groupby("family").V.median().sort_values()
    canvas.name_groups(ax, [(value, family) for family, value in middles.items()], points, centred=True)


def components_figure(
    evaluation: Evaluation,
    components: pd.DataFrame,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-components",
) -> Figure | Figures:
    """s, τ and ū from `kclib.components`, with their pooled values.

    They are drawn against the reference value if a few families have it in one unit, and otherwise by name.
    """
    rows, width = chosen(evaluation, components, levels, measurands), canvas.width_of(size)
    if rows.empty:
        return Figures()
    bars = rows.assign(value=rows["size"], series=rows.component.map(_SYMBOLS))
    units = evaluation.reference.unit[evaluation.reference.comparison.isin(rows.comparison)].unique()
    study, unit = evaluation.study, rows.unit.iloc[0]
    said = ["Components of the scatter in the root comparisons, with 95 % Monte Carlo intervals."]
    drawn = set(components.comparison)
    if absent := [each.id for each in evaluation.comparisons if each.is_root and each.id not in drawn]:
        said.append(f"There are none for {words.names(absent)}.")
    with canvas.canvas(3.7, size) as drawing:
        ax = drawing.subplots()
        if len(units) == 1 and rows.measurand.isna().all() and rows.family.nunique() <= MOST_SERIES:
            _against_value(ax, bars, units[0], 72 * width - canvas.MARGIN)
            said.append(r"The symbols for $s$ and $\tau$ are set slightly apart.")
        else:
            names = [", ".join(filter(None, [r.family, words.place_name(study, r)])) for r in rows.itertuples()]
            Chart(bars.assign(slot=names, label=names, lab=names), _LOOKS, "rising", width, 1).draw([ax], "")
        pooled = []
        for (symbol, look), line in zip(_LOOKS.items(), _POOLED, strict=True):
            value = float(np.sqrt(np.mean(bars.value[bars.series == symbol] ** 2)))
            ax.axhline(value, color=look.colour, label=f"pooled {symbol}", zorder=1, **line)
            pooled.append(f"{words.with_unit(rounding.significant(value), unit)} for {symbol}")
        said.append(f"The horizontal lines are the pooled (root mean square) values: {words.shortened(pooled)}.")
        limits = far_results.limits(bars, 0)
        ax.set_ylim(0, limits[1] if limits else None)
        ax.set_ylabel(canvas.axis_label("standard deviation", unit))
        return canvas.finish(drawing, "components", said, label, simulated=study.simulated, legend=[ax])
