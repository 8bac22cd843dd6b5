"""Cox (1999).

His data are not in his report, so all but section 5 is checked on exact small cases.
"""

import itertools

import numpy as np
import pytest
from scipy import stats

import kclib
from kclib.stats.robust import binomial_probabilities

from studies import evaluated, rounds_to, row


def test_section_5_binomial_probabilities_for_ten_results():
    p = binomial_probabilities(10)
    assert rounds_to(p[1], "0.0107")
    assert rounds_to(p[2], "0.0547")


@pytest.mark.parametrize("extremes", [(1, 10), (-500, 9000)])
def test_the_two_extreme_values_do_not_move_the_binomial_interval(extremes):
    reference = row(evaluated([*extremes, *range(2, 10)], 1, "binomial-median").reference)
    part = (0.025 * 1024 - 11) / 45
    assert (reference.value, reference.low, reference.high) == pytest.approx(
        (5.5, 2 + part, 9 - part)
    )
    assert reference.u == pytest.approx((7 - 2 * part) / 3.92)


def test_the_binomial_median_refuses_five_results_and_warns_of_eight():
    with pytest.raises(kclib.InputError, match="at least 6 results"):
        evaluated(range(5), 1, "binomial-median")
    assert "lowest and the highest" in evaluated(range(8), 1, "binomial-median").warnings[0]
    assert not evaluated(range(9), 1, "binomial-median").warnings


def test_an_asymmetric_interval_gives_its_larger_half():
    reference = row(evaluated([0, 1, 2, 3, 4, 5, 10, 20, 30, 40], 1, "binomial-median").reference)
    assert pytest.approx(reference.high - 4.5) == reference.U95
    assert 5 * (4.5 - reference.low) < reference.U95


def test_the_bootstrap_median_matches_all_resamples_of_five_values():
    x = [1.0, 2, 4, 8, 16]
    medians = np.median(list(itertools.product(x, repeat=5)), axis=1)
    reference = row(evaluated(x, 1, "bootstrap-median").reference)
    assert (reference.value, reference.low, reference.high) == (4, 1, 16)
    assert reference.u == pytest.approx(
        medians.std(), rel=0.02
    )  # 4 standard errors of 50 000 resamples


def test_the_monte_carlo_median_of_two_results_is_their_mean():
    reference = row(evaluated([1, 3], [0.3, 0.4], "monte-carlo-median").reference)
    assert (reference.value, reference.u) == pytest.approx((2, 0.25), abs=0.005)
    assert (reference.low, reference.high) == pytest.approx(
        (2 - 1.96 * 0.25, 2 + 1.96 * 0.25), abs=0.012
    )


def test_the_cluster_is_the_largest_set_of_intervals_with_a_common_point():
    # 0 ± 1 and 3.1 ± 2 each overlap 1 ± 1, but not one another.
    reference = row(evaluated([0, 1, 3.1, 0.5, 9], [0.5, 0.5, 1, 1, 0.1], "cluster").reference)
    assert (reference.value, reference.u) == pytest.approx((0.5, 1 / 3))


def test_of_equally_large_clusters_the_one_with_smaller_chi2_is_taken_and_named():
    evaluation = evaluated([0, 1, 10, 10.2], 0.5, "cluster")
    assert row(evaluation.reference).value == pytest.approx(10.1)
    assert "several sets of 2" in evaluation.warnings[0]


def test_students_t_expands_the_reference_value_but_not_d():
    evaluation = evaluated([1, 1.1, 0.9, 1.05, 30], 0.1, "cluster", coverage="t")
    assert pytest.approx(stats.t.ppf(0.975, 3) * 0.05) == row(evaluation.reference).U95
    assert list(evaluation.equivalence.U95) == pytest.approx(list(2 * evaluation.equivalence.u))


@pytest.mark.parametrize(
    ("x", "estimator", "assertions", "warning"),
    [
        ([0, 0.1, 0.2], "weighted-mean", (3, 7), "assertion 5, which study.toml does not record"),
        ([0, 5, 10], "weighted-mean", (3, 5), "contradict assertion 5"),
        ([0, 5, 10], "weighted-mean", (), "contradict assertion 5"),
        ([0, 0.1, 0.2], "weighted-mean", (3, 5, 6), "5 and 6 contradict"),
        ([0, 0.1, 10, 20, 30], "cluster", (), "contradict assertion 8"),
    ],
)
def test_a_missing_or_contradicted_assertion_draws_a_warning(x, estimator, assertions, warning):
    (only,) = evaluated(x, 1, estimator, assertions=assertions).warnings
    assert warning in only


def test_assertions_that_hold_draw_no_warning():
    assert evaluated([0, 0.1, 0.2], 1, "weighted-mean", assertions=(3, 5)).warnings == ()
