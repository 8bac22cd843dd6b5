"""The results before and after their uncertainties are enlarged (Kessel et al. 2011, section 5)."""

from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.compatibility import incompatible_rows
from kclib.show.comparison.other_estimator import evaluate_with
from kclib.show.comparison.terms import U_MATERIAL, bold_if_incompatible
from kclib.show.figures.results import enlargement_figure
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Place, valued

_WITHOUT_ENLARGEMENT = {
    "mean-enlarged": "mean-propagated",
    "weighted-mean-enlarged": "weighted-mean",
}
_GROUPS = {
    "u_x": "As reported",
    "zeta": "As reported",
    "u_enlarged": "Enlarged",
    "zeta_enlarged": "Enlarged",
}


def enlargement_results(before: Evaluation, after: Evaluation | None = None) -> Blocks:
    """The results before and after the estimator enlarges their uncertainties.

    Parameters
    ----------
    before : Evaluation
        If it is given alone, the evaluation of one comparison with an estimator that enlarges the
        uncertainties, such as "mean-enlarged". Otherwise, an evaluation without the enlargement.
    after : Evaluation, optional
        The evaluation with the enlargement, if `before` is the one without it.

    Returns
    -------
    Blocks
        A table and a figure for each measurand and level. It is empty if the estimator does not
        enlarge the uncertainties.
    """
    blocks = Blocks()
    for part in valued(after or before, "compatibility"):
        if part.equivalence.empty or not part.estimator.enlarges:
            continue
        if after:
            as_reported = before
        else:
            as_reported = evaluate_with(part, _WITHOUT_ENLARGEMENT[str(part.settings.estimator)])
        for i, place in enumerate(part.places(part.reference)):
            blocks.append(_enlargement_table(as_reported, place))
            blocks.append(enlargement_figure(as_reported, place, i))
    return blocks


def _result_rows(before: Evaluation, place: Place) -> pd.DataFrame:
    """The uncertainty and ζ of each result, as reported and after the enlargement."""
    as_reported = place.rows(before.equivalence)
    frame = as_reported.merge(place.equivalence, on="lab", suffixes=("", "_after"))
    return frame.assign(
        lab=[row.lab + words.marks([row.status]) for row in frame.itertuples()],
        u_enlarged=np.hypot(frame.u_x, frame.tau_after),
        zeta_enlarged=frame.zeta_after,
        incompatible=words.incompatible(frame, place.settings.kappa),
        still_incompatible=frame.lab.isin(incompatible_rows(place, place.equivalence).lab),
    )


def _reference_rows(before: Evaluation, place: Place) -> pd.DataFrame:
    """One row for the reference value, or two if the enlargement changes its printed digits."""
    old = place.rows(before.reference).iloc[0]
    new = place.reference.iloc[0]
    shift_rounds_to_zero = rounding.like(old.value - new.value, new.u).strip("0.") == ""
    rows: list[dict[str, Any]]
    if old.value == new.value or shift_rounds_to_zero:
        rows = [{"lab": "KCRV", "x": new.value, "u_x": old.u, "u_enlarged": new.u}]
    else:
        rows = [
            {"lab": "KCRV, as reported", "x": old.value, "u_x": old.u},
            {"lab": "KCRV, enlarged", "x": new.value, "u_enlarged": new.u},
        ]
    return pd.DataFrame(rows).assign(unit=place.settings.unit)


def _caption(place: Place) -> str:
    unit = place.settings.unit
    squared_unit = f"{words.bracketed(unit)}²" if unit else ""
    added = rounding.significant(place.reference.iloc[0].tau ** 2, 4)
    where = words.for_place(place.evaluation.study, place)
    return (
        f"Compatibility with the KCRV{where}, before and after the variance "
        rf"$u^2(\delta)$ = {words.with_unit(added, squared_unit)} is added to each $u^2$."
    )


def _enlargement_table(before: Evaluation, place: Place) -> Table:
    results = _result_rows(before, place)
    references = _reference_rows(before, place)

    study = place.evaluation.study
    notes = []
    if results.incompatible.any() or results.still_incompatible.any():
        notes.append(bold_if_incompatible(place.settings.kappa))
    if len(place.where("each-left-out")):
        notes.append(
            "Each result is compared with the other results. Its uncertainty is enlarged only as "
            "much as the other results need."
        )
    if len(place.where("tau-reduced")):
        notes.append(
            rf"The bottles explain ${U_MATERIAL}^2$ of $u^2(\delta)$, so the enlarged $u$ of a "
            "result includes only the rest."
        )
    notes.append(words.legend(results.status))
    return tables.table(
        study,
        pd.concat([results, references]),
        _caption(place),
        ["lab", "x", "u_x", "zeta", "u_enlarged", "zeta_enlarged"],
        heads={
            "x": escape(study.symbol) or "$x$",
            "u_enlarged": "$u$",
            "zeta_enlarged": r"$\zeta$",
        },
        in_unit=["u_enlarged"],
        digits=3,  # so that the enlargement can be checked
        pairs={"x": ["u_x", "u_enlarged"], "u_enlarged": "u_enlarged"},
        formats={"zeta_enlarged": rounding.ratio},
        groups=_GROUPS,
        bold={"zeta": "incompatible", "zeta_enlarged": "still_incompatible"},
        rules=[-len(references)],
        note=words.joined(notes),
    )
