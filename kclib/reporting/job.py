"""One study's part in a build, and which of its reports are up to date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from kclib.digests import digest
from kclib.method import Method
from kclib.reporting.fingerprints import fingerprint, printed_dates, without_wording
from kclib.reporting.folder import Folder
from kclib.reporting.names import seen_from
from kclib.reporting.places import NOTEBOOKS
from kclib.reporting.plan import Report
from kclib.study import Source, Study

if TYPE_CHECKING:
    from kclib.reporting.anonymous import Copy

_IN_STUDY = "<study>/"


def sources_of(study: Study) -> list[Source]:
    """Return every file from which a study or a draft was read, without its previous drafts."""
    sources = list(study.files)
    if study.published_source:
        sources.append(study.published_source)
    for printed in study.printed.values():
        sources += printed.sources
    return sources


@dataclass(frozen=True)
class Job:
    """A study, its reports, and the folder that they go to."""

    study: Study
    path: Path
    """The study's folder or table, which the notebooks read."""
    folder: Folder
    reports: Sequence[Report]
    method: Method
    workspace: Path
    copy: "Copy | None" = None
    """In an anonymous build, the study with codes for the names."""
    named: "Job | None" = None
    """Under --keep-text, the job of a build with names, whose notebooks this job uses."""

    @cached_property
    def home(self) -> Path:
        """The folder in which the study's files lie."""
        path = self.path.resolve()
        return path if path.is_dir() else path.parent

    @cached_property
    def study_fingerprint(self) -> str:
        """The fingerprint of the whole study, the flags and the date."""
        return fingerprint(self.study, self.method, printed_dates(self.study))

    @cached_property
    def _outline_fingerprint(self) -> str:
        return fingerprint(without_wording(self.study), self.method, printed_dates(self.study))

    @cached_property
    def _source_digests(self) -> set[str]:
        drafts = [self.study, *self.study.drafts]
        return {source.sha256 for draft in drafts for source in sources_of(draft)}

    def is_source(self, path: Path, sha256: str) -> bool:
        """Tell whether this is a file from which the study was read, and as it was then."""
        return self.home in path.parents and sha256 in self._source_digests

    def address(self, path: Path) -> str:
        """Return a name for a file that stays true when the workspace is moved."""
        if self.path.resolve() in path.parents:
            return _IN_STUDY + path.relative_to(self.path.resolve()).as_posix()
        if self.workspace in path.parents:
            return path.relative_to(self.workspace).as_posix()
        return path.as_posix()

    def addresses(self, files: Mapping[Path, str]) -> dict[str, str]:
        """Return the digests of these files by their addresses."""
        return {self.address(path): sha256 for path, sha256 in sorted(files.items())}

    def printed_name(self, path: Path) -> str:
        """Return the name by which a report lists a file of the study or workspace, or nothing."""
        for home in (self.path.resolve(), self.workspace):
            if home in path.parents:
                relative = path.relative_to(home)
                # Hidden folders hold caches and settings, which are no inputs.
                is_hidden = any(part.startswith(".") for part in relative.parts)
                return "" if is_hidden else relative.as_posix()
        return ""

    def printed_names(self, files: Mapping[Path, str]) -> dict[str, str]:
        """Return the digests of those of these files that a report lists, by their names."""
        named = [(self.printed_name(path), sha256) for path, sha256 in sorted(files.items())]
        return {name: sha256 for name, sha256 in named if name and sha256}

    def located(self, address: str) -> Path:
        """Return the file that has this address."""
        if address.startswith(_IN_STUDY):
            return (self.path / address.removeprefix(_IN_STUDY)).resolve()
        return (self.workspace / address).resolve()

    def notebook_name(self, report: Report) -> str:
        """Return the path of a report's notebook in the workspace, or nothing for kclib's own."""
        notebooks = (self.workspace / NOTEBOOKS).resolve()  # It may be a link.
        if notebooks in report.notebook.parents:
            return (NOTEBOOKS / report.notebook.relative_to(notebooks)).as_posix()
        return ""

    def run_fingerprint(self, report: Report) -> str:
        """Return the fingerprint of what the cells would run on.

        A template only shows the study's text files, so their wording is no part of its run.
        """
        study = self._outline_fingerprint if report.has_template_code else self.study_fingerprint
        return fingerprint(report.code_digest, report.parameters, study)

    def fingerprint(self, report: Report) -> str:
        """Return the fingerprint of a whole report, with its Markdown cells and text files."""
        return fingerprint(
            report.cells_digest,
            self.notebook_name(report),
            report.parameters,
            self.study_fingerprint,
            # The saved notebook has the way from its folder to the study.
            self.study_parameter,
        )

    @property
    def study_parameter(self) -> str:
        """The study's path in a saved notebook, with which it runs again in its own folder."""
        if self.copy:
            return "data"
        return seen_from(self.folder.path.resolve(), self.path.resolve())

    def _are_unchanged(self, files: Mapping[str, str]) -> bool:
        return all(digest(self.located(address)) == sha256 for address, sha256 in files.items())

    def looks_current(self, report: Report) -> bool:
        """Tell whether nothing has changed of what a report is known to depend on.

        That proves it up to date only if it has a template's code. Other code may use anything.
        """
        if not self.folder.is_current(report.stem, self.fingerprint(report)):
            return False
        entry = self.folder.manifest.entries[report.stem]
        return self._are_unchanged(entry.run.files) and self._are_unchanged(entry.named)

    def has_earlier_run(self, report: Report) -> bool:
        """Tell whether the folder has the outputs of this code for these files and flags."""
        entry = self.folder.manifest.entries.get(report.stem)
        # An anonymous notebook is saved without the outputs of the sections that it leaves out.
        if not entry or entry.out_of_date or self.copy:
            return False
        return (
            entry.run.fingerprint == self.run_fingerprint(report)
            and self.folder.is_current(report.stem, entry.fingerprint)
            and self._are_unchanged(entry.run.files)
        )
