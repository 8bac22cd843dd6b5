"""The tables of a laboratory's sheet: its results with a degree of equivalence, and the others."""

from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.family.unevaluated import is_unevaluated
from kclib.show.laboratory.own_results import enters_D, own_results, printable
from kclib.show.shared import tables, words
from kclib.stats.arrays import NOISE

# The columns of `by_family` and `overall`, as they are named beside those of `equivalence`.
_COMBINED = {"d": "D", "U95": "U95_D", "mark": "signs_D", "unit": "unit_D"}


def _combined(table: pd.DataFrame, laboratory: str) -> pd.DataFrame:
    return table[table.lab == laboratory].rename(columns=_COMBINED)


def _with_D(evaluation: Evaluation, laboratory: str, own: pd.DataFrame) -> pd.DataFrame:
    """Return the rows to print: each d, and beside it the D that it enters."""
    families = _combined(evaluation.by_family, laboratory).set_index("family")
    own = own.assign(in_family=own.family.where(enters_D(own)))
    rows = printable(own.join(families[list(_COMBINED.values())], on="in_family"))
    rows["comparison"] = rows.comparison.where(rows.current.eq(True), "(" + rows.comparison + ")")
    rows["u_x"] = rows.u_x.where(rows.rule != "published")
    return rows


def _with_overall(
    evaluation: Evaluation, laboratory: str, rows: pd.DataFrame, first_column: str
) -> pd.DataFrame:
    """Add a last row for Ð, if the laboratory has a D in several families."""
    overall = _combined(evaluation.overall, laboratory)
    if overall.empty or (evaluation.by_family.lab == laboratory).sum() < 2:
        return rows
    last = overall[list(_COMBINED.values())].copy()
    last[first_column] = "Overall, Ð"
    last["unit"] = rows.unit.iloc[0] if rows.unit.nunique() == 1 else ""
    return pd.concat([rows, last], ignore_index=True)


def _notes(own: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    notes = [
        words.meanings(rows.signs, rows.signs_D),
        words.changed_formulas(own, combined=True),
    ]
    if (own.u_min > own.u_x * (1 + NOISE)).any():
        # The sheet of release 1.1 prints a formula that holds for some reference values only.
        notes.append(
            r"Where $u_\mathrm{min}$ is larger than $u$, it is rounded up. It comes from the "
            "equation for $u(d)$ of its own comparison, and not from a general formula."
        )
    if not own.current.eq(True).all():
        notes.append(
            "A result whose comparison is in brackets is not included in $D$, because $D$ uses "
            "the laboratory’s results from another comparison."
        )
    if len(rows) > len(own) and rows.unit_D.nunique() > 1:
        notes.append("$Ð$ combines only the values of $D$ that are in %.")
    if (own.rule == "ratio").any():
        notes.append(
            r"A ratio link scales $d$ to the magnitude of the first comparison. It does not scale "
            r"$u$ and $u_\mathrm{min}$."
        )
    other_units = own.unit_x[own.unit != own.unit_x].unique()
    if len(other_units):
        notes.append(
            rf"If a result was reported in {words.names(other_units)}, its $u$ and "
            r"$u_\mathrm{min}$ have that unit too."
        )
    return notes


def laboratory_table(evaluation: Evaluation, laboratory: str) -> Table | tables.NoTable:
    """Make the table of a laboratory's d and u_min, its D in each family, and its Ð.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    laboratory
        The laboratory's name.

    Returns
    -------
    Table
        The table, with the label `tbl-laboratory`. It is empty if the laboratory has no d.
    """
    own = tables.signed(evaluation, own_results(evaluation, laboratory).dropna(subset="d"))
    if own.empty:
        return tables.NoTable()
    rows = _with_D(evaluation, laboratory, own)
    several_families = "family" in rows and rows.family.nunique() > 1
    keys = ["family", "comparison", "year"] if several_families else ["comparison", "year"]
    rows = _with_overall(evaluation, laboratory, rows, keys[0])

    numbers = ["u_x", "d", "U95", "u_min"]
    if evaluation.relative and own.comparison.duplicated().any():
        numbers.insert(3, "d_percent")
    numbers = [name for name in numbers if rows[name].notna().any()]
    units_of_D = rows.unit_D.dropna().unique()
    combined = ["D", "U95_D", "unit_D"] if len(units_of_D) > 1 else ["D", "U95_D"]
    unchanged = set(rows.u_min[np.isclose(rows.u_min, rows.u_x, rtol=NOISE, atol=0)])

    def printed_u_min(u_min: float) -> str:
        return rounding.significant(u_min) if u_min in unchanged else rounding.at_least(u_min)

    return tables.table(
        evaluation.study,
        rows.assign(bold_D=rows.signs_D == "*"),
        f"The laboratory’s degrees of equivalence, {words.how_d(evaluation)}.",
        [*keys, "measurand", "level", "unit", *numbers, *combined],
        heads={"unit_D": "Unit"},
        units=dict.fromkeys(["D", "U95_D"], units_of_D[0] if len(units_of_D) == 1 else ""),
        groups=dict.fromkeys(combined, "Combined"),
        formats={"u_min": printed_u_min},
        sections=[*keys, "D", "U95_D"],
        note=words.joined(_notes(own, rows)),
        label="tbl-laboratory",
    )


def _reason(row: Any) -> str:
    """Say why a result has no degree of equivalence."""
    if row.unevaluated:
        return "See the report on this comparison."
    if row.anchor and row.counts:
        return "Used to link this comparison."
    if row.status == "information":
        return "For information only."
    if row.status == "supplementary":
        return "An informal result."
    if row.status not in ("included", "excluded"):
        return f"{words.sentence(row.status)}."
    if row.anchor:
        return "Meant to link this comparison, but not used."
    return "Could not be linked."


def laboratory_left_out(evaluation: Evaluation, laboratory: str) -> Table | tables.NoTable:
    """Make the table of a laboratory's results that have no d, with the reason for each.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    laboratory
        The laboratory's name.

    Returns
    -------
    Table
        The table, with the label `tbl-left-out`. It is empty if every result has a d.
    """
    own = own_results(evaluation, laboratory)
    own = own.assign(unevaluated=is_unevaluated(evaluation, own))[own.d.isna()]
    reasons = [_reason(row) for row in own.itertuples()]
    rows = printable(own).assign(x=own.value, u_x=own.u, unit=own.unit_x, why=reasons)

    keys = [name for name in ("family", "comparison") if name in rows]
    return tables.if_any(
        evaluation.study,
        rows,
        "The laboratory’s results that have no degree of equivalence in this sheet.",
        [*keys, "year", "measurand", "level", "method", "unit", "x", "u_x", "why"],
        heads={"why": "Reason"},
        sections=[*keys, "year"],
        label="tbl-left-out",
    )
