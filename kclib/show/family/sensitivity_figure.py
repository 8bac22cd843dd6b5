"""The figure of how each change of method moves d and D (Duewer et al. 2014, Figure 3)."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation, evaluate
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import words
from kclib.stats.arrays import K95

_SHAPES = ("o", "^", "D", "s", *canvas.SHAPES[3:])  # the first four are those of the paper


def _shortened_links(evaluation: Evaluation) -> pd.DataFrame:
    """Return the anchors that the shortest link takes from an earlier comparison.

    `earlier` is that comparison, and `usual` is the comparison that the evaluation uses.
    `corrected` tells whether the anchor's result in the earlier comparison was corrected.
    """
    method = replace(evaluation.method, shortest_link=True, draws=0)
    shortest = evaluate(evaluation.study, method, family=evaluation.comparisons[0].family)
    place = ["measurand", "level", "lab"]
    usual = evaluation.anchors[["comparison", *place, "earlier"]]
    both = shortest.anchors.merge(usual.rename(columns={"earlier": "usual"}))

    results = shortest.results[shortest.results.status == "included"]
    results = results.assign(earlier=results.comparison, corrected=results.corrected.notna())
    return both[both.earlier != both.usual].merge(results[["earlier", *place, "corrected"]])


def _shortest_link_sentences(evaluation: Evaluation) -> list[str]:
    """Say which earlier result each anchor uses in panel c."""
    keys = ["comparison", "lab", "earlier", "usual", "corrected"]
    sentences = []
    for link in _shortened_links(evaluation).drop_duplicates(keys).itertuples():
        result = "corrected result" if link.corrected else "result"
        sentences.append(
            f"In panel (c), {escape(link.comparison)} is linked through the {result} of "
            f"{escape(link.lab)} in {escape(link.earlier)}, instead of its result in "
            f"{escape(link.usual)}."
        )
    return sentences


def _draw_panel(ax: Axes, changes: pd.DataFrame, comparisons: list[str]) -> None:
    ax.axhline(0, color="black", linewidth=0.5)
    ax.axvline(0, color="black", linewidth=0.5)
    x = changes.d
    y = changes.U95
    error_x = K95 * changes.error_d
    error_y = K95 * changes.error_U95
    ax.hlines(y, x - error_x, x + error_x, color="#777777", linewidth=0.4)
    ax.vlines(x, y - error_y, y + error_y, color="#777777", linewidth=0.4)
    for i, comparison in enumerate(comparisons):
        style: dict[str, Any] = {
            "linestyle": "none",
            "marker": _SHAPES[i % len(_SHAPES)],
            "color": canvas.COLOURS[i % len(canvas.COLOURS)],
            "mew": 0.6,
        }
        own = changes[changes.comparison == comparison]
        single = own[own.kind == "d"]
        combined = own[own.kind == "D"]
        ax.plot(combined.d, combined.U95, markersize=5, label=canvas.literal(comparison), **style)
        ax.plot(single.d, single.U95, markersize=3, mfc="white", zorder=3, **style)
    ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def _caption(evaluation: Evaluation, changes: pd.DataFrame) -> list[str]:
    sentences = [
        f"Changes from the evaluation {words.how(evaluation)}.",
        "Small open symbols are $d$, and large solid symbols are $D$.",
        "A point to the left of the vertical line has moved towards zero.",
        "A point below the horizontal line has a shorter interval.",
        "The bars are twice the Monte Carlo standard error, and a symbol may hide its bars.",
    ]
    if (changes.panel == "c").any():
        sentences += _shortest_link_sentences(evaluation)
    return sentences


def sensitivity_figure(
    evaluation: Evaluation,
    changes: pd.DataFrame,
    *,
    size: canvas.Size = None,
    label: str = "fig-sensitivity",
) -> Figure | Figures:
    """Draw a panel for each change of method that applies to a family.

    Parameters
    ----------
    evaluation
        The evaluation of the family.
    changes
        The table that `kclib.sensitivity` returns for that evaluation.
    size
        The width and height of the figure in inches. By default it fits the page.
    label
        The name by which the text refers to the figure.

    Returns
    -------
    Figure
        The figure. There is nothing to show if no laboratory has a D.
    """
    applicable = changes[changes.note == ""]
    if applicable.empty or evaluation.by_family.empty:
        return Figures()
    panels = list(applicable.groupby(["panel", "change"]))
    comparisons = [comparison.id for comparison in evaluation.comparisons]
    unit = "%" if evaluation.relative else evaluation.by_family.unit.iloc[0]

    across = 3 if len(panels) in (3, 5, 6) else 2
    height = max(3.0, 0.7 + 1.75 * math.ceil(len(panels) / across))
    with canvas.canvas(height, size) as drawing:
        axes = canvas.panels(drawing, len(panels), across, sharex=True, sharey=True)
        for i, ((letter, change), rows) in enumerate(panels):
            ax = axes[i]
            _draw_panel(ax, rows, comparisons)
            ax.set_title(f"({letter}) {change}", loc="left")
            if i % across == 0:
                ax.set_ylabel(canvas.axis_label("change in $U_{95}$", unit))
            if i >= len(panels) - across:
                ax.set_xlabel(canvas.axis_label("change in $|d|$ or $|D|$", unit))
                ax.tick_params(labelbottom=True)
        return canvas.finish(
            drawing,
            "sensitivity",
            _caption(evaluation, applicable),
            label,
            simulated=evaluation.study.simulated,
            legend=axes[:1],
        )
