"""The figure of a laboratory's d, among the unnamed d of the other laboratories."""

import math
from typing import Any

import pandas as pd

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import THICK, Chart, Look
from kclib.show.figures.equivalence import intervals
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.laboratory.own_results import own_results
from kclib.show.shared import words

_PLACE = ["comparison", "measurand", "level"]
_OTHERS = "another laboratory"
_LOOK_OF_OTHERS = Look(colour="#999999", filled=True, size=1.6, width=0)
_LOOK_OF_SUPERSEDED = Look("D", canvas.COLOURS[0], size=4.5, width=1.1)
_MOST_IN_A_ROW = 24
_SHORT_LABEL = 14  # characters. The parts of a short label are set one below the other


def _label(evaluation: Evaluation, own: pd.DataFrame, row: Any) -> str:
    """Name one result by as much as tells it from the laboratory's other results."""
    parts = []
    if own.family.is_unique:
        parts.append(row.shown_family)
    parts.append(evaluation.study.place_name(row.shown_measurand, words.level_of(row.level)))
    if pd.notna(row.year):
        parts.append(f"{row.year:.0f}")
    elif own.comparison[own.family == row.family].nunique() > 1:
        parts.append(row.shown_comparison)
    distinct = dict.fromkeys(part for part in parts if part)
    return ", ".join(distinct) + words.marks([row.status])


def _slots(evaluation: Evaluation, own: pd.DataFrame) -> pd.DataFrame:
    """Return the position, the label and the group of each of the laboratory's results."""
    labels = [_label(evaluation, own, row) for row in own.itertuples()]
    if max(len(label) for label in labels) <= _SHORT_LABEL:
        labels = [label.replace(", ", "\n") for label in labels]
    grouped = 1 < own.family.nunique() < len(own)
    group = own.shown_family if grouped else ""
    return own[_PLACE].assign(slot=range(len(own)), label=labels, group=group)


def _bars(evaluation: Evaluation, own: pd.DataFrame, laboratory: str) -> pd.DataFrame:
    """Return every laboratory's d at the places of these results, each with its series."""
    bars = intervals(evaluation.equivalence, percent=evaluation.relative)
    bars = bars.merge(_slots(evaluation, own), on=_PLACE)
    name = canvas.literal(laboratory)
    is_own = bars.lab == laboratory
    series = bars.current.map({True: name, False: f"{name}, superseded"})
    bars = bars.assign(series=series.where(is_own, _OTHERS), mark=bars["mark"].where(is_own, ""))
    return bars.sort_values(["slot", "value"])


def _caption(evaluation: Evaluation, bars: pd.DataFrame, laboratory: str) -> list[str]:
    sentences = [rf"The laboratory’s $d \pm U_{{95}}$, {words.how_d(evaluation)}."]
    if (bars.lab != laboratory).any():
        sentences.append(
            "The dots beside a bar are the values of $d$ of the other laboratories in the same "
            "comparison, in increasing order and without their intervals."
        )
    return [*sentences, words.legend(bars.status[bars.lab == laboratory])]


def laboratory_figure(
    evaluation: Evaluation,
    laboratory: str,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-laboratory",
) -> Figure | Figures:
    """Draw each d of a laboratory, by family, year and level.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    laboratory
        The laboratory's name.
    levels, measurands
        The levels and measurands to draw. By default all are drawn.
    size
        The width and height of the figure in inches. By default it fits the page.
    label
        The name by which the text refers to the figure.

    Returns
    -------
    Figure
        The figure, or one for each unit. There is nothing to show if the laboratory has no d.
    """
    own = own_results(evaluation, laboratory).dropna(subset="d")
    own = chosen(evaluation, own, levels, measurands)
    if own.empty:
        return Figures()
    name = canvas.literal(laboratory)
    looks = {name: THICK, f"{name}, superseded": _LOOK_OF_SUPERSEDED, _OTHERS: _LOOK_OF_OTHERS}

    figures = []
    by_unit = _bars(evaluation, own, laboratory).groupby("shown_in", sort=False)
    for i, (unit, bars) in enumerate(by_unit):
        rows = math.ceil(bars.slot.nunique() / _MOST_IN_A_ROW)
        chart = Chart(bars, looks, None, canvas.width_of(size), most_rows=rows)
        symbol = words.percent_of("d", bars) if (bars.unit != unit).any() else "$d$"
        figure = chart.about_zero(
            canvas.numbered("equivalence", i),
            _caption(evaluation, bars, laboratory),
            canvas.numbered(label, i),
            canvas.axis_label(symbol, str(unit)),
            size,
            evaluation.study,
        )
        figures.append(figure)
    return canvas.one_or_all(figures)
