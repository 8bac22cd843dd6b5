"""Which reports a study has, and the notebook of each."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from kclib.errors import InputError
from kclib.markdown.cells import tags
from kclib.method import Method
from kclib.read.study.renames import laboratories
from kclib.reporting.names import distinct, slug
from kclib.reporting.notebook_file import (
    code_cells,
    literal_assignments,
    load_to_inspect,
)
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study

Subject = tuple[str, str]
"""The name of a template, and the comparison, family or laboratory that it reports on, if any."""

_TITLES = {"audit": "Audit of the printed figures", "coverage": "Coverage study"}
_FLAGS = {"coverage": "coverage", "laboratory": "laboratories"}


@dataclass(frozen=True)
class Report:
    """One report of a study."""

    stem: str
    """The name of its files, without a suffix."""
    title: str
    notebook: Path
    saved: bytes
    """The notebook's file, as it was when the build began."""
    parameters: dict[str, Any]
    """The parameters of the notebook, apart from `study`."""
    flag: str
    """The flag that asks for the report. It is empty if every build makes the report."""
    subject: Subject
    named_subject: str = ""
    """In an anonymous build, the name that the comparison or family has in the analyst's files."""

    @cached_property
    def code_digest(self) -> str:
        """The SHA-256 of the notebook's code."""
        return code_digest(self.saved)

    @cached_property
    def cells_digest(self) -> str:
        """The SHA-256 of the notebook's code and text, without its saved outputs."""
        notebook = load_to_inspect(self.saved)
        cells = [
            (cell.cell_type, cell.get("id"), cell.source, tags(cell), cell.get("attachments"))
            for cell in notebook.cells
        ]
        return _digest([cells, notebook.metadata])

    @cached_property
    def has_template_code(self) -> bool:
        """Whether the notebook's code is that of the template that kclib carries.

        The parameters may differ, as long as they are plain values.
        """
        template = (STANDARD_NOTEBOOKS / f"{self.subject[0]}.ipynb").read_bytes()
        return _steps(self.saved) == _steps(template)


def code_digest(saved: bytes) -> str:
    """Return the SHA-256 of the code in a notebook's file."""
    cells = code_cells(load_to_inspect(saved))
    return _digest([(cell.source, tags(cell)) for cell in cells])


def _digest(thing: object) -> str:
    return hashlib.sha256(repr(thing).encode()).hexdigest()


def _steps(saved: bytes) -> list[str]:
    """Return the code of each cell, apart from a cell that only gives the parameters values."""
    steps = []
    for cell in code_cells(load_to_inspect(saved)):
        if "parameters" in tags(cell):
            _, has_only_values = literal_assignments(cell.source)
            if has_only_values:
                continue
        steps.append(cell.source)
    return steps


def has_family_report(study: Study, family: str) -> bool:
    """Tell whether a family has anything to combine: several comparisons or several levels."""
    root, *successors = study.families[family]
    return bool(successors) or len(root.levels) > 1


def _subjects(study: Study) -> Iterator[Subject]:
    """Yield the subjects in the order of the index: the synthesis, then family by family."""
    if len(study.families) > 1:
        yield "synthesis", ""
    for family, comparisons in study.families.items():
        if has_family_report(study, family):
            yield "family", family
        for comparison in comparisons:
            yield "comparison", comparison.id
    if study.published:
        yield "audit", ""
    yield "coverage", ""
    for laboratory in sorted(laboratories(study)):
        yield "laboratory", laboratory


def _stems(study: Study, subjects: Sequence[Subject]) -> dict[Subject, str]:
    # Of two comparisons whose ids give the same name, the first in study.toml keeps that name.
    comparisons = [("comparison", comparison.id) for comparison in study.comparisons]
    ordered = list(dict.fromkeys([*comparisons, *subjects]))
    names = [slug("-".join(filter(None, subject))) for subject in ordered]
    return dict(zip(ordered, distinct(names), strict=True))


def _title(study: Study, subject: Subject) -> str:
    template, about = subject
    if template in _TITLES:
        return _TITLES[template]
    kind = study.family_word[0] if template == "family" else template
    return f"{kind[0].upper()}{kind[1:]} {about}".strip()


def _notebook(names: Sequence[str], own: Path | None) -> Path:
    """Return the first of these notebooks in the workspace, or else kclib's copy of the last."""
    in_workspace = [own / name for name in names] if own else []
    for path in (*in_workspace, STANDARD_NOTEBOOKS / names[-1]):
        if path.is_file():
            return path
    raise InputError(
        f'study.toml names the notebook "{names[0]}", which is not in notebooks/. '
        "Put it there, or remove the key notebook."
    )


def plan(study: Study, method: Method, own: Path | None, name: str) -> Sequence[Report]:
    """Return every report that the study can have, also those that are built only on request.

    A report's notebook is the one that the comparison's key `notebook` names, or else
    `name`/REPORT.ipynb in the folder `own`, or else the template.
    """
    subjects = list(_subjects(study))
    stems = _stems(study, subjects)
    reports = []
    for subject in subjects:
        template, about = subject
        names = [f"{name}/{stems[subject]}.ipynb", f"{template}.ipynb"]
        if template == "comparison" and (key := study.comparison(about).notebook):
            names = [key]
        notebook = _notebook(names, own)
        saved = b""
        with suppress(OSError):  # Running the notebook reports the fault.
            saved = notebook.read_bytes()
        parameters: dict[str, Any] = {template: about} if about else {}
        # The audit always checks study.toml as it stands.
        if method.settings and template != "audit":
            parameters["settings"] = method.settings
        report = Report(
            stem=stems[subject],
            title=_title(study, subject),
            notebook=notebook,
            saved=saved,
            parameters=parameters,
            flag=_FLAGS.get(template, ""),
            subject=subject,
        )
        reports.append(report)
    return reports
