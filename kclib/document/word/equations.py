"""MathML as Word's own equations (OMML)."""

from collections.abc import Callable, Iterable, Iterator
from html import escape
from itertools import groupby
from xml.etree.ElementTree import Element

from kclib.document.elements import element
from kclib.document.math.signs import ACCENTS, LARGE, RELATIONS, SIGNS
from kclib.document.word.ooxml import tag

_TEXT_FONT, _MATH_FONT = "Times New Roman", "Cambria Math"  # as in the templates
_ACCENTS = ACCENTS | {"¯": "\u0305"}  # Word knows only the long bar
_SPACES = {"\u2003": 1, "\u2002": 1 / 2, "\u2005": 1 / 4, "\u2009": 1 / 6}  # in ems
_NOTHING = "\u200b"
_BINARY = {*RELATIONS, *SIGNS, *"×·⋅÷∗∘∩∪"}
_PLACES = {"msub": ["sub"], "msup": ["sup"], "munder": ["sub"], "mover": ["sup"]}


class Equations:
    def __init__(self, printable: Callable[[str], str], warn: Callable[[str], None]) -> None:
        self._printable = printable
        self._warn = warn

    def convert(self, math: Element) -> str:
        return self._argument("m:oMath", math)

    def _argument(self, name: str, nodes: Iterable[Element]) -> str:
        # Word shows a dotted box in the place of an empty argument.
        return tag(name, self._row(nodes) or _text(_NOTHING))

    def _row(self, nodes: Iterable[Element]) -> str:
        row = list(_words(nodes))
        if _is_fenced(row):
            return self._fenced(row)
        pieces = []
        for i, node in enumerate(row):
            if _sign(node) in LARGE:
                pieces.append(self._large(node))
            elif node.tag == "mo":
                before = i > 0 and _sign(row[i - 1]) not in _BINARY
                after = i + 1 < len(row) and _sign(row[i + 1]) not in _BINARY - SIGNS
                pieces.append(self._operator(node.text or "", before=before, after=after))
            else:
                pieces.append(self._node(node) or _text(_NOTHING))
        return "".join(pieces)

    def _operator(self, text: str, *, before: bool, after: bool) -> str:
        """LibreOffice reads each sign as the syntax of its own formulas, unless it is marked as literal."""
        has_operands = after and (text in SIGNS or (before and text in _BINARY))
        literal = "" if has_operands or text in ("{", "}") else "<m:lit/>"
        return _run(self._printable(text), literal + tag("m:sty", val="p"))

    def _node(self, node: Element) -> str:
        match node.tag:
            case "mi" | "mn" | "mtext":
                return self._token(node)
            case "mspace":
                return _space(float(node.attrib["width"].removesuffix("em")))
            case "mfrac":
                kind = (
                    tag("m:fPr", tag("m:type", val="noBar"))
                    if node.get("linethickness") == "0"
                    else ""
                )
                return tag(
                    "m:f",
                    kind,
                    self._argument("m:num", node[:1]),
                    self._argument("m:den", node[1:]),
                )
            case "msqrt":
                return tag(
                    "m:rad",
                    tag("m:radPr", tag("m:degHide", val=1)),
                    "<m:deg/>",
                    self._argument("m:e", node),
                )
            case "mroot":
                return tag(
                    "m:rad", self._argument("m:deg", node[1:]), self._argument("m:e", node[:1])
                )
            case "mphantom":
                return tag(
                    "m:phant", tag("m:phantPr", tag("m:show", val=0)), self._argument("m:e", node)
                )
            case "mtable":
                return self._matrix(node)
            case "mrow" if node.get("class") == "boxed":
                return tag("m:borderBox", self._argument("m:e", node))
            case "mrow" if node.get("class") in ("overline", "underline"):
                side = tag("m:pos", val="top" if node.get("class") == "overline" else "bot")
                return tag("m:bar", tag("m:barPr", side), self._argument("m:e", node))
            case "msub" | "msup" | "msubsup":
                name = {"msub": "m:sSub", "msup": "m:sSup", "msubsup": "m:sSubSup"}[node.tag]
                return tag(name, self._argument("m:e", node[:1]), *self._scripts(node).values())
            case "munder" | "mover" | "munderover":
                return self._limits(node)
        return self._row(node)  # an mrow or mstyle, since `mathml` refuses any other element

    def _token(self, node: Element) -> str:
        text = self._printable(node.text or "")
        if node.tag == "mtext":
            return _text(text, _TEXT_FONT)
        if node.get("style"):
            return _run(text, look="<w:i/>")
        if node.tag == "mn" and text.replace(".", "", 1).isdecimal():
            return _run(text)
        if (
            node.tag == "mi"
            and len(text) == 1
            and text.isalpha()
            and "mathvariant" not in node.attrib
        ):
            return _run(text)
        return _text(text)

    def _fenced(self, row: list[Element]) -> str:
        """Brackets that grow with what they hold. As in TeX, any others are plain characters."""
        opening, *inside = row
        closing = inside.pop() if inside[-1].tag == "mo" else Element("mo")
        ends = tag(
            "m:dPr",
            tag("m:begChr", val=opening.text or ""),
            tag("m:endChr", val=closing.text or ""),
        )
        return tag("m:d", ends, self._argument("m:e", inside))

    def _scripts(self, node: Element) -> dict[str, str]:
        places = _PLACES.get(node.tag, ["sub", "sup"])
        return {
            place: self._argument(f"m:{place}", [script])
            for place, script in zip(places, node[1:], strict=True)
        }

    def _large(self, operator: Element) -> str:
        """What it applies to follows it, as in MathML."""
        scripts = self._scripts(operator) if len(operator) else {}
        properties = tag(
            "m:naryPr",
            tag("m:chr", val=_sign(operator)),
            tag("m:limLoc", val="subSup" if operator.tag.startswith("ms") else "undOvr"),
            *(tag(f"m:{place}Hide", val=1) for place in ("sub", "sup") if place not in scripts),
        )
        limits = (scripts.get(place, f"<m:{place}/>") for place in ("sub", "sup"))
        return tag("m:nary", properties, *limits, self._argument("m:e", []))

    def _limits(self, node: Element) -> str:
        base, mark = self._argument("m:e", node[:1]), node[1].text or ""
        if node.tag == "mover" and mark in _ACCENTS:
            return tag("m:acc", tag("m:accPr", tag("m:chr", val=_ACCENTS[mark])), base)
        if mark in ("⏞", "⏟"):
            side, opposite = ("top", "bot") if mark == "⏞" else ("bot", "top")
            place = tag("m:chr", val=mark) + tag("m:pos", val=side) + tag("m:vertJc", val=opposite)
            return tag("m:groupChr", tag("m:groupChrPr", place), base)
        if node.tag == "munderover":
            base = tag("m:e", tag("m:limLow", base, self._argument("m:lim", node[1:2])))
        return tag(
            "m:limLow" if node.tag == "munder" else "m:limUpp",
            base,
            self._argument("m:lim", node[-1:]),
        )

    def _matrix(self, node: Element) -> str:
        """Also for aligned lines, since LibreOffice would print the marks that align Word's array of equations."""
        count = max(map(len, node), default=0)
        if not count:
            return ""
        if any(
            line != "none"
            for name in ("rowlines", "columnlines")
            for line in node.get(name, "").split()
        ):
            self._warn("the rules inside an array in the Word file")
        aligned = node.get("displaystyle") == "true"
        columns = [
            tag(
                "m:mc",
                tag(
                    "m:mcPr",
                    tag("m:count", val=1),
                    tag("m:mcJc", val=cell.get("columnalign", "center")),
                ),
            )
            for cell in max(node, key=len)
        ]
        no_gap = tag("m:cGpRule", val=3) + tag("m:cGp", val=40) if aligned else ""
        rows = []
        for row in node:
            cells = [list(cell) for cell in row] + [[] for _ in range(count - len(row))]
            if aligned:
                for cell in cells[2::2]:
                    cell.insert(0, Element("mspace", width="2em"))
            rows.append(tag("m:mr", *(self._argument("m:e", cell) for cell in cells)))
        return tag(
            "m:m", tag("m:mPr", tag("m:plcHide", val=1), no_gap, tag("m:mcs", *columns)), *rows
        )


