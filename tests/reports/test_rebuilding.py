"""What a build does and leaves alone, shown on notebooks that take no time."""

import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from kclib.build.names import distinct, slug
from kclib.cli import main

from reports.running import TABLE, files, pages, write_notebook, write_study

SHOW = "print(comparison)"


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    """Builds a workspace with the comparisons a and b, and returns the status, the reports built and the errors."""
    monkeypatch.chdir(tmp_path)
    write_study(Path("data/s"), "a", "b")
    write_notebook(Path("notebooks/comparison.ipynb"), SHOW, parameters='study = ""\ncomparison = ""\nsettings = {}')
    write_notebook(Path("notebooks/synthesis.ipynb"), parameters='study = ""\nsettings = {}')

    def run(*flags):
        status = main(["report", *flags])
        out, err = capsys.readouterr()
        return status, sorted(re.findall(r"\] s/(?:comparison-)?(\S+)", out)), err

    assert run() == (0, ["a", "b", "synthesis"], "")
    return run


def test_a_report_is_rebuilt_when_what_it_rests_on_changed_and_not_otherwise(build):
    Path("data/s/a.csv").write_text(TABLE)
    assert build()[1] == []
    Path("data/s/a.csv").write_text(TABLE.replace("1.03", "1.04"))
    assert build()[1] == ["a", "synthesis"]
    write_notebook(Path("notebooks/synthesis.ipynb"), "# logo.png", parameters='study = ""\nsettings = {}')
    assert build()[1] == ["synthesis"]
    Path("notebooks/logo.png").write_text("an image that the notebook names")
    assert build()[1] == ["synthesis"]
    Path("reports/s/comparison-b.pdf").unlink()
    assert build()[1] == ["b"]
    assert build("--force")[1] == build("--seed", "2")[1] == ["a", "b", "synthesis"]


def test_reports_of_what_is_gone_are_removed_and_nothing_else_is(build):
    Path("reports/s/notes.txt").write_text("mine")
    Path("reports/s/comparison-b.pdf").write_text("annotated")
    write_study(Path("data/s"), "a")
    build()
    assert {path.name for path in Path("reports/s").glob("[cs]*")} == {
        *(f"comparison-a.{suffix}" for suffix in ("pdf", "html", "ipynb")),
        "comparison-b.pdf",
    }
    shutil.rmtree("data/s")
    build()
    assert set(files(Path("reports"))) == {"index.html", "s/notes.txt", "s/comparison-b.pdf"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (None, "a.csv"),
        ("lab,value\nA,1\n", "a.csv: there is no column u or U"),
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


def test_a_failing_cell_is_named_keeps_its_old_report_and_stops_no_other(build):
    before = Path("reports/s/comparison-a.pdf").read_bytes()
    write_notebook(Path("notebooks/comparison.ipynb"), "x = 1", "print(x / (comparison != 'a'))")
    status, built, errors = build()
    assert (status, built) == (1, ["b"])
    assert re.search(r"comparison-a failed. comparison.ipynb, cell 3 \(print.*\): ZeroDivisionError", errors)
    assert Path("reports/s/comparison-a.pdf").read_bytes() == before
    assert build()[0] == 1


def test_an_unknown_parameter_is_an_error(build):
    write_notebook(Path("notebooks/comparison.ipynb"), SHOW, parameters='study = ""\ncomparisn = ""')
    status, _, errors = build()
    assert status == 1
    assert 'has no parameter "comparison". Did you mean "comparisn"?' in errors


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
    assert "comparison-a.html cannot be written: Access is denied. If it is open in another program" in errors
    after = files(Path("reports/s"))
    assert after.keys() == before.keys()
    assert all(after[name] == before[name] for name in before if "comparison-a" in name)


@pytest.mark.parametrize(
    "cell",
    [
        "print('seen' in globals())\nseen = 1",
        "import os\nprint('SEEN' in os.environ)\nos.environ['SEEN'] = '1'",
        "import kclib\nprint(hasattr(kclib, 'seen'))\nkclib.seen = 1",
    ],
)
def test_no_notebook_sees_what_an_earlier_one_did(build, cell):
    write_notebook(Path("notebooks/comparison.ipynb"), cell)
    build("--jobs", "1")
    assert all("False" in pages(f"reports/s/comparison-{id}.pdf")[0] for id in "ab")


def test_a_comparison_may_have_its_own_notebook_but_not_one_from_the_studys_folder(build, monkeypatch):
    write_study(Path("data/s"), "a", notebook="own")
    write_notebook(Path("data/s/notebooks/own.ipynb"), "print('from the study')")
    with monkeypatch.context() as inside:
        inside.chdir("data/s")
        assert build(".")[0] == 2
    write_notebook(Path("notebooks/own.ipynb"), "print('from the workspace')")
    assert build()[0] == 0
    assert "from the workspace" in pages("reports/s/comparison-a.pdf")[0]


def test_somebody_elses_index_is_left_alone(build):
    Path("reports/index.html").write_text("mine")
    assert build()[0] == 1
    assert Path("reports/index.html").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_kernel_and_no_partial_file(build):
    before = files(Path("reports"))
    write_notebook(Path("notebooks/comparison.ipynb"), "import time\nopen('running', 'w')\ntime.sleep(600)")
    default = "import signal, sys, kclib.cli; signal.signal(2, signal.default_int_handler); sys.exit(kclib.cli.main())"
    with subprocess.Popen([sys.executable, "-c", default, "report"], stderr=subprocess.PIPE, text=True) as command:
        while command.poll() is None and not Path("notebooks/running").exists():
            time.sleep(0.05)
        kernels = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(signal.SIGINT)
        assert command.communicate(timeout=60)[1] == "Interrupted.\n"
    assert command.returncode == 130
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert files(Path("reports")) == before


def test_two_names_never_share_a_file():
    names = ["K 1", "k/1", "K-1-2", "..", "CON", "Ärger.1"]
    assert distinct(map(slug, names)) == ["k-1", "k-1-2", "k-1-2-2", "--", "-con", "ärger.1"]
