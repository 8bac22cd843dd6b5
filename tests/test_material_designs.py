"""Readings in several runs and at several levels, and readings that the evaluation does not use."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from show.notebooks import run
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import kclib
from kclib import material, show
from kclib.changes import diff
from kclib.reporting.anonymous.writing import files_of
from kclib.study import Readings

from studies import results, root, row, study, successor

CASES = Path(__file__).parent / "read" / "readings"


def unbalanced(rng, s_between=3):
    """Eight bottles in three runs. Some readings are missing, and others are repeated."""
    counts = np.random.default_rng(5).integers(0, 3, (8, 3))
    counts[:, 0] += 1
    bottle, run_number = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices((8, 3)))
    value = rng.normal(0, s_between, 8)[bottle] + 20 * run_number + rng.normal(0, 1, len(bottle))
    return pd.DataFrame({"bottle": bottle, "run": run_number, "value": value})


@pytest.mark.parametrize(
    "table",
    [pd.read_csv(CASES / "runs" / "b.csv"), unbalanced(np.random.default_rng(1))],
    ids=["balanced", "unbalanced"],
)
def test_the_analysis_with_runs_agrees_with_statsmodels(table):
    anova = anova_lm(ols("value ~ C(run) + C(bottle)", table).fit())
    bottles = anova.loc["C(bottle)"]
    residual = anova.loc["Residual"]
    # For a two-way table of counts, tr(Zᵀ(I − P)Z) = N − Σ n²_ij/n_j (Henderson's method 3).
    counts = pd.crosstab(table.bottle, table.run)
    n = (len(table) - (counts**2 / counts.sum()).to_numpy().sum()) / bottles.df
    found = row(material.homogeneity(table))
    assert (found.F, found.s_within**2) == pytest.approx((bottles.F, residual.mean_sq))
    assert found.p == pytest.approx(bottles["PR(>F)"], rel=1e-6, abs=0)
    assert found.s_between**2 == pytest.approx((bottles.mean_sq - residual.mean_sq) / n)
    assert found.u_hidden == pytest.approx(
        math.sqrt(residual.mean_sq / n) * (2 / residual.df) ** 0.25
    )


def test_with_unbalanced_runs_the_variance_between_bottles_is_unbiased():
    """One estimate of 9 has a standard deviation of about 5, so the mean of 400 has 0.25."""
    rng = np.random.default_rng(2)
    variances = []
    for _ in range(400):
        table = unbalanced(rng)
        readings = Readings(tuple(table.bottle), tuple(table.value), runs=tuple(table.run))
        variances.append(material.figures(readings)["s_between"] ** 2)
    assert np.mean(variances) == pytest.approx(9, abs=0.75)


@pytest.mark.parametrize(
    "runs", ["11112222", "11223344", "12345678"], ids=["halves", "each bottle", "each reading"]
)
def test_runs_that_cannot_be_separated_from_the_bottles_are_ignored_and_that_is_said(runs):
    values = (10.1, 10.2, 10.4, 10.3, 9.9, 10.0, 10.2, 10.4)
    table = pd.DataFrame({"bottle": list("11223344"), "value": values})
    with pytest.warns(UserWarning, match="cannot be separated"):
        found = material.homogeneity(table.assign(run=list(runs)))
    assert pytest.approx(anova_lm(ols("value ~ bottle", table).fit()).F.iloc[0]) == row(found).F
    readings = Readings(tuple(table.bottle), values, runs=tuple(runs))
    evaluation = kclib.evaluate(study(root(results([10, 11], 1), "mean", homogeneity=readings)))
    assert "cannot be separated" in show.material_table(evaluation, "homogeneity").note


def test_the_note_corrects_the_mean_squares_that_a_released_notebook_defines_without_runs():
    released = Path(__file__).parent / "released" / "notebooks-3" / "comparison.ipynb"
    table = run(CASES / "runs", path=released).table("tbl-sample-homogeneity")
    assert table.data.runs.tolist() == [3]
    assert "after the effect of the runs is removed" in table.note


def test_each_level_uses_the_uncertainty_from_its_own_readings():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "levels"))
    # Four results with u = 0.05 give a weighted mean with u = 0.025.
    u_material = np.sqrt(evaluation.reference.u**2 - 0.025**2)
    assert u_material.tolist() == pytest.approx([0.00281, 0.00333], abs=5e-6)
    assert len(show.material_table(evaluation, "homogeneity").rows) == 2
    readings = pd.read_csv(CASES / "levels" / "b.csv")
    by_level = material.homogeneity(readings, columns={"level": "wavelength"})
    for found in by_level.itertuples():
        fit = ols("value ~ C(bottle)", readings[readings.wavelength == found.level]).fit()
        assert found.p == pytest.approx(fit.f_pvalue)
    findings = show.findings(evaluation)
    assert findings.homogeneous == "the mass fraction at 400\xa0nm"
    assert findings.inhomogeneous == "the mass fraction at 600\xa0nm"


def test_a_drift_at_one_level_is_warned_of_at_that_level():
    found = kclib.read_study(CASES / "levels")
    values = (13.9, 14.1, 13.9, 14.1, 15.9, 16.1, 18.9, 19.1)
    readings = Readings((0, 0, 10, 10) * 2, values, days=50, levels=(400,) * 4 + (600,) * 4)
    drifting = replace(found, comparisons=(replace(found.comparisons[0], stability=readings),))
    (warning,) = (each for each in kclib.evaluate(drifting).warnings if "drift" in each)
    assert "600" in warning and "400" not in warning


def test_an_edit_may_drop_a_level_but_cannot_add_a_level_without_readings():
    found = kclib.read_study(CASES / "levels")
    frame = found.results("K")
    dropped = kclib.evaluate(found.with_results("K", frame[frame.level == 400]))
    assert show.material_table(dropped, "homogeneity").data.level.tolist() == [400]
    with pytest.raises(kclib.InputError, match="level 500 has none"):
        found.with_results("K", frame.replace({"level": {600: 500}}))


@pytest.mark.parametrize("name", ["levels", "runs", "isochronous"])
def test_a_written_copy_has_the_same_readings_and_keys(name, tmp_path):
    found = kclib.read_study(CASES / name)
    found = replace(found, family_word=("matrix", "matrices"), bias_test=False)
    for file, content in files_of(found).items():
        (tmp_path / file).write_bytes(content)
    copy = kclib.read_study(tmp_path)
    assert copy.comparisons[0].homogeneity == found.comparisons[0].homogeneity
    assert copy.comparisons[0].stability == found.comparisons[0].stability
    assert (copy.family_word, copy.bias_test) == (("matrix", "matrices"), False)


def test_the_table_of_changes_gives_the_readings_of_each_level():
    new = kclib.read_study(CASES / "levels")
    old = replace(new, comparisons=(replace(new.comparisons[0], homogeneity=None, u_material=0),))
    said = row(diff(old, new), what="homogeneity").new
    assert "at 400" in said and "u_bb = 0.00281" in said and "u_bb = 0.00333" in said


def test_the_summary_warns_of_bottles_that_differ_but_are_not_used():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "bottles-ignored"))
    summary = show.comparison_summary(evaluation).markdown
    assert "do not include the measured inhomogeneity" in summary
    assert 'u_material = "measured"' in summary


@pytest.mark.parametrize("kind", ["root", "stated", "offset", "ratio"])
def test_the_warning_comes_exactly_when_measured_would_widen_a_u95_by_a_quarter(kind):
    def evaluated(s_bb, u_material):
        keys = {
            "homogeneity": Readings(("1", "2", "3"), (-s_bb, 0, s_bb)),
            "u_material": u_material,
        }
        first = results([99, 100, 100, 101], 1)
        if kind in ("root", "stated"):
            return kclib.evaluate(study(root(first, "weighted-mean", **keys)))
        later = results([50, 50.5, 51], 0.5) if kind == "ratio" else results([99, 100, 101], 1)
        linked = successor("S", later, ["L01", "L02"], linking=kind, **keys)
        return kclib.evaluate(study(root(first, "weighted-mean"), linked), comparison="S")

    outcomes = set()
    for s_bb in (0.2, 0.45, 0.6, 0.7, 0.8, 0.95, 1.2, 2):
        unused = evaluated(s_bb, 0.5 if kind == "stated" else 0)
        widening = (evaluated(s_bb, "measured").equivalence.U95 / unused.equivalence.U95).max()
        assert bool(show.findings(unused).material_warning) == (widening >= 1.25)
        outcomes.add(widening >= 1.25)
    assert outcomes == {True, False}
    assert not show.findings(evaluated(2, "measured")).material_warning
