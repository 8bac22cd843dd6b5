"""The χ² test of the consistency of the results, or of the anchors of a successor."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import parts, rows_of
from kclib.show.shared.phrases import Findings

SIGNIFICANT = 0.05  # the p-value of χ² below which results are called inconsistent


def consistency_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The table of χ², its p-value and the Birge ratio.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison. In a successor, the test is made of the anchors.

    Returns
    -------
    Table
        One row for each measurand and level, with the label "tbl-consistency". It is empty if the
        results have no common value to agree on.
    """
    frame = _tested(evaluation)
    frame = frame.assign(dof=(frame.n - 1).clip(lower=0))

    note = ""
    with_material = rows_of(frame, [part for part in parts(evaluation) if part.settings.u_material])
    if len(with_material):
        where = words.places(evaluation, with_material, among=frame)
        note = rf"$\chi^2$ has $u_i^2 + u_\mathrm{{mat}}^2$ as each variance{where}."
    return tables.if_any(
        evaluation.study,
        frame,
        f"Consistency of the {_subject(evaluation)} with their weighted mean.",
        ["measurand", "level", "chi2", "dof", "p", "birge"],
        heads={"dof": "$n - 1$", "birge": r"$R_\mathrm{B}$"},
        note=note,
        label="tbl-consistency",
    )


def consistency(evaluation: Evaluation) -> Text | Blocks:
    """Say which results pass the χ² test at the 5 % level, and which fail it.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        One paragraph. It is empty if the results have no common value to agree on.
    """
    verdicts = Findings(consistency_phrases(evaluation)).text("""
        At the 5 % level, {inconsistent} fail this test.
        At the 5 % level, {consistent} pass this test.
        The test cannot be made for {untested}.
    """)
    return words.text(verdicts.markdown)


def consistency_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Which results pass the χ² test, which fail it and by how much, and which have no test."""
    table = _tested(evaluation)
    failing = table[table.p < SIGNIFICANT]

    def results_of(rows: pd.DataFrame) -> str:
        if rows.empty:
            return ""
        return f"the {_subject(evaluation)}{words.places(evaluation, rows)}"

    return {
        "inconsistent": results_of(failing),
        "consistent": results_of(table[table.p >= SIGNIFICANT]),
        "untested": results_of(table[table.p.isna()]),
        "birge": _range(failing.birge),
    }


def _tested(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `reference` whose results should agree: those of one sample, or two anchors."""
    table = evaluation.reference
    fewest = 1 if words.only(evaluation).is_root else 2
    return table[table.value.notna() & (table.n >= fewest)]


def _subject(evaluation: Evaluation) -> str:
    return "results that count" if words.only(evaluation).is_root else "anchors"


def _range(numbers: pd.Series) -> str:
    """The words "1.8 to 2.4", or one number if the two ends are printed alike."""
    if numbers.empty:
        return ""
    smallest = rounding.significant(numbers.min())
    largest = rounding.significant(numbers.max())
    return smallest if smallest == largest else f"{smallest} to {largest}"
