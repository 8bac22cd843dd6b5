"""Which reports there are, and what each depends on. Nothing is run."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from kclib.build import standard
from kclib.build.job import Request, make_jobs
from kclib.show.shared.versions import LIBRARIES

from reports.running import TABLE, write_notebook
from studies import ROOT

STUDY = """format = 1
title = "T"
quantity = "q"
[[comparison]]
id = "a"
family = "f"
results = "a.csv"
estimator = "mean"
text = "text.md"
annexes = [{file = "annex.csv"}]
[[comparison]]
id = "b"
family = "f"
results = "b.csv"
anchors = ["A", "B"]
[[comparison]]
id = "c"
results = "c.csv"
estimator = "mean"
"""
PUBLISHED = "source,comparison,quantity,printed\nTable 1,a,value,1.01\n"


def fingerprints():
    (job,) = make_jobs(Request(paths=[Path("s")]), print)
    return {report.stem: report.fingerprint for report in job.reports} | {"tables": job.tables}


def rebuilt_after_changing(file, old, new):
    before, path = fingerprints(), Path("s", file)
    path.write_text(path.read_text().replace(old, new))
    return {stem for stem, fingerprint in fingerprints().items() if fingerprint != before[stem]}


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    contents = {"a.csv": TABLE, "b.csv": TABLE, "c.csv": TABLE, "text.md": "Some prose.", "annex.csv": "x,y\n1,2\n"}
    Path("s").mkdir()
    for name, content in (contents | {"study.toml": STUDY, "published.csv": PUBLISHED}).items():
        Path("s", name).write_text(content)


@pytest.mark.parametrize(
    ("change", "rebuilt"),
    [
        (("text.md", "Some", "More"), {"comparison-a"}),
        (("annex.csv", "2", "3"), {"comparison-a"}),
        (("published.csv", "1.01", "1.02"), {"audit", "tables"}),
    ],
)
def test_a_report_depends_only_on_what_it_shows(study, change, rebuilt):
    assert rebuilt_after_changing(*change) == rebuilt


def test_a_report_that_lists_changes_depends_on_both_drafts(study):
    shutil.move(shutil.copytree("s", "draft-a"), "s")
    Path("s/study.toml").write_text(f'previous = "draft-a"\n{STUDY}')
    assert "comparison-a" in rebuilt_after_changing("draft-a/a.csv", "1.03", "1.04")
    assert rebuilt_after_changing("text.md", "Some", "More") == {"comparison-a", "comparison-b"}


def test_an_analysts_notebook_that_shows_a_text_depends_on_it(study):
    write_notebook(Path("notebooks/family.ipynb"), "print(data.comparisons[0].text)")
    write_notebook(Path("notebooks/synthesis.ipynb"), "axes.text(0, 0, 'a label')")
    assert rebuilt_after_changing("text.md", "Some", "More") == {"comparison-a", "family-f"}


def test_several_measurands_make_one_report(tmp_path):
    (tmp_path / "t.csv").write_text("lab,measurand,value,u\nA,Cd,1,1\nB,Cd,2,1\nA,Pb,3,1\nB,Pb,4,1\n")
    (job,) = make_jobs(Request(paths=[tmp_path / "t.csv"]), print)
    assert [report.stem for report in job.reports if not report.flag] == ["comparison-t"]


def test_a_decision_names_its_study_where_several_are_built():
    said = []
    make_jobs(Request(paths=[ROOT / "data/ccqm-k2", ROOT / "data/simulated-metals"]), said.append)
    assert said[0] == 'In simulated-metals, results.csv: Column A, "element", is read as measurand.'
    assert all(line.startswith("In simulated-metals, ") for line in said)


def test_the_fingerprint_has_every_dependency_that_can_shape_a_file():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = {re.match(r"[\w.-]+", requirement)[0] for requirement in project["dependencies"]}
    assert needed - set(LIBRARIES) == {"jupyter-client", "jupyter-core", "msgspec", "nbclient", "rich", "traitlets"}


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_shipped_notebook_is_known_until_its_code_is_edited(path):
    cells = json.loads(path.read_bytes())["cells"]
    assert standard.is_standard(cells), "If it still sets nothing but its own variables, run: make digests"
    assert standard.is_standard([*cells, {"cell_type": "markdown", "metadata": {}, "source": "More prose."}])
    standard.code_cells(cells)[0]["source"] += ["\nimport os"]
    assert not standard.is_standard(cells)


def test_after_a_change_of_text_a_cell_runs_if_it_shows_the_text_or_one_that_does_needs_it():
    cells = ["import kclib", "a = 1", "b = a", "c = a", "show.figure(c)", "show.own_text(b)", "d = b"]
    assert standard.unmoved_by_prose(cells) == [3, 4, 6]
