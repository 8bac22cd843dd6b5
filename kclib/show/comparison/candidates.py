"""Candidate reference values side by side, and the advice on choosing one."""

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.document.rounding import probability
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import rows_of, valued
from kclib.show.shared.tables import NoTable
from kclib.stats.diagnostics import REJECTED_BELOW

_PASSED = {"homogeneity": "Consistent", "symmetry": "Symmetric", "normality": "Gaussian"}


def _notes(evaluation: Evaluation, candidates: pd.DataFrame) -> str:
    """Each estimator's remarks, those that several have in common said once."""
    said: dict[tuple[str, str], list[str]] = {}
    for (name, note), rows in candidates[candidates.note != ""].groupby(["estimator", "note"], sort=False):
        where = words.places(evaluation, rows, among=evaluation.reference)
        said.setdefault((where, note), []).append(escape(words.title_of(name)))
    return " ".join(
        words.opening(
            where, f"{'each of the' if len(titles) > 1 else 'the'} {words.shortened(titles, 30)} {escape(note)}."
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
) -> Table | NoTable:
    """The rows of `kclib.candidates`, with U95 or, with `ends`, the ends of the 95 % interval.

    With `always` it stands even where study.toml omits the alternatives.
    """
    rows = rows_of(candidates, valued(evaluation, "" if always else "alternatives"))
    if rows.empty:
        return NoTable()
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
    return tables.table(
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
        return Blocks([Text("The tests need at least three results that count, so they are left out.")])
    said, n = [], int(tests.n.min())
    if len(skewed := tests[tests.estimator.isna()]):
        said.append(f"The results{words.places(evaluation, skewed)} look skewed. For that case the tree")
        said.append("suggests a skew-Student model, which was not computed.")
    if n < 20:
        said.append(f"With as few as {n} results these tests can tell little. They will miss all but a gross")
        said.append("departure, so a test that passes does not show that its assumption holds.")
    said.append("The $p$-value for symmetry is a large-sample approximation.")
    said.append("The advice has not changed the chosen reference value.")
    rejected = {f"{test}_rejected": tests[test] < limit for test, limit in REJECTED_BELOW.items()}
    suggested = ["none: see below" if pd.isna(name) else words.title_of(name) for name in tests.estimator]
    table = tables.table(
        evaluation.study,
        tests.assign(estimator=suggested, **rejected),
        "Three tests of the results, and the estimator that they suggest.",
        ["measurand", "level", *REJECTED_BELOW, "estimator"],
        heads=_PASSED | {"estimator": "Suggestion"},
        groups=dict.fromkeys(REJECTED_BELOW, "$p$-value"),
        formats=dict.fromkeys(REJECTED_BELOW, probability),
        bold=dict(zip(REJECTED_BELOW, rejected, strict=True)),
        note="Bold: the assumption is rejected." if any(each.any() for each in rejected.values()) else "",
    )
    return Blocks([table, Text(" ".join(said))])