def _is_fenced(row: list[Element]) -> bool:
    r"""Whether the row is \left … \right, or a matrix, a binomial or cases with their brackets."""
    if len(row) < 2 or row[0].tag != "mo":
        return False
    is_stack = row[1].tag == "mtable" or row[1].get("linethickness") == "0"
    is_alone = row[0].text in (*"([{|‖",) and [node.tag for node in row[2:]] in ([], ["mo"])
    return (is_stack and is_alone) or (row[0].get("form"), row[-1].get("form")) == (
        "prefix",
        "postfix",
    )


def _sign(node: Element) -> str:
    """The operator that a node is, with or without scripts."""
    base = node[0] if node.tag in (*_PLACES, "msubsup", "munderover") else node
    return (base.text or "") if base.tag == "mo" else ""


def _words(row: Iterable[Element]) -> Iterator[Element]:
    """Upright letters as one piece, which keeps LibreOffice from spacing them out."""
    for upright, nodes in groupby(
        row, lambda node: node.tag == "mi" and node.attrib == {"mathvariant": "normal"}
    ):
        if upright:
            yield element("mi", "".join(node.text or "" for node in nodes), mathvariant="normal")
        else:
            yield from nodes


def _run(text: str, properties: str = "", font: str = _MATH_FONT, look: str = "") -> str:
    if not text:
        return ""
    content = f'<m:t xml:space="preserve">{escape(text, quote=False)}</m:t>'
    face = tag("w:rFonts", ascii=font, hAnsi=font, cs=font)
    return tag(
        "m:r", tag("m:rPr", properties) if properties else "", tag("w:rPr", face, look), content
    )


def _text(text: str, font: str = _MATH_FONT) -> str:
    """Upright, and with no spacing of its own."""
    return _run(text, "<m:nor/>", font)


def _space(ems: float) -> str:
    spaces: list[str] = []
    for space, width in _SPACES.items():
        while ems > width - 0.03 and len(spaces) < 40:
            spaces.append(space)
            ems -= width
    return _text("".join(spaces))
