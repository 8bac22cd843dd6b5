"""Settings that are each simple, and easy to get wrong together."""

from dataclasses import replace
from decimal import Decimal

import pytest

import kclib
from kclib import Method
from kclib.study import Published, Source

from studies import result, results, root, row, study, successor

ROOT = root([result("A", 10, 0.1), result("B", 10.2, 0.1)], "weighted-mean")
LATER = successor("S", [result("A", 20, 0.1), result("X", 20.5, 0.1)], "A")


def test_no_anchor_stands_on_a_published_figure():
    between = root([result("A", 5, 0.3)], "published", "P")
    assert row(kclib.evaluate(study(ROOT, between, LATER)).equivalence, lab="X").d == pytest.approx(
        0.4
    )


def test_a_flag_cannot_turn_a_studys_results_into_published_figures():
    with pytest.raises(kclib.InputError, match="only study"):
        kclib.evaluate(
            study(ROOT, sources=(Source("study.toml", ""),)), Method(estimator="published")
        )


def test_under_a_ratio_link_an_off_level_result_moves_in_proportion():
    first = root([result("A", x, 0.01, level=level) for level, x in ((15, 10), (25, 11))])
    rows = [
        result("A", 1100, 1, level=25),
        result("Y", 1080, 1, level=25, measured_at=23, status="supplementary"),
    ]
    later = successor("S", rows, "A", linking="ratio", supplementary=True)
    assert row(kclib.evaluate(study(first, later)).equivalence, lab="Y").x == pytest.approx(1100)


def test_at_a_level_that_the_root_lacks_an_anchor_stands_on_the_same_measurand():
    first = [
        result(lab, x, 0.1, level=15, measurand=name)
        for name, values in (("Cd", (1, 1, 1)), ("Pb", (9, 1, 1)))
        for lab, x in zip("ABC", values, strict=True)
    ]
    later = [result(lab, 1, 0.1, level=25, measurand="Cd") for lab in "AX"]
    evaluation = kclib.evaluate(
        study(root(first, "weighted-mean"), successor("S", later, "A", linking="capability"))
    )
    assert row(evaluation.anchors).compatible


def test_the_roots_bottles_reach_a_linked_result_as_far_as_their_weights_in_v_r_and_v_kc_differ():
    first = root(results([1] * 4, 1e-4), "mean-propagated", u_material=0.5)
    whole = study(
        first,
        successor("S", results([2] * 3, 1e-4), ["L01", "L02"], link_estimator="mean-propagated"),
    )
    drawn = row(kclib.evaluate(whole, Method(draws=20_000)).equivalence, comparison="S")
    assert (drawn.u, drawn.U95_full) == pytest.approx(
        (0.25, 0.5), rel=0.03
    )  # four bottles, each with ±¼


def test_a_pair_with_the_anchor_holds_two_bottles_of_the_successor():
    pair = row(
        kclib.evaluate(study(ROOT, replace(LATER, u_material=0.5))).pairwise, lab_i="X", lab_j="A"
    )
    assert pair.u**2 == pytest.approx(2 * 0.5**2 + 2 * 0.1**2)


def test_the_bias_test_of_a_capability_link_has_no_dark_uncertainty_in_it():
    later = successor(
        "S", results([5, 5.5, 6], 0.1), ["L01", "L02"], linking="capability", link_estimator="mean"
    )
    whole = study(root(results([1, 2, 3, 4], 0.1)), later)
    plain, dark = (
        row(kclib.evaluate(whole, Method(dark_uncertainty=d)).overall, lab="L03")
        for d in (False, True)
    )
    assert dark.U95_mean == pytest.approx(plain.U95_mean)


def test_an_own_reference_of_zero_spoils_no_other_laboratorys_test():
    def own(lab, reference, measurand):
        return result(
            lab,
            reference + 1,
            1,
            reference=Decimal(reference),
            u_reference=Decimal(0),
            measurand=measurand,
        )

    rows = [
        own(lab, r, name)
        for name in ("Cd", "Pb")
        for lab, r in zip("ABCD", (100, 100, 100, 0), strict=True)
    ]
    second = root(results([9, 11], 1), id="O", family="other", unit="g")
    found = row(kclib.evaluate(study(root(rows, "assigned"), second)).overall, lab="A")
    assert found.U95_mean == pytest.approx(
        12.706205
    )  # v = 1, and B and C give τ one degree of freedom


def test_the_audit_borrows_the_uncertainty_that_the_evaluation_does():
    rows = [
        *results([10, 10], 0.1, measurand="Cd"),
        result("Y", 10, None, status="supplementary", measurand="Cd"),
    ]
    rows += [*results([50, 50], 0.1, measurand="Pb"), result("Y", 50, 2, measurand="Pb")]
    figure = Published(2, "K", "u_x", Decimal("0.40"), lab="Y", measurand="Cd")
    assert (
        row(kclib.audit(study(root(rows, supplementary=True), published=(figure,)))).verdict
        == "agrees"
    )


def test_the_audit_searches_a_level_that_another_comparison_lacks():
    first = root([*results(["1.0", "2.0"], "0.1", level=15), *results([1, 2], 1, level=25)], "mean")
    figure = Published(2, "K", "value", Decimal("1.70"), level=15)
    whole = study(first, root(results([1], 1, level=25), "published", "P"), published=(figure,))
    assert row(kclib.audit(whole)).verdict == "differs"


def test_sensitivity_says_so_where_there_is_no_d():
    nothing = kclib.evaluate(study(root(results([1, 2, 3], 1, status="expired"))))
    assert (
        kclib.sensitivity(nothing, draws=100)
        .note.iloc[0]
        .startswith("no result has a degree of equivalence")
    )
