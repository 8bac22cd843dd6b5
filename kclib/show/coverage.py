"""The results of the coverage study."""

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Figure, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import tables, words
from kclib.stats.arrays import K95

SCENARIOS = {
    "none": "no dark uncertainty",
    "dark": "the estimated dark uncertainty",
    "discordant": "one discordant laboratory",
}
_GROUPS = {"bias": "Bias", "spread": "Spread", "covers": "Covers", "misses": "Misses zero"}


def _name(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    return escape(trials.comparison.iloc[0]) + words.places(evaluation, trials.head(1))


def coverage_summary(evaluation: Evaluation, trials: pd.DataFrame) -> Text:
    """For each comparison, how its own estimator fares, and which ones hold their coverage throughout."""
    paragraphs = []
    for _, own in trials.dropna(subset="covers").groupby("comparison", sort=False):
        chosen = evaluation.reference.merge(
            own[["comparison", "measurand", "level"]]
        ).estimator.iloc[0]
        said = [f"**{_name(evaluation, own)}** ({own.n.iloc[0]} results)."]
        if len(rows := own[own.estimator == chosen]):
            rates = (
                f"{rounding.fixed(100 * r.covers, 0)}{words.NBSP}% with {SCENARIOS[r.scenario]}"
                for r in rows.itertuples()
            )
            said.append(
                f"The interval of the chosen estimator, the {words.title_of(chosen)}, covers the true value"
            )
            said.append(f"in a share of trials that is {words.shortened(rates)}.")
        worst = own.groupby("estimator", sort=False).covers.min()
        holding = words.shortened(map(words.title_of, worst.index[worst >= 0.93]), 30)
        said.append(
            f"At least 93{words.NBSP}% in all three scenarios is reached by: {holding or 'none'}."
        )
        paragraphs.append(" ".join(said))
    return Text(
        "\n\n".join(paragraphs) or "No comparison has the two results that a simulation needs."
    )


def _table(evaluation: Evaluation, rows: pd.DataFrame) -> Table:
    unit, scenario, frame = rows.unit.iloc[0], rows.scenario.iloc[0], rows[rows.note == ""].copy()
    shares = ["covers", "error_covers", "misses", "error_misses"]
    frame[shares] *= 100
    frame["estimator"] = frame.estimator.map(words.title_of).map(words.sentence)
    caption = f"Simulation of {_name(evaluation, rows)} with {SCENARIOS[scenario]}"
    if scenario == "dark":
        caption += rf", $\tau$ = {words.with_unit(rounding.significant(rows.tau.iloc[0]), unit)}"
    sizes = " or ".join(f"{n:.0f}" for n in sorted(rows.trials.dropna().unique(), reverse=True))
    notes = [f"“Error” is the standard error of the simulation, from {sizes} trials."]
    notes += [
        f"The {words.title_of(row.estimator)} {escape(row.note)}."
        for row in rows.itertuples()
        if row.note
    ]
    columns = [(kind, name) for kind in _GROUPS for name in (kind, f"error_{kind}")]
    heads = {name: "value" if name == kind else "error" for kind, name in columns}
    return tables.table(
        evaluation.study,
        frame,
        f"{caption}.",
        ["estimator", *heads],
        heads=heads,
        groups={
            name: words.head(_GROUPS[kind], "%" if name in shares else unit)
            for kind, name in columns
        },
        pairs={"bias": "error_bias", "spread": "error_spread"},
        digits=1,
        formats=dict.fromkeys(shares, 1),
        note=" ".join(notes),
    )


def _figure(evaluation: Evaluation, trials: pd.DataFrame) -> Figure:
    """The rows of `kclib.coverage` for one comparison, measurand and level."""
    first, order = trials.iloc[0], list(dict.fromkeys(trials.estimator))
    with canvas.canvas(max(2.4, 1.1 + 0.2 * len(order))) as drawing:
        axes = canvas.panels(drawing, 2, sharey=True)
        panels = (
            ("covers", 95, "covers the true value / %"),
            ("misses", 5, "sound $d$ misses zero / %"),
        )
        for ax, (name, nominal, label) in zip(axes, panels, strict=True):
            ax.axvline(nominal, color="black", linewidth=0.8)
            for i, (scenario, text) in enumerate(SCENARIOS.items()):
                rows = trials[trials.scenario == scenario]
                x, half = 100 * rows[name], 100 * K95 * rows[f"error_{name}"]
                y = np.array([order.index(estimator) for estimator in rows.estimator]) + 0.22 * (
                    i - 1
                )
                ax.hlines(y, x - half, x + half, color=canvas.COLOURS[i], linewidth=0.8)
                ax.plot(
                    x,
                    y,
                    canvas.SHAPES[i],
                    color=canvas.COLOURS[i],
                    mfc="white",
                    mew=0.8,
                    ms=3.5,
                    label=text,
                )
            ax.set_yticks(
                range(len(order)), [evaluation.estimator(each).title for each in order], size=8
            )
            ax.set(ylim=(len(order) - 0.4, -0.6), xlabel=label)
            ax.grid(axis="y")
        caption = (
            f"Simulation of {_name(evaluation, trials)}. The vertical lines are the nominal 95 % and 5 %, and the bars "
            "twice the standard error of the simulation."
        )
        stem = (
            f"{first.comparison}-{first.measurand}"
            if pd.notna(first.measurand)
            else first.comparison
        )
        return canvas.finish(drawing, stem, [caption], "", simulated=True, legend=axes[:1])


def coverage_results(evaluation: Evaluation, trials: pd.DataFrame) -> Blocks:
    """For each comparison in `kclib.coverage`, a figure, and a table for each scenario."""
    blocks = Blocks()
    for _, own in trials.groupby("comparison", sort=False):
        if own.covers.notna().any():
            blocks.append(_figure(evaluation, own.dropna(subset="covers")))
        blocks += [_table(evaluation, rows) for _, rows in own.groupby("scenario", sort=False)]
    return blocks
