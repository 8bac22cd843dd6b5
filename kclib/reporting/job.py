"""One study's part in a build, and which of its reports are up to date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from kclib.dates import today
from kclib.method import Method
from kclib.reporting.fingerprints import fingerprint, numbers_of, values
from kclib.reporting.folder import Folder, Run
from kclib.reporting.names import seen_from
from kclib.reporting.plan import Report
from kclib.reporting.recorder import digest
from kclib.study import Study

if TYPE_CHECKING:
    from kclib.reporting.anonymous import Copy

_IN_STUDY = "<study>/"


@dataclass(frozen=True)
class Job:
    study: Study
    path: Path  # what the notebooks read
    folder: Folder
    reports: Sequence[Report]
    method: Method
    workspace: Path  # a report lists the files that it reads from here, and from the study
    copy: "Copy | None" = None  # in an anonymous build

    @cached_property
    def tables(self) -> str:
        """The fingerprint of the exported tables."""
        return fingerprint(numbers_of(self.study), self.method)

    def is_of_study(self, path: Path, sha: str) -> bool:
        """Whether this is one of the files from which the study was read, and has not been saved since."""
        drafts = [self.study, *self.study.drafts]
        sources = (
            source
            for draft in drafts
            for source in (*draft.files, draft.published_source)
            if source
        )
        home = self.path.resolve() if self.path.is_dir() else self.path.resolve().parent
        return home in path.parents and any(source.sha256 == sha for source in sources)

    def address(self, report: Report, path: Path) -> str:
        """A name for a file that holds wherever the workspace lies, and that tells nothing of the folders above it."""
        if (study := self.path.resolve()) in path.parents:
            return _IN_STUDY + path.relative_to(study).as_posix()
        return seen_from(report.notebook.parent, path)

    def located(self, report: Report, address: str) -> Path:
        start = self.path if address.startswith(_IN_STUDY) else report.notebook.parent
        return (start / address.removeprefix(_IN_STUDY)).resolve()

    def fingerprint_of_run(self, report: Report, run: Run) -> str:
        """As it would be if the cells ran now, and used the same fields."""
        return fingerprint(
            report.fingerprints[0], report.parameters, values(self.study, run.fields, run.texts)
        )

    def fingerprint(self, report: Report, run: Run) -> str:
        """Of the whole report, which also has the Markdown cells and the texts."""
        texts = [(c.text, c.sources) for c in self.study.comparisons if c.id in run.texts]
        return fingerprint(self.fingerprint_of_run(report, run), report.fingerprints[1], texts)

    def _unchanged(self, report: Report, files: Mapping[str, str]) -> bool:
        return all(digest(self.located(report, address)) == sha for address, sha in files.items())

    def is_current(self, report: Report) -> bool:
        entry = self.folder.manifest.entries.get(report.stem)
        if not entry or not self.folder.is_current(
            report.stem, self.fingerprint(report, entry.run)
        ):
            return False
        return self._unchanged(report, entry.run.files) and self._unchanged(report, entry.named)

    def earlier_run(self, report: Report) -> tuple[Run, bytes, bytes] | None:
        """The last run, with its executed notebook and any workbook, if the cells would show the same today."""
        entry = self.folder.manifest.entries.get(report.stem)
        # An anonymous notebook is saved without the outputs of the sections that it leaves out.
        if (
            not entry
            or self.copy
            or entry.run.fingerprint != self.fingerprint_of_run(report, entry.run)
        ):
            return None
        files = (self.folder.file(report.stem, suffix) for suffix in (".ipynb", ".xlsx"))
        notebook, workbook = (
            self.folder.as_written(f, entry.files[f]) if f in entry.files else b"" for f in files
        )
        is_dated = entry.run.day in ("", today().isoformat())
        if (
            notebook
            and workbook is not None
            and is_dated
            and self._unchanged(report, entry.run.files)
        ):
            return entry.run, notebook, workbook
        return None
