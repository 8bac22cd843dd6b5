"""The figures of a comparison's results with their reference value, also after enlargement."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas, far_results
from kclib.show.figures.dot_and_bar import Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, Order, chosen, order_words
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Place, places
from kclib.stats.arrays import K95

_BLUE = canvas.COLOURS[0]
_RED = canvas.COLOURS[2]
_INFORMATION = Look("s", "#666666", size=4)
_NOT_DRAWN = {"withdrawn": "withdrawn", "supplementary": "informal"}


def _is_drawn(rows: pd.DataFrame) -> pd.Series:
    """Which results are drawn: not withdrawn results, nor informal results that were not used."""
    return rows.x.notna() | rows.status.isin(["included", "excluded", "expired", "information"])


def _label(row: pd.Series, repeated: bool) -> str:
    """The name under a result. Several results of one laboratory show their method and year."""
    details = []
    if repeated and isinstance(row.method, str) and row.method:
        details.append(row.method)
    if repeated and pd.notna(row.year):
        details.append(f"{row.year:.0f}")
    name = f"{row.lab} ({', '.join(details)})" if details else row.lab
    return name + words.marks([row.status])


def _own_references(place: Place, evaluation: Evaluation) -> pd.DataFrame:
    """The `V` and `u_V` of each result with a d, if each result has its own reference value."""
    rows = place.rows(evaluation.equivalence)
    return rows.loc[rows.rule == "own-reference", ["lab", "status", "V", "u_V"]]


class _Panel:
    """The results at one measurand and level, with bars of ±2u.

    `enlargement` is added to each u in quadrature.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        place: Place,
        order: Order,
        width: float,
        enlargement: float = 0,
    ) -> None:
        rows = place.rows(evaluation.results)
        self.unit = rows.unit.iloc[0]
        self.rows = rows[_is_drawn(rows)]
        self.reference = place.rows(evaluation.reference).dropna(subset="value")
        self.own_references = _own_references(place, evaluation)
        if len(self.own_references):
            self.symbol = "$V$"
        else:
            self.symbol = "KCRV" if place.settings.is_root else r"$V_\mathrm{S}$"

        included, others = self._series_names(place)
        looks = {
            included: Look(filled=True),
            others: Look(filled=others == included),
            "for information": _INFORMATION,
        }
        bars = self._bars(enlargement)
        bars["series"] = np.select(
            [bars.status == "information", bars.counts], ["for information", included], others
        )
        self.chart = Chart(bars, looks, order, width, most_rows=1)

    def _series_names(self, place: Place) -> tuple[str, str]:
        """The legend's words for the results that are in the reference value, and for the rest."""
        if self.reference.empty or place.settings.estimator == "assigned":
            return "result", "result"
        if place.settings.is_root:
            return "included in the KCRV", "not included in the KCRV"
        return "anchor", "linked result"

    def _bars(self, enlargement: float) -> pd.DataFrame:
        """One bar for each result. A result that the evaluation did not use is as reported."""
        rows = self.rows
        x = rows.x.fillna(rows.value)
        half_width = K95 * np.hypot(rows.u_x, enlargement).fillna(rows.u)
        repeated = rows.lab.duplicated(keep=False)
        return rows.assign(
            value=x,
            low=x - half_width,
            high=x + half_width,
            slot=range(len(rows)),
            label=[_label(row, repeated[i]) for i, row in rows.iterrows()],
        )

    def draw(self, ax: Axes, label: str) -> None:
        """Draw the reference value and then the results. `label` is that of the y axis."""
        if len(self.own_references):
            bands = self._draw_own_references(ax)
        else:
            bands = self._draw_common_reference(ax)
        far_results.Edges(ax, bands.assign(name=f"{self.symbol} = ", colour=_BLUE, barred=False))
        self.chart.draw([ax], label)
        self._draw_corrected_values(ax)
        limits = far_results.limits(self.chart.bars, band=bands)
        if limits:
            ax.set_ylim(limits)

    def _draw_common_reference(self, ax: Axes) -> pd.DataFrame:
        """Draw the reference value, if there is one, across the panel. Return its interval."""
        for row in self.reference.itertuples():
            ax.axhline(row.value, color=_BLUE, linewidth=1.2, zorder=1.8, label=self.symbol)
            label = f"{self.symbol}, 95 % interval"
            ax.axhspan(row.low, row.high, color=canvas.BAND, linewidth=0, zorder=0, label=label)
        return self.reference[["value", "low", "high"]].assign(at=-0.45)

    def _draw_own_references(self, ax: Axes) -> pd.DataFrame:
        """Draw each result's own reference value behind that result. Return their intervals."""
        bars = self.chart.bars.merge(self.own_references, how="left", on=["lab", "status"])
        # A result without a d has a reference value only if the table of results gives one.
        bars = bars.fillna({"V": bars.reference, "u_V": bars.u_reference}).dropna(subset="V")
        at = bars["at"]
        value = bars.V
        low = value - K95 * bars.u_V
        high = value + K95 * bars.u_V
        label = "reference value of this result"
        ax.hlines(value, at - 0.3, at + 0.3, color=_BLUE, linewidth=1.2, label=label)
        ax.vlines(at, low, high, canvas.BAND, linewidth=9, zorder=0)
        return pd.DataFrame({"at": at + 0.25, "value": value, "low": low, "high": high})

    def _draw_corrected_values(self, ax: Axes) -> None:
        """Draw a cross at each corrected value that is in the reference value."""
        bars = self.chart.bars
        bars = bars[bars.counts & bars.corrected.notna()]
        if bars.empty:
            return
        at = bars["at"]
        value = bars.corrected
        ax.plot(at, value, "x", color=_RED, markersize=5, label="corrected value")
        points = pd.DataFrame({"at": at, "value": value, "low": value, "high": value})
        far_results.Edges(ax, points.assign(name="corrected: ", colour=_RED))


