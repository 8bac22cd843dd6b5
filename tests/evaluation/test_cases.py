"""Small studies, each of which stands for a kind of wrong verdict.

The expected values are derived in the comments.
"""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

import kclib
from kclib import Method
from kclib.changes import diff
from kclib.study import Assigned

from studies import result, root, rounds_to, row, study, successor

CASES = Path(__file__).parent / "cases"


def evaluated(name, method=None, **keys):
    study = kclib.read_study(CASES / name)
    return kclib.evaluate(
        replace(study, comparisons=tuple(replace(c, **keys) for c in study.comparisons)), method
    )


def warned(evaluation, words):
    return [warning for warning in evaluation.warnings if words in warning]


def test_a_shared_anchor_cancels_in_a_pair():
    pairs = evaluated("pair-shared-anchor").pairwise
    # Q − P holds four results with u = 0.1, and P − A two. A's first result, with u = 1, is in
    # neither.
    both, anchor = row(pairs, lab_i="Q", lab_j="P"), row(pairs, lab_i="P", lab_j="A")
    assert (both.d, both.U95, anchor.d, anchor.U95) == pytest.approx(
        (-2, 0.4, 1, 0.2 * math.sqrt(2))
    )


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


# τ² = 0.615 and u²(V_KC) = 0.125. The anchor's effect cancels, unless its value alone is the
# reference.
@pytest.mark.parametrize(
    ("linking", "variance"), [("national-standard", 0.625 + 0.125 + 0.02), ("capability", 1.25)]
)
def test_dark_uncertainty_reaches_a_successor(linking, variance):
    assert row(
        evaluated("dark-successor", Method(linking=linking)).equivalence, lab="N"
    ).u ** 2 == pytest.approx(variance)
    drawn = row(
        evaluated("dark-successor", Method(linking=linking, draws=50_000)).equivalence, lab="N"
    )
    assert drawn.u**2 == pytest.approx(variance, rel=0.03)


def test_a_far_result_is_not_cleared_by_the_tau_that_it_causes():
    far = row(evaluated("loo-dark-mc", Method(draws=100_000)).equivalence, lab="X")
    assert (rounds_to(far.U95, "0.23"), far.mark) == (True, "*")  # 2·√(0.1² + 0.1²/3)


def test_a_bayesian_estimator_explains_a_far_result_by_its_few_degrees_of_freedom():
    gauss, laplace = (
        row(evaluated("bayes-dof-outlier", Method(estimator=e)).reference)
        for e in (None, "bayes-laplace")
    )
    assert all(
        map(rounds_to, (gauss.value, gauss.u, laplace.value), ("100.050", "0.215", "100.051"))
    )


def test_degrees_of_freedom_that_change_a_verdict_draw_a_warning_and_welch_uses_them():
    assert warned(evaluated("dof"), "interval of A does not include zero with k = 2")
    welch = evaluated("dof", d_coverage="welch")
    # ν = 3·1.01², for which Student's t is 3.147.
    assert rounds_to(row(welch.equivalence, lab="A").U95, "0.316")
    assert (row(welch.equivalence, lab="A").mark, welch.warnings) == ("", ())
    assert (
        pytest.approx(3 * math.sqrt(0.0101))
        == row(evaluated("dof", d_coverage=3).equivalence, lab="A").U95
    )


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
    assert (linked.d_percent, linked.U95_percent, ratio.warnings) == (
        pytest.approx(5),
        pytest.approx(U95),
        (),
    )


def test_capability_linking_does_not_replace_a_ratio_link():
    evaluation = evaluated("ratio-link", Method(linking="capability"), linking="ratio")
    assert row(evaluation.equivalence, lab="D").d_percent == pytest.approx(5)
    assert warned(evaluation, "the ratio link is kept")


def test_a_borrowed_uncertainty_is_relative_where_results_are_combined_in_percent():
    borrowed = row(evaluated("relative-borrowed-u").equivalence, comparison="Lo", lab="A")
    assert (borrowed.d_percent, borrowed.U95_percent) == pytest.approx(
        (50, 2 * math.sqrt(1.5**2 + 1 / 3))
    )


def test_a_percentage_of_a_value_near_zero_draws_a_warning():
    (warning,) = warned(evaluated("relative-near-zero"), "a percentage of V means little")
    assert warning.startswith("K at level 1:")


def test_a_percentage_of_a_negative_value_keeps_the_sign_of_d():
    assert list(evaluated("relative-negative").equivalence.d_percent) == pytest.approx([-10, 0, 10])


def test_a_supplementary_result_displaces_no_formal_ones():
    combined = row(evaluated("supplementary-supersedes").by_family, lab="X")
    assert (combined.n, combined.comparison, combined.d) == (3, "K", pytest.approx(2))


