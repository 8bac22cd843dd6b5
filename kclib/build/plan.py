"""Which reports a study has, and the notebook of each."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from kclib.build import fingerprints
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
    saved: bytes  # the notebook, as it was when the build began
    parameters: dict[str, Any]  # but for `study`
    flag: str  # that asks for it; empty if every build makes it
    subject: tuple[str, str]  # the name of its template, and any comparison, family or laboratory
    named_id: str = ""  # in an anonymous build, the id that its comparison has in the analyst's files

    @cached_property
    def fingerprints(self) -> tuple[str, str]:
        """Of its code, and of all its cells."""
        return fingerprints.of_notebook(self.saved)


class _Wanted(NamedTuple):
    name: str
    title: str
    template: str
    parameters: dict[str, Any]
    flag: str = ""
    key: str | None = None  # the comparison's `notebook`


def own_notebooks() -> Path | None:
    """The workspace's notebooks/. One inside a study's folder came with the data, and is never run."""
    folder = Path("notebooks").resolve()
    return folder if folder.is_dir() and not any((p / "study.toml").exists() for p in folder.parents) else None


def _notebook(names: Sequence[str], own: Path | None) -> Path:
    """The first of these that the workspace has, or else the last as kclib ships it."""
    in_workspace = [own / name for name in names] if own else []
    for path in (*in_workspace, STANDARD_NOTEBOOKS / names[-1]):
        if path.is_file():
            return path
    raise InputError(
        f'study.toml names the notebook "{names[0]}", which is not in notebooks/. Put it there, or drop the key.'
    )


def _wanted(study: Study) -> Iterator[_Wanted]:
    for c in study.comparisons:
        yield _Wanted(f"comparison-{c.id}", f"Comparison {c.id}", "comparison", {"comparison": c.id}, key=c.notebook)
    for name, (root, *successors) in study.families.items():
        if successors or len(root.levels) > 1:
            yield _Wanted(f"family-{name}", f"Family {name}", "family", {"family": name})
    if len(study.families) > 1:
        yield _Wanted("synthesis", "Synthesis", "synthesis", {})
    if study.published:
        yield _Wanted("audit", "Audit of the printed figures", "audit", {})
    yield _Wanted("coverage", "Coverage study", "coverage", {}, "coverage")
    for lab in sorted({result.lab for c in study.comparisons for result in c.results}):
        yield _Wanted(f"laboratory-{lab}", f"Laboratory {lab}", "laboratory", {"laboratory": lab}, "laboratories")


def plan(study: Study, method: Method, own: Path | None, name: str) -> Sequence[Report]:
    """Every report that the study can have, with those that are built only on request.

    Its notebook is the comparison's `notebook`, or else `name`/REPORT.ipynb in the folder `own`, or else the template.
    """
    wanted, reports = list(_wanted(study)), []
    for stem, each in zip(distinct(slug(each.name) for each in wanted), wanted, strict=True):
        notebook = _notebook([each.key] if each.key else [f"{name}/{stem}.ipynb", f"{each.template}.ipynb"], own)
        parameters, saved = dict(each.parameters), b""
        # The audit always checks study.toml as it stands.
        if method.settings and stem != "audit":
            parameters["settings"] = method.settings
        with suppress(OSError):  # running it will report the fault
            saved = notebook.read_bytes()
        subject = each.template, each.parameters.get(each.template, "")
        reports.append(Report(stem, each.title, notebook, saved, parameters, each.flag, subject))
    return reports
