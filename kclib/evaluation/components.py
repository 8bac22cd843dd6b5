"""The components of the scatter in each root comparison (Duewer et al. 2014, Figure 4)."""

import numpy as np
import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.evaluation.tables import frame
from kclib.stats.arrays import TAILS, Array
from kclib.stats.random_effects import dersimonian_laird


def _components(x: Array, u: Array) -> dict[str, Array]:
    return {
        "s": x.std(axis=-1, ddof=1),
        "tau": np.asarray(dersimonian_laird(x, u).tau),
        "u_pooled": np.full(x.shape[:-1], np.sqrt(np.mean(u**2))),
    }


def components(evaluation: Evaluation, draws: int = 10_000) -> pd.DataFrame:
    """s, τ and ū of each root comparison and level, with their 95 % Monte Carlo intervals; in % if relative.

    `V`, `V_low` and `V_high` are the reference value and its interval.
    """
    rows = []
    for stage in evaluation._stages:
        if (
            not stage.has_v_kc
            or stage.counted.sum() < 2
            or (evaluation.relative and not stage.scales[0])
        ):
            continue
        x, u, _ = stage.sample.part(stage.counted)
        drawn = _components(
            (stage.model.errors.redraw(draws) + stage.sample.correction)[:, stage.counted], u
        )
        factor, unit = (float(stage.percent[0]), "%") if evaluation.relative else (1.0, stage.unit)
        reference = stage.reference_row()
        for name, size in _components(x, u).items():
            low, high = factor * np.quantile(drawn[name], TAILS)
            row = {
                "component": name,
                "size": factor * float(size),
                "low": low,
                "high": high,
                "unit": unit,
            }
            rows.append(
                stage.place
                | row
                | {"V": stage.value, "V_low": reference["low"], "V_high": reference["high"]}
            )
    columns = [
        "comparison",
        "family",
        "level",
        "V",
        "V_low",
        "V_high",
        "component",
        "size",
        "low",
        "high",
    ]
    return frame(rows, [*columns, "measurand", "unit"])