def test_a_steady_bias_within_each_uncertainty_is_found():
    found = row(evaluated("steady-bias").overall, lab="X")
    # The three others agree, so τ = 0 and σ² = 0.01, in four families with u²(d) = 0.0101.
    # So A = 4·0.0101, and B = C = 4·0.01, where B has 4·2 degrees of freedom.
    variance = stats.norm.ppf(0.975) ** 2 * (0.0404 - 0.04) + stats.t.ppf(0.975, 8) ** 2 * 0.04
    assert (found.mean, found.U95_mean) == pytest.approx((0.19, math.sqrt(variance) / 4))
    assert (found.apart, found.mark) == (None, "")


def test_enlargement_does_not_clear_a_result_that_is_left_out():
    assert row(evaluated("enlarged-loo").equivalence, lab="X").zeta == pytest.approx(
        10 / math.sqrt(0.04 / 3)
    )


def test_a_median_of_three_draws_a_warning():
    assert warned(evaluated("median-3"), "u(V) from the MAD of only 3 results")


def of_n(evaluation, table="equivalence", **where):
    return row(getattr(evaluation, table), lab="N", **where)


def test_repeating_one_measurand_supersedes_no_other():
    evaluation = evaluated("measurand-superseded")
    assert [of_n(evaluation, comparison="K1", measurand=name).current for name in ("Cd", "Pb")] == [
        True,
        False,
    ]
    combined = of_n(evaluation, "by_family")
    assert (combined.n, combined.comparison) == (2, "K2")
    assert combined.d == pytest.approx(100 * (4.95 / 20.05 - 0.1 / 3 / (30.1 / 3)) / 2)


def test_the_bias_test_counts_the_anchors_dark_uncertainty():
    # The ten in the root have s² = 0.045, which is τ² + σ². S = 2, so v = 0.09 on nine degrees of
    # freedom.
    assert of_n(evaluated("bias-one-anchor"), "overall").U95_mean == pytest.approx(
        stats.t.ppf(0.975, 9) * 0.3
    )


def test_the_bias_test_uses_stated_degrees_of_freedom():
    # A = 0.1² + 0.03²/10. The ten others agree, so B = C = 1.1·0.03², on nine degrees of freedom.
    stated = stats.t.ppf(0.975, 0.01009**2 / (0.1**4 / 2)) ** 2 * 0.01009
    scatter = (stats.t.ppf(0.975, 9) ** 2 - stats.norm.ppf(0.975) ** 2) * 1.1 * 0.03**2
    found = of_n(evaluated("bias-dof"), "overall")
    assert found.U95_mean == pytest.approx(math.sqrt(stated + scatter))


def test_a_combined_deviation_keeps_the_coverage_factor_of_its_parts():
    U95 = stats.t.ppf(0.975, 2 * 1.01**2) * math.sqrt(0.0101)
    assert [
        of_n(evaluated("d-drops-coverage"), table).U95 for table in ("by_family", "overall")
    ] == pytest.approx([U95] * 2)


def test_an_anchors_effect_cancels_only_as_far_as_its_two_weights_are_equal():
    evaluation = evaluated("dark-weighted-link")
    tau = row(evaluation.reference, comparison="K1").tau
    assert row(evaluation.links, term="effects").u == pytest.approx(
        tau * math.sqrt(2) * (100 - 9) / 109
    )
    assert (rounds_to(of_n(evaluation).U95, "0.612"), of_n(evaluation).mark) == (True, "")


def test_a_link_through_one_anchor_holds_two_bottles():
    assert pytest.approx(2 * math.sqrt(2 + 0.03 + 0.01 / 3)) == of_n(evaluated("material-link")).U95
    drawn = of_n(evaluated("material-link", Method(draws=50_000)))
    assert pytest.approx(1.96 * math.sqrt(2 + 0.02 + 0.02 / 3), rel=0.02) == drawn.U95


def test_a_root_whose_convention_has_too_few_bottles_draws_a_warning():
    evaluation, a = evaluated("material-root"), 1 / 28
    measured = 0.1**2 * (1 - a)
    full = measured + 0.25 * (1 - 2 * a + (25**2 + 3) * a**2)
    assert (of_n(evaluation).U95, of_n(evaluation).U95_full) == pytest.approx(
        (2 * (measured + 0.25) ** 0.5, 2 * full**0.5)
    )
    assert warned(
        evaluation,
        "for B, C and N. For B it gives U95 = 1.0 mg/kg, "
        "and all the errors that enter d give U95_full = 1.3 mg/kg",
    )


