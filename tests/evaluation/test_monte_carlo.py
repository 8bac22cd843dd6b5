import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import kclib
from kclib.stats.combine import Draws, summarise
from kclib.study import Assigned

from studies import evaluated, real, result, results, root, row, study, successor

DRAWS = kclib.Method(draws=100_000)


def assert_agree(simulated, propagated):
    """To four standard errors of 100 000 Gaussian draws, with 1.96 in place of k = 2."""
    for drawn, exact in zip(simulated.itertuples(), propagated.itertuples(), strict=True):
        assert drawn.d == pytest.approx(exact.d, abs=0.016 * exact.u)
        assert drawn.u == pytest.approx(exact.u, rel=0.009)
        assert (drawn.low, drawn.high) == pytest.approx(
            (exact.d - 1.96 * exact.u, exact.d + 1.96 * exact.u), abs=0.034 * exact.u
        )


@pytest.mark.parametrize("estimator", ["weighted-mean", "mean-propagated", "assigned"])
@pytest.mark.parametrize("leave_one_out", [False, True])
def test_it_agrees_with_propagation_for_a_linear_estimator(estimator, leave_one_out):
    rows = [
        *results([1, 2, 4], [1, 2, 0.5]),
        result("A", 9, 1, status="excluded"),
        result("C", 7, 1, corrected=3),
    ]
    data = study(root(rows, estimator, leave_one_out=leave_one_out, assigned=(Assigned(2, 0.7),)))
    assert_agree(kclib.evaluate(data, DRAWS).equivalence, kclib.evaluate(data).equivalence)


@pytest.mark.parametrize("linking", ["national-standard", "capability"])
def test_it_agrees_with_propagation_through_a_link_that_is_independent_of_the_reference_value(
    linking,
):
    first = root(
        [result("A", 5, 1, corrected=1.5), result("B", 2, 2)],
        "assigned",
        assigned=(Assigned(2, 0.7),),
    )
    later = successor(
        "S",
        [result("A", 11, 1), result("B", 13, 1), result("N", 12, 1)],
        "AB",
        linking=linking,
        link_estimator="weighted-mean",
    )
    simulated, propagated = (
        kclib.evaluate(study(first, later), m, comparison="S") for m in (DRAWS, None)
    )
    assert_agree(simulated.equivalence, propagated.equivalence)


def test_it_includes_the_correlation_of_an_anchor_with_the_reference_value():
    data = study(
        root(results([1, 2], 1), "mean"),
        successor("S", [result("L01", 5, 1), result("N", 6, 1)], ["L01"]),
    )
    # d = N − L01' + (L01 − L02)/2
    assert row(kclib.evaluate(data, DRAWS).equivalence, lab="N").u ** 2 == pytest.approx(
        2.5, rel=0.02
    )


def test_dark_uncertainty_widens_the_draws():
    table = evaluated([0, 20, 40], 1, "mean-enlarged", DRAWS).equivalence
    assert list(table.u) == pytest.approx([10] * 3, rel=0.009)  # ζ = κ for d = 20


def against_zero(id, values, **more):
    levels = range(len(values))
    rows = [result("A", x, 1, level=level, **more) for level, x in enumerate(values)]
    return root(rows, "assigned", id, id, assigned=tuple(Assigned(0, 0, level) for level in levels))


def test_a_result_with_degrees_of_freedom_is_drawn_from_students_t():
    drawn = row(kclib.evaluate(study(against_zero("t", [0], dof=3)), DRAWS).equivalence)
    assert drawn.high == pytest.approx(stats.t.ppf(0.975, 3), rel=0.03)


def test_a_family_with_one_level_weighs_as_much_as_one_with_three():
    overall = row(
        kclib.evaluate(
            study(against_zero("one", [3]), against_zero("three", [0, 0, 0])), DRAWS
        ).overall
    )
    assert overall.d == pytest.approx(1.5, abs=0.03)
    assert overall.u**2 == pytest.approx(1 + 1.5**2, rel=0.01)
    assert overall.high == pytest.approx(3 + stats.norm.ppf(0.95), abs=0.03)


def test_u95_is_the_larger_half_or_half_the_length():
    data = study(against_zero("skewed", [0, 0, 6]))
    larger, symmetric = (
        row(kclib.evaluate(data, kclib.Method(draws=5000, interval=i)).by_family)
        for i in ("larger", "symmetric")
    )
    assert larger.U95 == larger.high - larger.d > 2 * (larger.d - larger.low)
    assert (larger.high - larger.low) / 2 == symmetric.U95


@pytest.mark.parametrize("size", [100, 1000, 1237])
@pytest.mark.parametrize("parts", [1, 3])
def test_percentiles_are_numpys(size, parts):
    draws = np.random.default_rng(size).exponential(size=(parts, size)) + np.arange(parts)[:, None]
    summary = summarise([[Draws(each) for each in draws]], symmetric=False)
    expected = np.quantile(draws, [0.025, 0.5, 0.975], method="averaged_inverted_cdf")
    assert (summary.low, summary.d, summary.high) == pytest.approx(expected)


def test_the_monte_carlo_error_is_that_of_a_gaussian_median():
    table = evaluated(np.zeros(40), 1, "weighted-mean", kclib.Method(draws=10_000)).equivalence
    assert np.sqrt(np.mean(table.error_d**2)) == pytest.approx(
        1.2533 * (39 / 40) ** 0.5 / 100, rel=0.12
    )


def test_the_same_seed_gives_the_same_figures_and_another_does_not():
    first, again, other = (
        kclib.evaluate(real("ccqm-k34"), kclib.Method(draws=1000, seed=s)).equivalence
        for s in (1, 1, 2)
    )
    assert_frame_equal(first, again, check_exact=True)
    assert (first.d != other.d).all()


def test_adding_a_family_changes_no_existing_figure():
    method, data = kclib.Method(preset="capability", draws=500), real("simulated-ph")
    whole, alone = kclib.evaluate(data, method), kclib.evaluate(data, method, family="borate")
    assert_frame_equal(
        whole.by_family.query("family == 'borate'").reset_index(drop=True),
        alone.by_family,
        check_exact=True,
    )


@pytest.mark.parametrize("draws", [-1, 5, 10**6 + 1])
def test_a_number_of_draws_beyond_the_limits_is_refused(draws):
    with pytest.raises(kclib.InputError, match="limit of 1000000"):
        kclib.Method(draws=draws)


def test_more_numbers_than_memory_holds_are_refused_before_any_is_drawn():
    with pytest.raises(kclib.InputError, match="at most 200000 draws"):
        evaluated(range(1000), 1, method=kclib.Method(draws=10**6))


@pytest.mark.parametrize("link_estimator", ["mean-pooled", "median", "linear-pool", "bayes-gauss"])
def test_every_kind_of_link_estimator_carries_the_roots_uncertainty(link_estimator):
    first = root(results([0, 0, 0], 0.001), "assigned", assigned=(Assigned(0, 1),))
    later = successor(
        "S", results([5, 5, 5, 6], 0.001), ["L01", "L02", "L03"], link_estimator=link_estimator
    )
    assert row(
        kclib.evaluate(study(first, later), DRAWS).equivalence, lab="L04"
    ).u == pytest.approx(1, rel=0.009)


def test_draws_without_a_variance_draw_a_warning():
    assert (
        "no finite variance"
        in kclib.evaluate(study(against_zero("t", [0], dof=2)), DRAWS).warnings[0]
    )
