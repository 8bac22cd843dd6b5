"""The components of the scatter (Duewer et al. 2014, Figure 4)."""

from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures import canvas

# For each: its label, marker, whether it is filled, and the style of its pooled line
_COMPONENTS: dict[str, tuple[str, Any, bool, dict[str, Any]]] = {
    "s": ("$s$", "^", False, {"linestyle": (0, (5, 3)), "linewidth": 0.8}),
    "tau": (r"$\tau$", "o", True, {"linewidth": 0.6}),
    "u_pooled": (r"$\bar{u}$", (6, 2), True, {"linewidth": 1.8}),
}


def components_figure(evaluation: Evaluation, components: pd.DataFrame) -> Figure:
    """s, τ and ū from `kclib.components` against the reference value, with their pooled values."""
    study, unit, pooled = evaluation.study, words.combined_unit(evaluation.study), []
    with canvas.canvas(2.9, study) as figure:
        ax = figure.subplots()
        for colour, (name, (label, marker, filled, line)) in zip(canvas.COLOURS, _COMPONENTS.items(), strict=False):
            rows = components[components.component == name]
            size = float(np.sqrt(np.mean(rows["size"] ** 2)))
            pooled.append(f"{words.with_unit(rounding.significant(size), unit)} for {label}")
            ax.hlines(rows["size"], rows.V_low, rows.V_high, color=colour, linewidth=0.6)
            style = {"marker": marker, "color": colour, "label": label, "linewidth": 0.6, "markersize": 5.5}
            drawn = canvas.bars(ax, rows.V, rows["size"], rows.low, rows.high, filled=filled, **style)
            for artist in drawn:  # side by side, so that none hides another
                artist.set_transform(ax.transData + canvas.shifted(ax, right={"s": -4, "tau": 4}.get(name, 0)))
            ax.axhline(size, color=colour, label=f"pooled {label}", zorder=1, **line)
        if components.V.min() > 0 and components.V.max() > 10 * components.V.min():
            ax.set_xscale("log")
        ax.margins(x=0.08)
        ax.set_xlim(ax.get_xlim())
        ax.set_ylim(bottom=0)
        ax.set(
            xlabel=canvas.axis_label("reference value $V$", study.unit),
            ylabel=canvas.axis_label("standard deviation", unit),
        )
        middles = components.groupby("family").V.median().sort_values()
        canvas.name_groups(ax, [(value, family) for family, value in middles.items()], centred=True)
        caption = (
            "Components of the scatter in each root comparison, with 95 % Monte Carlo intervals; $s$ and $\\tau$ are "
            "set slightly apart. The "
            f"horizontal lines are their pooled (root mean square) values: {words.shortened(pooled)}."
        )
        return canvas.finish(figure, "components", caption, simulated=study.simulated, legend=ax)
