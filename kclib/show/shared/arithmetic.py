"""The lines of a worked example: each formula in LaTeX, with the numbers of one row put in."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.show.shared import words

_FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_MOST_TERMS_ON_A_LINE = 4


def _tex(printed: str) -> str:
    """A rounded number in LaTeX."""
    mantissa, _, power = printed.replace("−", "-").partition(" × 10")
    if not power:
        return mantissa
    return rf"{mantissa} \times 10^{{{power.translate(_FROM_SUPERSCRIPT)}}}"


def _term(printed: str) -> str:
    """A rounded number that follows a sign or is squared, in brackets if it needs them."""
    needs_brackets = printed[0] == "−" or "×" in printed
    return f"({_tex(printed)})" if needs_brackets else printed


def _squares(printed: Iterable[str]) -> str:
    """The sum "0.120^2 + 0.0450^2" of rounded numbers."""
    return " + ".join(f"{_term(number)}^2" for number in printed)


def _sum_of_squares(numbers: Iterable[float], digits: int = 3) -> str:
    """The sum of the squares of these numbers, which are rounded and written in one notation."""
    return _squares(rounding.in_one_notation([rounding.significant(n, digits) for n in numbers]))


def _terms_and_root(terms: Iterable[float], root: float, digits: int = 3) -> tuple[str, str]:
    """The sum of the squares of some uncertainties, and its result, in one notation."""
    rounded = [rounding.significant(term, digits) for term in terms]
    *printed, result = rounding.in_one_notation([*rounded, rounding.significant(root, 3)])
    return _squares(printed), _tex(result)


def _rounded_like_d(number: float, row: Any) -> str:
    """A number rounded to the third significant digit of the row's U95."""
    return rounding.like(number, row.U95, 3)


def _expanded_uncertainty(row: Any, variance: str, U95: str) -> str:
    """The line U95 = k √variance."""
    k = rounding.plain(round(row.k, 3))
    return rf"U_{{95}} &= {k} \sqrt{{{variance}}} = {U95}"


def _link_terms(evaluation: Evaluation, row: Any) -> pd.DataFrame:
    """The terms of this result's link, indexed by their names."""
    study = evaluation.study
    links = evaluation.links
    links = links[(links.comparison == row.comparison) & (links.term != "linked")]
    place = words.place_name(study, row)
    at_this_place = [words.place_name(study, term) == place for term in links.itertuples()]
    return links[at_this_place].set_index("term")


def difference(row: Any) -> list[str]:
    """The lines d = x − V and U95 = k √(u² + τ² + u²(V) − 2c)."""
    # Where the covariance cancels most of the variance, the terms need more digits.
    lost_digits = math.log10(max(row.u_x / row.u, 1))
    digits = min(3 + round(2 * lost_digits), 12)
    x = _tex(_rounded_like_d(row.x, row))
    V = _term(_rounded_like_d(row.V, row))
    d = _tex(_rounded_like_d(row.d, row))
    uncertainties = [row.u_x, row.tau, row.u_V] if row.tau else [row.u_x, row.u_V]
    variance, U95 = _terms_and_root(uncertainties, row.U95, digits)
    if row.c:
        covariance = _term(rounding.significant(row.c, digits + 1))
        variance += rf" - 2 \times {covariance}"
    return [f"d &= {x} - {V} = {d}", _expanded_uncertainty(row, variance, U95)]


