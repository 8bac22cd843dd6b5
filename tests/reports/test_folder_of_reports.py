"""What a build writes into the folder of reports, what it removes, and what it leaves alone."""

import errno
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kclib.reporting.clean import clean
from kclib.reporting.names import distinct, slug
from kclib.reporting.writing import locked

from reports.running import TABLE, append, files, printed, write_notebook, write_study


def test_reports_of_what_is_gone_are_removed_and_nothing_else_is(build):
    Path("reports/s/notes.txt").write_text("mine")
    Path("reports/s/comparison-b.pdf").write_text("annotated")
    write_study(Path("data/s"), "a")
    build()
    assert {path.name for path in Path("reports/s").glob("[cs]*")} == {
        *(f"comparison-a.{suffix}" for suffix in ("pdf", "docx", "html", "ipynb")),
        "comparison-b.pdf",
    }
    shutil.rmtree("data/s")
    build()
    assert set(files(Path("reports"))) == {"index.html", "s/notes.txt", "s/comparison-b.pdf"}


def test_a_file_that_is_open_elsewhere_keeps_its_whole_report_as_it_was(build, monkeypatch):
    before, replace = files(Path("reports/s")), Path.replace

    def as_on_windows(self, target):
        if target.name == "comparison-a.html":
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    write_notebook(Path("notebooks/comparison.ipynb"), "print('new')")
    status, built, errors = build()
    assert (status, built) == (1, ["b"])
    assert (
        "comparison-a.html cannot be written: Access is denied. If it is open in another program"
        in errors
    )
    after = files(Path("reports/s"))
    assert after.keys() == before.keys()
    assert all(after[name] == before[name] for name in before if "comparison-a" in name)


def test_a_copy_of_a_folder_of_reports_is_left_whole_and_out_of_the_index(build):
    copies = [
        shutil.copytree("reports/s", Path("reports", name)) for name in ("s - Copy", "s-draft-a")
    ]
    manifest = json.loads((copies[1] / ".kclib.json").read_bytes())
    del manifest["folder"]  # as the first release wrote it
    (copies[1] / ".kclib.json").write_text(json.dumps(manifest))
    before = list(map(files, copies))
    assert build() == (0, [], "")
    assert "Copy" not in Path("reports/index.html").read_text(encoding="utf-8")
    clean(Path("reports"))
    assert not Path("reports/s").exists()
    assert list(map(files, copies)) == before


def test_three_long_names_make_a_path_that_windows_allows(build):
    study, id = "s" * 80, "c" * 80
    write_study(Path(study), id)
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    draw = (
        "from kclib.show import Figure\n"
        "for end in 'ab':\n"
        f"    display(Figure('f' * 70 + end, 'F', '{svg}'))"
    )
    write_notebook(Path("notebooks/comparison.ipynb"), draw)
    assert build(study)[0] == 0
    assert max(map(len, files(Path("reports")))) <= 150
    assert len(list(Path("reports", study, "figures").iterdir())) == 4


def test_somebody_elses_index_is_left_alone(build):
    Path("reports/index.html").write_text("mine")
    assert build()[0] == 1
    assert Path("reports/index.html").read_text() == "mine"


def test_two_names_never_share_a_file():
    names = ["K 1", "k/1", "K-1-2", "..", "CON", "Ärger.1"]
    assert distinct(map(slug, names)) == ["k-1", "k-1-2", "k-1-2-2", "--", "-con", "ärger.1"]


def test_a_failed_anonymous_report_leaves_no_named_one_behind(build, monkeypatch):
    def fail(*_):
        raise ValueError("no")

    monkeypatch.setattr("kclib.reporting.pipeline.run_and_export", fail)
    Path("reports/s/comparison-b.pdf").write_text("annotated")
    status, _, errors = build("--anonymous")
    assert status == 1
    assert [path.name for path in Path("reports/s").glob("comparison*")] == ["comparison-b.pdf"]
    assert "The named reports in" in errors
    assert "may have names in them: comparison-b.pdf\n" in errors


