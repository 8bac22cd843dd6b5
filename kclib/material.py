"""The homogeneity and the stability of a sample, as in ISO Guide 35.

docs/sample.md has the formulas, under the numbers H1 to H7 and S1 to S3 that are cited here.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.read.study.readings_frame import read_frame
from kclib.stats.arrays import NOISE, Array
from kclib.study import Check, Comparison, Level, Readings

__all__ = ["homogeneity", "stability"]

SIGNIFICANT = 0.05  # a difference between bottles, or a slope, is significant below this p
COLUMNS = {
    "homogeneity": ["bottles", "mean", "s_within", "s_between", "u_hidden", "u_bb", "F", "p"],
    "stability": ["n", "mean", "slope", "u_slope", "p", "u_stab"],
}
RUNS_NOT_SEPARABLE = (
    "the differences between the runs cannot be separated from the differences between the "
    "bottles, so the analysis of the homogeneity ignores the runs"
)


@dataclass(frozen=True)
class _MeanSquares:
    """An analysis of variance of the bottles."""

    between: float  # M_b, on a − 1 degrees of freedom for a bottles
    within: float  # M_w
    dof: int  # ν, the degrees of freedom of M_w
    replicates: float  # n, the effective number of readings of each bottle


def _one_way(x: Array, bottle: Array) -> _MeanSquares:
    """The one-way analysis of variance (H1 and H2). `bottle` numbers the bottles from 0."""
    counts = np.bincount(bottle)
    means = np.bincount(bottle, x) / counts
    a = len(counts)
    dof = len(x) - a
    between = counts @ (means - x.mean()) ** 2 / (a - 1)
    within = np.sum((x - means[bottle]) ** 2) / dof
    replicates = (len(x) - counts @ counts / len(x)) / (a - 1)
    return _MeanSquares(between, within, dof, replicates)


def _with_runs(x: Array, bottle: Array, run: Array) -> _MeanSquares | None:
    """The analysis with additive effects of the runs and the bottles (H6 and H7).

    It is None if the design cannot separate the two effects, or leaves no degree of freedom.
    """
    a = bottle.max() + 1
    r = run.max() + 1
    in_bottle = np.eye(a)[bottle]  # Z
    in_run = np.eye(r)[run]

    # Multiplying by I − P subtracts the mean of each run.
    averaging = in_run.T / in_run.sum(axis=0)[:, None]
    x_within_runs = x - in_run @ (averaging @ x)
    z_within_runs = in_bottle - in_run @ (averaging @ in_bottle)

    effects, _, rank, _ = np.linalg.lstsq(z_within_runs, x_within_runs, rcond=1e-10)
    dof = len(x) - r - (a - 1)
    if np.abs(z_within_runs).max() < NOISE or rank < a - 1 or dof < 1:
        return None
    fitted = z_within_runs @ effects
    residuals = x_within_runs - fitted
    between = _sum_of_squares(fitted, x) / (a - 1)
    within = _sum_of_squares(residuals, x) / dof
    replicates = np.trace(in_bottle.T @ z_within_runs) / (a - 1)
    return _MeanSquares(between, within, int(dof), replicates)


def _sum_of_squares(terms: Array, x: Array) -> float:
    """Σ terms², or 0 if the terms are only errors of arithmetic on the readings x."""
    if np.abs(terms).max() <= NOISE * np.abs(x).max():
        return 0.0
    return float(terms @ terms)


def _numbered(labels: tuple[Any, ...]) -> Array:
    """Each label as a number from 0."""
    return np.unique(labels, return_inverse=True)[1]


def _homogeneity_figures(x: Array, readings: Readings) -> dict[str, float]:
    """u_bb and the figures that lead to it. `runs` is the number of runs that the model has."""
    from scipy import stats  # slow to import, and few studies have readings

    bottle = _numbered(readings.at)
    a = len(set(readings.at))
    if len(x) == a:
        # With one reading of each bottle, the repeatability cannot be subtracted.
        return {"bottles": a, "runs": 1, "u_bb": x.std(ddof=1)}

    runs = len(set(readings.runs))
    squares = _with_runs(x, bottle, _numbered(readings.runs)) if runs > 1 else None
    if squares is None:
        runs = 1
        squares = _one_way(x, bottle)

    if squares.within:
        f_ratio = squares.between / squares.within
    else:
        f_ratio = math.inf if squares.between else math.nan
    s_between = math.sqrt(max(0, squares.between - squares.within) / squares.replicates)  # H3
    u_hidden = math.sqrt(squares.within / squares.replicates) * (2 / squares.dof) ** 0.25  # H4
    return {
        "bottles": a,
        "runs": runs,
        "replicates": squares.replicates,
        "dof": squares.dof,
        "ms_between": squares.between,
        "ms_within": squares.within,
        "F": f_ratio,
        "p": stats.f.sf(f_ratio, a - 1, squares.dof),
        "s_within": math.sqrt(squares.within),
        "s_between": s_between,
        "u_hidden": u_hidden,
        "u_bb": max(s_between, u_hidden),  # H5
    }


def _stability_figures(x: Array, readings: Readings) -> dict[str, float]:
    """The slope of the least-squares line (S1), and u_stab over the period `readings.days`."""
    from scipy import stats  # slow to import, and few studies have readings

    if not x.any():  # all readings are equal
        return {"slope": 0, "u_slope": 0, "p": math.nan, "u_stab": 0}
    line = stats.linregress(readings.at, x)
    if line.pvalue < SIGNIFICANT:
        # The drift is not corrected, so the change over the period has a rectangular distribution.
        u_stab = readings.days * math.hypot(line.slope / math.sqrt(3), line.stderr)  # S3
    else:
        u_stab = readings.days * line.stderr  # S2
    is_only_rounding = abs(line.slope) <= NOISE * line.stderr
    slope = 0 if is_only_rounding else line.slope
    return {"slope": slope, "u_slope": line.stderr, "p": line.pvalue, "u_stab": u_stab}


def figures(readings: Readings) -> dict[str, float]:
    """The figures of the readings of one measurand at one level, over time or of bottles."""
    if readings.levels:
        raise ValueError("Each level is analysed separately. Use Readings.at_level.")
    # The first reading is subtracted, so that a large value costs no digits.
    origin = readings.values[0]
    x = np.subtract(readings.values, origin)
    analysis = _stability_figures if readings.days else _homogeneity_figures
    return {"n": len(x), "mean": origin + x.mean(), **analysis(x, readings)}


def runs_are_ignored(readings: Readings) -> bool:
    """Whether the readings at one level have runs that the analysis cannot allow for."""
    return len(set(readings.runs)) > 1 and figures(readings)["runs"] == 1


def measured(comparison: Comparison, value: float, level: Level = None) -> float:
    """√(u²_bb + u²_stab) for a comparison of one measurand, at one level.

    `value` is the value of the sample there. Relative readings are scaled to that value.
    """
    terms = []
    for readings, name in ((comparison.homogeneity, "u_bb"), (comparison.stability, "u_stab")):
        if readings is None:
            continue
        found = figures(readings.at_level(level))
        scale = value / found["mean"] if readings.relative else 1
        terms.append(found[name] * scale)
    return math.hypot(*terms)


def analysed(comparison: Comparison, check: Check) -> pd.DataFrame:
    """A row for each measurand and level that has its own readings for this check.

    A row has the `readings`, and their figures in the unit of the readings.
    """
    rows = []
    for name in comparison.measurand_names:
        alone = comparison.for_measurand(name)
        all_readings: Readings | None = getattr(alone, check)
        if all_readings is None:
            continue
        for level, readings in all_readings.by_level().items():
            if level is not None and level not in alone.levels:
                continue  # a notebook has dropped the results at this level
            row = {
                "measurand": name,
                "level": level,
                "unit": readings.unit if readings.relative else alone.unit,
                "readings": readings,
                "relative": readings.relative,
                "days": readings.days or None,
            }
            rows.append(row | figures(readings))
    columns = ["measurand", "level", *COLUMNS[check], "relative", "runs", "readings"]
    columns += [name for row in rows for name in row]
    return pd.DataFrame(rows, columns=list(dict.fromkeys(columns)))


def _table(
    frame: pd.DataFrame,
    check: Check,
    columns: Mapping[str, Any] | None,
    where: Mapping[str, Any] | None,
    days: float = 0,
) -> pd.DataFrame:
    """The result of `homogeneity` or `stability`."""
    table = read_frame(frame, check, columns, where)
    doubts = list(table.warnings)
    rows = []
    for name, all_readings in table.readings.items():
        for level, readings in replace(all_readings, days=days).by_level().items():
            rows.append({"measurand": name, "level": level, **figures(readings)})
            if runs_are_ignored(readings):
                doubts.append(f"{RUNS_NOT_SEPARABLE}.")
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=3)
    has_levels = any(row["level"] is not None for row in rows)
    keys = ["measurand", "level"] if has_levels else ["measurand"]
    return pd.DataFrame(rows).reindex(columns=[*keys, *COLUMNS[check]])


def homogeneity(
    frame: pd.DataFrame,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Find the uncertainty from the differences between bottles, by an analysis of variance.

    Parameters
    ----------
    frame : pandas.DataFrame
        The readings, with the columns `bottle` and `value`. It may also have the columns
        `measurand` and `run`, or replicates side by side. It is read as a file of readings is,
        and a doubtful column gives a Python warning.
    columns : dict, optional
        The heading that has each role, such as ``{"bottle": "jar", "run": "day"}``. With the
        role "level", each level is analysed separately.
    where : dict, optional
        Use only the rows that have these cells, such as ``{"solution": "A"}``.

    Returns
    -------
    pandas.DataFrame
        One row for each `measurand`, and for each `level` if there are several. `bottles` is
        the number of bottles, and `mean` is the mean of the readings. `s_within` is the
        repeatability, and `s_between` is the standard deviation between bottles. `u_hidden` is
        the inhomogeneity that the repeatability could hide. `u_bb` is the larger of `s_between`
        and `u_hidden`. `F` and `p` are the test for a difference between the bottles.

    Examples
    --------
    >>> import pandas as pd
    >>> from kclib import material
    >>> readings = pd.DataFrame(
    ...     {"bottle": [1, 1, 2, 2, 3, 3], "value": [8.5, 9.5, 9.5, 10.5, 10.5, 11.5]}
    ... )
    >>> material.homogeneity(readings)[["bottles", "s_within", "s_between", "F"]].round(3)
       bottles  s_within  s_between    F
    0        3     0.707      0.866  4.0
    """
    return _table(frame, "homogeneity", columns, where)


