"""The speed of the commands."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Finding, best_of, python
from kclib.reporting.request import Request, make_jobs


def evaluate() -> Iterator[Finding]:
    ours, pandas = best_of(
        9, python("-m", "kclib", "evaluate", "data/ccqm-k19"), python("-c", "import pandas")
    )
    what = f"kclib evaluate ({ours:.2f} s) against importing pandas"
    yield Finding(what, f"{ours / pandas:.2f} times as long", "at most 2", ours <= 2 * pandas)


def _one_at_a_time(out: Path) -> None:
    """The same notebooks and exporters by their own commands, without the tables and figure files."""
    for job in make_jobs(Request(out=out), print):
        for report in (report for report in job.reports if not report.flag):
            executed = out / f"{report.stem}.ipynb"
            parameters = json.dumps({"study": str(job.path.resolve())} | report.parameters)
            python("-m", "papermill", report.notebook, executed, "-y", parameters)()
            for exporter in ("kclib_html", "kclib_pdf", "kclib_docx"):
                python("-m", "nbconvert", "--to", exporter, executed)()


def report() -> Iterator[Finding]:
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        build = python("-m", "kclib", "report", "--out", first, "--jobs", 2)
        ours, theirs = best_of(1, build, lambda: _one_at_a_time(Path(second)))
        what = f"all of data/ on 2 cores ({ours:.0f} s) against papermill and nbconvert"
        yield Finding(what, f"{theirs / ours:.1f} times faster", "at least 4", theirs >= 4 * ours)

        one = python(
            "-m", "kclib", "report", "data/ccqm-k2/results.csv", "--out", second, "--force"
        )
        idle, single = best_of(3, build, one)
        what = f"nothing changed ({idle:.2f} s) against one notebook ({single:.1f} s)"
        yield Finding(what, f"{idle / single:.3f} of its time", "under 0.1", idle < single / 10)


def cold() -> Iterator[Finding]:
    with TemporaryDirectory() as out:
        build = python("-m", "kclib", "report", "data/ccqm-k2/results.csv", "--out", out, "--force")
        ours, imports = best_of(
            9, build, python("-c", "import pandas, scipy.stats, matplotlib.pyplot")
        )
    what = (
        f"kclib report of one table ({ours:.1f} s) against importing pandas, scipy.stats and pyplot"
    )
    yield Finding(what, f"{ours / imports:.2f} times as long", "at most 2.5", ours <= 2.5 * imports)


def _watched(study: str, file: str, phrase: str) -> tuple[float, float]:
    """The seconds from adding a sentence ahead of a phrase to the new PDF, and those of a first build."""
    with TemporaryDirectory() as scratch:
        for folder in ("data", "notebooks"):
            shutil.copytree(folder, Path(scratch, folder))
        edited, pdf = (
            Path(scratch, file),
            Path(scratch, "reports", study, f"comparison-{study}.pdf"),
        )
        arguments = ["-m", "kclib", "report", f"data/{study}"]
        with chdir(scratch):
            (first,) = best_of(2, python(*arguments, "--force"))
        command, waits = [sys.executable, *arguments, "--watch"], []
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, text=True) as watching:
            assert watching.stdout
            try:
                for i in range(3):
                    next(line for line in watching.stdout if line.startswith("Watching"))
                    time.sleep(5)  # the analyst types
                    before, start = pdf.stat().st_mtime_ns, time.perf_counter()
                    edited.write_bytes(
                        edited.read_bytes().replace(
                            phrase.encode(), f"Sentence {i}. {phrase}".encode()
                        )
                    )
                    while (
                        pdf.stat().st_mtime_ns == before
                        and time.perf_counter() < start + 10 * first
                    ):
                        time.sleep(0.01)
                    waits.append(time.perf_counter() - start)
            finally:
                watching.terminate()
    return sorted(waits)[1], first


def watch() -> Iterator[Finding]:
    edits = {
        "a Markdown cell of K19": (
            "ccqm-k19",
            "notebooks/ccqm-k19/comparison-ccqm-k19.ipynb",
            "A pH meter",
        ),
        "the text.md of K2": ("ccqm-k2", "data/ccqm-k2/text.md", "It is kept"),
    }
    for name, edit in edits.items():
        wait, first = _watched(*edit)
        what = f"from saving {name} to its PDF ({wait:.1f} s) against a first build ({first:.1f} s)"
        yield Finding(what, f"{wait / first:.2f} of its time", "at most 0.25", wait <= first / 4)


def audit() -> Iterator[Finding]:
    """K34's figures by another estimator: hardly any agrees, so the audit has the most to search for."""
    for estimator in ("bayes-laplace", "bootstrap-median"):
        with TemporaryDirectory() as scratch:
            study = shutil.copytree("data/ccqm-k34", Path(scratch, "study"))
            settings = (study / "study.toml").read_text(encoding="utf-8")
            (study / "study.toml").write_text(
                settings.replace('"median"', f'"{estimator}"'), encoding="utf-8"
            )
            ours, plain = best_of(
                3,
                python("-m", "kclib", "audit", study, status=1),
                python("-m", "kclib", "evaluate", study),
            )
        what = f"kclib audit with {estimator} ({ours:.1f} s) against kclib evaluate"
        yield Finding(what, f"{ours / plain:.1f} times as long", "at most 5", ours <= 5 * plain)


def sheets() -> Iterator[Finding]:
    with TemporaryDirectory() as scratch:
        request = Request(paths=[Path("data/simulated-ph")], out=Path(scratch), laboratories=True)
        python("-m", "kclib", "report", *request.paths, "--out", scratch, "--laboratories")()
        (job,) = make_jobs(request, lambda _: None)
        stems = [report.stem for report in job.reports if report.flag == "laboratories"][:20]

        def build(*stems: str) -> None:
            for stem in stems:
                (
                    job.folder.path / f"{stem}.ipynb"
                ).unlink()  # without which its cells must run again
            python(
                "-m",
                "kclib",
                "report",
                *request.paths,
                "--out",
                scratch,
                "--laboratories",
                "--jobs",
                2,
            )()

        ours, synthesis = best_of(2, lambda: build(*stems), lambda: build("synthesis"))
    what = f"{len(stems)} laboratories' sheets on 2 cores ({ours:.0f} s) against the synthesis ({synthesis:.0f} s)"
    yield Finding(what, f"{ours / synthesis:.1f} times as long", "at most 4", ours <= 4 * synthesis)