def test_a_report_with_the_analysts_comments_is_kept_under_another_name(build):
    sound = Path("reports/s/comparison-a.docx").read_bytes()
    Path("reports/s/comparison-a.docx").write_text("with tracked changes")
    status, built, errors = build()
    assert (status, built) == (0, ["a"])
    assert "comparison-a-your-copy-1.docx" in errors
    assert Path("reports/s/comparison-a-your-copy-1.docx").read_text() == "with tracked changes"
    assert Path("reports/s/comparison-a.docx").read_bytes() == sound


def test_the_next_build_mends_a_folder_in_which_the_disk_became_full(build, monkeypatch):
    before = files("reports")
    replace = Path.replace
    replaced = []

    def until_the_disk_is_full(self, target):
        if "comparison-a.pdf" in replaced:
            raise OSError(errno.ENOSPC, "No space left on device")
        replaced.append(target.name)
        return replace(self, target)

    Path("data/s/a.csv").write_text(TABLE.replace("1.03", "7.77"))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", until_the_disk_is_full)
        status, _, errors = build("--comparison", "a")
    assert (status, "No space left on device" in errors) == (1, True)
    assert "7.77" in printed("reports/s/comparison-a.pdf")
    assert files("reports")["s/comparison-a.docx"] == before["s/comparison-a.docx"]
    Path("data/s/a.csv").write_text(TABLE)
    assert build() == (0, ["a"], "")
    assert files("reports") == before


def test_a_second_build_waits_until_the_first_has_finished(build):
    before = files("reports")
    command = [sys.executable, "-m", "kclib", "report", "--comparison", "a", "--seed", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with locked(Path("reports"), pytest.fail):
        second = subprocess.Popen(command, **pipes)
        assert "Another build is writing to reports" in second.stderr.readline()
        assert (second.poll(), files("reports")) == (None, before)
    second.communicate()
    assert second.returncode == 0
    assert "'seed': 2" in printed("reports/s/comparison-a.pdf")


def test_bad_input_leaves_no_new_folder_of_reports(build):
    Path("data/s/a.csv").unlink()
    assert build("--out", "new")[0] == 2
    assert not Path("new").exists()


def test_a_report_that_the_flags_no_longer_ask_for_is_removed(build):
    before = files("reports")
    assert build("--coverage")[1] == ["coverage"]
    assert build() == (0, [], "")
    assert files("reports") == before


def test_the_index_lists_the_synthesis_and_then_each_buffer_with_its_comparisons(build):
    study = Path("data/s/study.toml")
    study.write_text('family_word = "buffer"\n' + study.read_text())
    Path("data/s/a.1.csv").write_text(TABLE)
    append(study, '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A"]')
    assert build()[0] == 0
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert re.findall(r"<tr( class=.within.)?><td>([^<]+)", index) == [
        ("", "Synthesis"),
        ("", "Buffer a"),
        (' class="within"', "Comparison a"),
        (' class="within"', "Comparison a.1"),
        ("", "Comparison b"),
        ("", "Tables"),
    ]


def test_a_file_that_kclib_has_no_record_of_is_not_overwritten(build):
    Path("reports/s/.kclib.json").unlink()
    Path("reports/s/comparison-a.docx").write_text("with tracked changes")
    assert "comparison-a-your-copy-1.docx" in build("--comparison", "a")[2]
    (copy,) = Path("reports/s").rglob("*your-copy*")
    assert copy.read_text() == "with tracked changes"


def test_names_do_not_enter_an_anonymous_folder_in_silence(build):
    assert build("--anonymous", "--out", "sent", "--comparison", "b")[0] == 0
    status, _, errors = build("--out", "sent", "--comparison", "a")
    assert (status, "Do not send that folder" in errors) == (0, True)
    assert not [name for name in files("sent/s") if name.startswith(("data/", "comparison-b"))]
    assert Path("sent/s/tables.xlsx").exists()


def test_a_study_whose_file_is_named_in_capitals_keeps_its_reports(build):
    Path("data/s/study.toml").rename("data/s/Study.toml")
    assert "passed over" not in build("--synthesis")[2]
    assert Path("reports/s/comparison-a.pdf").exists()
