"""The sections on what has changed: since the previous draft, or by a notebook's edits."""

import pandas as pd

from kclib.changes import compares_with_printed, since
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words
from kclib.show.shared.changes_table import changes_table
from kclib.study import Study

_COMPUTED_AGAIN = (
    "The earlier figures were computed again from the files of that draft, with the method of "
    "this report. They may differ from the figures that the draft printed."
)


def _draft_name(previous: Study, evaluation: Evaluation) -> str:
    """The words "the previous draft (Draft A)". The status is named if it has changed since."""
    ids = [comparison.id for comparison in evaluation.comparisons]
    previous_ids = [comparison.id for comparison in previous.comparisons]
    if len(ids) == 1 and ids[0] in previous_ids:
        previous = previous.up_to(ids[0])
    if previous.statuses in ("", evaluation.study.statuses):
        return "the previous draft"
    return f"the previous draft ({escape(previous.statuses)})"


def _is_new_comparison(evaluation: Evaluation, found: pd.DataFrame) -> bool:
    """Whether the report is on one comparison, and the previous draft did not have it."""
    if len(evaluation.comparisons) != 1 or len(found) != 1:
        return False
    return found.what[0] == "comparison" and bool(found.new[0])


def _verdicts(found: pd.DataFrame) -> str:
    """The sentence that says whose verdict has changed. It is empty if no d has changed."""
    labs = words.names(dict.fromkeys(found.lab[found.kind == "verdict"]))
    if labs:
        return f"The verdict on compatibility has changed for {labs}."
    if (found.kind == "d").any():
        return "No verdict on compatibility in this report has changed."
    return ""


def changes(evaluation: Evaluation) -> Blocks:
    """What has changed since the draft that study.toml names as `previous`.

    If `kclib archive` kept that draft, the earlier figures are those that its report printed.
    Otherwise they are computed again from the draft's files, and the report says so.

    Parameters
    ----------
    evaluation : Evaluation
        The report's evaluation.

    Returns
    -------
    Blocks
        A paragraph, and the table `tbl-changes` if anything has changed. It is empty if the study
        has no previous draft.
    """
    previous = evaluation.study.previous
    if previous is None:
        return Blocks()
    found = since(previous, evaluation)
    draft = _draft_name(previous, evaluation)
    if _is_new_comparison(evaluation, found):
        return Blocks([Text(f"**Changes.** {escape(found.comparison[0])} was not in {draft}.")])

    caveat = "" if compares_with_printed(previous, evaluation) else _COMPUTED_AGAIN
    tables = changes_table(
        evaluation,
        found,
        caption=f"Changes since {draft}.",
        sides=("Before", "Now"),
        label="tbl-changes",
        note=caveat,
    )
    sentences = ["**Changes.**"]
    if tables:
        sentences.append(f"@tbl-changes lists what has changed since {draft}.")
        sentences.append(_verdicts(found))
    else:
        sentences.append(
            "No result, setting, reference value or degree of equivalence "
            f"has changed since {draft}."
        )
        sentences.append(caveat)
    if found.what.isin(["text", "annexes"]).any():
        sentences.append("The text or the annexes have been revised. Those changes are not listed.")
    return Blocks([Text(words.joined(sentences)), *tables])


def edits(evaluation: Evaluation) -> Blocks:
    """The results that the notebook has changed with `Study.with_results`.

    Parameters
    ----------
    evaluation : Evaluation
        The report's evaluation.

    Returns
    -------
    Blocks
        The table `tbl-edits`, and a warning that the study's other reports do not have these
        edits. It is empty if the results are those of the files.
    """
    on_file = evaluation.study.on_file
    if on_file is None:
        return Blocks()
    found = since(on_file, evaluation)
    tables = changes_table(
        evaluation,
        found,
        caption="The edits that were made in the notebook.",
        sides=("From the files", "In this report"),
        label="tbl-edits",
    )
    if not tables:
        return Blocks()
    warning = (
        "Some results were edited in the notebook of this report. The tables and the other reports "
        "of the study are made from the input files, so they do not have these edits."
    )
    sentences = ["**Edited results.**", warning, "@tbl-edits lists the edits.", _verdicts(found)]
    advice = "To use an edit in all reports, make it in the results file."
    return Blocks([Text(words.joined(sentences), warning=f"{warning} {advice}"), *tables])
