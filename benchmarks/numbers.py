"""The speed of an evaluation, and how its time and memory grow with the size of the job."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
from statsmodels.stats.meta_analysis import combine_effects

import kclib
from benchmarks.measure import Finding, made_up
from kclib.reporting.exports import exports

Job = Callable[[], object]

LABS = 11
DRAWS = 100_000
LOOPED_DRAWS = 200  # the loop over statsmodels is timed on this many draws, and scaled to DRAWS

# A program that prints its own peak memory, in bytes.
_PEAK_MEMORY = """
import kclib, psutil, sys
kclib.evaluate(kclib.read_study("data/simulated-ph"), kclib.Method(preset="capability")).tables
if sys.platform == "win32":
    print(psutil.Process().memory_info().peak_wset)
else:
    import resource
    unit = 1 if sys.platform == "darwin" else 1024
    print(unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def _cpu_times(repeats: int, *jobs: Job) -> list[float]:
    """The shortest CPU time of each job, in seconds. Other programs hardly affect CPU time."""
    times = np.empty((repeats, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        start = time.process_time()
        jobs[index]()
        times[repeat, index] = time.process_time() - start
    return times.min(axis=0).tolist()


def speed() -> Iterator[Finding]:
    """Leave-one-out Monte Carlo with DerSimonian–Laird, against the same work in statsmodels."""
    study = made_up(LABS)
    method = kclib.Method(leave_one_out=True, draws=DRAWS)
    x, u = np.array([(r.value, r.u) for r in study.comparisons[0].results], dtype=float).T
    rng = np.random.default_rng(1)

    def loop() -> None:
        for drawn in rng.normal(x, u, (LOOPED_DRAWS, LABS)):
            for keep in ~np.eye(LABS, dtype=bool):
                combine_effects(drawn[keep], u[keep] ** 2, method_re="dl")

    with np.errstate(invalid="ignore"):  # statsmodels keeps a negative τ²
        our_time, loop_time = _cpu_times(15, lambda: kclib.evaluate(study, method), loop)
    gain = loop_time * DRAWS / LOOPED_DRAWS / our_time
    yield Finding(
        f"leave-one-out Monte Carlo ({1000 * our_time:.0f} ms) against a loop over statsmodels",
        f"{gain:.0f} times faster",
        "at least 1000",
        gain >= 1000,
    )


def subset() -> Iterator[Finding]:
    """The search for the largest consistent subset."""
    study = made_up(100)
    method = kclib.Method(estimator="largest-consistent-subset")
    (seconds,) = _cpu_times(3, lambda: kclib.evaluate(study, method))
    yield Finding(
        "the largest consistent subset of 100 results", f"{seconds:.2f} s", "under 1", seconds < 1
    )


def _peak_memory(job: Job) -> int:
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _ten_times(what: str, small: Job, large: Job) -> Finding:
    """Whether ten times the work needs at most ten times the time and the memory."""
    small_time, large_time = _cpu_times(5, small, large)
    time_ratio = large_time / small_time
    memory_ratio = _peak_memory(large) / _peak_memory(small)
    return Finding(
        f"ten times the {what}",
        f"time × {time_ratio:.1f}, memory × {memory_ratio:.1f}",
        "at most 10",
        round(max(time_ratio, memory_ratio), 1) <= 10,
    )


def growth() -> Iterator[Finding]:
    """Monte Carlo with more laboratories, comparisons and draws, and its peak memory."""

    def job(labs: int = 20, comparisons: int = 2, draws: int = 50_000) -> Job:
        study = made_up(labs, comparisons)
        return lambda: kclib.evaluate(study, kclib.Method(draws=draws)).overall

    yield _ten_times("laboratories", job(), job(labs=200))
    yield _ten_times("comparisons", job(), job(comparisons=20))
    yield _ten_times("draws", job(), job(draws=500_000))

    done = subprocess.run([sys.executable, "-c", _PEAK_MEMORY], check=True, capture_output=True)
    megabytes = int(done.stdout) / 1e6
    yield Finding(
        "data/simulated-ph, capability preset",
        f"{megabytes:.0f} MB at the peak",
        "under 500",
        megabytes < 500,
    )


def breadth() -> Iterator[Finding]:
    """Every result table, and the workbook of them, with more measurands and more families."""

    def job(families: int = 2, measurands: int = 2) -> Job:
        study = made_up(15, families, measurands)
        return lambda: exports(kclib.evaluate(study, kclib.Method(draws=10_000)), None)

    yield _ten_times("measurands", job(), job(measurands=20))
    yield _ten_times("families", job(), job(families=20))
