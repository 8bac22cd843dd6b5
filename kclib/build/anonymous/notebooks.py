"""The analyst's notebooks, and the files beside them, with codes for the names."""

import json
import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from kclib.build.anonymous.words import Coder
from kclib.errors import InputError
from kclib.show.shared.lab_names import is_word, mentions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study

_TEXTS = (".py", ".csv", ".tsv", ".txt", ".md", ".toml", ".json", ".bib", ".mplstyle")
_REPORTS = ("family", "synthesis", "audit", "coverage", "laboratory")
_IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg")


def _cells(path: Path) -> list[dict[str, Any]]:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return [cell | {"source": "".join(cell["source"]), "tags": cell["metadata"].get("tags", [])} for cell in cells]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} cannot be read as a notebook. Mend it in JupyterLab, or move it away.") from None


def _steps(path: Path) -> list[str]:
    return [cell["source"] for cell in _cells(path) if cell["source"] and "parameters" not in cell["tags"]]


def used(study: Study, own: Path | None) -> list[Path]:
    """The notebooks that a build of this study may run, from the analyst's folder `own` where it has them."""
    names = [c.notebook or "comparison.ipynb" for c in study.comparisons] + [f"{name}.ipynb" for name in _REPORTS]
    folders = [own, STANDARD_NOTEBOOKS] if own else [STANDARD_NOTEBOOKS]
    found = ([folder / name for folder in folders if (folder / name).is_file()] for name in dict.fromkeys(names))
    return [paths[0] for paths in found if paths]


def is_own(path: Path) -> bool:
    """Whether the notebook does anything but what kclib's own of that name does."""
    standard = STANDARD_NOTEBOOKS / path.name
    try:
        return not standard.is_file() or _steps(path) != _steps(standard)
    except InputError:
        return True


def name_in(path: Path, names: re.Pattern[str]) -> str | None:
    """The first of these names that the notebook has. In a checkout, kclib's own notebooks are the analyst's too."""
    found = names.search("\n".join(cell["source"] for cell in _cells(path)))
    return found[0] if found else None


@cache
def _standard_lines() -> frozenset[str]:
    sources = (source for path in STANDARD_NOTEBOOKS.glob("*.ipynb") for source in _steps(path))
    return frozenset(line for source in sources for line in source.split("\n"))


def _source(source: str, coder: Coder, *, is_code: bool) -> str:
    """In the lines of kclib's own notebooks, a variable such as `data` is not the laboratory DATA."""

    def quoted(found: re.Match[str]) -> str:
        is_name = is_code and found[2] in coder.codes and not is_word(found[2])
        return f"{found[1]}{coder.codes[found[2]]}{found[1]}" if is_name else found[0]

    def coded(lines: list[str]) -> list[str]:
        return [re.sub(r"""(["'])(\w+)\1""", quoted, coder.text("\n".join(lines)))]

    names = mentions(coder.codes)
    runs = groupby(source.split("\n"), lambda line: line in _standard_lines() and not names.search(line))
    return "\n".join(line for standard, lines in runs for line in (lines if standard else coded(list(lines))))


def _notebook(path: Path, coder: Coder) -> bytes:
    """Only its cells, without their outputs: the rest of the file may record an author or a folder."""
    cells = []
    for n, cell in enumerate(_cells(path), 1):
        is_code = cell["cell_type"] == "code"
        coded = {"id": f"cell-{n}", "cell_type": cell["cell_type"], "metadata": {"tags": cell["tags"]}}
        coded["source"] = _source(cell["source"], coder, is_code=is_code)
        if is_code:
            coded |= {"outputs": [], "execution_count": None}
        elif cell.get("attachments"):
            coded["attachments"] = {
                coder.text(name): {mime: _attachment("".join(data), coder) for mime, data in bundle.items()}
                for name, bundle in cell["attachments"].items()
            }
        cells.append(coded)
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}).encode()


def _attachment(data: str, coder: Coder) -> str:
    return coder.image(data.encode()).decode() if "<svg" in data else coder.embedded(data)


def coded_files(notebooks: list[Path], coder: Coder) -> tuple[dict[str, bytes], list[str]]:
    """These notebooks and the files beside them; and those that they name, but that cannot be given codes."""
    files, left_out = {coder.text(path.name): _notebook(path, coder) for path in notebooks}, []
    text = "\n".join(cell["source"] for path in notebooks for cell in _cells(path))
    beside = {(path, notebook.parent) for notebook in notebooks for path in notebook.parent.rglob("*")}
    for path, folder in sorted(beside):
        name, suffix = path.relative_to(folder).as_posix(), path.suffix.lower()
        is_hidden = any(part.startswith((".", "__pycache__")) for part in name.split("/"))
        if is_hidden or suffix == ".ipynb" or not path.is_file():
            continue
        if suffix in _IMAGES and path.name in unquote(text):
            files[coder.text(name)] = coder.image(path.read_bytes())
        elif suffix in _TEXTS and (content := _utf8(path)) is not None:
            files[coder.text(name)] = _source(content, coder, is_code=suffix == ".py").encode()
        elif path.name in text:
            left_out.append(name)
    return files, left_out


def _utf8(path: Path) -> str | None:
    try:
        return path.read_bytes().decode()
    except UnicodeDecodeError:
        return None