def ratio(evaluation: Evaluation, row: Any) -> list[str]:
    """The lines of a link by ratio: R = (x/V_S)(V_R/V_KC), d = V_KC (R − 1), and U95."""
    terms = _link_terms(evaluation, row)
    values = {"x": row.x, **terms.value}
    uncertainties = {"x": row.u_x, **terms.u}
    printed = {name: _term(rounding.like(values[name], uncertainties[name], 3)) for name in values}
    R = 1 + row.d / values["V_KC"]
    printed_R = _tex(rounding.like(R, row.U95 / abs(values["V_KC"]), 3))

    order = dict.fromkeys(["x", "V_S", "V_R", *values])
    relative_variance = _sum_of_squares(uncertainties[name] / abs(values[name]) for name in order)
    if row.c:
        relative_covariance = row.c / (row.x * values["V_S"])
        relative_variance += rf" - 2 \times {_term(rounding.significant(relative_covariance, 4))}"
    variance = rf"{_sum_of_squares([values['V_KC'] * R], 4)} \times ({relative_variance})"
    if row.tau:
        variance += f" + {_sum_of_squares([row.tau])}"

    first_ratio = rf"\frac{{{printed['x']}}}{{{printed['V_S']}}}"
    second_ratio = rf"\frac{{{printed['V_R']}}}{{{printed['V_KC']}}}"
    d = _tex(_rounded_like_d(row.d, row))
    return [
        rf"R &= {first_ratio} \times {second_ratio} = {printed_R}",
        rf"d &= {printed['V_KC']} \times ({printed_R} - 1) = {d}",
        _expanded_uncertainty(row, variance, _tex(rounding.significant(row.U95, 3))),
    ]


def link(evaluation: Evaluation, row: Any) -> list[str]:
    """The lines of a link by difference: V = V_KC − V_R + V_S, and u(V)."""
    terms = _link_terms(evaluation, row)
    printed = {term: rounding.like(value, row.u_V, 3) for term, value in terms.value.items()}
    formula = r"V_\mathrm{S}"
    if "V_KC" in printed:
        numbers = f"{_tex(printed['V_KC'])} - {_term(printed['V_R'])} + {_term(printed['V_S'])}"
        formula = rf"V_\mathrm{{KC}} - V_\mathrm{{R}} + V_\mathrm{{S}} = {numbers}"
    V = _tex(rounding.like(row.V, row.u_V, 3))
    variance, u_V = _terms_and_root(terms.u[terms.used], row.u_V)
    if len(terms) > 1:
        u_V = rf"\sqrt{{{variance}}} = {u_V}"
    return [f"V &= {formula} = {V}", f"u(V) &= {u_V}"]


def combined_degrees(evaluation: Evaluation, row: Any) -> pd.DataFrame:
    """The values of d that a D combines, or the values of D that a Ð combines, in its unit."""
    if "family" not in row:
        by_family = evaluation.by_family
        return by_family[(by_family.lab == row.lab) & (by_family.unit == row.unit)]
    degrees = evaluation.equivalence
    is_combined = degrees.current & (degrees.family == row.family) & (degrees.lab == row.lab)
    degrees = degrees[is_combined].dropna(subset="factor")
    return degrees[["d", "u", "U95"]].mul(degrees.factor, axis=0)


def combination(evaluation: Evaluation, row: Any) -> list[str]:
    """The lines of D from a laboratory's d, or of Ð from its D: their mean, and its U95."""
    degrees = combined_degrees(evaluation, row)
    n = len(degrees)
    if n > _MOST_TERMS_ON_A_LINE:
        total = _tex(_rounded_like_d(degrees.d.sum(), row))
        variances = _tex(rounding.significant((degrees.U95**2).sum() / 4, 4))
    else:
        total = " + ".join(_term(_rounded_like_d(d, row)) for d in degrees.d)
        variances = _sum_of_squares(degrees.U95 / 2)
    scatter = _sum_of_squares([degrees.d.std() if n > 1 else 0])
    symbol = "D" if "family" in row else "Ð"
    mean = _tex(_rounded_like_d(row.d, row))
    U95 = _tex(rounding.significant(row.U95, 3))
    return [
        rf"{symbol} &= \frac{{{total}}}{{{n}}} = {mean}",
        rf"U_{{95}} &= 2 \sqrt{{\frac{{{variances}}}{{{n}}} + {scatter}}} = {U95}",
    ]
