"""The error rates of the test for an offset, in simulated studies whose truth is known.

Run it as `python -m benchmarks.bias_rates`. The tests run a few of its cases with fewer trials.
Families are independent. So each case evaluates one pool of families, and puts its studies of one,
two or five families together from neighbours in that pool. Each family is used equally often.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

import numpy as np
import pandas as pd

from kclib import Method
from kclib.evaluation.capability import laboratories
from kclib.evaluation.chain import Chain
from kclib.stats import bias
from kclib.study import Comparison, Linking, Result, Study

POOL = 1200  # families; four times as many are used where only one or two laboratories are tested
TRUE_OFFSET = 3.0  # with which the coverage is counted


@dataclass(frozen=True)
class Design:
    """A simulated family. By default, each laboratory has u = 1, no offset, and is tested."""

    labs: int = 6
    levels: int = 1
    persistence: float = 0.8  # the correlation of a laboratory's errors between two levels
    tau: float = 0.0
    estimator: str = "dersimonian-laird"
    spread: float = 1.0  # the u run from 1/spread to spread
    precise: int = 0  # the number of laboratories, from the first, that have the u `precise_u`
    precise_u: float = 0.1
    dof: float | None = None  # every u is estimated, with these degrees of freedom
    linking: Linking | None = None  # the tested laboratories are linked through one anchor
    u_material: float = 0.0
    offset: float = 0.0  # of the first tested laboratory, which is then the only one tested
    only_first: bool = False  # only the first laboratory is tested

    @property
    def tested(self) -> list[str]:
        labs = ["N0", "N1"] if self.linking else [f"L{i}" for i in range(self.labs)]
        return labs[:1] if self.only_first or self.offset else labs


DESIGNS = {
    "equal u": Design(),
    "unequal u": Design(spread=3),
    "a precise laboratory": Design(precise=1, only_first=True),
    "a precise laboratory, weighted mean": Design(
        precise=1, precise_u=0.3, only_first=True, estimator="weighted-mean"
    ),
    "a precise laboratory, median": Design(
        precise=1, precise_u=0.3, only_first=True, estimator="median"
    ),
    "all, where one is precise": Design(precise=1),
    "all, where two are precise": Design(precise=2),
    "ν = 2": Design(dof=2),
    "one anchor, capability": Design(linking="capability"),
    "one anchor, national-standard": Design(linking="national-standard"),
    "one anchor, offset, u_material": Design(linking="offset", u_material=1),
    "the median": Design(estimator="median"),
}

# Each design is simulated in each of these cases.
CASES = (
    Design(labs=6, levels=1, tau=2),
    Design(labs=11, levels=1, tau=2),
    Design(labs=6, levels=1, tau=0),
    Design(labs=6, levels=3, tau=2),
    Design(labs=6, levels=3, tau=2, persistence=1),
)


def _results(rng: np.random.Generator, design: Design, labs: list[str]) -> tuple[Result, ...]:
    """The results of one comparison. No error persists from one comparison to the next."""
    n = len(labs)
    sigma = np.geomspace(1 / design.spread, design.spread, n)
    sigma[: design.precise] = design.precise_u
    total_sd = np.sqrt(sigma**2 + design.tau**2 + design.u_material**2)

    lasting = np.sqrt(design.persistence) * rng.standard_normal((n, 1))
    passing = np.sqrt(1 - design.persistence) * rng.standard_normal((n, design.levels))
    x = total_sd[:, None] * (lasting + passing)
    if design.tested[0] in labs:
        x[labs.index(design.tested[0])] += design.offset

    u = sigma
    if design.dof:
        u = sigma * np.sqrt(rng.chisquare(design.dof, n) / design.dof)
    return tuple(
        Result(lab, Decimal(x[i, level]), Decimal(u[i]), level=level, dof=design.dof)
        for i, lab in enumerate(labs)
        for level in range(design.levels)
    )


def _study(rng: np.random.Generator, design: Design) -> Study:
    """One simulated family: a root comparison, and a successor if the design has a link."""
    results = _results(rng, design, [f"L{i}" for i in range(design.labs)])
    root = Comparison("K", "F", results, estimator=design.estimator, u_material=design.u_material)
    comparisons = [root]
    if design.linking:
        results = _results(rng, design, ["L0", "N0", "N1"])
        successor = replace(root, id="S", results=results, anchors=("L0",), linking=design.linking)
        comparisons.append(successor)
    return Study("simulated", "Simulated", "value", tuple(comparisons))


def pool(rng: np.random.Generator, design: Design, size: int) -> list[list[bias.Family]]:
    """For each tested laboratory, its offset in each of `size` simulated families."""
    offsets: dict[str, list[bias.Family]] = {lab: [] for lab in design.tested}
    for _ in range(size):
        stages = Chain(_study(rng, design), Method()).stages
        for laboratory in laboratories(stages, relative=False, absolute=False):
            if laboratory.name in offsets:
                family = laboratory.in_bias_test("F")
                assert family is not None
                offsets[laboratory.name].append(family)
    return list(offsets.values())


def rates(design: Design, size: int, counts: tuple[int, ...] = (1, 2, 5)) -> pd.DataFrame:
    """For each number of families in `counts`, the share of trials with each outcome.

    `found`: the interval does not include zero. `covers`: it includes the true offset.
    `apart`: some family is said to differ from the others.
    """
    rng = np.random.default_rng(list(repr(design).encode()))
    pools = pool(rng, design, size)
    rows = []
    for own_pool, count, start in product(pools, counts, range(size)):
        families = [own_pool[(start + i) % size] for i in range(count)]
        mean, U95 = bias.mean_offset(families)
        rows.append(
            {
                "families": count,
                "found": abs(mean) > U95,
                "covers": abs(mean - design.offset) <= U95,
                "apart": bool(bias.differing_families(families)),
            }
        )
    return pd.DataFrame(rows).groupby("families").mean()


def _percentages(shares: pd.Series) -> str:
    return " ".join(f"{100 * share:5.1f}" for share in shares)


def _print_error_rates(name: str, design: Design) -> None:
    for case in CASES:
        simulated = replace(
            design, labs=case.labs, levels=case.levels, persistence=case.persistence, tau=case.tau
        )
        size = POOL * (4 if len(design.tested) <= 2 else 1) // case.levels
        without_offset = rates(simulated, size)
        with_offset = rates(replace(simulated, offset=TRUE_OFFSET), 3 * POOL // case.levels)
        print(
            f"{name:35} {case.labs:4} {case.levels:6} {case.persistence:3} {case.tau:2} |",
            _percentages(without_offset.found),
            "|",
            _percentages(without_offset.apart[1:]),
            "|",
            _percentages(with_offset.covers),
            flush=True,
        )


def _print_power() -> None:
    for labs, levels in product((6, 11), (1, 3)):
        design = Design(labs=labs, levels=levels, tau=0.5, offset=2)
        found = rates(design, POOL, counts=(5,)).found.item()
        print(
            f"An offset of 2u over five families, {labs} laboratories, {levels} levels: "
            f"found in {100 * found:.0f} %"
        )


def main() -> None:
    print("In %: false alarms with 1, 2 and 5 families | a family falsely said to differ, of 2")
    print(f"and 5 | intervals that cover an offset of {TRUE_OFFSET:g}u, with 1, 2 and 5 families")
    print(f"{'design':35} labs levels   r  τ")
    for name, design in DESIGNS.items():
        _print_error_rates(name, design)
    _print_power()


if __name__ == "__main__":
    main()
