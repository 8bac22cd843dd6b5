"""The speed of the commands."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measure import Finding, best_of, python
from kclib.reporting.request import Request, make_jobs

_EXPORTERS = ("kclib_html", "kclib_pdf", "kclib_docx")
_TYPING_SECONDS = 2
# No flag asks for just these reports, so a small program does.
_OWN_NOTEBOOKS_ALONE = """
import sys
from pathlib import Path

sys.modules["rfc3987_syntax"] = None  # as the command does
from kclib.reporting.pipeline import Build
from kclib.reporting.request import Request

class OwnNotebooks(Request):
    def asks_for(self, report):
        return not report.has_template_code

out, *studies = map(Path, sys.argv[1:])
with Build(print, print, 2) as build:
    assert build.run(OwnNotebooks(paths=studies, out=out))
"""


def _kclib(*arguments: object, status: int = 0) -> Callable[[], object]:
    return python("-m", "kclib", *arguments, status=status)


def _ignore(message: str) -> None:
    """Take the place of `print`, for messages that are no part of a benchmark."""


def evaluate() -> Iterator[Finding]:
    """Time `kclib evaluate`, most of which is spent on importing libraries."""
    ours, pandas = best_of(5, _kclib("evaluate", "data/ccqm-k19"), python("-c", "import pandas"))
    what = f"kclib evaluate ({ours:.2f} s) against importing pandas"
    yield Finding(what, f"{ours / pandas:.1f} times as long")


def _with_stock_commands(out: Path) -> None:
    """Run the same notebooks and exporters by the commands of papermill and nbconvert."""
    for job in make_jobs(Request(out=out), _ignore):
        for report in job.reports:
            if report.flag:
                continue
            executed = out / f"{report.stem}.ipynb"
            parameters = json.dumps({"study": str(job.path.resolve())} | report.parameters)
            folder = report.notebook.parent
            python(
                "-m", "papermill", report.notebook, executed, "-y", parameters, "--cwd", folder
            )()
            for exporter in _EXPORTERS:
                python("-m", "nbconvert", "--to", exporter, executed)()


def _own_notebooks_alone(out: Path) -> Callable[[], object]:
    """Return a job that builds only those reports of data/ that have own notebooks."""
    studies = [
        str(job.path)
        for job in make_jobs(Request(out=out), _ignore)
        if not all(report.has_template_code for report in job.reports)
    ]
    return python("-c", _OWN_NOTEBOOKS_ALONE, out, *studies)


def report() -> Iterator[Finding]:
    """Time a build of all of data/: from nothing, and again with nothing changed."""
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        build = _kclib("report", "--out", first, "--jobs", 2)
        ours, stock = best_of(1, build, lambda: _with_stock_commands(Path(second)))
        what = f"all of data/ on 2 cores ({ours:.0f} s) against papermill and nbconvert"
        yield Finding(what, f"{stock / ours:.1f} times faster", "at least 4", stock >= 4 * ours)

        again, own = best_of(3, build, _own_notebooks_alone(Path(second, "own")))
        what = f"data/ with nothing changed ({again:.1f} s) against its own notebooks ({own:.1f} s)"
        yield Finding(what, f"{again / own:.2f} times as long", "at most 1.2", again <= 1.2 * own)


def cold() -> Iterator[Finding]:
    """Time the report on one table, from the start of Python."""
    with TemporaryDirectory() as out:
        build = _kclib("report", "data/ccqm-k2/results.csv", "--out", out, "--force")
        libraries = python("-c", "import pandas, scipy.stats, matplotlib.pyplot")
        ours, imports = best_of(5, build, libraries)
    what = f"the report on one table ({ours:.1f} s) against importing pandas, SciPy and pyplot"
    yield Finding(what, f"{ours / imports:.1f} times as long")


def _seconds_until_pdf(edited: Path, heading: str, pdf: Path, longest: float) -> float:
    """Add a word to a heading, and return the time until the PDF has been replaced."""
    text = edited.read_text(encoding="utf-8")
    if heading not in text:
        sys.exit(f'{edited.name} has no heading "{heading}".')
    before = pdf.stat().st_mtime_ns
    start = time.perf_counter()
    edited.write_text(text.replace(heading, f"{heading} again", 1), encoding="utf-8")
    while pdf.stat().st_mtime_ns == before and time.perf_counter() < start + longest:
        time.sleep(0.01)
    return time.perf_counter() - start


def _watched(study: str, file: str, heading: str) -> tuple[float, float]:
    """Return the seconds from an edit to the new PDF under --watch, and those of a first build."""
    with TemporaryDirectory() as scratch:
        for folder in ("data", "notebooks"):
            shutil.copytree(folder, Path(scratch, folder))
        with chdir(scratch):
            (first_build,) = best_of(2, _kclib("report", f"data/{study}", "--force"))
        pdf = Path(scratch, "reports", study, f"comparison-{study}.pdf")
        command = [sys.executable, "-m", "kclib", "report", f"data/{study}", "--watch"]
        waits = []
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, text=True) as watching:
            assert watching.stdout
            try:
                for _ in range(3):
                    next(line for line in watching.stdout if line.startswith("Watching"))
                    time.sleep(_TYPING_SECONDS)
                    edited = Path(scratch, file)
                    waits.append(_seconds_until_pdf(edited, heading, pdf, 10 * first_build))
            finally:
                watching.terminate()
    return median(waits), first_build


def watch() -> Iterator[Finding]:
    """Time an edit of Markdown under --watch."""
    notebook = "notebooks/ccqm-k19/comparison-ccqm-k19.ipynb"
    edits = {
        "a Markdown cell of K19": ("ccqm-k19", notebook, "## Introduction"),
        "the text.md of K2": ("ccqm-k2", "data/ccqm-k2/text.md", "## About this example"),
    }
    for name, edit in edits.items():
        wait, first = _watched(*edit)
        what = f"from saving {name} to its PDF ({wait:.1f} s) against a first build ({first:.1f} s)"
        yield Finding(what, f"{wait / first:.2f} of its time", "at most 0.25", wait <= first / 4)


def audit() -> Iterator[Finding]:
    """Time the audit of K34 by other estimators, where it has the most to search for."""
    for estimator in ("bayes-laplace", "bootstrap-median"):
        with TemporaryDirectory() as scratch:
            study = shutil.copytree("data/ccqm-k34", Path(scratch, "study"))
            settings = (study / "study.toml").read_text(encoding="utf-8")
            settings = settings.replace('"median"', f'"{estimator}"')
            (study / "study.toml").write_text(settings, encoding="utf-8")
            ours, plain = best_of(3, _kclib("audit", study, status=1), _kclib("evaluate", study))
        what = f"kclib audit with {estimator} ({ours:.1f} s) against kclib evaluate"
        yield Finding(what, f"{ours / plain:.1f} times as long", "at most 5", ours <= 5 * plain)


def sheets() -> Iterator[Finding]:
    """Time the sheets of all the laboratories of the simulated pH study."""
    with TemporaryDirectory() as out:
        build = _kclib("report", "data/simulated-ph", "--out", out, "--jobs", 2)
        with_sheets = _kclib(
            "report", "data/simulated-ph", "--out", out, "--jobs", 2, "--laboratories"
        )
        build()
        without, whole = best_of(1, build, with_sheets)
        count = len(list(Path(out).glob("*/laboratory-*.pdf")))
    yield Finding(f"the sheets of {count} laboratories on 2 cores", f"{whole - without:.0f} s")
