"""Blocks as paragraphs and tables."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from kclib.document.elements import (
    HEADINGS,
    element,
    flow,
    introduces,
    is_block,
    is_formula,
    plain,
    split_label,
    with_next,
)
from kclib.document.fonts import text_width
from kclib.document.tree import Document
from kclib.document.word import sizes, tables
from kclib.document.word.captions import caption, caption_height
from kclib.document.word.ooxml import TAB, Block, Paragraph, half_points, render, run, tag, text_run
from kclib.document.word.runs import NOTE_MARK, Look, Runs
from kclib.document.word.sizes import TEXT_WIDTH

_CODE_WIDTH = 0.6  # em
_SMALLEST_CODE = 6.5
_AROUND_FIGURE = 24  # points of space, above it and about its caption
_UNNUMBERED, _ANNEXES, _BULLETS, _ORDERED = 0, 2, 3, 4  # the ids of numbering.xml
_STARTS = range(32768)  # of a list, as far as Word counts


class Place(NamedTuple):
    """The style and the indent that text has from the blocks around it, and how many of those are lists."""

    style: str = "BodyText"
    indent: float = 0
    depth: int = 0


class Body:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._cell = "The title"
        self.runs = Runs(
            [*document.parts, *document.footnotes], lambda what: document.warn(self._cell, what)
        )
        self.lists: dict[
            int, tuple[int, int]
        ] = {}  # the level and the start of each numbered list, by its id

    def parts(self) -> list[Block]:
        blocks: list[Block] = []
        for node, following in with_next(list(self._document.parts)):
            self._cell = self._document.parts[node]
            blocks += _tied(self._block(node, Place()), node, following)
            ends_list = (
                node.get("class") == "reference"
                and following is not None
                and "class" not in following.attrib
            )
            if ends_list and isinstance(blocks[-1], Paragraph):
                blocks[-1].after = 14
        return blocks

    def footnotes(self) -> list[list[Block]]:
        """The notes that `parts` has called."""
        notes = []
        by_id = {note.attrib["id"]: note for note in self._document.footnotes}
        for number, name in enumerate(self.runs.called, 1):
            self._cell = f"Footnote {number}"
            blocks = self._flow(by_id[name], Place("FootnoteText"))
            first = _opening(blocks, "FootnoteText")
            first.content = run("<w:footnoteRef/>", NOTE_MARK) + text_run(" ") + first.content
            notes.append(blocks)
        return notes

    def _block(self, node: Element, place: Place) -> list[Block]:
        indent = place.indent or None
        match node.tag:
            case "span" if is_formula(node):
                return self._formula(node, place)
            case "p" if node.get("class") == "reference":
                label, words = split_label(node)
                return [
                    Paragraph(
                        self.runs.label(node, label) + TAB + self.runs.inside(words), "Bibliography"
                    )
                ]
            case "ul" | "ol":
                return self._list(node, place)
            case "blockquote" | "header":
                return self._flow(node, place._replace(style="Quote", indent=place.indent + 14))
            case "pre":
                return [
                    Paragraph(
                        self._listing(plain(node), TEXT_WIDTH - place.indent),
                        "SourceCode",
                        left=indent,
                    )
                ]
            case "hr":
                return [Paragraph("", "Divider", left=indent)]
            case "figure" if node.get("class") == "table":
                return tables.table(node, self.runs)
            case "figure":
                return self._figure(node, place)
            case name if name in HEADINGS and "id" in node.attrib:
                return [self._heading(node)]
            case name if name in HEADINGS:
                return [Paragraph(self.runs.inside(node), "Subheading", left=indent)]
            case "span":
                return self._text(node, place)
        return self._flow(node if is_block(node) else element("p", "", node), place)

    def _flow(self, node: Element, place: Place) -> list[Block]:
        """Text and blocks in turn."""
        blocks: list[Block] = []
        for piece, following in with_next(flow(node)):
            blocks += _tied(self._block(piece, place), piece, following)
        return blocks

    def _text(self, node: Element, place: Place) -> list[Block]:
        content = self.runs.inside(node, Look(room=TEXT_WIDTH - place.indent))
        # Word would stretch a justified line that ends in a break.
        align = "" if node.find(".//br") is None else "left"
        return (
            [Paragraph(content, place.style, left=place.indent or None, align=align)]
            if content
            else []
        )

    def _heading(self, node: Element) -> Paragraph:
        label, words = split_label(node)
        level = int(node.tag[1]) - 2
        heading = Paragraph(
            self.runs.bookmark(node, self.runs.inside(words)), f"Heading{level + 1}"
        )
        if not label:
            heading.numbering, heading.left = (_UNNUMBERED, 0), 0
        elif not label[0].isdigit():
            heading.numbering = (_ANNEXES, level)
        return heading

    def _list(self, node: Element, place: Place) -> list[Block]:
        level = min(place.depth, sizes.LEVELS - 1)
        start = int(node.get("start", 1))
        number = _BULLETS
        if start not in _STARTS:
            self.runs.warn(f"the numbers of a list that starts at {start} in the Word file")
        elif node.tag == "ol":
            number = _ORDERED + len(self.lists)
            self.lists[number] = (level, start)
        style = "ListParagraph" if place.style == "BodyText" else place.style
        inside = Place(style, min(place.indent + sizes.INDENT, TEXT_WIDTH / 2), place.depth + 1)
        blocks: list[Block] = []
        for item in node:
            content = self._flow(item, inside)
            first = _opening(content, style)
            first.numbering, first.left = (number, level), inside.indent
            blocks += content
        if not place.depth and blocks and isinstance(blocks[-1], Paragraph):
            blocks[-1].after = 7
        return blocks

    def _listing(self, text: str, room: float) -> str:
        """Printed text is set smaller before its lines are wrapped, since they may be columns."""
        lines = self.runs.printable(text).expandtabs().split("\n")
        fits = int(2 * room / (_CODE_WIDTH * max(1, *map(len, lines)))) / 2
        size = half_points(max(fits, _SMALLEST_CODE))
        look = tag("w:sz", val=size) + tag("w:szCs", val=size) if fits < sizes.CODE_SIZE else ""
        return run("<w:br/>", look).join(text_run(line, look) for line in lines)

    def _figure(self, node: Element, place: Place) -> list[Block]:
        shown = element("span", "", *(child for child in node if child.tag != "figcaption"))
        # A figure of a little more than half a page would have most pages to itself.
        half_page = sizes.TEXT_HEIGHT / 2 - caption_height(node) - _AROUND_FIGURE
        content = self.runs.inside(shown, Look(room=TEXT_WIDTH - place.indent, height=half_page))
        picture = Paragraph(content, "Figure", left=place.indent or None)
        below = caption(node, self.runs)
        if below is None:
            picture.after = 10
            return [picture]
        picture.keep_next, below.before, below.after = True, 2, 12
        return [picture, below]

    def _formula(self, node: Element, place: Place) -> list[Block]:
        formula, label = tag("m:oMathPara", self.runs.equations.convert(node[0])), plain(node[1])
        if not label:
            return [Paragraph(formula, "Equation", left=place.indent or None)]
        margin = min((text_width(label) + 1) * sizes.TEXT_SIZE, TEXT_WIDTH / 4)
        row = render(
            "numbered_formula.xml",
            formula=formula,
            number=self.runs.label(node, label),
            margin=margin,
        )
        # Word would join this table to one that follows it at once.
        return [row, Paragraph("", "EquationEnd")]


def _tied(blocks: list[Block], node: Element, following: Element | None) -> list[Block]:
    """The blocks of `node`, kept on the page of what it introduces."""
    is_text = node.tag in ("p", "span") and node.get("class") != "formula"
    if is_text and blocks and isinstance(blocks[-1], Paragraph) and introduces(node, following):
        blocks[-1].keep_next = True
    return blocks


def _opening(blocks: list[Block], style: str) -> Paragraph:
    """The paragraph that takes the mark of an item or a note. One is added if the blocks open with anything else."""
    first = blocks[0] if blocks else None
    if isinstance(first, Paragraph) and first.style == style and first.numbering is None:
        return first
    opening = Paragraph("", style, keep_next=bool(blocks))
    blocks.insert(0, opening)
    return opening
