"""Small studies, each of which stands for a kind of wrong verdict. The expected values are derived in the comments."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import kclib
from kclib import Method

from studies import rounds_to, row

CASES = Path(__file__).parent / "cases"


def evaluated(name, method=None, **keys):
    study = kclib.read_study(CASES / name)
    return kclib.evaluate(replace(study, comparisons=tuple(replace(c, **keys) for c in study.comparisons)), method)


def warned(evaluation, words):
    return [warning for warning in evaluation.warnings if words in warning]


def test_a_shared_anchor_cancels_in_a_pair():
    pairs = evaluated("pair-shared-anchor").pairwise
    # Q − P holds four results with u = 0.1, and P − A two. A's first result, with u = 1, is in neither.
    both, anchor = row(pairs, lab_i="Q", lab_j="P"), row(pairs, lab_i="P", lab_j="A")
    assert (both.d, both.U95, anchor.d, anchor.U95) == pytest.approx((-2, 0.4, 1, 0.2 * math.sqrt(2)))


def test_the_reference_value_stays_in_a_pair_under_capability_linking():
    pair = row(evaluated("pair-capability").pairwise, lab_i="C", lab_j="B")
    assert pytest.approx(2 * math.sqrt(1 + 3 * 0.1**2)) == pair.U95


def test_an_offset_link_inherits_the_uncertainty_of_its_anchors_link():
    evaluation = evaluated("offset-chain")
    linked = row(evaluation.equivalence, lab="Q")
    assert (linked.d, linked.U95, linked.mark) == (
        pytest.approx(29 / 30),
        pytest.approx(2 * math.sqrt(1.02 + 0.01 / 3)),
        "",
    )
    assert row(evaluation.links, comparison="S2", term="inherited").u == pytest.approx(1)


def test_an_anchor_that_had_failed_draws_a_warning():
    evaluation = evaluated("failed-anchor")
    assert warned(evaluation, "anchor A, whose result in K was not compatible")
    assert not row(evaluation.anchors).compatible
    assert rounds_to(row(evaluation.anchors).zeta, "14.7")


def test_the_shortest_link_passes_over_a_failed_result():
    evaluation = evaluated("shortest-link", Method(shortest_link=True))
    assert row(evaluation.equivalence, lab="N").d == pytest.approx(0, abs=1e-12)
    assert row(evaluation.anchors, comparison="S2").earlier == "S1"


# τ² = 0.615 and u²(V_KC) = 0.125. The anchor's effect cancels, unless its value alone is the reference.
@pytest.mark.parametrize(("linking", "variance"), [("national-standard", 0.625 + 0.125 + 0.02), ("capability", 1.25)])
def test_dark_uncertainty_reaches_a_successor(linking, variance):
    assert row(evaluated("dark-successor", Method(linking=linking)).equivalence, lab="N").u ** 2 == pytest.approx(
        variance
    )
    drawn = row(evaluated("dark-successor", Method(linking=linking, draws=50_000)).equivalence, lab="N")
    assert drawn.u**2 == pytest.approx(variance, rel=0.03)


def test_a_far_result_is_not_cleared_by_the_tau_that_it_causes():
    far = row(evaluated("loo-dark-mc", Method(draws=100_000)).equivalence, lab="X")
    assert (rounds_to(far.U95, "0.23"), far.mark) == (True, "*")  # 2·√(0.1² + 0.1²/3)


def test_a_bayesian_estimator_explains_a_far_result_by_its_few_degrees_of_freedom():
    gauss, laplace = (
        row(evaluated("bayes-dof-outlier", Method(estimator=e)).reference) for e in (None, "bayes-laplace")
    )
    assert all(map(rounds_to, (gauss.value, gauss.u, laplace.value), ("100.050", "0.215", "100.051")))


def test_degrees_of_freedom_that_change_a_verdict_draw_a_warning_and_welch_uses_them():
    assert warned(evaluated("dof"), "interval of A misses zero with k = 2")
    welch = evaluated("dof", d_coverage="welch")
    # ν = 3·1.01², for which Student's t is 3.147.
    assert rounds_to(row(welch.equivalence, lab="A").U95, "0.316")
    assert (row(welch.equivalence, lab="A").mark, welch.warnings) == ("", ())
    assert pytest.approx(3 * math.sqrt(0.0101)) == row(evaluated("dof", d_coverage=3).equivalence, lab="A").U95


def test_different_units_are_combined_in_percent():
    evaluation = evaluated("mixed-units")
    assert list(evaluation.reference.unit) == ["mg/g", "µg/kg"]
    assert set(evaluation.by_family.unit) == set(evaluation.overall.unit) == {"%"}
    assert row(evaluation.overall, lab="A").d == pytest.approx(100 * (-0.1 / 19.1 - 2 / 102) / 2)


def test_a_material_of_another_magnitude_needs_a_ratio_link():
    assert warned(evaluated("ratio-link"), 'use linking = "ratio"')
    ratio = evaluated("ratio-link", Method(linking="ratio"))
    linked = row(ratio.equivalence, lab="D")
    U95 = 2 * 105 * math.sqrt((0.05 / 10.5) ** 2 + 2 * 0.005**2 + 0.005**2 / 3)
    assert (linked.d_percent, linked.U95_percent, ratio.warnings) == (pytest.approx(5), pytest.approx(U95), ())


def test_capability_linking_does_not_replace_a_ratio_link():
    evaluation = evaluated("ratio-link", Method(linking="capability"), linking="ratio")
    assert row(evaluation.equivalence, lab="D").d_percent == pytest.approx(5)
    assert warned(evaluation, "its ratio link stays")


def test_a_borrowed_uncertainty_is_relative_where_results_are_combined_in_percent():
    borrowed = row(evaluated("relative-borrowed-u").equivalence, comparison="Lo", lab="A")
    assert (borrowed.d_percent, borrowed.U95_percent) == pytest.approx((50, 2 * math.sqrt(1.5**2 + 1 / 3)))


def test_a_percentage_of_a_value_near_zero_draws_a_warning():
    (warning,) = warned(evaluated("relative-near-zero"), "a percentage of it means little")
    assert warning.startswith("K at level 1:")


def test_a_percentage_of_a_negative_value_keeps_the_sign_of_d():
    assert list(evaluated("relative-negative").equivalence.d_percent) == pytest.approx([-10, 0, 10])


def test_a_supplementary_result_displaces_no_formal_ones():
    combined = row(evaluated("supplementary-supersedes").by_family, lab="X")
    assert (combined.n, combined.comparison, combined.d) == (3, "K", pytest.approx(2))


def test_a_steady_bias_within_each_uncertainty_is_found():
    found = row(evaluated("steady-bias").overall, lab="X")
    # The others agree, so τ = 0 and t = 1.96, over four families with u²(d) = 0.0101.
    assert (found.mean, found.U95_mean) == pytest.approx((0.19, 1.959964 * math.sqrt(0.0101 / 4)))
    assert (found.apart, found.mark) == (None, "")


def test_enlargement_does_not_clear_a_result_that_is_left_out():
    assert row(evaluated("enlarged-loo").equivalence, lab="X").zeta == pytest.approx(10 / math.sqrt(0.04 / 3))


def test_a_median_of_three_draws_a_warning():
    assert warned(evaluated("median-3"), "u(V) from the MAD of only 3 results")
