"""Which reports a study has, and a fingerprint of everything that each depends on."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from kclib.build.names import distinct, slug
from kclib.errors import InputError
from kclib.method import Method
from kclib.show.versions import versions
from kclib.study import Study

PACKAGE = Path(__file__).parent.parent
# A wheel carries the notebooks inside the package; in a checkout they lie beside it.
STANDARD_NOTEBOOKS = next(p for p in (PACKAGE / "notebooks", PACKAGE.parent / "notebooks") if p.is_dir())


@dataclass(frozen=True)
class Report:
    stem: str  # of its files
    title: str
    notebook: Path
    parameters: dict[str, Any]  # but for `study`
    fingerprint: str


def own_notebooks() -> Path | None:
    """The workspace's notebooks/. One inside a study's folder came with the data, and is never run."""
    folder = Path("notebooks").resolve()
    return folder if folder.is_dir() and not any((p / "study.toml").exists() for p in folder.parents) else None


def _notebook(name: str, own: Path | None) -> Path:
    for folder in (own, STANDARD_NOTEBOOKS):
        if folder and (folder / name).is_file():
            return folder / name
    raise InputError(
        f'study.toml names the notebook "{name}", which is not in notebooks/. Put it there, or drop the key.'
    )


@cache
def _software() -> str:
    digest = hashlib.sha256(repr(versions()).encode())
    for path in sorted(PACKAGE.rglob("*")):
        if path.is_file() and not {"__pycache__", "notebooks"} & set(path.relative_to(PACKAGE).parts):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _notebook_content(path: Path) -> list[object]:
    """What a notebook does, without the outputs that JupyterLab saves, and the files beside it that it names."""
    try:
        cells = json.loads(path.read_bytes())["cells"]
        content = [
            (c["cell_type"], "".join(c["source"]), c["metadata"].get("tags"), c.get("attachments")) for c in cells
        ]
    except (ValueError, KeyError, TypeError):
        return [path.read_bytes()]  # running it will report the fault
    text = "\n".join(source for _, source, _, _ in content)
    named = [
        file
        for file in sorted(path.parent.rglob("*"))
        if file.suffix not in (".ipynb", ".pyc") and (file.stem if file.suffix == ".py" else file.name) in text
    ]
    return [*content, *(hashlib.sha256(file.read_bytes()).digest() for file in named if file.is_file())]


def fingerprint(study: Study, *more: object) -> str:
    """Changes when a file of the study, kclib, a library or `more` does."""
    epoch = None if study.date else os.environ.get("SOURCE_DATE_EPOCH")
    return hashlib.sha256(repr([study.files, epoch, _software(), *more]).encode()).hexdigest()


def _wanted(study: Study) -> Iterator[tuple[str, str, str, dict[str, Any], Study]]:
    """Each report's stem, title, notebook and parameters, and the part of the study that it shows."""
    for c in study.comparisons:
        notebook = c.notebook or "comparison.ipynb"
        yield f"comparison-{c.id}", f"Comparison {c.id}", notebook, {"comparison": c.id}, study.up_to(c.id)
    for name, comparisons in study.families.items():
        if len(comparisons) > 1 or len(comparisons[0].levels) > 1:
            yield f"family-{name}", f"Family {name}", "family.ipynb", {"family": name}, study.family(name)
    if len(study.families) > 1:
        yield "synthesis", "Synthesis", "synthesis.ipynb", {}, study
    if study.published:
        yield "audit", "Audit of the printed figures", "audit.ipynb", {}, study
    yield "coverage", "Coverage study", "coverage.ipynb", {}, study


def plan(study: Study, method: Method, own: Path | None) -> Sequence[Report]:
    """Every report that the study can have, the coverage study among them."""
    wanted, reports = list(_wanted(study)), []
    content = cache(_notebook_content)
    for stem, (_, title, name, parameters, part) in zip(distinct(slug(w[0]) for w in wanted), wanted, strict=True):
        notebook = _notebook(name, own)
        # The audit always checks study.toml as it stands.
        if method.settings and stem != "audit":
            parameters["settings"] = method.settings
        published = study.published_source if stem == "audit" else None
        reports.append(
            Report(stem, title, notebook, parameters, fingerprint(part, content(notebook), parameters, published))
        )
    return reports
