"""The results of one comparison over its reference value, and the same before and after enlargement."""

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

_BLUE, _RED = canvas.COLOURS[0], canvas.COLOURS[2]
_INFORMATION = Look("s", "#666666", size=4)


def _is_drawn(rows: pd.DataFrame) -> pd.Series:
    return rows.x.notna() | rows.status.isin(["included", "excluded", "expired", "information"])


def _label(row: pd.Series, repeated: bool) -> str:
    """A laboratory's further results are told apart by their methods or years."""
    details = [row.method, "" if pd.isna(row.year) else f"{row.year:.0f}"]
    detail = (
        ", ".join(each for each in details if isinstance(each, str) and each) if repeated else ""
    )
    return row.lab + (f" ({detail})" if detail else "") + words.marks([row.status])


class _Panel:
    """The results at one place, with bars of ±2u. `added` enlarges each u."""

    def __init__(
        self, evaluation: Evaluation, place: Place, order: Order, width: float, added: float = 0
    ) -> None:
        rows = place.rows(evaluation.results)
        self.rows, self.reference = (
            rows[_is_drawn(rows)],
            place.rows(evaluation.reference).dropna(subset="value"),
        )
        self.unit, root = rows.unit.iloc[0], place.settings.is_root
        self.own = self.reference.empty and self.rows.reference.notna().any()
        self.symbol = "$V$" if root else r"$V_\mathrm{S}$"
        counts, rest = (
            (f"counts in {self.symbol}", "does not count") if root else ("anchor", "linked result")
        )
        if self.reference.empty or place.settings.estimator == "assigned":
            counts = rest = "result"
        rows, x = self.rows, self.rows.x.fillna(self.rows.value)
        half = K95 * np.hypot(rows.u_x, added).fillna(rows.u)
        repeated = rows.lab.duplicated(keep=False)
        bars = rows.assign(
            value=x,
            low=x - half,
            high=x + half,
            slot=range(len(rows)),
            label=[_label(row, repeated[i]) for i, row in rows.iterrows()],
            series=np.select(
                [rows.status == "information", rows.counts], ["for information", counts], rest
            ),
        )
        looks = {
            counts: Look(filled=True),
            rest: Look(filled=rest == counts),
            "for information": _INFORMATION,
        }
        self.chart = Chart(bars, looks, order, width, most_rows=1)

    def draw(self, ax: Axes, label: str) -> None:
        bars, lines = self.chart.bars, self.reference[["value", "low", "high"]].assign(at=-0.45)
        for row in self.reference.itertuples():
            ax.axhline(row.value, color=_BLUE, linewidth=1.2, zorder=1.8, label=self.symbol)
            ax.axhspan(
                row.low,
                row.high,
                color=canvas.BAND,
                linewidth=0,
                zorder=0,
                label="its 95 % interval",
            )
        if self.own:
            own = bars.dropna(subset="reference")
            at, value, half = own["at"], own.reference, K95 * own.u_reference
            lines = pd.DataFrame(
                {"at": at + 0.25, "value": value, "low": value - half, "high": value + half}
            )
            ax.hlines(
                value,
                at - 0.3,
                at + 0.3,
                color=_BLUE,
                linewidth=1.2,
                label="its own reference value",
            )
            ax.vlines(at, lines.low, lines.high, canvas.BAND, linewidth=9, zorder=0)
        far_results.Edges(ax, lines.assign(name=f"{self.symbol} = ", colour=_BLUE, barred=False))
        self.chart.draw([ax], label)
        if len(moved := bars[bars.counts & bars.corrected.notna()]):
            ax.plot(
                moved["at"], moved.corrected, "x", color=_RED, markersize=5, label="corrected value"
            )
            points = pd.DataFrame(
                {"at": moved["at"], **dict.fromkeys(("value", "low", "high"), moved.corrected)}
            )
            far_results.Edges(ax, points.assign(name="corrected: ", colour=_RED))
        if limits := far_results.limits(bars, band=lines):
            ax.set_ylim(limits)


def results_figures(
    evaluation: Evaluation,
    *,
    order: Order = "rising",
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-results",
) -> Figures:
    """For each measurand and level, the results with the reference value and its band."""
    study, figures, sorting = evaluation.study, Figures(), order_words(order, evaluation)
    table = chosen(evaluation, evaluation.results, levels, measurands)
    for place in places(evaluation, table[_is_drawn(table)]):
        if place.is_published:
            continue  # its results are degrees of equivalence, which have their own figure
        panel = _Panel(evaluation, place, order, canvas.width_of(size))
        caption = rf"Results{words.for_place(study, place)} {sorting}, with bars of $\pm 2u$"
        if panel.own:
            caption += r", each over the reference value of its own sample and its band of $\pm 2u$"
        elif len(panel.reference):
            caption += f", and the {'reference' if place.settings.is_root else 'anchors’'} value {panel.symbol}"
        said = [f"{caption}.", words.legend(panel.rows.status)]
        if panel.chart.bars.low.isna().any():
            said.append("A result without a bar has no stated uncertainty.")
        if len(absent := place.rows(table[~_is_drawn(table)])):
            said.append(
                f"Not shown: {words.shortened(f'{escape(r.lab)} ({r.status})' for r in absent.itertuples())}."
            )
        with canvas.canvas(panel.chart.height - 0.3, size) as drawing:
            ax = drawing.subplots()
            panel.draw(ax, canvas.value_label(study, panel.unit))
            name, own = place.file_stem("results"), canvas.numbered(label, len(figures))
            figures.append(
                canvas.finish(drawing, name, said, own, simulated=study.simulated, legend=[ax])
            )
    return figures


def enlargement_figure(before: Evaluation, place: Place, index: int) -> Figure:
    """The results at one place as reported and as enlarged (Kessel et al. 2011, section 5)."""
    after, study = place.evaluation, place.evaluation.study
    across = 2 if len(place.rows(after.results)) <= 20 else 1
    added, width = place.reference.tau.iloc[0], canvas.WIDTH / across + 0.3 * (across - 1)
    plain, enlarged = (
        _Panel(before, place, "rising", width),
        _Panel(after, place, "rising", width, added),
    )
    said = [
        rf"Results{words.for_place(study, place)} with bars of $\pm 2u$, before and after enlargement.",
        r"A bar can overlap the band and still have $\zeta > \kappa$: overlap is not the test.",
        words.legend(plain.rows.status),
    ]
    with canvas.canvas((plain.chart.height - 0.3) * 2 / across, None) as drawing:
        first, second = canvas.panels(drawing, 2, across, sharey=True)
        label = canvas.value_label(study, plain.unit)
        plain.draw(first, label)
        first.set_ylim(auto=True)  # the enlarged bars decide the limits of both panels
        enlarged.draw(second, label if across == 1 else "")
        first.set_title("as reported")
        second.set_title("enlarged")
        name = place.file_stem("enlargement")
        label = (
            canvas.label_of(name, None)
            if place.measurand
            else canvas.numbered("fig-enlargement", index)
        )
        return canvas.finish(drawing, name, said, label, simulated=study.simulated, legend=[first])
