"""The results of the coverage study."""

from collections.abc import Iterator

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Block, Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures.coverage import coverage_figure

_SCENARIOS = {
    "none": "no dark uncertainty",
    "dark": "the estimated dark uncertainty",
    "discordant": "one discordant laboratory",
}


def _name(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    return escape(trials.comparison.iloc[0]) + words.at(evaluation.study, trials.level)


def coverage_summary(evaluation: Evaluation, trials: pd.DataFrame) -> Text:
    """For each comparison, how its own estimator fares, and which ones hold their coverage throughout."""
    paragraphs = []
    for id, own in trials.dropna(subset="covers").groupby("comparison", sort=False):
        chosen = next(comparison.estimator for comparison in evaluation.comparisons if comparison.id == id)
        said = [f"**{_name(evaluation, own)}** ({own.n.iloc[0]} results)."]
        if len(rows := own[own.estimator == chosen]):
            rates = (
                f"{rounding.fixed(100 * r.covers, 0)}{words.NBSP}% with {_SCENARIOS[r.scenario]}"
                for r in rows.itertuples()
            )
            said.append(
                f"The interval of the chosen estimator, the {words.title_of(chosen or '')}, covers the true value"
            )
            said.append(f"in a share of trials that is {words.shortened(rates)}.")
        worst = own.groupby("estimator", sort=False).covers.min()
        holding = words.shortened(map(words.title_of, worst.index[worst >= 0.93]), 30)
        said.append(f"At least 93{words.NBSP}% in all three scenarios is reached by: {holding or 'none'}.")
        paragraphs.append(" ".join(said))
    return Text("\n\n".join(paragraphs) or "No comparison has the two results that a simulation needs.")


def _table(evaluation: Evaluation, rows: pd.DataFrame) -> Table:
    unit, scenario, cells, notes = evaluation.study.unit, rows.scenario.iloc[0], [], []
    for row in rows.itertuples():
        if row.note:
            notes.append(f"The {words.title_of(row.estimator)} {escape(row.note)}.")
            continue
        cells.append([words.sentence(words.title_of(row.estimator))])
        for name in ("bias", "spread"):
            error = getattr(row, f"error_{name}")
            cells[-1] += [
                rounding.fixed(getattr(row, name), rounding.last_place(error, 1)),
                rounding.significant(error, 1),
            ]
        for name in ("covers", "misses"):
            cells[-1] += [rounding.fixed(100 * getattr(row, column), -1) for column in (name, f"error_{name}")]
    groups = (words.head("Bias", unit), words.head("Spread", unit), "Covers / %", "Misses zero / %")
    columns = [Column("Estimator", "left"), *(Column(head, group=g) for g in groups for head in ("value", "error"))]
    caption = f"Simulation of {_name(evaluation, rows)} with {_SCENARIOS[scenario]}"
    if scenario == "dark":
        caption += rf", $\tau$ = {words.with_unit(rounding.significant(rows.tau.iloc[0]), unit)}"
    sizes = " or ".join(f"{n:.0f}" for n in sorted(rows.trials.dropna().unique(), reverse=True))
    note = f"“Error” is the standard error of the simulation, from {sizes} trials."
    return Table(f"{caption}.", columns, cells, " ".join([note, *notes]))


def coverage_results(evaluation: Evaluation, trials: pd.DataFrame) -> Iterator[Block]:
    """For each comparison in `kclib.coverage`, a figure, and a table for each scenario."""
    for _, own in trials.groupby("comparison", sort=False):
        yield coverage_figure(evaluation, own.dropna(subset="covers"))
        for _, rows in own.groupby("scenario", sort=False):
            yield _table(evaluation, rows)
