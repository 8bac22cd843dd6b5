"""The table of the results of one comparison, as they were reported."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import parts
from kclib.study import Result

CORRECTED = "ᶜ"
EDITED = "ᵉᵈ"
_HEADS = {"U": "$U$", "dof": r"$\nu$", "reference": "$V$", "u_reference": "$u(V)$"}
_FORMATS = {
    "x": rounding.as_reported,
    "u": rounding.as_reported,
    "dof": lambda dof: rounding.plain(dof).replace("inf", "∞"),
}


def results_table(evaluation: Evaluation) -> Table:
    """The table of the reported results, with every digit that was reported.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        Every result, whatever its status, with the levels side by side. A mark shows that a result
        is not in the reference value, or that it was corrected or edited. The table has the label
        "tbl-results".
    """
    frame = _results_frame(evaluation)

    study = evaluation.study
    comparison = words.only(evaluation)
    uncertainties = _uncertainty_columns(frame, several_levels=len(comparison.levels) > 1)
    numbers = ["x", *uncertainties]
    if any(result.dof for result in comparison.results):
        numbers.append("dof")
    if frame.reference.notna().any():
        numbers += ["reference", "u_reference"]
    is_published = all(part.is_published for part in parts(evaluation))
    if any(edited_results(evaluation)):
        subject = "Reported and edited results"
    elif is_published:
        subject = "Published degrees of equivalence"
    else:
        subject = "Reported results"
    symbol = escape(study.symbol) or "$x$"
    return tables.table(
        study,
        frame,
        f"{subject}, with their {_uncertainty_words(frame, uncertainties)}.",
        ["measurand", "unit", "lab", "method", "year", *numbers],
        across="at",
        sections=["measurand", "unit"],
        heads=_HEADS | {"x": "$d$" if is_published else symbol},
        in_unit=["U", "reference", "u_reference"],
        units={"u": "%", "U": "%"} if _all_in_percent(frame) else {},
        formats=_FORMATS,
        marks={"x": "mark", "u": "u_sign", "U": "U_sign"},
        bold={"lab": "anchor"},
        note=words.joined(_notes(evaluation, numbers)),
        label="tbl-results",
    )


def edited_results(evaluation: Evaluation) -> list[bool]:
    """For each result, whether one of its numbers was edited in the notebook."""
    comparison = words.only(evaluation)
    on_file = evaluation.study.on_file or evaluation.study
    reported = {_identity(result) for result in on_file.comparison(comparison.id).results}
    return [_identity(result) not in reported for result in comparison.results]


def _identity(result: Result) -> tuple[Any, ...]:
    """Whose result it is, and its numbers. A change of its status or note is not an edit."""
    whose = (result.measurand, result.level, result.lab)
    numbers = (result.value, result.uncertainty, result.k, result.reference, result.u_reference)
    return whose + numbers


def _results_frame(evaluation: Evaluation) -> pd.DataFrame:
    """`Evaluation.results` in the order of the table, with each number as it was typed."""
    comparison = words.only(evaluation)
    rows = [
        _typed_row(result, edited)
        for result, edited in zip(comparison.results, edited_results(evaluation), strict=True)
    ]
    typed = pd.DataFrame(rows, index=evaluation.results.index, dtype=object)
    frame = evaluation.results.assign(**typed)

    # If every uncertainty is in %, the heading says so. Otherwise each cell in % has the sign.
    needs_sign = frame.percent.astype(bool) & (not _all_in_percent(frame))
    for name in ("u", "U"):
        frame[f"{name}_sign"] = (needs_sign & frame[name].notna()).map({True: " %", False: ""})
    frame["anchor"] = frame.lab.isin(comparison.anchors)
    return tables.by_level(evaluation.study, tables.by_lab(frame, "measurand"))


def _typed_row(result: Result, edited: bool) -> dict[str, Any]:
    """The numbers of one result as decimals, and its marks."""
    u = standard_uncertainty(result)
    k = result.k
    U = result.uncertainty if result.k else None
    if result.stated:
        u, k, U = result.stated
    dof = result.dof or math.inf
    mark = words.marks([result.status])
    if edited:
        mark += EDITED
    if result.corrected is not None:
        mark += CORRECTED
    return {
        "x": result.value,
        "u": u,
        "k": None if U is None else k,
        "U": U,
        "dof": None if result.uncertainty is None else dof,
        "reference": result.reference,
        "u_reference": result.u_reference,
        "mark": mark,
        "percent": result.percent,
        "has_u_and_U": result.stated is not None,
    }


def standard_uncertainty(result: Result) -> Decimal | None:
    """The reported u, or else U/k. The quotient has at most one digit more than U."""
    if result.uncertainty is None or result.k is None:
        return result.uncertainty
    u = result.uncertainty / result.k
    digits = len(result.uncertainty.as_tuple().digits)
    if len(u.as_tuple().digits) <= digits + 1:
        return u
    last_place = rounding.last_place(float(u), max(digits, 2))
    return u.quantize(Decimal(1).scaleb(last_place))


def _all_in_percent(frame: pd.DataFrame) -> bool:
    """Whether every uncertainty was reported in % of its value."""
    in_percent = frame.percent[frame.u.notna()]
    return len(in_percent) > 0 and bool(in_percent.all())


def _coverage_factors(frame: pd.DataFrame) -> set[Decimal | None]:
    return set(frame.k[frame.u.notna()])


def _uncertainty_columns(frame: pd.DataFrame, several_levels: bool) -> list[str]:
    """Which of the columns u, k and U the table needs."""
    if frame.U.isna().all():
        return ["u"]
    if frame.k.isna().all():
        return ["u", "U"]
    if len(_coverage_factors(frame)) == 1 and several_levels and not frame.has_u_and_U.any():
        return ["U"]  # u and k would only widen the table
    return ["u", "k", "U"]


def _uncertainty_words(frame: pd.DataFrame, columns: list[str]) -> str:
    """The caption's words for the columns of uncertainties."""
    if columns == ["U"]:
        return f"expanded uncertainties $U$ ($k = {_coverage_factors(frame).pop()}$)"
    names = {
        "u": "standard uncertainties $u$",
        "k": "coverage factors $k$",
        "U": "expanded uncertainties $U$",
    }
    return words.shortened(names[column] for column in columns)


def _notes(evaluation: Evaluation, columns: list[str]) -> Iterator[str]:
    comparison = words.only(evaluation)
    if any(edited_results(evaluation)):
        yield f"{EDITED}{words.NBSP}Edited in the notebook of this report, and not as reported."
    if "k" in columns and any(result.k and not result.stated for result in comparison.results):
        yield "If only $U$ was reported, $u$ is computed as $U/k$."
    if "dof" in columns:
        yield r"$\nu$ is the number of degrees of freedom. It is ∞ if none was reported."
    if "reference" in columns and evaluation.method.reference:
        yield (
            "Here $V$ is the value that was assigned to the laboratory's sample. The degrees of "
            "equivalence use the reference values from the function in the notebook."
        )
    elif "reference" in columns:
        yield "$V$ is the reference value of the laboratory's own sample."
    if comparison.anchors:
        yield "Bold: an anchor, which links this comparison to an earlier comparison."
    yield words.legend(evaluation.results.status)
    if any(result.corrected is not None for result in comparison.results):
        yield (
            f"{CORRECTED}{words.NBSP}This value was corrected later. The table of the results that "
            "were left out or adjusted gives the corrected value."
        )
