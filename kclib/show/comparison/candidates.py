"""Candidate reference values side by side, Cox's two diagrams, and the advice on choosing one."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from kclib.document.blocks import Blocks, Figures, Table, Text
from kclib.document.rounding import probability
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas, far_results
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Place, rows_of, valued
from kclib.stats.arrays import K95, TAILS
from kclib.stats.diagnostics import REJECTED_BELOW
from kclib.stats.robust import binomial_probabilities

_Draw = Callable[[Axes, Place], pd.DataFrame]  # gives the horizontal bars that it has drawn

_PASSED = {"homogeneity": "Consistent", "symmetry": "Symmetric", "normality": "Gaussian"}


def _notes(evaluation: Evaluation, candidates: pd.DataFrame) -> str:
    """Each estimator's remarks, those that several have in common said once."""
    said: dict[tuple[str, str], list[str]] = {}
    for (name, note), rows in candidates[candidates.note != ""].groupby(
        ["estimator", "note"], sort=False
    ):
        where = words.places(evaluation, rows, among=evaluation.reference)
        said.setdefault((where, note), []).append(escape(words.title_of(name)))
    return " ".join(
        words.opening(
            where,
            f"{'each of the' if len(titles) > 1 else 'the'} {words.shortened(titles, 30)} {escape(note)}.",
        )
        for (where, note), titles in said.items()
    )


def candidates_table(
    evaluation: Evaluation,
    candidates: pd.DataFrame,
    caption: str,
    *,
    ends: bool = False,
    label: str = "",
    always: bool = False,
) -> Table | tables.NoTable:
    """The rows of `kclib.candidates`, with U95 or, with `ends`, the ends of the 95 % interval.

    With `always` it stands even where study.toml omits the alternatives.
    """
    rows = rows_of(candidates, valued(evaluation, "" if always else "alternatives"))
    chosen = evaluation.reference[["measurand", "level", "estimator"]].assign(chosen=True)
    frame = rows.merge(chosen, how="left")
    frame = frame.assign(
        always=frame.chosen.notna().groupby(frame.estimator).transform("all"),
        estimator=frame.estimator.map(words.title_of).map(words.sentence),
    )
    heads = [words.place_name(evaluation.study, row) for row in frame.itertuples()]
    if frame.unit.nunique() > 1:
        heads = [words.over_unit(head, unit) for head, unit in zip(heads, frame.unit, strict=True)]
    numbers = ["value", "low", "high"] if ends else ["value", "U95"]
    notes = ["Bold: the chosen estimator." if frame.chosen.notna().any() else ""]
    if not ends and any(map(words.is_asymmetric, rows.dropna(subset="value").itertuples())):
        notes.append(f"Where an interval is asymmetric, {words.U95} is its larger half.")
    return tables.if_any(
        evaluation.study,
        frame.assign(at=heads),
        caption,
        ["estimator", *numbers],
        across="at",
        bold={"estimator": "always", **dict.fromkeys(numbers, "chosen")},
        note=words.joined([*notes, _notes(evaluation, rows)]),
        label=label,
    )


def advice(evaluation: Evaluation, tests: pd.DataFrame) -> Blocks:
    """The rows of `kclib.advice`, and how far they can be trusted."""
    if not (wanted := valued(evaluation, "alternatives")):
        return Blocks()
    tests = rows_of(tests, wanted)
    if tests.empty:
        return Blocks(
            [Text("The tests need at least three results that count, so they are left out.")]
        )
    said, n = [], int(tests.n.min())
    if len(skewed := tests[tests.estimator.isna()]):
        said.append(
            f"The results{words.places(evaluation, skewed)} look skewed. For that case the tree"
        )
        said.append("suggests a skew-Student model, which was not computed.")
    if n < 20:
        said.append(
            f"With as few as {n} results these tests can tell little. They will miss all but a gross"
        )
        said.append("departure, so a test that passes does not show that its assumption holds.")
    said.append("The $p$-value for symmetry is a large-sample approximation.")
    said.append("The advice has not changed the chosen reference value.")
    rejected = {f"{test}_rejected": tests[test] < limit for test, limit in REJECTED_BELOW.items()}
    suggested = [
        "none: see below" if pd.isna(name) else words.title_of(name) for name in tests.estimator
    ]
    table = tables.table(
        evaluation.study,
        tests.assign(estimator=suggested, **rejected),
        "Three tests of the results, and the estimator that they suggest.",
        ["measurand", "level", *REJECTED_BELOW, "estimator"],
        heads=_PASSED | {"estimator": "Suggestion"},
        groups=dict.fromkeys(REJECTED_BELOW, "$p$-value"),
        formats=dict.fromkeys(REJECTED_BELOW, probability),
        bold=dict(zip(REJECTED_BELOW, rejected, strict=True)),
        note="Bold: the assumption is rejected."
        if any(each.any() for each in rejected.values())
        else "",
    )
    return Blocks([table, Text(" ".join(said))])


def _places(
    evaluation: Evaluation, levels: Levels, measurands: Measurands, least: int = 1
) -> list[Place]:
    """Those that have alternatives to show, and at least so many results that count."""
    table = chosen(evaluation, evaluation.reference, levels, measurands)
    return [
        place
        for part in valued(evaluation, "alternatives")
        for place in part.places(table[table.n >= least])
    ]


