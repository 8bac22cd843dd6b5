"""Small inputs on which other tools have failed. Each expected value can be worked by hand."""

from decimal import Decimal

import numpy as np
import pytest

import kclib
from kclib import show

from studies import evaluated, results, root, row, study


def test_a_negative_tau_squared_becomes_zero_and_the_report_says_so():
    evaluation = evaluated([10.0, 10.1, 9.9], [0.2, 0.5, 1.0])
    reference = row(evaluation.reference)
    assert (reference.value, reference.u, reference.tau) == pytest.approx((10.01, 30**-0.5, 0))
    assert "$V$ is then the weighted mean" in show.definition(evaluation).markdown


@pytest.mark.parametrize("estimator", ["dersimonian-laird", "paule-mandel", "reml"])
def test_a_bilateral_comparison(estimator):
    reference = row(evaluated([10, 12], [0.3, 0.4], estimator).reference)
    assert (reference.value, reference.u, reference.tau**2) == pytest.approx(
        (10.9825, 0.999847, 1.875), rel=1e-6
    )


def test_leave_one_out_on_two_results_is_refused_with_its_reason():
    with pytest.raises(
        kclib.InputError, match=r"leave-one-out needs at least 3 results.*there are 2"
    ):
        evaluated([10, 12], [0.3, 0.4], method=kclib.Method(leave_one_out=True))


def test_the_preset_does_without_leave_one_out_on_two_results_and_says_so():
    evaluation = evaluated([10, 12], [0.3, 0.4], method=kclib.Method(preset="capability", draws=0))
    assert "needs at least 3 results" in evaluation.warnings[0]
    assert list(evaluation.equivalence.d) == pytest.approx([-0.9825, 1.0175])


def test_an_offset_of_a_billion_cancels_nothing():
    reference = row(evaluated(10**9 + np.arange(4), 0.5).reference)
    assert (reference.value - 1e9, reference.u, reference.chi2) == pytest.approx(
        (1.5, 0.645497, 20), rel=1e-6
    )


def test_digits_beyond_a_floats_reach_survive_in_d():
    x = [Decimal(10**12) + Decimal(step) / 10**6 for step in (0, 1, 5)]
    assert list(evaluated(x, 1e-6, "mean").equivalence.d) == pytest.approx(
        [-2e-6, -1e-6, 3e-6], rel=1e-12
    )


def test_one_dominant_weight_cancels_nothing():
    reference = row(evaluated([1, 2, 3], [1e-9, 1, 1]).reference)
    assert (reference.value, reference.tau**2) == pytest.approx((22 / 13, 0.75))


def test_a_dominant_result_keeps_its_zeta():
    # Against the weighted mean, ζ is that of its difference from the mean of the others.
    assert evaluated([1, 2, 3], [1e-9, 1, 1], "weighted-mean").equivalence.zeta[0] == pytest.approx(
        1.5 / 0.5**0.5
    )


def test_ties():
    reference = row(evaluated([5, 5, 5, 5.1, 7], 0.1).reference)
    assert (reference.value, reference.u) == pytest.approx((5.42, (3.128 / 20) ** 0.5))  # s/√n


@pytest.mark.parametrize("estimator", ["median", "algorithm-a"])
def test_ties_make_a_robust_estimator_warn_of_a_zero_mad(estimator):
    evaluation = evaluated([5, 5, 5, 5.1, 7], 0.1, estimator)
    assert "MAD = 0" in evaluation.warnings[0]
    assert row(evaluation.reference).value == 5
    assert list(evaluation.equivalence.U95) == pytest.approx([0.2] * 5)


@pytest.mark.parametrize("estimator", ["mean", "weighted-mean-external", "median"])
def test_equal_values_are_named_as_the_cause_of_a_zero_uncertainty(estimator):
    warning = evaluated([5, 5, 5], 0.1, estimator).warnings[0]
    assert "because all the values are equal" in warning
    assert "MAD" not in warning


def test_no_scatter_leaves_an_uncertainty():
    reference = row(evaluated([5] * 4, [0.1, 0.2, 0.3, 0.4]).reference)
    assert (reference.value, reference.u) == pytest.approx((5, 0.0838116), rel=1e-6)


@pytest.mark.parametrize(
    "estimator", ["mean", "weighted-mean-external", "bootstrap-median", "weighted-median"]
)
def test_an_uncertainty_of_zero_is_never_silent(estimator):
    assert any(
        "u(V) = 0" in warning
        for warning in evaluated([5.1] * 4, [0.1, 0.2, 0.3, 0.4], estimator).warnings
    )


@pytest.mark.parametrize(
    ("x", "expected"), [([10, 11, 12], 11), ([10, 11, 12, 14], 11.5), ([1, 2, 3, 5, 7, 9], 4)]
)
def test_the_weighted_median_of_equal_weights_is_the_median(x, expected):
    assert row(evaluated(x, 0.3, "weighted-median").reference).value == expected


@pytest.mark.parametrize("estimator", ["mean", "median", "reml", "bayes-gauss", "binomial-median"])
def test_one_result_is_its_own_reference_value(estimator):
    reference = row(kclib.evaluate(study(root(results([3], [0.2]), estimator))).reference)
    assert (reference.value, reference.u, reference.tau) == (3, 0.2, 0)


def test_digits_that_a_float_cannot_hold_are_not_printed():
    evaluation = evaluated(
        [f"42922800422987{end}" for end in ("3.13", "3.02", "2.97", "3.00")], "0.10"
    )
    assert show.reference_table(evaluation).rows[0][1] == "429228004229873"
    assert "Subtract a round number" in evaluation.warnings[0]
