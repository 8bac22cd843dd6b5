"""The bottles within τ, u_min, the two verdicts, and the coverage factors of U95_full."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import kclib
from kclib import Method
from kclib.evaluation.chain import Chain

from studies import evaluated, result, results, root, rounds_to, row, study, successor

BOTTLES = [96.2, 103.5, 99.1, 101.9, 97.4, 104.0, 100.6, 97.9]


def case(name, **settings):
    return kclib.evaluate(
        kclib.read_study(Path(__file__).parent / "cases" / name), Method(**settings)
    )


def test_bottles_that_explain_the_scatter_are_not_counted_again_as_tau():
    evaluation = case("bottles-twice")
    found = row(evaluation.equivalence, lab="A")
    assert rounds_to(found.U95, "6.57")
    assert found.U95_full == pytest.approx(2 * np.sqrt((1 + 3**2) * 7 / 8))
    assert found.tau == 0
    # With equal u = 1, DerSimonian and Laird's τ² is χ²/(n − 1) − 1.
    reference = row(evaluation.reference)
    assert reference.tau**2 == pytest.approx(np.var(BOTTLES, ddof=1) - 1)
    assert reference.tau**2 == pytest.approx(reference.chi2_without_material / 7 - 1)
    assert "tau-reduced" in set(evaluation.steps.step)


@pytest.mark.parametrize("estimator", ["dersimonian-laird", "mean-enlarged"])
@pytest.mark.parametrize("leave_one_out", [False, True])
def test_smaller_bottles_take_the_place_of_a_part_of_tau(estimator, leave_one_out):
    keys = {"dark_uncertainty": True, "leave_one_out": leave_one_out}
    without = evaluated(BOTTLES, 1, estimator, **keys).equivalence
    found = evaluated(BOTTLES, 1, estimator, u_material=0.5, **keys).equivalence
    assert list(found.tau**2) == pytest.approx(list(without.tau**2 - 0.5**2))
    assert list(found.U95_full) == pytest.approx(list(without.U95_full))


def test_a_successor_and_the_draws_have_the_reduced_tau():
    first = root(results(BOTTLES, 1), dark_uncertainty=True, u_material=2)
    data = study(first, successor("S", [result("L01", 97, 1), result("X", 99, 1)], ["L01"]))
    found = kclib.evaluate(data).equivalence
    assert row(found, lab="X").tau ** 2 == pytest.approx(np.var(BOTTLES, ddof=1) - 1 - 2**2)
    drawn = kclib.evaluate(data, Method(draws=20_000)).equivalence
    assert list(drawn.u) == pytest.approx(list(found.U95_full / 2), rel=0.02)


@pytest.mark.parametrize("estimator", ["dersimonian-laird-bootstrap", "bayes-gauss"])
def test_a_resampled_or_predictive_u_does_not_count_the_bottles_twice(estimator):
    def variance(u_material):
        keys = {"dark_uncertainty": True, "u_material": u_material}
        return evaluated(BOTTLES, 1, estimator, **keys).equivalence.u[0] ** 2

    # Counted twice, the bottles would add 1. The convention adds 2a = 1/4, or 0 without weights,
    # and a little for the resamples whose τ is below u_material.
    assert 0 <= variance(1) - variance(0) < 0.4


def test_the_full_interval_covers_95_percent_with_bottles_and_dark_uncertainty():
    rng = np.random.default_rng(3)
    covered = []
    for x in rng.normal(0, np.sqrt(1 + 2**2 + 2**2), (300, 15)):
        data = study(root(results(x, 1), dark_uncertainty=True, u_material=2))
        (stage,) = Chain(data, Method()).stages
        covered.append(np.abs(stage.degrees.d) <= stage.U95_full)
    assert 0.945 < np.mean(covered) < 0.98


def test_a_wide_u95_that_hides_a_dominant_result_gets_a_warning():
    evaluation = case("dominant-wide")
    found = row(evaluation.differing_verdicts)
    assert (found.lab, found.flagged_by) == ("A", "U95_full")
    assert rounds_to(found.U95, "1.61")
    assert rounds_to(found.U95_full, "0.33")
    assert "the result's bottle" in found.reason
    expected = "A includes zero with U95 = 1.6 mg/kg, but not with U95_full = 0.33 mg/kg"
    assert any(expected in warning for warning in evaluation.warnings)


def test_an_offset_link_names_the_result_that_only_u95_flags():
    found = row(case("offset-which").differing_verdicts, lab="X")
    assert found.flagged_by == "U95"
    assert found.reason == "leaves out the uncertainty of the anchors' earlier results"
    assert case("offset-which", draws=100).differing_verdicts.empty


def test_equation_12_neglects_the_correlation_of_the_anchor_with_the_kcrv():
    found = row(case("eq12").differing_verdicts, lab="X")
    of_kcrv = 1 / (1 / 0.3**2 + 4)
    assert pytest.approx(2 * np.sqrt(0.2**2 + 0.2**2 + 0.3**2 + of_kcrv)) == found.U95
    assert found.U95_full == pytest.approx(2 * np.sqrt(0.2**2 + 0.2**2 + 0.3**2 - of_kcrv))
    assert found.reason.startswith("counts twice")


def test_u_min_of_a_mean_holds_the_uncertainty_from_the_scatter():
    assert rounds_to(row(case("umin-mean").equivalence, lab="E").u_min, "0.440")


def zeta_with_u_min(data, lab, method=None):
    """ζ of a result in the last comparison, after its uncertainty is replaced by its u_min."""
    *earlier, last = data.comparisons
    before = row(kclib.evaluate(data, method).equivalence, comparison=last.id, lab=lab)
    assert before.zeta > 2
    rows = [
        replace(each, uncertainty=Decimal(before.u_min)) if each.lab == lab else each
        for each in last.results
    ]
    changed = study(*earlier, replace(last, results=tuple(rows)))
    return row(kclib.evaluate(changed, method).equivalence, comparison=last.id, lab=lab).zeta


@pytest.mark.parametrize("estimator", ["mean", "mean-propagated", "mean-pooled", "median"])
@pytest.mark.parametrize("r", [0, 0.6, -0.6])
@pytest.mark.parametrize("leave_one_out", [False, True])
def test_entering_u_min_gives_zeta_equal_to_kappa(estimator, r, leave_one_out):
    rows = results([10, 10.1, 9.9, 10.05, 11], [0.1, 0.2, 0.1, 0.1, 0.1])
    keys = {"correlations": (("L02", "L05", r),), "u_material": 0.05}
    data = study(root(rows, estimator, leave_one_out=leave_one_out, **keys))
    assert zeta_with_u_min(data, "L05") == pytest.approx(2)


@pytest.mark.parametrize("linking", ["national-standard", "offset", "capability", "ratio"])
def test_entering_u_min_gives_kappa_across_a_link_with_a_correlated_anchor(linking):
    rows = [result("L01", 20, 0.2), result("X", 23, 0.1)]
    linked = successor("S", rows, ["L01"], linking=linking, correlations=(("L01", "X", 0.7),))
    data = study(root(results([10, 10.1, 9.9], 0.1), "weighted-mean"), linked)
    assert zeta_with_u_min(data, "X") == pytest.approx(2)


def test_u_min_by_monte_carlo_allows_for_the_weight_that_propagation_ignores():
    data = study(root(results([10, 10.1, 11], 0.1), "mean-propagated", covariance="ignore"))
    assert zeta_with_u_min(data, "L03", Method(draws=20_000)) == pytest.approx(2, abs=0.04)


def test_u95_full_has_the_degrees_of_freedom_of_its_own_terms():
    found = row(case("welch-offset").equivalence, lab="X")
    # d = x − x_S(A) + x_K(A) − V_KC, where x_K(A) has u = 3, ν = 2 and the weight 1/37.
    from_a = (36 / 37 * 3) ** 2
    variance = 2 * 0.5**2 + from_a + 4 * (9 / 37) ** 2
    k = stats.t.ppf(0.975, variance**2 / (from_a**2 / 2))
    assert found.U95_full == pytest.approx(k * np.sqrt(variance))
    assert found.k == pytest.approx(1.96, abs=0.01)


@pytest.mark.parametrize("estimator", ["mean-pooled", "dersimonian-laird", "median"])
@pytest.mark.parametrize("settings", [{}, {"leave_one_out": True}, {"dark_uncertainty": True}])
def test_u95_full_keeps_the_degrees_of_freedom_of_the_scatter(estimator, settings):
    u = np.linspace(0.5, 1.5, 8)
    found = evaluated(BOTTLES, u, estimator, Method(**settings), d_coverage="welch").equivalence
    assert list(found.U95_full) == pytest.approx(list(found.U95))
    assert (found.k > 1.97).all()


def test_monte_carlo_does_not_shorten_a_published_interval():
    found = case("published-mc", preset="capability").equivalence
    assert pytest.approx(4.3, rel=0.02) == row(found, lab="A").U95
    assert row(found, lab="B").u == pytest.approx(1, rel=0.02)
