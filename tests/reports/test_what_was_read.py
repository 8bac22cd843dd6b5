"""A report depends on what its notebook really used, and on nothing else."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import matplotlib
import nbformat
import openpyxl
import pytest

from kclib.cli import main
from kclib.reporting import execute
from kclib.reporting.request import Request, make_jobs

from reports.running import TABLE, files, pages, write_notebook, write_study

STUDY = """format = 1
title = "T"
quantity = "q"
date = 2026-01-31
[[comparison]]
id = "a"
family = "f"
results = "a.csv"
estimator = "mean"
text = "text.md"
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
START = """import kclib
from kclib import show
data = kclib.read_study(study)
result = kclib.evaluate(data.with_results(comparison, data.results(comparison)), comparison=comparison)"""
CONTENTS = {
    "data/s/study.toml": STUDY,
    **{f"data/s/{id}.csv": TABLE for id in "abc"},
    "data/s/text.md": "Some prose.",
    "data/s/published.csv": "source,comparison,quantity,printed\nTable 1,a,value,1.01\n",
    "data/s/bottles.csv": "bottle,mass\n1,100.25\n2,100.75\n",
    "notebooks/s/our labs.csv": "lab,town\nA,North\n",
    "notebooks/s/helper.py": "FACTOR = 2\n",
    "notebooks/s/unused.csv": "x\n1\n",
    "up.csv": "1\n",
}


def add_markdown(path, source):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_markdown_cell(source))
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The report on a shows the text and reads files. That on b prints the text of a, and c's is given no text."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("workspace"))
        for name, content in CONTENTS.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(content)
        late = "import helper\nprint(kclib.read_table(study + '/bottles.csv').mass.mean(), open('../../up.csv').read())"
        written = "open('scratch.txt', 'w').close()\nopen('scratch.txt').close()"
        a = Path("notebooks/s/comparison-a.ipynb")
        write_notebook(a, START, "show.own_text(result)", "show.provenance(result)", late, written)
        add_markdown(a, "![The laboratories.](our%20labs.csv)")
        write_notebook(
            Path("notebooks/s/comparison-b.ipynb"), START, "print(data.comparisons[0].text)"
        )
        write_notebook(Path("notebooks/comparison.ipynb"), START)
        for id in "abc":
            assert main(["report", "--comparison", id]) == 0
        return folder


@pytest.fixture
def workspace(built, monkeypatch):
    monkeypatch.chdir(built)
    before = files(built)
    yield
    for name, content in before.items():
        Path(name).write_bytes(content)


def due():
    """For each report that is out of date, whether its cells must run."""
    (job,) = make_jobs(Request(), lambda _: None)
    reports = [
        report
        for report in job.reports
        if "comparison" in report.parameters and not job.is_current(report)
    ]
    return {report.parameters["comparison"]: not job.earlier_run(report) for report in reports}


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("data/s/a.csv", "1.03", "1.04", {"a": True, "b": True}),
        ("data/s/b.csv", "1.03", "1.04", {"b": True}),
        ("data/s/text.md", "Some", "More", {"a": False, "b": True}),
        ("data/s/published.csv", "1.01", "1.02", {}),
        ("data/s/bottles.csv", "100.25", "100.35", {"a": True}),
        ("notebooks/s/helper.py", "2", "3", {"a": True}),
        ("up.csv", "1", "2", {"a": True}),
        ("notebooks/s/our labs.csv", "North", "South", {"a": False}),
        ("notebooks/s/unused.csv", "1", "2", {}),
        ("notebooks/s/scratch.txt", "", "written by the notebook", {}),
        ("notebooks/s/comparison-a.ipynb", "The laboratories", "The institutes", {"a": False}),
        ("notebooks/s/comparison-a.ipynb", "mean()", "max()", {"a": True}),
        ("notebooks/s/comparison-a.ipynb", '"execution_count": null', '"execution_count": 7', {}),
    ],
)
def test_a_change_renews_the_reports_that_used_it_and_runs_cells_only_if_they_did(
    workspace, file, old, new, expected
):
    assert due() == {}
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))
    assert due() == expected


