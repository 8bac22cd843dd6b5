"""The blocks of a report as Word's paragraphs and tables. All lengths are in points."""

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

_CODE_CHARACTER_WIDTH = 0.6  # in em
_SMALLEST_CODE_SIZE = 6.5
_SPACE_AROUND_FIGURE = 24  # above the figure, and above and below its caption
_QUOTATION_INDENT = 14
_POSSIBLE_STARTS = range(32768)  # Word cannot start a list at any other number.

# The ids of the lists in numbering.xml. Each numbered list in the text gets a new id.
_NO_NUMBERING = 0
_ANNEX_NUMBERING = 2
_BULLETS = 3
_FIRST_NUMBERED_LIST = 4


class Place(NamedTuple):
    """What a text inherits from the lists, quotations and footnotes around it."""

    style: str = "BodyText"
    indent: float = 0
    list_depth: int = 0

    @property
    def width(self) -> float:
        """The width that is left for the text."""
        return TEXT_WIDTH - self.indent

    def paragraph(self, content: str, style: str) -> Paragraph:
        """A paragraph at this place. Without an indent here, it keeps the indent of its style."""
        return Paragraph(content, style, left=self.indent or None)


class Body:
    """The converter of one report's blocks.

    Attributes
    ----------
    runs : Runs
        The converter of its inline elements.
    lists : dict of int to (int, int)
        For the id of each numbered list that has been converted, its level and its first number.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._cell = "The title"  # the place that a warning names
        self.runs = Runs([*document.parts, *document.footnotes], self._warn)
        self.lists: dict[int, tuple[int, int]] = {}

    def _warn(self, what: str) -> None:
        self._document.warn(self._cell, what)

    def parts(self) -> list[Block]:
        """The blocks of the report's text."""
        blocks: list[Block] = []
        for node, following in with_next(list(self._document.parts)):
            self._cell = self._document.parts[node]
            blocks += self._block_before(node, following, Place())
            is_cited_work = node.get("class") == "reference"
            precedes_text = following is not None and "class" not in following.attrib
            if is_cited_work and precedes_text:
                _set_space_after(blocks, 14)
        return blocks

    def footnotes(self) -> list[list[Block]]:
        """The blocks of each footnote. Call `parts` first, which finds the order of the notes."""
        notes = []
        by_id = {note.attrib["id"]: note for note in self._document.footnotes}
        for number, note_id in enumerate(self.runs.called, 1):
            self._cell = f"Footnote {number}"
            blocks = self._flow(by_id[note_id], Place("FootnoteText"))
            first = _opening_paragraph(blocks, "FootnoteText")
            first.content = run("<w:footnoteRef/>", NOTE_MARK) + text_run(" ") + first.content
            notes.append(blocks)
        return notes

    def _block_before(self, node: Element, following: Element | None, place: Place) -> list[Block]:
        """The blocks for an element. Text stays on the page of the element that it introduces."""
        blocks = self._block(node, place)
        is_text = node.tag in ("p", "span") and node.get("class") != "formula"
        if is_text and blocks and isinstance(blocks[-1], Paragraph) and introduces(node, following):
            blocks[-1].keep_next = True
        return blocks

    def _block(self, node: Element, place: Place) -> list[Block]:
        match node.tag:
            case "span" if is_formula(node):
                return self._formula(node, place)
            case "span":
                return self._text(node, place)
            case "p" if node.get("class") == "reference":
                return [self._cited_work(node)]
            case "ul" | "ol":
                return self._list(node, place)
            case "blockquote" | "header":
                inside = place._replace(style="Quote", indent=place.indent + _QUOTATION_INDENT)
                return self._flow(node, inside)
            case "pre":
                return [place.paragraph(self._listing(plain(node), place.width), "SourceCode")]
            case "hr":
                return [place.paragraph("", "Divider")]
            case "figure" if node.get("class") == "table":
                return tables.table(node, self.runs)
            case "figure":
                return self._figure(node, place)
            case name if name in HEADINGS and "id" in node.attrib:
                return [self._heading(node)]
            case name if name in HEADINGS:
                # A heading within a list or a quotation does not start a section.
                return [place.paragraph(self.runs.inside(node), "Subheading")]
        return self._flow(node if is_block(node) else element("p", "", node), place)

    def _flow(self, node: Element, place: Place) -> list[Block]:
        """The text and the blocks within an element."""
        blocks: list[Block] = []
        for piece, following in with_next(flow(node)):
            blocks += self._block_before(piece, following, place)
        return blocks

    def _text(self, node: Element, place: Place) -> list[Block]:
        content = self.runs.inside(node, Look(room=place.width))
        if not content:
            return []
        paragraph = place.paragraph(content, place.style)
        if node.find(".//br") is not None:
            # Word would stretch a justified line that ends in a line break.
            paragraph.align = "left"
        return [paragraph]

    def _cited_work(self, node: Element) -> Paragraph:
        label, words = split_label(node)
        content = self.runs.label(node, label) + TAB + self.runs.inside(words)
        return Paragraph(content, "Bibliography")

    def _heading(self, node: Element) -> Paragraph:
        """The heading of a section. Word itself numbers it, through its style."""
        label, words = split_label(node)
        level = int(node.tag[1]) - 2
        content = self.runs.bookmark(node, self.runs.inside(words))
        heading = Paragraph(content, f"Heading{level + 1}")
        if not label:
            heading.numbering = (_NO_NUMBERING, 0)
            heading.left = 0
        elif not label[0].isdigit():
            heading.numbering = (_ANNEX_NUMBERING, level)
        return heading

    def _list(self, node: Element, place: Place) -> list[Block]:
        level = min(place.list_depth, sizes.LEVELS - 1)
        list_id = self._list_id(node, level)
        inside = Place(
            style="ListParagraph" if place.style == "BodyText" else place.style,
            indent=min(place.indent + sizes.INDENT, TEXT_WIDTH / 2),
            list_depth=place.list_depth + 1,
        )
        blocks: list[Block] = []
        for item in node:
            item_blocks = self._flow(item, inside)
            first = _opening_paragraph(item_blocks, inside.style)
            first.numbering = (list_id, level)
            first.left = inside.indent
            blocks += item_blocks
        if place.list_depth == 0:
            _set_space_after(blocks, 7)
        return blocks

    def _list_id(self, node: Element, level: int) -> int:
        """The id for a list in numbering.xml. A numbered list is added to `lists`."""
        start = int(node.get("start", 1))
        if start not in _POSSIBLE_STARTS:
            self._warn(
                f"the numbers of a list in the Word file, since Word cannot start at {start}"
            )
            return _BULLETS
        if node.tag == "ul":
            return _BULLETS
        list_id = _FIRST_NUMBERED_LIST + len(self.lists)
        self.lists[list_id] = (level, start)
        return list_id

    def _listing(self, text: str, width: float) -> str:
        """The runs of printed text. It may have columns, so it is set smaller before it wraps."""
        lines = self.runs.printable(text).expandtabs().split("\n")
        longest = max(1, *map(len, lines))
        # Word's sizes go in steps of half a point.
        fitting_size = int(2 * width / (_CODE_CHARACTER_WIDTH * longest)) / 2
        properties = ""
        if fitting_size < sizes.CODE_SIZE:
            size = half_points(max(fitting_size, _SMALLEST_CODE_SIZE))
            properties = tag("w:sz", val=size) + tag("w:szCs", val=size)
        line_break = run("<w:br/>", properties)
        return line_break.join(text_run(line, properties) for line in lines)

    def _figure(self, node: Element, place: Place) -> list[Block]:
        shown = element("span", "", *(child for child in node if child.tag != "figcaption"))
        # A figure of a little more than half a page would often have a page to itself.
        half_page = sizes.TEXT_HEIGHT / 2 - caption_height(node) - _SPACE_AROUND_FIGURE
        content = self.runs.inside(shown, Look(room=place.width, height=half_page))
        picture = place.paragraph(content, "Figure")
        words = caption(node, self.runs)
        if words is None:
            picture.after = 10
            return [picture]
        picture.keep_next = True
        words.before = 2
        words.after = 12
        return [picture, words]

    def _formula(self, node: Element, place: Place) -> list[Block]:
        """A displayed formula. With a number, it is a table of one row without rules."""
        formula = tag("m:oMathPara", self.runs.equations.convert(node[0]))
        label = plain(node[1])
        if not label:
            return [place.paragraph(formula, "Equation")]
        margin = min((text_width(label) + 1) * sizes.TEXT_SIZE, TEXT_WIDTH / 4)
        number = self.runs.label(node, label)
        table = render("numbered_formula.xml", formula=formula, number=number, margin=margin)
        # Without the empty paragraph, Word would join this table to a table directly after it.
        return [table, Paragraph("", "EquationEnd")]


def _set_space_after(blocks: list[Block], points: float) -> None:
    """Set the space below the last of the blocks, if that block is a paragraph."""
    if blocks and isinstance(blocks[-1], Paragraph):
        blocks[-1].after = points


def _opening_paragraph(blocks: list[Block], style: str) -> Paragraph:
    """The paragraph that takes the bullet of an item, or the number of a footnote.

    If the blocks open with anything but a plain paragraph, an empty paragraph is put before them.
    """
    first = blocks[0] if blocks else None
    if isinstance(first, Paragraph) and first.style == style and first.numbering is None:
        return first
    opening = Paragraph("", style, keep_next=bool(blocks))
    blocks.insert(0, opening)
    return opening
