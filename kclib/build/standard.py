"""Knowing kclib's own notebooks by their code.

They change nothing in a kernel but their own variables, which cannot be known of any other notebook. In a
checkout the analyst edits the very files that kclib ships, so the digests of their code are kept apart from them,
in standard.txt. `make digests` renews it. A notebook that is missing there is built just as well, only more slowly.
"""

import ast
import hashlib
import json
import re
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

Cell = dict[str, Any]
DIGESTS = Path(__file__).with_name("standard.txt")
# What can show a comparison's text and annexes, or their files.
_SHOWS_PROSE = re.compile(r"\b(own_text|annexes|provenance|references|changes)\(|\.(text|annexes)\b(?!\()")


def code_cells(cells: Iterable[Cell]) -> list[Cell]:
    """Those that the author wrote, without the one that papermill adds."""
    code = (cell for cell in cells if cell["cell_type"] == "code")
    return [cell for cell in code if "injected-parameters" not in cell["metadata"].get("tags", [])]


def digest(cells: Iterable[Cell]) -> str:
    # `kclib init` points the default of `study` at its own example.
    sources = [re.sub(r"\.\./data/[\w.-]+", "../data/", "".join(cell["source"])) for cell in code_cells(cells)]
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()


def is_standard(cells: Iterable[Cell]) -> bool:
    return digest(cells) in _listed()


@cache
def _listed() -> set[str]:
    return {line.split()[0] for line in DIGESTS.read_text(encoding="utf-8").splitlines()}


def unmoved_by_prose(sources: Sequence[str]) -> list[int]:
    """Which code cells of a standard notebook need not run again when only a text or an annex has changed."""
    needed, unmoved = set[str](), []
    for i, source in reversed(list(enumerate(sources))):
        nodes = list(ast.walk(ast.parse(source)))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        defines = any(isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef) for node in nodes)
        if _SHOWS_PROSE.search(source) or defines or assigned & needed:
            needed |= {name.id for name in names if isinstance(name.ctx, ast.Load)}
        else:
            unmoved.append(i)
    return sorted(unmoved)


if __name__ == "__main__":
    paths = [path for folder in sys.argv[1:] for path in sorted(Path(folder).glob("*.ipynb"))]
    lines = [f"{digest(json.loads(path.read_bytes())['cells'])} {path.as_posix()}\n" for path in paths]
    DIGESTS.write_bytes("".join(lines).encode())
