"""How often d ± U95_full includes zero when u_material is measured, in simulated studies with a real bottle effect.

Run it as `python -m benchmarks.bottles`. The tests run one of its cases with fewer trials.
"""

from decimal import Decimal

import numpy as np

from kclib.evaluation.chain import Chain
from kclib.method import Method
from kclib.study import Comparison, Readings, Result, Study

LABS, REPLICATES = 8, 3  # every laboratory has u = 1, and so has each of the pilot's readings


def coverage(bottles: int, between: float, trials: int, *, measured: bool = True) -> float:
    """The share of intervals that include zero, where the bottles have the standard deviation `between`."""
    rng, hits = np.random.default_rng([bottles, round(10 * between)]), []
    for _ in range(trials):
        values = rng.normal(0, between, (bottles, 1)) + rng.normal(0, 1, (bottles, REPLICATES))
        readings = Readings(tuple(np.repeat(range(bottles), REPLICATES)), tuple(values.ravel()))
        reported = rng.normal(0, np.hypot(1, between), LABS)
        results = tuple(Result(f"L{i}", Decimal(x), Decimal(1)) for i, x in enumerate(reported))
        comparison = Comparison(
            "K",
            "F",
            results,
            estimator="weighted-mean",
            homogeneity=readings,
            u_material="measured" if measured else 0,
        )
        (stage,) = Chain(Study("simulated", "Simulated", "value", (comparison,)), Method()).stages
        hits.append(abs(stage.degrees.d) <= stage.U95_full)
    return float(np.mean(hits))


def main() -> None:
    print("% covered without u_material; and with that measured on 3, 5, 10, 20 and 30 bottles")
    for between in (0.5, 1, 3):
        shares = [
            coverage(3, between, 2000, measured=False),
            *(coverage(n, between, 2000) for n in (3, 5, 10, 20, 30)),
        ]
        print(f"s_bb = {between} u:", *(f"{100 * share:.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
