"""MathML as Word's own equations (Office Math Markup Language, OMML)."""

from collections.abc import Callable, Iterable
from html import escape
from itertools import groupby
from xml.etree.ElementTree import Element

from kclib.document.elements import Warn, element
from kclib.document.math.signs import ACCENTS, LARGE_OPERATORS, PLUS_AND_MINUS, RELATIONS
from kclib.document.word.ooxml import tag
from kclib.document.word.simple_formulas import is_italic_letter

# The templates name the same two fonts.
_TEXT_FONT = "Times New Roman"
_MATH_FONT = "Cambria Math"

_ACCENTS = ACCENTS | {"¯": "\u0305"}  # Word knows only the long bar.
_SPACE_WIDTHS = {"\u2003": 1, "\u2002": 1 / 2, "\u2005": 1 / 4, "\u2009": 1 / 6}  # in em
_MOST_SPACES = 40
_INVISIBLE = "\u200b"
_BINARY_OPERATORS = {*RELATIONS, *PLUS_AND_MINUS, *"×·⋅÷∗∘∩∪"}
# The places of the scripts of each element.
_SCRIPT_PLACES = {
    "msub": ("sub",),
    "msup": ("sup",),
    "msubsup": ("sub", "sup"),
    "munder": ("sub",),
    "mover": ("sup",),
    "munderover": ("sub", "sup"),
}
_SCRIPT_ELEMENTS = {"msub": "m:sSub", "msup": "m:sSup", "msubsup": "m:sSubSup"}
# For each brace, its own side of the formula and the side on which the formula is.
_BRACE_SIDES = {"⏞": ("top", "bot"), "⏟": ("bot", "top")}