def stability(
    frame: pd.DataFrame,
    days: float,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Find the uncertainty from the instability of a sample, by fitting a line in time.

    Parameters
    ----------
    frame : pandas.DataFrame
        The readings, with a column `value`, and a column `day`, `week`, `month` or `date`. It
        may also have a column `measurand`. It is read as a file of readings is, and a doubtful
        column gives a Python warning.
    days : float
        The period that the uncertainty is to cover, in days.
    columns : dict, optional
        The heading that has each role, such as ``{"time": "age / weeks"}``. With the role
        "level", each level is analysed separately.
    where : dict, optional
        Use only the rows that have these cells, such as ``{"storage": "4 °C"}``.

    Returns
    -------
    pandas.DataFrame
        One row for each `measurand`, and for each `level` if there are several. `n` is the
        number of readings, and `mean` is their mean. `slope` is the change per day, `u_slope`
        is its standard uncertainty, and `p` is the test for a slope of zero. `u_stab` is the
        standard uncertainty over the period. It includes the drift if p < 0.05.

    Examples
    --------
    >>> import pandas as pd
    >>> from kclib import material
    >>> readings = pd.DataFrame({"day": [0, 0, 10, 10], "value": [9.9, 10.1, 9.9, 10.1]})
    >>> material.stability(readings, days=50)[["n", "u_slope", "u_stab"]].round(3)
       n  u_slope  u_stab
    0  4    0.014   0.707
    """
    if not isinstance(days, Real) or not 0 < days < math.inf:
        raise InputError(
            f"days is {days!r}. Give the period that u_stab is to cover, "
            "as a number of days greater than 0."
        )
    return _table(frame, "stability", columns, where, days)
