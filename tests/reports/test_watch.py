"""`kclib report --watch`. Each test stands in for the analyst while the command waits."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from kclib.cli import main
from kclib.reporting import execute, watch
from kclib.reporting.request import Request

from reports.running import TABLE, add_markdown, append, files, printed, write_notebook, write_study

PATIENCE = 20  # looks at the files, between two steps of the analyst


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study("data/s", "a")


@pytest.fixture
def runs(monkeypatch):
    """A list with an item for each time that the cells of a notebook have run."""
    noted = []
    run = execute._run

    def counting(*arguments):
        noted.append(arguments)
        return run(*arguments)

    monkeypatch.setattr(execute, "_run", counting)
    return noted


def at_work(monkeypatch, analyst):
    """Take the analyst's next step whenever the watcher is idle, and press Ctrl-C at the end."""

    def pauses():
        yield from range(PATIENCE)
        for _ in analyst:
            yield from range(PATIENCE)
        raise KeyboardInterrupt

    steps = pauses()
    monkeypatch.setattr(watch, "time", SimpleNamespace(sleep=lambda _: next(steps)))


def test_it_outlasts_bad_input_and_rewords_a_text_file_as_a_fresh_build_would(
    workspace, runs, monkeypatch, capsys
):
    table = Path("data/s/a.csv")
    text = Path("data/s/text.md")
    append("data/s/study.toml", 'text = "text.md"\n')
    text.write_text("The first wording. <!-- a secret -->")

    def analyst():
        before = files("reports")
        table.write_text(TABLE.replace("1.03", "n/a"))
        yield
        assert "a.csv, row 3 (B)" in capsys.readouterr().err
        assert files("reports") == before
        table.write_text(TABLE)
        yield
        text.write_text("The second wording, and @tbl-results. <!-- a secret -->")
        yield

    at_work(monkeypatch, analyst())
    assert main(["report", "--watch"]) == 130
    assert "The second wording" in printed("reports/s/comparison-a.pdf")
    assert len(runs) == 1
    assert main(["report", "--out", "fresh"]) == 0
    assert files("reports") == files("fresh")
    assert not any(b"a secret" in content for content in files("reports").values())


def test_an_own_notebook_runs_after_any_change_but_one_of_markdown(workspace, runs, monkeypatch):
    own = Path("notebooks/s/comparison-a.ipynb")
    write_notebook(own, "import os\nprint(os.path.exists('extra.csv'), open('v.txt').read())")
    Path("notebooks/s/v.txt").write_text("old folder")
    Path("notebooks/s/sites.csv").write_text("lab,town\nA,North\n")

    def report():
        return printed("reports/s/comparison-a.pdf")

    def analyst():
        add_markdown(own, "A further sentence.\n\n![Sites.](sites.csv)")
        yield
        Path("notebooks/s/sites.csv").write_text("lab,town\nA,South\n")
        yield
        assert ("A further sentence" in report(), "South" in report(), len(runs)) == (True, True, 1)
        Path("notebooks/s/extra.csv").touch()
        yield
        assert "True old folder" in report()
        shutil.copytree("notebooks/s", "new")
        Path("new/v.txt").write_text("new folder")
        Path("notebooks/s").rename("old")
        Path("new").rename("notebooks/s")
        yield
        assert "True new folder" in report()

    at_work(monkeypatch, analyst())
    assert main(["report", "--watch"]) == 130
    assert len(runs) == 3


class Counter:
    """In place of a Build."""

    def __init__(self):
        self.runs = []
        self.jobs = []
        self.unwritable = []
        self.read = set()
        self.finished = [(None, None, SimpleNamespace(recording=SimpleNamespace(files=self.read)))]
        self.tell = self.warn = print

    def run(self, request, only_markdown_changed):
        self.runs.append(request.force)
        Path("notebooks/drawn.pdf").write_text("x" * len(self.runs))  # as a notebook may


def test_only_a_saved_input_or_a_report_that_is_closed_starts_a_build(workspace, monkeypatch):
    Path("notebooks").mkdir()
    build = Counter()
    locked = {Path("a.docx")}
    build.unwritable = list(locked)
    monkeypatch.setattr(watch, "_is_locked", locked.__contains__)

    def analyst():
        for name in ("~$a.xlsx", "~$text.docx", ".~lock.a.csv#", "~WRL0001.tmp", "lu4711.tmp"):
            Path("data/s", name).write_text("held")
        yield
        assert len(build.runs) == 1
        locked.clear()
        yield
        assert len(build.runs) == 2
        shutil.copytree("data/s", "data/another")
        yield
        assert len(build.runs) == 3
        Path("notebooks/family.ipynb").write_text(json.dumps({}))
        build.read.add(Path("elsewhere.csv").resolve())
        yield
        assert len(build.runs) == 4
        Path("elsewhere.csv").write_text("a file that a cell reads")
        yield

    at_work(monkeypatch, analyst())
    with pytest.raises(KeyboardInterrupt):
        watch.watch(build, Request(force=True))
    assert build.runs == [True, False, False, False, False]
