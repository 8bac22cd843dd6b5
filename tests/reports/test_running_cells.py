"""Running a notebook: its kernel, its errors, and stopping it."""

import asyncio
import contextvars
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from jupyter_client.channels import AsyncZMQSocketChannel
from nbformat.v4 import new_code_cell

from kclib.reporting import execute, kernels

from reports.running import (
    files,
    pages,
    printed,
    write_notebook,
    write_study,
)

SHOW = "print(comparison)"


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


def test_the_first_error_within_display_is_the_one_named(build):
    write_study(Path("data/s"), "a")
    broken = "class Broken:\n    def _repr_html_(self):\n        raise ValueError(which)"
    cells = (f"which = '{which}'\ndisplay(Broken())" for which in ("first", "second"))
    write_notebook(Path("notebooks/comparison.ipynb"), broken, *cells)
    assert "cell 3 (which = 'first'): ValueError: first" in build()[2]


def test_a_slow_windows_computer_builds_in_silence(build, monkeypatch):
    """Outputs come late, a scanner holds each new file, and the default event loop is no use."""
    held = set()
    replace = Path.replace
    receive = AsyncZMQSocketChannel.get_msg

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


@pytest.mark.parametrize("call", ["sys.exit()", "sys.exit(0)", "exit()"])
def test_a_cell_that_ends_python_fails_its_report(build, call):
    write_notebook("notebooks/s/comparison-a.ipynb", f"import sys\n{call}", "print('later')")
    status, built, errors = build()
    assert (status, built) == (1, [])
    assert "comparison-a failed. comparison-a.ipynb" in errors


def test_a_cell_with_the_tag_raises_exception_may_fail(build):
    cell = new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    write_notebook("notebooks/s/comparison-a.ipynb", cell, "print('later')")
    assert build() == (0, ["a"], "")
    assert "ZeroDivisionError: division by zero later" in printed("reports/s/comparison-a.pdf")


def test_a_kernel_that_hangs_as_it_starts_is_an_error(build, monkeypatch):
    monkeypatch.setattr(kernels, "_FIRST_LINES", "import time; time.sleep(600)")
    monkeypatch.setattr(execute, "_START_SECONDS", 1)
    status, _, errors = build("--comparison", "a", "--force")
    assert status == 1
    assert "comparison.ipynb: its Python process stopped: Kernel didn't respond" in errors


def test_a_cell_that_runs_for_long_is_named(build, monkeypatch):
    monkeypatch.setattr(execute, "_SLOW_CELL_SECONDS", 0.2)
    write_notebook("notebooks/s/comparison-a.ipynb", "import time", "time.sleep(1)")
    status, _, errors = build()
    assert status == 0
    assert "comparison-a.ipynb, cell 3 (time.sleep(1)) has run for a minute" in errors


INTERRUPTIBLE = """
import _thread, pathlib, signal, sys, threading, time, kclib.cli

def press():
    while not pathlib.Path("pressed").exists():
        time.sleep(0.05)
    _thread.interrupt_main()

signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
threading.Thread(target=press, daemon=True).start()
sys.exit(kclib.cli.main())
"""


@pytest.mark.parametrize("system", ["SIGINT", "SIGHUP", "Windows"])
def test_ctrl_c_ends_a_running_cell_and_leaves_no_kernel_and_no_partial_file(build, system):
    """SIGHUP is a closed terminal. On Windows, as here, Ctrl-C wakes no thread that waits."""
    if system != "Windows" and sys.platform == "win32":
        pytest.skip("sends a POSIX signal")
    before = files(Path("reports"))
    cell = "import time\nopen('running', 'w')\ntime.sleep(120)\nopen('finished', 'w')"
    write_notebook(Path("notebooks/comparison.ipynb"), cell)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTIBLE, "report"], **pipes) as command:
        while command.poll() is None and not Path("notebooks/running").exists():
            time.sleep(0.05)
        children = psutil.Process(command.pid).children(recursive=True)
        if system != "Windows":
            command.send_signal(getattr(signal, system))
        else:
            Path("pressed").touch()
        assert command.communicate()[1] == "Interrupted.\n"
    assert not Path("notebooks/finished").exists()
    assert command.returncode == 130
    assert children
    assert not any(child.is_running() for child in children)
    assert files(Path("reports")) == before


def test_a_kernel_that_dies_after_its_last_cell_is_not_waited_for(build):
    cell = "import os\nfrom kclib.reporting import recorder\nrecorder.save = lambda *_: os._exit(1)"
    write_notebook(Path("notebooks/synthesis.ipynb"), cell, parameters='study = ""')
    assert "synthesis.ipynb: its Python process stopped: Kernel died" in build()[2]
