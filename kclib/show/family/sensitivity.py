"""The sensitivity panels of Duewer et al. (2014, Figure 3), and their largest changes."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures, Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import tables, words
from kclib.stats.arrays import K95

_SHAPES = ("o", "^", "D", "s", *canvas.SHAPES[3:])


def sensitivity_table(evaluation: Evaluation, changes: pd.DataFrame) -> Table | tables.NoTable:
    """The largest change in each panel, and why a panel is left out."""
    rows, notes = [], []
    for (panel, change), own in changes.groupby(["panel", "change"]):
        if note := own.note.iloc[0]:
            notes.append(f"Panel {panel} ({change}) is left out: {escape(note)}.")
        elif len(combined := own[own.kind == "D"]):
            largest = {column: max(combined[column], key=abs) for column in ("d", "U95")}
            rows.append(
                {
                    "panel": panel,
                    "change": words.sentence(change),
                    "unit": combined.unit.iloc[0],
                    **largest,
                }
            )
    return tables.if_any(
        evaluation.study,
        pd.DataFrame(rows),
        "The largest change in each panel, with its sign. Every panel includes that of Monte Carlo alone.",
        ["panel", "change", "d", "U95"],
        heads={"change": "Method", "d": "$|D|$", "U95": "$U_{95}(D)$"},
        formats=dict.fromkeys(["d", "U95"], rounding.significant),
        groups=dict.fromkeys(["d", "U95"], "Largest change in"),
        note=" ".join(notes),
        label="tbl-sensitivity",
    )


def _panel(ax: Axes, changes: pd.DataFrame, ids: list[str]) -> None:
    ax.axhline(0, color="black", linewidth=0.5)
    ax.axvline(0, color="black", linewidth=0.5)
    x, y, dx, dy = changes.d, changes.U95, K95 * changes.error_d, K95 * changes.error_U95
    ax.hlines(y, x - dx, x + dx, color="#777777", linewidth=0.4)
    ax.vlines(x, y - dy, y + dy, color="#777777", linewidth=0.4)
    for i, id in enumerate(ids):
        own, colour = changes[changes.comparison == id], canvas.COLOURS[i % len(canvas.COLOURS)]
        style: dict[str, Any] = {
            "linestyle": "none",
            "marker": _SHAPES[i % len(_SHAPES)],
            "color": colour,
            "mew": 0.6,
        }
        single, combined = own[own.kind == "d"], own[own.kind == "D"]
        ax.plot(combined.d, combined.U95, markersize=5, label=canvas.literal(id), **style)
        ax.plot(single.d, single.U95, markersize=3, mfc="white", zorder=3, **style)
    ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))


def sensitivity_figure(
    evaluation: Evaluation,
    changes: pd.DataFrame,
    *,
    size: canvas.Size = None,
    label: str = "fig-sensitivity",
) -> Figure | Figures:
    """A panel for each change of method in `kclib.sensitivity` that applies."""
    applicable = list(changes[changes.note == ""].groupby(["panel", "change"]))
    if not applicable or evaluation.by_family.empty:
        return Figures()
    unit = "%" if evaluation.relative else evaluation.by_family.unit.iloc[0]
    across = 3 if len(applicable) in (3, 5, 6) else 2
    with canvas.canvas(max(3.0, 0.7 + 1.75 * -(-len(applicable) // across)), size) as drawing:
        axes = canvas.panels(drawing, len(applicable), across, sharex=True, sharey=True)
        for i, (ax, ((panel, change), rows)) in enumerate(zip(axes, applicable, strict=True)):
            _panel(ax, rows, [comparison.id for comparison in evaluation.comparisons])
            ax.set_title(f"({panel}) {change}", loc="left")
            if i % across == 0:
                ax.set_ylabel(canvas.axis_label("change in $U_{95}$", unit))
            if i >= len(axes) - across:
                ax.set_xlabel(canvas.axis_label("change in $|d|$ or $|D|$", unit))
                ax.tick_params(labelbottom=True)
        said = [
            f"Changes from the evaluation {words.how(evaluation)}. Small open symbols are $d$, and large solid ones",
            "$D$. A point to the left has moved towards zero, and a point below has a shorter interval. The bars are",
            "twice the Monte Carlo standard error, and are often smaller than the symbols.",
        ]
        return canvas.finish(
            drawing,
            "sensitivity",
            said,
            label,
            simulated=evaluation.study.simulated,
            legend=axes[:1],
        )
