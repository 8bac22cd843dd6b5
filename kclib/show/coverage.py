"""The results of the coverage study."""

from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures.coverage import SCENARIOS, coverage_figure
from kclib.show.shared import tables, words


def _name(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    return escape(trials.comparison.iloc[0]) + words.places(evaluation, trials.head(1))


def coverage_summary(evaluation: Evaluation, trials: pd.DataFrame) -> Text:
    """For each comparison, how its own estimator fares, and which ones hold their coverage throughout."""
    paragraphs = []
    for _, own in trials.dropna(subset="covers").groupby("comparison", sort=False):
        chosen = evaluation.reference.merge(own[["comparison", "measurand", "level"]]).estimator.iloc[0]
        said = [f"**{_name(evaluation, own)}** ({own.n.iloc[0]} results)."]
        if len(rows := own[own.estimator == chosen]):
            rates = (
                f"{rounding.fixed(100 * r.covers, 0)}{words.NBSP}% with {SCENARIOS[r.scenario]}"
                for r in rows.itertuples()
            )
            said.append(f"The interval of the chosen estimator, the {words.title_of(chosen)}, covers the true value")
            said.append(f"in a share of trials that is {words.shortened(rates)}.")
        worst = own.groupby("estimator", sort=False).covers.min()
        holding = words.shortened(map(words.title_of, worst.index[worst >= 0.93]), 30)
        said.append(f"At least 93{words.NBSP}% in all three scenarios is reached by: {holding or 'none'}.")
        paragraphs.append(" ".join(said))
    return Text("\n\n".join(paragraphs) or "No comparison has the two results that a simulation needs.")


_GROUPS = {"bias": "Bias", "spread": "Spread", "covers": "Covers", "misses": "Misses zero"}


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
    notes += [f"The {words.title_of(row.estimator)} {escape(row.note)}." for row in rows.itertuples() if row.note]
    heads: dict[str, str] = {}
    groups: dict[str, str] = {}
    for name, title in _GROUPS.items():
        heads |= {name: "value", f"error_{name}": "error"}
        groups |= dict.fromkeys([name, f"error_{name}"], words.head(title, "%" if name in shares else unit))
    return tables.table(
        evaluation.study,
        frame,
        f"{caption}.",
        ["estimator", *heads],
        heads=heads,
        groups=groups,
        pairs={"bias": "error_bias", "spread": "error_spread"},
        digits=1,
        formats=dict.fromkeys(shares, 1),
        note=" ".join(notes),
    )


def coverage_results(evaluation: Evaluation, trials: pd.DataFrame) -> Blocks:
    """For each comparison in `kclib.coverage`, a figure, and a table for each scenario."""
    blocks: list[Any] = []
    for _, own in trials.groupby("comparison", sort=False):
        blocks.append(coverage_figure(evaluation, own.dropna(subset="covers")))
        blocks += [_table(evaluation, rows) for _, rows in own.groupby("scenario", sort=False)]
    return Blocks(blocks)
