"""How often the bias tests flag a laboratory, in simulated studies whose truth is known.

Run it as `python -m benchmarks.bias_rates`. The tests run a few of its cases with fewer trials.
"""

from decimal import Decimal
from itertools import product

import numpy as np
import pandas as pd

import kclib
from kclib.study import Comparison, Result, Study

LEVELS = (15.0, 25.0, 37.0)


def simulated(rng: np.random.Generator, labs: int, families: int, tau: float, r: float, bias: float) -> Study:
    """Every u is 1. Errors and laboratory effects have the correlation r between levels. L0 has the steady bias."""
    comparisons = []
    for family in range(families):
        errors = np.sqrt(r) * rng.standard_normal((labs, 1)) + np.sqrt(1 - r) * rng.standard_normal((labs, len(LEVELS)))
        x = np.hypot(1, tau) * errors
        x[0] += bias
        results = tuple(
            Result(f"L{lab}", Decimal(f"{x[lab, i]:.4f}"), Decimal(1), level=level)
            for lab in range(labs)
            for i, level in enumerate(LEVELS)
        )
        comparisons.append(Comparison(f"K{family}", f"F{family}", results, estimator="dersimonian-laird"))
    return Study("simulated", "Simulated", "value", tuple(comparisons), simulated=True)


def verdicts(trials: int, labs: int, families: int, tau: float, r: float, bias: float = 0) -> pd.DataFrame:
    """For each laboratory of each trial: whether it `reads_off`, and whether a family `stands_apart`."""
    rng = np.random.default_rng([labs, families, int(10 * tau), int(10 * r)])
    table = pd.concat(kclib.evaluate(simulated(rng, labs, families, tau, r, bias)).overall for _ in range(trials))
    return table.assign(reads_off=table["mean"].abs() > table.U95_mean, stands_apart=table.apart.notna())


def main() -> None:
    print("labs families tau   r  reads off  apart   (% of unbiased laboratories)")
    for labs, families, tau, r in product((6, 11), (1, 2, 5), (0, 0.5, 1, 2), (0, 0.8, 1)):
        rates = 100 * verdicts(4000 // labs, labs, families, tau, r)[["reads_off", "stands_apart"]].mean()
        print(f"{labs:4} {families:8} {tau:3} {r:3} {rates.reads_off:10.1f} {rates.stands_apart:6.1f}", flush=True)
    for labs, r in product((6, 11), (0, 0.8, 1)):
        found = verdicts(500, labs, 5, 0.5, r, bias=2).query("lab == 'L0'").reads_off.mean()
        print(
            f"A bias of 2u over five families, {labs} laboratories, r = {r}: found in {100 * found:.0f} %", flush=True
        )


if __name__ == "__main__":
    main()
