"""The table of the settings with which a report was evaluated."""

from collections.abc import Sequence

import pandas as pd

from kclib.changes.rows import written
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.method import NOTEBOOK, is_direct
from kclib.show.shared.words import NBSP
from kclib.study import Comparison

_LISTED_IF_SET = ("assigned", "assertions", "correlations", "u_material", "omit", "not_in_kcdb")
_STEPS_WITH_COVARIANCE = (
    "covariance-of-weights",
    "covariance-of-matrix",
    "covariance-of-slopes",
    "bootstrap",
)


def _as_typed(value: object) -> str:
    """The value of a setting, as study.toml would give it."""
    if isinstance(value, tuple):
        items = ", ".join(_as_typed(item) for item in value)
        return f"[{items}]"
    return str(written(value))


def _setting(key: str, value: object) -> str:
    """The words "key = value", which do not break over two lines."""
    return f"{key}{NBSP}={NBSP}{_as_typed(value)}"


def _includes_covariance(evaluation: Evaluation, id: str, measurand: str | None) -> bool:
    """Whether u(d) includes a covariance with V at some level. With a median it does not."""
    steps = evaluation.steps[evaluation.steps.comparison == id]
    if measurand is not None:
        steps = steps[steps.measurand == measurand]
    return bool(steps.step.isin(_STEPS_WITH_COVARIANCE).any())


def _settings_with_effect(
    evaluation: Evaluation, whole: Comparison, measurand: str | None
) -> list[str]:
    """The settings that have an effect on one measurand of a comparison."""
    comparison = whole.for_measurand(measurand)
    function = evaluation.method.reference
    settings = []
    if comparison.anchors:
        keys = ["anchors", "linking", "link_estimator", "shortest_link", "coverage"]
    elif comparison.estimator == NOTEBOOK and function:
        settings.append(_setting("reference", function))
        keys = ["covariance", "leave_one_out"]
    elif comparison.estimator == NOTEBOOK or is_direct(comparison):
        keys = ["estimator"]
    else:
        keys = ["estimator", "covariance", "coverage", "leave_one_out", "dark_uncertainty"]
    keys += ["d_coverage", "kappa", "supplementary"]
    keys += [key for key in _LISTED_IF_SET if getattr(comparison, key)]

    # "covariance = include" would contradict a text which says that the covariance is neglected.
    is_included = _includes_covariance(evaluation, comparison.id, measurand)
    if "covariance" in keys and comparison.covariance == "include" and not is_included:
        keys.remove("covariance")
    return settings + [_setting(key, getattr(comparison, key)) for key in keys]


def _general_settings(evaluation: Evaluation) -> list[str]:
    """The settings of the evaluation as a whole."""
    method = evaluation.method
    settings = [
        _setting("preset", method.preset),
        _setting("draws", method.draw_count),
        _setting("relative", evaluation.relative),
    ]
    if method.draw_count:
        settings.append(_setting("interval", method.interval))
    settings.append(_setting("seed", method.seed))
    return settings


def _scopes(evaluation: Evaluation) -> dict[str, list[str]]:
    """Each setting, with the ids of the comparisons on which it has an effect.

    A setting that holds for only some measurands has names such as "K1 (Cd)".
    """
    scopes: dict[str, list[str]] = {}
    for listed in evaluation.study.comparisons:
        comparison = evaluation.method.apply(listed)
        measurands_of: dict[str, list[str | None]] = {}
        for measurand in comparison.measurand_names:
            for setting in _settings_with_effect(evaluation, comparison, measurand):
                measurands_of.setdefault(setting, []).append(measurand)
        for setting, measurands in measurands_of.items():
            if measurands == comparison.measurand_names:
                names = [comparison.id]
            else:
                names = [f"{comparison.id} ({measurand})" for measurand in measurands]
            scopes.setdefault(setting, []).extend(names)
    return scopes


def _rows(evaluation: Evaluation, stated: dict[str, list[str]]) -> list[tuple[str, str]]:
    """One row for each group of comparisons, with their settings that are not yet `stated`."""
    ids = [comparison.id for comparison in evaluation.study.comparisons]
    scopes = _scopes(evaluation)
    common_first = sorted(scopes, key=lambda setting: scopes[setting] != ids)
    settings_of: dict[str, list[str]] = {}
    for setting in common_first:
        names = [name for name in scopes[setting] if name not in stated.get(setting, ())]
        if names:
            scope = "All comparisons" if names == ids and len(ids) > 1 else ", ".join(names)
            settings_of.setdefault(scope, []).append(setting)
    return [(scope, ", ".join(settings)) for scope, settings in settings_of.items()]


def settings_table(evaluations: Sequence[Evaluation]) -> Table:
    """Each setting once, beside the comparisons for which it holds.

    For each evaluation after the first, only the changed settings are listed.
    """
    first, *others = evaluations
    name = "First evaluation" if others else "The evaluation"
    rows = [(name, ", ".join(_general_settings(first))), *_rows(first, stated={})]
    rules = []
    for number, evaluation in enumerate(others, 2):
        name = "Second evaluation" if number == 2 else f"Evaluation {number}"
        rules.append(len(rows))
        rows.append((name, ", ".join(_general_settings(evaluation))))
        rows += _rows(evaluation, stated=_scopes(first))
    note = "The settings are named as in study.toml and in kclib's commands."
    if any(not evaluation.method.draw_count for evaluation in evaluations):
        note += " With draws = 0, the degrees of equivalence are not computed by Monte Carlo."
    if others:
        later = "the second evaluation" if len(others) == 1 else "each later evaluation"
        note += f" For {later}, the comparisons are listed only with their changed settings."
    frame = pd.DataFrame(rows, columns=["For", "Setting"])
    return Table.from_frame(
        frame, "The settings of the evaluation.", rules=rules, note=note, label="tbl-settings"
    )
