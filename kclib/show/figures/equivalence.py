"""The figures of the degrees of equivalence: d with D, and D with Ð."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from kclib.document.blocks import Figure, Figures
from kclib.document.blocks.drawing import house_style
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.figures.dot_and_bar import FAINT, MOST_SERIES, THICK, Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, Order, chosen, order_words
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import combined
from kclib.study import Level

# As in Duewer et al., these temperatures always get a diamond, a triangle and a square.
_PAPER_LEVELS: list[Level] = [15, 25, 37]


def intervals(
    table: pd.DataFrame, *, percent: bool = False, asymmetric: bool = False
) -> pd.DataFrame:
    """A result table with the columns `value`, `low` and `high` of its bars.

    The bars are d ± U95, and the column `shown_in` has their unit. With `percent`, they are in %
    wherever there is a reference value. With `asymmetric`, they are the table's own intervals.
    """
    if asymmetric:
        excludes_zero = (table.low > 0) | (table.high < 0)
        mark = table.mark.where(table.mark != "", "*")
        return table.assign(value=table.d, mark=mark.where(excludes_zero, ""))
    d = table.d
    U95 = table.U95
    unit = table.unit
    if percent:
        d = table.d_percent.fillna(d)
        U95 = table.U95_percent.fillna(U95)
        unit = unit.where(table.d_percent.isna(), "%")
    return table.assign(value=d, low=d - U95, high=d + U95, shown_in=unit)


def _by_method(evaluation: Evaluation) -> str:
    """The words with which a caption names the capability method, or nothing for another."""
    return " by the capability method" if evaluation.method.preset == "capability" else ""


def _has_several_places(rows: pd.DataFrame) -> bool:
    """Whether the rows have more than one measurand or level."""
    return len(rows.drop_duplicates(["measurand", "level"])) > 1


class _ThinBars(NamedTuple):
    """How the d at several measurands or levels are told apart."""

    series: list[str]  # for each row
    looks: dict[str, Look]
    description: str  # for the caption


def _thin_bars(evaluation: Evaluation, rows: pd.DataFrame) -> _ThinBars:
    """One series for each measurand, or else for each level, while the shapes suffice."""
    study = evaluation.study
    at_each_level = f" at each {words.level_word(study)}" if rows.level.nunique() > 1 else ""
    if rows.measurand.nunique() > 1:
        names = [canvas.literal(str(name)) for name in rows.measurand]
        shapes = list(rows["rank"])
        description = " for each measurand"
        if at_each_level:
            description += f" and{at_each_level}, with the lowest {words.level_word(study)} first"
    else:
        levels = [words.level_of(level) for level in rows.level]
        as_in_paper = set(evaluation.levels) <= set(_PAPER_LEVELS)
        all_levels = _PAPER_LEVELS if as_in_paper else evaluation.levels
        names = [canvas.literal(study.level_name(level)) for level in levels]
        shapes = [all_levels.index(level) for level in levels]
        description = at_each_level

    if len(set(names)) > MOST_SERIES:
        description += ", in the same order as in the table"
        return _ThinBars(["$d$"] * len(rows), {"$d$": FAINT}, description)
    if max(shapes) >= MOST_SERIES:  # number only the series that this figure has
        shapes = list(pd.factorize(pd.Series(shapes))[0])
    looks = {name: Look.thin(shape) for name, shape in zip(names, shapes, strict=True)}
    return _ThinBars(names, looks, description)


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the `label` under each bar, and with the mark of each result's status.

    A mark follows the laboratory's name if all its results in that comparison have the same status.
    Otherwise it is at the bar of the result. The name is in brackets if all those results are
    superseded.
    """
    by_name = rows.groupby(["comparison", "lab"])
    has_one_status = by_name.status.transform("nunique") == 1
    has_current_result = by_name.current.transform("any")
    status_marks = rows.status.map(lambda status: words.marks([status]))
    names = rows.lab.where(has_current_result, "(" + rows.lab + ")")
    return rows.assign(
        label=names + status_marks.where(has_one_status, ""),
        mark=rows.mark + status_marks.where(~has_one_status, ""),
    )


def _chart(
    evaluation: Evaluation, rows: pd.DataFrame, order: Order, size: canvas.Size
) -> tuple[Chart, str]:
    """The chart of these d, and the caption's sentence about its bars.

    D is added only if the chart shows all the d that it combines.
    """
    bars = _labelled(rows)
    if _has_several_places(rows):
        thin = _thin_bars(evaluation, rows)
        bars = bars.assign(series=thin.series)
        looks = thin.looks
        sentence = rf"The bars show $d \pm U_{{95}}${thin.description}."
        D = combined(evaluation)
        D = D[D.unit == rows.shown_in.iloc[0]]
        if len(rows) == len(evaluation.equivalence) and len(D):
            bars = pd.concat([bars, intervals(D).assign(series="$D$")])
            looks = looks | {"$D$": THICK}
            sentence = (
                rf"Thin bars show $d \pm U_{{95}}${thin.description}. "
                r"Thick bars show $D \pm U_{95}$, which combines a laboratory’s values of $d$."
            )
    else:  # D equals d, so one bar shows both
        bars = bars.assign(series=np.where(rows.current, "current", "superseded"))
        looks = {"current": THICK, "superseded": Look.thin(0)}
        sentence = r"The bars show $d \pm U_{95}$."

    ids = [comparison.id for comparison in evaluation.comparisons]
    bars = bars.sort_values("comparison", key=lambda column: column.map(ids.index), kind="stable")
    bars = bars.assign(slot=bars.lab, group=bars.comparison if len(ids) > 1 else "")
    return Chart(bars, looks, order, canvas.width_of(size)), sentence


