"""Formulas as simple as U₉₅(d), as ordinary text.

In a table, these then take its type and its bold. LibreOffice sets every equation in 12 pt, which a narrow column cuts.
"""

from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.document.math.signs import RELATIONS, SIGNS


def as_text(node: Element) -> Element:
    """The element, or a copy of it in which each simple formula is text."""
    if node.find(".//math") is None:
        return node
    copy = deepcopy(node)
    for math in list(copy.iter("math")):
        if _is_simple(math, in_script=False):
            _rewrite(math, in_script=False)
    return copy


def _is_simple(node: Element, *, in_script: bool) -> bool:
    if node.tag in ("msub", "msup"):
        base, script = node
        level = (
            not in_script and base.tag not in ("msub", "msup") and script.get("class") != "prime"
        )
        return level and _is_simple(base, in_script=False) and _is_simple(script, in_script=True)
    if node.tag in ("math", "mrow"):
        return "class" not in node.attrib and all(
            _is_simple(child, in_script=in_script) for child in node
        )
    # Times has no script or bold mathematical letters.
    return (
        node.tag in ("mi", "mn", "mo", "mtext", "mspace") and max(node.text or " ") < "\U00010000"
    )


def _rewrite(node: Element, *, in_script: bool) -> None:
    text, tag = node.text or "", "span"
    if node.tag in ("msub", "msup"):
        _rewrite(node[0], in_script=in_script)
        _rewrite(node[1], in_script=True)
        node[1] = element(node.tag[1:], "", node[1])
    elif node.tag == "mspace":
        text = "" if node.attrib["width"].startswith("-") else "\u00a0"
    elif (
        node.tag == "mi" and len(text) == 1 and text.isalpha() and "mathvariant" not in node.attrib
    ):
        tag = "em"
    else:
        for i, child in enumerate(node):
            between = 0 < i < len(node) - 1 and child.tag == "mo" and "lspace" not in child.attrib
            if between and not in_script and child.text in {*RELATIONS, *SIGNS, "×"}:
                child.text = f"\u00a0{child.text}\u00a0"
            elif between and not in_script and child.text == ",":
                child.text = ",\u00a0"
            _rewrite(child, in_script=in_script)
    node.tag, node.text, node.attrib = tag, text, {}
