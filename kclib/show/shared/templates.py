"""The notebooks that kclib ships. The sentences of the summaries are written in them."""

import json
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the notebooks inside the package. In a checkout they are beside the package.
_FOLDERS = (_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks")
STANDARD_NOTEBOOKS = next(folder for folder in _FOLDERS if folder.is_dir())
_SENTENCES = re.compile(r'found\.text\(r?"""(.*?)"""', re.DOTALL)
_CROSS_REFERENCE = re.compile(r" \(@[\w-]+\)")


@cache
def summary(template: str) -> str:
    """The sentences in those cells of a template that have the tag `summary`.

    They serve notebooks that do not write their own summary. Such a notebook may have other
    tables and figures, so the references to tables and figures are removed.
    """
    notebook = json.loads((STANDARD_NOTEBOOKS / f"{template}.ipynb").read_bytes())
    code = ""
    for cell in notebook["cells"]:
        if "summary" in cell["metadata"].get("tags", []):
            code += "".join(cell["source"])
    sentences = "".join(_SENTENCES.findall(code))
    return _CROSS_REFERENCE.sub("", sentences)
