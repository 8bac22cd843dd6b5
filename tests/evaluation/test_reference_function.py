"""A reference value from the analyst's function, against independent fits and kclib's own mean."""

from dataclasses import replace
from pathlib import Path

import GTC
import numpy as np
import pandas as pd
import pytest
from GTC import type_a, type_b, ureal

import kclib
from kclib import InputError, Method

from studies import result, results, root, rounds_to, row, study, successor

MODELS = Path(__file__).parent / "models"
SMALL = study(root(results([10.0, 10.4, 9.7, 10.1], [0.1, 0.2, 0.3, 0.2]), "notebook"))


def weighted(results):
    """The weighted mean, by generalised least squares."""
    x = list(results.x[results.counts])
    covariances = [[GTC.get_covariance(first, second) for second in x] for first in x]
    weights = np.linalg.solve(covariances, np.ones(len(x)))
    return sum(
        float(weight) * each for weight, each in zip(weights / weights.sum(), x, strict=True)
    )


def weighted_for_each(results):
    return [weighted(results)] * len(results)


def line(results):
    pilot = pd.read_csv(MODELS / "line/pilot.csv", index_col="lab")
    y = pd.Series([ureal(pilot.y[lab], pilot.u_y[lab]) for lab in results.lab])
    intercept, slope = type_b.line_fit_wtls(
        list(results.x[results.counts]), list(y[results.counts])
    ).a_b
    return [(each - intercept) / slope for each in y]


def drift(results):
    dates = pd.read_csv(MODELS / "drift/dates.csv", index_col="lab", parse_dates=["date"]).date
    day = results.lab.map((dates - dates.min()).dt.days)
    used = results[results.counts]
    start, slope = type_b.line_fit_wls(list(day[used.index]), list(used.x)).a_b
    return [start + slope * each for each in day]


def by_function(function, data=SMALL, **settings):
    return kclib.evaluate(data, Method(reference=function, **settings))


@pytest.mark.parametrize("function", [line, drift])
def test_a_line_and_a_drift_agree_with_finite_differences_of_an_independent_fit(function):
    folder = MODELS / function.__name__
    evaluation = by_function(function, kclib.read_study(folder))
    expected = pd.read_csv(folder / "expected.csv")
    found = evaluation.equivalence
    assert list(found.V) == pytest.approx(list(expected.V), rel=5e-7)
    assert list(found.d) == pytest.approx(list(expected.d), rel=1e-5)
    assert list(found.U95) == pytest.approx(list(expected.U95), rel=1e-5)
    pairs = evaluation.pairwise.query("lab_j == 'L01'")
    assert list(pairs.U95) == pytest.approx(list(expected.U95_pair_with_L01[1:]), rel=1e-5)
    assert list(found.u**2) == pytest.approx(list(found.u_x**2 + found.u_V**2 - 2 * found.c))
    assert evaluation.reference.value.isna().all()
    assert evaluation.study.on_file is None
    assert evaluation.warnings == ()


def test_a_deviation_from_the_line_is_flagged_only_if_the_covariance_is_allowed_for():
    data = kclib.read_study(MODELS / "line")
    ignoring = replace(data, comparisons=(replace(data.comparisons[0], covariance="ignore"),))
    assert row(by_function(line, data).equivalence, lab="L03").mark == "*"
    assert row(by_function(line, ignoring).equivalence, lab="L03").mark == ""


def test_iso_6143_example_b_2_1():
    standards = results([4.5, 18.75, 50], [0.045, 0.1875, 0.5])
    unknowns = [result(lab, 1, 1, status="excluded") for lab in ("U1", "U2", "U3")]

    def calibration(results):
        y = [ureal(each, 0.02 * each) for each in (0.1969, 0.7874, 2.0228, 0.258, 0.6, 1.8)]
        intercept, slope = type_b.line_fit_wtls(y[:3], list(results.x[results.counts])).a_b
        return [intercept + slope * each for each in y]

    found = by_function(calibration, study(root(standards + unknowns))).equivalence[3:]
    assert all(map(rounds_to, found.V, ["5.9923", "14.409", "43.943"]))
    assert all(map(rounds_to, found.u_V, ["0.16377", "0.35599", "1.1631"]))


