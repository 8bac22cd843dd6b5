"""`kclib archive`, and the table of changes from what an archived report printed.

The results are 10.0, 10.1, 10.2 and 10.9, so their mean is 10.3 and their median is 10.15.
"""

import re
import shutil
from pathlib import Path

import pytest
from nbformat.v4 import new_markdown_cell

import kclib
from kclib import show
from kclib.changes import diff, since
from kclib.changes.versions import printed_of
from kclib.cli import main
from kclib.errors import InputError
from kclib.reporting import anonymous
from kclib.reporting.anonymous.staging import readable_files
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.printed_tables import printed_tables

from reports.running import READ, files, write_notebook

RESULTS = """lab,value,u,method,note
ALFA,10.0,0.1,IDMS,
BRAVO,10.1,0.1,AAS,=as Alfa did
CHARLIE,10.2,0.1,IDMS,
DELTA,10.9,0.1,XRF,
"""
HEAD = 'format = 1\ntitle = "T"\nquantity = "q"\n'
K1 = '[[comparison]]\nid = "K1-ALFA"\nresults = "in/r.csv"\nestimator = "{}"\n'
NAMES = re.compile("ALFA|BRAVO|CHARLIE|DELTA|ECHO", re.IGNORECASE)


def write_study(folder, estimator="mean", keys="", results=RESULTS):
    (folder / "in").mkdir(parents=True, exist_ok=True)
    (folder / "in/r.csv").write_text(results)
    (folder / "study.toml").write_text(HEAD + keys + K1.format(estimator))
    return kclib.read_study(folder)


def evaluated(study, **settings):
    return kclib.evaluate(study, kclib.Method(**settings), comparison=study.comparisons[0].id)


def changes(evaluation):
    found = since(evaluation.study.previous, evaluation)
    return [(row.lab, row.what, row.old, row.new) for row in found.itertuples()]


def keep(folder, evaluation):
    """What the command keeps of a report with this evaluation, without running a notebook."""
    write_study(folder / "draft-a", evaluation.study.comparisons[0].estimator)
    (folder / "draft-a/printed").mkdir()
    tables = printed_tables({("comparison", "K1-ALFA"): printed_of(evaluation)})
    for name, content in tables.items():
        (folder / "draft-a" / name).write_bytes(content)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """A study with the mean, and its own notebook, which edits a result and takes the median."""
    monkeypatch.chdir(tmp_path)
    write_study(Path("data/s"))
    Path("data/s/unused.csv").write_text("a,b\n1,2\n")
    write_notebook(
        "notebooks/s/comparison-k1-alfa.ipynb",
        READ + "rows = data.results(comparison)  # checked by John Smith",
        'rows.loc[rows.lab == "DELTA", "value"] -= kclib.read_table("drift.csv").drift[0]',
        new_markdown_cell("> **Not printed.** Ask Smith.\n\nHe knows."),
        new_markdown_cell("Smith's guess.", metadata={"tags": ["remove-cell"]}),
        new_markdown_cell("Smith linked it.", metadata={"tags": ["if-nothing"]}),
        new_markdown_cell("This is printed."),
        'method = kclib.Method(estimator="median")\n'
        "edited = data.with_results(comparison, rows)\n"
        "result = kclib.evaluate(edited, method, comparison=comparison)",
        'show.title(result, "Report")',
    )
    Path("notebooks/s/drift.csv").write_text("lab,drift\nDELTA,0.5\n")


@pytest.mark.parametrize("flags", [[], ["--anonymous", "--keep-text"]], ids=["named", "anonymous"])
def test_a_choice_that_moves_from_the_notebook_to_the_files_is_no_change(workspace, flags):
    assert main(["archive", "data/s", "draft-a", *flags]) == 0
    archived = files("data/s/draft-a")
    assert {name for name in archived if not name.startswith("reports/")} - {"s-key.csv"} == {
        "study.toml",
        "in/r.csv",
        "notebooks/s/comparison-k1-alfa.ipynb",
        "notebooks/s/drift.csv",
        "printed/figures.csv",
        "printed/results.csv",
        "printed/settings.csv",
    }
    assert archived["notebooks/s/drift.csv"] == Path("notebooks/s/drift.csv").read_bytes()
    built = {name: content for name, content in files("reports/s").items() if name[0] != "."}
    assert built == files("data/s/draft-a/reports")
    assert ("s-key.csv" in archived) == bool(flags)
    if flags:
        sent = files("reports/s")
        assert not [name for name in sent if b"Smith" in sent[name] or b"drift[0]" in sent[name]]
        assert b"This is printed." in sent["comparison-k1-x.ipynb"]

    corrected = RESULTS.replace("10.9", "10.4")
    draft_b = evaluated(write_study(Path("data/s"), "median", 'previous = "draft-a"\n', corrected))
    assert changes(draft_b) == []
    (text,) = show.changes(draft_b)
    assert "No result" in text.markdown and "computed again" not in text.markdown

    # Without the record, the same folder is like one that was copied by hand.
    shutil.rmtree("data/s/draft-a/printed")
    _, table = show.changes(evaluated(kclib.read_study("data/s")))
    assert ["estimator", "mean", "median"] in [row[1:4] for row in table.rows]
    assert "computed again" in table.note


