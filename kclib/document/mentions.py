"""Cross-references and citations as JupyterLab shows them, until `linking` gives them a report's numbers."""

import re
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.markdown.parser import KEY

_KINDS = {"tbl": "Table", "fig": "Figure", "sec": "Section", "eq": "Equation"}
LABEL = re.compile(rf"({'|'.join(_KINDS)})[-:](.+)", re.IGNORECASE)


def mention(key: str, form: str = "", line: str = "") -> Element:
    """A bare `@key`. With a `form`, such as "({})", it is a label whose number alone is wanted.

    `line` has the words around it as they were typed, which a warning quotes.
    """
    words = _legible(key) or f"@{key}"
    return element("span", words, class_="mention", data_key=key, data_form=form, data_line=line)


def citation(source: str, line: str) -> Element:
    """What stood in brackets, such as `see @a, p. 3; @b`."""
    words = KEY.sub(lambda key: _legible(key[1]) or key[1], source)
    return element("span", f"[{words}]", class_="citation", data_source=source, data_line=line)


def _legible(key: str) -> str:
    label = LABEL.fullmatch(key)
    return f"{_KINDS[label[1].lower()]}\u00a0“{label[2]}”" if label else ""


def keys_in(part: Element) -> list[str]:
    """Every key and label that is mentioned."""
    sources = (
        node.get("data-source") or f"@{node.get('data-key', '')}" for node in part.iter("span")
    )
    return [key for source in sources for key in KEY.findall(source)]
