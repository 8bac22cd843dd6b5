from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import kclib
from benchmarks.bias_rates import DESIGNS, Design, rates
from kclib.study import Assigned

from studies import result, results, root, row, study


@pytest.mark.parametrize(
    "name", ["unequal u", "all, where one is dominant", "ν = 2", "one anchor, capability"]
)
def test_each_test_flags_few_unbiased_laboratories(name):
    most = 0.06 + 2 * np.sqrt(0.06 * 0.94 / 200)  # two standard errors of a rate of 6 %
    # Either pool makes about 200 independent studies of five families: linked laboratories share their anchor and τ.
    size = 1000 if DESIGNS[name].linking else 200
    assert rates(replace(DESIGNS[name], tau=2), size).max(axis=None) < most


def test_a_steady_bias_of_2u_over_five_families_is_found_about_nine_times_in_ten():
    found = rates(Design(labs=11, tau=0.5, bias=2, alone=True), 200, (5,))
    assert found["reads off"].item() > 0.9 - 2 * np.sqrt(0.9 * 0.1 / 40)


def families(*deviations, others=(0, 0), u=1e-4):
    """X has these d, each with u(d) = 1. By default the others show for certain that τ = 0."""
    return study(
        *(
            root(
                [result("X", d, 1), *results(others, u)],
                "assigned",
                f"K{i}",
                f"F{i}",
                assigned=(Assigned(0, 0),),
            )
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
    # The three others have s² = 4, so τ² = 3 and σ² = 1 on two degrees of freedom, and v = 4 in both families.
    found = row(kclib.evaluate(families(1, 2, others=(-2, 0, 2), u=1)).overall, lab="X")
    t = stats.t.ppf(0.975, 8**2 / (2 * 4**2 / 2))
    assert (found.mean, found.U95_mean) == pytest.approx((1.5, t * np.sqrt(8) / 2))


def test_the_tau_of_unequal_results_has_fewer_degrees_of_freedom():
    # The variance of DerSimonian–Laird's τ² is that of a quadratic form, 2·tr((AΣ)²)/tr(A)².
    x, u = np.array([-2, 0, 3]), np.array([0.1, 0.2, 2])
    form = np.diag(u**-2) - np.outer(u**-2, u**-2) / np.sum(u**-2)
    tau2 = (x @ form @ x - 2) / np.trace(form)
    product = form * (u**2 + tau2)
    dof = (1 + tau2) ** 2 * np.trace(form) ** 2 / np.trace(product @ product)
    found = row(kclib.evaluate(families(1, others=x, u=u)).overall, lab="X")
    assert found.U95_mean == pytest.approx(stats.t.ppf(0.975, dof) * np.sqrt(1 + tau2))


@pytest.mark.parametrize(
    ("deviations", "rests_on"),
    [
        ((1, 1, 2.5), "F3"),  # 1.5 > 1.96/√3, and of each two only 1 < 1.96/√2
        ((2, 2, 2), None),
        ((1.5, 1.5), "F1, F2"),
        ((1, 1, 1), None),  # no verdict
        ((3,), None),
    ],
)
def test_a_verdict_names_the_families_without_which_it_would_not_stand(deviations, rests_on):
    assert row(kclib.evaluate(families(*deviations)).overall, lab="X").rests_on == rests_on


@pytest.mark.parametrize("method", [{"dark_uncertainty": True}, {"draws": 1000}])
def test_the_test_is_the_same_with_dark_uncertainty_and_by_monte_carlo(method):
    scattered = study(root(results([1, 3, 4, 8], [1, 0.5, 1, 2])))
    plain, other = (
        kclib.evaluate(scattered, kclib.Method(**each)).overall for each in ({}, method)
    )
    assert other[["mean", "U95_mean"]].to_numpy() == pytest.approx(
        plain[["mean", "U95_mean"]].to_numpy()
    )
