import numpy as np
import pytest
from scipy import stats

import kclib
from benchmarks.bias_rates import verdicts
from kclib.study import Assigned

from studies import result, results, root, row, study


@pytest.mark.parametrize(("labs", "families", "tau"), [(11, 1, 2), (6, 2, 1), (11, 3, 2), (11, 2, 0)])
def test_each_test_flags_few_unbiased_laboratories_although_their_errors_persist(labs, families, tau):
    table = verdicts(600 // labs, labs, families, tau, r=1)
    most = 0.07 + 2 * np.sqrt(0.07 * 0.93 / len(table))  # two standard errors of a rate of 7 %
    assert table.reads_off.mean() < most
    assert table.stands_apart.mean() < most


def test_a_steady_bias_of_2u_over_five_families_is_found_about_nine_times_in_ten():
    found = verdicts(60, 11, 5, 0.5, r=0.8, bias=2).query("lab == 'L0'").reads_off
    assert found.mean() > 0.9 - 2 * np.sqrt(0.9 * 0.1 / len(found))


def families(*deviations, others=(0, 0)):
    """X has these d, each with u(d) = 1."""
    return study(
        *(
            root([result("X", d, 1), *results(others, 1)], "assigned", f"K{i}", f"F{i}", assigned=(Assigned(0, 0),))
            for i, d in enumerate(deviations, 1)
        )
    )


@pytest.mark.parametrize(
    ("deviations", "apart"),
    [
        ((0, 2.7), None),  # 1.96·√2 = 2.77
        ((0, 2.8), "F1, F2"),
        ((0, 0, 2.9), None),  # at 5 %/3, 2.394·√1.5 = 2.93
        ((0, 0, 3), "F3"),
        ((0, -6, 0, 9, 0), "F4, F2"),
    ],
)
def test_a_family_stands_apart_at_5_percent_over_their_number(deviations, apart):
    assert row(kclib.evaluate(families(*deviations)).overall, lab="X").apart == apart


def test_the_interval_of_the_mean_has_the_others_tau_and_its_degrees_of_freedom():
    # The three others have s² = 4, so τ² = 3 on two degrees of freedom, and v = 4 in both families.
    found = row(kclib.evaluate(families(1, 2, others=(-2, 0, 2))).overall, lab="X")
    t = stats.t.ppf(0.975, 8**2 / (2 * 3**2 / 2))
    assert (found.mean, found.U95_mean) == pytest.approx((1.5, t * np.sqrt(8) / 2))


@pytest.mark.parametrize("method", [{"dark_uncertainty": True}, {"draws": 1000}])
def test_the_test_is_the_same_with_dark_uncertainty_and_by_monte_carlo(method):
    scattered = study(root(results([1, 3, 4, 8], [1, 0.5, 1, 2])))
    plain, other = (kclib.evaluate(scattered, kclib.Method(**each)).overall for each in ({}, method))
    assert other[["mean", "U95_mean"]].to_numpy() == pytest.approx(plain[["mean", "U95_mean"]].to_numpy())