def _results_caption(panel: _Panel, place: Place, sorting: str, absent: pd.DataFrame) -> list[str]:
    """The sentences under a figure of results. `absent` are the results that it does not show."""
    where = words.for_place(place.evaluation.study, place)
    caption = [rf"Results{where}, {sorting}. The bars show $x \pm 2u$."]
    if len(panel.own_references):
        caption.append(
            r"The short line at each result is its reference value $V$, and the band shows "
            r"$V \pm 2u(V)$."
        )
    elif len(panel.reference):
        line = "the KCRV" if place.settings.is_root else f"the anchors’ value {panel.symbol}"
        caption.append(f"The line is {line}, and the band is its 95{words.NBSP}% interval.")
    caption.append(words.legend(panel.rows.status))
    if panel.chart.bars.low.isna().any():
        caption.append("A result without a bar has no stated uncertainty.")
    if len(absent):
        names = [f"{escape(row.lab)} ({_NOT_DRAWN[row.status]})" for row in absent.itertuples()]
        subject = "One result is" if len(names) == 1 else "These results are"
        caption.append(f"{subject} not shown: {words.shortened(names)}.")
    return caption


def results_figures(
    evaluation: Evaluation,
    *,
    order: Order = "rising",
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-results",
) -> Figures:
    """Draw the results of a comparison with the reference value and its 95 % interval.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    order : {"rising", "falling", "alphabetical"} or list of str
        The order of the laboratories. Those that a list omits follow it, by increasing value.
    levels : float or list of float, optional
        The levels to show. The default is all levels.
    measurands : str or list of str, optional
        The measurands to show. The default is all measurands.
    size : (float, float), optional
        The width and the height of a figure in inches, each from 2 to 10.
    label : str
        The label of the first figure. The later figures add "-2", "-3" and so on.

    Returns
    -------
    Blocks
        One figure for each measurand and level.
    """
    study = evaluation.study
    sorting = order_words(order, evaluation)
    table = chosen(evaluation, evaluation.results, levels, measurands)
    is_drawn = _is_drawn(table)
    figures = Figures()
    for place in places(evaluation, table[is_drawn]):
        if place.is_published:
            continue  # its results are degrees of equivalence, which have their own figure
        panel = _Panel(evaluation, place, order, canvas.width_of(size))
        caption = _results_caption(panel, place, sorting, absent=place.rows(table[~is_drawn]))
        name = place.file_stem("results")
        own_label = canvas.numbered(label, len(figures))
        with canvas.canvas(panel.chart.height - 0.3, size) as drawing:
            ax = drawing.subplots()
            panel.draw(ax, canvas.value_label(study, panel.unit))
            figure = canvas.finish(
                drawing, name, caption, own_label, simulated=study.simulated, legend=[ax]
            )
        figures.append(figure)
    return figures


def enlargement_figure(before: Evaluation, place: Place, index: int) -> Figure:
    """The results at one place, as reported and as enlarged (Kessel et al. 2011, section 5).

    `before` is the evaluation without enlargement, and `index` numbers the figure in its series.
    """
    after = place.evaluation
    study = after.study
    across = 2 if len(place.rows(after.results)) <= 20 else 1  # panels side by side
    width = canvas.WIDTH / across + 0.3 * (across - 1)
    reported = _Panel(before, place, "rising", width)
    enlarged = _Panel(after, place, "rising", width, enlargement=place.reference.tau.iloc[0])

    name = place.file_stem("enlargement")
    label = canvas.numbered("fig-enlargement", index)
    if place.measurand:
        label = canvas.label_of(name, None)
    where = words.for_place(study, place)
    caption = [
        f"Results{where}, before and after their uncertainties are enlarged.",
        rf"The bars show $x \pm 2u$, and the band is the 95{words.NBSP}% interval of the KCRV.",
        "A result can be incompatible with the KCRV even if its bar overlaps the band.",
        words.legend(reported.rows.status),
    ]
    with canvas.canvas((reported.chart.height - 0.3) * 2 / across) as drawing:
        first, second = canvas.panels(drawing, 2, across, sharey=True)
        axis = canvas.value_label(study, reported.unit)
        reported.draw(first, axis)
        first.set_ylim(auto=True)  # the enlarged bars decide the limits of both panels
        enlarged.draw(second, axis if across == 1 else "")
        first.set_title("as reported")
        second.set_title("enlarged")
        return canvas.finish(
            drawing, name, caption, label, simulated=study.simulated, legend=[first]
        )
