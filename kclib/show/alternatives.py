"""Candidate reference values side by side, and the advice on choosing one."""

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.reference import interval_cells
from kclib.stats.diagnostics import REJECTED_BELOW


def _notes(evaluation: Evaluation, candidates: pd.DataFrame) -> str:
    """Each estimator's remarks, those that several have in common said once."""
    said: dict[tuple[str, str], list[str]] = {}
    for (name, note), rows in candidates[candidates.note != ""].groupby(["estimator", "note"], sort=False):
        where = words.at(evaluation.study, rows.level) if len(rows) < len(evaluation.levels) else ""
        said.setdefault((where, note), []).append(words.title_of(name))
    return " ".join(
        words.opening(where, f"{'each of ' * (len(titles) > 1)}the {words.shortened(titles, 30)} {escape(note)}.")
        for (where, note), titles in said.items()
    )


def candidates_table(evaluation: Evaluation, candidates: pd.DataFrame, caption: str, *, ends: bool = False) -> Table:
    """The rows of `kclib.candidates`, with U95 or, with `ends`, the ends of the 95 % interval."""
    study, chosen = evaluation.study, words.only(evaluation).estimator
    heads = [words.head(symbol, study.unit) for symbol in (("$V$", "from", "to") if ends else ("$V$", words.U95))]
    rows, bold = [], []
    for i, (name, own) in enumerate(candidates.groupby("estimator", sort=False)):
        rows.append([words.sentence(words.title_of(name))])
        for row in own.itertuples():
            value, U95 = rounding.pair(row.value, row.U95)
            rows[i] += [value, *(interval_cells(row) if ends else [U95])]
        bold += [(i, j) for j in range(len(rows[i])) if name == chosen]
    columns = [Column(head, group=words.level_name(study, level)) for level in evaluation.levels for head in heads]
    note = "Bold: the chosen estimator. " * bool(bold)
    if not ends and any(map(words.is_asymmetric, candidates.dropna(subset="value").itertuples())):
        note += f"Where an interval is asymmetric, {words.U95} is its larger half. "
    note += _notes(evaluation, candidates)
    return Table(caption, [Column("Estimator", "left"), *columns], rows, note.strip(), bold)


def advice(evaluation: Evaluation, tests: pd.DataFrame) -> list[Table | Text]:
    """The rows of `kclib.advice`, and how far they can be trusted."""
    if tests.empty:
        return [Text("The tests need at least three results that count, so they are left out.")]
    rows = [
        [
            *words.level_cells(row.level),
            *map(rounding.probability, (row.homogeneity, row.symmetry, row.normality)),
            "none: see below" if pd.isna(row.estimator) else words.title_of(row.estimator),
        ]
        for row in tests.itertuples()
    ]
    limits = enumerate(REJECTED_BELOW.items(), len(words.level_cells(tests.level.iloc[0])))
    bold = [(i, j) for j, (test, limit) in limits for i in np.flatnonzero(tests[test] < limit).tolist()]
    columns = [Column(head, group="$p$-value") for head in ("Consistent", "Symmetric", "Gaussian")]
    columns = [*words.level_columns(evaluation.study, evaluation.levels), *columns, Column("Suggestion", "left")]
    said, n = [], int(tests.n.min())
    if len(skewed := tests[tests.estimator.isna()]):
        said.append(f"The results{words.at(evaluation.study, skewed.level)} look skewed. For that case the tree")
        said.append("suggests a skew-Student model, which was not computed.")
    if n < 20:
        said.append(
            f"With as few as {n} results these tests can tell little. They will miss all but a gross departure,"
        )
        said.append("so a test that passes does not show that its assumption holds.")
    said.append("The $p$-value for symmetry is a large-sample approximation.")
    said.append("The advice has not changed the chosen reference value.")
    note = "Bold: the assumption is rejected." * bool(bold)
    return [
        Table("Three tests of the results, and the estimator that they suggest.", columns, rows, note, bold),
        Text(" ".join(said)),
    ]
