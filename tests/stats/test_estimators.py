"""Estimators against brute force, numerical integration and statsmodels."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.stats.meta_analysis import combine_effects

import kclib
from kclib.stats import bayes, diagnostics
from kclib.stats.estimate import Options
from kclib.stats.registry import ESTIMATORS

from studies import evaluated, row


def random_sets(count, sizes=(3, 9)):
    rng = np.random.default_rng(11)
    for n in rng.integers(*sizes, count):
        yield rng.normal(0, 2, n), rng.choice([0.2, 0.5, 0.5, 1, 1.7], n)


def test_dersimonian_laird_and_knapp_hartung_agree_with_statsmodels():
    compared = 0
    for x, u in random_sets(30):
        ours = ESTIMATORS["dersimonian-laird"].estimate(x, u)
        if ours.tau > 0:  # statsmodels keeps a negative τ²
            theirs, hartung = (
                combine_effects(x, u**2, method_re="dl"),
                evaluated(x, u, "dersimonian-laird-hartung"),
            )
            assert (ours.value, ours.u) == pytest.approx(
                (theirs.mean_effect_re, theirs.sd_eff_w_re)
            )
            larger = max(theirs.sd_eff_w_re, theirs.sd_eff_w_re_hksj)
            assert (
                pytest.approx(stats.t.ppf(0.975, len(x) - 1) * larger) == row(hartung.reference).U95
            )
            compared += 1
    assert compared > 20


def test_reml_finds_the_deepest_minimum():
    def deviance(x, u, tau):
        w = 1 / (u**2 + np.reshape(tau, (-1, 1)) ** 2)
        v = (w @ x / w.sum(1))[:, None]
        return -np.log(w).sum(1) + (w * (x - v) ** 2).sum(1) + np.log(w.sum(1))

    two_minima = np.array([0, 0.01, -0.01, 0, 9, -9]), np.array([0.02, 0.02, 0.02, 0.02, 2, 2])
    for x, u in [*random_sets(30), two_minima]:
        found = deviance(x, u, ESTIMATORS["reml"].estimate(x, u).tau)[0]
        assert found <= deviance(x, u, np.linspace(0, 20, 20_001)).min() + 1e-9


def test_the_largest_consistent_subset_is_that_of_brute_force():
    ambiguous = 0
    for x, u in random_sets(120):
        for size in range(len(x), 1, -1):
            passing = []
            for subset in map(list, itertools.combinations(range(len(x)), size)):
                mean = np.average(x[subset], weights=u[subset] ** -2)
                if (chi2 := np.sum(((x - mean) / u)[subset] ** 2)) <= stats.chi2.ppf(
                    0.95, size - 1
                ):
                    passing.append((chi2, mean))
            if passing:
                ours = ESTIMATORS["largest-consistent-subset"].estimate(x, u)
                assert (np.count_nonzero(ours.weights), ours.value) == pytest.approx(
                    (size, min(passing)[1])
                )
                assert any("several" in note for note in ours.notes) == (len(passing) > 1)
                ambiguous += len(passing) > 1
                break
    assert ambiguous > 10


def test_the_largest_consistent_subset_of_100_results_drops_just_the_outliers():
    x, u = np.append(np.linspace(-1, 1, 90), np.linspace(30, 60, 10)), np.linspace(0.8, 1.2, 100)
    assert (
        list(ESTIMATORS["largest-consistent-subset"].estimate(x, u).weights > 0)
        == [True] * 90 + [False] * 10
    )


def test_the_linear_pool_of_two_distant_results_has_each_ones_tail():
    pool = ESTIMATORS["linear-pool"].estimate(
        np.array([0.0, 1000]), np.array([1.0, 2]), Options(dof=np.array([np.inf, 5]))
    )
    assert pool.interval == pytest.approx(
        (stats.norm.ppf(0.05), 1000 + 2 * 0.6**0.5 * stats.t.ppf(0.95, 5))
    )
    assert pool.u**2 == pytest.approx(2.5 + 500**2)


@pytest.mark.parametrize(
    ("residual", "tau", "sigma"), [(0.3, 1, 1), (-4, 0.5, 1), (30, 2, 0.3), (1, 0.01, 1)]
)
def test_the_laplace_likelihood_is_the_convolution(residual, tau, sigma):
    def integrand(effect):
        return stats.laplace.pdf(effect, scale=tau / 2**0.5) * stats.norm.pdf(
            residual - effect, scale=sigma
        )

    edges = sorted([-40, -20 * tau, 0, 20 * tau, residual - 2, residual + 2, 45])
    expected = sum(
        integrate.quad(integrand, a, b, epsabs=0)[0] for a, b in itertools.pairwise(edges)
    )
    assert np.exp(bayes._laplace(np.array(residual), tau, sigma)) / 8**0.5 == pytest.approx(
        expected, rel=1e-6
    )


@pytest.mark.parametrize(
    ("name", "density"), [("bayes-gauss", bayes._gauss), ("bayes-laplace", bayes._laplace)]
)
def test_the_adaptive_grid_agrees_with_a_fine_fixed_one(name, density):
    x, u = (
        np.array([0.1, -0.4, 0.5, 0.2, -0.1, 0.9, 4.0]),
        np.array([0.2, 0.3, 0.1, 0.5, 0.2, 0.4, 0.3]),
    )
    v, tau = np.linspace(-15, 15, 1501), (np.arange(600)[:, None] + 0.5) / 20
    log_mass = sum(density(each - v, tau, sigma) for each, sigma in zip(x, u, strict=True))
    mass = np.exp(log_mass) * stats.halfcauchy.pdf(tau, scale=1.4826 * 0.3)
    marginal = mass.sum(0) / mass.sum()
    mean = marginal @ v
    ends = np.interp([0.025, 0.975], marginal.cumsum(), v + 0.01)
    ours = ESTIMATORS[name].estimate(x, u)
    assert (ours.value, ours.u) == pytest.approx(
        (mean, (marginal @ (v - mean) ** 2) ** 0.5), abs=0.002
    )
    assert ours.interval == pytest.approx(ends, abs=0.01)


def test_the_bootstrap_gives_d_the_uncertainty_of_propagation_where_tau_is_certainly_zero():
    # With χ² = 0 every resample has τ* = 0, and two equal weights make V* the mean,
    # whatever τ it finds.
    table = evaluated([5, 5], 1, "dersimonian-laird-bootstrap").equivalence
    assert list(table.u) == pytest.approx([0.5**0.5] * 2, rel=0.015)
    assert list(table.U95) == pytest.approx([1.96 * 0.5**0.5] * 2, rel=0.015)


def test_the_bootstrap_widens_d_only_when_dark_uncertainty_is_asked_for():
    x = np.linspace(-6, 6, 12)  # τ² = s² − 1
    plain, dark = (
        evaluated(x, 1, "dersimonian-laird-bootstrap", dark_uncertainty=each)
        for each in (False, True)
    )
    variance = x.var(ddof=1)
    assert plain.equivalence.u[0] ** 2 == pytest.approx(1 + variance / 12 - 2 / 12, rel=0.03)
    assert dark.equivalence.u[0] ** 2 == pytest.approx(variance * 11 / 12, rel=0.03)


def test_the_symmetry_test_by_hand():
    # The mean lies 2 above the median, and the mean absolute deviation from the median is 2.8.
    z = 5**0.5 * 2 / ((np.pi / 2) ** 0.5 * 2.8) / 0.5707963**0.5
    assert diagnostics.symmetry(np.array([-1.0, -1, 0, 1, 11])) == pytest.approx(
        2 * stats.norm.sf(z), rel=1e-6
    )


@pytest.mark.parametrize(
    ("p", "estimator"),
    [
        ((0.11, 0.01, 0.06), "dersimonian-laird-bootstrap"),
        ((0.11, 0.5, 0.04), "weighted-median"),
        ((0.09, 0.06, 0.06), "bayes-gauss"),
        ((0.09, 0.06, 0.04), "bayes-laplace"),
        ((0.09, 0.04, 0.5), None),
    ],
)
def test_the_decision_tree(p, estimator):
    assert diagnostics.suggest(*p) == estimator


def test_an_unknown_estimator_is_refused_with_the_nearest_name():
    with pytest.raises(kclib.InputError, match='Did you mean "paule-mandel"'):
        evaluated([1, 2], 1, "paul-mandel")


def test_a_candidate_that_cannot_apply_says_why():
    table = kclib.candidates(evaluated([10, 12], [0.3, 0.4]))
    refused = table[table.value.isna()].set_index("estimator").note
    assert list(refused.index) == ["binomial-median", "bayes-gauss", "bayes-laplace"]
    assert "at least 6" in refused["binomial-median"]


def test_the_p_value_of_three_results_is_the_exponential_tail():
    # χ² = 1 + 0 + 1, and on two degrees of freedom P(χ² ≥ x) = exp(−x/2).
    found = diagnostics.homogeneity(np.array([-2.0, 0, 2]), np.full(3, 2.0))
    assert found == pytest.approx((2, np.exp(-1)))


def test_the_predictive_interval_holds_95_percent_of_a_sample_from_the_posterior():
    """The posterior is sampled directly: τ from its marginal on a fine grid, then V given τ."""
    x, u = (
        np.array([4.3, 4.5, 4.55, 4.6, 4.75, 4.4]),
        np.array([0.07, 0.02, 0.02, 0.06, 0.09, 0.15]),
    )
    rng, grid = np.random.default_rng(1), np.linspace(1e-4, 5, 50_000)
    w = 1 / (u**2 + grid[:, None] ** 2)
    centre = w @ x / w.sum(axis=1)
    density = np.sqrt(w.prod(axis=1) / w.sum(axis=1)) * np.exp(
        -np.sum(w * (x - centre[:, None]) ** 2, axis=1) / 2
    )
    density /= 1 + (grid / (1.4826 * np.median(np.abs(x - np.median(x))))) ** 2
    i = rng.choice(len(grid), 400_000, p=density / density.sum())
    v = rng.normal(centre[i], w.sum(axis=1)[i] ** -0.5)
    deviations = v - v.mean() + rng.normal(0, np.hypot(grid[i], u[1]))
    found = row(evaluated(x, u, "bayes-gauss", dark_uncertainty=True).equivalence, lab="L02")
    assert (found.u, found.U95) == pytest.approx(
        (deviations.std(), np.quantile(np.abs(deviations), 0.95)), rel=0.01
    )


def test_the_test_of_normality_standardises_each_result():
    # (x − median)/u is −1, 0 and 3. For three values W = range²/(2·Σ(z − z̄)²), and its exact
    # p-value is (6/π)·asin(√W) − 2.
    W = 4**2 / (2 * 26 / 3)
    found = diagnostics.normality(np.array([8.0, 10, 11.5]), np.array([2, 1, 0.5]))
    assert found == pytest.approx(6 / np.pi * np.arcsin(np.sqrt(W)) - 2, abs=1e-5)
