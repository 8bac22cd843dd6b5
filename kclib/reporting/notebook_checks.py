"""Own notebooks that a build does not use, or that JupyterLab would run on another study."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from kclib.reporting.job import Job
from kclib.reporting.names import seen_from
from kclib.reporting.notebook_file import NotebookError, load, parameters_of
from kclib.reporting.places import NOTEBOOKS
from kclib.reporting.plan import Report

_KINDS_WITH_OWN_NOTEBOOKS = ("comparison", "family", "synthesis")


@dataclass(frozen=True)
class LeftOver:
    """An own notebook that belongs to no report, as after an id or a study's folder is renamed."""

    path: Path
    new_names: list[str]
    """The names that would make it the notebook of a report, the likeliest first."""

    @property
    def warning(self) -> str:
        """The warning that tells the analyst what to do."""
        name = (NOTEBOOKS / self.path.parent.name / self.path.name).as_posix()
        unused = f"Warning: no report uses {name}, so your text in it is not printed."
        kept = "Any report that was built from it is kept until you rename or delete it."
        if not self.new_names:
            return f"{unused} To be used, it must be named notebooks/STUDY/REPORT.ipynb. {kept}"
        return f"{unused} To use it, rename it to {' or '.join(self.new_names[:3])}. {kept}"


def _parameters(path: Path) -> dict[str, Any]:
    with suppress(OSError, NotebookError):
        return parameters_of(load(path.read_bytes(), path.name))
    return {}


def _study_of(notebook: Path) -> Path | None:
    """Return the study that a notebook reads in JupyterLab, if it names one."""
    study = _parameters(notebook).get("study")
    if not study or not isinstance(study, str):
        return None
    path = (notebook.parent / study).resolve()
    return path.parent if path.name == "study.toml" else path


def _is_own(job: Job, report: Report) -> bool:
    return job.notebook_name(report) == _own_name(job, report)


def _own_name(job: Job, report: Report) -> str:
    return (NOTEBOOKS / job.folder.path.name / f"{report.stem}.ipynb").as_posix()


def _new_names(notebook: Path, jobs: Sequence[Job]) -> list[str]:
    """Return the names of the reports of this kind that have no own notebook, and may be meant."""
    kind = notebook.stem.partition("-")[0]
    free = [
        (job, report)
        for job in jobs
        for report in job.reports
        if report.subject[0] == kind and not _is_own(job, report)
    ]
    in_same_study = [pair for pair in free if pair[0].folder.path.name == notebook.parent.name]
    with_same_name = [pair for pair in free if pair[1].stem == notebook.stem]
    names = [_own_name(job, report) for job, report in in_same_study or with_same_name]
    old_name = f"{notebook.parent.name}/{notebook.name}"
    return sorted(names, key=lambda name: -SequenceMatcher(None, old_name, name).ratio())


def left_over_notebooks(jobs: Sequence[Job], folder: Path | None, is_all: bool) -> list[LeftOver]:
    """Return the own notebooks in `folder` that no report of these jobs uses.

    `is_all` says that the jobs are all the studies of the workspace.
    """
    if folder is None:
        return []
    used = {report.notebook for job in jobs for report in job.reports}
    names = {job.folder.path.name for job in jobs}
    studies = {job.path.resolve() for job in jobs}
    found = []
    for path in sorted(folder.glob("*/*.ipynb")):
        if path in used or path.stem.partition("-")[0] not in _KINDS_WITH_OWN_NOTEBOOKS:
            continue
        left_over = LeftOver(path, _new_names(path, jobs))
        if path.parent.name not in names:
            study = _study_of(path)
            is_of_another_study = study and study.exists() and study not in studies
            if is_of_another_study or not (is_all or left_over.new_names):
                continue
        found.append(left_over)
    return found


def wrong_parameters(job: Job) -> Iterator[str]:
    """Yield a warning for each own notebook whose parameters are not those of its report."""
    for report in job.reports:
        if not _is_own(job, report):
            continue
        study = _study_of(report.notebook)
        if study is None:
            continue
        right = {}
        if study != job.path.resolve():
            right["study"] = seen_from(report.notebook.parent, job.path.resolve())
        kind, about = report.subject
        first = {
            "comparison": job.study.comparisons[0].id,
            "family": next(iter(job.study.families)),
        }
        if kind in first and (_parameters(report.notebook).get(kind) or first[kind]) != about:
            right[kind] = about
        if right:
            lines = "".join(
                f"\n    {name} = {json.dumps(value, ensure_ascii=False)}"
                for name, value in right.items()
            )
            yield (
                f"Warning: in JupyterLab, {job.notebook_name(report)} would show other data than "
                f"its report does. Correct its first code cell, so that it has:{lines}"
            )
