"""What a report depends on. It is rebuilt when one of these changes, and not otherwise."""

import hashlib
import json
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from kclib.build import standard
from kclib.show.shared.versions import LIBRARIES, versions
from kclib.study import Comparison, Study

PACKAGE = Path(__file__).parent.parent


def _sha256(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()


@dataclass(frozen=True)
class Notebook:
    """What a notebook does, without the outputs that JupyterLab saves."""

    path: Path
    content: str  # a digest of its cells, and of the files beside it that it names
    code: str = ""  # with that of the Python files that it names
    is_standard: bool = False

    def uses(self, names: str) -> bool:
        return bool(re.search(rf"\b(?:{names})\b", self.code))


def read_notebook(path: Path) -> Notebook:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        content = [
            (c["cell_type"], "".join(c["source"]), c["metadata"].get("tags"), c.get("attachments")) for c in cells
        ]
    except (ValueError, KeyError, TypeError, OSError):
        return Notebook(path, "unreadable")  # running it will report the fault
    text = "\n".join(source for _, source, _, _ in content)
    named = {
        file: file.read_bytes()
        for file in sorted(path.parent.rglob("*"))
        if file.suffix not in (".ipynb", ".pyc")
        and (file.stem if file.suffix == ".py" else file.name) in text
        and file.is_file()
    }
    code = [source for kind, source, _, _ in content if kind == "code"]
    code += [data.decode(errors="replace") for file, data in named.items() if file.suffix == ".py"]
    digests = [hashlib.sha256(data).digest() for data in named.values()]
    return Notebook(path, _sha256(content, digests), "\n".join(code), standard.is_standard(cells))


@cache
def _software() -> str:
    digest = hashlib.sha256(repr(versions(LIBRARIES)).encode())
    for path in sorted(PACKAGE.rglob("*")):
        if path.is_file() and not {"__pycache__", "notebooks"} & set(path.relative_to(PACKAGE).parts):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(study: Study, *more: object) -> str:
    """Changes when anything in the study, kclib, a library or `more` does."""
    epoch = None if study.date else os.environ.get("SOURCE_DATE_EPOCH")
    return _sha256(study, epoch, _software(), *more)


def without_prose(study: Study, but_for: Collection[str] = ()) -> Study:
    """The study without the texts and annexes of its comparisons, but for those with these ids."""

    def bare(c: Comparison) -> Comparison:
        return c if c.id in but_for else replace(c, text="", annexes=(), sources=c.sources[:1])

    return replace(study, comparisons=tuple(map(bare, study.comparisons)), elsewhere=tuple(map(bare, study.elsewhere)))


def numbers_of(study: Study) -> Study:
    """What the exported tables rest on."""
    return replace(without_prose(study), bibliography="", previous=None)


def shown(study: Study, notebook: Notebook, comparison: str | None) -> Study:
    """As much of the study as this notebook can show. Texts, annexes and published.csv count if its code names them."""
    if study.previous and notebook.uses(r"changes(?=\()"):
        return study  # it says whether anything differs from the last draft
    if not notebook.uses(r"audit|published_source|(?<=\.)published|published(?==)"):
        study = replace(study, published=(), published_source=None)
    if not notebook.is_standard and notebook.uses(r"own_text|annexes|(?<=\.)text(?!\()"):
        return study
    return without_prose(study, but_for=[comparison] if comparison else [])