def _status_sentences(evaluation: Evaluation, rows: pd.DataFrame) -> list[str]:
    """The caption's sentences about superseded results, and about the marks of the statuses."""
    by_name = rows.groupby(["comparison", "lab"])
    in_brackets = ~by_name.current.transform("any")
    sentences = []
    if in_brackets.any():
        sentences.append(
            "A name in brackets means that these results are superseded by the laboratory’s "
            "results in another comparison."
        )
    partly_superseded = rows[~rows.current & ~in_brackets]
    for comparison, superseded in partly_superseded.groupby("comparison", sort=False):
        sentences.append(
            f"These results in {escape(comparison)} are superseded by results in another "
            f"comparison: {words.labs_and_levels(evaluation, superseded)}."
        )
    sentences.append(words.legend(rows.status))
    if (by_name.status.nunique() > 1).any():
        sentences.append("A mark at the end of a bar applies only to that bar.")
    return sentences


def _add_percent_axis(figure: Figure, rows: pd.DataFrame) -> None:
    """Add a scale in % on the right, for rows that share one reference value."""
    scale = rows.scale.max()
    to_percent = partial(np.multiply, 100 / scale)
    from_percent = partial(np.multiply, scale / 100)
    with house_style():
        for ax in figure.axes:
            right = ax.secondary_yaxis("right", functions=(to_percent, from_percent))
            right.set_ylabel(f"{words.percent_of('d', rows)} / %")


def _figure_in_one_unit(
    evaluation: Evaluation,
    rows: pd.DataFrame,
    name: str,
    label: str,
    order: Order,
    size: canvas.Size,
) -> Figure:
    """The figure of rows from `intervals` that are all shown in the same unit."""
    ranks = [evaluation.measurands.index(words.measurand_of(name)) for name in rows.measurand]
    rows = rows.assign(rank=ranks).sort_values(["rank", "level"])
    chart, about_bars = _chart(evaluation, rows, order, size)
    shows_D = (chart.bars.series == "$D$").any()
    in_percent = (rows.shown_in != rows.unit).any()

    where = "" if shows_D else words.places(evaluation, rows)
    sorted_by = "mean $d$" if _has_several_places(rows) else "$d$"
    sorting = order_words(order, evaluation, "$D$" if shows_D else sorted_by)
    if len(evaluation.comparisons) > 1:
        sorting += " within each comparison"
    caption = [
        f"Degrees of equivalence{where}{_by_method(evaluation)}, {words.how_d(evaluation)}.",
        f"The laboratories are {sorting}.",
        about_bars,
    ]
    if in_percent:
        caption.append("Each $d$ is in % of its reference value.")
    caption += _status_sentences(evaluation, rows)

    symbol = words.percent_of("d", rows) if in_percent else "$d$"
    axis = canvas.axis_label(f"{symbol} or $D$" if shows_D else symbol, rows.shown_in.iloc[0])
    figure = chart.about_zero(name, caption, label, axis, size, evaluation.study)
    has_one_reference = rows.scale.nunique() == 1 and rows.scale.max()
    if evaluation.relative and not in_percent and has_one_reference:
        _add_percent_axis(figure, rows)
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
    """Draw the degrees of equivalence d, and their combination D, as dots with bars.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison or of one family.
    name : str
        The name of the figure's file. Each figure of a report needs a different name.
    order : {"rising", "falling", "alphabetical"} or list of str
        The order of the laboratories. Those that a list omits follow it, by increasing value.
    levels : float or list of float, optional
        The levels to show. The default is all levels.
    measurands : str or list of str, optional
        The measurands to show. The default is all measurands.
    size : (float, float), optional
        The width and the height of a figure in inches, each from 2 to 10.
    label : str, optional
        The label by which the text refers to the figure. The default is "fig-" and the name.

    Returns
    -------
    Figure or Blocks
        The figure, or an empty list if there is no d. Published d in different units cannot be put
        in %, so they give a list with one figure for each unit.
    """
    rows = chosen(evaluation, evaluation.equivalence, levels, measurands)
    if rows.empty:
        return Figures()
    shows_D = _has_several_places(rows) and len(rows) == len(evaluation.equivalence)
    scales_differ = rows.scale.nunique() > 1 or rows.unit.nunique() > 1
    bars = intervals(rows, percent=evaluation.relative and (shows_D or scales_differ))
    label = canvas.label_of(name, label)

    figures = []
    for i, (_, in_one_unit) in enumerate(bars.groupby("shown_in", sort=False)):
        own_name = canvas.numbered(name, i)
        own_label = canvas.numbered(label, i)
        figures.append(
            _figure_in_one_unit(evaluation, in_one_unit, own_name, own_label, order, size)
        )
    return canvas.one_or_all(figures)


