"""Measurands, a reference value for each result, published d, u_material and an own estimator."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import kclib
from kclib import Method
from kclib.study import Assigned

from studies import evaluated, result, results, root, row, study, successor

X, U = [10.0, 10.4, 9.7, 11.2, 10.1, 9.9], [0.2, 0.3, 0.2, 0.4, 0.1, 0.3]
SETTINGS = {
    "Pb": {"unit": "mg/kg", "estimator": "dersimonian-laird", "dark_uncertainty": True},
    "Cd": {"unit": "µg/kg", "estimator": "bootstrap-median", "u_material": 0.1},
}


def elements(names=tuple(SETTINGS)):
    first = [
        r
        for i, name in enumerate(SETTINGS)
        if name in names
        for r in results(np.add(X, 30 * i), U, measurand=name)
    ]
    later = [
        result(lab, x, 0.2, measurand=name)
        for name in names
        for lab, x in (("L01", 12), ("N", 12.5))
    ]
    units = {name: {"unit": SETTINGS[name]["unit"]} for name in names}
    return study(root(first, measurands=SETTINGS), successor("S", later, ["L01"], measurands=units))


def alone(name):
    parts = (comparison.for_measurand(name) for comparison in elements([name]).comparisons)
    return study(
        *(replace(c, results=tuple(replace(r, measurand=None) for r in c.results)) for c in parts)
    )


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize(
    "method", [Method(), Method(draws=2000), Method(estimator="mean", leave_one_out=True)]
)
def test_each_measurand_gives_what_a_study_of_it_alone_gives(name, method):
    together, single = kclib.evaluate(elements(), method), kclib.evaluate(alone(name), method)
    for key in ("reference", "equivalence", "pairwise", "links"):
        expected, table = (
            getattr(single, key).drop(columns=["measurand", "factor"], errors="ignore"),
            getattr(together, key),
        )
        assert_frame_equal(
            table[table.measurand == name].reset_index()[expected.columns], expected, rtol=1e-12
        )


def test_measurands_are_combined_in_percent_unless_one_unit_and_study_toml_say_otherwise():
    rows = [*results([9, 11], 1, measurand="Pb"), *results([97, 103], 1, measurand="Cd")]
    both = study(root(rows, "mean-propagated"), unit="g")
    assert row(kclib.evaluate(both).by_family, lab="L02").d == pytest.approx(6.5)
    plain = row(kclib.evaluate(replace(both, absolute=True)).by_family, lab="L02")
    assert (plain.d, plain.unit) == (pytest.approx(2), "g")
    assert kclib.evaluate(replace(elements(), absolute=True)).relative


def cylinders():
    def own(lab, x, u, reference, u_reference):
        return result(lab, x, u, reference=Decimal(reference), u_reference=Decimal(u_reference))

    return study(
        root([own("A", 101, 0.3, "100", "0.4"), own("B", 49, 1.2, "50", "0.5")], "assigned"),
        relative=True,
    )


@pytest.mark.parametrize(
    "method", [Method(), Method(preset="capability", draws=0), Method(estimator="mean")]
)
def test_each_result_is_compared_with_its_own_reference_whatever_the_method(method):
    evaluation = kclib.evaluate(cylinders(), method)
    assert evaluation.equivalence[
        ["d", "u", "d_percent", "U95_percent"]
    ].to_numpy() == pytest.approx(np.array([[1, 0.5, 1, 1], [-1, 1.3, -2, 5.2]]))
    pair = row(evaluation.pairwise)
    assert (pair.d, pair.u, pair.d_percent) == pytest.approx((-2, np.hypot(0.5, 1.3), -3))
    assert pair.U95_percent == pytest.approx(np.hypot(1, 5.2))
    assert np.isnan(row(evaluation.reference).value)


def test_monte_carlo_redraws_each_results_own_reference():
    assert list(kclib.evaluate(cylinders(), Method(draws=50_000)).equivalence.u) == pytest.approx(
        [0.5, 1.3], rel=0.02
    )


def published(id, d, **more):
    return root(results(d, 0.8, k=Decimal(2)), "published", id, **more)


@pytest.mark.parametrize(
    "method", [Method(), Method(preset="capability", draws=0), Method(estimator="mean")]
)
def test_published_figures_are_never_recentred_and_give_no_pairs(method):
    evaluation = kclib.evaluate(study(published("P1", [1, 2, 3]), published("P2", [5])), method)
    assert (list(evaluation.equivalence.d), set(evaluation.equivalence.U95)) == (
        [1, 2, 3, 5],
        {0.8},
    )
    assert list(evaluation.by_family.d) == [5, 2, 3]
    assert evaluation.pairwise.empty


def test_published_figures_join_other_units_only_through_a_stated_reference_value():
    computed = root(results([9, 11], 1), "mean-propagated", unit="g")
    without = kclib.evaluate(study(computed, published("P", [1, 2], family="gas", unit="L")))
    assert (
        row(without.overall, lab="L02").n,
        row(without.by_family, lab="L02", family="gas").unit,
    ) == (1, "L")
    assert "cannot be expressed in %" in without.warnings[0]
    stated = published("P", [1, 2], family="gas", unit="L", assigned=(Assigned(50, 0),))
    assert row(kclib.evaluate(study(computed, stated)).overall, lab="L02").d == pytest.approx(
        (10 + 4) / 2
    )


def test_the_materials_uncertainty_enters_v_and_d_once_and_a_pair_twice():
    plain, wider = (evaluated(X, U, "weighted-mean", u_material=each) for each in (0, 0.5))
    assert row(wider.reference).value == row(plain.reference).value
    assert list(wider.equivalence.c) == list(plain.equivalence.c)
    for key, added in (("reference", 0.25), ("equivalence", 0.25), ("pairwise", 0.5)):
        assert list(wider.tables[key].u ** 2) == pytest.approx(
            list(plain.tables[key].u ** 2 + added)
        )
    drawn = evaluated(X, U, "weighted-mean", Method(draws=50_000), u_material=0.5)
    a = plain.results.weight  # the draws have every bottle, as the model has
    assert list(drawn.equivalence.u**2) == pytest.approx(
        list(plain.equivalence.u**2 + 0.25 * (1 - 2 * a + a @ a)), rel=0.03
    )


def test_median_made_is_the_large_sample_formula():
    expected = np.sqrt(np.pi / 2 / 6) * stats.median_abs_deviation(X, scale="normal")
    assert row(evaluated(X, U, "median-made").reference).u == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "estimator", ["mean", "weighted-mean", "dersimonian-laird", "median", "mean-enlarged"]
)
@pytest.mark.parametrize(
    "method", [Method(), Method(leave_one_out=True, dark_uncertainty=True, linking="capability")]
)
def test_the_columns_of_a_row_give_its_d_and_u(estimator, method):
    first = root([*results(X, U), result("E", 14, 1, status="excluded")], estimator, u_material=0.1)
    later = successor(
        "S", results([20, 21, 22], 0.3), ["L01", "L02"], correlations=(("L01", "L03", 0.5),)
    )
    t = kclib.evaluate(study(first, later), method).equivalence
    assert list(t.x - t.V) == pytest.approx(list(t.d))
    assert list(t.u_x**2 + t.tau**2 + t.u_V**2 - 2 * t.c) == pytest.approx(list(t.u**2))


def test_with_u_min_a_result_is_just_compatible():
    def zeta_and_least(u):
        return row(
            evaluated([10, 13], [1, u], "assigned", assigned=(Assigned(10, 0.9),)).equivalence,
            lab="L02",
        )

    assert zeta_and_least(0.5).u_min == pytest.approx(1.2)  # 1.2² + 0.9² = 1.5²
    assert (zeta_and_least(1.2).zeta, zeta_and_least(2).u_min) == pytest.approx((2, 2))


def test_a_laboratorys_expired_result_counts_while_its_newer_one_gets_the_d():
    rows = [
        result("A", 10, 1, status="expired"),
        result("A", 13, 1, status="excluded"),
        result("B", 12, 1),
    ]
    for method in (Method(), Method(draws=20_000)):
        evaluation = kclib.evaluate(study(root(rows, "weighted-mean")), method)
        own = row(evaluation.equivalence, lab="A")
        assert (own.d, own.u) == pytest.approx((2, np.sqrt(1.5)), rel=0.03)
    assert list(evaluation.results.weight) == pytest.approx([0.5, 0, 0.5])


def test_a_dagger_marks_what_only_monte_carlo_flags():
    # DerSimonian–Laird's u(V) holds the scatter, which the draws leave out.
    scattered = [-1, -0.5, 0.5, 1, 0]
    assert list(evaluated(scattered, 0.05).equivalence.mark) == ["*", "", "", "*", ""]
    assert list(evaluated(scattered, 0.05, method=Method(draws=2000)).equivalence.mark) == [
        "*",
        "†",
        "†",
        "*",
        "",
    ]


def test_discordant_results_are_those_outside_the_largest_consistent_subset():
    assert list(evaluated([10, 10.1, 9.9, 14], 0.1).discordant.lab) == ["L04"]
    assert evaluated([10, 10.1, 9.9], 0.1).discordant.empty


def geometric(x, u):
    """The geometric mean."""
    return stats.gmean(x), 0.25


def test_an_own_estimator_gets_the_values_as_reported():
    evaluation = evaluated([1, 10, 100], 1, method=Method(estimator=geometric))
    reference = row(evaluation.reference)
    assert (reference.estimator, reference.n, reference.value, reference.u) == (
        "geometric",
        3,
        pytest.approx(10),
        0.25,
    )
    assert list(evaluation.equivalence.u**2) == pytest.approx([1.0625] * 3)
    assert evaluation.estimator("geometric").description == "The geometric mean."
    assert row(kclib.candidates(evaluation, ["geometric"])).value == pytest.approx(10)


def test_an_own_estimator_works_under_leave_one_out_and_monte_carlo():
    def mean(x, u):
        return x.mean(), np.sqrt(np.sum(u**2)) / len(x)

    for settings in ({"leave_one_out": True}, {"leave_one_out": True, "draws": 500}):
        own, built_in = (
            evaluated(X, U, method=Method(estimator=e, **settings))
            for e in (mean, "mean-propagated")
        )
        assert own.equivalence[["d", "U95"]].to_numpy() == pytest.approx(
            built_in.equivalence[["d", "U95"]].to_numpy()
        )
    assert row(own.reference).estimator == "own_mean"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, u: x.mean(), "must return two numbers"),
        (lambda x: 1, "two arguments"),
        (lambda x, u: (1, -1), "u ≥ 0"),
    ],
)
def test_a_wrong_own_estimator_is_explained(function, message):
    with pytest.raises(kclib.InputError, match=message):
        evaluated(X, U, method=Method(estimator=function))


def test_a_table_in_place_of_a_study_is_explained():
    with pytest.raises(kclib.InputError, match="with_results"):
        kclib.evaluate(evaluated(X, U).results)
