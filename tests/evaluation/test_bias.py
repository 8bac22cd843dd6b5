"""The test for an offset: its error rates by simulation, and its formula by derivation."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import kclib
from benchmarks.bias_rates import DESIGNS, Design, rates
from kclib.study import Assigned

from studies import result, results, root, rounds_to, row, study, successor

CASES = Path(__file__).parent / "cases"
Z = stats.norm.ppf(0.975)


def two_standard_errors(rate, trials):
    return 2 * np.sqrt(rate * (1 - rate) / trials)


@pytest.mark.parametrize(
    "name", ["unequal u", "all, where two are precise", "ν = 2", "one anchor, capability"]
)
def test_each_test_flags_few_laboratories_without_an_offset(name):
    # Each pool makes about 200 independent studies of five families. Linked laboratories need a
    # larger pool, because they share their anchor and their τ.
    size = 1000 if DESIGNS[name].linking else 200
    found = rates(replace(DESIGNS[name], tau=2), size)[["found", "apart"]]
    assert found.max(axis=None) < 0.06 + two_standard_errors(0.06, 200)


@pytest.mark.parametrize("levels", [1, 3])
def test_the_interval_covers_the_offset_of_a_laboratory_that_dominates_the_mean(levels):
    design = replace(DESIGNS["a precise laboratory, weighted mean"], levels=levels, offset=3)
    assert rates(design, 200, (1, 2)).covers.min() > 0.95 - two_standard_errors(0.95, 200)


def test_an_offset_of_2u_over_five_families_is_found_about_nine_times_in_ten():
    found = rates(Design(labs=11, tau=0.5, offset=2), 200, (5,)).found.item()
    assert found > 0.9 - two_standard_errors(0.9, 40)


@pytest.mark.parametrize("covariance", ["include", "ignore"])
def test_a_laboratory_that_pulls_the_reference_value_shows_its_whole_offset(covariance):
    # A has the weight 5/6, so its d is 0.5, although it is 3 above the mean of the others.
    case = kclib.read_study(CASES / "bias-shrunk")
    case = study(replace(case.comparisons[0], covariance=covariance))
    found = row(kclib.evaluate(case).overall, lab="A")
    assert (found.d, found.mean) == pytest.approx((0.5, 3))
    assert rounds_to(found.U95_mean, "2.359")


@pytest.mark.parametrize(("u", "U95"), [(0.5, "2.395"), (1, "2.935")])
def test_a_laboratory_is_not_cleared_by_claiming_a_smaller_uncertainty(u, U95):
    case = kclib.read_study(CASES / "bias-precise-cleared")
    table = case.results("K")
    table.loc[table.lab == "A", "u"] = u
    found = row(kclib.evaluate(case.with_results("K", table)).overall, lab="A")
    assert found.mean == pytest.approx(4.775)
    assert rounds_to(found.U95_mean, U95)


def test_a_corrected_result_is_compared_as_reported_with_the_mean_of_the_others():
    rows = [result("X", 10, 0.2, corrected=1), *results([-1, 0, 1], 1)]
    found = row(kclib.evaluate(study(root(rows, "weighted-mean"))).overall, lab="X")
    assert found.mean == pytest.approx(10)


def test_a_result_that_alone_gives_the_reference_value_is_not_tested():
    alone = root([result("X", 5, 1)], id="K0", family="F0")
    found = row(kclib.evaluate(study(alone)).overall, lab="X")
    assert np.isnan([found.mean, found.U95_mean, found.tau]).all()

    others = families(1.5, 1.5).comparisons
    found = row(kclib.evaluate(study(alone, *others)).overall, lab="X")
    assert (found.n, found.rests_on) == (3, "F1, F2")
    assert (found.mean, found.U95_mean) == pytest.approx((1.5, Z / np.sqrt(2)))


def random_family(rng, name):
    """A family in which the u of X moves no weight. X is in V, outside V, or linked to V."""

    def rows(labs, **more):
        dof = rng.choice([None, 6, 20])
        return [
            result(lab, rng.normal(0, scatter), rng.uniform(0.2, 2), level=level, dof=dof, **more)
            for lab in labs
            for level in levels
        ]

    levels = range(rng.integers(1, 4))
    scatter = rng.choice([0.1, 1, 4])
    others = rows("ABCDEF"[: rng.integers(2, 7)])
    kind = rng.choice(["included", "excluded", "linked"])
    if kind == "linked":
        linked = successor(f"S{name}", rows("AX"), ["A"], family=name)
        return [root(others, id=name, family=name), linked]
    estimator = "dersimonian-laird"
    if kind == "included":
        estimator = str(rng.choice(["median", "mean", "mean-propagated", "mean-pooled"]))
    return [root(others + rows("X", status=str(kind)), estimator, name, name)]


@pytest.mark.parametrize("seed", range(25))
def test_a_smaller_uncertainty_never_widens_the_interval(seed):
    rng = np.random.default_rng(seed)
    comparisons = [c for i in range(rng.integers(1, 4)) for c in random_family(rng, f"F{i}")]

    def shrunk(each):
        if each.lab != "X":
            return each
        return replace(each, uncertainty=each.uncertainty * Decimal(rng.choice([1, 0.7, 0.1])))

    widths = []
    for _ in range(4):
        widths.append(row(kclib.evaluate(study(*comparisons)).overall, lab="X").U95_mean)
        comparisons = [replace(c, results=tuple(map(shrunk, c.results))) for c in comparisons]
    assert (np.diff(widths) <= 1e-12).all()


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
    # The three others have s² = 4 = τ² + σ², on two degrees of freedom, and σ² = 1. So in each
    # family A = C = 1 and B = 4.
    found = row(kclib.evaluate(families(1, 2, others=(-2, 0, 2), u=1)).overall, lab="X")
    t = stats.t.ppf(0.975, 8**2 / (2 * 4**2 / 2))
    assert (found.mean, found.U95_mean) == pytest.approx((1.5, t * np.sqrt(8) / 2))


def test_the_tau_of_unequal_results_has_fewer_degrees_of_freedom():
    # The variance of DerSimonian–Laird's τ² is that of a quadratic form, 2·tr((AΣ)²)/tr(A)².
    x, u = np.array([-2, 0, 3]), np.array([0.1, 0.2, 2])
    form = np.diag(u**-2) - np.outer(u**-2, u**-2) / np.sum(u**-2)
    tau2 = (x @ form @ x - 2) / np.trace(form)
    product = form * (u**2 + tau2)
    sigma2 = 2 / np.trace(form)
    dof = (sigma2 + tau2) ** 2 * np.trace(form) ** 2 / np.trace(product @ product)
    found = row(kclib.evaluate(families(1, others=x, u=u)).overall, lab="X")
    scatter = stats.t.ppf(0.975, dof) ** 2 * (tau2 + sigma2)
    assert found.U95_mean == pytest.approx(np.sqrt(Z**2 + scatter - Z**2 * sigma2))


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
