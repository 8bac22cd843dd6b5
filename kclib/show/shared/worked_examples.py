"""Worked examples: a notebook computes a formula for one laboratory, and kclib checks the result.

`arithmetic` writes the printed lines.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from kclib.document.blocks import Blocks, Text
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import arithmetic, words

_RULES_WITHOUT_FORMULA = {
    "bootstrap": "$u(d)$ comes from a bootstrap",
    "predictive": "$u(d)$ comes from the predictive distribution",
    "published": "the published figures are used without change",
}


def _check_arguments(rows: pd.DataFrame, worked: dict[str, Any]) -> None:
    """Refuse anything but one row, with numbers that are named after its columns."""
    if len(rows) > 1 or not worked or "lab" not in rows:
        raise InputError(
            "Give show.worked_example one row of a result table, such as "
            "result.equivalence.head(1), and the numbers that you computed, such as d=d."
        )
    for name in worked:
        if name not in rows:
            hint = suggestion(name, rows.columns)
            raise InputError(f'The table has no column "{name}" to compare with. {hint}')


def _check_numbers(row: pd.Series, worked: dict[str, Any]) -> None:
    """Refuse a worked number that differs from the number in the result table."""
    # Floating point leaves errors of this size in large values, and where terms nearly cancel.
    tolerance = 1e-6 * max(row.U95, row.get("u_x", 0)) + 8 * math.ulp(row.get("x", 0))
    for name, given in worked.items():
        numbers = np.ravel(np.asarray(given, dtype=float))
        if len(numbers) != 1:
            raise InputError(
                f"In the worked example, {name} has {len(numbers)} numbers. "
                f"It must be one number: the {name} of {row.lab}."
            )
        if not abs(numbers[0] - row[name]) <= tolerance:
            raise InputError(
                f"The worked example gives {name} = {numbers[0]:.10g} for {row.lab}, "
                f"but the table has {row[name]:.10g}. "
                "The formula in this cell is not the one that the evaluation used."
            )


def _assumes_k_2_wrongly(evaluation: Evaluation, row: pd.Series, worked_U95: Any) -> bool:
    """Whether the notebook combined u(d) for a D or Ð, although a coverage factor is not 2."""
    degrees = arithmetic.combined_degrees(evaluation, row)
    with_k_2 = 2 * math.sqrt((degrees.u**2).mean() + degrees.d.var())
    notebook_assumed_it = np.allclose(np.ravel(worked_U95), with_k_2, atol=0)
    return notebook_assumed_it and not math.isclose(with_k_2, row.U95, rel_tol=1e-6)


def _reason_for_no_example(
    evaluation: Evaluation, row: pd.Series, worked: dict[str, Any]
) -> str | None:
    """Why the d, D or Ð in this row cannot be worked by a formula, or None if it can."""
    rule = row.get("rule")
    if rule in _RULES_WITHOUT_FORMULA:
        return _RULES_WITHOUT_FORMULA[rule]
    if evaluation.method.draw_count:
        return "the Monte Carlo method is used in place of a formula"
    if rule == "ratio":
        return "a result of 0 has no relative uncertainty" if row.x == 0 else None
    if rule and row.u <= 1e-6 * row.u_x:
        return f"the reference value is based on the result of {escape(row.lab)} alone"
    if not rule and "U95" in worked and _assumes_k_2_wrongly(evaluation, row, worked["U95"]):
        return "that formula holds only for the coverage factor 2"
    return None


def _printed(subject: str, unit: str, lines: list[str]) -> Text:
    """The worked example: what it is about, and its aligned equations."""
    in_unit = f", in {escape(unit)}" if unit else ""
    equations = r" \\ ".join(lines)
    formula = rf"$$\begin{{aligned}} {equations} \end{{aligned}}$$"
    return Text(f"**Worked example.** {subject}{in_unit}:\n\n{formula}")


def worked_example(evaluation: Evaluation, rows: pd.DataFrame, **worked: Any) -> Text | Blocks:
    """The arithmetic for one row of a result table, checked against the numbers of your cell.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation from which the row comes.
    rows : DataFrame
        One row of `equivalence`, `by_family` or `overall`, such as `result.equivalence.head(1)`.
    **worked : float
        The numbers that your cell computed, each under the name of its column. Give `d` and
        `U95`. For the link of a linked result, give `V` and `u_V`.

    Returns
    -------
    Text or Blocks
        The formulas with this row's numbers in them, or a sentence that says why the row has no
        formula. It is empty if there is no row.

    Raises
    ------
    InputError
        If a number in `worked` differs from the number in the row.
    """
    _check_arguments(rows, worked)
    if rows.empty:
        return Blocks()
    row = rows.iloc[0]
    rule = row.get("rule")  # a row of D or Ð has no rule

    if "V" in worked and "d" not in worked:
        if rule != "link":
            return Blocks()
        _check_numbers(row, worked)
        subject = f"The link for {words.labs_and_levels(evaluation, rows)}"
        return _printed(subject, row.unit, arithmetic.link(evaluation, row))

    reason = _reason_for_no_example(evaluation, row, worked)
    if reason:
        return Text(f"There is no worked example, since {reason}.")
    _check_numbers(row, worked)
    if rule:
        subject = f"For {words.labs_and_levels(evaluation, rows)}"
        lines = arithmetic.ratio(evaluation, row) if rule == "ratio" else arithmetic.difference(row)
        return _printed(subject, row.unit, lines)
    subject = f"For {escape(row.lab)}"
    if "family" in row and len(evaluation.study.families) > 1:
        subject += f" in {escape(row.family)}"
    return _printed(subject, row.unit, arithmetic.combination(evaluation, row))
