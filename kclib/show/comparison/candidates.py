"""The table of candidate reference values, which other estimators give for the same results."""

import pandas as pd

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import rows_of, valued


def candidates_table(
    evaluation: Evaluation,
    candidates: pd.DataFrame,
    caption: str,
    *,
    ends: bool = False,
    label: str = "",
    always: bool = False,
) -> Table | tables.NoTable:
    """The table of candidate reference values, from the rows of `kclib.candidates`.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison. Its own estimator is printed in bold.
    candidates : DataFrame
        The table that `kclib.candidates` returns for that evaluation.
    caption : str
        The caption, in Markdown.
    ends : bool, default False
        Print the two ends of the 95 % interval in place of U95.
    label : str, optional
        The label by which the text refers to the table, such as "tbl-candidates".
    always : bool, default False
        Make the table even if the key `omit` of study.toml has "alternatives".

    Returns
    -------
    Table
        One row for each estimator. It is empty if the comparison has no common reference value.
    """
    section = "" if always else "alternatives"
    rows = rows_of(candidates, valued(evaluation, section))
    frame = _candidates_frame(evaluation, rows)

    numbers = ["value", "low", "high"] if ends else ["value", "U95"]
    notes = []
    if frame.chosen.notna().any():
        notes.append("Bold: the estimator that gives the KCRV.")
    computed = rows.dropna(subset="value")
    if not ends and any(words.is_asymmetric(row) for row in computed.itertuples()):
        notes.append(f"If an interval is asymmetric, {words.U95} is its longer side.")
    notes.append(_estimator_notes(evaluation, rows))
    return tables.if_any(
        evaluation.study,
        frame,
        caption,
        ["estimator", *numbers],
        across="at",
        bold={"estimator": "chosen_everywhere", **dict.fromkeys(numbers, "chosen")},
        note=words.joined(notes),
        label=label,
    )


def _candidates_frame(evaluation: Evaluation, rows: pd.DataFrame) -> pd.DataFrame:
    """The candidates with their titles, the heading `at` of their column, and which is chosen."""
    chosen = evaluation.reference[["measurand", "level", "estimator"]].assign(chosen=True)
    frame = rows.merge(chosen, how="left")
    units_differ = frame.unit.nunique() > 1
    headings = []
    for row in frame.itertuples():
        heading = words.place_name(evaluation.study, row)
        headings.append(words.over_unit(heading, row.unit) if units_differ else heading)
    return frame.assign(
        chosen_everywhere=frame.chosen.notna().groupby(frame.estimator).transform("all"),
        estimator=frame.estimator.map(words.title_of).map(words.sentence),
        at=headings,
    )


def _estimator_notes(evaluation: Evaluation, candidates: pd.DataFrame) -> str:
    """The notes on the estimators. A note that several estimators share is printed once."""
    with_note = candidates[candidates.note != ""]
    titles_by_note: dict[tuple[str, str], list[str]] = {}
    for (name, note), rows in with_note.groupby(["estimator", "note"], sort=False):
        where = words.places(evaluation, rows, among=evaluation.reference)
        titles_by_note.setdefault((where, note), []).append(escape(words.title_of(name)))

    sentences = []
    for (where, note), titles in titles_by_note.items():
        article = "each of the" if len(titles) > 1 else "the"
        subject = f"{article} {words.shortened(titles, 30)}"
        sentences.append(words.opening(where, f"{subject} {escape(note)}."))
    return " ".join(sentences)
