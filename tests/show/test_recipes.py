"""Each recipe of docs/notebooks.md has its effect on the report."""

import re

import numpy as np
import pandas as pd
import pytest
from show.notebooks import run

from kclib.cli import main

from studies import DATA, ROOT, row

PAGE = (ROOT / "docs" / "notebooks.md").read_text(encoding="utf-8")
RECIPE = re.compile(
    r"^### (.*)\n\nIn (?:place of the cell with `(.*)`|a new cell.*):\n\n```py\n((?s:.*?))```", re.M
)
RECIPES = {title: (phrase, source) for title, phrase, source in RECIPE.findall(PAGE)}
FILE = (
    pd.read_csv(DATA / "simulated-ph" / "demo-k9.csv").query("temperature == 25").set_index("lab")
)
X, U = FILE.corrected.fillna(FILE.value), FILE.U / FILE.k


@pytest.fixture(scope="module")
def cooked(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("workspace"))
        assert main(["notebook", str(DATA / "simulated-ph"), "--comparison", "DEMO-K9"]) == 0
    path = folder / "notebooks" / "simulated-ph" / "comparison-demo-k9.ipynb"
    return lambda *titles: run(
        str(DATA / "simulated-ph"), path=path, edits=[RECIPES[title] for title in titles]
    )


def weighted_mean(x, u):
    return np.average(x, weights=u**-2)


@pytest.fixture(scope="module")
def restyled(cooked):
    return cooked(*list(RECIPES)[2:])


def test_every_block_of_python_is_a_recipe():
    assert len(RECIPES) == PAGE.count("```py\n") == 9


def test_an_excluded_result_leaves_every_number_and_is_listed(cooked):
    report = cooked("Exclude a result")
    value = weighted_mean(X.drop("L03"), U.drop("L03"))
    assert row(report.table("tbl-reference").data, level=25).value == pytest.approx(
        value, abs=1e-12
    )
    degrees = report.table("tbl-equivalence").data.set_index("lab")
    assert degrees["d"]["25 °C"]["L03"] == pytest.approx(FILE.value["L03"] - value, abs=1e-12)
    assert ">L03#<" in report.names["figure"].svg
    assert "The bottle leaked." in str(report.table("tbl-left-out").rows)
    assert "excluded" in str(report.table("tbl-edits").rows)
    assert ["do not have these edits" in warning for warning in report.warnings] == [True]


def test_a_correction_for_drift_moves_only_the_results_that_it_names():
    metals = DATA / "simulated-metals"
    report = run(metals, edits=[RECIPES["Correct for drift"]])
    readings = pd.read_csv(metals / "stability.csv", parse_dates=["date"]).query("element == 'Cd'")
    (slope, _), covariance = np.polyfit(
        (readings.date - readings.date.min()).dt.days, readings.value, 1, cov=True
    )
    table = report.names["result"].equivalence.query("measurand == 'Cd'").set_index("lab")
    assert "no value was adjusted" not in report.text
    expected = [18.32 - 10 * slope, 18.21 - 40 * slope, 18.39]
    assert table.x[["M01", "M02", "M03"]].tolist() == pytest.approx(expected, abs=5e-5)
    assert table.u_x["M02"] == pytest.approx(np.hypot(0.14, 40 * covariance[0, 0] ** 0.5), abs=5e-5)
    assert table.u_x["M03"] == 0.26
    assert {row[2] for row in report.table("tbl-results").rows if "ᵉ" in "".join(row)} == {
        "M01",
        "M02",
    }


def test_an_own_estimator_gives_the_reference_value_and_its_definition(restyled):
    assert row(restyled.table("tbl-reference").data, level=25).value == pytest.approx(
        np.mean(sorted(X)[1:-1])
    )
    assert "The highest and the lowest value are left out." in restyled.text
    candidates = restyled.table("tbl-candidates")
    assert [candidates.rows[i][0] for i, j in candidates.bold if j == 0] == [
        "Analyst's estimator “trimmed mean”"
    ]
    assert "estimator = trimmed_mean (a function in the notebook)" in restyled.text


def test_a_changed_figure_is_the_one_in_the_report(restyled):
    assert "The grey band is ±0.002." in restyled.text
    assert all(part in restyled.names["figure"].svg for part in (">−0.010", "#e6e6e6"))


def test_a_dropped_column_is_gone_at_every_level(restyled):
    table = restyled.table("tbl-equivalence")
    assert [column.head for column in table.columns] == [
        "Institute",
        *["$d$", "$U_{95}$"] * 3,
        "$D$",
        "$U_{95}$",
    ]
    assert len(table.rows[0][2].lstrip("0.")) == 3


def test_a_reworded_summary_leaves_out_the_line_that_does_not_apply(restyled):
    assert "The working group chose the analyst" in restyled.text
    assert "Monte Carlo alone" not in restyled.text


def test_a_table_is_computed_from_a_file(restyled):
    assert row(restyled.table("tbl-means").data, temperature=25).mean == pytest.approx(
        FILE.value.mean()
    )


def test_an_added_table_and_figure_are_numbered(restyled):
    assert re.search(r"Table \d+\. Normalised errors at 25 °C", restyled.text)
    assert re.search(r"Figure \d+\. Deviation against reported uncertainty", restyled.text)
    assert restyled.warnings == []
