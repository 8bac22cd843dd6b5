"""The spaces and the places of limits that TeX would choose, and that MathML does not."""

from itertools import pairwise
from xml.etree.ElementTree import Element

from kclib.document.math.mathml.mending import CHILD_COUNTS
from kclib.document.math.mathml.tokens import TOKEN_TAGS

_AS_LIMITS = {"msub": "munder", "msup": "mover", "msubsup": "munderover"}
_TAKES_LIMITS = {*"∑∏∐⋃⋂⨁⨂", "lim", "max", "min", "sup", "inf"}
_ENDS_OPERAND = {*")]}⟩|‖!", ""}


def arrange(math: Element, display: bool) -> None:
    """Space each row of a formula. In a displayed formula, put limits above and below a sum."""
    for node in list(math.iter()):
        if display and node.tag in _AS_LIMITS and node[0].text in _TAKES_LIMITS:
            node.tag = _AS_LIMITS[node.tag]
        elif node.tag not in CHILD_COUNTS:
            _space_functions(node)
            _mark_signs(node)


def _space_functions(row: Element) -> None:
    """Put a thin space between a name such as `ln` and an operand beside it."""
    for i in range(len(row) - 1, 0, -1):
        before = row[i - 1]
        after = row[i]
        follows_function = _is_function(before) and _is_operand(after)
        precedes_function = _is_function(after) and _is_operand(before)
        if follows_function or precedes_function:
            row.insert(i, Element("mspace", width="0.167em"))


def _is_function(node: Element) -> bool:
    """Whether an element is the name of a function, with or without scripts."""
    base = node[0] if node.tag in CHILD_COUNTS else node
    return base.get("class") == "function"


def _is_operand(node: Element) -> bool:
    """Whether the first token of an element is an identifier or a number."""
    for token in node.iter():
        if token.tag in TOKEN_TAGS:
            return token.tag in ("mi", "mn")
    return False


def _mark_signs(row: Element) -> None:
    """Remove the spaces around a plus or a minus that follows an operator or an opening bracket."""
    for before, node in pairwise(row):
        if node.text in ("−", "+", "±") and before.tag == "mo" and before.text not in _ENDS_OPERAND:
            node.attrib |= {"lspace": "0", "rspace": "0"}
