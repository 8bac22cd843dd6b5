"""What must hold for any input, over every estimator in the registry."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import kclib
from kclib.evaluation.chain import Chain
from kclib.stats.estimate import Options
from kclib.stats.means import chi_squared
from kclib.stats.registry import ESTIMATORS
from kclib.study import Assigned

from studies import result, root, row, study, successor

every_estimator = pytest.mark.parametrize("name", ESTIMATORS)
METHODS = {
    "propagation": kclib.Method(),
    "leave one out, dark": kclib.Method(leave_one_out=True, dark_uncertainty=True),
    "Monte Carlo": kclib.Method(draws=200, dark_uncertainty=True),
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
SCALED = ["value", "u", "U95", "low", "high", "tau", "x", "u_x", "d", "error_d", "error_U95"]
SCALED += ["u_min", "V", "u_V", "scale", "mean", "U95_mean", "U95_full"]


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(Chain.__init__, "__defaults__", (500,))


def random_study(name, seed, *, scale=1, excluded=0, shuffle=False):
    """Seven results that count and one that is excluded, then a successor."""
    rng, scale = np.random.default_rng(seed), Decimal(str(scale))

    def draw(lab, shift=0, **more):
        u = 10 ** rng.uniform(-1, 0.3)
        return result(
            lab,
            scale * Decimal(f"{rng.normal(20, 1) + shift:.3f}"),
            scale * Decimal(f"{u:.3f}"),
            **more,
        )

    first = [
        *(draw(lab) for lab in "ABCDEF"),
        draw("G", dof=6),
        draw("Ex", excluded, status="excluded"),
    ]
    second = [draw(lab) for lab in "ABH"]
    order = (lambda rows: list(rng.permutation(rows))) if shuffle else list
    assigned = (Assigned(float(20 * scale), float(scale / 10)),)
    return study(
        root(order(first), name, assigned=assigned),
        successor("S", order(second), order(["A", "B"])),
    )


@every_estimator
@every_method
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_change_of_unit_scales_every_result_alike(name, method, scale):
    plain, scaled = (
        kclib.evaluate(random_study(name, 1, scale=each), method) for each in (1, scale)
    )
    for key, table in scaled.tables.items():
        back = table.assign(
            **{column: table[column] / scale for column in SCALED if column in table}
        )
        if "c" in table:
            back["c"] /= scale**2
        assert_frame_equal(back, plain.tables[key], rtol=1e-6, atol=1e-9)


@every_estimator
@every_method
def test_moving_an_excluded_value_changes_no_reference_value_and_no_other_d(name, method):
    near, far = (kclib.evaluate(random_study(name, 2, excluded=shift), method) for shift in (0, 50))
    assert_frame_equal(near.reference, far.reference, check_exact=True)
    assert_frame_equal(
        *(e.equivalence[e.equivalence.lab != "Ex"] for e in (near, far)), check_exact=True
    )
    assert row(far.equivalence, lab="Ex").d - row(near.equivalence, lab="Ex").d == pytest.approx(50)


@every_estimator
@every_method
def test_shuffling_rows_changes_nothing(name, method):
    ordered, shuffled = (
        kclib.evaluate(random_study(name, 3, shuffle=each), method) for each in (False, True)
    )
    for key, table in ordered.tables.items():
        assert_frame_equal(table, shuffled.tables[key], check_exact=True)


@every_estimator
def test_each_pair_appears_once_with_the_difference_of_its_two_d(name):
    evaluation = kclib.evaluate(random_study(name, 4))
    d, pairs = evaluation.equivalence.set_index("lab").d, evaluation.pairwise
    assert (
        len({frozenset(pair) for pair in zip(pairs.lab_i, pairs.lab_j, strict=True)})
        == len(pairs)
        == 36
    )
    assert list(pairs.d) == pytest.approx(d[pairs.lab_i].to_numpy() - d[pairs.lab_j].to_numpy())


@every_estimator
def test_swapping_two_names_reverses_their_pair(name):
    original = random_study(name, 5)
    first, swap = original.comparisons[0], {"C": "D", "D": "C"}
    swapped = replace(
        first, results=tuple(replace(r, lab=swap.get(r.lab, r.lab)) for r in first.results)
    )
    ij, ji = (
        row(kclib.evaluate(study(each)).pairwise, lab_i="D", lab_j="C") for each in (first, swapped)
    )
    assert (ji.d, ji.u) == (-ij.d, ij.u)


@pytest.mark.parametrize(
    "name", [name for name, estimator in ESTIMATORS.items() if estimator.vectorised]
)
def test_many_sets_at_once_give_what_each_gives_alone(name):
    rng, estimator = np.random.default_rng(6), ESTIMATORS[name]
    u = rng.uniform(0.3, 2, 7)
    x = rng.normal(0, rng.uniform(0.3, 4, (12, 1)), (12, 7))
    together, alone = estimator.estimate(x, u), [estimator.estimate(each, u) for each in x]
    assert together.value == pytest.approx([float(each.value) for each in alone])
    assert together.u == pytest.approx([float(each.u) for each in alone])
    assert estimator.in_draws(x[0], u, Options())(x) == pytest.approx(together.value)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.floats(-100, 100), st.floats(-7, 3)), min_size=2, max_size=12))
def test_paule_mandel_finds_its_root_however_unequal_the_uncertainties(rows):
    x, u = np.array([x for x, _ in rows]), np.array([10**power for _, power in rows])
    assume(chi_squared(x, u) > (len(x) - 1) * 1.0001)
    fit = ESTIMATORS["paule-mandel"].estimate(x, u)
    assert fit.tau > 0
    assert np.sum((x - fit.value) ** 2 / (u**2 + fit.tau**2)) / (len(x) - 1) == pytest.approx(
        1, rel=1e-6
    )
