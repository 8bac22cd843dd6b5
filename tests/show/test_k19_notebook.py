"""The shipped report on CCQM-K19 stays true when an analyst edits it."""

import re

import pytest
from show.notebooks import run

from studies import DATA, ROOT

PATH = ROOT / "notebooks" / "ccqm-k19" / "comparison-ccqm-k19.ipynb"
EXCLUDE = "data = kclib.read_study(study)\nresults = data.results(comparison)\n"
EXCLUDE += "results.loc[results.lab == 'DPL', 'status'] = 'excluded'"


def k19(**options):
    return run(str(DATA / "ccqm-k19"), "CCQM-K19", path=PATH, **options)


def test_every_markdown_cell_is_a_note_or_is_printed():
    report = k19()
    conditions = {
        tag
        for cell in report.notebook.cells
        for tag in cell.metadata.get("tags", [])
        if tag[:3] == "if-"
    }
    assert all(report.document.title.conditions[tag[3:]] for tag in conditions)
    assert not any(
        re.search("(?i)ratio link|enlarge|anchor|assigned", cell.source)
        for cell in report.notebook.cells
    )
    assert report.warnings == []


@pytest.mark.parametrize(
    "edit",
    [
        {"settings": {"estimator": "weighted-mean"}},
        {"edits": [("data.results(comparison)", EXCLUDE)]},
    ],
)
def test_other_figures_are_not_called_those_of_the_final_report(edit):
    text = k19(**edit).text
    assert "departs from the working group" in text
    assert "are the same as in the final report" not in text


def test_a_wrong_step_of_the_median_stops_the_report():
    (cell,) = (cell.source for cell in k19().notebook.cells if "u_V = 1.858" in cell.source)
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        k19(edits=[("u_V = 1.858", cell.replace("n - 1", "n"))])