def _by_place(
    every: list[Place],
    draw: _Draw,
    name: str,
    caption: str,
    height: float,
    size: canvas.Size,
    label: str,
) -> Figures:
    """A panel for each place, up to three to a figure."""
    figures, count = Figures(), -(-len(every) // 3)
    for i in range(count):
        shown = every[i * len(every) // count : (i + 1) * len(every) // count]
        study = shown[0].evaluation.study
        with canvas.canvas(height, size) as drawing:
            axes = canvas.panels(drawing, len(shown), sharey=True)
            for ax, place in zip(axes, shown, strict=True):
                bars = draw(ax, place)
                far_results.Edges(ax, bars, horizontal=True)
                if limits := far_results.limits(bars):
                    ax.set_xlim(limits)
                ax.set_title(words.place_name(study, place), parse_math=False)
                ax.set_xlabel(canvas.value_label(study, place.reference.unit.iloc[0]))
                ax.xaxis.set_major_locator(
                    MaxNLocator(6 if len(shown) == 1 else 3, steps=[1, 2, 5, 10])
                )
                ax.label_outer()
            drawing.set_layout_engine("constrained", wspace=0.1)
            stem, own = f"{name}-{i + 1}" if count > 1 else name, canvas.numbered(label, i)
            figures.append(canvas.finish(drawing, stem, [caption], own, simulated=study.simulated))
    return figures


def _band(ax: Axes, low: float, value: float, high: float, at: float) -> None:
    """A reference value and its interval. `at` is the height of its arrow, should it be out of view."""
    ax.axvspan(low, high, color=canvas.BAND, linewidth=0, zorder=0)
    ax.axvline(value, color=canvas.COLOURS[0], linewidth=1)
    line = pd.DataFrame(
        [{"value": value, "low": low, "high": high, "name": "$V$ = ", "colour": canvas.COLOURS[0]}]
    )
    far_results.Edges(ax, line.assign(at=at, barred=False), horizontal=True)


def _counted(place: Place) -> pd.DataFrame:
    """The results in the reference value, corrected and in rising order, as bars of ±2u."""
    rows = place.rows(place.evaluation.results).query("counts")
    x = rows.corrected.fillna(rows.x)
    return pd.DataFrame(
        {"value": x, "low": x - K95 * rows.u_x, "high": x + K95 * rows.u_x}
    ).sort_values("value")


def candidates_figures(
    evaluation: Evaluation,
    candidates: pd.DataFrame,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-estimators",
) -> Figures:
    """The rows of `kclib.candidates` with their 95 % intervals, over the chosen reference value."""
    every, usable = _places(evaluation, levels, measurands), candidates.dropna(subset="value")
    if usable.empty:
        return Figures()
    order = list(dict.fromkeys(usable.estimator))

    def draw(ax: Axes, place: Place) -> pd.DataFrame:
        rows, reference = place.rows(usable), place.reference.iloc[0]
        y, own = (
            np.array([order.index(name) for name in rows.estimator]),
            rows.estimator == reference.estimator,
        )
        _band(ax, reference.low, reference.value, reference.high, at=-0.4)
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
        ax.plot(rows.value[own], y[own], "s", color="black", markersize=5)
        ax.set_yticks(
            range(len(order)),
            [evaluation.estimator(name).title for name in order],
            size=8,
            parse_math=False,
        )
        ax.set_ylim(len(order) - 0.4, -0.6)
        ax.grid(axis="y")
        return rows[["value", "low", "high"]].assign(at=y)

    caption = "Candidate reference values, with their 95 % intervals. The chosen one has the line and the band."
    height = max(2.4, 0.7 + 0.14 * len(order))
    return _by_place(every, draw, "estimators", caption, height, size, label)


def consensus_figures(
    evaluation: Evaluation,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-consensus",
) -> Figures:
    """Cox's consensus diagram: how many of the results' intervals hold each possible value."""

    def draw(ax: Axes, place: Place) -> pd.DataFrame:
        bars, reference = _counted(place), place.reference.iloc[0]
        ends = np.concatenate([bars.low, bars.high])
        order = np.argsort(ends, kind="stable")
        _band(ax, reference.low, reference.value, reference.high, at=0.9)
        ax.stairs(
            np.cumsum(np.repeat([1, -1], len(bars))[order])[:-1],
            ends[order],
            color="black",
            linewidth=1,
        )
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.set_ylabel("number of intervals")
        return bars.assign(at=0.5, barred=False)

    caption = (
        r"Consensus diagram: the number of intervals $x_i \pm 2u_i$ that hold each possible value. The cluster is at "
        "the highest step. The line and band are the chosen reference value and its 95 % interval."
    )
    return _by_place(
        _places(evaluation, levels, measurands), draw, "consensus", caption, 2.7, size, label
    )


def binomial_figures(
    evaluation: Evaluation,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-binomial",
) -> Figures:
    """Cox's cumulative binomial plot, wherever there are the six results that it needs."""

    def draw(ax: Axes, place: Place) -> pd.DataFrame:
        x = _counted(place).value.to_numpy()
        p = binomial_probabilities(len(x))
        low, median, high = np.interp([TAILS[0], 0.5, TAILS[1]], p, x)
        _band(ax, low, median, high, at=0.5)
        for tail in TAILS:
            ax.axhline(tail, **canvas.DASHED)
        ax.plot(x, p, "o-", color="black", markersize=3, linewidth=0.8)
        ax.set_ylabel("probability")
        return pd.DataFrame({"at": p, "value": x, "low": x, "high": x})

    caption = (
        "Cumulative binomial probability that the true value lies below each result. The line is the median. Its "
        "95 % interval, the band, ends where the curve crosses the dashed lines at 0.025 and 0.975."
    )
    return _by_place(
        _places(evaluation, levels, measurands, least=6),
        draw,
        "binomial",
        caption,
        2.7,
        size,
        label,
    )
