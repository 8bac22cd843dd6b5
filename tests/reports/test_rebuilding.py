"""When a build runs the cells of a report, and when it leaves the report alone."""

import json
import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import docx
import openpyxl
import pytest

from kclib.reporting import execute, fingerprints
from kclib.reporting.request import Request, make_jobs

from reports.running import READ, TABLE, add_markdown, append, files, pages, printed, write_notebook

ALL = ["a", "b", "synthesis"]


def test_a_templates_report_is_skipped_until_the_study_the_notebook_or_the_flags_change(build):
    Path("data/s/a.csv").write_text(TABLE)
    assert build()[1] == []
    Path("data/s/a.csv").write_text(TABLE.replace("1.03", "1.04"))
    assert build()[1] == ALL
    add_markdown("notebooks/synthesis.ipynb", "![The sites.](sites.csv)")
    Path("notebooks/sites.csv").write_text("lab,town\nA,North\n")
    assert [build()[1], build()[1]] == [["synthesis"], []]
    Path("notebooks/sites.csv").write_text("lab,town\nA,South\n")
    assert build()[1] == ["synthesis"]
    assert "South" in printed("reports/s/synthesis.pdf")
    Path("reports/s/comparison-b.pdf").unlink()
    assert build()[1] == ["b"]
    assert build("--seed", "2")[1] == ALL


def looks_current():
    (job,) = make_jobs(Request(), print)
    return job.looks_current(job.reports[0])


def test_a_templates_report_is_out_of_date_on_another_day(build, monkeypatch):
    assert looks_current()
    tomorrow = time.time() + 24 * 3600
    monkeypatch.setattr("kclib.dates.time", SimpleNamespace(time=lambda: tomorrow))
    assert not looks_current()


def test_a_templates_report_is_out_of_date_when_any_library_is_installed(build, monkeypatch):
    Path("site/other-2.0.dist-info").mkdir(parents=True)
    Path("site/other-2.0.dist-info/METADATA").write_text("Name: other\nVersion: 2.0\n")
    monkeypatch.setattr(fingerprints, "_software", fingerprints._software.__wrapped__)
    assert looks_current()
    monkeypatch.syspath_prepend("site")
    assert not looks_current()


@pytest.mark.parametrize(
    ("parameters", "is_template"),
    [
        ('study = "elsewhere"\nsettings = {"seed": 3}', True),
        ('study = ""\nsettings = eval(open("settings.txt").read())', False),
    ],
)
def test_parameters_are_no_edit_of_a_template_unless_they_are_computed(
    build, parameters, is_template
):
    notebook = json.loads(Path("notebooks/synthesis.ipynb").read_bytes())
    notebook["cells"][0]["source"] = parameters
    Path("notebooks/synthesis.ipynb").write_text(json.dumps(notebook))
    (job,) = make_jobs(Request(), print)
    assert job.reports[0].has_template_code == is_template


SURROUNDINGS = """
import datetime, importlib.metadata, os, sqlite3, sys
from pathlib import Path
sys.path.insert(0, "site")
print("extra", Path("extra.csv").exists())
print("listed", len(os.listdir("runs")))
print("database", *sqlite3.connect("values.db").execute("select count(*) from runs").fetchone())
if not Path("once.txt").exists():
    Path("once.txt").write_text("first")
print("written", Path("once.txt").read_text())
print("clock", datetime.datetime.now().isoformat())
print("variable", os.environ["OF_THE_ANALYST"])
print("library", importlib.metadata.version("other"))
"""


def test_an_own_notebook_follows_whatever_its_code_looks_at(build, monkeypatch):
    home = Path("notebooks/s")
    write_notebook(home / "comparison-a.ipynb", SURROUNDINGS)
    (home / "runs").mkdir()
    metadata = home / "site/other-1.dist-info/METADATA"
    metadata.parent.mkdir(parents=True)
    metadata.write_text("Name: other\nVersion: 1\n")
    monkeypatch.setenv("OF_THE_ANALYST", "old")
    with closing(sqlite3.connect(home / "values.db", isolation_level=None)) as database:
        database.execute("create table runs (value)")
        assert build() == (0, ["a"], "")
        before = printed("reports/s/comparison-a.pdf")
        database.execute("insert into runs values (1)")
    (home / "extra.csv").touch()
    (home / "runs/first.csv").touch()
    (home / "once.txt").write_text("second")
    metadata.write_text("Name: other\nVersion: 2\n")
    monkeypatch.setenv("OF_THE_ANALYST", "new")
    assert build() == (0, ["a"], "")
    after = printed("reports/s/comparison-a.pdf")
    assert "extra False listed 0 database 0 written first" in before
    assert "extra True listed 1 database 1 written second" in after
    assert "variable new library 2" in after
    assert re.search(r"clock (\S+)", after)[1] > re.search(r"clock (\S+)", before)[1]


