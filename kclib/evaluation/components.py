"""The components of the scatter in each root comparison (Duewer et al. 2014, Figure 4)."""

import numpy as np
import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.evaluation.stage import Row, Stage
from kclib.evaluation.tables import frame
from kclib.stats.arrays import TAILS, Array
from kclib.stats.random_effects import dersimonian_laird


def components(evaluation: Evaluation, draws: int = 10_000) -> pd.DataFrame:
    """Compute the three components of the scatter in each root comparison.

    They are the standard deviation `s` of the included results, the dark uncertainty `tau` of
    DerSimonian and Laird, and the root mean square `u_pooled` of the reported uncertainties.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation, as `kclib.evaluate` returns it.
    draws : int, default 10000
        The number of Monte Carlo draws for the intervals.

    Returns
    -------
    DataFrame
        A row for each root comparison, measurand, level and `component`. `size` is the component,
        and `low` and `high` are the ends of its 95 % interval. They are in % if the evaluation is
        relative. `V`, `V_low` and `V_high` are the reference value and the ends of its interval.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.5,0.3\\nB,9.5,0.3\\nC,10.0,0.3\\n")
    ...     evaluation = kclib.evaluate(kclib.read_study(path))
    >>> kclib.components(evaluation)[["component", "size"]].round(2)
      component  size
    0         s   0.5
    1       tau   0.4
    2  u_pooled   0.3
    """
    rows = []
    for stage in evaluation._stages:
        has_scatter = stage.has_v_kc and stage.counted.sum() >= 2
        has_no_percentage = evaluation.relative and not stage.scales[0]
        if has_scatter and not has_no_percentage:
            rows += _rows(stage, draws, relative=evaluation.relative)
    return frame(
        rows, "comparison family level V V_low V_high component size low high measurand unit"
    )


def _components(x: Array, u: Array) -> dict[str, Array]:
    """s, τ and ū of one set of results, or of each of several draws."""
    return {
        "s": x.std(axis=-1, ddof=1),
        "tau": np.asarray(dersimonian_laird(x, u).tau),
        "u_pooled": np.full(x.shape[:-1], np.sqrt(np.mean(u**2))),
    }


def _rows(stage: Stage, draws: int, *, relative: bool) -> list[Row]:
    x, u, _ = stage.sample.part(stage.counted)
    drawn_results = stage.model.errors.draw_results(draws) + stage.sample.correction
    drawn = _components(drawn_results[:, stage.counted], u)
    factor = float(stage.percent[0]) if relative else 1.0
    reference = stage.reference_row()

    rows = []
    for name, component in _components(x, u).items():
        low, high = factor * np.quantile(drawn[name], TAILS)
        row = {
            "component": name,
            "size": factor * float(component),
            "low": low,
            "high": high,
            "unit": "%" if relative else stage.unit,
            "V": stage.value,
            "V_low": reference["low"],
            "V_high": reference["high"],
        }
        rows.append(stage.place | row)
    return rows