def test_the_provenance_lists_what_was_read_even_after_its_own_cell(workspace):
    text = " ".join(pages("reports/s/comparison-a.pdf"))
    listed = dict(
        re.findall(r"((?:notebooks/s/our |study.toml .the keys )?\S+) ([0-9a-f]{64})", text)
    )
    places = {name: f"data/s/{name}" for name in ("a.csv", "text.md", "bottles.csv")}
    places |= {
        name: name for name in ("up.csv", "notebooks/s/helper.py", "notebooks/s/our labs.csv")
    }
    assert listed.pop("study.toml (the keys used)")
    assert listed == {
        name: hashlib.sha256(Path(place).read_bytes()).hexdigest() for name, place in places.items()
    }


def test_changed_markdown_gives_the_files_of_a_fresh_build_and_runs_no_cell(workspace, monkeypatch):
    Path("data/s/text.md").write_text("Other prose.\n\n![Bottles.](bottles.csv)")
    add_markdown("notebooks/s/comparison-a.ipynb", "A further sentence.")
    with monkeypatch.context() as patch:
        patch.setattr(execute, "_run", None)
        assert main(["report", "--comparison", "a"]) == 0
    renewed = files(Path("reports/s"))
    assert re.search(
        "Other prose.*100.25.*A further sentence", " ".join(pages("reports/s/comparison-a.pdf"))
    )
    assert main(["report", "--comparison", "a", "--force"]) == 0
    assert files(Path("reports/s")) == renewed


@pytest.mark.parametrize(
    ("change", "value"),
    [
        ("result = kclib.evaluate(data, kclib.Method(estimator='median'), comparison='c')", 1.00),
        ("result.equivalence['V'] += 1\nresult.equivalence['d'] -= 1", 3.02 / 3 + 1),
    ],
)
def test_the_workbook_is_that_of_the_notebook_and_the_build_says_that_the_study_differs(
    workspace, capsys, change, value
):
    other = "other = kclib.evaluate(data, kclib.Method(estimator='weighted-mean'), comparison='c')"
    aside = "show.equivalence_table(other).change(label='tbl-other')"
    own = ("show.title(result, 'R')", "show.equivalence_table(result)")
    write_notebook(Path("notebooks/comparison.ipynb"), START, change, other, aside, *own)
    assert main(["report", "--comparison", "c"]) == 0
    assert (
        "s/comparison-c, its notebook gives other figures than the study's files"
        in capsys.readouterr().err
    )
    assert "The notebook for Comparison c gives other figures" in Path(
        "reports/index.html"
    ).read_text(encoding="utf-8")
    for book, reference in (("comparison-c", value), ("tables", 3.02 / 3)):
        lab, d, _, _, x, u, used, _ = list(
            openpyxl.load_workbook(f"reports/s/{book}.xlsx")["c"].values
        )[3]
        assert (lab, d, x, u, used) == pytest.approx(("B", 1.03 - reference, 1.03, 0.04, reference))


def test_the_computers_fonts_are_no_input_though_the_first_build_reads_them_all(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(Path(matplotlib.get_data_path(), "fonts/ttf"), "home/fonts")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "cache"))
    write_study(Path("data/s"), "a")
    write_notebook(
        Path("notebooks/comparison.ipynb"),
        "import matplotlib.font_manager, os\nopen(os.devnull).close()",
    )
    assert main(["report"]) == 0
    assert list(Path("cache").glob("fontlist*"))
    assert (
        json.loads(Path("reports/s/.kclib.json").read_bytes())["entries"]["comparison-a"]["run"][
            "files"
        ]
        == {}
    )


def test_a_flag_adds_to_the_settings_of_the_notebook(workspace):
    parameters = 'study = ""\ncomparison = ""\nsettings = dict(estimator="median", seed=5)'
    write_notebook(
        Path("notebooks/comparison.ipynb"), "print(*settings.values())", parameters=parameters
    )
    assert main(["report", "--comparison", "c", "--seed", "2"]) == 0
    assert "median 2" in pages("reports/s/comparison-c.pdf")[0]


@pytest.mark.parametrize(
    ("old", "new"), [("comparison-b.ipynb", "comparison-b2.ipynb"), ("", "../renamed")]
)
def test_an_own_notebook_that_no_report_uses_is_named(workspace, old, new):
    old, new = (Path("notebooks/s", name).resolve() for name in (old, new))
    said = []
    old.rename(new)
    make_jobs(Request(), said.append)
    new.rename(old)
    assert any(f"no report uses {new.relative_to(Path.cwd()).as_posix()}" in line for line in said)
    make_jobs(Request(), pytest.fail)
