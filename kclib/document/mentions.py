"""Cross-references and citations, before they have numbers.

JupyterLab shows them in this form. In a report, `linking` replaces them by numbered links.
"""

import re
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.markdown.syntax import KEY

_KINDS = {"tbl": "Table", "fig": "Figure", "sec": "Section", "eq": "Equation"}
LABEL = re.compile(rf"({'|'.join(_KINDS)})[-:](.+)", re.IGNORECASE)
"""The label of a part of a report, such as `tbl-results`. Any other key is that of a cited work."""


def mention(key: str, form: str = "", line: str = "") -> Element:
    """The element for an `@key` that is not in brackets.

    Parameters
    ----------
    key : str
        The label of a part of the report, or the key of a work.
    form : str
        A pattern such as "({})", if only the number of the labelled part is wanted.
    line : str
        The surrounding words as they were typed, for a warning to quote.
    """
    words = _label_in_words(key) or f"@{key}"
    return element("span", words, class_="mention", data_key=key, data_form=form, data_line=line)


def citation(source: str, line: str) -> Element:
    """The element for keys in brackets. `source` is a text such as `see @a, p. 3; @b`."""
    words = KEY.sub(lambda key: _label_in_words(key[1]) or key[1], source)
    return element("span", f"[{words}]", class_="citation", data_source=source, data_line=line)


def _label_in_words(key: str) -> str:
    """The words `Table “results”` for the key `tbl-results`. The key of a work gives no words."""
    label = LABEL.fullmatch(key)
    if label is None:
        return ""
    kind = _KINDS[label[1].lower()]
    return f"{kind}\u00a0“{label[2]}”"


def keys_in(part: Element) -> list[str]:
    """Every key and label that is mentioned in a part of a report."""
    keys = []
    for node in part.iter("span"):
        source = node.get("data-source") or f"@{node.get('data-key', '')}"
        keys += KEY.findall(source)
    return keys
