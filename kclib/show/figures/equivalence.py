"""The figures of d and D, and of D and Ð."""

from functools import partial

import numpy as np
import pandas as pd

from kclib.document.blocks import Figure, Figures
from kclib.document.blocks.drawing import house_style
from kclib.evaluation.record import Evaluation
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import FAINT, MOST_SERIES, THICK, Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, Order, chosen, order_words
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import combined
from kclib.study import Level

_PAPER_LEVELS: list[Level] = [
    15,
    25,
    37,
]  # diamond, triangle and square, whichever of them a comparison has


def intervals(
    table: pd.DataFrame, *, percent: bool = False, asymmetric: bool = False
) -> pd.DataFrame:
    """A result table with the `value`, `low` and `high` of its bars, and the unit that they are `shown_in`."""
    if asymmetric:
        misses = (table.low > 0) | (table.high < 0)
        return table.assign(
            value=table.d, mark=table.mark.where(table.mark != "", "*").where(misses, "")
        )
    d, U95, unit = table.d, table.U95, table.unit
    if percent:  # wherever there is a reference value
        d, U95, unit = (
            table.d_percent.fillna(d),
            table.U95_percent.fillna(U95),
            unit.where(table.d_percent.isna(), "%"),
        )
    return table.assign(value=d, low=d - U95, high=d + U95, shown_in=unit)


def _has_several_places(rows: pd.DataFrame) -> bool:
    return len(rows.drop_duplicates(["measurand", "level"])) > 1


def _thin(evaluation: Evaluation, rows: pd.DataFrame) -> tuple[list[str], dict[str, Look], str]:
    """The series of each d, their looks, and the caption's words for them."""
    study, levels = evaluation.study, evaluation.levels
    at_each = f" at each {words.level_word(study)}" if rows.level.nunique() > 1 else ""
    if rows.measurand.nunique() > 1:
        names, ranks = [canvas.literal(str(name)) for name in rows.measurand], list(rows["rank"])
        described = " for each measurand" + (f", and{at_each} in rising order" if at_each else "")
    else:
        names = [canvas.literal(study.level_name(words.level_of(level))) for level in rows.level]
        known = _PAPER_LEVELS if set(levels) <= set(_PAPER_LEVELS) else levels
        ranks, described = [known.index(words.level_of(level)) for level in rows.level], at_each
    if len(set(names)) > MOST_SERIES:
        return (
            ["$d$"] * len(rows),
            {"$d$": FAINT},
            f"{described}, from left to right as in the table",
        )
    if max(ranks) >= MOST_SERIES:
        ranks = list(pd.factorize(pd.Series(ranks))[0])
    return (
        names,
        {name: Look.thin(rank) for name, rank in zip(names, ranks, strict=True)},
        described,
    )


def _labels(rows: pd.DataFrame) -> list[str]:
    """Each row's laboratory, with the marks of its results in that comparison, in brackets if they are superseded."""
    names = {}
    for (comparison, lab), own in rows.groupby(["comparison", "lab"]):
        names[comparison, lab] = (lab if own.current.any() else f"({lab})") + words.marks(
            own.status
        )
    return [names[key] for key in zip(rows.comparison, rows.lab, strict=True)]


def _chart(
    evaluation: Evaluation, rows: pd.DataFrame, order: Order, size: canvas.Size
) -> tuple[Chart, str]:
    """These d, with D if they are all that it rests on, and the caption's sentence about the bars."""
    bars, said = rows.assign(label=_labels(rows)), r"The bars are $d \pm U_{95}$."
    if not _has_several_places(rows):  # D is d, so one bar serves
        bars = bars.assign(series=np.where(rows.current, "current", "superseded"))
        looks = {"current": THICK, "superseded": Look.thin(0)}
    else:
        series, looks, described = _thin(evaluation, rows)
        bars, said = bars.assign(series=series), rf"The bars are $d \pm U_{{95}}${described}."
        thick = combined(evaluation)
        thick = thick[thick.unit == rows.shown_in.iloc[0]]
        if len(rows) == len(evaluation.equivalence) and len(thick):
            bars, looks = (
                pd.concat([bars, intervals(thick).assign(series="$D$")]),
                looks | {"$D$": THICK},
            )
            said = rf"Thin bars are $d \pm U_{{95}}${described}, and thick bars $D \pm U_{{95}}$."
    ids = [comparison.id for comparison in evaluation.comparisons]
    bars = bars.sort_values("comparison", key=lambda column: column.map(ids.index), kind="stable")
    bars = bars.assign(slot=bars.lab, group=bars.comparison if len(ids) > 1 else "")
    return Chart(bars, looks, order, canvas.width_of(size)), said


