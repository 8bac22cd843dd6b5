"""The results of one comparison over its reference value."""

import numpy as np
from matplotlib.axes import Axes

from kclib.document.figure import Figure
from kclib.document.markup import escape
from kclib.evaluation.record import Evaluation
from kclib.evaluation.stage import Stage
from kclib.show import words
from kclib.show.figures import canvas
from kclib.stats.arrays import K95, Array
from kclib.study import Study


def value_label(study: Study) -> str:
    return canvas.axis_label(canvas.literal(study.symbol) or "$x$", study.unit)


def labels_of(stage: Stage) -> list[str]:
    return [result.lab + words.marks([result.status]) for result in stage.sample.results]


def draw_results(ax: Axes, stage: Stage, u: Array, points: float = canvas.PLOT_POINTS) -> None:
    """The results in rising order, with bars of ±2u, over the reference value and its band."""
    sample, reference = stage.sample, stage.reference_row()
    symbol = "$V$" if stage.root else r"$V_\mathrm{S}$"
    ax.axhline(reference["value"], color=canvas.COLOURS[0], linewidth=1.2, label=symbol)
    ax.axhspan(reference["low"], reference["high"], color=canvas.BAND, linewidth=0, zorder=0, label="its 95 % interval")
    order = np.argsort(sample.x, kind="stable")
    x, half, counted = sample.origin + sample.x[order], K95 * u[order], stage.counted[order]
    kinds = (f"counts in {symbol}", "does not count") if stage.root else ("anchor", "linked result")
    size = 4.5 if len(x) <= canvas.MOST_LABELS else 1.5
    for keep, filled, label in zip((counted, ~counted), (True, False), kinds, strict=True):
        if keep.any():
            at, y = np.flatnonzero(keep), x[keep]
            canvas.bars(ax, at, y, y - half[keep], y + half[keep], filled=filled, label=label, markersize=size)
    if (moved := np.flatnonzero(sample.correction[order])).size:
        corrected = (x + sample.correction[order])[moved]
        ax.plot(moved, corrected, "x", color=canvas.COLOURS[2], markersize=5, label="corrected value")
    ax.grid(axis="y")
    labels = labels_of(stage)
    canvas.name_slots(ax, [labels[i] for i in order], len(x), points)


def results_figures(evaluation: Evaluation) -> list[Figure]:
    """For each level, the results with the reference value and its band."""
    study, comparison, figures = evaluation.study, words.only(evaluation), []
    for stage in evaluation._stages:
        drawn = set(stage.sample.labs)
        absent = [r for r in comparison.results if r.level == stage.level and r.lab not in drawn]
        reference = "the reference value $V$" if stage.root else r"the anchors' value $V_\mathrm{S}$"
        caption = f"Results{words.at(study, [stage.level])}, with bars of $\\pm 2u$, and {reference}."
        caption += words.legend(result.status for result in stage.sample.results)
        if absent:
            caption += f" Not shown: {words.shortened(f'{escape(r.lab)} ({r.status})' for r in absent)}."
        with canvas.canvas(2.0 + canvas.label_height(labels_of(stage), len(drawn)), study) as figure:
            ax = figure.subplots()
            draw_results(ax, stage, stage.sample.u)
            ax.set_ylabel(value_label(study))
            name = words.file_stem("results", stage.level)
            figures.append(canvas.finish(figure, name, caption, simulated=study.simulated, legend=ax))
    return figures
