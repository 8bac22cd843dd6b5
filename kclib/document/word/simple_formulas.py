"""Simple formulas, such as U₉₅(d), as ordinary text for the tables of a Word file.

As text, a formula takes the size and the weight of its cell. As an equation it would not:
LibreOffice sets every equation in 12 pt, and a narrow column would cut it off.
"""

from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.document.math.signs import SPACED_OPERATORS

_SCRIPT_TAGS = {"msub": "sub", "msup": "sup"}
# Unicode has its script and bold mathematical letters from here on, and Times has none of them.
_FIRST_CHARACTER_NOT_IN_TIMES = "\U00010000"


def as_text(node: Element) -> Element:
    """A copy of an element in which each simple formula is text, or the element if it has none."""
    if node.find(".//math") is None:
        return node
    copy = deepcopy(node)
    for math in list(copy.iter("math")):
        if _is_simple(math, in_script=False):
            _rewrite(math, in_script=False)
    return copy


def _is_simple(node: Element, *, in_script: bool) -> bool:
    """Whether MathML has only plain characters, with at most one level of single scripts."""
    if node.tag in _SCRIPT_TAGS:
        base, script = node
        if in_script or base.tag in _SCRIPT_TAGS or script.get("class") == "prime":
            return False
        return _is_simple(base, in_script=False) and _is_simple(script, in_script=True)
    if node.tag in ("math", "mrow"):
        # A row with a class has a box or a bar.
        if "class" in node.attrib:
            return False
        return all(_is_simple(child, in_script=in_script) for child in node)
    if node.tag in ("mi", "mn", "mo", "mtext", "mspace"):
        return all(character < _FIRST_CHARACTER_NOT_IN_TIMES for character in node.text or "")
    return False


def _rewrite(node: Element, *, in_script: bool) -> None:
    """Turn simple MathML, in place, into the inline elements of ordinary text."""
    tag = "span"
    text = node.text or ""
    if node.tag in _SCRIPT_TAGS:
        base, script = node
        _rewrite(base, in_script=in_script)
        _rewrite(script, in_script=True)
        node[1] = element(_SCRIPT_TAGS[node.tag], "", script)
    elif node.tag == "mspace":
        is_negative = node.attrib["width"].startswith("-")
        text = "" if is_negative else "\u00a0"
    elif is_italic_letter(node, text):
        tag = "em"
    else:
        if not in_script:
            _space_operators(node)
        for child in node:
            _rewrite(child, in_script=in_script)
    node.tag = tag
    node.text = text
    node.attrib = {}


def is_italic_letter(node: Element, text: str) -> bool:
    """Whether a token of MathML, which has this text, is a variable of one letter."""
    is_letter = len(text) == 1 and text.isalpha()
    return node.tag == "mi" and is_letter and "mathvariant" not in node.attrib


def _space_operators(row: Element) -> None:
    """Put no-break spaces around the operators between the operands of a row, and after commas."""
    for child in row[1:-1]:
        if child.tag != "mo" or "lspace" in child.attrib:
            continue
        if child.text in SPACED_OPERATORS:
            child.text = f"\u00a0{child.text}\u00a0"
        elif child.text == ",":
            child.text = ",\u00a0"
