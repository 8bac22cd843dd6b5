"""`kclib report`: check every study, then build what is out of date, side by side."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

import kclib
from kclib.build.folder import WriteError, folders, replace_files
from kclib.build.index import write_index
from kclib.build.job import Job, Request, make_jobs
from kclib.build.plan import Report
from kclib.errors import InputError


class Build:
    """`tell` receives the progress, and `warn` the warnings and failures."""

    def __init__(self, request: Request, tell: Callable[[str], None], warn: Callable[[str], None]) -> None:
        self.request, self.tell, self.warn = request, tell, warn
        self.failures = 0

    def run(self) -> bool:
        """Whether all went well. Bad input raises InputError before anything is written."""
        request = self.request
        jobs = make_jobs(request, self.warn)
        wanted = [(job, r) for job in jobs for r in job.reports if request.coverage or r.stem != "coverage"]
        stale = [(job, r) for job, r in wanted if request.force or not job.folder.is_current(r.stem, r.fingerprint)]
        tables = [self._tables(job) for job in jobs]
        for job, files in zip(jobs, tables, strict=True):
            with self._writing():
                self._publish_data(job, files)
        if stale:
            self._reports(stale)
        self._tidy(jobs)
        with self._writing():
            index = write_index(request.out)
            self.tell(f"{len(stale)} of {len(wanted)} reports were out of date. Start at {index}")
        return not self.failures

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except WriteError as error:
            self._fail(str(error))

    def _fail(self, message: str) -> None:
        self.failures += 1
        self.warn(f"Error: {message}")

    def _tables(self, job: Job) -> dict[str, bytes]:
        """The exported tables, unless they are current. Making them is also the check of the whole study."""
        if job.folder.is_current("tables", job.tables) and not self.request.force:
            return {}
        from kclib.build.exports import exports

        try:
            evaluation = kclib.evaluate(job.study, self.request.method)
            audit = kclib.audit(job.study) if job.study.published else None
        except InputError as error:
            raise InputError(f"In {job.folder.path.name}:\n{error}") from None
        for warning in evaluation.warnings:
            self.warn(f"Warning: {warning}")
        return exports(evaluation, audit)

    def _publish_data(self, job: Job, tables: dict[str, bytes]) -> None:
        if job.copy:
            replace_files(job.key)
            job.folder.publish("data", "Anonymised data", "", {f"data/{n}": c for n, c in job.copy.items()})
            self.warn(f"The key to the codes is {next(iter(job.key))}. Send the folder {job.folder.path} without it.")
        if tables:
            job.folder.publish("tables", "Tables", job.tables, tables)

    def _reports(self, stale: Sequence[tuple[Job, Report]]) -> None:
        workers = self.request.jobs or _cores()
        self.tell(f"Building {len(stale)} report{'s' * (len(stale) > 1)} …")
        from kclib.build.execute import NotebookError
        from kclib.build.kernels import Kernels
        from kclib.build.report import make

        def timed(job: Job, report: Report) -> tuple[dict[str, bytes], list[str], float]:
            start = time.perf_counter()
            return *make(report, job.path, job.folder.path, kernels), time.perf_counter() - start

        kernels, pool = Kernels(), ThreadPoolExecutor(workers)
        try:
            # The long ones start first, so that no core is left waiting for one at the end.
            ordered = sorted(stale, key=lambda item: item[1].stem not in ("coverage", "synthesis"))
            futures = {pool.submit(timed, *item): item for item in ordered}
            for done, future in enumerate(as_completed(futures), 1):
                job, report = futures.pop(future)
                name = f"[{done}/{len(stale)}] {job.folder.path.name}/{report.stem}"
                try:
                    files, warnings, seconds = future.result()
                    job.folder.publish(report.stem, report.title, report.fingerprint, files)
                except (NotebookError, WriteError) as error:
                    self._fail(f"{name} failed. {error}")
                except Exception as error:  # one report that cannot be typeset must not stop the others
                    self._fail(f"{name} failed. {report.notebook.name}: {type(error).__name__}: {error}")
                else:
                    self.tell(f"{name} ({seconds:.1f} s)")
                    for warning in warnings:
                        self.warn(f"Warning: {warning}")
        finally:
            kernels.stop()
            pool.shutdown(cancel_futures=True)

    def _tidy(self, jobs: Sequence[Job]) -> None:
        """Remove the reports of what no longer exists, and a coverage study that is out of date."""
        keep = {}
        for job in jobs:
            optional = [r for r in job.reports if r.stem == "coverage" and not self.request.coverage]
            outdated = [r for r in optional if not job.folder.is_current(r.stem, r.fingerprint)]
            names = [r.stem for r in job.reports if r not in outdated] + ["tables"] + ["data"] * bool(job.copy)
            keep[job.folder.path] = job.folder, names
        if not self.request.paths:
            keep = {f.path: (f, []) for f in folders(self.request.out) if f.manifest.from_data} | keep
        for folder, names in keep.values():
            with self._writing():
                for title in folder.keep_only(names):
                    self.tell(f"Removed from {folder.path}: {title}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
