"""The smallest uncertainty with which an incompatible result would have been compatible."""

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.compatibility import incompatible_rows
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import parts

_U_MIN = r"u_\mathrm{min}"


def u_min_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The smallest standard uncertainty with which each incompatible result would be compatible.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        One row for each result that is not compatible with the reference value, with the label
        "tbl-u-min". Its note gives the formula. It is empty if all results are compatible.
    """
    frame = u_min_frame(evaluation)
    if frame.empty:
        return tables.NoTable()

    columns = ["measurand", "level", "unit", "lab"]
    # Across a ratio link, d has the magnitude and the unit of the root, but u does not.
    if not (frame.rule == "ratio").any():
        columns.append("d")
    columns.append("zeta")
    notes = [_formula_note(frame)]
    if frame.u_min.isna().any():
        notes.append("A dash means that no uncertainty would make the result compatible.")
    if frame.a.any():
        columns.append("a")
        notes.append("$a$ is the weight of the result in its reference value.")
        notes.append("The weights do not change in this calculation.")
    notes += [f"${_U_MIN}$ is rounded up.", words.legend(frame.status)]
    return tables.table(
        evaluation.study,
        frame,
        f"The results that are not compatible, with their reported $u$ and with ${_U_MIN}$.",
        [*columns, "u_x", "u_min"],
        sections=["measurand", "level", "unit"],
        formats={"u_min": rounding.at_least},
        marks={"lab": "status_sign"},
        note=words.joined(notes),
        label="tbl-u-min",
    )


def u_min_frame(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `equivalence` that are not compatible, with the unit of their reported u."""
    frames = [evaluation.equivalence.iloc[:0]]
    for part in parts(evaluation, "compatibility"):
        failing = incompatible_rows(part, part.equivalence)
        frames.append(failing.assign(unit=part.settings.unit, threshold=part.settings.kappa))
    frame = pd.concat(frames)
    # A published u(d) does not tell which uncertainty the laboratory reported.
    frame = frame[frame.rule != "published"]
    return frame.assign(status_sign=frame.status.map(words.MARKS))


def _formula_note(frame: pd.DataFrame) -> str:
    """The formula of u_min. A formula is printed only if it gives every number of the table."""
    if frame.threshold.nunique() == 1:
        threshold = rounding.plain(frame.threshold.iloc[0])
        definition = ""
    else:
        threshold = r"\zeta_\mathrm{max}"
        definition = f" ${threshold}$ is the threshold."

    missing_variance = (frame.d / frame.threshold) ** 2 - frame.u**2
    missing = f"(d/{threshold})^2 - u^2(d)"
    # Each formula has its own slope of u²(d) against u². The last is for a u(V) that comes from the
    # scatter of the results, and so does not change with u.
    slopes = {
        missing: 1,
        f"[{missing}]/(1 - a)^2": (1 - frame.a) ** 2,
        f"[{missing}]/(1 - 2a)": 1 - 2 * frame.a,
    }
    for added, slope in slopes.items():
        if np.allclose(frame.u_x**2 + missing_variance / slope, frame.u_min**2, rtol=1e-6, atol=0):
            return f"For these results, the formula is ${_U_MIN}^2 = u^2 + {added}$.{definition}"
    return (
        f"No simple formula gives ${_U_MIN}$ for these results. It is the value of $u$ for which "
        rf"propagation of uncertainty gives $\zeta = {threshold}$.{definition}"
    )
