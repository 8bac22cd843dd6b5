"""How much each change of method moves a family's results (Duewer et al. 2014, Figure 3)."""

from dataclasses import replace
from typing import Any

import pandas as pd

from kclib.errors import InputError
from kclib.evaluation.record import Evaluation, evaluate
from kclib.evaluation.tables import frame

_DERSIMONIAN_LAIRD = "dersimonian-laird"
PANELS: dict[str, tuple[str, dict[str, Any]]] = {
    "a": ("Monte Carlo alone", {}),
    "b": (
        "DerSimonian–Laird",
        {"estimator": _DERSIMONIAN_LAIRD, "link_estimator": _DERSIMONIAN_LAIRD},
    ),
    "c": ("shortest link", {"shortest_link": True}),
    "d": ("leave one out", {"leave_one_out": True}),
    "e": ("capability linking", {"linking": "capability"}),
    "f": ("all of these", {}),
}


def _obstacle(panel: str, base: Evaluation) -> str:
    """Why a panel would only repeat the first, or nothing."""
    stages = base._stages
    successors = [stage for stage in stages if stage.origins]
    if panel in "bd" and not any(stage.has_v_kc for stage in stages):
        return "no reference value is computed from the results"
    in_use = {
        stage.sample.estimator_name
        for stage in stages
        if stage.reference and stage.counted.sum() != 1
    }
    if panel == "b" and in_use <= {_DERSIMONIAN_LAIRD}:
        return "every reference value is a DerSimonian–Laird mean already"
    if panel in "ce" and not successors:
        return "the family has no linked comparison"
    if panel == "c":
        shortest = evaluate(base.study, replace(base.method, shortest_link=True, draws=0))
        return (
            "every link is the shortest already"
            if list(shortest.anchors.earlier) == list(base.anchors.earlier)
            else ""
        )
    if panel == "d" and any(stage.has_v_kc and stage.counted.sum() < 3 for stage in stages):
        return "it needs at least 3 results that count"
    if panel == "d" and all(stage.comparison.leave_one_out for stage in stages if stage.has_v_kc):
        return "it is in force already"
    if panel == "e" and all(stage.comparison.linking == "capability" for stage in successors):
        return "it is in force already"
    if panel == "e" and all(
        stage.comparison.linking in ("capability", "ratio") for stage in successors
    ):
        return "it cannot replace a ratio link"
    return ""


def _figures(evaluation: Evaluation) -> pd.DataFrame:
    """Every d and D, in the unit of D."""
    d = evaluation.equivalence.assign(kind="d")
    if evaluation.relative:
        d = d.assign(
            unit="%",
            **{name: 100 * d[name] / d.scale for name in ("d", "U95", "error_d", "error_U95")},
        )
    columns = [
        "kind",
        "comparison",
        "level",
        "lab",
        "d",
        "U95",
        "error_d",
        "error_U95",
        "measurand",
        "unit",
    ]
    combined = evaluation.by_family.assign(kind="D", level=float("nan"), measurand=None)
    return pd.concat([d[columns], combined[columns]])


def sensitivity(base: Evaluation, draws: int = 10_000) -> pd.DataFrame:
    """For each panel, the change in |d| and in U95 of each d and D of one family from those of `base`.

    A panel that cannot apply has one row, whose `note` says why.
    """
    family, *others = {comparison.family for comparison in base.comparisons}
    if others:
        raise InputError(
            "The sensitivity is that of one family. Choose it with kclib.evaluate(study, family=…)."
        )
    part = (
        {"comparison": base.comparisons[0].id} if len(base.comparisons) == 1 else {"family": family}
    )
    keys, before = ["kind", "comparison", "measurand", "level", "lab", "unit"], _figures(base)
    together: dict[str, Any] = {}
    tables: list[pd.DataFrame] = []
    for panel, (change, settings) in PANELS.items():
        note = _obstacle(panel, base)
        if panel == "f" and sum(table.note.iloc[0] == "" for table in tables) <= 2:
            note = "at most one change applies"
        if not note:
            method = replace(base.method, draws=draws, **(together if panel == "f" else settings))
            try:
                after = _figures(evaluate(base.study, method, **part))
            except InputError as refusal:
                if panel == "a":
                    raise
                note = str(refusal).split(". ")[0].rstrip(".")
            else:
                together |= settings
                both = after.merge(before[[*keys, "d", "U95"]], on=keys, suffixes=("", "_base"))
                table = both.assign(
                    d=both.d.abs() - both.d_base.abs(), U95=both.U95 - both.U95_base
                )[after.columns]
                if table.empty:
                    note = "no result has a degree of equivalence by both methods"
        tables.append(
            (frame([{}], before.columns) if note else table).assign(
                panel=panel, change=change, note=note
            )
        )
    return pd.concat(tables, ignore_index=True)
