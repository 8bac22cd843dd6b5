"""How often the intervals of the manual's recipe for drift contain the truth.

Run it with `python -m benchmarks.drift`. The recipe's code is taken from docs/recipes.md.
"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import kclib

_PAGE = Path(__file__).parents[1] / "docs" / "recipes.md"
_RECIPE = re.compile(r"### Correct for drift\n.*?```py\n(.*?)```", re.DOTALL)
_SETTINGS = """\
format = 1
title = "A drifting sample"
quantity = "mass fraction"
simulated = true

[[comparison]]
id = "K"
results = "results.csv"
estimator = "notebook"
d_coverage = {d_coverage}
"""
# The days are those of the recipe. The uncertainties have the unit of the true value.
_LABORATORIES = pd.DataFrame(
    {
        "lab": ["M01", "M02", "M03", "M04", "M05", "M06", "M07", "M08"],
        "day": [10, 40, 75, 90, 120, 160, 210, 260],
        "u": [0.5, 1.0, 2.0, 0.7, 1.0, 1.5, 1.0, 0.5],
    }
)
_READING_DAYS = [0, 0, 50, 50, 100, 100, 150, 150, 200, 200, 250, 250]
_REPEATABILITY = 2.0
_START = 1000.0
_SLOPE = -0.05  # for each day


def _true_value(day: pd.Series) -> pd.Series:
    return _START + _SLOPE * day


def _write_study(folder: Path, trials: int, d_coverage: str) -> None:
    """Write a study in which each trial is a measurand, with its own results and readings."""
    rng = np.random.default_rng(1)
    measurands = pd.DataFrame({"measurand": [f"trial {number}" for number in range(trials)]})

    results = measurands.merge(_LABORATORIES, how="cross")
    results["value"] = rng.normal(_true_value(results.day), results.u).round(3)
    results.drop(columns="day").to_csv(folder / "results.csv", index=False)

    readings = measurands.merge(pd.DataFrame({"day": _READING_DAYS}), how="cross")
    readings["value"] = rng.normal(_true_value(readings.day), _REPEATABILITY).round(3)
    readings.to_csv(folder / "stability.csv", index=False)

    (folder / "study.toml").write_text(_SETTINGS.format(d_coverage=d_coverage), encoding="utf-8")


def _run_recipe(folder: Path) -> pd.DataFrame:
    """Run the recipe as a notebook would, and return the degrees of equivalence."""
    data = kclib.read_study(folder)
    names: dict[str, Any] = {
        "kclib": kclib,
        "study": str(folder),
        "comparison": "K",
        "settings": {},
        "data": data,
        "results": data.results("K"),
    }
    (recipe,) = _RECIPE.findall(_PAGE.read_text(encoding="utf-8"))
    exec(recipe, names)
    return names["result"].equivalence


def coverage(trials: int, d_coverage: str = "2") -> pd.DataFrame:
    """For each laboratory, the share of trials in which the intervals of V and d are right."""
    with TemporaryDirectory() as scratch:
        _write_study(Path(scratch), trials, d_coverage)
        rows = _run_recipe(Path(scratch)).merge(_LABORATORIES[["lab", "day"]], on="lab")
    is_covered = pd.DataFrame(
        {
            "V ± 2u(V)": (rows.V - _true_value(rows.day)).abs() <= 2 * rows.u_V,
            "d ± U95": rows.d.abs() <= rows.U95,
        }
    )
    return is_covered.groupby(rows.lab).mean()


if __name__ == "__main__":
    for factor in ("2", '"welch"'):
        shares = coverage(4000, factor)
        print(f"d_coverage = {factor}")
        print((100 * pd.concat([shares, shares.agg(["mean"])])).round(1))
