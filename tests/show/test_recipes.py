"""Each recipe of docs/recipes.md has its effect on the report."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from show.notebooks import run

import kclib
from benchmarks.drift import coverage
from kclib.cli import main

from studies import DATA, ROOT, row

PAGE = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPE = re.compile(
    r"^### (.*)\n\n(?:Replace the cell that contains `(.*)`|Add a cell.*):\n\n```py\n((?s:.*?))```",
    re.M,
)
RECIPES = {title: (phrase, source) for title, phrase, source in RECIPE.findall(PAGE)}
FILE = (
    pd.read_csv(DATA / "simulated-ph" / "demo-k9.csv").query("temperature == 25").set_index("lab")
)
X = FILE.corrected.fillna(FILE.value)
U = FILE.U / FILE.k
METALS = DATA / "simulated-metals"
DRIFT = "Correct for drift"
PARENT = "Use a shared parent solution"
SETTINGS = """format = 1
title = "T"
quantity = "mass fraction"
simulated = true
[[comparison]]
id = "K"
results = "results.csv"
estimator = "notebook"
"""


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
    return cooked(*(title for title in RECIPES if title not in ("Exclude a result", DRIFT, PARENT)))


def test_every_block_of_python_is_a_recipe():
    assert len(RECIPES) == PAGE.count("```py\n") == 10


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


def with_function(title, study, monkeypatch):
    """The report of a fresh own notebook, after its function has been replaced by a recipe."""
    monkeypatch.chdir(study.parent)
    assert main(["notebook", str(study)]) == 0
    (path,) = study.parent.glob("notebooks/*/*.ipynb")
    id = kclib.read_study(study).comparisons[0].id
    report = run(str(study), id, path=path, edits=[RECIPES[title]])
    (cells_to_delete,) = report.warnings
    assert "if-common-value" in cells_to_delete
    assert "KCRV" not in report.text
    return report


def test_all_laboratories_share_the_error_of_the_drift(tmp_path, monkeypatch):
    study = shutil.copytree(METALS, tmp_path / "metals")
    settings = (study / "study.toml").read_text(encoding="utf-8").partition("measurands")[0]
    (study / "study.toml").write_text(settings.replace("dersimonian-laird", "notebook"))
    report = with_function(DRIFT, study, monkeypatch)

    readings = pd.read_csv(study / "stability.csv", parse_dates=["date"]).query("element == 'Pb'")
    elapsed = (readings.date - readings.date.min()).dt.days
    (slope, _), covariance = np.polyfit(elapsed, readings.value, 1, cov=True)
    lead = pd.read_csv(study / "results.csv").query("element == 'Pb' and nominated == 'yes'")
    t = lead.lab.map(report.names["days"]).to_numpy()
    u = lead.U.to_numpy() / 2
    w = (lead.status != "excluded").to_numpy() / u**2
    a = w / w.sum()
    # V = Σax + slope·(t − Σat), and the slope is independent of the results.
    V = a @ lead.value + slope * (t - a @ t)
    from_slope = covariance[0, 0] * (t - a @ t) ** 2
    table = report.names["result"].equivalence.query("measurand == 'Pb'")
    assert list(table.x) == list(lead.value)
    assert list(table.V) == pytest.approx(V, abs=1e-12)
    assert list(table.u_V**2) == pytest.approx(1 / w.sum() + from_slope, rel=1e-9)
    assert list(table.u**2) == pytest.approx(
        (1 - 2 * a) * u**2 + 1 / w.sum() + from_slope, rel=1e-9
    )
    assert "The sample drifts at the rate" in report.text


def test_a_report_that_corrects_for_drift_does_not_say_that_it_lacks_it(tmp_path, monkeypatch):
    study = tmp_path / "drifting"
    study.mkdir()
    (study / "study.toml").write_text(SETTINGS + 'stability = {file = "stability.csv", days = 260}')
    (study / "results.csv").write_text("lab,value,u\nM01,999,1\nM05,994,1\nM08,987,1\n")
    (study / "stability.csv").write_text("day,value\n0,1000\n100,995.2\n200,989.9\n300,985\n")
    phrase, source = RECIPES[DRIFT]
    for_one_measurand = source.replace("lines.loc[results.measurand.iloc[0]]", "lines.iloc[0]")
    monkeypatch.setitem(RECIPES, DRIFT, (phrase, for_one_measurand))
    text = with_function(DRIFT, study, monkeypatch).text
    assert "check that the function for the reference value allows for the measured inst" in text
    assert "do not include the measured" not in text
    assert "Consider correcting" not in text


def test_the_intervals_of_the_recipe_for_drift_cover_about_95_percent():
    # The standard error of each share is 1.1 %. With the slope's 10 degrees of freedom,
    # V ± 2u(V) covers at least 92.7 %, by Student's t.
    shares = coverage(400, '"welch"')
    assert shares.shape == (8, 2)
    assert shares["d ± U95"].between(0.95 - 0.033, 0.95 + 0.033).all()
    assert shares["V ± 2u(V)"].between(0.927 - 0.033, 0.954 + 0.033).all()
    assert shares.mean().between(0.93, 0.97).all()


def test_the_parent_solution_is_in_each_degree_and_nearly_cancels_in_a_pair(tmp_path, monkeypatch):
    study = tmp_path / "dilutions"
    study.mkdir()
    (study / "study.toml").write_text(SETTINGS)
    (study / "results.csv").write_text("lab,value,u\nC,10.24,0.006\nA,10.02,0.004\nB,9.87,0.005\n")
    (study / "dilutions.csv").write_text(re.search("(?s)```csv\n(.*?)```", PAGE)[1])
    report = with_function(PARENT, study, monkeypatch)

    result = report.names["result"]
    first = row(result.equivalence, lab="A")
    assert first.d == pytest.approx(10.02 - 1000.2 * 0.010012)
    assert first.u**2 == pytest.approx(0.004**2 + (0.9 * 0.010012) ** 2 + (1000.2 * 2e-6) ** 2)
    pair = row(result.pairwise, lab_i="B", lab_j="A")
    from_parent = (0.9 * (0.010012 - 0.009874)) ** 2
    assert pair.u**2 == pytest.approx(0.004**2 + 0.005**2 + 2 * (1000.2 * 2e-6) ** 2 + from_parent)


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
