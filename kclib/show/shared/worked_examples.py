"""Worked examples: a formula that a notebook computes for one laboratory, checked against the table and printed."""

import math
from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words

_NO_FORMULA = {
    "bootstrap": "$u(d)$ comes from a bootstrap",
    "predictive": "$u(d)$ comes from the predictive distribution",
    "published": "the figures are taken as they stand",
}
_POWER = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def _tex(printed: str) -> str:
    mantissa, _, power = printed.replace("−", "-").partition(" × 10")
    return rf"{mantissa} \times 10^{{{power.translate(_POWER)}}}" if power else mantissa


def _term(printed: str) -> str:
    """A number that follows a sign, or is to be squared."""
    return f"({_tex(printed)})" if printed[0] == "−" or "×" in printed else printed


def _squares(numbers: Any, digits: int = 3) -> str:
    return " + ".join(f"{_term(rounding.significant(number, digits))}^2" for number in numbers)


def _expanded(row: Any, variance: str) -> str:
    k, U95 = rounding.plain(round(row.k, 3)), _tex(rounding.significant(row.U95, 3))
    return rf"U_{{95}} &= {k} \sqrt{{{variance}}} = {U95}"


def _degree(evaluation: Evaluation, row: Any) -> list[str]:
    # Where the covariance takes away most of the variance, the terms need more digits to give what is left.
    lost = math.log10(max(row.u_x / row.u, 1))
    digits = min(3 + round(2 * lost), 12)
    x, value, d = (rounding.like(number, row.U95, 3) for number in (row.x, row.V, row.d))
    variance = _squares([row.u_x, row.tau, row.u_V] if row.tau else [row.u_x, row.u_V], digits)
    if row.c:
        variance += rf" - 2 \times {_term(rounding.significant(row.c, digits + 1))}"
    return [f"d &= {_tex(x)} - {_term(value)} = {_tex(d)}", _expanded(row, variance)]


def _terms(evaluation: Evaluation, row: Any) -> pd.DataFrame:
    """Those of this result's link, by name."""
    links, study = (
        evaluation.links.query("comparison == @row.comparison and term != 'linked'"),
        evaluation.study,
    )
    here = [
        words.place_name(study, term) == words.place_name(study, row) for term in links.itertuples()
    ]
    return links[here].set_index("term")


def _ratio(evaluation: Evaluation, row: Any) -> list[str]:
    terms = _terms(evaluation, row)
    values, uncertainties = {"x": row.x, **terms.value}, {"x": row.u_x, **terms.u}
    value = {name: _term(rounding.like(values[name], uncertainties[name], 3)) for name in values}
    ratio = 1 + row.d / values["V_KC"]
    R = _tex(rounding.like(ratio, row.U95 / abs(values["V_KC"]), 3))
    relative = _squares(
        uncertainties[name] / abs(values[name])
        for name in dict.fromkeys(["x", "V_S", "V_R", *values])
    )
    if row.c:
        relative += (
            rf" - 2 \times {_term(rounding.significant(row.c / (row.x * values['V_S']), 4))}"
        )
    variance = rf"{_squares([values['V_KC'] * ratio], 4)} \times ({relative})"
    if row.tau:
        variance += f" + {_squares([row.tau])}"
    return [
        rf"R &= \frac{{{value['x']}}}{{{value['V_S']}}} \times \frac{{{value['V_R']}}}{{{value['V_KC']}}} = {R}",
        rf"d &= {value['V_KC']} \times ({R} - 1) = {_tex(rounding.like(row.d, row.U95, 3))}",
        _expanded(row, variance),
    ]


def _link(evaluation: Evaluation, row: Any) -> list[str]:
    terms = _terms(evaluation, row)
    value = {term: rounding.like(number, row.u_V, 3) for term, number in terms.value.items()}
    V, linked = _tex(rounding.like(row.V, row.u_V, 3)), r"V_\mathrm{S}"
    if "V_KC" in value:
        total = f"{_tex(value['V_KC'])} - {_term(value['V_R'])} + {_term(value['V_S'])}"
        linked = rf"V_\mathrm{{KC}} - V_\mathrm{{R}} + V_\mathrm{{S}} = {total}"
    root = rf"\sqrt{{{_squares(terms.u[terms.used])}}} = " if len(terms) > 1 else ""
    return [f"V &= {linked} = {V}", f"u(V) &= {root}{_tex(rounding.significant(row.u_V, 3))}"]


def _parts(evaluation: Evaluation, row: Any) -> pd.DataFrame:
    """The d of a D, or the D of a Ð, in its unit."""
    if "family" not in row:
        return evaluation.by_family.query("lab == @row.lab and unit == @row.unit")
    own = evaluation.equivalence.query(
        "current and family == @row.family and lab == @row.lab"
    ).dropna(subset="factor")
    return own[["d", "u", "U95"]].mul(own.factor, axis=0)


