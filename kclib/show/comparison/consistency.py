"""The χ² test of the consistency of the results, or of the anchors of a successor."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.terms import U_MATERIAL, from_to, included_results
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import parts, rows_of
from kclib.show.shared.phrases import Findings

SIGNIFICANT = 0.05  # the p-value of χ² below which results are called inconsistent
_HEADS = {
    "dof": "$n - 1$",
    "birge": r"$R_\mathrm{B}$",
    "chi2_without_material": rf"$\chi^2$ without ${U_MATERIAL}$",
}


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

    columns = ["measurand", "level", "chi2", "dof", "p", "birge"]
    note = ""
    with_material = rows_of(frame, [part for part in parts(evaluation) if part.settings.u_material])
    if len(with_material):
        where = words.places(evaluation, with_material, among=frame)
        note = (
            rf"The test{where} includes the uncertainty of the material: $\chi^2$ is computed with "
            f"$u_i^2 + {U_MATERIAL}^2$ in place of $u_i^2$. The last column gives $\\chi^2$ from "
            "the reported uncertainties alone."
        )
        if (with_material.tau > 0).any():
            note += r" Any $\chi^2$ in the formulas of the estimator is that last value."
        columns.append("chi2_without_material")
    return tables.if_any(
        evaluation.study,
        frame,
        rf"The $\chi^2$ test of consistency for the {included_results(evaluation)}.",
        columns,
        heads=_HEADS,
        formats={"chi2_without_material": rounding.ratio},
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
    verdicts = Findings(consistency_phrases(evaluation)).text(r"""
        {Inconsistent} fail the $\chi^2$ test at the 5 % level.
        {Consistent} pass the $\chi^2$ test at the 5 % level.
        Without the uncertainty of the material, {explained_by_material} would fail the test.
        The $\chi^2$ test cannot be made for {untested}.
    """)
    return words.text(verdicts.markdown)


def consistency_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Which results pass the χ² test, which fail it and by how much, and which have no test."""
    table = _tested(evaluation)
    failing = table[table.p < SIGNIFICANT]
    passing = table[table.p >= SIGNIFICANT]
    explained = _failing_without_material(passing)
    birge_range = failing.birge.agg(["min", "max"])

    def results_of(rows: pd.DataFrame) -> str:
        if rows.empty:
            return ""
        return f"the {included_results(evaluation)}{words.places(evaluation, rows)}"

    return {
        "inconsistent": results_of(failing),
        "consistent": results_of(passing),
        "explained_by_material": f"the results{words.places(evaluation, explained)}"
        if len(explained)
        else "",
        "untested": results_of(table[table.p.isna()]),
        "birge": from_to(map(rounding.significant, birge_range)) if len(failing) else "",
    }


def _tested(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `reference` whose results should agree: those of one sample, or two anchors."""
    table = evaluation.reference
    fewest = 1 if words.only(evaluation).is_root else 2
    return table[table.value.notna() & (table.n >= fewest)]


def _failing_without_material(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `reference` that fail the χ² test with the reported uncertainties alone."""
    from scipy.special import chdtrc  # slow to import

    p = chdtrc(rows.n.to_numpy(float) - 1, rows.chi2_without_material.to_numpy(float))
    return rows[p < SIGNIFICANT]
