"""How often d ± U95_full includes zero when u_material is measured.

The simulated studies have a real difference between their bottles. Run the benchmark as
`python -m benchmarks.bottles`. The tests run one of its cases with fewer trials.
"""

from decimal import Decimal

import numpy as np

from kclib.evaluation.chain import Chain
from kclib.method import Method
from kclib.study import Comparison, Readings, Result, Study

# Every laboratory has u = 1, and so has each of the pilot's readings.
LABS = 8
REPLICATES = 3
TRIALS = 2000


def simulated_comparison(
    rng: np.random.Generator, bottles: int, between: float, measured: bool
) -> Comparison:
    """A comparison whose true value is 0. Each laboratory measures a bottle of its own."""
    bottle_effects = rng.normal(0, between, (bottles, 1))
    values = bottle_effects + rng.normal(0, 1, (bottles, REPLICATES))
    readings = Readings(tuple(np.repeat(range(bottles), REPLICATES)), tuple(values.ravel()))
    reported = rng.normal(0, np.hypot(1, between), LABS)
    results = tuple(Result(f"L{i}", Decimal(x), Decimal(1)) for i, x in enumerate(reported))
    return Comparison(
        "K",
        "F",
        results,
        estimator="weighted-mean",
        homogeneity=readings,
        u_material="measured" if measured else 0,
    )


def coverage(bottles: int, between: float, trials: int, *, measured: bool = True) -> float:
    """The share of intervals that include zero. `between` is the bottles' standard deviation."""
    rng = np.random.default_rng([bottles, round(10 * between)])
    includes_zero = []
    for _ in range(trials):
        comparison = simulated_comparison(rng, bottles, between, measured)
        (stage,) = Chain(Study("simulated", "Simulated", "value", (comparison,)), Method()).stages
        includes_zero.append(abs(stage.degrees.d) <= stage.U95_full)
    return float(np.mean(includes_zero))


def main() -> None:
    print("% covered without u_material; and with that measured on 3, 5, 10, 20 and 30 bottles")
    for between in (0.5, 1, 3):
        shares = [coverage(3, between, TRIALS, measured=False)]
        shares += [coverage(bottles, between, TRIALS) for bottles in (3, 5, 10, 20, 30)]
        print(f"s_bb = {between} u:", *(f"{100 * share:.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
