"""Figures that help to choose a reference value: the candidates, and two diagrams of Cox (1999)."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from kclib.document.blocks import Figures
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas, far_results
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Place, valued
from kclib.stats.arrays import K95, TAILS
from kclib.stats.robust import binomial_probabilities

# A function that draws one panel, and returns the horizontal bars that it has drawn.
_DrawPanel = Callable[[Axes, Place], pd.DataFrame]

_INTERVAL = f"95{words.NBSP}% interval"
_PANELS_IN_A_FIGURE = 3
_DIAGRAM_HEIGHT = 2.7  # inches
_FEWEST_FOR_BINOMIAL = 6  # with fewer results, the binomial median has no 95 % interval


def candidates_figures(
    evaluation: Evaluation,
    candidates: pd.DataFrame,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-estimators",
) -> Figures:
    """Figures of the rows of `kclib.candidates`, drawn over the chosen reference value.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    candidates : DataFrame
        The table that `kclib.candidates` returns for that evaluation.
    levels, measurands : list, optional
        Draw only these levels and measurands. By default all are drawn.
    size : pair of float, optional
        The width and the height of each figure, in inches.
    label : str, default "fig-estimators"
        The label by which the text refers to the first figure.

    Returns
    -------
    Figures
        One panel for each measurand and level, with up to three panels in a figure.
    """
    places = _places(evaluation, levels, measurands)
    computed = candidates.dropna(subset="value")
    if computed.empty:
        return Figures()
    estimators = list(dict.fromkeys(computed.estimator))

    def draw(ax: Axes, place: Place) -> pd.DataFrame:
        return _draw_candidates(ax, place, place.rows(computed), estimators)

    caption = (
        f"Candidate reference values, with their {_INTERVAL}s. "
        f"The line and the band show the KCRV and its {_INTERVAL}."
    )
    if computed.estimator.isin(evaluation.reference.estimator).any():
        caption += " A square marks the estimator that gives the KCRV."
    height = max(2.4, 0.7 + 0.14 * len(estimators))
    return _figures(places, draw, "estimators", caption, height, size, label)


def consensus_figures(
    evaluation: Evaluation,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-consensus",
) -> Figures:
    """Cox's consensus diagram: how many of the results' intervals contain each possible value.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    levels, measurands : list, optional
        Draw only these levels and measurands. By default all are drawn.
    size : pair of float, optional
        The width and the height of each figure, in inches.
    label : str, default "fig-consensus"
        The label by which the text refers to the first figure.

    Returns
    -------
    Figures
        One panel for each measurand and level, with up to three panels in a figure.
    """
    caption = (
        r"Consensus diagram: the number of intervals $x_i \pm 2u_i$ that contain each possible "
        "value. The highest step shows the cluster, which is the largest group of results whose "
        f"intervals overlap. The line and the band show the KCRV and its {_INTERVAL}."
    )
    places = _places(evaluation, levels, measurands)
    return _figures(places, _draw_consensus, "consensus", caption, _DIAGRAM_HEIGHT, size, label)


def binomial_figures(
    evaluation: Evaluation,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-binomial",
) -> Figures:
    """Cox's plot of the cumulative binomial probability, which gives an interval for the median.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    levels, measurands : list, optional
        Draw only these levels and measurands. By default all are drawn.
    size : pair of float, optional
        The width and the height of each figure, in inches.
    label : str, default "fig-binomial"
        The label by which the text refers to the first figure.

    Returns
    -------
    Figures
        One panel for each measurand and level whose reference value includes at least six
        results, with up to three panels in a figure.
    """
    caption = (
        "The median with binomial interval. Each point is a result. Its height is the probability "
        "that the true value is below that result, from the binomial distribution. The vertical "
        f"line is the median. The band is the binomial {_INTERVAL}, which ends where the curve "
        "crosses the dashed lines at 0.025 and 0.975."
    )
    places = _places(evaluation, levels, measurands, fewest=_FEWEST_FOR_BINOMIAL)
    return _figures(places, _draw_binomial, "binomial", caption, _DIAGRAM_HEIGHT, size, label)


def _places(
    evaluation: Evaluation, levels: Levels, measurands: Measurands, fewest: int = 1
) -> list[Place]:
    """The measurands and levels to draw. Each needs `fewest` results in its reference value."""
    references = chosen(evaluation, evaluation.reference, levels, measurands)
    references = references[references.n >= fewest]
    places = []
    for part in valued(evaluation, "alternatives"):
        places += part.places(references)
    return places


def _figures(
    places: list[Place],
    draw: _DrawPanel,
    name: str,
    caption: str,
    height: float,
    size: canvas.Size,
    label: str,
) -> Figures:
    """One panel for each place. The panels are shared evenly among as few figures as possible."""
    figures = Figures()
    count = math.ceil(len(places) / _PANELS_IN_A_FIGURE)
    for i in range(count):
        start = i * len(places) // count
        stop = (i + 1) * len(places) // count
        shown = places[start:stop]
        file_stem = f"{name}-{i + 1}" if count > 1 else name
        simulated = shown[0].evaluation.study.simulated
        with canvas.canvas(height, size) as drawing:
            axes = canvas.panels(drawing, len(shown), sharey=True)
            for ax, place in zip(axes, shown, strict=True):
                bars = draw(ax, place)
                _finish_panel(ax, place, bars, ticks=6 if len(shown) == 1 else 3)
            drawing.set_layout_engine("constrained", wspace=0.1)
            figure = canvas.finish(
                drawing, file_stem, [caption], canvas.numbered(label, i), simulated=simulated
            )
        figures.append(figure)
    return figures


def _finish_panel(ax: Axes, place: Place, bars: pd.DataFrame, ticks: int) -> None:
    """Give a panel its limits, title and axis, and mark the bars that lie beyond the limits."""
    study = place.evaluation.study
    far_results.Edges(ax, bars, horizontal=True)
    limits = far_results.limits(bars)
    if limits:
        ax.set_xlim(limits)
    ax.set_title(words.place_name(study, place), parse_math=False)
    ax.set_xlabel(canvas.value_label(study, place.reference.unit.iloc[0]))
    ax.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    ax.label_outer()


def _draw_reference(ax: Axes, low: float, value: float, high: float, arrow_height: float) -> None:
    """Draw a reference value as a line in a band, or as an arrow if it is out of view."""
    colour = canvas.COLOURS[0]
    ax.axvspan(low, high, color=canvas.BAND, linewidth=0, zorder=0)
    ax.axvline(value, color=colour, linewidth=1)
    bar = pd.DataFrame([{"value": value, "low": low, "high": high}])
    bar = bar.assign(name="$V$ = ", colour=colour, at=arrow_height, barred=False)
    far_results.Edges(ax, bar, horizontal=True)


def _included_intervals(place: Place) -> pd.DataFrame:
    """The intervals x ± 2u of the results in the reference value, in order of increasing x."""
    rows = place.rows(place.evaluation.results).query("counts")
    x = rows.corrected.fillna(rows.x)
    half_width = K95 * rows.u_x
    intervals = pd.DataFrame({"value": x, "low": x - half_width, "high": x + half_width})
    return intervals.sort_values("value")


def _draw_candidates(
    ax: Axes, place: Place, rows: pd.DataFrame, estimators: list[str]
) -> pd.DataFrame:
    reference = place.reference.iloc[0]
    y = np.array([estimators.index(name) for name in rows.estimator])
    is_chosen = rows.estimator == reference.estimator
    _draw_reference(ax, reference.low, reference.value, reference.high, arrow_height=-0.4)
    ax.hlines(y, rows.low, rows.high, color="black", linewidth=0.8)
    ax.plot(
        rows.value,
        y,
        "o",
        color="black",
        markerfacecolor="white",
        markersize=3.5,
        markeredgewidth=0.8,
    )
    ax.plot(rows.value[is_chosen], y[is_chosen], "s", color="black", markersize=5)
    titles = [place.evaluation.estimator(name).title for name in estimators]
    ax.set_yticks(range(len(estimators)), titles, size=8, parse_math=False)
    ax.set_ylim(len(estimators) - 0.4, -0.6)
    ax.grid(axis="y")
    return rows[["value", "low", "high"]].assign(at=y)


def _draw_consensus(ax: Axes, place: Place) -> pd.DataFrame:
    intervals = _included_intervals(place)
    reference = place.reference.iloc[0]
    # From left to right, the count rises by one at a lower end and falls by one at an upper end.
    ends = np.concatenate([intervals.low, intervals.high])
    changes = np.repeat([1, -1], len(intervals))
    order = np.argsort(ends, kind="stable")
    counts = np.cumsum(changes[order])[:-1]

    _draw_reference(ax, reference.low, reference.value, reference.high, arrow_height=0.9)
    ax.stairs(counts, ends[order], color="black", linewidth=1)
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set_ylabel("number of intervals")
    return intervals.assign(at=0.5, barred=False)


def _draw_binomial(ax: Axes, place: Place) -> pd.DataFrame:
    x = _included_intervals(place).value.to_numpy()
    probabilities = binomial_probabilities(len(x))
    low, median, high = np.interp([TAILS[0], 0.5, TAILS[1]], probabilities, x)

    _draw_reference(ax, low, median, high, arrow_height=0.5)
    for tail in TAILS:
        ax.axhline(tail, **canvas.DASHED)
    ax.plot(x, probabilities, "o-", color="black", markersize=3, linewidth=0.8)
    ax.set_ylabel("probability")
    return pd.DataFrame({"at": probabilities, "value": x, "low": x, "high": x})