class Equations:
    """The converter of one report's formulas. Its methods return XML.

    `printable` replaces the characters that XML cannot hold, and `warn` is told of what is lost.
    """

    def __init__(self, printable: Callable[[str], str], warn: Warn) -> None:
        self._printable = printable
        self._warn = warn

    def convert(self, math: Element) -> str:
        """The equation for a `math` element."""
        return self._argument("m:oMath", math)

    def _argument(self, name: str, nodes: Iterable[Element]) -> str:
        """An element of OMML, such as the numerator of a fraction, that holds these nodes."""
        # Word would show a dotted box in place of an empty argument.
        return tag(name, self._row(nodes) or _upright(_INVISIBLE))

    def _row(self, nodes: Iterable[Element]) -> str:
        row = _with_words_joined(nodes)
        if _is_bracketed(row):
            return self._bracketed(row)
        pieces = []
        for i, node in enumerate(row):
            if _operator_of(node) in LARGE_OPERATORS:
                pieces.append(self._large_operator(node))
            elif node.tag == "mo":
                pieces.append(self._operator(row, i))
            else:
                pieces.append(self._node(node) or _upright(_INVISIBLE))
        return "".join(pieces)

    def _operator(self, row: list[Element], i: int) -> str:
        """The operator at position `i` of a row.

        LibreOffice reads a sign as the syntax of its own formulas, and shows an error if an operand
        is missing. So a sign that lacks its operands is marked as literal.
        """
        sign = row[i].text or ""
        has_left = i > 0 and _operator_of(row[i - 1]) not in _BINARY_OPERATORS
        has_right = i + 1 < len(row) and _can_start_operand(row[i + 1])
        if sign in PLUS_AND_MINUS:
            is_syntax = has_right
        elif sign in _BINARY_OPERATORS:
            is_syntax = has_left and has_right
        else:
            is_syntax = sign in ("{", "}")
        literal = "" if is_syntax else "<m:lit/>"
        return _run(self._printable(sign), literal + tag("m:sty", val="p"))

    def _node(self, node: Element) -> str:
        match node.tag:
            case "mi" | "mn" | "mtext":
                return self._token(node)
            case "mspace":
                return _space(float(node.attrib["width"].removesuffix("em")))
            case "mfrac":
                return self._fraction(node)
            case "msqrt":
                no_degree = tag("m:radPr", tag("m:degHide", val=1)) + "<m:deg/>"
                return tag("m:rad", no_degree, self._argument("m:e", node))
            case "mroot":
                degree = self._argument("m:deg", node[1:])
                return tag("m:rad", degree, self._argument("m:e", node[:1]))
            case "mphantom":
                hidden = tag("m:phantPr", tag("m:show", val=0))
                return tag("m:phant", hidden, self._argument("m:e", node))
            case "mtable":
                return self._matrix(node)
            case "mrow" if node.get("class") == "boxed":
                return tag("m:borderBox", self._argument("m:e", node))
            case "mrow" if node.get("class") in ("overline", "underline"):
                side = tag("m:pos", val="top" if node.get("class") == "overline" else "bot")
                return tag("m:bar", tag("m:barPr", side), self._argument("m:e", node))
            case "msub" | "msup" | "msubsup":
                base = self._argument("m:e", node[:1])
                return tag(_SCRIPT_ELEMENTS[node.tag], base, *self._scripts(node).values())
            case "munder" | "mover" | "munderover":
                return self._under_and_over(node)
        # This is an `mrow` or an `mstyle`, since `mathml` refuses every other element.
        return self._row(node)

    def _token(self, node: Element) -> str:
        """An identifier, a number or some text."""
        text = self._printable(node.text or "")
        if node.tag == "mtext":
            return _upright(text, _TEXT_FONT)
        if node.get("style"):
            # This is a letter such as Ð, which Word does not slant by itself.
            return _run(text, look="<w:i/>")
        is_plain_number = node.tag == "mn" and text.replace(".", "", 1).isdecimal()
        if is_plain_number or is_italic_letter(node, text):
            return _run(text)
        return _upright(text)

    def _fraction(self, node: Element) -> str:
        properties = ""
        if node.get("linethickness") == "0":
            properties = tag("m:fPr", tag("m:type", val="noBar"))
        numerator = self._argument("m:num", node[:1])
        denominator = self._argument("m:den", node[1:])
        return tag("m:f", properties, numerator, denominator)

    def _bracketed(self, row: list[Element]) -> str:
        """A row within brackets that grow with it. As in TeX, other brackets are plain signs."""
        opening, *inside = row
        # The environment `cases` has no closing bracket.
        closing = inside.pop() if inside[-1].tag == "mo" else Element("mo")
        brackets = tag("m:begChr", val=opening.text or "") + tag("m:endChr", val=closing.text or "")
        return tag("m:d", tag("m:dPr", brackets), self._argument("m:e", inside))

    def _scripts(self, node: Element) -> dict[str, str]:
        """The scripts of an element, by their places "sub" and "sup"."""
        scripts = {}
        for place, script in zip(_SCRIPT_PLACES[node.tag], node[1:], strict=True):
            scripts[place] = self._argument(f"m:{place}", [script])
        return scripts

    def _large_operator(self, node: Element) -> str:
        """A sum, a product or an integral. As in MathML, its operand follows it in the row."""
        scripts = self._scripts(node) if len(node) else {}
        has_scripts_beside = node.tag in _SCRIPT_ELEMENTS
        properties = [
            tag("m:chr", val=_operator_of(node)),
            tag("m:limLoc", val="subSup" if has_scripts_beside else "undOvr"),
        ]
        limits = []
        for place in ("sub", "sup"):
            if place in scripts:
                limits.append(scripts[place])
            else:
                limits.append(f"<m:{place}/>")
                properties.append(tag(f"m:{place}Hide", val=1))
        return tag("m:nary", tag("m:naryPr", *properties), *limits, self._argument("m:e", []))

    def _under_and_over(self, node: Element) -> str:
        """A base with an accent, a brace, or limits under it and over it."""
        base = self._argument("m:e", node[:1])
        mark = node[1].text or ""
        if node.tag == "mover" and mark in _ACCENTS:
            return tag("m:acc", tag("m:accPr", tag("m:chr", val=_ACCENTS[mark])), base)
        if mark in _BRACE_SIDES:
            side, opposite = _BRACE_SIDES[mark]
            brace = tag("m:chr", val=mark) + tag("m:pos", val=side) + tag("m:vertJc", val=opposite)
            return tag("m:groupChr", tag("m:groupChrPr", brace), base)
        if node.tag == "munderover":
            lower_limit = self._argument("m:lim", node[1:2])
            base = tag("m:e", tag("m:limLow", base, lower_limit))
        name = "m:limLow" if node.tag == "munder" else "m:limUpp"
        return tag(name, base, self._argument("m:lim", node[-1:]))

    def _matrix(self, node: Element) -> str:
        """A matrix, an array, or the lines of an environment such as `aligned`.

        Word has its own element for aligned lines, but LibreOffice would print its marks.
        """
        column_count = max(map(len, node), default=0)
        if column_count == 0:
            return ""
        rules = node.get("rowlines", "").split() + node.get("columnlines", "").split()
        if any(rule != "none" for rule in rules):
            self._warn("the lines between the rows or columns of a formula in the Word file")
        is_aligned_lines = node.get("displaystyle") == "true"
        rows = []
        for row in node:
            cells = [list(cell) for cell in row]
            cells += [[] for _ in range(column_count - len(row))]
            if is_aligned_lines:
                # Each further pair of columns is another equation on the same line.
                for cell in cells[2::2]:
                    cell.insert(0, Element("mspace", width="2em"))
            rows.append(tag("m:mr", *(self._argument("m:e", cell) for cell in cells)))
        return tag("m:m", _matrix_properties(max(node, key=len), is_aligned_lines), *rows)


