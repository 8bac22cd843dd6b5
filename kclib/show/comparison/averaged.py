"""What an average conceals: discordant results in a mean, and large deviations within a D."""

import pandas as pd

from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words


def discordant_results(evaluation: Evaluation) -> pd.DataFrame:
    """The discordant results, if the capability preset takes a mean that includes them."""
    method = evaluation.method
    if method.preset != "capability" or method.estimator is not None:
        return evaluation.discordant.iloc[:0]
    reference = evaluation.reference
    roots = [comparison.id for comparison in evaluation.comparisons if comparison.is_root]
    is_mean = reference.comparison.isin(roots) & (reference.estimator == "dersimonian-laird")
    means = reference.loc[is_mean, ["comparison", "measurand", "level"]]
    return evaluation.discordant.merge(means)


def discordant_words(evaluation: Evaluation) -> str:
    """Name the results of `discordant_results`, with their comparisons if there are several."""
    discordant = discordant_results(evaluation)
    if discordant.empty:
        return ""
    if len(evaluation.comparisons) == 1:
        return words.labs_and_levels(evaluation, discordant)
    return listing(
        f"{escape(comparison)} ({words.labs_and_levels(evaluation, rows)})"
        for comparison, rows in discordant.groupby("comparison", sort=False)
    )


def hidden_deviations(evaluation: Evaluation) -> pd.DataFrame:
    """The deviations that an average over several measurands hides, with the largest ζ first.

    These are the rows of `equivalence` whose interval does not include zero, although the interval
    of the laboratory's D does. The column `amount` gives d ± U95 in words, in the unit of D.
    """
    rows = evaluation.equivalence[evaluation.equivalence.current.astype(bool)]
    has_several_measurands = rows.groupby(["family", "lab"]).measurand.transform("nunique") > 1
    flagged = rows[has_several_measurands & (rows.mark == "*")]
    unflagged_combined = evaluation.by_family.query("mark == ''")[["family", "lab", "unit"]]
    rows = flagged.drop(columns="unit").merge(unflagged_combined)
    amounts = [
        words.amount(row.d * row.factor, row.U95 * row.factor, row.unit)
        for row in rows.itertuples()
    ]
    return rows.assign(amount=amounts).sort_values("zeta", ascending=False)


def hidden_deviation_words(evaluation: Evaluation) -> str:
    """The rows of `hidden_deviations` in words, such as "A deviates by (16.2 ± 2.1) % for Cd"."""
    return words.shortened(
        f"{escape(row.lab)} deviates by {row.amount}{words.for_place(evaluation.study, row)}"
        for row in hidden_deviations(evaluation).itertuples()
    )
