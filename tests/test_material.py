"""The sample's homogeneity and stability: the figures, and what a measured u_material does."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from show.notebooks import run
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import kclib
from benchmarks.bottles import coverage
from kclib import material
from kclib.changes import diff
from kclib.read.study.renames import laboratories
from kclib.reporting.anonymous.coding import Coding
from kclib.reporting.anonymous.writing import files_of
from kclib.study import Readings

from studies import DATA, real, results, root, rounds_to, row, study, successor

# Bottle means 9, 10 and 11, each ± 0.5: MS_between = 2 and MS_within = 0.5, so s²_bb = 0.75.
BOTTLES = Readings(("1", "1", "2", "2", "3", "3"), (8.5, 9.5, 9.5, 10.5, 10.5, 11.5))
# No slope, with residuals of ±0.1: u²(b) = 0.02/100, so u²_stab = 0.5 over 50 days.
STEADY = Readings((0, 0, 10, 10), (9.9, 10.1, 9.9, 10.1), days=50)
DRIFTING = Readings((0, 0, 10, 10), (9.9, 10.1, 12.9, 13.1), days=50)
ROWS = results([99, 100, 100, 101], 2)


def frame(readings, head):
    return pd.DataFrame({head: readings.at, "value": readings.values})


def evaluated(**keys):
    return kclib.evaluate(study(root(ROWS, "weighted-mean", u_material="measured", **keys)))


def test_the_arsenic_of_iso_13528_annex_e2():
    first = [185, 187, 182, 188, 191, 188, 187, 177, 179, 188]
    second = [194, 189, 186, 196, 181, 180, 196, 186, 187, 196]
    table = pd.DataFrame({"bottle": range(10), "replicate 1": first, "replicate 2": second})
    found = row(material.homogeneity(table))
    for number, printed in (
        (found.mean, "187.15"),
        (found.s_between, "0.60"),
        (found.s_within, "5.56"),
    ):
        assert rounds_to(number, printed)
    assert found.u_bb == found.u_hidden == pytest.approx(found.s_within / math.sqrt(2) * 0.2**0.25)


@pytest.mark.parametrize("seed", range(3))
def test_unbalanced_bottles_agree_with_statsmodels(seed):
    rng = np.random.default_rng(seed)
    counts = np.array([1, 2, *rng.integers(1, 6, 7)])
    bottle = np.repeat(range(9), counts)
    table = pd.DataFrame(
        {"bottle": bottle, "value": rng.normal(0, 3, 9)[bottle] + rng.normal(0, 1, len(bottle))}
    )
    anova = anova_lm(ols("value ~ C(bottle)", table).fit())
    between, within = anova.mean_sq
    n = (counts.sum() - (counts**2).sum() / counts.sum()) / 8
    expected = [
        anova.F.iloc[0],
        anova["PR(>F)"].iloc[0],
        math.sqrt(within),
        math.sqrt((between - within) / n),
    ]
    assert material.homogeneity(table).loc[
        0, ["F", "p", "s_within", "s_between"]
    ].tolist() == pytest.approx(expected)


def test_the_slope_agrees_with_statsmodels_for_each_measurand():
    table = kclib.read_table(DATA / "simulated-metals" / "stability.csv")
    table["t"] = (table.date - table.date.min()).dt.days
    for found in material.stability(table.drop(columns="t"), 90).itertuples():
        fit = ols("value ~ t", table[table.element == found.measurand]).fit()
        expected = (fit.params.t, fit.bse.t, fit.pvalues.t, 90 * fit.bse.t)
        assert (found.slope, found.u_slope, found.p, found.u_stab) == pytest.approx(expected)


def test_single_readings_give_their_standard_deviation():
    found = row(material.homogeneity(pd.DataFrame({"bottle": list("abc"), "value": [9, 10, 11]})))
    assert found.u_bb == 1 and math.isnan(found.s_within) and math.isnan(found.p)


def test_a_large_offset_costs_no_digits_and_equal_readings_give_zero():
    table = frame(BOTTLES, "bottle")
    assert row(material.homogeneity(table.assign(value=table.value + 1e12))).u_bb == pytest.approx(
        0.75**0.5
    )
    assert row(material.homogeneity(table.assign(value=0.1))).u_bb == 0
    assert row(material.stability(frame(STEADY, "day").assign(value=0.1), 5)).u_stab == 0


@pytest.mark.parametrize("days", [0, -1, "90", math.nan])
def test_a_period_must_be_a_number_of_days(days):
    with pytest.raises(kclib.InputError, match="number of days"):
        material.stability(frame(STEADY, "day"), days)


def test_measured_is_the_root_sum_of_squares_of_what_the_study_has():
    assert row(evaluated(homogeneity=BOTTLES).reference).u ** 2 == pytest.approx(1 + 0.75)
    assert row(evaluated(homogeneity=BOTTLES, stability=STEADY).reference).u ** 2 == pytest.approx(
        1 + 0.75 + 0.5
    )


def test_a_drift_widens_u_stab_and_is_warned_of():
    found = evaluated(stability=DRIFTING)
    assert row(found.reference).u ** 2 == pytest.approx(1 + 15**2 / 3 + 0.5)
    assert any("drifts" in warning for warning in found.warnings)
    assert not any("drifts" in warning for warning in evaluated(stability=STEADY).warnings)


@pytest.mark.parametrize("draws", [0, 200])
def test_relative_readings_are_scaled_to_each_comparisons_own_value(draws):
    def degrees(first, second):
        later = successor("S", results([50, 51], 1), ["L01"], linking="ratio", **second)
        return kclib.evaluate(
            study(root(ROWS, "weighted-mean", **first), later), kclib.Method(draws=draws)
        ).equivalence

    keys = {"u_material": "measured", "homogeneity": replace(BOTTLES, relative=True)}
    stated = degrees(*({"u_material": value * 0.75**0.5 / 10} for value in (100, 50)))
    pd.testing.assert_frame_equal(degrees(keys, keys), stated)


def test_the_measured_u_material_covers_about_95_percent_with_twenty_bottles():
    assert 0.93 < coverage(20, 1, 400) < 0.965
    assert coverage(20, 1, 100, measured=False) < 0.9


def test_a_changed_reading_is_listed_with_the_figures_that_it_moves():
    old, new = (
        evaluated(homogeneity=readings).study
        for readings in (BOTTLES, replace(BOTTLES, values=(9,) * 2 + (10,) * 4))
    )
    found = diff(old, new)
    assert row(found, what="homogeneity").old == "6 readings with mean 10, u_bb = 0.866"
    assert row(found, what="homogeneity").new.endswith("u_bb = 0.577")
    assert set(found.kind) == {"setting", "reference", "d"}


def test_an_anonymous_copy_has_the_same_figures_and_no_label_of_a_bottle(tmp_path):
    metals = real("simulated-metals").comparisons[0]
    labelled = replace(BOTTLES, at=("L01’s",) * 2 + BOTTLES.at[2:], relative=True, unit="mS/cm")
    named = study(metals, root(ROWS, "mean", u_material="measured", homogeneity=labelled))
    codes = {lab: f"P{i:02}" for i, lab in enumerate(sorted(laboratories(named)))}
    for name, content in files_of(Coding(named, codes, keep_text=False).coded()).items():
        assert b"L01" not in content
        (tmp_path / name).write_bytes(content)
    copy = kclib.read_study(tmp_path)
    assert kclib.evaluate(copy).reference.u.tolist() == pytest.approx(
        kclib.evaluate(named).reference.u.tolist()
    )
    assert copy.comparisons[0].for_measurand("Pb").stability == metals.for_measurand("Pb").stability
    assert copy.comparisons[1].homogeneity.unit == "mS/cm"


def test_the_report_on_the_metals_shows_both_studies_and_their_files():
    report = run(DATA / "simulated-metals")
    table = (
        kclib.read_table(DATA / "simulated-metals" / "bottles.csv")
        .query("element == 'Zn'")
        .filter(like="rep")
    )
    s_bb = math.sqrt(table.mean(axis=1).var() - table.var(axis=1).mean() / 3)
    assert row(report.table("tbl-sample-homogeneity").data, measurand="Zn").u_bb == pytest.approx(
        s_bb
    )
    assert len(report.table("tbl-sample-stability").rows) == 3
    for said in (
        "For Zn, the bottles differ by more than",
        "For Pb and Cd, the bottles show no significant difference",
        "For Pb, Cd and Zn, the slope does not differ",
        "0.69 mg/kg for Zn (0.63)",  # the smallest u is 1.1
        "For Zn, the evaluation includes this uncertainty",
        "For Pb and Cd, the evaluation does not include",
        "bottles.csv",
        "stability.csv",
    ):
        assert said in report.text
    assert not report.warnings


def test_a_flat_series_has_no_slope_from_rounding():
    frame = pd.DataFrame({"day": [0, 30, 60, 90], "value": [10.01, 10.012, 10.009, 10.011]})
    assert kclib.material.stability(frame, 90).slope.item() == 0
