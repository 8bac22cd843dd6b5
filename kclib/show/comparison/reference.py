"""The tables of the reference values of a root comparison."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.terms import U_MATERIAL
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import parts, rows_of, valued


def reference_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The table of the reference values V, with their uncertainties.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        One row for each measurand and level, with the label "tbl-reference". It is empty if the
        comparison has no common reference value.
    """
    frame = _reference_frame(evaluation)

    columns = ["measurand", "level", "unit", "estimator", "n", "value", "u", "U95"]
    caption = "The KCRV $V$ and its uncertainty."
    if frame.estimator.nunique() == 1:
        columns.remove("estimator")
        caption = f"The KCRV $V$ and its uncertainty, from the {escape(frame.estimator.iloc[0])}."
    if _has_asymmetric_interval(frame):
        columns += ["low", "high"]
    heads = {"u": "$u(V)$", "U95": "$U_{95}(V)$"}
    if frame.tau.notna().any():
        columns.append("tau")
        if _enlarged(evaluation, frame).tau.count() == frame.tau.count():
            heads["tau"] = r"$u(\delta)$"
    return tables.if_any(
        evaluation.study,
        frame,
        caption,
        columns,
        sections=["measurand"] if len(evaluation.levels) > 1 else [],
        heads=heads,
        pairs={name: ["u", "U95"] for name in ("value", "low", "high")},
        groups=dict.fromkeys(("low", "high"), "95 % interval"),
        note=words.joined(_notes(evaluation, frame)),
        label="tbl-reference",
    )


def reference_values_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The table of the reference value of each result, where a function computes these values.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        One row for each result that has a degree of equivalence, with the label
        "tbl-reference-values". It is empty unless the function of `kclib.Method(reference=…)`
        returns one value for each row.
    """
    with_own_values = [part for part in parts(evaluation) if part.has_own_values]
    frame = rows_of(evaluation.equivalence, with_own_values)
    if frame.empty:
        return tables.NoTable()
    frame = tables.by_lab(tables.signed(evaluation, frame), "measurand", "level")

    notes = []
    if any(len(part.where("each-left-out")) for part in with_own_values):
        notes.append("The reference value of each result is computed without that result.")
    notes += [_material_note(evaluation, frame), words.legend(frame.status)]
    sections = ["measurand", "level", "unit"]
    return tables.table(
        evaluation.study,
        frame,
        "The reference value $V$ of each result, and its standard uncertainty.",
        [*sections, "lab", "V", "u_V"],
        sections=sections,
        heads={"V": "$V$", "u_V": "$u(V)$"},
        in_unit=["V", "u_V"],
        pairs={"V": "u_V", "u_V": "u_V"},
        marks={"lab": "status_sign"},
        note=words.joined(notes),
        label="tbl-reference-values",
    )


def _reference_frame(evaluation: Evaluation) -> pd.DataFrame:
    """The common reference values, with the estimator's title. A single result has no τ."""
    frame = rows_of(evaluation.reference, valued(evaluation))
    return frame.assign(
        estimator=frame.estimator.map(words.title_of),
        tau=frame.tau.where(frame.n > 1),
    )


def _has_asymmetric_interval(frame: pd.DataFrame) -> bool:
    return any(words.is_asymmetric(row) for row in frame.itertuples())


def _enlarged(evaluation: Evaluation, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows whose column `tau` has the enlargement u(δ), and not a dark uncertainty."""
    return rows_of(frame, [part for part in valued(evaluation) if part.estimator.enlarges])


def _notes(evaluation: Evaluation, frame: pd.DataFrame) -> Iterator[str]:
    if _has_asymmetric_interval(frame):
        yield "The 95 % interval is asymmetric, and $U_{95}(V)$ is its longer side."
    else:
        yield _coverage_factors(evaluation, frame)

    enlarged = _enlarged(evaluation, frame)
    if len(enlarged) and enlarged.tau.count() < frame.tau.count():
        where = words.places(evaluation, enlarged)
        yield rf"The column $\tau$ gives the enlargement $u(\delta)${where}."

    yield _material_note(evaluation, frame)


def _material_note(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    with_material = [part for part in parts(evaluation) if part.settings.u_material]
    rows = rows_of(frame, with_material)
    if rows.empty:
        return ""
    where = words.places(evaluation, rows, among=frame)
    return f"$u(V)${where} includes the uncertainty of the material, ${U_MATERIAL}$."


def _coverage_factors(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    """The note that gives the ratio of U95 to u for each reference value."""
    frame = frame[frame.u > 0]
    factors = frame.U95 / frame.u
    if np.allclose(factors, 2):
        return r"$U_{95}(V) = 2\,u(V)$."
    phrases = [
        factor + words.places(evaluation, rows)
        for factor, rows in frame.groupby(factors.map(rounding.ratio), sort=False)
    ]
    note = f"The coverage factor is {words.shortened(phrases)}."
    if any(part.settings.coverage == "t" or part.estimator.student for part in valued(evaluation)):
        note += (
            " It is Student's $t$, unless the KCRV includes only one result or the estimator gives "
            "its own interval."
        )
    return note
