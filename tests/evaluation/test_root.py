"""Degrees of equivalence in a root comparison, worked by hand."""

import numpy as np
import pytest

import kclib
from kclib.study import Assigned

from studies import evaluated, result, results, root, row, study


def evaluate(rows, estimator="mean-propagated", **more):
    return kclib.evaluate(study(root(rows, estimator, **more)))


def test_each_status_counts_and_gets_a_d_as_documented():
    statuses = ["included", "included", "expired", "excluded", "withdrawn", "supplementary"]
    rows = [result(f"L{i}", 10**i, 1, status=status) for i, status in enumerate(statuses)]
    evaluation = evaluate(rows)
    assert (row(evaluation.reference).n, row(evaluation.reference).value) == (3, 37)
    assert list(evaluation.equivalence.lab) == ["L0", "L1", "L3"]
    assert row(evaluation.equivalence, lab="L3").u ** 2 == pytest.approx(1 + 1 / 3)
    assert list(evaluate(rows, supplementary=True).equivalence.lab) == ["L0", "L1", "L3", "L5"]


def test_a_corrected_value_enters_the_reference_value_but_not_its_own_d():
    evaluation = evaluate([result("A", 1, 1), result("B", 20, 1, corrected=3)])
    assert list(evaluation.equivalence.d) == [-1, 18]
    assert row(evaluation.pairwise).d == 19


def test_the_covariance_can_be_ignored():
    assert evaluated([1, 2], 1, "weighted-mean", covariance="ignore").equivalence.u[
        0
    ] ** 2 == pytest.approx(1.5)


def test_an_uncertainty_from_scatter_never_makes_the_variance_negative():
    # u²(V) = 0.0025 is below c²/u² = 0.25, so u²(d) = 1 + 0.25 − 2 × 0.5.
    assert evaluated([1, 1.1], 1, "mean").equivalence.u[0] == pytest.approx(0.5)


def test_dark_uncertainty_enters_d_only_when_asked_for_and_never_a_pair():
    # For 0, 2 and 4 with u = 1: τ² = 3, u²(V) = 4/3 and a = 1/3.
    plain, dark = (evaluated([0, 2, 4], 1, dark_uncertainty=each) for each in (False, True))
    assert plain.equivalence.u[0] ** 2 == pytest.approx(1 + 4 / 3 - 2 / 3)
    assert dark.equivalence.u[0] ** 2 == pytest.approx(4 + 4 / 3 - 8 / 3)
    assert list(dark.pairwise.u) == pytest.approx([2**0.5] * 3)


def test_leave_one_out_compares_each_result_with_the_others():
    rows = [*results([1, 2, 6], [1, 2, 2]), result("X", 10, 1, status="excluded")]
    table = evaluate(rows, leave_one_out=True).equivalence
    assert list(table.d) == pytest.approx([-3, -1.5, 4.5, 7])
    assert list(table.u**2) == pytest.approx([1 + 2, 4 + 1.25, 4 + 1.25, 1 + 1])


def test_an_assigned_value_has_no_covariance_with_the_results():
    evaluation = evaluated([10.5, 9], [0.3, 0.3], "assigned", assigned=(Assigned(10, 0.4),))
    assert list(evaluation.equivalence.zeta) == pytest.approx([1, 2])
    with pytest.raises(kclib.InputError, match="Add assigned"):
        evaluated([1, 2], 1, "assigned")


def quadratic(level):
    return 7 - 0.01 * level + 0.001 * level**2


def at_levels(levels):
    return [
        result(lab, round(quadratic(level), 9), 0.01, level=level)
        for level in levels
        for lab in "AB"
    ]


@pytest.mark.parametrize(
    ("levels", "shift"), [((15, 25, 37), quadratic(25) - quadratic(20)), ((15, 25), 0.15)]
)
def test_an_off_level_result_moves_along_the_reference_values(levels, shift):
    extra = result("S", 7.2, 0.02, level=25, measured_at=20, status="supplementary")
    moved = row(evaluate([*at_levels(levels), extra], supplementary=True).equivalence, lab="S")
    assert (moved.x, moved.u_x) == pytest.approx((7.2 + shift, np.hypot(0.02, shift / 10)))


BORROWER = root(
    [*results([1, 2], 1), result("S", 3, None, status="supplementary")], supplementary=True
)
LENDER = root(
    [
        *(result("S", 1, u, level=u) for u in (0.3, 0.7)),
        result("S", 1, 9, level=9, status="withdrawn"),
    ],
    id="O",
    family="other",
)


def test_a_result_without_an_uncertainty_takes_the_largest_so_far_that_was_not_withdrawn():
    later = root([result("S", 1, 5)], id="Later", family="later")
    assert (
        row(kclib.evaluate(study(LENDER, BORROWER, later), comparison="K").equivalence, lab="S").u_x
        == 0.7
    )