def _matrix_properties(longest_row: Element, is_aligned_lines: bool) -> str:
    columns = []
    for cell in longest_row:
        alignment = tag("m:mcJc", val=cell.get("columnalign", "center"))
        columns.append(tag("m:mc", tag("m:mcPr", tag("m:count", val=1), alignment)))
    narrow_gap = tag("m:cGpRule", val=3) + tag("m:cGp", val=40) if is_aligned_lines else ""
    return tag("m:mPr", tag("m:plcHide", val=1), narrow_gap, tag("m:mcs", *columns))


def _is_bracketed(row: list[Element]) -> bool:
    r"""Whether a row is \left … \right, or a matrix, a binomial or `cases` with its brackets."""
    if len(row) < 2 or row[0].tag != "mo":
        return False
    if row[0].get("form") == "prefix" and row[-1].get("form") == "postfix":
        return True
    opens_with_bracket = row[0].text in ("(", "[", "{", "|", "‖")
    encloses_stack = row[1].tag == "mtable" or row[1].get("linethickness") == "0"
    ends_there = [node.tag for node in row[2:]] in ([], ["mo"])
    return opens_with_bracket and encloses_stack and ends_there


def _operator_of(node: Element) -> str:
    """The sign of an operator, with or without scripts. It is empty for any other element."""
    base = node[0] if node.tag in _SCRIPT_PLACES else node
    if base.tag != "mo":
        return ""
    return base.text or ""


def _can_start_operand(node: Element) -> bool:
    sign = _operator_of(node)
    return sign in PLUS_AND_MINUS or sign not in _BINARY_OPERATORS


def _with_words_joined(nodes: Iterable[Element]) -> list[Element]:
    """A row with each run of upright letters as one token, or LibreOffice would space them out."""

    def is_upright_letter(node: Element) -> bool:
        return node.tag == "mi" and node.attrib == {"mathvariant": "normal"}

    row = []
    for is_word, run in groupby(nodes, is_upright_letter):
        if is_word:
            word = "".join(node.text or "" for node in run)
            row.append(element("mi", word, mathvariant="normal"))
        else:
            row += run
    return row


def _run(text: str, properties: str = "", font: str = _MATH_FONT, look: str = "") -> str:
    """A run in an equation. `properties` is XML of OMML, and `look` is XML of ordinary text."""
    if not text:
        return ""
    math_properties = tag("m:rPr", properties) if properties else ""
    face = tag("w:rFonts", ascii=font, hAnsi=font, cs=font)
    content = f'<m:t xml:space="preserve">{escape(text, quote=False)}</m:t>'
    return tag("m:r", math_properties, tag("w:rPr", face, look), content)


def _upright(text: str, font: str = _MATH_FONT) -> str:
    """A run that Word sets as normal text: upright, and with no spacing of its own."""
    return _run(text, "<m:nor/>", font)


def _space(em: float) -> str:
    """A run of space characters whose widths add up to about `em`."""
    spaces = ""
    for space, width in _SPACE_WIDTHS.items():
        while em > width - 0.03 and len(spaces) < _MOST_SPACES:
            spaces += space
            em -= width
    return _upright(spaces)
