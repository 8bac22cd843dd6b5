"""What a build does and leaves alone, shown on notebooks that take no time."""

import asyncio
import contextvars
import json
import re
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import docx
import openpyxl
import psutil
import pytest
from jupyter_client.channels import AsyncZMQSocketChannel

from kclib.cli import main
from kclib.reporting import kernels
from kclib.reporting.names import distinct, slug

from reports.running import TABLE, files, pages, write_notebook, write_study

SHOW = "print(comparison)"
READ = "import kclib\ndata = kclib.read_study(study)\n"


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """With the reports on the comparisons a and b, and their synthesis."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "_WARM_UP", "pass")  # these notebooks import nothing
        patch.chdir(folder := tmp_path_factory.mktemp("workspace"))
        write_study(Path("data/s"), "a", "b")
        write_notebook(
            Path("notebooks/comparison.ipynb"),
            READ + "print(comparison, len(data.comparison(comparison).results))",
            parameters='study = ""\ncomparison = ""  # with k = 2\nsettings = {}',
        )
        every = READ + "print([len(each.results) for each in data.comparisons])"
        write_notebook(
            Path("notebooks/synthesis.ipynb"), every, parameters='study = ""\nsettings = {}'
        )
        assert main(["report"]) == 0
        yield folder


@pytest.fixture
def build(workspace, tmp_path, monkeypatch, capsys):
    """Builds in a copy of the workspace, and returns the status, the reports built and the errors."""
    monkeypatch.chdir(shutil.copytree(workspace, tmp_path / "copy"))
    monkeypatch.setattr("kclib.reporting.folder._PAUSES", (0, 0, 0))
    capsys.readouterr()

    def run(*flags):
        status = main(["report", *flags])
        out, err = capsys.readouterr()
        return status, sorted(re.findall(r"\] s/(?:comparison-)?(\S+)", out)), err

    assert run() == (0, [], "")
    return run


def test_a_report_is_rebuilt_when_what_it_rests_on_changed_and_not_otherwise(build):
    Path("data/s/a.csv").write_text(TABLE)
    assert build()[1] == []
    Path("data/s/a.csv").write_text(TABLE.replace("1.03", "1.04"))
    assert build()[1] == ["a", "synthesis"]
    Path("notebooks/logo.txt").write_text("a file")
    write_notebook(
        Path("notebooks/synthesis.ipynb"),
        "open('logo.txt').read()",
        parameters='study = ""\nsettings = {}',
    )
    assert build()[1] == ["synthesis"]
    Path("notebooks/logo.txt").write_text("a file that the notebook reads")
    assert build()[1] == ["synthesis"]
    Path("reports/s/comparison-b.pdf").unlink()
    assert build()[1] == ["b"]
    assert build("--force")[1] == build("--seed", "2")[1] == ["a", "b", "synthesis"]


def test_one_comparison_can_be_built_alone(build):
    before = files(Path("reports/s"))
    for id in "ab":
        Path(f"data/s/{id}.csv").write_text(TABLE + "D,1.01,0.03\n")
    assert build("--comparison", "b")[:2] == (0, ["b"])
    after = files(Path("reports/s"))
    assert all(
        after[name] == before[name]
        for name in before
        if name.startswith(("comparison-a", "synthesis"))
    )
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert re.findall(r"<td>([\w ]+)<small>Out of date", index) == ["Comparison a", "Synthesis"]
    status, _, errors = build("--comparison", "c")
    assert (status, 'no comparison "c"' in errors) == (2, True)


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
    assert re.search(
        r"comparison-a failed. comparison.ipynb, cell 3 \(print.*\): ZeroDivisionError", errors
    )
    assert Path("reports/s/comparison-a.pdf").read_bytes() == before
    assert "Comparison a<small>Out of date" in Path("reports/index.html").read_text(
        encoding="utf-8"
    )
    assert build()[0] == 1


def test_an_unknown_parameter_is_an_error(build):
    write_notebook(
        Path("notebooks/comparison.ipynb"), SHOW, parameters='study = ""\ncomparisn = ""'
    )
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
    assert (
        "comparison-a.html cannot be written: Access is denied. If it is open in another program"
        in errors
    )
    after = files(Path("reports/s"))
    assert after.keys() == before.keys()
    assert all(after[name] == before[name] for name in before if "comparison-a" in name)


def test_no_notebook_sees_an_earlier_one_or_the_users_start_up_files(build, monkeypatch):
    start_up = Path("ipython/profile_default/startup/mine.py").resolve()
    start_up.parent.mkdir(parents=True)
    start_up.write_text("import sys\nsys.seen = 1")
    monkeypatch.setenv("IPYTHONDIR", str(start_up.parents[2]))
    monkeypatch.setenv("PYTHONSTARTUP", str(start_up))
    write_notebook(
        Path("notebooks/comparison.ipynb"), "import sys\nprint(hasattr(sys, 'seen'))\nsys.seen = 1"
    )
    build("--jobs", "1")
    assert all("False" in pages(f"reports/s/comparison-{id}.pdf")[0] for id in "ab")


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
    runpy.run_module("kclib.reporting.clean", run_name="__main__")
    assert not Path("reports/s").exists()
    assert list(map(files, copies)) == before


def test_the_first_error_within_display_is_the_one_named(build):
    write_study(Path("data/s"), "a")
    broken = "class Broken:\n    def _repr_html_(self):\n        raise ValueError(which)"
    cells = (f"which = '{which}'\ndisplay(Broken())" for which in ("first", "second"))
    write_notebook(Path("notebooks/comparison.ipynb"), broken, *cells)
    assert "cell 3 (which = 'first'): ValueError: first" in build()[2]


def test_a_slow_windows_computer_builds_in_silence(build, monkeypatch):
    """Outputs come later than papermill would wait, a scanner holds each new file, and the default loop is no use."""
    held, replace, receive = set(), Path.replace, AsyncZMQSocketChannel.get_msg

    async def slowly(self, timeout=None):
        message = await receive(self, timeout)
        if message["msg_type"] == "display_data":
            await asyncio.sleep(0.05)
        return message

    def scanned(self, target):
        if target not in held:
            held.add(target)
            raise PermissionError(13, "The process cannot access the file")
        return replace(self, target)

    class Proactor(asyncio.SelectorEventLoop):
        def add_reader(self, *_):
            raise NotImplementedError

    monkeypatch.setattr(AsyncZMQSocketChannel, "get_msg", slowly)
    monkeypatch.setattr(Path, "replace", scanned)
    if sys.platform != "win32":
        monkeypatch.setattr(
            "jupyter_core.utils.sys",
            SimpleNamespace(platform="win32", version_info=sys.version_info),
        )
        policy = SimpleNamespace(new_event_loop=asyncio.SelectorEventLoop)
        monkeypatch.setattr(
            asyncio, "WindowsSelectorEventLoopPolicy", lambda: policy, raising=False
        )
        monkeypatch.setattr(asyncio, "new_event_loop", Proactor)
    write_notebook(
        Path("notebooks/synthesis.ipynb"),
        "for i in range(100):\n    display(i)",
        parameters='study = ""',
    )
    assert contextvars.Context().run(build) == (
        0,
        ["synthesis"],
        "",
    )  # a context with no event loop yet
    assert "99" in " ".join(pages("reports/s/synthesis.pdf"))


def test_three_long_names_make_a_path_that_windows_allows(build):
    study, id = "s" * 80, "c" * 80
    write_study(Path(study), id)
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    draw = f"from kclib.show import Figure\nfor end in 'ab':\n    display(Figure('f' * 70 + end, 'F', '{svg}'))"
    write_notebook(Path("notebooks/comparison.ipynb"), draw)
    assert build(study)[0] == 0
    assert max(map(len, files(Path("reports")))) <= 150
    assert len(list(Path("reports", study, "figures").iterdir())) == 4


def test_an_input_that_is_saved_during_a_build_is_built_again_even_if_it_is_undone(build):
    write_study(Path("data/s"), "a")
    save = "if os.path.exists('once'):\n    os.remove('once')\n    open(study + '/a.csv', 'a').write('D,1.0,0.1')"
    count = READ + "print(len(data.comparisons[0].results), 'results')"
    write_notebook(Path("notebooks/comparison.ipynb"), "import os", save, count)
    Path("notebooks/once").touch()
    assert build()[1] == ["a"]
    assert "4 results" in pages("reports/s/comparison-a.pdf")[0]
    Path("data/s/a.csv").write_text(TABLE)
    assert [build()[1] for _ in range(2)] == [["a"], []]
    assert "3 results" in pages("reports/s/comparison-a.pdf")[0]


def test_edited_results_are_warned_of_in_every_build_and_in_the_index(build):
    write_study(Path("data/s"), "a")
    edit = """
