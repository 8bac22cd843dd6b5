"""The shipped report on data/simulated-gas, against a fit that uses neither kclib nor GTC."""

import runpy
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from show.notebooks import run

import kclib

from studies import DATA, ROOT

GAS = DATA / "simulated-gas"
PATH = ROOT / "notebooks" / "simulated-gas" / "comparison-demo-g1.ipynb"
FILE = (
    pd.read_csv(GAS / "results.csv")
    .merge(pd.read_csv(GAS / "cylinders.csv"))
    .merge(pd.read_csv(GAS / "readings.csv"))
)
N = len(FILE)
RUNS = FILE.filter(like="run").to_numpy()
X = FILE.value.to_numpy()
Y = RUNS.mean(axis=1)
U_X = FILE.U.to_numpy() / 2
U_Y = np.sqrt(((RUNS - Y[:, None]) ** 2).sum() / (N * 5) / 6)
INCLUDED = (FILE.status != "excluded").to_numpy()


def gas(**options):
    return run(str(GAS), "DEMO-G1", path=PATH, **options)


def york(x, y, used):
    """The intercept, the slope and χ², by York's iteration for uncorrelated errors."""
    x = x[used]
    y = y[used]
    u_x = U_X[used]
    slope = np.polyfit(x, y, 1)[0]
    for _ in range(10):
        w = 1 / (U_Y**2 + slope**2 * u_x**2)
        dx = x - np.average(x, weights=w)
        dy = y - np.average(y, weights=w)
        beta = w * (dx * U_Y**2 + slope * dy * u_x**2)
        slope = (w * beta * dy).sum() / (w * beta * dx).sum()
    intercept = np.average(y - slope * x, weights=w)
    return intercept, slope, (w * (y - intercept - slope * x) ** 2).sum()


def reference_values(x, y, used=INCLUDED):
    intercept, slope, _ = york(x, y, used)
    return (y - intercept) / slope


def propagated(function):
    """The values of a function of x and y, and their covariance matrix by central differences."""
    steps = 0.01 * np.diag([*U_X, *[U_Y] * N])
    inputs = np.concatenate([X, Y])
    terms = [
        np.subtract(function(*np.split(inputs + step, 2)), function(*np.split(inputs - step, 2)))
        for step in steps
    ]
    terms = np.array(terms) / 0.02
    return np.array(function(X, Y)), terms.T @ terms


def standard(covariance):
    return np.sqrt(np.diag(covariance))


@pytest.fixture(scope="module")
def report():
    return gas()


def test_the_files_are_those_that_the_script_writes(tmp_path):
    runpy.run_path(str(DATA / "simulate_gas.py"))["write"](tmp_path)
    written = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_bytes() for path in GAS.iterdir()}


def test_the_line_and_its_test_are_those_of_an_independent_fit(report):
    (intercept, slope, chi2), covariance = propagated(lambda x, y: york(x, y, INCLUDED))
    u = standard(covariance)
    table = report.table("tbl-line")
    assert list(table.data["Value"]) == pytest.approx([intercept, 1000 * slope], abs=1e-7)
    assert list(table.data["Standard uncertainty"]) == pytest.approx([u[0], 1000 * u[1]], rel=1e-5)
    assert f"−{-covariance[0, 1] / (u[0] * u[1]):.3f}" in table.note
    assert f"= {chi2:.1f}, with 7 degrees of freedom" in report.text
    assert f"= {stats.chi2.sf(chi2, 7):.2f}. The scatter" in report.text
    residuals = (X - reference_values(X, Y)) / np.hypot(U_X, U_Y / slope)
    assert list(report.names["points"].r) == pytest.approx(residuals, abs=1e-5)


def test_the_reference_values_degrees_and_pairs_are_those_of_an_independent_fit(report):
    V, of_V = propagated(reference_values)
    d, of_d = propagated(lambda x, y: x - reference_values(x, y))
    result = report.names["result"]
    assert list(result.equivalence.V) == pytest.approx(V, abs=1e-5)
    assert list(result.equivalence.u_V) == pytest.approx(standard(of_V), rel=1e-5)
    assert list(result.equivalence.d) == pytest.approx(d, abs=1e-5)
    assert list(result.equivalence.U95) == pytest.approx(2 * standard(of_d), rel=1e-5)

    i = pd.Index(FILE.lab).get_indexer(result.pairwise.lab_i)
    j = pd.Index(FILE.lab).get_indexer(result.pairwise.lab_j)
    u_pairs = np.sqrt(of_d[i, i] + of_d[j, j] - 2 * of_d[i, j])
    assert len(u_pairs) == 45
    assert list(result.pairwise.d) == pytest.approx(d[i] - d[j], abs=2e-5)  # 1e-5 for each d
    assert list(result.pairwise.u) == pytest.approx(u_pairs, rel=1e-5)

    ratio = np.hypot(U_X, standard(of_V)) / standard(of_d)
    assert f"The effect is largest for {FILE.lab[ratio.argmax()]}." in report.text
    assert f"would be {ratio.max():.1f} times as large" in report.text


def test_the_report_has_no_warning_and_no_word_of_a_common_value(report):
    assert report.warnings == []
    assert report.names["result"].warnings == ()
    assert "KCRV" not in report.text


def test_without_its_own_result_a_line_has_no_covariance_to_discuss():
    report = gas(settings={"leave_one_out": True})
    V = [reference_values(X, Y, INCLUDED & (np.arange(N) != i))[i] for i in range(N)]
    assert list(report.names["result"].equivalence.V) == pytest.approx(V, abs=1e-5)
    assert "The effect of the covariance" not in report.text
    assert report.warnings == []


def test_the_printed_line_follows_an_edit_of_the_results():
    edit = """
results = data.results(comparison)
results["status"] = "included"
results.loc[results.lab == "G02", "corrected"] = 1799.6
"""
    report = gas(edits=[("data.results(comparison)", edit)])
    x = np.where(FILE.lab == "G02", 1799.6, X)
    intercept, slope, _ = york(x, Y, np.full(N, True))
    table = report.table("tbl-line")
    assert list(table.data["Value"]) == pytest.approx([intercept, 1000 * slope], abs=1e-7)
    assert "The scatter about the line is therefore larger than" in report.text
    V = report.names["result"].equivalence.V
    assert list(V) == pytest.approx((Y - intercept) / slope, abs=1e-5)


@pytest.mark.parametrize("factor", [1e-6, 1e10])
def test_the_unit_of_the_readings_does_not_change_the_reference_values(report, factor):
    names = report.names
    scaled = {lab: factor * y for lab, y in names["response"].items()}
    with patch.dict(names, response=scaled):
        result = kclib.evaluate(names["data"], names["method"])
    assert list(result.equivalence.V) == pytest.approx(reference_values(X, Y), abs=1e-5)
