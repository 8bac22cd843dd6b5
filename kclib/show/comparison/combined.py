"""The combined degrees of equivalence D of one comparison (Duewer et al. 2014, eq. 5)."""

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.averaged import hidden_deviation_words
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import combined


def combined_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The table of each laboratory's D, combined over several measurands.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of a comparison or of a family.

    Returns
    -------
    Table
        One row for each laboratory, with the label "tbl-combined". It is empty if there is only
        one measurand, because `equivalence_table` then has D.
    """
    if len(evaluation.measurands) < 2 or combined(evaluation).empty:
        return tables.NoTable()
    frame = tables.by_lab(tables.signed(evaluation, evaluation.by_family), "family")

    keys = ["family", "lab"] if frame.family.nunique() > 1 else ["lab"]
    notes = [
        "$N$ is the number of values of $d$ that are combined.",
        words.meanings(frame.signs),
        words.changed_formulas(evaluation.equivalence, combined=True),
    ]
    return tables.table(
        evaluation.study,
        frame,
        f"Combined degrees of equivalence $D$, {words.how(evaluation)}.",
        [*keys, "n", "d", "U95", "unit"],
        sections=["family"],
        heads={"n": "$N$", "d": "$D$"},
        note=words.joined(notes),
        label="tbl-combined",
    )


def combined_summary(evaluation: Evaluation) -> Text | Blocks:
    """Say for which laboratories the interval D ± U95 does not include zero.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of a comparison or of a family.

    Returns
    -------
    Text
        One paragraph. It is empty for one comparison of one measurand at one level, where each D
        is the same as d.
    """
    table = combined(evaluation)
    nothing_to_combine = len(evaluation.comparisons) == 1 and len(evaluation.reference) == 1
    if table.empty or nothing_to_combine:
        return Blocks()

    sentences = []
    if evaluation.method.draw_count:
        sentences.append(
            "Here the Monte Carlo method is used in place of that formula. All simulated values of "
            "$d$ of a laboratory are pooled, and give its $D$ and the interval of $D$ "
            "[@duewer2014, eq. 20 and 21]."
        )
    was_in_percent = evaluation.equivalence.unit.eq("%").all()
    if evaluation.relative and table.unit.eq("%").all() and not was_in_percent:
        sentences.append(
            "Each $d$ and its uncertainty are first expressed in % of the reference value."
        )
    sentences.append(_verdict(table))
    hidden = hidden_deviation_words(evaluation)
    if hidden:
        sentences.append(
            f"An average can hide a large deviation for one measurand. Here, {hidden}."
        )
    return Text(" ".join(sentences))


def _verdict(table: pd.DataFrame) -> str:
    """The sentence that names each laboratory whose interval does not include zero."""
    flagged = []
    for row in table[table.mark != ""].itertuples():
        phrase = f"$D${words.NBSP}={words.NBSP}{words.amount(row.d, row.U95, row.unit)}"
        if row.mark == "†":
            phrase += ", by the Monte Carlo method only"
        flagged.append(f"{escape(row.lab)} ({phrase})")
    if not flagged:
        return r"The interval $D \pm U_{95}$ includes zero for every laboratory."
    return rf"The interval $D \pm U_{{95}}$ does not include zero for {words.shortened(flagged)}."
