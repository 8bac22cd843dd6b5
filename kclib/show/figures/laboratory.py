"""One laboratory's degrees of equivalence among those of the others, who stay unnamed."""

import numpy as np
import pandas as pd

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import THICK, Chart, Look
from kclib.show.figures.equivalence import intervals
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import words
from kclib.show.shared.own_results import own_results

_PLACE = ["comparison", "measurand", "level"]
_OTHERS = Look(colour="#999999", filled=True, size=1.6, width=0)
_SUPERSEDED = Look("D", canvas.COLOURS[0], size=4.5, width=1.1)


def _slots(evaluation: Evaluation, own: pd.DataFrame) -> pd.DataFrame:
    """The group and the label of each of its results."""
    grouped = 1 < own.family.nunique() < len(own)
    named = own.family.nunique() == len(own)
    labels = []
    for row in own.itertuples():
        place = evaluation.study.place_name(row.shown_measurand, words.level_of(row.level))
        alone = own.comparison[own.family == row.family].nunique() == 1
        when = f"{row.year:.0f}" if pd.notna(row.year) else "" if alone else row.shown_comparison
        parts = [row.shown_family if named else "", place, when]
        labels.append(", ".join(dict.fromkeys(filter(None, parts))) + words.marks([row.status]))
    if max(map(len, labels)) <= 14:
        labels = [label.replace(", ", "\n") for label in labels]
    return own[_PLACE].assign(slot=range(len(own)), label=labels, group=own.shown_family if grouped else "")


def laboratory_figure(
    evaluation: Evaluation,
    laboratory: str,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-laboratory",
) -> Figure | Figures:
    """Each of its d, by family, year and level; nothing if it has none."""
    own = chosen(evaluation, own_results(evaluation, laboratory).dropna(subset="d"), levels, measurands)
    if own.empty:
        return Figures()
    every = intervals(evaluation.equivalence, percent=evaluation.relative).merge(_slots(evaluation, own), on=_PLACE)
    mine, name = every.lab == laboratory, canvas.literal(laboratory)
    looks = {name: THICK, f"{name}, superseded": _SUPERSEDED, "another laboratory": _OTHERS}
    every["series"] = np.select([~mine, every.current], ["another laboratory", name], f"{name}, superseded")
    every["mark"] = every["mark"].where(mine, "")
    figures = []
    for i, (unit, bars) in enumerate(every.sort_values(["slot", "value"]).groupby("shown_in", sort=False)):
        chart = Chart(bars, looks, None, canvas.width_of(size), most_rows=-(-bars.slot.nunique() // 24))
        said = [rf"The laboratory’s $d \pm U_{{95}}$, {words.how_d(evaluation)}."]
        if (bars.lab != laboratory).any():
            said.append("The dots beside a bar are the $d$ of the other laboratories in the same comparison, in")
            said.append("rising order and without their intervals.")
        said.append(words.legend(bars.status[bars.lab == laboratory]))
        axis = canvas.axis_label(words.percent_of("d", bars) if (bars.unit != unit).any() else "$d$", str(unit))
        stem, numbered = canvas.numbered("equivalence", i), canvas.numbered(label, i)
        figures.append(chart.about_zero(stem, said, numbered, axis, size, evaluation.study))
    return canvas.one_or_all(figures)
