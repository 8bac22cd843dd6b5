"""The figure of the coverage study."""

import numpy as np
import pandas as pd

from kclib.document.figure import Figure
from kclib.document.markup import escape
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures import canvas
from kclib.stats.arrays import K95

_SCENARIOS = {
    "none": "no dark uncertainty",
    "dark": "the estimated dark uncertainty",
    "discordant": "one discordant laboratory",
}


def _name(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    return escape(trials.comparison.iloc[0]) + words.at(evaluation.study, trials.level)


def coverage_figure(evaluation: Evaluation, trials: pd.DataFrame) -> Figure:
    order = list(dict.fromkeys(trials.estimator))
    with canvas.canvas(1.1 + 0.2 * len(order), evaluation.study) as figure:
        axes = canvas.panels(figure, 2, sharey=True)
        panels = (("covers", 95, "covers the true value / %"), ("misses", 5, "sound $d$ misses zero / %"))
        for ax, (name, nominal, label) in zip(axes, panels, strict=True):
            ax.axvline(nominal, color="black", linewidth=0.8)
            for i, (scenario, text) in enumerate(_SCENARIOS.items()):
                rows = trials[trials.scenario == scenario]
                x, half = 100 * rows[name], 100 * K95 * rows[f"error_{name}"]
                y = np.array([order.index(estimator) for estimator in rows.estimator]) + 0.22 * (i - 1)
                ax.hlines(y, x - half, x + half, color=canvas.COLOURS[i], linewidth=0.8)
                ax.plot(
                    x, y, canvas.SHAPES[i], color=canvas.COLOURS[i], mfc="white", mew=0.8, markersize=3.5, label=text
                )
            ax.set_yticks(range(len(order)), [words.title_of(estimator) for estimator in order], size=7)
            ax.set(ylim=(len(order) - 0.4, -0.6), xlabel=label)
            ax.grid(axis="y")
        caption = (
            f"Simulation of {_name(evaluation, trials)}. The vertical lines are the nominal 95 % and 5 %, and the bars "
            "twice the standard error of the simulation."
        )
        return canvas.finish(figure, trials.comparison.iloc[0], caption, simulated=True, legend=axes[0])