def rows_of(rng, labs, **special):
    """Results for two measurands at two levels. `special` has further fields, by laboratory."""
    return [
        result(
            lab,
            round(rng.normal(100, 2), 2),
            round(rng.uniform(0.3, 1.2), 2),
            measurand=measurand,
            level=level,
            **special.get(lab, {}),
        )
        for measurand in ("Cd", "Pb")
        for level in (15, 25)
        for lab in labs
    ]


def awkward_study(linking=None, **keys):
    rng = np.random.default_rng(5)
    special = {
        "B": {"corrected": 100.2},
        "C": {"status": "excluded"},
        "D": {"dof": 4},
        "F": {"status": "expired"},
    }
    comparisons = [
        root(
            rows_of(rng, "EDCBAF", **special),
            "weighted-mean",
            correlations=(("A", "B", 0.4), ("C", "D", 0.3)),
            u_material=0.4,
            **keys,
        )
    ]
    if linking:
        comparisons += [
            successor("S", rows_of(rng, "ABXY"), "AB", linking=linking, **keys),
            successor("T", rows_of(rng, "DXZ"), "DX", linking=linking, u_material=0.2, **keys),
        ]
    return study(*comparisons)


def assert_same(found, expected, ignore=()):
    columns = [name for name in expected.columns if name not in ignore]
    pd.testing.assert_frame_equal(found[columns], expected[columns], rtol=1e-8, atol=1e-10)


SETTINGS = [
    ({}, {}),
    ({"covariance": "ignore", "d_coverage": "welch"}, {}),
    ({"d_coverage": "welch"}, {"leave_one_out": True}),
    ({}, {"draws": 200}),
    ({}, {"draws": 200, "leave_one_out": True}),
]


@pytest.mark.parametrize(
    ("linking", "keys", "settings"),
    [("national-standard", *each) for each in SETTINGS]
    + [(linking, {"d_coverage": "welch"}, {}) for linking in ("offset", "capability", "ratio")],
)
def test_a_weighted_mean_as_a_function_gives_the_tables_of_the_estimator(linking, keys, settings):
    data = awkward_study(linking, **keys)
    expected = kclib.evaluate(data, Method(**settings))
    found = by_function(weighted, data, **settings)
    for name in (*expected.tables, "results", "links", "anchors", "differing_verdicts"):
        assert_same(getattr(found, name), getattr(expected, name), ignore=["estimator"])
    assert (found.equivalence.u_min > found.equivalence.u_x).any()


@pytest.mark.parametrize(("keys", "settings"), SETTINGS)
def test_the_same_mean_for_each_row_gives_the_same_d_and_pairs(keys, settings):
    data = awkward_study(**keys)
    expected = kclib.evaluate(data, Method(**settings))
    found = by_function(weighted_for_each, data, **settings)
    assert_same(found.equivalence, expected.equivalence, ignore=["rule"])
    assert_same(found.pairwise, expected.pairwise)
    assert set(found.equivalence.rule) == {"own-reference"}


@pytest.mark.parametrize("draws", [0, 40_000])
def test_a_shared_input_enters_each_d_and_cancels_in_a_pair(draws):
    def diluted(results):
        parent = ureal(10, 0.4)
        return [parent + ureal(0, 0.1) for _ in results.index]

    evaluation = by_function(diluted, draws=draws)
    u = np.sqrt(np.array([0.1, 0.2, 0.3, 0.2]) ** 2 + 0.4**2 + 0.1**2)
    assert list(evaluation.equivalence.u) == pytest.approx(u, rel=0.02 if draws else 1e-12)
    pair = row(evaluation.pairwise, lab_i="L02", lab_j="L01")
    assert pair.u == pytest.approx(np.sqrt(0.1**2 + 0.2**2 + 2 * 0.1**2))
    assert "independent" in set(evaluation.steps.step)
    assert ("draws-from-slopes" in set(evaluation.steps.step)) == bool(draws)


def test_slopes_need_not_add_up_to_one_and_other_inputs_keep_their_degrees_of_freedom():
    data = study(root(results([10, 12], 1), "notebook", d_coverage="welch"))
    evaluation = by_function(lambda results: sum(results.x) / 4 + ureal(5, 2, df=3), data)
    assert list(evaluation.results.weight) == pytest.approx([0.25, 0.25])
    # u²(d) = 0.75² + 0.25² + 2², of which only the last term has finite degrees of freedom.
    variance = 4.625
    k = GTC.reporting.k_factor(variance**2 / (2**4 / 3))
    found = row(evaluation.equivalence, lab="L01")
    assert (found.d, found.U95, found.U95_full) == pytest.approx([-0.5, *[k * variance**0.5] * 2])


