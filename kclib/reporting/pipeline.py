"""`kclib report`: check every study, then build what is out of date."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import kclib
from kclib.errors import InputError, listing
from kclib.reporting.folder import MANIFEST, Entry, WriteError, folders, replace_files
from kclib.reporting.index import write_index
from kclib.reporting.job import Job
from kclib.reporting.plan import Report
from kclib.reporting.request import Request, make_jobs

if TYPE_CHECKING:
    from kclib.reporting.anonymous import Copy
    from kclib.reporting.kernels import Kernels


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _notices(job: Job, stem: str, entry: Entry) -> Iterator[str]:
    if entry.run.differs:
        yield (
            "its notebook gives other figures than the study's files do, so the study's tables and its other reports "
            "differ from it. To make them agree, make the change in the results table or in study.toml."
        )
    id = next(
        (report.parameters.get("comparison") for report in job.reports if report.stem == stem), None
    )
    if (
        id
        and job.study.comparison(id).text
        and (id, "text") not in entry.run.fields
        and id not in entry.run.texts
    ):
        yield "its notebook does not show the text file. If the notebook has that text, remove the key text."


class Build(ExitStack):
    """Use it in a `with` block, which ends its kernels. `tell` receives the progress, and `warn` the rest."""

    def __init__(
        self, tell: Callable[[str], None], warn: Callable[[str], None], at_once: int | None
    ) -> None:
        super().__init__()
        self.tell, self.warn, self._at_once = tell, warn, at_once or _cores()
        self._pool = ThreadPoolExecutor(self._at_once)
        self.callback(
            self._pool.shutdown, cancel_futures=True
        )  # after the kernels have been stopped
        # Of the last run:
        self.reports: list[Report] = []
        self.unwritable: list[Path] = []
        self.read: set[Path] = set()  # by the reports, beside their studies
        self._failures = 0

    @cached_property
    def kernels(self) -> "Kernels":
        from kclib.reporting.kernels import (
            Kernels,
        )  # slow, and a build with nothing to do needs none

        kernels = Kernels()
        self.callback(kernels.stop)
        return kernels

    def stand_by(self) -> None:
        """Be ready to make any one of the last run's reports."""
        self.kernels.prepare({report.notebook.parent for report in self.reports})
        import kclib.reporting.report  # noqa: F401

    def run(self, request: Request) -> bool:
        """Whether all went well. Bad input raises InputError before anything is written."""
        self._failures, self.unwritable = 0, []
        jobs = make_jobs(request, self.warn)
        wanted = [
            (job, report) for job in jobs for report in job.reports if request.asks_for(report)
        ]
        self.reports = [report for _, report in wanted]
        stale = [(job, r) for job, r in wanted if request.force or not job.is_current(r)]
        # The long ones start first, so that no core is left waiting for one at the end.
        stale.sort(key=lambda item: item[1].stem not in ("coverage", "synthesis"))
        if to_run := [
            report for job, report in stale if request.force or not job.earlier_run(report)
        ]:
            self.kernels.prepare(report.notebook.parent for report in to_run[: self._at_once])
        tables = [self._tables(job, request) for job in jobs]
        for job, files in zip(jobs, tables, strict=True):
            if job.copy and not self._publish_copy(job, job.copy):
                stale = [item for item in stale if item[0] is not job]
            elif files and self._may_send(job, "The tables", files):
                with self._writing():
                    job.folder.publish("tables", Entry("Tables", job.tables), files)
        if stale:
            self._make(stale, request.force)
        self._tidy(jobs, request)
        self._pass_on_warnings(jobs)
        with self._writing():
            index = write_index(request.out)
            self.tell(f"{len(stale)} of {len(wanted)} reports were out of date. Start at {index}")
        return not self._failures

    @contextmanager
    def _writing(self, what: str = "") -> Iterator[None]:
        try:
            yield
        except WriteError as error:
            self.unwritable.append(error.path)
            self._fail(f"{what}{error}")

    def _fail(self, message: str) -> None:
        self._failures += 1
        self.warn(f"Error: {message}")

    def _tables(self, job: Job, request: Request) -> dict[str, bytes]:
        """The exported tables, unless they are current. Making them is also the check of the whole study."""
        if job.folder.is_current("tables", job.tables) and not request.force:
            return {}
        from kclib.reporting.exports import exports

        try:
            evaluation = kclib.evaluate(job.study, request.method)
            audit = kclib.audit(job.study) if job.study.published else None
        except InputError as error:
            raise InputError(f"In {job.folder.path.name}:\n{error}") from None
        for warning in evaluation.warnings:
            self.warn(f"Warning: {warning}")
        return exports(evaluation, audit)

    def _may_send(self, job: Job, what: str, files: Mapping[str, bytes]) -> bool:
        """In an anonymous build, whether the files are free of names."""
        if fault := job.copy and job.copy.search.fault(files):
            self._fail(f"{what} cannot be in the anonymous folder {job.folder.path}: {fault}")
        return not fault

    def _publish_copy(self, job: Job, copy: "Copy") -> bool:
        """Write the anonymised study. Whether that could be done."""
        folder = job.folder
        with self._writing():
            # First, or a report that fails would leave its named files in the folder that is sent.
            if "data" not in folder.manifest.entries and folder.keep_only([]):
                self.warn(
                    f"The named reports in {folder.path} are replaced. To have both, choose another --out."
                )
            if not self._may_send(
                job, "The data", files := {f"data/{n}": c for n, c in copy.files.items()}
            ):
                return False
            replace_files(copy.key)
            folder.publish("data", Entry("Anonymised data", ""), files)
            if others := listing(folder.foreign_files()):
                self.warn(
                    f"Warning: these files in {folder.path} are yours, and may have names in them: {others}"
                )
            self.warn(
                f"The key to the codes is {next(iter(copy.key))}. Send the folder {folder.path} without it."
            )
            return True
        return False

    def _make(self, stale: Sequence[tuple[Job, Report]], force: bool) -> None:
        self.tell("Building 1 report …" if len(stale) == 1 else f"Building {len(stale)} reports …")
        from kclib.reporting.execute import NotebookError
        from kclib.reporting.report import make  # slow, so the kernels start first

        def timed(
            job: Job, report: Report, kernels: "Kernels"
        ) -> tuple[Entry, dict[str, bytes], float]:
            start = time.perf_counter()
            return *make(job, report, kernels, force), time.perf_counter() - start

        futures = {
            self._pool.submit(timed, job, report, self.kernels): (job, report)
            for job, report in stale
        }
        for done in range(1, len(stale) + 1):
            while not (finished := [future for future in futures if future.done()]):
                wait(
                    futures, timeout=0.2, return_when=FIRST_COMPLETED
                )  # on Windows, Ctrl-C cannot end a wait
            future = finished[0]
            job, report = futures.pop(future)
            name = f"[{done}/{len(stale)}] {job.folder.path.name}/{report.stem}"
            try:
                entry, files, seconds = future.result()
            except NotebookError as error:
                self._fail(f"{name} failed. {error}")
                continue
            except Exception as error:  # one report that cannot be typeset must not stop the others
                self._fail(
                    f"{name} failed. {report.notebook.name}: {type(error).__name__}: {error}"
                )
                continue
            if not self._may_send(
                job, entry.title, files | {MANIFEST: " ".join(entry.warnings).encode()}
            ):
                continue
            with self._writing(f"{name} failed. "):
                job.folder.publish(report.stem, entry, files)
                self.tell(f"{name} ({seconds:.1f} s)")

    def _tidy(self, jobs: Sequence[Job], request: Request) -> None:
        """Remove the reports of what no longer exists, and optional ones that are out of date and were not asked for.

        Any other that is out of date stays, and is marked.
        """
        keep = {}
        if not request.paths and not request.comparison:
            # One from before folders were named in their manifests cannot be told from a copy.
            keep = {
                f.path: (f, list[str]())
                for f in folders(request.out)
                if f.manifest.from_data and f.manifest.folder
            }
        for job in jobs:
            entries, names = job.folder.manifest.entries, []
            for report in (report for report in job.reports if report.stem in entries):
                entry = entries[report.stem]
                entry.out_of_date = not job.is_current(report)
                self.read |= {
                    job.located(report, address) for address in entry.run.files | entry.named
                }
                if request.comparison or request.asks_for(report) or not entry.out_of_date:
                    names.append(report.stem)
            names += ["tables", "data"] if job.copy else ["tables"]
            # An earlier build did not search for a name that has been added since, such as an alias.
            for name in [name for name in names if job.copy and name in entries]:
                files = {
                    file: job.folder.as_written(file, sha)
                    for file, sha in entries[name].files.items()
                }
                if not self._may_send(
                    job, f"The earlier {name}", {file: c for file, c in files.items() if c}
                ):
                    names.remove(name)
            keep[job.folder.path] = job.folder, names
        for folder, names in keep.values():
            with self._writing():
                for title in folder.keep_only(names):
                    self.tell(f"Removed from {folder.path}: {title}")

    def _pass_on_warnings(self, jobs: Sequence[Job]) -> None:
        """What a report warned of holds for as long as it stands, so every build says it."""
        for job in jobs:
            stems: dict[str, list[str]] = {}
            for stem, entry in job.folder.manifest.entries.items():
                for warning in (*entry.warnings, *_notices(job, stem, entry)):
                    stems.setdefault(warning, []).append(stem)
            for warning, (first, *others) in stems.items():
                more = f" and {len(others)} more" if others else ""
                self.warn(f"Warning: {job.folder.path.name}/{first}{more}, {warning}")
