"""Own notebooks that a build does not use, or that JupyterLab would run on another study."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from kclib.errors import listing
from kclib.reporting.job import Job
from kclib.reporting.names import seen_from
from kclib.reporting.notebook_file import as_code, load_to_inspect, parameters_of
from kclib.reporting.places import NOTEBOOKS
from kclib.reporting.plan import Report

_KINDS_WITH_OWN_NOTEBOOKS = ("comparison", "family", "synthesis")


@dataclass(frozen=True)
class LeftOver:
    """An own notebook that no report uses, as after it, an id or a study's folder is renamed."""

    path: Path
    warning: str
    """The warning that tells the analyst what to do."""


def _read(path: Path) -> NotebookNode:
    """Return the notebook, or an empty notebook if it cannot be read."""
    saved = b""
    with suppress(OSError):
        saved = path.read_bytes()
    return load_to_inspect(saved)


def _parameters(path: Path) -> dict[str, Any]:
    return parameters_of(_read(path))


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


def _former_names(notebook: Path, jobs: Sequence[Job]) -> list[str]:
    """Return the name that `kclib notebook` gave this notebook, if no notebook has it now."""
    if "left_out" not in _read(notebook).metadata.get("kclib", {}):
        return []
    parameters = _parameters(notebook)
    kind = next((kind for kind in _KINDS_WITH_OWN_NOTEBOOKS if kind in parameters), "synthesis")
    subject = (kind, parameters.get(kind, ""))
    return [
        _own_name(job, report)
        for job in jobs
        for report in job.reports
        if report.subject == subject and not _is_own(job, report) and _is_of_study(notebook, job)
    ]


def _is_of_study(notebook: Path, job: Job) -> bool:
    """Tell whether a notebook names this study. It may have been moved to another folder."""
    study = _study_of(notebook)
    return study is not None and study.name == job.path.resolve().name


def _advice(path: Path, name: str, jobs: Sequence[Job], is_all: bool) -> str:
    """Say how an unused notebook can be used, or nothing if it is no concern of these jobs."""
    has_name_of_report = path.stem.partition("-")[0] in _KINDS_WITH_OWN_NOTEBOOKS
    is_in_subfolder = Path(name).parent != NOTEBOOKS
    is_named_as_own = has_name_of_report and is_in_subfolder
    new_names = _new_names(path, jobs) if is_named_as_own else _former_names(path, jobs)
    if not (is_named_as_own or new_names):
        return ""
    if is_named_as_own and path.parent.name not in {job.folder.path.name for job in jobs}:
        study = _study_of(path)
        studies = {job.path.resolve() for job in jobs}
        is_of_another_study = study and study.exists() and study not in studies
        if is_of_another_study or not (is_all or new_names):
            return ""
    if name in new_names:
        return "To use it, remove the key notebook of its comparison from study.toml."
    if new_names:
        return f"To use it, rename it to {' or '.join(new_names[:3])}."
    return "To be used, it must be named notebooks/STUDY/REPORT.ipynb."


def left_over_notebooks(jobs: Sequence[Job], folder: Path | None, is_all: bool) -> list[LeftOver]:
    """Return the own notebooks in `folder` that no report of these jobs uses.

    `is_all` says that the jobs are all the studies of the workspace.
    """
    if folder is None:
        return []
    used = {report.notebook for job in jobs for report in job.reports}
    paths = {*folder.glob("*.ipynb"), *folder.glob("[!.]*/*.ipynb")}
    found = []
    for path in sorted(paths - used):
        name = (NOTEBOOKS / path.relative_to(folder)).as_posix()
        advice = _advice(path, name, jobs, is_all)
        if advice:
            unused = f"Warning: no report uses {name}, so your text in it is not printed."
            found.append(LeftOver(path, f"{unused} {advice}"))
    return found


def notebooks_within_study(job: Job) -> Iterator[str]:
    """Yield a warning if the study's folder has own notebooks, as an archive has."""
    wanted = {f"{report.stem}.ipynb" for report in job.reports if not _is_own(job, report)}
    paths = [*job.path.glob("*.ipynb"), *job.path.glob(f"{NOTEBOOKS}/*/*.ipynb")]
    unused = sorted(path.as_posix() for path in paths if path.name in wanted)
    if unused:
        yield (
            f"Warning: no report uses {listing(unused)}, because kclib never runs a notebook "
            "inside a study's folder. To print your text, copy the notebook into "
            f"{NOTEBOOKS}/{job.folder.path.name} in your workspace."
        )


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
            lines = "".join(f"\n    {name} = {as_code(value)}" for name, value in right.items())
            yield (
                f"Warning: in JupyterLab, {job.notebook_name(report)} would show other data than "
                f"its report does. Correct its first code cell, so that it has:{lines}"
            )
