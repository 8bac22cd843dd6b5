"""The speed of an evaluation, and how it grows with the job."""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
from statsmodels.stats.meta_analysis import combine_effects

import kclib
from benchmarks.measure import Finding, best_of, made_up
from kclib.reporting.exports import exports

LABS, DRAWS, LOOPED = 11, 100_000, 200
_PEAK = """
import kclib, psutil, sys
kclib.evaluate(kclib.read_study("data/simulated-ph"), kclib.Method(preset="capability")).tables
if sys.platform == "win32":
    print(psutil.Process().memory_info().peak_wset)
else:
    import resource
    unit = 1 if sys.platform == "darwin" else 1024
    print(unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def speed() -> Iterator[Finding]:
    study, method = made_up(LABS), kclib.Method(leave_one_out=True, draws=DRAWS)
    x, u = np.array([(r.value, r.u) for r in study.comparisons[0].results], dtype=float).T
    rng = np.random.default_rng(1)

    def loop() -> None:
        for drawn in rng.normal(x, u, (LOOPED, LABS)):
            for keep in ~np.eye(LABS, dtype=bool):
                combine_effects(drawn[keep], u[keep] ** 2, method_re="dl")

    with np.errstate(invalid="ignore"):  # statsmodels keeps a negative τ²
        ours, theirs = best_of(15, lambda: kclib.evaluate(study, method), loop)
    gain = theirs * DRAWS / LOOPED / ours
    what = f"leave-one-out Monte Carlo ({1000 * ours:.0f} ms)"
    yield Finding(
        f"{what} against a loop over statsmodels",
        f"{gain:.0f} times faster",
        "at least 1000",
        gain >= 1000,
    )


def subset() -> Iterator[Finding]:
    study, method = made_up(100), kclib.Method(estimator="largest-consistent-subset")
    (seconds,) = best_of(3, lambda: kclib.evaluate(study, method))
    yield Finding(
        "the largest consistent subset of 100 results", f"{seconds:.2f} s", "under 1", seconds < 1
    )


def _peak(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _ten_times(what: str, small: Callable[[], object], large: Callable[[], object]) -> Finding:
    before, after = best_of(5, small, large)
    time, memory = after / before, _peak(large) / _peak(small)
    measured = f"time × {time:.1f}, memory × {memory:.1f}"
    return Finding(
        f"ten times the {what}", measured, "at most 10", round(max(time, memory), 1) <= 10
    )


def growth() -> Iterator[Finding]:
    def job(labs: int = 20, comparisons: int = 2, draws: int = 50_000) -> Callable[[], object]:
        study = made_up(labs, comparisons)
        return lambda: kclib.evaluate(study, kclib.Method(draws=draws)).overall

    yield _ten_times("laboratories", job(), job(labs=200))
    yield _ten_times("comparisons", job(), job(comparisons=20))
    yield _ten_times("draws", job(), job(draws=500_000))
    peak = (
        int(subprocess.run([sys.executable, "-c", _PEAK], check=True, capture_output=True).stdout)
        / 1e6
    )
    yield Finding(
        "data/simulated-ph, capability preset",
        f"{peak:.0f} MB at the peak",
        "under 500",
        peak < 500,
    )


def breadth() -> Iterator[Finding]:
    """Every result table, and the workbook that a build makes of them."""

    def job(families: int = 2, measurands: int = 2) -> Callable[[], object]:
        study = made_up(15, families, measurands)
        return lambda: exports(kclib.evaluate(study, kclib.Method(draws=10_000)), None)

    yield _ten_times("measurands", job(), job(measurands=20))
    yield _ten_times("families", job(), job(families=20))
