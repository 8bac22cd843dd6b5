"""How often the bias tests flag a laboratory, in simulated studies whose truth is known.

Run it as `python -m benchmarks.bias_rates`. The tests run a few of its cases with fewer trials. Families are
independent, so each case evaluates one pool of them, and its studies of one, two or five are put together from that.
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

POOL = 1200  # families. Four times as many are needed where only one or two laboratories are tested
PERSISTENCE = 0.8  # the correlation of a result's errors between levels


@dataclass(frozen=True)
class Design:
    """Unless it says otherwise, each of the laboratories has u = 1, and each is tested."""

    labs: int = 6
    levels: int = 1
    tau: float = 0.0
    estimator: str = "dersimonian-laird"
    spread: float = 1.0  # the u run from 1/spread to spread
    dominant: int = 0  # this many of the first laboratories have u = 0.1
    dof: float | None = None  # every u is estimated, on these degrees of freedom
    linking: Linking | None = (
        None  # those tested are linked through one anchor, whose effect does not persist
    )
    u_material: float = 0.0
    bias: float = 0.0  # of the first laboratory
    alone: bool = False  # only the first is tested


DESIGNS = {
    "equal u": Design(),
    "unequal u": Design(spread=3),
    "a dominant laboratory": Design(dominant=1, alone=True),
    "all, where one is dominant": Design(dominant=1),
    "all, where two are dominant": Design(dominant=2),
    "ν = 2": Design(dof=2),
    "one anchor, capability": Design(linking="capability"),
    "one anchor, national-standard": Design(linking="national-standard"),
    "one anchor, offset, u_material": Design(linking="offset", u_material=1),
    "the median": Design(estimator="median"),
}


def _results(rng: np.random.Generator, design: Design, labs: list[str]) -> tuple[Result, ...]:
    def normal() -> np.ndarray:
        lasting, passing = (
            rng.standard_normal((len(labs), 1)),
            rng.standard_normal((len(labs), design.levels)),
        )
        return np.sqrt(PERSISTENCE) * lasting + np.sqrt(1 - PERSISTENCE) * passing

    sigma = np.geomspace(1 / design.spread, design.spread, len(labs))
    sigma[: design.dominant] /= 10
    x = np.sqrt(sigma**2 + design.tau**2 + design.u_material**2)[:, None] * normal()
    x[0] += design.bias
    u = sigma * np.sqrt(rng.chisquare(design.dof, len(labs)) / design.dof) if design.dof else sigma
    return tuple(
        Result(lab, Decimal(x[i, level]), Decimal(u[i]), level=level, dof=design.dof)
        for i, lab in enumerate(labs)
        for level in range(design.levels)
    )


def pool(rng: np.random.Generator, design: Design, size: int) -> list[list[bias.Family]]:
    """For each laboratory that is tested, what each of `size` simulated families brings to its test."""
    first, later = [f"L{i}" for i in range(design.labs)], ["L0", "N0", "N1"]
    tested = later[1:] if design.linking else first[:1] if design.alone else first
    found: dict[str, list[bias.Family]] = {lab: [] for lab in tested}
    for _ in range(size):
        root = Comparison("K", "F", _results(rng, design, first), estimator=design.estimator)
        family = [replace(root, u_material=design.u_material)]
        if design.linking:
            linked = _results(rng, design, later)
            family.append(
                replace(family[0], id="S", results=linked, anchors=("L0",), linking=design.linking)
            )
        stages = Chain(Study("simulated", "Simulated", "value", tuple(family)), Method()).stages
        for laboratory in laboratories(stages, relative=False, absolute=False):
            if laboratory.name in found:
                found[laboratory.name].append(laboratory.in_bias_test("F"))
    return list(found.values())


def rates(design: Design, size: int, counts: tuple[int, ...] = (1, 2, 5)) -> pd.DataFrame:
    """By the number of families, the share of laboratories that are said to read off, or to have one that is apart."""
    rng, rows = np.random.default_rng(list(repr(design).encode())), []
    by_lab = pool(rng, design, size)
    for n, trial in product(counts, range(min(4 * size, 6000))):
        families = [by_lab[trial % len(by_lab)][i] for i in rng.choice(size, n, replace=False)]
        mean, U95 = bias.steady_bias(families)
        rows.append(
            {
                "families": n,
                "reads off": abs(mean) > U95,
                "apart": bool(bias.standing_apart(families)),
            }
        )
    return pd.DataFrame(rows).groupby("families").mean()


def main() -> None:
    print(
        "% of unbiased laboratories that read off with 1, 2 and 5 families; and with a family apart, of 2 and 5"
    )
    for name, design in DESIGNS.items():
        size = POOL * (4 if design.linking or design.alone else 1)
        # The last two cases lie far below the limit, and need fewer trials.
        for labs, levels, tau, part in ((6, 1, 2, 1), (11, 1, 2, 1), (6, 1, 0.5, 4), (6, 3, 2, 4)):
            found = 100 * rates(replace(design, labs=labs, levels=levels, tau=tau), size // part)
            figures = " ".join(f"{rate:4.1f}" for rate in (*found["reads off"], *found.apart[1:]))
            print(
                f"{name:31} {labs:2} laboratories, {levels} levels, τ = {tau:3}: {figures}",
                flush=True,
            )
    for labs, levels in product((6, 11), (1, 3)):
        share = rates(Design(labs, levels, tau=0.5, bias=2, alone=True), POOL // levels, (5,))[
            "reads off"
        ].item()
        print(
            f"A bias of 2u over five families, {labs} laboratories, {levels} levels: found in {100 * share:.0f} %"
        )


if __name__ == "__main__":
    main()
