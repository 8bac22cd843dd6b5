"""The results that a report leaves out, because only a notebook can give their reference value."""

from collections.abc import Callable

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words

_PLACE = ["comparison", "measurand"]


def is_unevaluated(evaluation: Evaluation, results: pd.DataFrame) -> pd.Series:
    """Return whether each result is left out. That may hold for some measurands only."""
    evaluated = evaluation.reference[_PLACE].drop_duplicates()
    found = results[_PLACE].merge(evaluated, how="left", indicator=True)["_merge"]
    return results.comparison.isin(evaluation.unevaluated) & (found == "left_only").to_numpy()


def unevaluated_words(
    evaluation: Evaluation, results: pd.DataFrame, rename: Callable[[str], str] = str
) -> str:
    """Name those of these results that are left out, as in "K1 and the results for Pb in K2"."""
    left_out = results[is_unevaluated(evaluation, results)]
    phrases = []
    for comparison, rows in left_out.groupby("comparison", sort=False):
        phrase = escape(rename(str(comparison)))
        if comparison in set(evaluation.reference.comparison):
            measurands = words.names(rename(name) for name in rows.measurand.unique())
            phrase = f"the results for {measurands} in {phrase}"
        phrases.append(phrase)
    return words.shortened(phrases)