def test_the_function_gets_the_rows_of_the_file_that_count_or_get_a_d():
    rows = [
        result("Z", 1, 0.1, corrected=1.5),
        result("W", 9, 0.1, status="withdrawn"),
        result("A", 2, 0.2, status="excluded"),
        result("M", 3, 0.3),
        result("S", 4, 0.4, status="supplementary"),
    ]
    given = []

    def spy(results):
        given.append(results)
        return [results.x[0] + number for number in (0, 10, 20, 30)]

    evaluation = by_function(spy, study(root(rows, "median")), supplementary=True)
    (table,) = given
    assert list(table.lab) == ["Z", "A", "M", "S"]
    assert list(table.counts) == [True, False, True, False]
    assert [(x.x, x.u) for x in table.x] == [(1.5, 0.1), (2, 0.2), (3, 0.3), (4, 0.4)]
    assert list(evaluation.equivalence.d) == pytest.approx([2 - 11.5, 3 - 21.5, 4 - 31.5, 1 - 1.5])


@pytest.mark.parametrize("index", ["number", "lab"])
def test_a_sorted_series_is_matched_by_its_index(index):
    def shuffled(results):
        table = results.assign(V=[ureal(value, 0.1) for value in results.value]).sort_values(
            "value"
        )
        return table.set_index("lab").V if index == "lab" else table.V

    assert list(by_function(shuffled).equivalence.d) == pytest.approx([0] * 4, abs=1e-12)


def test_a_line_through_two_results_flags_neither():
    def through(results):
        start, slope = type_b.line_fit_wls([0.3, 1.7], list(results.x)).a_b
        return [start + slope * 0.3, start + slope * 1.7]

    evaluation = by_function(through, study(root(results([10.1, 10.7], [0.1, 0.3]))))
    assert list(evaluation.equivalence.mark) == ["", ""]
    assert list(evaluation.equivalence.U95) == [0, 0]
    assert "tests nothing" in evaluation.warnings[0]


def test_a_fit_to_the_plain_values_gets_a_warning_that_the_covariance_is_lost():
    def plain(results):
        fit = type_a.line_fit_wls([1, 2, 3, 4], list(results.x), list(results.u))
        return [fit.intercept + fit.slope * day for day in (1, 2, 3, 4)]

    evaluation = by_function(plain)
    assert "covariance-unknown" in set(evaluation.steps.step)
    assert "type_b and not type_a" in evaluation.warnings[0]


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda results: results.day, "failed with AttributeError"),
        (lambda x, u: x, "failed with TypeError"),
        (lambda results: None, "returned nothing"),
        (lambda results: results.value.mean(), "returned a plain number"),
        (lambda results: (10.0, 0.1), "returned plain numbers"),
        (lambda results: results.value, "returned plain numbers"),
        (lambda results: results.x[:3], "returned a list of 3 values"),
        (lambda results: results, "returned a DataFrame"),
        (lambda results: [None] * 4, "returned a list that contains None"),
        (lambda results: results.x.set_axis(list("abcd")), "returned a Series whose index"),
        (lambda results: results.x[0] * 1e308 * 10, "(must be finite|failed with)"),
    ],
)
def test_a_wrong_function_is_told_what_to_return(function, fault):
    with pytest.raises(InputError, match=f"{fault}.*one uncertain number for each of the 4 rows"):
        by_function(function)


def test_a_function_must_not_use_a_result_that_is_not_included():
    def mean_of_all(results):
        return sum(results.x) / len(results)

    with pytest.raises(InputError, match=r"uses the result of L01.*results\[results.counts\]"):
        by_function(mean_of_all, leave_one_out=True)


def test_a_function_must_not_correlate_the_results():
    def correlating(results):
        GTC.set_correlation(0.9, results.x[0], results.x[1])
        return sum(results.x) / 2

    data = study(root(results([1, 2], 1), correlations=(("L01", "L02", 0.1),)))
    with pytest.raises(InputError, match="State the correlations between results in study"):
        by_function(correlating, data)


