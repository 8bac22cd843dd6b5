"""What other estimators make of a root comparison, and what tests of its results suggest."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.evaluation.tables import frame
from kclib.stats import diagnostics
from kclib.stats.estimate import NotApplicable
from kclib.stats.estimator import Estimator
from kclib.stats.registry import ESTIMATORS

QUADRATIC_LIMIT = 200


def named(evaluation: Evaluation, names: Iterable[str] | None) -> dict[str, Estimator]:
    """The estimators with these names, or all of them and the analyst's own."""
    known = list(dict.fromkeys([*ESTIMATORS, *evaluation.reference.estimator]))
    chosen = known if names is None else [names] if isinstance(names, str) else list(names)
    for name in chosen:
        if name not in known:
            raise InputError(f'There is no estimator "{name}". {suggestion(str(name), known)}')
    return {name: evaluation.estimator(name) for name in chosen if name != "published"}


def candidates(
    evaluation: Evaluation, estimators: Iterable[str] | None = None, *, student: bool = False
) -> pd.DataFrame:
    """The reference value of each root comparison and level under these estimators, or under all.

    The columns are those of `Evaluation.reference`, and `note`. An estimator that cannot apply has no
    numbers, and its note says why. `assigned` is passed over where the study states no value.
    `student` expands with Student's t, as Cox does, whatever the comparison's `coverage`.
    """
    rows, chosen = [], named(evaluation, estimators)
    for stage in evaluation._stages:
        in_use, with_t = stage.sample.estimator_name, student or stage.comparison.coverage == "t"
        for name, estimator in chosen.items() if stage.has_v_kc else ():
            if estimator.external and stage.sample.options.assigned is None:
                continue
            row = stage.place | {"estimator": name, "unit": stage.unit}
            try:
                if estimator.quadratic and stage.counted.sum() > QUADRATIC_LIMIT and name != in_use:
                    raise NotApplicable(
                        f"is too slow to try as an alternative above {QUADRATIC_LIMIT} results"
                    )
                estimate = estimator.estimate(*stage.sample.part(stage.counted), student=with_t)
                rows.append(
                    row | stage.reference_row(estimate) | {"note": "; ".join(estimate.notes)}
                )
            except NotApplicable as cause:
                rows.append(row | {"note": str(cause).split(". ")[0]})
    return frame(rows, [*evaluation.reference.columns, "note"])


def advice(evaluation: Evaluation) -> pd.DataFrame:
    """For each root comparison and level, the p-values of three tests and the estimator that they suggest."""
    rows = []
    for stage in evaluation._stages:
        if stage.has_v_kc and stage.counted.sum() >= 3:
            x, u, _ = stage.sample.part(stage.counted, stage.u_material)
            p = (stage.reference_row()["p"], diagnostics.symmetry(x), diagnostics.normality(x, u))
            tests = dict(zip(("homogeneity", "symmetry", "normality"), p, strict=True))
            rows.append(
                stage.place | {"n": np.size(x), **tests, "estimator": diagnostics.suggest(*p)}
            )
    return frame(
        rows,
        [
            "comparison",
            "level",
            "n",
            "homogeneity",
            "symmetry",
            "normality",
            "estimator",
            "measurand",
        ],
    )
