"""Candidate reference values, and Cox's diagrams."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.evaluation.stage import Stage
from kclib.show import words
from kclib.show.figures import canvas
from kclib.show.figures.results import value_label
from kclib.stats.arrays import K95, TAILS
from kclib.stats.robust import binomial_probabilities


def _by_level(
    evaluation: Evaluation, name: str, caption: str, height: float, label: str, draw: Callable[[Axes, Stage], None]
) -> list[Figure]:
    """A panel for each level, three to a figure, with the measured quantity along the horizontal axis."""
    study, stages, figures = evaluation.study, evaluation._stages, []
    for first in range(0, len(stages), 3):
        with canvas.canvas(height, study) as figure:
            shown = stages[first : first + 3]
            axes = canvas.panels(figure, len(shown), sharey=True)
            for ax, stage in zip(axes, shown, strict=True):
                draw(ax, stage)
                ax.set(title=canvas.literal(study.level_name(stage.level)), xlabel=value_label(study))
                ax.xaxis.set_major_locator(MaxNLocator(6 if len(shown) == 1 else 3, steps=[1, 2, 5, 10]))
            axes[0].set_ylabel(label)
            figure.set_layout_engine("constrained", wspace=0.1)
            stem = name + f"-{first // 3 + 1}" * (len(stages) > 3)
            figures.append(canvas.finish(figure, stem, caption, simulated=study.simulated))
    return figures


def _band(ax: Axes, low: float, value: float, high: float) -> None:
    ax.axvspan(low, high, color=canvas.BAND, linewidth=0, zorder=0)
    ax.axvline(value, color=canvas.COLOURS[0], linewidth=1)


def _chosen_band(ax: Axes, stage: Stage) -> None:
    reference = stage.reference_row()
    _band(ax, reference["low"], reference["value"], reference["high"])


def candidates_figures(evaluation: Evaluation, candidates: pd.DataFrame) -> list[Figure]:
    """Every applicable estimator with its 95 % interval, over the chosen reference value."""
    usable = candidates.dropna(subset="value")
    order = list(dict.fromkeys(usable.estimator))

    def draw(ax: Axes, stage: Stage) -> None:
        rows = words.at_level(usable, stage.level)
        y, chosen = np.array([order.index(name) for name in rows.estimator]), rows.estimator == stage.estimator
        _chosen_band(ax, stage)
        ax.hlines(y, rows.low, rows.high, color="black", linewidth=0.8)
        ax.plot(rows.value, y, "o", color="black", markerfacecolor="white", markersize=3.5, markeredgewidth=0.8)
        ax.plot(rows.value[chosen], y[chosen], "s", color="black", markersize=5)
        ax.set_yticks(range(len(order)), [words.title_of(name) for name in order], size=6.5)
        ax.set_ylim(len(order) - 0.4, -0.6)
        ax.grid(axis="y")

    caption = (
        "Every applicable estimator, with its 95 % interval. The chosen one has the filled square, the line and the "
        "band."
    )
    return _by_level(evaluation, "estimators", caption, 0.6 + 0.125 * len(order), "", draw)


def consensus_figures(evaluation: Evaluation) -> list[Figure]:
    """Cox's consensus diagram: how many of the results' intervals hold each possible value."""

    def draw(ax: Axes, stage: Stage) -> None:
        x, u, _ = stage.sample.part(stage.counted)
        ends = stage.sample.origin + np.concatenate([x - K95 * u, x + K95 * u])
        order = np.argsort(ends, kind="stable")
        _chosen_band(ax, stage)
        if len(x):
            ax.stairs(np.cumsum(np.repeat([1, -1], len(x))[order])[:-1], ends[order], color="black", linewidth=1)
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))

    caption = (
        r"Consensus diagram: the number of intervals $x_i \pm 2u_i$ that hold each possible value. The cluster is at "
        "the highest step. The line and band are the chosen reference value and its 95 % interval."
    )
    return _by_level(evaluation, "consensus", caption, 2.0, "number of intervals", draw)


def binomial_figures(evaluation: Evaluation) -> list[Figure]:
    """Cox's cumulative binomial plot, if any level has the six results that it needs."""

    def draw(ax: Axes, stage: Stage) -> None:
        x = stage.sample.origin + np.sort(stage.sample.part(stage.counted)[0])
        p = binomial_probabilities(len(x))
        if len(x) >= 6:
            _band(ax, *np.interp([TAILS[0], 0.5, TAILS[1]], p, x))
        for tail in TAILS:
            ax.axhline(tail, color="#888888", linewidth=0.5, linestyle=(0, (4, 3)))
        ax.plot(x, p, "o-", color="black", markersize=3, linewidth=0.8)

    caption = (
        "Cumulative binomial probability that the true value lies below each result. The line is the median. Its "
        "95 % interval, the band, ends where the curve crosses the dashed lines at 0.025 and 0.975."
    )
    return (
        _by_level(evaluation, "binomial", caption, 2.0, "probability", draw)
        if evaluation.reference.n.max() >= 6
        else []
    )