import kclib.show
data = kclib.read_study(study)
results = data.results("a")
results.loc[0, "status"] = "excluded"
kclib.show.edits(kclib.evaluate(data.with_results("a", results), comparison="a"))
"""
    write_notebook(Path("notebooks/comparison.ipynb"), edit)
    for expected in (["a"], []):
        status, built, errors = build()
        assert (status, built) == (0, expected), errors
        assert re.search("Warning: s/comparison-a, .*edited.* tables .* from the files", errors)
    index = Path("reports/index.html").read_text(encoding="utf-8")
    assert "Comparison a<small>With the figures of its own notebook" in index
    assert "Tables<small>With the figures of the study's files" in index


def test_a_failed_anonymous_report_leaves_no_named_one_behind(build, monkeypatch):
    def fail(*_):
        raise ValueError("no")

    monkeypatch.setattr("kclib.reporting.report.make", fail)
    Path("reports/s/comparison-b.pdf").write_text("annotated")
    status, _, errors = build("--anonymous")
    assert status == 1
    assert [path.name for path in Path("reports/s").glob("comparison*")] == ["comparison-b.pdf"]
    assert "The named reports in" in errors
    assert "may have names in them: comparison-b.pdf\n" in errors


def test_each_worksheet_reaches_a_notebook_that_knows_of_none_and_has_its_own_folder(build):
    book = openpyxl.Workbook()
    for sheet, lab in (("Lead", "L"), ("Zinc", "Z")):
        book.create_sheet(sheet)
        for row in (["lab", "value", "u"], [f"{lab}1", 1, 1], [f"{lab}2", 2, 1]):
            book[sheet].append(row)
    book.save("book.xlsx")
    show = "import kclib\nprint([result.lab for result in kclib.read_study(study).comparisons[0].results])"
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


def test_a_comparison_may_have_its_own_notebook_but_not_one_from_the_studys_folder(
    build, monkeypatch
):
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


INTERRUPTIBLE = """
import _thread, pathlib, signal, sys, threading, time, kclib.cli

