"""`kclib report`: check every study, then build its reports.

The cells of a report run in every build, with two exceptions. A report with a template's code is
skipped while all that it depends on is unchanged. Under `--watch`, a change of Markdown alone
runs no cell.
"""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import kclib
from kclib.errors import InputError, listing
from kclib.reporting.anonymous import Copy
from kclib.reporting.exporting import Made
from kclib.reporting.exports import exports
from kclib.reporting.folder import MANIFEST, Entry, Folder, folders
from kclib.reporting.index import write_index
from kclib.reporting.job import Job
from kclib.reporting.kernels import Kernels
from kclib.reporting.notebook_checks import LeftOver, left_over_notebooks
from kclib.reporting.notebook_file import NotebookError
from kclib.reporting.places import DATA, own_notebooks
from kclib.reporting.plan import Report
from kclib.reporting.report import export_again, run_and_export
from kclib.reporting.request import Request, make_jobs
from kclib.reporting.writing import WriteError, locked, replace_files

_SLOWEST = ("coverage", "synthesis")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Task:
    """A report that a build must make."""

    job: Job
    report: Report
    runs_cells: bool

    @property
    def name(self) -> str:
        """The name by which messages call the report."""
        return f"{self.job.folder.path.name}/{self.report.stem}"


class Build(ExitStack):
    """Builds reports, once or again and again. Use it in a `with` block, which ends its kernels.

    `tell` receives the progress, and `warn` receives the warnings and errors. `at_once` is the
    number of reports that are built side by side.
    """

    def __init__(
        self, tell: Callable[[str], None], warn: Callable[[str], None], at_once: int | None
    ) -> None:
        super().__init__()
        self.tell = tell
        self.warn = warn
        self._pool = ThreadPoolExecutor(at_once or _cores())
        self._kernels = Kernels()
        # These are called in reverse order: the threads end only after their kernels have.
        self.callback(self._pool.shutdown, cancel_futures=True)
        self.callback(self._kernels.stop)
        self.jobs: list[Job] = []
        """The jobs of the last run."""
        self.finished: list[tuple[Job, Report, Made]] = []
        """The reports that the last run made and wrote."""
        self.unwritable: list[Path] = []
        """The files that the last run could not write."""
        self._failures = 0

    def run(self, request: Request, *, only_markdown_changed: bool = False) -> bool:
        """Build, and return whether all went well.

        Bad input raises InputError before anything is written.
        """
        self._failures = 0
        self.finished = []
        self.unwritable = []
        with locked(request.out, self.warn):
            self.jobs = make_jobs(request, self.warn)
            left_over = self._left_over(request)
            tables = [self._tables(job, request) for job in self.jobs]
            tasks = []
            for job, files in zip(self.jobs, tables, strict=True):
                with self._writing():
                    if self._publish_data(job, files):
                        tasks += _tasks(job, request, only_markdown_changed)
            self._make(tasks)
            self._tidy(request, tasks, left_over)
            self._repeat_warnings()
            with self._writing():
                index = write_index(request.out)
                self.tell(f"{self._count(request, tasks)} Start at {index}")
        return not self._failures

    def _count(self, request: Request, tasks: Sequence[Task]) -> str:
        wanted = sum(request.asks_for(report) for job in self.jobs for report in job.reports)
        counts = f"Reports built: {len(self.finished)}. Already up to date: {wanted - len(tasks)}."
        failed = len(tasks) - len(self.finished)
        return f"{counts} Failed: {failed}." if failed else counts

    @contextmanager
    def _writing(self, prefix: str = "") -> Iterator[None]:
        """Report a file that cannot be written, and go on with the next step."""
        try:
            yield
        except WriteError as error:
            self.unwritable.append(error.path)
            self._fail(f"{prefix}{error}")

    def _fail(self, message: str) -> None:
        self._failures += 1
        self.warn(f"Error: {message}")

    def _left_over(self, request: Request) -> list[LeftOver]:
        """Warn of the own notebooks that no report uses, and return those whose reports stay."""
        if request.anonymous and not request.keep_text:
            return []
        notebooks = own_notebooks(request.paths[0] if request.paths else DATA)
        jobs = [job.named or job for job in self.jobs]
        found = left_over_notebooks(jobs, notebooks, is_all=not request.paths)
        for left_over in found:
            self.warn(left_over.warning)
        # An anonymous folder is sent whole, so it keeps no earlier report.
        return [] if request.anonymous else found

    def _tables(self, job: Job, request: Request) -> dict[str, bytes]:
        """Return the exported tables, unless they are current. This also checks the whole study."""
        with self._writing():
            is_current = job.folder.is_current("tables", job.study_fingerprint)
            if is_current and not request.force and not _changes_kind(job):
                return {}
        try:
            evaluation = kclib.evaluate(job.study, request.method)
            audit = kclib.audit(job.study) if job.study.published else None
        except InputError as error:
            raise InputError(f"In {job.folder.path.name}:\n{error}") from None
        for warning in evaluation.warnings:
            self.warn(f"Warning: {warning}")
        return exports(evaluation, audit)

    def _may_send(self, job: Job, what: str, files: Mapping[str, bytes]) -> bool:
        """Tell whether files may be written. In an anonymous build they must be free of names."""
        fault = job.copy.search.fault(files) if job.copy else ""
        if fault:
            self._fail(f"{what} cannot be in the anonymous folder {job.folder.path}: {fault}")
        return not fault

    def _publish(self, folder: Folder, name: str, entry: Entry, files: Mapping[str, bytes]) -> None:
        for copy in folder.publish(name, entry, files):
            self.warn(
                f"Warning: a file of {entry.title} was changed, or was not written by kclib. "
                f"It is kept as {copy}."
            )

    def _publish_data(self, job: Job, tables: Mapping[str, bytes]) -> bool:
        """Write a study's tables and any anonymised data. Return whether its reports may follow."""
        if not job.copy and _changes_kind(job):
            job.folder.keep_only([])
            self.warn(
                f"Warning: the anonymous reports in {job.folder.path} are replaced by reports with "
                "names. Do not send that folder to the participants. For reports with codes, add "
                "--anonymous."
            )
        if job.copy and not self._publish_copy(job, job.copy):
            return False
        if tables and self._may_send(job, "The tables", tables):
            with self._writing():
                self._publish(job.folder, "tables", _tables_entry(job), tables)
        return True

    def _publish_copy(self, job: Job, copy: Copy) -> bool:
        """Write the anonymised study and its key. Return whether that was allowed."""
        folder = job.folder
        # This comes first, or a report that fails would leave its named files in the folder.
        if _changes_kind(job) and folder.keep_only([]):
            self.warn(
                f"The named reports in {folder.path} are replaced. "
                "To have both, choose another --out."
            )
        files = {f"data/{name}": content for name, content in copy.files.items()}
        if not self._may_send(job, "The data", files):
            return False
        replace_files(copy.key)
        self._publish(folder, "data", Entry("Anonymised data", ""), files)
        key = next(iter(copy.key))
        self.warn(f"The key to the codes is {key}. Send the folder {folder.path} without it.")
        return True

    def _make(self, tasks: Sequence[Task]) -> None:
        if not tasks:
            return
        self.tell("Building 1 report …" if len(tasks) == 1 else f"Building {len(tasks)} reports …")
        # The slow reports start first, so that no core is left waiting for one at the end.
        in_order = sorted(tasks, key=lambda task: task.report.stem not in _SLOWEST)
        waiting = {self._pool.submit(self._timed, task): task for task in in_order}
        while waiting:
            # On Windows, Ctrl-C cannot end a wait, so each wait is short.
            done, _ = wait(waiting, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in done:
                task = waiting.pop(future)
                number = len(tasks) - len(waiting)
                self._finish(task, future, f"[{number}/{len(tasks)}] {task.name}")

    def _timed(self, task: Task) -> tuple[Made, float]:
        start = time.perf_counter()
        if task.runs_cells:
            made = run_and_export(task.job, task.report, self._kernels, self.warn)
        else:
            made = export_again(task.job, task.report)
        return made, time.perf_counter() - start

    def _finish(self, task: Task, future: Future[tuple[Made, float]], name: str) -> None:
        job = task.job
        report = task.report
        try:
            made, seconds = future.result()
        except NotebookError as error:
            self._fail(f"{name} failed. {error}")
            return
        except Exception as error:  # One report that cannot be typeset must not stop the others.
            self._fail(f"{name} failed. {report.notebook.name}: {type(error).__name__}: {error}")
            return
        record = {MANIFEST: " ".join(made.entry.warnings).encode()}
        if not self._may_send(job, made.entry.title, made.files | record):
            return
        with self._writing(f"{name} failed. "):
            self._publish(job.folder, report.stem, made.entry, made.files)
            self.finished.append((job, report, made))
            self.tell(f"{name} ({seconds:.1f} s)")

    def _tidy(self, request: Request, tasks: Sequence[Task], left_over: Sequence[LeftOver]) -> None:
        """Remove the reports that this build did not ask for, and mark those that are out of date.

        A build of one report leaves the others. The report of a left-over notebook stays too.
        """
        built = {(job.folder.path, report.stem) for job, report, _ in self.finished}
        failed = {(task.job.folder.path, task.report.stem) for task in tasks} - built
        kept: dict[Path, tuple[Folder, list[str]]] = {}
        if not request.paths and not request.only:
            # A folder that its record does not name cannot be told from a copy.
            for folder in folders(request.out):
                if folder.manifest.from_data and folder.manifest.folder:
                    kept[folder.path] = (folder, [])
        for job in self.jobs:
            kept.pop(job.folder.path, None)
            with self._writing():
                kept[job.folder.path] = (job.folder, self._entries_to_keep(job, request, failed))
        for folder, names in kept.values():
            for title in _keep_orphans(folder, names, left_over):
                self.tell(f"Kept in {folder.path} until you rename or delete its notebook: {title}")
            with self._writing():
                for title in folder.keep_only(names):
                    self.tell(f"Removed from {folder.path}: {title}")

    def _entries_to_keep(
        self, job: Job, request: Request, failed: set[tuple[Path, str]]
    ) -> list[str]:
        entries = job.folder.manifest.entries
        names = []
        for report in job.reports:
            entry = entries.get(report.stem)
            if entry and request.asks_for(report):
                entry.out_of_date = (job.folder.path, report.stem) in failed
            elif entry and request.only:
                entry.out_of_date = entry.out_of_date or not job.looks_current(report)
            else:
                continue
            names.append(report.stem)
        names.append("tables")
        if "tables" in entries:
            entries["tables"].out_of_date = entries["tables"].fingerprint != job.study_fingerprint
        if not job.copy:
            return names
        # An earlier build did not search for a name that has been added since, such as an alias.
        return [
            name
            for name in [*names, "data"]
            if self._may_send(job, f"The earlier {name}", job.folder.as_written(name))
        ]

    def _repeat_warnings(self) -> None:
        """Give the warnings of every report, since they hold for as long as the report does."""
        for job in self.jobs:
            stems_by_warning: dict[str, list[str]] = {}
            for stem, entry in job.folder.manifest.entries.items():
                for warning in entry.warnings:
                    stems_by_warning.setdefault(warning, []).append(stem)
            for warning, (first, *others) in stems_by_warning.items():
                more = f" and {len(others)} more" if others else ""
                self.warn(f"Warning: {job.folder.path.name}/{first}{more}, {warning}")
            foreign = job.folder.foreign_files() if job.copy else []
            if foreign:
                self.warn(
                    f"Warning: these files in {job.folder.path} are yours, and may have names in "
                    f"them: {listing(foreign)}"
                )


def _changes_kind(job: Job) -> bool:
    """Tell whether an anonymous build meets a folder with names, or the other way round."""
    is_anonymous_folder = "data" in job.folder.manifest.entries
    return is_anonymous_folder != bool(job.copy)


def _tables_entry(job: Job) -> Entry:
    """Return the record of a study's tables, which names any comparison that they leave out."""
    left_out = job.method.unevaluated(job.study)
    note = f"Without the figures that only a notebook gives, for {listing(left_out)}"
    return Entry("Tables", job.study_fingerprint, note=note if left_out else "")


def _tasks(job: Job, request: Request, only_markdown_changed: bool) -> list[Task]:
    """Decide which of a study's reports are made, and whether their cells run."""
    tasks = []
    for report in filter(request.asks_for, job.reports):
        keeps_outputs = only_markdown_changed and job.has_earlier_run(report)
        may_be_skipped = report.has_template_code or keeps_outputs
        if request.force:
            tasks.append(Task(job, report, runs_cells=True))
        elif not (may_be_skipped and job.looks_current(report)):
            tasks.append(Task(job, report, runs_cells=not keeps_outputs))
    return tasks


def _keep_orphans(folder: Folder, names: list[str], left_over: Sequence[LeftOver]) -> list[str]:
    """Add to `names` the reports whose notebooks are left over, and return their titles.

    These reports are marked as out of date.
    """
    titles = []
    for notebook in left_over:
        stem = notebook.path.stem
        entry = folder.manifest.entries.get(stem)
        if entry and notebook.path.parent.name == folder.path.name and stem not in names:
            entry.out_of_date = True
            names.append(stem)
            titles.append(entry.title)
    return titles
