"""The findings on results whose verdict depends on whether U95 or U95_full is used."""

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words


def verdict_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The results on which U95 and U95_full disagree, how they disagree, and why."""
    rows = evaluation.differing_verdicts
    return {
        "differing_verdicts": words.labs_and_levels(evaluation, rows),
        "beyond_by_convention": words.labs_and_levels(evaluation, rows[rows.flagged_by == "U95"]),
        "beyond_in_full": words.labs_and_levels(evaluation, rows[rows.flagged_by == "U95_full"]),
        "convention": _reasons(evaluation, rows),
    }


def _reasons(evaluation: Evaluation, rows: pd.DataFrame) -> str:
    """What U95 leaves out or counts twice. The words complete the sentence "U95 …"."""
    phrases = []
    for reason, same_reason in rows.groupby("reason", sort=False):
        phrase = escape(reason).replace(escape("U95_full"), tables.HEADS["U95_full"])
        if len(same_reason) < len(rows):
            phrase += f" (for {words.labs_and_levels(evaluation, same_reason)})"
        phrases.append(phrase)
    return ", and it ".join(phrases)
