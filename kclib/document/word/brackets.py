"""MathML lists a bracket or a sum beside what it applies to, where Word holds that inside it."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from kclib.document.elements import element

SCRIPTS = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
RELATIONS = {*"=<>≤≥≠≈≃≅≡∼∝≪≫⩽⩾∈∉⊂⊃⊆⊇→←↔⇒⇐⇔⇌⟶"}
SIGNS = {*"+−-±∓"}
LARGE = {*"∑∏∐⋃⋂⨁⨂∫∬∭∮"}
_CLOSING = {"(": ")]", "[": "])", "{": "}", "⟨": "⟩", "⌊": "⌋", "⌈": "⌉", "|": "|", "‖": "‖"}


def nested(row: Iterable[Element]) -> list[Element]:
    """The row with a `fenced` for each pair of brackets, and a `large` of each sum or integral and its operand."""
    return _gather(_pair(list(row)))


def sign(node: Element) -> str:
    """The operator that a node is, with or without scripts."""
    base = node[0] if node.tag in SCRIPTS else node
    return (base.text or "") if base.tag == "mo" else ""


def _pair(row: list[Element]) -> list[Element]:
    if len(row) > 1 and row[0].tag == "mo" and not row[0].get("minsize"):
        # What \left and \right enclose, whether or not they match, and the brace of `cases`.
        opened, closed = row[0].get("form") == "prefix", row[-1].get("form") == "postfix"
        if opened and closed:
            return [_fenced(row[0].text or "", row[1:-1], row[-1].text or "")]
        if opened and row[0].text in _CLOSING and [node.tag for node in row[1:]] == ["mtable"]:
            return [_fenced(row[0].text or "", row[1:], "")]
    if len(row) > 1 and row[-1].get("form") == "postfix" and row[0].get("form") != "prefix":
        return [_fenced("", row[:-1], row[-1].text or "")]

    paired: list[Element] = []
    opens: list[int] = []
    for node in row:
        symbol = sign(node)
        # A bar that nothing has closed, as in P(A|B), is no bracket.
        candidates = opens[-1:] if symbol in ("|", "‖") else [i for i in opens if sign(paired[i]) not in "|‖"][-1:]
        if symbol and candidates and symbol in _CLOSING[sign(paired[candidates[0]])]:
            start = candidates[0]
            fenced = _fenced(sign(paired[start]), paired[start + 1 :], symbol)
            paired[start:] = [element(node.tag, "", fenced, *node[1:]) if node.tag in SCRIPTS else fenced]
            opens = [i for i in opens if i < start]
            continue
        if node.tag == "mo" and symbol in _CLOSING:
            opens.append(len(paired))
        paired.append(node)
    return paired


def _fenced(opening: str, content: list[Element], closing: str) -> Element:
    return element("fenced", "", *content, opening=opening.strip("."), closing=closing.strip("."))


def _gather(row: list[Element]) -> list[Element]:
    gathered: list[Element] = []
    operand: Element | None = None
    for node in row:
        if operand is not None and not (len(operand) and _ends_term(node)):
            operand.append(node)
        elif sign(node) in LARGE:
            operand = Element("mrow")
            gathered.append(element("large", "", node, operand))
        else:
            operand = None
            gathered.append(node)
    return gathered


def _ends_term(node: Element) -> bool:
    wide_space = node.tag == "mspace" and float(node.attrib["width"].removesuffix("em")) >= 1
    return wide_space or sign(node) in {*RELATIONS, *SIGNS, ",", ";", "/"}
