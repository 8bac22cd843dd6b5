"""Which reports a study has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from kclib.build.fingerprints import fingerprint, read_notebook, shown, without_prose
from kclib.build.names import distinct, slug
from kclib.errors import InputError
from kclib.method import Method
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study


@dataclass(frozen=True)
class Report:
    stem: str  # of its files
    title: str
    notebook: Path
    parameters: dict[str, Any]  # but for `study`
    flag: str  # that asks for it; empty if every build makes it
    is_standard: bool  # its notebook is one of kclib's, unedited
    fingerprint: str
    numbers: str  # a fingerprint of what the code shows, texts and annexes apart


class _Wanted(NamedTuple):
    name: str
    title: str
    notebook: str
    parameters: dict[str, Any]
    part: Study  # of the study, that it shows
    flag: str = ""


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


def _wanted(study: Study) -> Iterator[_Wanted]:
    for c in study.comparisons:
        notebook = c.notebook or "comparison.ipynb"
        yield _Wanted(f"comparison-{c.id}", f"Comparison {c.id}", notebook, {"comparison": c.id}, study.up_to(c.id))
    for name, (root, *successors) in study.families.items():
        if successors or len(root.levels) > 1:
            yield _Wanted(f"family-{name}", f"Family {name}", "family.ipynb", {"family": name}, study.family(name))
    if len(study.families) > 1:
        yield _Wanted("synthesis", "Synthesis", "synthesis.ipynb", {}, study)
    if study.published:
        yield _Wanted("audit", "Audit of the printed figures", "audit.ipynb", {}, study)
    yield _Wanted("coverage", "Coverage study", "coverage.ipynb", {}, study, "coverage")
    for lab in sorted({result.lab for c in study.comparisons for result in c.results}):
        title = f"Laboratory {lab}"
        yield _Wanted(f"laboratory-{lab}", title, "laboratory.ipynb", {"laboratory": lab}, study, "laboratories")


def plan(study: Study, method: Method, own: Path | None) -> Sequence[Report]:
    """Every report that the study can have, with those that are built only on request."""
    wanted, reports = list(_wanted(study)), []
    read = cache(lambda name: read_notebook(_notebook(name, own)))
    for stem, each in zip(distinct(slug(each.name) for each in wanted), wanted, strict=True):
        notebook, parameters = read(each.notebook), dict(each.parameters)
        # The audit always checks study.toml as it stands.
        if method.settings and stem != "audit":
            parameters["settings"] = method.settings
        comparison = parameters.get("comparison")
        part = shown(each.part, notebook, comparison)
        whole = fingerprint(part, parameters, notebook.content)
        numbers = fingerprint(without_prose(part), parameters, str(study.issued)) if comparison else ""
        reports.append(
            Report(stem, each.title, notebook.path, parameters, each.flag, notebook.is_standard, whole, numbers)
        )
    return reports
