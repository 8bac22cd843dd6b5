"""`kclib report --watch`. Each test stands in for the analyst while the command waits."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from kclib.cli import main
from kclib.reporting import execute, watch
from kclib.reporting.request import Request

from reports.running import TABLE, files, pages, write_study

PATIENCE = 20  # looks at the files, between two steps of the analyst


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(Path("data/s"), "a")


def at_work(monkeypatch, analyst):
    """Takes the generator's next step whenever the watcher has been idle for long, and Ctrl-C after the last."""

    def pauses():
        yield from range(PATIENCE)
        for _ in analyst:
            yield from range(PATIENCE)
        raise KeyboardInterrupt

    steps = pauses()
    monkeypatch.setattr(watch, "time", SimpleNamespace(sleep=lambda _: next(steps)))


def test_it_stays_up_through_bad_input_and_writes_what_a_fresh_build_writes(
    workspace, monkeypatch, capsys
):
    settings, table, text = (Path("data/s", name) for name in ("study.toml", "a.csv", "text.md"))
    settings.write_text(settings.read_text() + 'text = "text.md"\n')
    text.write_text("The first wording. <!-- a secret -->")
    ran, run = [], execute._run

    def counting(notebook, *arguments):
        ran.append(notebook)
        return run(notebook, *arguments)

    def analyst():
        before = files(Path("reports"))
        table.write_text(TABLE.replace("1.03", "n/a"))
        yield
        assert "a.csv, row 3 (B)" in capsys.readouterr().err
        assert files(Path("reports")) == before
        table.write_text(TABLE)
        text.write_text("The second wording, and @tbl-results. <!-- a secret -->")
        yield

    monkeypatch.setattr(execute, "_run", counting)
    at_work(monkeypatch, analyst())
    assert main(["report", "--watch"]) == 130
    assert "The second wording" in " ".join(pages("reports/s/comparison-a.pdf"))
    assert len(ran) == 1
    assert main(["report", "--out", "fresh"]) == 0
    assert files(Path("reports")) == files(Path("fresh"))
    assert not any(b"a secret" in content for content in files(Path("reports")).values())


class Counter:
    """In place of a Build."""

    def __init__(self):
        self.runs, self.reports, self.unwritable, self.read = [], [], [], set()
        self.tell = self.warn = print
        self.stand_by = list

    def run(self, request):
        self.runs.append(request.force)
        Path("notebooks/drawn.pdf").write_text("x" * len(self.runs))  # as a notebook may


def test_only_a_saved_input_or_a_report_that_is_closed_starts_a_build(workspace, monkeypatch):
    Path("notebooks").mkdir()
    build, locked = Counter(), {Path("a.docx")}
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
