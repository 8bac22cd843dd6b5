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
    node = element("span", _legible(key) or f"@{key}", class_="mention")
    node.attrib |= {"data-key": key, "data-form": form, "data-line": line}
    return node


def citation(source: str, line: str) -> Element:
    """What stood in brackets, such as `see @a, p. 3; @b`."""
    node = element("span", class_="citation")
    node.text = "[" + KEY.sub(lambda key: _legible(key[1]) or key[1], source) + "]"
    node.attrib |= {"data-source": source, "data-line": line}
    return node


def _legible(key: str) -> str:
    label = LABEL.fullmatch(key)
    return f"{_KINDS[label[1].lower()]}\u00a0“{label[2]}”" if label else ""


def keys_in(part: Element) -> list[str]:
    """Every key and label that is mentioned."""
    sources = (node.get("data-source") or f"@{node.get('data-key', '')}" for node in part.iter("span"))
    return [key for source in sources for key in KEY.findall(source)]
