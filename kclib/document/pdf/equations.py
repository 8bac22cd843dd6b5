"""MathML as Typst's own notation for formulas."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from kclib.document.math.signs import ACCENTS
from kclib.document.pdf.compiler import string

_BRACES = {("mover", "⏞"): "overbrace", ("munder", "⏟"): "underbrace"}
# Where each element attaches its scripts: at the bottom (b) or at the top (t).
_SCRIPT_PLACES = {
    "msub": ("b",),
    "msup": ("t",),
    "msubsup": ("b", "t"),
    "munder": ("b",),
    "mover": ("t",),
    "munderover": ("b", "t"),
}
# Within a column, Typst sets what is before an & to the right, and what is after it to the left.
_ALIGNED_CELL = {"left": "& {}", "right": "{} &", "center": "{}"}


def convert(node: Element, printable: Callable[[str], str]) -> str:
    """The Typst code for an element. `printable` replaces the characters that no font has."""
    if node.tag in ("mi", "mn", "mo", "mtext"):
        return _token(node, printable(node.text or ""))
    if node.tag == "mtable":
        rows = [[convert(cell, printable) for cell in row] for row in node]
        return _aligned_lines(rows) if node.get("displaystyle") == "true" else _matrix(node, rows)
    children = [convert(child, printable) for child in node]
    # The children are joined without spaces, since Typst would print a space beside text.
    row = "".join(children) or '""'
    match node.tag:
        case "mfrac" if node.get("linethickness") == "0":
            return f"vec(delim: #none, {children[0]}, {children[1]})"
        case "mfrac":
            return f"frac({children[0]}, {children[1]})"
        case "msqrt":
            return f"sqrt({row})"
        case "mroot":
            return f"root({children[1]}, {children[0]})"
        case "mspace":
            return f"#h({node.attrib['width']});"
        case "mphantom":
            return f"#hide(${row}$);"
        case "mstyle" if node.get("scriptlevel", "0") != "0":
            return f"script({row})"
        case "mstyle" if node.get("displaystyle") == "true":
            return f"display({row})"
        case "mstyle" if "displaystyle" in node.attrib:
            return f"inline({row})"
        case "mrow" if node.get("class") == "boxed":
            return f"#box(stroke: 0.5pt, inset: 0.3em, $display({row})$);"
        case "mrow" if node.get("class") in ("overline", "underline"):
            return f"{node.get('class')}({row})"
        case tag if tag in _SCRIPT_PLACES:
            return _with_scripts(node, children)
    if len(node) > 1 and _is_growing_bracket(node[0]):
        return f"lr({row})"
    return row


def _token(node: Element, text: str) -> str:
    """An identifier, a number, an operator or some text."""
    if node.get("class") == "function":
        return f"op({string(text)})"
    if len(text) != 1 or node.tag == "mtext":
        return string(text)
    # Written as its code, a sign keeps its spacing and cannot be read as syntax.
    sign = _by_code(text)
    if node.get("class") == "long-arrow":
        return f"stretch({sign})"
    if node.get("style"):
        return f"slanted({string(text)})"
    if node.get("mathvariant") == "normal":
        return f"upright({sign})"
    if node.get("minsize"):
        size = float(node.attrib["minsize"].removesuffix("em"))
        return f"stretch({sign}, size: #{size}em)"
    if node.get("fence") == "true" and node.get("form") is None:
        return f"mid({sign})"
    if text in "/|‖" and not node.get("fence"):
        return f'class("normal", {sign})'
    return sign


def _by_code(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"


def _is_growing_bracket(node: Element) -> bool:
    """Whether an element is an opening bracket that grows with what it encloses."""
    if node.tag != "mo" or "minsize" in node.attrib:
        return False
    if node.get("form") == "prefix":
        return True
    is_fixed = "stretchy" in node.attrib or node.get("fence") == "false"
    return node.text in ("(", "[", "{", "|", "‖") and not is_fixed


def _with_scripts(node: Element, children: list[str]) -> str:
    """A base with a subscript, a superscript, limits, an accent or a brace."""
    base, *scripts = children
    mark = node[1].text or ""
    if (node.tag, mark) in _BRACES:
        return f"{_BRACES[node.tag, mark]}({base})"
    if node.tag == "mover" and mark in ACCENTS:
        return f"accent({base}, {_by_code(ACCENTS[mark])})"
    if node.tag == "msup" and set(mark) == {"′"}:
        return f"attach({base}, tr: primes(#{len(mark)}))"
    # Typst itself places the limits of a sum: as in MathML, they are beside it in a fraction.
    if node.tag in ("munder", "mover", "munderover") and node[0].text not in ("∑", "∏"):
        base = f"limits({base})"
    places = zip(_SCRIPT_PLACES[node.tag], scripts, strict=True)
    attached = ", ".join(f"{place}: {script}" for place, script in places)
    return f"attach({base}, {attached})"


def _aligned_lines(rows: list[list[str]]) -> str:
    """The lines of an environment such as `aligned`, with a gap after each pair of columns."""
    lines = []
    for row in rows:
        cells = [f"wide {cell}" if j > 0 and j % 2 == 0 else cell for j, cell in enumerate(row)]
        lines.append(" & ".join(cells))
    return " \\ ".join(lines)


def _matrix(node: Element, rows: list[list[str]]) -> str:
    """An array, a matrix or the environment `cases`, without its brackets."""
    alignments = [cell.get("columnalign", "center") for cell in node[0]] if len(node) else []
    common_alignment = alignments[0] if len(set(alignments)) == 1 else "center"
    if len(set(alignments)) > 1:
        rows = [_aligned_cells(row, alignments) for row in rows]
    rules = f"hline: {_rules(node, 'rowlines')}, vline: {_rules(node, 'columnlines')}"
    cells = "; ".join(", ".join(row) for row in rows)
    options = f"delim: #none, align: #{common_alignment}, column-gap: #1em, augment: #({rules})"
    return f"mat({options}, {cells})"


def _aligned_cells(row: list[str], alignments: list[str]) -> list[str]:
    """The cells of a row, each with the mark that aligns it as its column asks."""
    cells = []
    for j, cell in enumerate(row):
        alignment = alignments[j] if j < len(alignments) else "center"
        cells.append(_ALIGNED_CELL[alignment].format(cell))
    return cells


def _rules(node: Element, attribute: str) -> str:
    """The array of the rows or the columns, counted from 1, that have a rule after them."""
    lines = node.get(attribute, "").split()
    return "(" + "".join(f"{i}," for i, line in enumerate(lines, 1) if line != "none") + ")"
