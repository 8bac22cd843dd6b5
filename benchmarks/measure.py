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
    what: str
    measured: str
    target: str
    met: bool


def best_of(repeats: int, *jobs: Callable[[], object]) -> list[float]:
    """Each job's shortest time in seconds. The jobs take turns, so that a busy spell slows them alike."""
    times = np.empty((repeats, len(jobs)))
    for i, j in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[j]()
        times[i, j] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def python(*arguments: object) -> Callable[[], object]:
    """A job that runs this Python with these arguments."""
    return lambda: subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def made_up(labs: int, comparisons: int = 1) -> Study:
    rng = np.random.default_rng(1)

    def comparison(name: str) -> Comparison:
        u = rng.uniform(0.5, 2, labs)
        x = rng.normal(0, np.hypot(u, 1))
        results = tuple(Result(f"L{i:04}", Decimal(x[i]), Decimal(u[i])) for i in range(labs))
        return Comparison(name, name, results, estimator="dersimonian-laird")

    return Study("made-up", "Made up", "value", tuple(comparison(f"C{i}") for i in range(comparisons)))
