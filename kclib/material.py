"""A sample's homogeneity and stability, after ISO Guide 35. docs/sample.md has the formulas."""

import math
import warnings
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.read.files.cells import Stored, clean
from kclib.read.table.any_table import Headed
from kclib.read.table.numbers import Marks
from kclib.read.table.readings import read_readings
from kclib.stats.arrays import NOISE
from kclib.study import Check, Comparison, Readings

__all__ = ["homogeneity", "stability"]

SIGNIFICANT = 0.05
COLUMNS = {
    "homogeneity": [
        "measurand",
        "bottles",
        "mean",
        "s_within",
        "s_between",
        "u_hidden",
        "u_bb",
        "F",
        "p",
    ],
    "stability": ["measurand", "n", "mean", "slope", "u_slope", "p", "u_stab"],
}


def figures(readings: Readings) -> dict[str, float]:
    """The line of readings over time, or the one-way analysis of variance of bottles."""
    from scipy import stats  # slow to import, and few studies have readings

    x = np.subtract(readings.values, readings.values[0])  # so that a large offset costs no digits
    found = {"n": len(x), "mean": readings.values[0] + x.mean()}
    if readings.days:
        line = stats.linregress(readings.at, x)
        u_slope, p = (line.stderr, line.pvalue) if x.any() else (0, math.nan)
        # A real drift is not corrected for, so the change over the period enters as a rectangular distribution.
        per_day = math.hypot(line.slope / math.sqrt(3), u_slope) if p < SIGNIFICANT else u_slope
        slope = line.slope if abs(line.slope) > NOISE * u_slope else 0
        return found | {
            "slope": slope,
            "u_slope": u_slope,
            "p": p,
            "u_stab": readings.days * per_day,
        }
    _, bottle, counts = np.unique(readings.at, return_inverse=True, return_counts=True)
    means, a, dof = np.bincount(bottle, x) / counts, len(counts), len(x) - len(counts)
    if not dof:
        return found | {"bottles": a, "u_bb": x.std(ddof=1)}
    between, within = (
        counts @ (means - x.mean()) ** 2 / (a - 1),
        np.sum((x - means[bottle]) ** 2) / dof,
    )
    replicates = (len(x) - counts @ counts / len(x)) / (a - 1)
    s_between = math.sqrt(max(0, between - within) / replicates)
    u_hidden = math.sqrt(within / replicates) * (2 / dof) ** 0.25
    F = between / within if within else math.inf if between else math.nan
    found |= {
        "bottles": a,
        "replicates": replicates,
        "dof": dof,
        "ms_between": between,
        "ms_within": within,
        "F": F,
    }
    found |= {"p": stats.f.sf(F, a - 1, dof), "s_within": math.sqrt(within), "s_between": s_between}
    return found | {"u_hidden": u_hidden, "u_bb": max(s_between, u_hidden)}


def measured(comparison: Comparison, value: float) -> float:
    """√(u_bb² + u²_stab) of a comparison of one measurand, whose sample has this value."""
    terms = []
    for readings, name in ((comparison.homogeneity, "u_bb"), (comparison.stability, "u_stab")):
        if readings:
            found = figures(readings)
            terms.append(found[name] * (value / found["mean"] if readings.relative else 1))
    return math.hypot(*terms)


def analysed(comparison: Comparison, check: Check) -> pd.DataFrame:
    """A row for each measurand that has readings of this check: those, and their figures in their own unit."""
    rows = []
    for name in comparison.measurand_names:
        if readings := getattr(alone := comparison.for_measurand(name), check):
            row = {
                "measurand": name,
                "unit": readings.unit if readings.relative else alone.unit,
                "readings": readings,
            }
            rows.append(
                row
                | {"relative": readings.relative, "days": readings.days or None}
                | figures(readings)
            )
    return pd.DataFrame(
        rows,
        columns=list(dict.fromkeys([*COLUMNS[check], "relative", *(k for r in rows for k in r)])),
    )


def _table(frame: pd.DataFrame, check: Check, days: float = 0) -> pd.DataFrame:
    """A frame is read as a file is, so that no column of measurands or replicates is passed over."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{check} needs a DataFrame, as kclib.read_table gives, but got a {type(frame).__name__}."
        )
    frame = (
        frame.reset_index(drop=not any(frame.index.names)).dropna(axis=1, how="all").astype(object)
    )
    cells = frame.map(
        lambda x: "" if pd.isna(x) else Stored(x) if isinstance(x, Real) else clean(str(x))
    )
    table = Headed(list(map(str, frame)), list(enumerate(cells.to_numpy().tolist())), Marks())
    each, _, doubts = read_readings(table, check)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    rows = [
        {"measurand": name, **figures(replace(readings, days=days))}
        for name, readings in each.items()
    ]
    return pd.DataFrame(rows).reindex(columns=COLUMNS[check])


def homogeneity(frame: pd.DataFrame) -> pd.DataFrame:
    """The analysis of variance of each measurand, from the columns `bottle`, `value` and perhaps `measurand`."""
    return _table(frame, "homogeneity")


def stability(frame: pd.DataFrame, days: float) -> pd.DataFrame:
    """The slope for each day, and `u_stab` over `days`, from `date` or `day`, `value` and perhaps `measurand`."""
    if not isinstance(days, Real) or not 0 < days < math.inf:
        raise InputError(
            f"days is {days!r}. Give the period that u_stab is to cover, as a number of days above 0."
        )
    return _table(frame, "stability", days)
