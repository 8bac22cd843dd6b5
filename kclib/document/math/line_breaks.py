"""Line breaks in a displayed formula that is wider than the page.

The breaks are put into the MathML, so they are at the same places in every format. All widths are
estimates, in em.
"""

from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.document.fonts import text_width
from kclib.document.math.signs import SPACED_OPERATORS

_LINE_WIDTH = 40.0  # the room beside the number of an equation
_WIDEST_UNBROKEN = 1.1 * _LINE_WIDTH  # A slightly wider formula is set smaller, and not broken.
_SMALLEST_SCALE = 0.72  # A formula that must be set smaller than this is hard to read.
_SCRIPT_SCALE = 0.7
_MATH_FONT_SCALE = 1.15  # A math font is wider than Times.


def break_lines(math: Element) -> bool:
    """Break a long formula before operators that are outside its brackets.

    Returns False if the formula is still so wide that it will be too small to read.
    """
    row = math
    while len(row) == 1 and row[0].tag in ("mrow", "mstyle") and not row[0].get("class"):
        row = row[0]
    width = _width(row)
    if width > _WIDEST_UNBROKEN:
        terms = _terms(row)
        if len(terms) > 1:
            row[:] = [_as_table(_lines(terms, width))]
    return _width(row) * _SMALLEST_SCALE <= _WIDEST_UNBROKEN


def _terms(row: Element) -> list[list[Element]]:
    """A row, cut before each operator at which a line may break."""
    terms: list[list[Element]] = [[]]
    open_brackets = 0
    for node in row:
        if node.get("fence") == "true":
            # \left and \right have to stay on one line.
            return [list(row)]
        # An operator with `lspace` is the sign of a number.
        is_operator = (
            node.tag == "mo" and node.text in SPACED_OPERATORS and "lspace" not in node.attrib
        )
        if is_operator and open_brackets == 0 and terms[-1]:
            terms.append([])
        if node.text in ("(", "[", "{"):
            open_brackets += 1
        elif node.text in (")", "]", "}"):
            open_brackets -= 1
        terms[-1].append(node)
    return terms


def _lines(terms: list[list[Element]], total_width: float) -> list[list[Element]]:
    """The terms, divided into lines of about equal width."""
    line_count = ceil(total_width / (_LINE_WIDTH - 5))
    even_width = total_width / line_count
    lines: list[list[Element]] = [[]]
    for term in terms:
        used = sum(map(_width, lines[-1]))
        needed = sum(map(_width, term))
        if lines[-1] and (used >= even_width or used + needed > _LINE_WIDTH):
            # Without the empty operand, the operator would be set as the sign of a number.
            lines.append([Element("mspace", width="1.500em"), Element("mi")])
        lines[-1] += term
    return lines


def _as_table(lines: list[list[Element]]) -> Element:
    """Lines one below another, as the environment `aligned` sets them after an `&`."""
    table = element("mtable", displaystyle="true")
    for line in lines:
        empty_cell = element("mtd", columnalign="right")
        cell = element("mtd", "", *line, columnalign="left")
        table.append(element("mtr", "", empty_cell, cell))
    return table


def _width(node: Element) -> float:
    """An estimate of the width of an element of MathML."""
    if node.tag == "mspace":
        return float(node.attrib["width"].removesuffix("em"))
    if not len(node):
        text = node.text or ""
        is_spaced = node.tag == "mo" and "lspace" not in node.attrib and text not in "()[]{}|"
        return _MATH_FONT_SCALE * text_width(text) + (0.5 if is_spaced else 0)
    widths = [_width(child) for child in node]
    match node.tag:
        case "msub" | "msup" | "msubsup":
            return widths[0] + _SCRIPT_SCALE * max(widths[1:]) + 0.1
        case "mfrac" | "mtable" | "mover" | "munder" | "munderover":
            return max(widths) + 0.2
        case "msqrt" | "mroot":
            return sum(widths) + 0.9
    return sum(widths)
