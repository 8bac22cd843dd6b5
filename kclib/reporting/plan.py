"""Which reports a study has, and the notebook of each."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from kclib.errors import InputError
from kclib.method import Method
from kclib.read.study.renames import laboratories
from kclib.reporting import fingerprints
from kclib.reporting.names import distinct, slug
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study

_TITLES = {"audit": "Audit of the printed figures", "coverage": "Coverage study"}
_FLAGS = {"coverage": "coverage", "laboratory": "laboratories"}


@dataclass(frozen=True)
class Report:
    stem: str  # of its files
    title: str
    notebook: Path
    saved: bytes  # the notebook, as it was when the build began
    parameters: dict[str, Any]  # but for `study`
    flag: str  # that asks for it; empty if every build makes it
    subject: tuple[str, str]  # the name of its template, and any comparison, family or laboratory
    named_id: str = (
        ""  # in an anonymous build, the id that its comparison has in the analyst's files
    )

    @cached_property
    def fingerprints(self) -> tuple[str, str]:
        """Of its code, and of all its cells."""
        return fingerprints.of_notebook(self.saved)


def own_notebooks() -> Path | None:
    """The workspace's notebooks/. One inside a study's folder came with the data, and is never run."""
    folder = Path("notebooks").resolve()
    return (
        folder
        if folder.is_dir() and not any((p / "study.toml").exists() for p in folder.parents)
        else None
    )


def _notebook(names: Sequence[str], own: Path | None) -> Path:
    """The first of these that the workspace has, or else the last as kclib ships it."""
    in_workspace = [own / name for name in names] if own else []
    for path in (*in_workspace, STANDARD_NOTEBOOKS / names[-1]):
        if path.is_file():
            return path
    raise InputError(
        f'study.toml names the notebook "{names[0]}", which is not in notebooks/. Put it there, or drop the key.'
    )


def _subjects(study: Study) -> Iterator[tuple[str, str]]:
    yield from (("comparison", comparison.id) for comparison in study.comparisons)
    for name, (root, *successors) in study.families.items():
        if successors or len(root.levels) > 1:
            yield "family", name
    if len(study.families) > 1:
        yield "synthesis", ""
    if study.published:
        yield "audit", ""
    yield "coverage", ""
    yield from (("laboratory", lab) for lab in sorted(laboratories(study)))


def plan(study: Study, method: Method, own: Path | None, name: str) -> Sequence[Report]:
    """Every report that the study can have, with those that are built only on request.

    Its notebook is the comparison's `notebook`, or else `name`/REPORT.ipynb in the folder `own`, or else the template.
    """
    subjects, reports = list(_subjects(study)), []
    stems = distinct(slug("-".join(filter(None, subject))) for subject in subjects)
    for stem, (template, about) in zip(stems, subjects, strict=True):
        key = study.comparison(about).notebook if template == "comparison" else None
        notebook, saved = (
            _notebook([key] if key else [f"{name}/{stem}.ipynb", f"{template}.ipynb"], own),
            b"",
        )
        parameters: dict[str, Any] = {template: about} if about else {}
        # The audit always checks study.toml as it stands.
        if method.settings and template != "audit":
            parameters["settings"] = method.settings
        with suppress(OSError):  # running it will report the fault
            saved = notebook.read_bytes()
        title = _TITLES.get(template) or f"{template.capitalize()} {about}".strip()
        reports.append(
            Report(
                stem,
                title,
                notebook,
                saved,
                parameters,
                _FLAGS.get(template, ""),
                (template, about),
            )
        )
    return reports
