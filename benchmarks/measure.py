"""Timing, and made-up studies of any size."""

import subprocess
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from kclib.study import Comparison, Result, Study


class Finding(NamedTuple):
    """One figure of a benchmark, with its target if it has one."""

    what: str
    measured: str
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        if not self.target:
            return f"       {self.what}: {self.measured}"
        verdict = "met   " if self.met else "MISSED"
        return f"{verdict} {self.what}: {self.measured} (target: {self.target})"


def best_of(repeats: int, *jobs: Callable[[], object]) -> list[float]:
    """Return each job's shortest time in seconds.

    The jobs take turns, so that a busy spell slows them alike.
    """
    times = np.empty((repeats, len(jobs)))
    for repeat in range(repeats):
        for position, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[repeat, position] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def python(*arguments: object, status: int = 0) -> Callable[[], object]:
    """Return a job that runs this Python with these arguments, and must end with this status."""

    def job() -> None:
        done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True)
        if done.returncode != status:
            errors = done.stderr.decode(errors="replace")
            sys.exit(f"{arguments} ended with the status {done.returncode}:\n{errors}")

    return job


def made_up(labs: int, comparisons: int = 1, measurands: int = 1) -> Study:
    """Return a study of this size, in which each comparison is a family of its own."""
    rng = np.random.default_rng(1)
    names = [f"M{i}" for i in range(measurands)] if measurands > 1 else [None]

    def results(measurand: str | None) -> list[Result]:
        u = rng.uniform(0.5, 2, labs)
        x = rng.normal(100, np.hypot(u, 1))
        return [
            Result(f"L{i:04}", Decimal(x[i]), Decimal(u[i]), measurand=measurand)
            for i in range(labs)
        ]

    def comparison(name: str) -> Comparison:
        every = tuple(result for measurand in names for result in results(measurand))
        return Comparison(name, name, every, estimator="dersimonian-laird")

    return Study(
        "made-up", "Made up", "value", tuple(comparison(f"C{i}") for i in range(comparisons))
    )
