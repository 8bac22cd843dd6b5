"""A report's workbook has the evaluation of its title, and its provenance lists what it read."""

import hashlib
import re
from pathlib import Path

import openpyxl
import pytest

from kclib.reporting import exporters

from reports.running import EVALUATE, READ, add_markdown, append, printed, write_notebook

OWN = "notebooks/s/comparison-a.ipynb"
MEAN = 3.02 / 3
MEDIAN = 1.00
BY_MEDIAN = "median = kclib.evaluate(data, kclib.Method(estimator='median'), comparison='a')"


def reference_value_in(workbook):
    """Return V from the row of the laboratory B in the sheet for the database."""
    rows = list(openpyxl.load_workbook(f"reports/s/{workbook}.xlsx")["a"].values)
    lab, d, _, _, x, _, reference_value, _ = rows[3]
    assert (lab, x, d) == ("B", 1.03, pytest.approx(x - reference_value))
    return reference_value


@pytest.mark.parametrize(
    "cells",
    [
        [
            "show.title(study=result, subtitle='R')",
            "show.equivalence_table(result).change(caption='Our table.')",
            "display(show.equivalence_table(median), show.results_table(median))",
        ],
        [
            "show.title(data, 'As in version 1.0.0')",
            "show.equivalence_table(median).change(label='tbl-other')",
            "show.equivalence_table(result)",
        ],
    ],
    ids=["the title has an evaluation", "the title has a study"],
)
def test_a_second_evaluation_does_not_reach_the_workbook(build, cells):
    write_notebook(OWN, EVALUATE + BY_MEDIAN, *cells)
    status, _, errors = build()
    assert (status, "other figures" in errors) == (0, False)
    assert reference_value_in("comparison-a") == pytest.approx(MEAN)


@pytest.mark.parametrize(
    ("titles", "reason"),
    [
        ("show.title(data, 'R')", "does not say which evaluation"),
        ("display(show.title(result, 'R'), show.title(median, 'R'))", "several evaluations"),
    ],
)
def test_a_report_without_one_evaluation_has_no_workbook_and_says_why(build, titles, reason):
    write_notebook(OWN, EVALUATE + BY_MEDIAN, titles, "show.results_table(result)")
    status, _, errors = build()
    assert status == 0
    assert re.search(f"no workbook is written, because the notebook .*{reason}", errors)
    assert not Path("reports/s/comparison-a.xlsx").exists()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (BY_MEDIAN + "\nresult = median", MEDIAN),
        ("result.equivalence['V'] += 1\nresult.equivalence['d'] -= 1", MEAN + 1),
    ],
)
def test_the_build_and_the_index_say_that_a_notebook_differs_from_the_files(
    build, change, expected
):
    write_notebook(OWN, EVALUATE + change, "show.title(result, 'R')")
    assert "s/comparison-a, its notebook gives other figures than the study's files" in build()[2]
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert "Comparison a<small>With the figures of its own notebook" in index
    assert "Tables<small>With the figures of the study's files" in index
    assert reference_value_in("comparison-a") == pytest.approx(expected)
    assert reference_value_in("tables") == pytest.approx(MEAN)


def test_the_provenance_names_the_notebook_and_lists_the_files_that_later_cells_read(build):
    inputs = {
        "data/s/bottles.csv": "bottle,mass\n1,100.25\n2,100.75\n",
        "notebooks/s/our labs.csv": "lab,town\nA,North\n",
        "notebooks/s/helper.py": "FACTOR = 2\n",
        "up.csv": "1\n",
    }
    later = (
        "import helper\n"
        "kclib.read_table(study + '/bottles.csv')\n"
        "open('../../up.csv').close()\n"
        "open('../../.cache').close()\n"
        "open('scratch.txt', 'w').close()\n"
        "open('scratch.txt').close()"
    )
    write_notebook(OWN, EVALUATE, "show.provenance(result)", later)
    add_markdown(OWN, "![The laboratories.](our%20labs.csv)")
    for name, content in (inputs | {"notebooks/s/unused.csv": "x\n", ".cache": "x"}).items():
        Path(name).write_text(content)
    assert build() == (0, ["a"], "")
    text = printed("reports/s/comparison-a.pdf")
    assert f"This report was made from the notebook {OWN}." in text
    listed = re.findall(r"\b[0-9a-f]{64}\b", text)
    for name in [*inputs, "data/s/a.csv"]:
        digest = hashlib.sha256(Path(name).read_bytes()).hexdigest()
        assert f"{name.removeprefix('data/s/')} {digest}" in text
    assert len(listed) == len(inputs) + len(["a.csv", "study.toml"])


def test_a_flag_adds_to_the_settings_of_the_notebook(build):
    parameters = 'study = ""\ncomparison = ""\nsettings = dict(estimator="median", seed=5)'
    write_notebook(OWN, "print(*settings.values())", parameters=parameters)
    assert build("--comparison", "a", "--seed", "2")[0] == 0
    assert "median 2" in printed("reports/s/comparison-a.pdf")


def test_a_text_file_is_warned_of_only_if_it_has_text_that_the_notebook_does_not_show(build):
    append("data/s/study.toml", 'text = "text.md"\n')
    Path("data/s/text.md").write_text("## Sample\n\n<!-- Describe it. -->\n")
    write_notebook("notebooks/s/comparison-b.ipynb", READ)
    assert build("--comparison", "b")[2] == ""
    Path("data/s/text.md").write_text("## Sample\n\nIt was water.\n")
    assert "its notebook does not show the text file" in build("--comparison", "b")[2]
    write_notebook("notebooks/s/comparison-b.ipynb", EVALUATE, "show.own_text(result)")
    assert build("--comparison", "b")[2] == ""


def test_a_build_writes_what_the_exporters_of_nbconvert_return(build, monkeypatch):
    suffixes = {"HTMLReport": "html", "PDFReport": "pdf", "WordReport": "docx"}
    returned = {}

    def noting(self, *arguments):
        output, resources = export(self, *arguments)
        returned[suffixes[type(self).__name__]] = output
        return output, resources

    export = exporters.Report.from_notebook_node
    monkeypatch.setattr(exporters.Report, "from_notebook_node", noting)
    build("--comparison", "a", "--force")
    returned["html"] = returned["html"].encode()
    written = {
        suffix: Path(f"reports/s/comparison-a.{suffix}").read_bytes()
        for suffix in suffixes.values()
    }
    assert returned == written
