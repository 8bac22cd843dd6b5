"""How much each change of method moves a family's results (Duewer et al. 2014, Figure 3)."""

from dataclasses import replace
from typing import Any

import pandas as pd

from kclib.errors import InputError
from kclib.evaluation.alternatives import first_sentence
from kclib.evaluation.chain import FEWEST_FOR_LEAVE_ONE_OUT
from kclib.evaluation.record import Evaluation, evaluate
from kclib.evaluation.tables import frame

_DERSIMONIAN_LAIRD = "dersimonian-laird"
# The name and the settings of each panel. Panel f has the settings of all others that apply.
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
_KEYS = ["kind", "comparison", "measurand", "level", "lab", "unit"]
_NUMBERS = ["d", "U95", "error_d", "error_U95"]
_COLUMNS = ["kind", "comparison", "level", "lab", *_NUMBERS, "measurand", "unit"]

_NO_ROOT = "no reference value is computed from the results"
_IN_FORCE = "that setting is already in use"


def sensitivity(base: Evaluation, draws: int = 10_000) -> pd.DataFrame:
    """Compute how much each change of method moves the results of one family.

    The changes are the panels of Figure 3 in Duewer et al. (2014). Panel a uses Monte Carlo alone.
    The others use Monte Carlo with DerSimonian–Laird (b), the shortest link (c), leave-one-out (d),
    capability linking (e), and all of these (f).

    Parameters
    ----------
    base : Evaluation
        The evaluation of one family or one comparison, with which each panel is compared.
    draws : int, default 10000
        The number of Monte Carlo draws in each panel.

    Returns
    -------
    DataFrame
        A row for each `panel` and each d or D; the column `kind` says which. `d` is the change of
        |d|, and `U95` is the change of U95. `error_d` and `error_U95` are their Monte Carlo errors.
        A panel that does not apply has one row, whose `note` says why.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.6,0.1\\n")
    ...     evaluation = kclib.evaluate(kclib.read_study(path))
    >>> changes = kclib.sensitivity(evaluation)
    >>> changes.query("panel == 'd' and kind == 'd' and lab == 'C'")[["change", "d"]].round(1)
               change    d
    10  leave one out  0.2
    """
    if len({comparison.family for comparison in base.comparisons}) > 1:
        raise InputError(
            f"The sensitivity is computed for one {base.study.family_word[0]} at a time. "
            "Choose it with kclib.evaluate(study, family=…)."
        )
    applied: list[str] = []  # the panels that have figures
    all_settings: dict[str, Any] = {}
    tables = []
    for panel, (change, settings) in PANELS.items():
        note = _obstacle(panel, base, applied)
        if not note:
            try:
                table = _changes(base, draws, all_settings if panel == "f" else settings)
            except InputError as refusal:
                if panel == "a":
                    raise
                note = first_sentence(refusal).rstrip(".")
            else:
                all_settings |= settings
                if table.empty:
                    note = "no result has a degree of equivalence by both methods"
        if note:
            table = frame([{}], _COLUMNS)
        else:
            applied.append(panel)
        tables.append(table.assign(panel=panel, change=change, note=note))
    return pd.concat(tables, ignore_index=True)


def _changes(base: Evaluation, draws: int, settings: dict[str, Any]) -> pd.DataFrame:
    """The change of |d| and of U95, for each d and D, under Monte Carlo with these settings."""
    method = replace(base.method, draws=draws, **settings)
    first = base.comparisons[0]
    if len(base.comparisons) == 1:
        changed = evaluate(base.study, method, comparison=first.id)
    else:
        changed = evaluate(base.study, method, family=first.family)

    before = _figures(base)[[*_KEYS, "d", "U95"]]
    both = _figures(changed).merge(before, on=_KEYS, suffixes=("", "_base"))
    both["d"] = both.d.abs() - both.d_base.abs()
    both["U95"] = both.U95 - both.U95_base
    return both[_COLUMNS]


def _figures(evaluation: Evaluation) -> pd.DataFrame:
    """Every d and D, in the unit of D."""
    single = evaluation.equivalence.assign(kind="d")
    if evaluation.relative:
        single["unit"] = "%"
        for name in _NUMBERS:
            single[name] = 100 * single[name] / single.scale
    combined = evaluation.by_family.assign(kind="D", level=float("nan"), measurand=None)
    return pd.concat([single[_COLUMNS], combined[_COLUMNS]])


def _obstacle(panel: str, base: Evaluation, applied: list[str]) -> str:
    """The reason why a panel would only repeat another panel, or an empty text."""
    if panel == "b":
        return _obstacle_to_dersimonian_laird(base)
    if panel == "c":
        return _obstacle_to_shortest_link(base)
    if panel == "d":
        return _obstacle_to_leave_one_out(base)
    if panel == "e":
        return _obstacle_to_capability(base)
    if panel == "f" and len(applied) <= 2:  # panel a, and at most one other
        return "at most one change applies"
    return ""


def _no_link(base: Evaluation) -> str:
    return f"the {base.study.family_word[0]} has no linked comparison"


def _obstacle_to_dersimonian_laird(base: Evaluation) -> str:
    if base.method.reference or base.unevaluated:
        return "the reference value comes from a function in the notebook"
    if not any(stage.has_v_kc for stage in base._stages):
        return _NO_ROOT
    for stage in base._stages:
        # Every estimator gives the same value for a single result.
        needs_estimator = stage.reference and stage.counted.sum() != 1
        if needs_estimator and stage.sample.estimator_name != _DERSIMONIAN_LAIRD:
            return ""
    return "every reference value is already a DerSimonian–Laird mean"


def _obstacle_to_shortest_link(base: Evaluation) -> str:
    if not any(stage.origins for stage in base._stages):
        return _no_link(base)
    shortest = evaluate(base.study, replace(base.method, shortest_link=True, draws=0))
    if list(shortest.anchors.earlier) == list(base.anchors.earlier):
        return "every link is already the shortest"
    return ""


def _obstacle_to_leave_one_out(base: Evaluation) -> str:
    roots = [stage for stage in base._stages if stage.has_v_kc or stage.function_of_all]
    if not roots:
        return _NO_ROOT
    if any(stage.counted.sum() < FEWEST_FOR_LEAVE_ONE_OUT for stage in roots):
        return "leave-one-out needs at least 3 results that are included"
    if all(stage.comparison.leave_one_out for stage in roots):
        return _IN_FORCE
    return ""


def _obstacle_to_capability(base: Evaluation) -> str:
    linkings = {stage.comparison.linking for stage in base._stages if stage.origins}
    if not linkings:
        return _no_link(base)
    if linkings == {"capability"}:
        return _IN_FORCE
    if linkings <= {"capability", "ratio"}:
        return "capability linking cannot replace a ratio link"
    return ""
