"""The report of the coverage study: its summary, its figures and tables, and its symbols."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kclib.document import rounding
from kclib.document.blocks import Blocks, Figure, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import symbols, tables, words
from kclib.stats.arrays import K95

SCENARIOS = {
    "none": "no dark uncertainty",
    "dark": "the estimated dark uncertainty",
    "discordant": "one discordant laboratory",
}
_MEASURES = {"bias": "Bias", "spread": "Spread", "covers": "Coverage", "misses": "False alarms"}
_IN_PERCENT = ["covers", "error_covers", "misses", "error_misses"]
_ADEQUATE = 0.93  # the lowest coverage that the summary accepts


def _percent(share: float) -> str:
    return f"{rounding.fixed(100 * share, 0)}{words.NBSP}%"


def _name(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    """The simulated comparison with its measurand and level, such as "CCQM-K19 at 25 °C"."""
    return escape(trials.comparison.iloc[0]) + words.places(evaluation, trials.head(1))


def _about_chosen_estimator(evaluation: Evaluation, trials: pd.DataFrame) -> str:
    """The coverage of the estimator that the comparison uses, if it was simulated."""
    place = trials[["comparison", "measurand", "level"]]
    chosen = evaluation.reference.merge(place).estimator.iloc[0]
    rows = trials[trials.estimator == chosen]
    if rows.empty:
        return ""
    rates = [f"{_percent(row.covers)} with {SCENARIOS[row.scenario]}" for row in rows.itertuples()]
    return (
        f"This comparison uses the {escape(words.title_of(chosen))}. "
        f"Its coverage is {words.shortened(rates)}."
    )


def _about_adequate_estimators(trials: pd.DataFrame) -> str:
    """The estimators whose coverage is adequate in every scenario."""
    lowest = trials.groupby("estimator", sort=False).covers.min()
    titles = [words.title_of(name) for name in lowest.index[lowest >= _ADEQUATE]]
    criterion = f"a coverage of at least {_percent(_ADEQUATE)} in all three scenarios"
    if not titles:
        return f"No estimator has {criterion}."
    if len(titles) == 1:
        return f"Only the {escape(titles[0])} has {criterion}."
    return f"These estimators have {criterion}: {'; '.join(map(escape, titles))}."


def coverage_summary(evaluation: Evaluation, trials: pd.DataFrame) -> Text:
    """Say how well each comparison's estimator covers the true value, and which estimators do.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation that was given to `kclib.coverage`.
    trials : pandas.DataFrame
        The table that `kclib.coverage` returns.

    Returns
    -------
    Text
        One paragraph for each simulated comparison.
    """
    paragraphs = []
    for _, rows in trials.dropna(subset="covers").groupby("comparison", sort=False):
        sentences = [
            f"**{_name(evaluation, rows)}** ({rows.n.iloc[0]} results).",
            _about_chosen_estimator(evaluation, rows),
            _about_adequate_estimators(rows),
        ]
        paragraphs.append(words.joined(sentences))
    if not paragraphs:
        return Text(
            "Nothing was simulated. A simulation needs a root comparison in which at least two "
            "results share one reference value."
        )
    return Text("\n\n".join(paragraphs))


def _table_note(rows: pd.DataFrame) -> str:
    """What the errors are, and why any estimator is missing from the table."""
    sizes = sorted(rows.trials.dropna().unique(), reverse=True)
    trials = " or ".join(f"{size:.0f}" for size in sizes)
    sentences = [f"“Error” is the standard error of the simulation, which had {trials} trials."]
    for row in rows[rows.note != ""].itertuples():
        sentences.append(f"The {escape(words.title_of(row.estimator))} {escape(row.note)}.")
    return " ".join(sentences)


def _table(evaluation: Evaluation, rows: pd.DataFrame) -> Table:
    """The table of one comparison in one scenario."""
    first = rows.iloc[0]
    frame = rows[rows.note == ""].copy()
    frame[_IN_PERCENT] *= 100
    frame["estimator"] = frame.estimator.map(words.title_of).map(words.sentence)

    caption = f"Simulation of {_name(evaluation, rows)} with {SCENARIOS[first.scenario]}"
    if first.scenario == "dark":
        caption += rf", $\tau$ = {words.with_unit(rounding.significant(first.tau), first.unit)}"
    heads: dict[str, str] = {}
    groups: dict[str, str] = {}
    for measure, title in _MEASURES.items():
        group = words.head(title, "%" if measure in _IN_PERCENT else first.unit)
        heads |= {measure: "value", f"error_{measure}": "error"}
        groups |= {measure: group, f"error_{measure}": group}
    return tables.table(
        evaluation.study,
        frame,
        f"{caption}.",
        ["estimator", *heads],
        heads=heads,
        groups=groups,
        pairs={"bias": "error_bias", "spread": "error_spread"},
        digits=1,
        formats=dict.fromkeys(_IN_PERCENT, 1),
        note=_table_note(rows),
    )


def _draw_rates(ax: Axes, trials: pd.DataFrame, measure: str, estimators: list[str]) -> None:
    """Draw one measure in %, with a row for each estimator and a shape for each scenario."""
    for i, (scenario, label) in enumerate(SCENARIOS.items()):
        rows = trials[trials.scenario == scenario]
        x = 100 * rows[measure]
        half_width = 100 * K95 * rows[f"error_{measure}"]
        y = np.array([estimators.index(name) for name in rows.estimator]) + 0.22 * (i - 1)
        colour = canvas.COLOURS[i]
        ax.hlines(y, x - half_width, x + half_width, color=colour, linewidth=0.8)
        ax.plot(x, y, canvas.SHAPES[i], color=colour, mfc="white", mew=0.8, ms=3.5, label=label)


def _figure(evaluation: Evaluation, trials: pd.DataFrame) -> Figure:
    """The coverage and the false alarms of each estimator, for one comparison."""
    first = trials.iloc[0]
    name = first.comparison
    if pd.notna(first.measurand):
        name += f"-{first.measurand}"
    caption = [
        f"Coverage and false alarms in the simulation of {_name(evaluation, trials)}.",
        f"The vertical lines are the intended values, {_percent(0.95)} and {_percent(0.05)}.",
        "The bars show ±2 standard errors of the simulation.",
    ]
    estimators = list(dict.fromkeys(trials.estimator))
    titles = [evaluation.estimator(estimator).title for estimator in estimators]
    with canvas.canvas(max(2.4, 1.1 + 0.2 * len(estimators))) as drawing:
        axes = canvas.panels(drawing, 2, sharey=True)
        for ax, measure, intended in zip(axes, ("covers", "misses"), (95, 5), strict=True):
            ax.axvline(intended, color="black", linewidth=0.8)
            _draw_rates(ax, trials, measure, estimators)
            ax.set_yticks(range(len(estimators)), titles, size=8)
            ax.set_ylim(len(estimators) - 0.4, -0.6)
            ax.set_xlabel(f"{_MEASURES[measure].lower()} / %")
            ax.grid(axis="y")
        return canvas.finish(drawing, name, caption, "", simulated=True, legend=axes[:1])


def coverage_results(evaluation: Evaluation, trials: pd.DataFrame) -> Blocks:
    """Show the performance of every estimator in the coverage study.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation that was given to `kclib.coverage`.
    trials : pandas.DataFrame
        The table that `kclib.coverage` returns.

    Returns
    -------
    Blocks
        For each simulated comparison, one figure and then a table for each scenario.
    """
    blocks = Blocks()
    for _, rows in trials.groupby("comparison", sort=False):
        simulated = rows.dropna(subset="covers")
        if len(simulated):
            blocks.append(_figure(evaluation, simulated))
        for _, in_scenario in rows.groupby("scenario", sort=False):
            blocks.append(_table(evaluation, in_scenario))
    return blocks


def coverage_symbols(evaluation: Evaluation, trials: pd.DataFrame) -> Table | tables.NoTable:
    """List the symbols of the coverage study.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation that was given to `kclib.coverage`.
    trials : pandas.DataFrame
        The table that `kclib.coverage` returns.

    Returns
    -------
    Table
        Each symbol with its meaning, or an empty list if nothing was simulated.
    """
    if trials.empty:
        return tables.NoTable()
    meanings = {
        "$x_i$": "the simulated result of laboratory $i$",
        "$u_i$": "the standard uncertainty that laboratory $i$ reported in the real comparison",
        "$z_i$, $z'_i$": "random numbers from the standard Gaussian distribution",
        "$b_i$": "the offset of laboratory $i$",
    }
    return symbols.symbols_table(meanings | symbols.usual(evaluation.study, "tau", "d", "k"))
