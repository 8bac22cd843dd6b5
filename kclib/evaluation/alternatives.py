"""The reference values that other estimators give, and the estimator that tests suggest."""

from collections.abc import Iterable

import pandas as pd

from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.evaluation.stage import Row, Stage
from kclib.evaluation.tables import frame
from kclib.stats import diagnostics
from kclib.stats.estimate import NotApplicable
from kclib.stats.estimator import Estimator
from kclib.stats.registry import ESTIMATORS

QUADRATIC_LIMIT = 200  # the most results for an alternative whose work grows as n² or faster


def estimators_named(evaluation: Evaluation, names: Iterable[str] | None) -> dict[str, Estimator]:
    """The estimators with these names. Without names: all of kclib's, and the analyst's own."""
    known = list(dict.fromkeys([*ESTIMATORS, *evaluation.reference.estimator]))
    if names is None:
        names = known
    elif isinstance(names, str):
        names = [names]

    chosen = {}
    for name in names:
        if name not in known:
            raise InputError(f'There is no estimator "{name}". {suggestion(str(name), known)}')
        if name != "published":
            chosen[name] = evaluation.estimator(name)
    return chosen


def first_sentence(error: Exception) -> str:
    """The reason that an error gives, without its advice."""
    return str(error).split(". ")[0]


def candidates(
    evaluation: Evaluation, estimators: Iterable[str] | None = None, *, student: bool = False
) -> pd.DataFrame:
    """Compute the reference value of each root comparison with other estimators.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation, as `kclib.evaluate` returns it.
    estimators : list of str, optional
        The names of the estimators. Without it, all estimators are used. `assigned` is left out
        where the study states no value.
    student : bool, default False
        Expand each u(V) with Student's t, as Cox (1999) does, whatever `coverage` the comparison
        has.

    Returns
    -------
    DataFrame
        A row for each root comparison, measurand, level and estimator. The columns are those of
        `Evaluation.reference`, and `note`. An estimator that cannot be used has no numbers, and its
        note says why.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.6,0.1\\n")
    ...     evaluation = kclib.evaluate(kclib.read_study(path))
    >>> kclib.candidates(evaluation, ["mean", "median"])[["estimator", "value"]]
      estimator  value
    0      mean   10.2
    1    median   10.1
    """
    chosen = estimators_named(evaluation, estimators)
    rows = []
    for stage in evaluation._stages:
        if not stage.has_v_kc:
            continue
        for name, estimator in chosen.items():
            if estimator.external and stage.sample.options.assigned is None:
                continue
            row = stage.place | {"estimator": name, "unit": stage.unit}
            try:
                row |= _candidate(stage, name, estimator, student=student)
            except NotApplicable as cause:
                row["note"] = first_sentence(cause)
            rows.append(row)
    return frame(rows, [*evaluation.reference.columns, "note"])


def _candidate(stage: Stage, name: str, estimator: Estimator, *, student: bool) -> Row:
    """The numbers and the note of one estimator at one stage."""
    is_in_use = name == stage.sample.estimator_name
    if is_in_use and stage.function_of_all:
        return stage.reference_row() | {"note": ""}
    if estimator.quadratic and stage.counted.sum() > QUADRATIC_LIMIT and not is_in_use:
        raise NotApplicable(f"is too slow to try as an alternative above {QUADRATIC_LIMIT} results")
    x, u, options = stage.sample.part(stage.counted)
    with_student = student or stage.comparison.coverage == "t"
    estimate = estimator.estimate(x, u, options, student=with_student)
    return stage.reference_row(estimate) | {"note": "; ".join(estimate.notes)}


def advice(evaluation: Evaluation) -> pd.DataFrame:
    """Test the results of each root comparison, and suggest an estimator.

    The tests are those of the NIST Decision Tree. The advice never changes the evaluation.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation, as `kclib.evaluate` returns it.

    Returns
    -------
    DataFrame
        A row for each root comparison, measurand and level with at least three included results.
        `homogeneity`, `symmetry` and `normality` are the p-values of the tests, and `estimator` is
        the suggestion.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.0,0.1\\n")
    ...     evaluation = kclib.evaluate(kclib.read_study(path))
    >>> kclib.advice(evaluation)[["homogeneity", "estimator"]].round(2)
       homogeneity                    estimator
    0         0.37  dersimonian-laird-bootstrap
    """
    rows = []
    for stage in evaluation._stages:
        if not stage.has_v_kc or stage.counted.sum() < 3:
            continue
        x, u, _ = stage.sample.part(stage.counted, stage.u_material)
        homogeneity = stage.reference_row()["p"]
        symmetry = diagnostics.symmetry(x)
        normality = diagnostics.normality(x, u)
        row = {
            "n": len(x),
            "homogeneity": homogeneity,
            "symmetry": symmetry,
            "normality": normality,
            "estimator": diagnostics.suggest(homogeneity, symmetry, normality),
        }
        rows.append(stage.place | row)
    return frame(rows, "comparison level n homogeneity symmetry normality estimator measurand")