def test_a_failed_build_is_not_archived(workspace, capsys):
    write_notebook("notebooks/s/comparison-k1-alfa.ipynb", parameters="other = 1")
    before = files("data")
    assert main(["archive", "data/s", "draft-a"]) == 1
    assert "Nothing was archived" in capsys.readouterr().err
    assert files("data") == before


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["archive", "data/s", "Draft-A"], "never overwrites"),
        (["archive", "data/s", "../b"], "cannot be the name"),
        (["archive", "data/s", "nul"], "cannot be the name"),
        (["archive", "data/s/in/r.csv", "b"], "not a study folder"),
        (["archive", "data/s", "b", "--out", "data/s/b/out"], "within the archive"),
        (["report", "data/s", "--out", "data/s/draft-a/reports"], "no build changes an archive"),
        (["report", "data/s/draft-a", "--out", "data/s/draft-a"], "no build changes an archive"),
    ],
)
def test_nothing_is_overwritten_and_no_build_changes_an_archive(
    workspace, capsys, command, message
):
    keep(Path("data/s"), evaluated(kclib.read_study("data/s")))
    before = sorted(Path().rglob("*"))
    assert main(command) == 2
    assert message in capsys.readouterr().err
    assert sorted(Path().rglob("*")) == before


def test_the_earlier_figures_are_those_of_the_flags_of_that_draft(tmp_path):
    keep(tmp_path, evaluated(write_study(tmp_path), estimator="median", seed=7))
    found = changes(evaluated(write_study(tmp_path, keys='previous = "draft-a"\n')))
    assert found[:2] == [(None, "seed", "7", "1"), (None, "estimator", "median", "mean")]
    assert found[2] == (None, "V", pytest.approx(10.15), pytest.approx(10.3))
    # kclib diff compares the files.
    assert diff(kclib.read_study(tmp_path / "draft-a"), kclib.read_study(tmp_path)).empty


def first_result(results):
    """The first result."""
    return results.x[0]


def test_a_reference_function_of_the_earlier_draft_need_not_exist_any_more(tmp_path):
    keep(tmp_path, evaluated(write_study(tmp_path, "notebook"), reference=first_result))
    found = changes(evaluated(write_study(tmp_path, keys='previous = "draft-a"\n')))
    assert found[0] == (None, "estimator", "first_result (a function in the notebook)", "mean")
    assert found[1] == (None, "V", pytest.approx(10.0), pytest.approx(10.3))


def test_a_damaged_record_is_refused(tmp_path):
    keep(tmp_path, evaluated(write_study(tmp_path)))
    figures = tmp_path / "draft-a/printed/figures.csv"
    figures.write_text(figures.read_text().replace(",", ";"))
    with pytest.raises(InputError, match=r"figures\.csv is not as kclib archive wrote it"):
        write_study(tmp_path, keys='previous = "draft-a"\n')


def test_an_anonymous_copy_has_the_printed_figures_in_codes_and_nothing_else(tmp_path):
    data = write_study(tmp_path)
    rows = data.results("K1-ALFA")
    rows.loc[len(rows)] = rows.iloc[0].replace({"ALFA": "ECHO"})
    keep(tmp_path, evaluated(data.with_results("K1-ALFA", rows), estimator="median"))
    other = '[[comparison]]\nid = "withdrawn"\nresults = "in/r.csv"\nestimator = "mean"\n'
    (tmp_path / "draft-a/study.toml").write_text(HEAD + K1.format("mean") + other)
    named = write_study(tmp_path, keys='previous = "draft-a"\n')

    key = tmp_path / "key.csv"
    copy = anonymous.prepare(named, tmp_path, [], kclib.Method(), key, keep_text=False)
    for name, content in copy.files.items():
        assert not NAMES.search(content.decode()) and b"withdrawn" not in content, name
    name_of = dict(line.split(",") for line in copy.key[key].decode().splitlines()[1:])
    decoded = [(name_of.get(lab), *rest) for lab, *rest in changes(evaluated(copy.study))]
    assert ("ECHO", "result", "10, u = 0.1", None) in decoded
    assert (None, "V", pytest.approx(10.1), pytest.approx(10.3)) in decoded
    assert len(decoded) == len(changes(evaluated(named)))


def test_an_anonymous_notebook_cannot_reach_the_reports_and_notebooks_of_an_archive(tmp_path):
    keep(tmp_path, evaluated(write_study(tmp_path)))
    for name in ("reports/report.html", "notebooks/s/drift.csv"):
        (tmp_path / "draft-a" / name).parent.mkdir(parents=True)
        (tmp_path / "draft-a" / name).write_text("ALFA")
    readable = readable_files(tmp_path, Coder({}, {}), tmp_path / "out")
    archived = {name for name, path in readable.items() if path.is_file() and "draft-a" in name}
    assert archived == {"draft-a/study.toml", "draft-a/in/r.csv"}
