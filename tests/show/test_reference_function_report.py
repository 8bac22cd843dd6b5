"""The report on a comparison whose reference value comes from the analyst's function."""

import pandas as pd
import pytest
from show.notebooks import run

import kclib
from kclib import show

from studies import ROOT

MODELS = ROOT / "tests" / "evaluation" / "models"
CASES = ROOT / "tests" / "evaluation" / "cases"
DRIFT = '''
from GTC import type_b

def drift(results):
    """A straight line in time is fitted to the included results."""
    dates = pd.read_csv(study / "dates.csv", index_col="lab", parse_dates=["date"]).date
    day = results.lab.map((dates - dates.min()).dt.days)
    used = results[results.counts]
    start, slope = type_b.line_fit_wls(list(day[used.index]), list(used.x)).a_b
    return [start + slope * each for each in day]

method = kclib.Method(reference=drift, **settings)
'''
COMMON = '''
def plain_mean(results):
    """Every included result has the same weight."""
    used = results[results.counts]
    return sum(used.x) / len(used)

method = kclib.Method(reference=plain_mean, **settings)
'''
OWN_ESTIMATOR = '''
def mid_range(x, u):
    """The value is halfway between the lowest and the highest result."""
    return (x.min() + x.max()) / 2, u.max()

method = kclib.Method(estimator=mid_range)
'''
EVALUATE = "result = kclib.evaluate(data, method, comparison=comparison)"


def report_with(method, folder, comparison="", **settings):
    return run(folder, comparison, settings, edits=[("kclib.evaluate", method + EVALUATE)])


@pytest.fixture(scope="module")
def drifting():
    return report_with(DRIFT, MODELS / "drift")


def test_a_table_gives_each_result_its_own_reference_value(drifting):
    expected = pd.read_csv(MODELS / "drift" / "expected.csv")
    table = drifting.table("tbl-reference-values").data
    assert list(table.V) == pytest.approx(list(expected.V), rel=5e-7)
    assert "A straight line in time is fitted to the included results." in drifting.text
    assert drifting.warnings == []


@pytest.mark.parametrize(
    "untrue", ["KCRV", "own sample", "c=0", "χ2", "Candidate", "dij=xi−xj", "u2(di)+u2(dj)"]
)
def test_one_value_for_each_row_is_not_described_as_another_kind_of_reference(drifting, untrue):
    assert untrue not in drifting.text


def test_the_text_gives_the_covariance_with_the_reference_value(drifting):
    assert "sensitivity coefficients" in drifting.text
    assert "includes the covariances of the two results and the two reference" in drifting.text


def test_leaving_one_out_and_monte_carlo_are_described_for_a_function():
    left_out = report_with(DRIFT, MODELS / "drift", leave_one_out=True)
    assert "computed without that result" in left_out.table("tbl-reference-values").note
    assert "The covariance is then c=0." in left_out.text
    assert "sensitivity coefficients" not in left_out.text
    simulated = report_with(DRIFT, MODELS / "drift", draws=200)
    assert "is not called again in each draw" in simulated.text


def test_a_common_value_from_a_function_is_the_kcrv_and_claims_no_assertion():
    report = report_with(COMMON, CASES / "eq12", "K")
    # The mean of 100, 99.3, 100.7, 99.6 and 100.4, with u = √(0.3² + 4)/5 = 0.404.
    assert report.table("tbl-reference").rows == [["5", "100.00", "0.40", "0.81"]]
    assert "Every included result has the same weight." in report.text
    assert "Assertion" not in report.text
    assert report.warnings == []


@pytest.mark.parametrize(
    ("method", "definition"),
    [(COMMON, "has the same weight"), (OWN_ESTIMATOR, "halfway between the lowest")],
    ids=["function", "estimator"],
)
def test_a_successor_defines_what_its_root_used(method, definition):
    report = report_with(method, CASES / "eq12", "S")
    assert "The KCRV of K is computed with the" in report.text
    assert definition in report.text
    assert report.warnings == []


def test_without_a_function_the_report_lists_the_results_and_says_what_to_do():
    report = run(MODELS / "line")
    assert len(report.table("tbl-results").rows) == 10
    assert "Run kclib notebook on this study" in report.text
    assert "U95" not in report.text
    assert "could not be linked" not in report.text
    assert report.warnings == []


def test_without_a_function_a_successor_says_that_its_root_has_no_value():
    evaluation = kclib.evaluate(
        kclib.read_study(CASES / "eq12"), kclib.Method(estimator="notebook"), comparison="S"
    )
    assert "root comparison has no reference value yet" in show.link_rule(evaluation).markdown
    assert "could not be linked" not in show.comparison_summary(evaluation).markdown