def test_settings_that_cannot_apply_are_refused():
    with pytest.raises(InputError, match="dark_uncertainty cannot be used"):
        by_function(weighted, dark_uncertainty=True)
    with pytest.raises(InputError, match='coverage = "t" cannot be used'):
        by_function(weighted, study(root(results([1, 2], 1), coverage="t")))
    with pytest.raises(InputError, match="published degrees of equivalence"):
        by_function(weighted, study(root(results([1, 2], 1), "published")))
    with pytest.raises(InputError, match="cannot be linked to K"):
        by_function(weighted_for_each, awkward_study("offset"))
    with pytest.raises(InputError, match="both an estimator and a reference function"):
        Method(reference=weighted, estimator="median")
    with pytest.raises(InputError, match="without brackets"):
        Method(reference=ureal(1, 1))


def test_a_function_must_return_the_same_form_at_all_levels():
    def mixed(results):
        return weighted(results) if results.level[0] == 15 else weighted_for_each(results)

    with pytest.raises(InputError, match="the same form at all levels"):
        by_function(mixed, awkward_study())


LINKED = study(
    root(results([10.0, 10.4, 9.7], 0.2), "notebook"),
    successor("S", results([10.2, 10.3], 0.2), ["L01"]),
    root(results([5.0, 5.2, 5.1], 0.1), "mean", id="M", family="g"),
)


@pytest.mark.parametrize("method", [Method(), Method(preset="capability", draws=100)])
def test_without_its_function_a_comparison_and_its_successors_are_left_out(method):
    evaluation = kclib.evaluate(LINKED, method)
    assert evaluation.unevaluated == ("K", "S")
    assert set(evaluation.equivalence.comparison) == set(evaluation.reference.comparison) == {"M"}
    assert [text.partition(" (")[0] for text in evaluation.warnings] == [
        "K: the study's files alone do not give its reference value",
        "S: the study's files alone do not give the reference value of K",
    ]

    alone = kclib.evaluate(LINKED, method, comparison="S")
    assert alone.unevaluated == ("S",)
    assert list(alone.results.value) == [10.2, 10.3]
    assert all(table.empty for table in alone.tables.values())
    assert kclib.candidates(alone).empty
    assert all(kclib.sensitivity(alone, 100).note)


def test_only_the_measurand_that_needs_the_function_is_left_out():
    rows = results([1, 2], 1, measurand="Cd") + results([3, 4], 1, measurand="Pb")
    evaluation = kclib.evaluate(study(root(rows, measurands={"Pb": {"estimator": "notebook"}})))
    assert evaluation.measurands == ["Cd"]
    assert evaluation.warnings[0].startswith("K for Pb: the study's files alone do not give")


def test_a_function_or_a_chosen_estimator_goes_before_study_toml_and_the_preset():
    preset = by_function(weighted, LINKED, preset="capability", draws=0)
    assert list(preset.reference.estimator) == ["weighted", "dersimonian-laird", "weighted"]
    assert preset.unevaluated == kclib.evaluate(LINKED, Method(estimator="mean")).unevaluated == ()


def test_a_successor_can_define_the_function_or_the_estimator_of_its_root():
    def midrange(x, u):
        """Half way between the extremes."""
        return (x.min() + x.max()) / 2, 0.1

    for method, start in (
        (Method(reference=weighted), "The weighted mean, by"),
        (Method(estimator=midrange), "Half way"),
    ):
        own = kclib.evaluate(LINKED, method, comparison="S").own_estimator
        assert own.description.startswith(start)
    assert kclib.evaluate(LINKED, comparison="M").own_estimator is None


def test_a_common_value_from_a_function_is_among_the_candidates():
    evaluation = by_function(weighted)
    table = kclib.candidates(evaluation, ["weighted", "weighted-mean"])
    assert table.value[0] == pytest.approx(table.value[1])
    assert table.U95[0] == pytest.approx(table.U95[1])
    assert "cannot be used on simulated values" in kclib.coverage(evaluation, "weighted", 8).note[0]
    notes = kclib.sensitivity(evaluation, 100).groupby("panel").note.first()
    assert (bool(notes["b"]), bool(notes["d"])) == (True, False)
