"""Breaking a display formula that is wider than the page, in the same places for every format."""

from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.document.fonts import text_width
from kclib.document.math.signs import RELATIONS, SIGNS

_LINE = 40.0  # em, beside an equation's number
_SMALLEST = 0.72  # of the type size
_SCRIPT = 0.7
_MATH = 1.15  # a math font is wider than Times
_BREAKS = {*RELATIONS, *SIGNS, "×"}


def break_lines(math: Element) -> bool:
    """Break before signs that stand outside brackets. False if the formula must still be set too small to read."""
    row = math
    while len(row) == 1 and row[0].tag in ("mrow", "mstyle") and not row[0].get("class"):
        row = row[0]
    total = _width(row)
    if total > 1.1 * _LINE and len(terms := _terms(row)) > 1:
        target = total / ceil(total / (_LINE - 5))
        lines: list[list[Element]] = [[]]
        for term in terms:
            used, more = sum(map(_width, lines[-1])), sum(map(_width, term))
            if lines[-1] and (used >= target or used + more > _LINE):
                # Without something before it, the sign would be set as that of a number.
                lines.append([Element("mspace", width="1.500em"), Element("mi")])
            lines[-1] += term
        cells = [
            (element("mtd", columnalign="right"), element("mtd", "", *line, columnalign="left"))
            for line in lines
        ]
        row[:] = [
            element(
                "mtable", "", *(element("mtr", "", *pair) for pair in cells), displaystyle="true"
            )
        ]
    return _width(row) * _SMALLEST <= 1.1 * _LINE


def _terms(row: Element) -> list[list[Element]]:
    terms: list[list[Element]] = [[]]
    depth = 0
    for node in row:
        if node.get("fence") == "true":  # \left and \right have to stay on one line
            return [list(row)]
        if (
            node.tag == "mo"
            and node.text in _BREAKS
            and not depth
            and terms[-1]
            and "lspace" not in node.attrib
        ):
            terms.append([])
        depth += (node.text in ("(", "[", "{")) - (node.text in (")", "]", "}"))
        terms[-1].append(node)
    return terms


def _width(node: Element) -> float:
    """An estimate in em, which serves every format."""
    if node.tag == "mspace":
        return float(node.attrib["width"].removesuffix("em"))
    if not len(node):
        spaced = (
            node.tag == "mo" and "lspace" not in node.attrib and (node.text or "") not in "()[]{}|"
        )
        return _MATH * text_width(node.text or "") + (0.5 if spaced else 0)
    parts = [_width(child) for child in node]
    match node.tag:
        case "msub" | "msup" | "msubsup":
            return parts[0] + _SCRIPT * max(parts[1:]) + 0.1
        case "mfrac" | "mtable" | "mover" | "munder" | "munderover":
            return max(parts) + 0.2
        case "msqrt" | "mroot":
            return sum(parts) + 0.9
    return sum(parts)
