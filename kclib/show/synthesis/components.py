"""The figure of the scatter in each root comparison (Duewer et al. 2014, Figure 4)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas, far_results
from kclib.show.figures.dot_and_bar import MOST_SERIES, Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import words

_S = "$s$"
_TAU = r"$\tau$"
_U = r"$\bar{u}$"
_SYMBOLS = {"s": _S, "tau": _TAU, "u_pooled": _U}
_LOOKS = {
    _S: Look("^", canvas.COLOURS[0], size=5, width=0.6),
    _TAU: Look("o", canvas.COLOURS[1], filled=True, width=0.6),
    _U: Look("x", canvas.COLOURS[2], size=5, width=0.6),
}
_POOLED_LINES: dict[str, dict[str, Any]] = {
    _S: {"linestyle": (0, (5, 3)), "linewidth": 0.8},
    _TAU: {"linewidth": 0.6},
    _U: {"linewidth": 1.8},
}
_SHIFTS = {_S: -4, _TAU: 4, _U: 0}  # in points, so that no symbol hides another


def _draw_against_value(ax: Axes, bars: pd.DataFrame, unit: str, points: float) -> None:
    """Draw the components against the reference value, on axes that are `points` wide."""
    for symbol, look in _LOOKS.items():
        rows = bars[bars.series == symbol]
        ax.hlines(rows.value, rows.V_low, rows.V_high, color=look.colour, linewidth=0.6)
        figure = ax.get_figure(root=True)
        shifted = offset_copy(ax.transData, figure, _SHIFTS[symbol], units="points")
        for artist in look.draw(ax, rows.assign(at=rows.V), symbol):
            artist.set_transform(shifted)
        far_results.Edges(ax, rows[["value", "low", "high"]].assign(at=rows.V, colour=look.colour))
    if bars.V.min() > 0 and bars.V.max() > 10 * bars.V.min():
        ax.set_xscale("log")
    ax.margins(x=0.08)
    ax.set(xlim=ax.get_xlim(), xlabel=canvas.axis_label("KCRV", unit))
    middles = bars.groupby("family").V.median().sort_values()
    groups = [(value, family) for family, value in middles.items()]
    canvas.name_groups(ax, groups, points, centred=True)


def _draw_by_name(ax: Axes, bars: pd.DataFrame, evaluation: Evaluation, width: float) -> None:
    """Draw the components in a row of named places, on axes that are `width` inches wide."""
    names = []
    for row in bars.itertuples():
        place = words.place_name(evaluation.study, row)
        names.append(f"{row.family}, {place}" if place else row.family)
    chart = Chart(bars.assign(slot=names, label=names, lab=names), _LOOKS, "rising", width, 1)
    chart.draw([ax], "")


def _pooled(bars: pd.DataFrame) -> dict[str, float]:
    """Return the root mean square of each component."""
    pooled = {}
    for symbol in _LOOKS:
        values = bars.value[bars.series == symbol]
        pooled[symbol] = float(np.sqrt(np.mean(values**2)))
    return pooled


def _caption(
    evaluation: Evaluation, components: pd.DataFrame, bars: pd.DataFrame, *, shifted: bool
) -> list[str]:
    sentences = [
        "The scatter of the results in each root comparison, with 95 % Monte Carlo intervals."
    ]
    roots = [comparison.id for comparison in evaluation.comparisons if comparison.is_root]
    absent = [root for root in roots if root not in set(components.comparison)]
    if absent:
        sentences.append(f"There are no points for {words.names(absent)}.")
    if shifted:
        sentences.append(f"The symbols for {_S} and {_TAU} are moved slightly to the side.")
    values = []
    for symbol, value in _pooled(bars).items():
        size = words.with_unit(rounding.significant(value), bars.unit.iloc[0])
        values.append(f"{size} for {symbol}")
    sentences.append(
        f"The horizontal lines are pooled over all points (root mean square): "
        f"{words.shortened(values)}."
    )
    return sentences


def components_figure(
    evaluation: Evaluation,
    components: pd.DataFrame,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-components",
) -> Figure | Figures:
    """Draw s, τ and ū of each root comparison and level, with their pooled values.

    They are drawn against the reference value if there are few families and one unit. Otherwise
    they are drawn side by side, under their names.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    components
        The table that `kclib.components` returns for that evaluation.
    levels, measurands
        The levels and measurands to draw. By default all are drawn.
    size
        The width and height of the figure in inches. By default it fits the page.
    label
        The name by which the text refers to the figure.

    Returns
    -------
    Figure
        The figure. There is nothing to show if no reference value has at least two results.
    """
    rows = chosen(evaluation, components, levels, measurands)
    if rows.empty:
        return Figures()
    bars = rows.assign(value=rows["size"], series=rows.component.map(_SYMBOLS))
    reference = evaluation.reference
    units = reference.unit[reference.comparison.isin(rows.comparison)].unique()
    one_quantity = len(units) == 1 and bool(rows.measurand.isna().all())
    against_value = one_quantity and rows.family.nunique() <= MOST_SERIES

    width = canvas.width_of(size)
    with canvas.canvas(3.7, size) as drawing:
        ax = drawing.subplots()
        if against_value:
            _draw_against_value(ax, bars, units[0], 72 * width - canvas.MARGIN)
        else:
            _draw_by_name(ax, bars, evaluation, width)
        for symbol, value in _pooled(bars).items():
            colour = _LOOKS[symbol].colour
            line = _POOLED_LINES[symbol]
            ax.axhline(value, color=colour, label=f"pooled {symbol}", zorder=1, **line)
        limits = far_results.limits(bars, 0)
        ax.set_ylim(0, limits[1] if limits else None)
        ax.set_ylabel(canvas.axis_label("standard deviation", rows.unit.iloc[0]))
        caption = _caption(evaluation, components, bars, shifted=against_value)
        simulated = evaluation.study.simulated
        return canvas.finish(
            drawing, "components", caption, label, simulated=simulated, legend=[ax]
        )
