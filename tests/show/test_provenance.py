"""The table of settings lists what had an effect, and agrees with the report's text."""

from dataclasses import replace

import pytest

import kclib
from kclib import show
from kclib.show import terminal
from kclib.study import Source

from studies import results, root, study

VALUES = [10.0, 10.1, 10.3, 10.2, 9.9]


def settings(comparison, method=None):
    in_folder = study(comparison, sources=(Source("study.toml", ""),))
    blocks = show.provenance(kclib.evaluate(in_folder, method))
    (table,) = (b for b in blocks if getattr(b, "label", "") == "tbl-settings")
    return {scope: text.replace("\xa0", " ") for scope, text in table.rows}


def plain_mean(results):
    """The mean of the included results."""
    included = results.x[results.counts]
    return sum(included) / len(included)


@pytest.mark.parametrize(
    ("estimator", "covariance", "listed"),
    [
        ("weighted-mean", "include", True),
        ("weighted-mean", "ignore", True),
        ("median", "ignore", True),
        ("median", "include", False),
    ],
)
def test_the_covariance_is_not_called_included_where_it_is_neglected(estimator, covariance, listed):
    comparison = root(results(VALUES, 0.1), estimator, covariance=covariance)
    text = settings(comparison)["K"]
    assert (f"covariance = {covariance}" in text) == listed
    assert ("covariance = include" in text) == kclib.evaluate(study(comparison)).equivalence.c.any()


def test_the_covariance_is_listed_for_the_measurand_that_has_one():
    rows = [replace(row, measurand=name) for row in results(VALUES, 0.1) for name in ("Cd", "Pb")]
    both = root(rows, "weighted-mean", measurands={"Pb": {"estimator": "median"}})
    listed = settings(both)
    assert [scope for scope in listed if "covariance" in listed[scope]] == ["K (Cd)"]


@pytest.mark.parametrize("estimator", ["median", "notebook"])
def test_a_reference_function_is_listed_in_place_of_the_estimator(estimator):
    text = settings(root(results(VALUES, 0.1), estimator), kclib.Method(reference=plain_mean))["K"]
    assert "reference = plain_mean (a function in the notebook), covariance = include" in text
    assert "estimator" not in text and "dark_uncertainty" not in text


def test_the_terminal_says_which_comparison_needs_its_notebook():
    waiting = root(results(VALUES, 0.1), "notebook")
    (remark,) = terminal.evaluation_tables(kclib.evaluate(study(waiting)))
    assert remark.plain.startswith("Left out: K. ")

    other = root(results(VALUES, 0.1), id="K2", family="g")
    remark, reference, *_ = terminal.evaluation_tables(kclib.evaluate(study(waiting, other)))
    assert remark.plain.startswith("Left out: K. ") and reference.row_count == 1


def test_only_a_column_with_another_name_gets_a_line(tmp_path):
    (tmp_path / "t.csv").write_text("Laboratory,Value / g,u,Status,Remarks\nA,1,1,,\nB,2,1,,late\n")
    evaluation = kclib.evaluate(kclib.read_study(tmp_path / "t.csv"))
    text = " ".join(getattr(block, "markdown", "") for block in show.provenance(evaluation))
    assert text.count("is read as") == 1 and "Remarks" in text
