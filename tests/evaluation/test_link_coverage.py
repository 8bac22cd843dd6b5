"""Linked intervals in simulated studies. Every laboratory is sound, so each true d is 0."""

import numpy as np
import pytest

import kclib
from kclib import Method

from studies import result, root, row, study, successor

TRIALS = 300
MARGIN = 2.6 * np.sqrt(0.95 * 0.05 / TRIALS)


def chain(rng, linking, later_value=100, tau=0):
    """Q is linked through P, and P through A, whose result there is poor.

    Each laboratory's effect persists.
    """
    effects = {lab: rng.normal(0, tau) for lab in [*"APQ", *(f"L{i}" for i in range(20))]}

    def rows(value, **u):
        return [
            result(
                lab,
                (100 + effects[lab] + rng.normal(0, u[lab])) * value / 100,
                u[lab] * value / 100,
            )
            for lab in u
        ]

    first = rows(100, A=0.1, **{f"L{i}": 0.1 for i in range(20)})
    return study(
        root(first, "dersimonian-laird" if tau else "weighted-mean", dark_uncertainty=bool(tau)),
        successor("S1", rows(later_value, A=1, P=0.1), "A", linking=linking),
        successor("S2", rows(later_value, P=0.1, Q=0.1), "P", linking=linking),
    )


@pytest.mark.parametrize(
    "case",
    [
        {"linking": "offset"},
        {"linking": "ratio", "later_value": 10},
        {"linking": "national-standard", "tau": 2},
        {"linking": "capability", "tau": 2},
    ],
    ids=str,
)
def test_a_linked_interval_covers_95_percent(case):
    rng = np.random.default_rng(11)
    found = [
        row(kclib.evaluate(chain(rng, **case), Method(), comparison="S2").equivalence)
        for _ in range(TRIALS)
    ]
    assert np.mean([abs(each.d) <= each.U95 for each in found]) == pytest.approx(0.95, abs=MARGIN)
