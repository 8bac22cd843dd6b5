"""The notebooks that kclib ships, which are the home of the summaries' sentences."""

import json
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the notebooks inside the package; in a checkout they lie beside it.
STANDARD_NOTEBOOKS = next(
    p for p in (_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks") if p.is_dir()
)


@cache
def summary(template: str) -> str:
    """The sentences in a template's cells with the tag `summary`, for notebooks that do not write their own.

    They lose their references to tables and figures, which another notebook may not have.
    """
    cells = json.loads((STANDARD_NOTEBOOKS / f"{template}.ipynb").read_bytes())["cells"]
    code = "".join(
        "".join(cell["source"]) for cell in cells if "summary" in cell["metadata"].get("tags", [])
    )
    written = "".join(re.findall(r'found\.text\(r?"""(.*?)"""', code, re.DOTALL))
    return re.sub(r" \(@[\w-]+\)", "", written)