def press():
    while not pathlib.Path("pressed").exists():
        time.sleep(0.05)
    _thread.interrupt_main()

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press, daemon=True).start()
sys.exit(kclib.cli.main())
"""


@pytest.mark.parametrize("system", ["POSIX", "Windows"])
def test_ctrl_c_ends_a_running_cell_and_leaves_no_kernel_and_no_partial_file(build, system):
    """On Windows, Ctrl-C wakes no thread that waits. Nor does `interrupt_main`, on any system."""
    if system == "POSIX" and sys.platform == "win32":
        pytest.skip("sends a POSIX signal")
    before = files(Path("reports"))
    cell = "import time\nopen('running', 'w')\ntime.sleep(120)\nopen('finished', 'w')"
    write_notebook(Path("notebooks/comparison.ipynb"), cell)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTIBLE, "report"], **pipes) as command:
        while command.poll() is None and not Path("notebooks/running").exists():
            time.sleep(0.05)
        kernels = psutil.Process(command.pid).children(recursive=True)
        if system == "POSIX":
            command.send_signal(signal.SIGINT)
        else:
            Path("pressed").touch()
        assert command.communicate()[1] == "Interrupted.\n"
    assert not Path("notebooks/finished").exists()
    assert command.returncode == 130
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert files(Path("reports")) == before


def test_a_kernel_that_dies_after_its_last_cell_is_not_waited_for(build):
    cell = "import os, kclib.reporting.recorder\nkclib.reporting.recorder.save = lambda *_: os._exit(1)"
    write_notebook(Path("notebooks/synthesis.ipynb"), cell, parameters='study = ""')
    assert "synthesis.ipynb: its Python process stopped: Kernel died" in build()[2]


def test_two_names_never_share_a_file():
    names = ["K 1", "k/1", "K-1-2", "..", "CON", "Ärger.1"]
    assert distinct(map(slug, names)) == ["k-1", "k-1-2", "k-1-2-2", "--", "-con", "ärger.1"]