def test_a_build_that_runs_a_notebook_rewrites_no_file_that_is_unchanged(build):
    def times():
        return {name: Path("reports", name).stat().st_mtime_ns for name in files("reports")}

    write_notebook("notebooks/s/comparison-a.ipynb", "print(comparison)")
    build()
    before = times()
    assert build()[1] == ["a"]
    assert times() == before


def test_one_report_can_be_built_alone(build):
    Path("data/s/a.1.csv").write_text(TABLE)
    successor = '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A"]\n'
    append("data/s/study.toml", successor)
    before = files("reports/s")
    assert build("--comparison", "b")[:2] == (0, ["b"])
    after = files("reports/s")
    others = [name for name in before if name.startswith(("comparison-a", "synthesis"))]
    assert [after[name] for name in others] == [before[name] for name in others]
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert re.findall(r"<td>([\w ]+)<small>Out of date", index) == ["Synthesis", "Comparison a"]
    assert build("--family", "a")[:2] == (0, ["family-a"])
    assert build("--synthesis")[:2] == (0, ["synthesis"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--comparison", "c"], 'no comparison "c"'),
        (["--family", "c"], 'no family "c"'),
        (["--family", "a"], "one comparison at one level"),
    ],
)
def test_a_report_that_the_study_lacks_is_refused(build, flags, message):
    status, _, errors = build(*flags)
    assert status == 2
    assert message in errors


def test_an_input_that_is_saved_during_a_build_is_built_again_even_if_it_is_undone(
    build, monkeypatch
):
    run = execute._run

    def while_the_analyst_saves(*arguments):
        Path("data/s/a.csv").write_text(TABLE.replace("1.03", "7.77"))
        return run(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(execute, "_run", while_the_analyst_saves)
        build("--comparison", "a", "--force")
    assert "7.77" in printed("reports/s/comparison-a.pdf")
    Path("data/s/a.csv").write_text(TABLE)
    assert [build()[1], build()[1]] == [["a"], []]
    assert "7.77" not in printed("reports/s/comparison-a.pdf")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (None, "a.csv"),
        ("lab,value\nA,1\n", 'a.csv: there is no column "u" or "U"'),
        (TABLE.replace("1.03", "n/a"), "a.csv, row 3 (B)"),
        (TABLE.replace("0.04", "0"), "a.csv, row 3 (B)"),
        (TABLE.replace("C,", "A,"), "a.csv, row 4 (A)"),
    ],
)
def test_bad_input_is_status_2_and_leaves_the_reports_as_they_were(build, table, message):
    before = files(Path("reports"))
    Path("data/s/a.csv").write_text(table) if table else Path("data/s/a.csv").unlink()
    status, built, errors = build()
    assert (status, built, files(Path("reports"))) == (2, [], before)
    assert message in errors


def test_each_worksheet_reaches_a_notebook_that_knows_of_none_and_has_its_own_folder(build):
    book = openpyxl.Workbook()
    for sheet, lab in (("Lead", "L"), ("Zinc", "Z")):
        book.create_sheet(sheet)
        for row in (["lab", "value", "u"], [f"{lab}1", 1, 1], [f"{lab}2", 2, 1]):
            book[sheet].append(row)
    book.save("book.xlsx")
    show = READ + "print([result.lab for result in data.comparisons[0].results])"
    write_notebook(Path("notebooks/comparison.ipynb"), show)
    assert build("--sheet", "Zinc")[0] == 2
    assert build("book.xlsx", "--sheet", "Zinc")[0] == 0
    (saved,) = Path("reports/book-zinc").glob("*.ipynb")
    assert "Z2" in pages(saved.with_suffix(".pdf"))[0]
    assert (
        json.loads(saved.read_bytes())["metadata"]["papermill"]["parameters"]["study"]
        == "../../book.xlsx[Zinc]"
    )


def test_a_word_file_without_results_among_the_studies_is_passed_over(build):
    document = docx.Document()
    document.add_paragraph("The protocol")
    document.save("data/protocol.docx")
    status, built, errors = build()
    assert (status, built) == (0, [])
    assert "protocol.docx is passed over" in errors
