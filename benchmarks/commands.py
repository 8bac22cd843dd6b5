"""The speed of the commands."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Finding, best_of, python
from kclib.build.job import Request, make_jobs


def evaluate() -> Iterator[Finding]:
    ours, pandas = best_of(9, python("-m", "kclib", "evaluate", "data/ccqm-k19"), python("-c", "import pandas"))
    what = f"kclib evaluate ({ours:.2f} s) against importing pandas"
    yield Finding(what, f"{ours / pandas:.2f} times as long", "at most 2", ours <= 2 * pandas)


def _one_at_a_time(out: Path) -> None:
    """The same notebooks and exporters by their own commands, without the tables and figure files."""
    for job in make_jobs(Request(out=out), print):
        for report in (report for report in job.reports if report.stem != "coverage"):
            executed = out / f"{report.stem}.ipynb"
            parameters = json.dumps({"study": str(job.path.resolve())} | report.parameters)
            python("-m", "papermill", report.notebook, executed, "-y", parameters)()
            for exporter in ("kclib_html", "kclib_pdf"):
                python("-m", "nbconvert", "--to", exporter, executed)()


def report() -> Iterator[Finding]:
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        build = python("-m", "kclib", "report", "--out", first, "--jobs", 2)
        ours, theirs = best_of(1, build, lambda: _one_at_a_time(Path(second)))
        what = f"all of data/ on 2 cores ({ours:.0f} s) against papermill and nbconvert"
        yield Finding(what, f"{theirs / ours:.1f} times faster", "at least 4", theirs >= 4 * ours)

        one = python("-m", "kclib", "report", "data/ccqm-k2/results.csv", "--out", second, "--force")
        idle, single = best_of(3, build, one)
        what = f"nothing changed ({idle:.2f} s) against one notebook ({single:.1f} s)"
        yield Finding(what, f"{idle / single:.3f} of its time", "under 0.1", idle < single / 10)
