"""Random networks of links.

With fixed weights each d is linear in the inputs, so its slopes give the true u.
"""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import kclib

from studies import result, root, row, study, successor


def network(seed, linkings):
    """A root and up to four successors, each with one to three anchors from anywhere before it."""
    rng = np.random.default_rng(seed)

    def rows(labs):
        return [
            result(lab, f"{rng.normal(100, 1):.3f}", f"{10 ** rng.uniform(-1, 0.3):.3f}")
            for lab in labs
        ]

    fixed_weights = ["weighted-mean", "mean-propagated"]
    known = list("ABCD")
    comparisons = [
        root(
            rows(known),
            str(rng.choice(fixed_weights)),
            correlations=(("A", "B", 0.4),) * (seed % 2),
        )
    ]
    for n in range(rng.integers(2, 5)):
        anchors = [str(lab) for lab in rng.choice(known, rng.integers(1, 4), replace=False)]
        new = [f"P{n}", f"Q{n}"]
        settings = {
            "linking": str(rng.choice(linkings)),
            "link_estimator": str(rng.choice(fixed_weights)),
        }
        comparisons.append(successor(f"S{n}", rows(anchors + new), anchors, **settings))
        known += new
    return study(*comparisons)


def true_uncertainties(whole, table, step=Decimal("1e-4")):
    """u of each d of a table, from the slopes with respect to every reported value."""
    variance = 0
    base = getattr(kclib.evaluate(whole), table).d.to_numpy()
    for c, comparison in enumerate(whole.comparisons):
        changes = {}
        for r, each in enumerate(comparison.results):
            results = (
                *comparison.results[:r],
                replace(each, value=each.value + step),
                *comparison.results[r + 1 :],
            )
            moved = (
                *whole.comparisons[:c],
                replace(comparison, results=results),
                *whole.comparisons[c + 1 :],
            )
            d = getattr(kclib.evaluate(replace(whole, comparisons=moved)), table).d.to_numpy()
            changes[each.lab] = (d - base) / float(step) * each.u
        variance += sum(change**2 for change in changes.values())
        variance += sum(
            2 * r * changes[first] * changes[second] for first, second, r in comparison.correlations
        )
    return np.sqrt(variance)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "linkings", [["national-standard"], ["capability"], ["national-standard", "capability"]]
)
def test_each_pairs_u_is_what_the_slopes_give(seed, linkings):
    whole = network(seed, linkings)
    assert list(kclib.evaluate(whole).pairwise.u) == pytest.approx(
        true_uncertainties(whole, "pairwise"), rel=1e-6
    )


def test_so_it_is_through_ratio_links_to_first_order():
    # A ratio's u(d) depends on the values, so weights taken from it would not be fixed.
    whole = network(1, ["ratio"])
    whole = replace(
        whole,
        comparisons=tuple(replace(c, link_estimator="mean-propagated") for c in whole.comparisons),
    )
    assert list(kclib.evaluate(whole).pairwise.u) == pytest.approx(
        true_uncertainties(whole, "pairwise"), rel=1e-4
    )


def test_a_convention_that_understates_draws_a_warning_with_both_figures():
    first = root(
        [result("A", 100, 1), result("B", 100, 0.01), result("C", 100, 0.01)], "weighted-mean"
    )
    later = [result("A", 100, 0.1), result("P", 100, 0.1)]
    (warning,) = kclib.evaluate(study(first, successor("S", later, "A", linking="offset"))).warnings
    # The convention leaves out A's first result, whose u is 1.
    assert (
        "For P it gives U95 = 0.28, and all the errors that enter d give U95_full = 2.0." in warning
    )
    assert not kclib.evaluate(study(first, successor("S", later, "A"))).warnings


def test_anchors_that_share_a_link_are_not_independent():
    first = root([result(lab, 100, 0.1) for lab in "AB"], "weighted-mean")
    middle = successor("S1", [result("A", 100, 1), *(result(lab, 100, 0.1) for lab in "PQR")], "A")
    last = successor("S2", [result(lab, 100, 0.1) for lab in "PQRN"], "PQR")
    (warning,) = kclib.evaluate(study(first, middle, last)).warnings
    assert warning.startswith("S2: national-standard linking understates")


def test_an_offset_link_from_the_root_has_the_stated_u_of_the_reference_value():
    # The mean's u(V) = 0.01 comes from the scatter, and is far below what the results' own u would
    # give.
    first = root([result("A", 99.99, 1), result("B", 100.01, 1)], "mean")
    middle = successor("S1", [result("A", 5, 0.2), result("P", 5, 0.1)], "A", linking="offset")
    last = successor("S2", [result("P", 7, 0.3), result("N", 7, 0.1)], "P", linking="offset")
    table = kclib.evaluate(study(first, middle, last)).equivalence
    assert row(table, lab="P").u ** 2 == pytest.approx(0.01 + 0.0001 + 0.04)
    assert row(table, lab="N").u ** 2 == pytest.approx(0.01 + 0.0001 + 0.04 + 0.09)


def test_a_huge_shared_term_costs_a_pair_no_digits():
    first = root([result("A", 0, 1e9), result("B", 0, 1e9)], "weighted-mean")
    one, two = (successor(id, [result("A", 0, 1), result(id, 0, 1)], "A") for id in "PQ")
    assert row(
        kclib.evaluate(study(first, one, two)).pairwise, lab_i="Q", lab_j="P"
    ).u == pytest.approx(2)