def _in_one_unit(
    evaluation: Evaluation,
    rows: pd.DataFrame,
    name: str,
    label: str,
    order: Order,
    size: canvas.Size,
) -> Figure:
    ranks = [evaluation.measurands.index(words.measurand_of(name)) for name in rows.measurand]
    rows = rows.assign(rank=ranks).sort_values(["rank", "level"])
    chart, bars = _chart(evaluation, rows, order, size)
    combines, converted = (chart.bars.series == "$D$").any(), (rows.shown_in != rows.unit).any()
    said = [
        f"Degrees of equivalence{'' if combines else words.places(evaluation, rows)} {words.how_d(evaluation)},",
        order_words(order, evaluation)
        + (" within each comparison." if len(evaluation.comparisons) > 1 else "."),
        bars,
    ]
    if converted:
        said.append("Each $d$ is in % of its reference value.")
    if not rows.current.all():
        said.append("A result in brackets is superseded by another of the same laboratory.")
    if (rows.groupby(["comparison", "lab"]).current.nunique() > 1).any():
        said.append(
            "Without brackets, so is one whose measurand the laboratory has repeated since."
        )
    symbol = words.percent_of("d", rows) if converted else "$d$"
    axis = canvas.axis_label(f"{symbol} or $D$" if combines else symbol, rows.shown_in.iloc[0])
    figure = chart.about_zero(
        name, [*said, words.legend(rows.status)], label, axis, size, evaluation.study
    )
    if evaluation.relative and not converted and rows.scale.nunique() == 1 and rows.scale.max():
        both_ways = (
            partial(np.multiply, 100 / rows.scale.max()),
            partial(np.multiply, rows.scale.max() / 100),
        )
        with house_style():
            for ax in figure.axes:
                ax.secondary_yaxis("right", functions=both_ways).set_ylabel(
                    f"{words.percent_of('d', rows)} / %"
                )
    return figure


def equivalence_figure(
    evaluation: Evaluation,
    name: str = "equivalence",
    *,
    order: Order = "rising",
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str | None = None,
) -> Figure | Figures:
    """The dot-and-bar figure of d and D; nothing if there is no d. `name` tells it from others of the same report.

    Published d in different units cannot be put in %, so they get a figure for each unit.
    """
    rows = chosen(evaluation, evaluation.equivalence, levels, measurands)
    if rows.empty:
        return Figures()
    with_combined = _has_several_places(rows) and len(rows) == len(evaluation.equivalence)
    percent = evaluation.relative and (
        with_combined or rows.scale.nunique() > 1 or rows.unit.nunique() > 1
    )
    label = canvas.label_of(name, label)
    figures = [
        _in_one_unit(
            evaluation, own, canvas.numbered(name, i), canvas.numbered(label, i), order, size
        )
        for i, (_, own) in enumerate(
            intervals(rows, percent=percent).groupby("shown_in", sort=False)
        )
    ]
    return canvas.one_or_all(figures)


def measurand_figures(
    evaluation: Evaluation,
    *,
    order: Order = "rising",
    size: canvas.Size = None,
    label: str = "fig-measurand",
) -> Figures:
    """Where there are several measurands, the figure of d for each, in its own unit."""
    rows = intervals(evaluation.equivalence)
    groups = rows.groupby(["measurand", "unit"], sort=False) if rows.measurand.nunique() > 1 else ()
    return Figures(
        _in_one_unit(
            evaluation, own, f"equivalence-{measurand}", canvas.numbered(label, i), order, size
        )
        for i, ((measurand, _), own) in enumerate(groups)
    )


def overall_figure(
    evaluation: Evaluation,
    name: str = "overall",
    *,
    asymmetric: bool = False,
    order: Order = "rising",
    size: canvas.Size = None,
    label: str | None = None,
) -> Figure | Figures:
    """The dot-and-bar figure of Ð, whose thin bars are the families' D. `name` is that of its file.

    Only Monte Carlo gives `asymmetric` intervals, so without it there is no such figure.
    """
    study, sorting = evaluation.study, order_words(order, evaluation)
    if evaluation.overall.empty or (asymmetric and not evaluation.method.draw_count):
        return Figures()
    unit, by_family = evaluation.overall.unit.iloc[0], evaluation.by_family
    thin = intervals(by_family[by_family.unit == unit], asymmetric=asymmetric)
    thick = intervals(evaluation.overall, asymmetric=asymmetric)
    families, each = list(dict.fromkeys(thin.family)), "each family"
    if len(families) <= MOST_SERIES:
        looks = {canvas.literal(family): Look.thin(i) for i, family in enumerate(families)}
        thin = thin.assign(series=thin.family.map(canvas.literal))
    else:
        looks, each = (
            {"$D$ in one family": FAINT},
            "each of its families, from the lowest to the highest",
        )
        thin = thin.assign(series="$D$ in one family").sort_values("value")
    bars = pd.concat([thin, thick.assign(series="$Ð$")])
    signs = tables.signed(evaluation, bars[["lab", "mark"]]).status_sign
    labels = bars.lab + signs
    chart = Chart(
        bars.assign(slot=bars.lab, label=labels),
        looks | {"$Ð$": THICK},
        order,
        canvas.width_of(size),
    )
    extent = "from the 2.5th to the 97.5th percentile" if asymmetric else r"$\pm U_{95}$"
    said = [
        f"Capability over all families, {words.how(evaluation)}, {sorting}.",
        f"Thin bars are a laboratory’s $D$ in {each}, and thick bars its $Ð$, both {extent}.",
    ]
    if len(left_out := by_family.family[by_family.unit != unit].unique()):
        said.append(
            f"Left out, for want of a reference value that gives a percentage: {words.names(left_out)}."
        )
    axis = canvas.axis_label("$D$ or $Ð$", unit)
    return chart.about_zero(
        name, [*said, words.meanings(signs)], canvas.label_of(name, label), axis, size, study
    )