def _combination(evaluation: Evaluation, row: Any) -> list[str]:
    """D from a laboratory's d, or Ð from its D."""
    own, symbol = _parts(evaluation, row), "D" if "family" in row else "Ð"
    mean, U95 = _tex(rounding.like(row.d, row.U95, 3)), _tex(rounding.significant(row.U95, 3))
    spread = _squares([own.d.std() if len(own) > 1 else 0])
    if len(own) > 4:  # too many for a line
        total = _tex(rounding.like(own.d.sum(), row.U95, 3))
        variances = _tex(rounding.significant((own.U95**2).sum() / 4, 4))
    else:
        total, variances = (
            " + ".join(_term(rounding.like(d, row.U95, 3)) for d in own.d),
            _squares(own.U95 / 2),
        )
    return [
        rf"{symbol} &= \frac{{{total}}}{{{len(own)}}} = {mean}",
        rf"U_{{95}} &= 2 \sqrt{{\frac{{{variances}}}{{{len(own)}}} + {spread}}} = {U95}",
    ]


def _check(row: pd.Series, worked: dict[str, Any]) -> None:
    for name, given in worked.items():
        numbers = np.ravel(np.asarray(given, dtype=float))
        if len(numbers) != 1:
            raise InputError(
                f"The worked {name} has {len(numbers)} numbers. It must have one, for {row.lab}."
            )
        # Floating point leaves this much of large values, and of a root whose terms nearly cancel.
        allowed = 1e-6 * max(row.U95, row.get("u_x", 0)) + 8 * math.ulp(row.get("x", 0))
        if not abs(numbers[0] - row[name]) <= allowed:
            raise InputError(
                f"The worked example gives {name} = {numbers[0]:.10g} for {row.lab}, but the table has "
                f"{row[name]:.10g}. The formula in this cell is not the one that the evaluation used."
            )


def worked_example(evaluation: Evaluation, rows: pd.DataFrame, **worked: Any) -> Text | Blocks:
    """The arithmetic for one row of a result table. It fails unless the numbers that the cell `worked` are the row's.

    Give `d` and `U95` for a row of `equivalence`, `by_family` or `overall`; or `V` and `u_V` for a linked result.
    """
    if len(rows) > 1 or not worked or "lab" not in rows:
        raise InputError(
            "A worked example takes one row, such as result.equivalence.head(1), and numbers such as d=d."
        )
    for name in worked:
        if name not in rows:
            raise InputError(
                f'The table has no column "{name}" to compare with. {suggestion(name, rows.columns)}'
            )
    if rows.empty:
        return Blocks()
    row, of_link = rows.iloc[0], "V" in worked and "d" not in worked
    rule = row.get("rule")
    if of_link and rule != "link":
        return Blocks()
    if rule in _NO_FORMULA:
        return Text(f"There is no worked example, since {_NO_FORMULA[rule]}.")
    if evaluation.method.draw_count and not of_link:
        return Text("There is no worked example, since Monte Carlo takes the place of the formula.")
    if rule == "ratio" and row.x == 0:
        return Text("There is no worked example, since a result of 0 has no relative uncertainty.")
    if rule and rule != "ratio" and not of_link and row.u <= 1e-6 * row.u_x:
        return Text(
            f"There is no worked example, since {escape(row.lab)} alone makes the reference value."
        )
    if (
        not rule and "U95" in worked
    ):  # a notebook may combine u(d), which is the same only for k = 2
        own, given = _parts(evaluation, row), np.ravel(worked["U95"])
        with_k_2 = 2 * math.sqrt((own.u**2).mean() + own.d.var())
        if np.allclose(given, with_k_2, atol=0) and not math.isclose(
            with_k_2, row.U95, rel_tol=1e-6
        ):
            return Text(
                "There is no worked example, since that formula holds only for the coverage factor 2."
            )
    _check(row, worked)
    work = _link if of_link else {None: _combination, "ratio": _ratio}.get(rule, _degree)
    about = words.labs_and_levels(evaluation, rows) if rule else escape(row.lab)
    if work is _combination and "family" in row and len(evaluation.study.families) > 1:
        about += f" in {escape(row.family)}"
    subject = f"The link for {about}" if of_link else f"For {about}"
    unit = f", in {escape(row.unit)}" if row.unit else ""
    lines = r" \\ ".join(work(evaluation, row))
    formula = rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$"
    return Text(f"**Worked example.** {subject}{unit}:\n\n{formula}")