@pytest.mark.parametrize("part", [{}, {"comparison": "K"}])
def test_a_later_comparison_lends_no_uncertainty(part):
    evaluation = kclib.evaluate(study(BORROWER, LENDER), **part)
    assert list(evaluation.equivalence.query("comparison == 'K'").lab) == ["L01", "L02"]
    assert "S has no uncertainty" in evaluation.warnings[0]


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (
            result("S", 7, 0.1, level=25, measured_at=20, status="supplementary"),
            "two levels or more",
        ),
        (result("S", 7, None, level=25, status="supplementary"), "none elsewhere"),
    ],
)
def test_a_supplementary_result_that_cannot_be_completed_is_refused(extra, cause):
    with pytest.raises(kclib.InputError, match=cause):
        evaluate([*at_levels([25]), extra], supplementary=True)


X, U = np.array([1.0, 2, 4]), np.array([1.0, 2, 1.5])
CORRELATIONS = (("L01", "L02", 0.5), ("L02", "L03", -0.2))
SIGMA = np.array([[1, 0.5, 0], [0.5, 1, -0.2], [0, -0.2, 1]]) * np.outer(U, U)
GLS = np.linalg.solve(SIGMA, np.ones(3))


@pytest.mark.parametrize(
    ("estimator", "a"), [("weighted-mean", GLS / GLS.sum()), ("mean-propagated", np.ones(3) / 3)]
)
def test_correlations_follow_the_matrix_formulas(estimator, a):
    evaluation = evaluated(X, U, estimator, correlations=CORRELATIONS)
    reference, deviations = row(evaluation.reference), np.eye(3) - a
    residuals = X - GLS @ X / GLS.sum()
    assert (reference.value, reference.u**2) == pytest.approx((a @ X, a @ SIGMA @ a))
    assert reference.chi2 == pytest.approx(residuals @ np.linalg.solve(SIGMA, residuals))
    assert list(evaluation.equivalence.u**2) == pytest.approx(
        np.diag(deviations @ SIGMA @ deviations.T)
    )
    assert row(evaluation.pairwise, lab_i="L02", lab_j="L01").u ** 2 == pytest.approx(1 + 4 - 2)
    drawn = evaluated(X, U, estimator, kclib.Method(draws=100_000), correlations=CORRELATIONS)
    assert list(drawn.equivalence.u) == pytest.approx(list(evaluation.equivalence.u), rel=0.01)


@pytest.mark.parametrize("estimator", ["median", "mean", "dersimonian-laird", "bayes-gauss"])
def test_an_estimator_that_cannot_use_correlations_says_so(estimator):
    assert "cannot use the correlations" in " ".join(
        evaluated(X, U, estimator, correlations=CORRELATIONS).warnings
    )


def test_impossible_correlations_are_refused_naming_just_the_laboratories_at_fault():
    correlations = (
        ("L01", "L02", 0.9),
        ("L02", "L04", 0.9),
        ("L01", "L04", -0.9),
        ("L03", "L05", 0.5),
    )
    with pytest.raises(
        kclib.InputError, match=r"between L01, L02 and L04 contradict.*positive semi-definite"
    ):
        evaluated([1, 2, 3, 4, 5], 1, correlations=correlations)


def test_borrowing_an_uncertainty_does_not_evaluate_the_family_that_lends_it():
    first = root(
        [*results([1, 2, 3], 1), result("S", 3, None, status="supplementary")], supplementary=True
    )
    bilateral = root([result("S", 1, 0.3), result("T", 1, 0.7)], id="O", family="other")
    evaluation = kclib.evaluate(
        study(bilateral, first), kclib.Method(leave_one_out=True), family="f"
    )
    assert row(evaluation.equivalence, lab="S").u_x == 0.3


def test_ties_that_only_leave_one_out_meets_draw_a_warning():
    warning, few = evaluated([5, 5, 5.3, 5.9], 0.1, "median", leave_one_out=True).warnings
    assert "only 4 results" in few
    assert "with L03 and L04 left out" in warning
    assert "MAD = 0" in warning


def test_a_level_where_nothing_counts_draws_a_warning():
    evaluation = evaluate([*at_levels([25]), result("A", 1, 1, level=15, status="withdrawn")])
    assert evaluation.warnings == (
        "K at level 15: there is no reference value, because no result is included.",
    )


def test_the_preset_keeps_an_assigned_value_where_no_result_counts():
    data = study(
        root(results([1, 2], 1, status="excluded"), "assigned", assigned=(Assigned(0, 1),))
    )
    assert list(kclib.evaluate(data, kclib.Method(preset="capability", draws=0)).equivalence.d) == [
        1,
        2,
    ]


def test_a_sensitivity_panel_that_the_estimator_refuses_is_left_out_with_its_reason():
    changes = kclib.sensitivity(evaluated(range(6), 1, "binomial-median"), draws=100)
    assert "needs at least 6 results" in row(changes, panel="d").note
