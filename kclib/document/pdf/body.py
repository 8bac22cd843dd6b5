"""The elements of a report as Typst expressions, which call the functions of the templates."""

import re
from xml.etree.ElementTree import Element

from kclib.document.elements import (
    HEADINGS,
    SVG,
    Warn,
    decode,
    flow,
    introduces,
    is_block,
    is_formula,
    no_glyph,
    plain,
    split_label,
    unlinked,
    with_next,
)
from kclib.document.pdf import equations, tables
from kclib.document.pdf.compiler import array, boolean, string

# The Typst function for each inline element that only changes the look of its content.
_LOOKS = {
    "em": "emph",
    "strong": "strong",
    "s": "strike",
    "sub": "sub",
    "sup": "super",
    "u": "underline",
    "mark": "problem",
}
_POINTS_PER_PIXEL = 0.75


class Writer:
    """The converter of one report's elements. Each public method returns Typst code.

    Parameters
    ----------
    parts : list of Element
        The parts that will be converted.
    notes : list of Element
        Their footnotes.
    missing : set of str
        The characters that no font has.
    warn : callable
        A function that is told of each missing character when that character is met.

    Attributes
    ----------
    files : dict of str to bytes
        The files that the code refers to, by their names.
    """

    def __init__(
        self, parts: list[Element], notes: list[Element], missing: set[str], warn: Warn
    ) -> None:
        self.warn = warn
        self.files: dict[str, bytes] = {}
        self._missing = missing
        self._image_numbers: dict[Element, int] = {}
        nodes = [node for part in (*parts, *notes) for node in part.iter()]
        note_ids = {note.get("id") for note in notes}
        self._link_targets = {node.get("id") for node in nodes} - note_ids
        self._figure_of_label = {
            node.find("figcaption/span"): node for node in nodes if node.tag == "figure"
        }
        self._note_of_first_call = _notes_by_first_call(nodes, notes)

    def contents(self, headings: list[Element]) -> str:
        """The list of contents."""
        entries = []
        for heading in headings:
            number, title = split_label(unlinked(heading))
            name = string(heading.attrib["id"])
            entries.append(f"({_level(heading)}, {string(number)}, {self.content(title)}, {name})")
        return f"contents({array(entries)})"

    def block(self, node: Element, following: Element | None = None) -> str:
        """A block, such as a paragraph or a list. `following` is the block after it."""
        match node.tag:
            case "p" if node.get("class") == "reference":
                return self._cited_work(node, following)
            case "p":
                return self._flow(node, following)
            case "ul" | "ol":
                return self._list(node)
            case "blockquote" | "header":
                return f"quote(block: true, {self._flow(node)})"
            case "pre":
                return f"listing({string(self._printable(plain(node)))})"
            case "hr":
                return "divider-rule"
            case "figure":
                return self.figure(node)
            case tag if tag in HEADINGS:
                return self._heading(node)
        return self._inline(node)

    def figure(self, node: Element, squeeze: float = 0) -> str:
        """A figure or a table.

        With a `squeeze`, a picture loses so many points of its height, and a table may break
        between two pages.
        """
        if node.get("class") == "table":
            arguments = tables.arguments(node, self.content)
            return f"report-table({arguments}, may-break: {boolean(squeeze)})"
        caption = node.find("figcaption")
        words = "none" if caption is None else self.content(caption)
        # An image that cannot be shown has been replaced by a note.
        shown = node[0]
        picture = self._image(shown, squeeze) if shown.tag == "img" else self._inline(shown)
        return f"picture({picture}, {words})"

    def content(self, node: Element) -> str:
        """The text and the inline children of an element."""
        if not len(node):
            return self.text(node.text or "")
        pieces = [self.text(node.text or "")]
        for child in node:
            text_after = child.tail or ""
            if child.tag == "br":
                text_after = text_after.lstrip()
            pieces += [self._inline(child), self.text(text_after)]
        return _sequence(pieces)

    def text(self, text: str) -> str:
        """Plain text. As in HTML, several spaces in a row count as one."""
        return string(self._printable(re.sub(r"[ \t\r\n]+", " ", text)))

    def _printable(self, text: str) -> str:
        """A text with a note in place of each character that no font has."""
        for character in sorted(self._missing.intersection(text)):
            text = text.replace(character, no_glyph(character, self.warn))
        return text

    def _heading(self, node: Element) -> str:
        if not node.get("id"):
            # A heading within a list or a quotation does not start a section.
            return f"block(sticky: true, strong({self.content(node)}))"
        number, title = split_label(node)
        numbering = f"(..) => {string(number)}" if number else "none"
        heading = f"heading(level: {_level(node)}, numbering: {numbering}, {self.content(title)})"
        return f"[#{heading}#label({string(node.attrib['id'])})]"

    def _cited_work(self, node: Element, following: Element | None) -> str:
        number, words = split_label(node)
        label = f"{self._anchor(node)} + {string(number)}"
        is_last = following is None or following.get("class") != "reference"
        return f"cited-work({label}, {self.content(words)}, last: {boolean(is_last)})"

    def _list(self, node: Element) -> str:
        items = "".join(f"{self._flow(item)}," for item in node)
        tight = boolean(node.find("li/p") is None)
        if node.tag == "ul":
            return f"list(tight: {tight}, {items})"
        return f"enum(start: {int(node.get('start', 1))}, tight: {tight}, {items})"

    def _flow(self, node: Element, following: Element | None = None) -> str:
        """The text and the blocks within an element.

        A paragraph stays on the page of the formula or the list that it introduces.
        """
        pieces = []
        for piece, after in with_next(flow(node), following):
            if is_block(piece):
                pieces.append(self.block(piece, after))
            elif node.tag != "p":
                pieces.append(self.content(piece))
            elif introduces(piece, after):
                pieces.append(f"block(sticky: true, par({self.content(piece)}))")
            else:
                pieces.append(f"par({self.content(piece)})")
        return _sequence(pieces)

    def _inline(self, node: Element) -> str:
        """An element within a line."""
        match node.tag:
            case "math":
                return self._math(node)
            case "span" if is_formula(node):
                tag = self.text(plain(node[1]))
                return f"formula({self._math(node[0])}, {tag}, {self._anchor(node)})"
            case "span" if node.get("class") == "label":
                # A link to a figure or a table leads to the label in its caption.
                anchor = self._anchor(self._figure_of_label.get(node))
                return f"({anchor} + strong({self.content(node)}))"
            case "code":
                return f"raw({self.text(plain(node))})"
            case "br":
                return "linebreak()"
            case "a" if node.get("class") == "footnote":
                return self._footnote_call(node)
            case "a":
                return self._link(node)
            case "img":
                return self._image(node)
            case tag if tag in _LOOKS:
                return f"{_LOOKS[tag]}({self.content(node)})"
        return self.content(node)

    def _math(self, node: Element) -> str:
        return f"${equations.convert(node, self._printable)}$"

    def _link(self, node: Element) -> str:
        address = node.attrib["href"]
        words = self.content(node)
        if not address.startswith("#"):
            return f"link({string(address)}, {words})"
        name = address[1:]
        if name in self._link_targets:
            return f"link(label({string(name)}), {words})"
        return words

    def _anchor(self, node: Element | None) -> str:
        """An invisible mark for links to lead to, if the element has an id."""
        if node is None or "id" not in node.attrib:
            return "[]"
        return f"anchor({string(node.attrib['id'])})"

    def _footnote_call(self, call: Element) -> str:
        """The first call of a footnote carries its text. A later call only repeats its number."""
        if call not in self._note_of_first_call:
            return f"text(fill: accent-colour, super({self.content(call)}))"
        pieces = ["h(0.2em)"]
        for i, block in enumerate(self._note_of_first_call[call]):
            shares_line_with_number = i == 0 and block.tag == "p"
            pieces.append(self.content(block) if shares_line_with_number else self.block(block))
        return f"footnote(numbering: (..) => {string(plain(call))}, {_sequence(pieces)})"

    def _image(self, node: Element, squeeze: float = 0) -> str:
        """An image, whose content is added to `files`."""
        mime, data = decode(node.attrib["src"])
        if mime == SVG:
            data = self._printable(data.decode()).encode()
        number = self._image_numbers.setdefault(node, len(self._image_numbers))
        name = f"{number}.{mime.removeprefix('image/').removesuffix('+xml')}"
        self.files[name] = data
        width = "auto"
        if "width" in node.attrib:
            width = f"{int(node.attrib['width']) * _POINTS_PER_PIXEL}pt"
        return f"fitted({string(name)}, {width}, {squeeze:.1f}pt)"


def _notes_by_first_call(nodes: list[Element], notes: list[Element]) -> dict[Element, Element]:
    """Each footnote that one of the `nodes` calls, under the first node that calls it."""
    uncalled = {f"#{note.get('id')}": note for note in notes}
    by_call = {}
    for node in nodes:
        if node.get("class") == "footnote" and node.attrib["href"] in uncalled:
            by_call[node] = uncalled.pop(node.attrib["href"])
    return by_call


def _level(heading: Element) -> int:
    """The level of a heading in Typst, where a main section (`h2`) has level 1."""
    return int(heading.tag[1]) - 1


def _sequence(pieces: list[str]) -> str:
    """The content that shows these expressions one after another, with no space between them."""
    return "[" + "".join(f"#{piece};" for piece in pieces if piece != '""') + "]"