def test_the_tests_of_consistency_allow_for_the_bottles():
    evaluation = evaluated("material-chi2")
    assert row(evaluation.reference).chi2 == pytest.approx(0.32 / 0.26)
    assert row(kclib.advice(evaluation)).homogeneity == pytest.approx(math.exp(-0.16 / 0.26))
    assert (evaluation.discordant.empty, evaluation.warnings) == (True, ())
    # With r = 1 the errors of measurement of B and C cancel in their difference, and their bottles
    # do not.
    assert row(
        evaluated("material-chi2", correlations=(("B", "C", 1),)).reference
    ).chi2 == pytest.approx(0.64 / 0.5)


@pytest.mark.parametrize("estimator", ["weighted-mean", "mean-propagated"])
def test_entering_u_min_makes_a_result_that_counts_just_compatible(estimator):
    evaluation = evaluated("u-min", estimator=estimator)
    least, others = of_n(evaluation).u_min, evaluation.comparisons[0].results[:3]
    assert least == pytest.approx(
        math.sqrt(0.25**2 - 0.01 / 3)
    )  # N is 0.5 from the mean of the others
    entered = evaluated("u-min", estimator=estimator, results=(*others, result("N", 10.5, least)))
    assert of_n(entered).zeta == pytest.approx(2)


def test_an_additive_link_after_a_ratio_link_draws_a_warning():
    (warning,) = warned(evaluated("ratio-then-additive"), 'use linking = "ratio"')
    assert warning.startswith("K3: this link is additive, but has an anchor from K2")


def test_an_additive_link_to_another_magnitude_draws_a_warning_also_without_percentages():
    assert warned(evaluated("borrow-ratio", Method(linking="offset")), "by more than a factor of 2")


@pytest.mark.parametrize(
    ("method", "keys"), [(None, {}), (Method(linking="ratio"), {"linking": "offset"})]
)
def test_a_borrowed_uncertainty_is_relative_across_a_ratio_link(method, keys):
    assert of_n(evaluated("borrow-ratio", method, **keys), comparison="K2").u_x == pytest.approx(
        1.5 * 10 / 995
    )


def test_an_anchor_that_alone_made_the_reference_value_has_all_the_weight():
    evaluation = evaluated("anchor-zero-u")
    linked = of_n(evaluation)
    assert (linked.d, linked.U95, linked.mark) == (
        pytest.approx(4.85),
        pytest.approx(2 * math.sqrt(0.025)),
        "*",
    )
    assert warned(evaluation, "the result of A alone makes the reference value")


def test_a_published_mass_fraction_in_percent_is_not_relative():
    evaluation = evaluated("published-percent")
    assert (of_n(evaluation, "overall").n, of_n(evaluation, "overall").d) == (
        1,
        pytest.approx(3 / 5.02),
    )
    assert of_n(evaluation, "by_family", family="G").unit == "% (absolute)"
    assert warned(evaluation, "State the reference value with the key assigned")


def test_measurands_that_cannot_be_put_in_percent_stay_out_of_the_combination():
    evaluation = evaluated("published-measurands")
    assert evaluation.by_family.empty
    assert warned(
        evaluation, "P1 for Hg and Zn: the degrees of equivalence cannot be expressed in %"
    )
    half = of_n(
        evaluated("published-measurands", measurands={"Hg": {"assigned": (Assigned(0.5, 0),)}}),
        "by_family",
    )
    assert (half.n, half.d, half.unit) == (1, pytest.approx(4), "%")
    assert of_n(
        kclib.evaluate(replace(evaluation.study, absolute=True)), "by_family"
    ).d == pytest.approx(0.26)


def test_a_pair_in_percent_is_the_difference_of_the_two_percentages():
    pair = row(evaluated("own-succ").pairwise, lab_i="N", lab_j="A")
    assert (pair.d_percent, pair.U95_percent) == pytest.approx((1 - 5, 2 * math.sqrt(0.02 + 1.25)))


def test_a_change_is_listed_where_a_result_has_no_zeta():
    study = kclib.read_study(CASES / "diff-one-result")
    assert "input" in set(diff(study.previous, study).kind)


def test_a_level_that_was_failed_and_not_repeated_draws_a_warning():
    def levels(x, *where):
        return [
            result(lab, x if lab == "N" else 0, 1, level=level) for level in where for lab in "ABN"
        ]

    first, second = root(levels(9, 1, 2), "median"), successor("S", levels(0, 1), "AB")
    (warning,) = warned(kclib.evaluate(study(first, second)), "has no result at this level")
    assert warning.startswith("K at level 2: the result of N was not compatible")
    between = successor("R", levels(0, 2), "AB")
    assert not warned(kclib.evaluate(study(first, between, second)), "has no result at this level")
