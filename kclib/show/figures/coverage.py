"""The figure of the coverage study."""

import numpy as np
import pandas as pd

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared.measurand_and_level import Place
from kclib.stats.arrays import K95

SCENARIOS = {
    "none": "no dark uncertainty",
    "dark": "the estimated dark uncertainty",
    "discordant": "one discordant laboratory",
}


def coverage_figure(evaluation: Evaluation, trials: pd.DataFrame) -> Figure | Figures:
    """The rows of `kclib.coverage` for one comparison, measurand and level."""
    if trials.empty:
        return Figures()
    id, place = trials.comparison.iloc[0], Place.of(evaluation.study, trials.iloc[0])
    order = list(dict.fromkeys(trials.estimator))
    with canvas.canvas(max(2.4, 1.1 + 0.2 * len(order))) as drawing:
        axes = canvas.panels(drawing, 2, sharey=True)
        panels = (("covers", 95, "covers the true value / %"), ("misses", 5, "sound $d$ misses zero / %"))
        for ax, (name, nominal, label) in zip(axes, panels, strict=True):
            ax.axvline(nominal, color="black", linewidth=0.8)
            for i, (scenario, text) in enumerate(SCENARIOS.items()):
                rows = trials[trials.scenario == scenario]
                x, half = 100 * rows[name], 100 * K95 * rows[f"error_{name}"]
                y = np.array([order.index(estimator) for estimator in rows.estimator]) + 0.22 * (i - 1)
                ax.hlines(y, x - half, x + half, color=canvas.COLOURS[i], linewidth=0.8)
                ax.plot(
                    x, y, canvas.SHAPES[i], color=canvas.COLOURS[i], mfc="white", mew=0.8, markersize=3.5, label=text
                )
            ax.set_yticks(range(len(order)), [evaluation.estimator(each).title for each in order], size=8)
            ax.set(ylim=(len(order) - 0.4, -0.6), xlabel=label)
            ax.grid(axis="y")
        caption = (
            f"Simulation of {escape(id)}{place.words}. The vertical lines are the nominal 95 % and 5 %, and the bars "
            "twice the standard error of the simulation."
        )
        stem = f"{id}-{place.measurand}" if place.measurand else id
        return canvas.finish(drawing, stem, [caption], "", simulated=True, legend=axes[:1])