def measurand_figures(
    evaluation: Evaluation,
    *,
    order: Order = "rising",
    size: canvas.Size = None,
    label: str = "fig-measurand",
) -> Figures:
    """Draw the degrees of equivalence d of each measurand, in the unit of that measurand.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison or of one family.
    order : {"rising", "falling", "alphabetical"} or list of str
        The order of the laboratories. Those that a list omits follow it, by increasing value.
    size : (float, float), optional
        The width and the height of a figure in inches, each from 2 to 10.
    label : str
        The label of the first figure. The later figures add "-2", "-3" and so on.

    Returns
    -------
    Blocks
        One figure for each measurand. The list is empty unless there are several measurands.
    """
    bars = intervals(evaluation.equivalence)
    figures = Figures()
    if bars.measurand.nunique() < 2:
        return figures
    for (measurand, _), rows in bars.groupby(["measurand", "unit"], sort=False):
        name = f"equivalence-{measurand}"
        own_label = canvas.numbered(label, len(figures))
        figures.append(_figure_in_one_unit(evaluation, rows, name, own_label, order, size))
    return figures


def overall_figure(
    evaluation: Evaluation,
    name: str = "overall",
    *,
    asymmetric: bool = False,
    order: Order = "rising",
    size: canvas.Size = None,
    label: str | None = None,
) -> Figure | Figures:
    """Draw each laboratory's Ð as a thick bar, beside a thin bar for its D in each family.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of a whole study.
    name : str
        The name of the figure's file. Each figure of a report needs a different name.
    asymmetric : bool
        Whether the bars run between the Monte Carlo percentiles 2.5 and 97.5, in place of ±U95.
    order : {"rising", "falling", "alphabetical"} or list of str
        The order of the laboratories. Those that a list omits follow it, by increasing value.
    size : (float, float), optional
        The width and the height of a figure in inches, each from 2 to 10.
    label : str, optional
        The label by which the text refers to the figure. The default is "fig-" and the name.

    Returns
    -------
    Figure or Blocks
        The figure. It is an empty list if there is no Ð, or if `asymmetric` is asked of an
        evaluation without Monte Carlo draws.
    """
    sorting = order_words(order, evaluation, "$Ð$")
    family_word, families_word = evaluation.study.family_word
    if evaluation.overall.empty or (asymmetric and not evaluation.method.draw_count):
        return Figures()
    unit = evaluation.overall.unit.iloc[0]
    by_family = evaluation.by_family
    thin = intervals(by_family[by_family.unit == unit], asymmetric=asymmetric)
    thick = intervals(evaluation.overall, asymmetric=asymmetric)

    families = list(dict.fromkeys(thin.family))
    if len(families) <= MOST_SERIES:
        looks = {canvas.literal(family): Look.thin(i) for i, family in enumerate(families)}
        thin = thin.assign(series=thin.family.map(canvas.literal))
        each_family = f"each {escape(family_word)}"
    else:
        series = f"$D$ for one {canvas.literal(family_word)}"
        looks = {series: FAINT}
        thin = thin.assign(series=series).sort_values("value")
        each_family = f"each {escape(family_word)}, in order of increasing $D$"
    looks["$Ð$"] = THICK

    bars = pd.concat([thin, thick.assign(series="$Ð$")])
    signs = tables.signed(evaluation, bars[["lab", "mark"]]).status_sign
    bars = bars.assign(slot=bars.lab, label=bars.lab + signs)
    chart = Chart(bars, looks, order, canvas.width_of(size))

    extent = r"The bars extend to $\pm U_{95}$."
    if asymmetric:
        extent = "The bars run from the 2.5th to the 97.5th percentile of the draws."
    caption = [
        f"Degrees of equivalence over all {escape(families_word)}{_by_method(evaluation)}, "
        f"{words.how(evaluation)}.",
        f"The laboratories are {sorting}.",
        f"Thin bars show a laboratory’s $D$ for {each_family}. The thick bar shows its $Ð$.",
        extent,
    ]
    left_out = by_family.family[by_family.unit != unit].unique()
    if len(left_out):
        caption.append(
            f"The results for {words.names(left_out)} are not shown, because there is no "
            "reference value with which to express them in %."
        )
    caption.append(words.meanings(signs))
    axis = canvas.axis_label("$D$ or $Ð$", unit)
    label = canvas.label_of(name, label)
    return chart.about_zero(name, caption, label, axis, size, evaluation.study)
