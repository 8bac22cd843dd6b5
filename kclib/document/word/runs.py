"""Inline elements as Word's runs, with the fields and bookmarks that make cross-references."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote
from xml.etree.ElementTree import Element

from kclib.document.elements import (
    HEADINGS,
    WHITE_SPACE,
    Warn,
    no_glyph,
    plain,
    problem,
    split_label,
)
from kclib.document.word.equations import Equations
from kclib.document.word.ooxml import FORBIDDEN, field, run, tag, text_run
from kclib.document.word.pictures import drawing
from kclib.document.word.sizes import TEXT_WIDTH


class Look(NamedTuple):
    """How some content looks, because of the elements around it."""

    style: str = ""  # the id of a character style in styles.xml
    bold: bool = False
    italic: bool = False
    struck: bool = False
    underlined: bool = False
    script: str = ""  # "subscript" or "superscript"
    room: float = TEXT_WIDTH  # the width in points that an image may take
    height: float | None = None  # the height to which a slightly higher drawing shrinks


class Target(NamedTuple):
    """A place in the Word file that a cross-reference can lead to."""

    bookmark: str
    number: str  # "Table 3", "2.1" or "Annex A", or "1" for an equation or a cited work
    is_heading: bool


PLAIN = Look()
NOTE_MARK = tag("w:rStyle", val="FootnoteReference")
"""The properties of the run that holds the number of a footnote."""

# How each inline element changes the look of its content.
_LOOKS: dict[str, Callable[[Look], Look]] = {
    "strong": lambda look: look._replace(bold=True),
    "em": lambda look: look._replace(italic=not look.italic),
    "s": lambda look: look._replace(struck=True),
    "u": lambda look: look._replace(underlined=True),
    "sub": lambda look: look._replace(script="subscript"),
    "sup": lambda look: look._replace(script="superscript"),
    "code": lambda look: look._replace(style="Code"),
    "mark": lambda look: look._replace(style="NotShown"),
}
_SPACES = re.compile(f"[{WHITE_SPACE}]+")
_FIRST_BOOKMARK = 100_000_000  # Word's own names are _Ref and nine digits.


class Runs:
    """The converter of one report's inline elements. Its methods return XML.

    Parameters
    ----------
    blocks : iterable of Element
        All parts and footnotes of the report.
    warn : callable
        A function that is told of each thing that the Word file cannot show.

    Attributes
    ----------
    targets : dict of str to Target
        The target for the id of each element.
    pictures : dict of str to bytes
        The files of the images that have been converted so far.
    called : list of str
        The ids of the footnotes that have been called so far, in the order of their first calls.
    """

    def __init__(self, blocks: Iterable[Element], warn: Warn) -> None:
        self.warn = warn
        self.equations = Equations(self.printable, warn)
        self.pictures: dict[str, bytes] = {}
        self.called: list[str] = []
        self.targets: dict[str, Target] = {}
        with_id = [node for block in blocks for node in block.iter() if "id" in node.attrib]
        for number, node in enumerate(with_id, _FIRST_BOOKMARK):
            target = Target(f"_Ref{number}", _number_of(node), is_heading=node.tag in HEADINGS)
            self.targets[node.attrib["id"]] = target
        self._bookmark_count = 0
        self._follows_space = True

    def inside(self, node: Element, look: Look = PLAIN) -> str:
        """The text and the inline children of an element whose content starts a line."""
        self._follows_space = True
        content = self._content(node, look)
        # Word would centre a formula that has a paragraph to itself. An invisible space stops that.
        if content.startswith("<m:oMath>") and content.endswith("</m:oMath>"):
            return content + text_run("\u200b")
        return content

    def text(self, text: str, look: Look = PLAIN) -> str:
        """A run of plain text."""
        return text_run(self.printable(_SPACES.sub(" ", text)), _properties(look))

    def printable(self, text: str) -> str:
        """A text with a note in place of each character that XML cannot hold."""
        return FORBIDDEN.sub(lambda character: no_glyph(character[0], self.warn), text)

    def bookmark(self, node: Element, content: str) -> str:
        """The runs in `content`, marked as the place that references to `node` lead to."""
        if "id" not in node.attrib:
            return content
        self._bookmark_count += 1
        name = self.targets[node.attrib["id"]].bookmark
        start = tag("w:bookmarkStart", id=self._bookmark_count, name=name)
        end = tag("w:bookmarkEnd", id=self._bookmark_count)
        return start + content + end

    def label(self, node: Element, label: str, look: Look = PLAIN) -> str:
        """The label of a table, a figure, an equation or a cited work, such as "Table 3.".

        Its number is a field that Word counts, so Word can renumber the labels.
        """
        kind, _, number = node.get("id", "").partition("-")
        if not number.isdigit() or number not in label:
            return self.bookmark(node, self.text(label, look))
        # The bookmark encloses only what a reference repeats: "Table 3", without the full stop.
        before, repeated, after = label.partition(self.targets[node.attrib["id"]].number)
        instruction = rf"SEQ {kind.capitalize()} \* ARABIC"
        counter = field(instruction, self.text(number, look), _properties(look))
        marked = self.bookmark(node, self.text(repeated.removesuffix(number), look) + counter)
        return self.text(before, look) + marked + self.text(after, look)

    def reference(self, target: Target, text: str, look: Look = PLAIN) -> str:
        """A field that follows the number of a target. It reads `text` until it is updated."""
        # \h makes a link, \r takes the number of a heading, and MERGEFORMAT keeps the look.
        switches = r"\r \h" if target.is_heading else r"\h \* MERGEFORMAT"
        return field(f"REF {target.bookmark} {switches}", self.text(text, look), _properties(look))

    def _content(self, node: Element, look: Look) -> str:
        pieces = [self._words(node.text, look)]
        for child in node:
            pieces.append(self._element(child, look))
            pieces.append(self._words(child.tail, look))
        return "".join(pieces)

    def _words(self, text: str | None, look: Look) -> str:
        """Some text within a line. As in HTML, a space after another space is dropped."""
        if text and self._follows_space:
            text = text.lstrip(WHITE_SPACE)
        if not text:
            return ""
        self._follows_space = text[-1] in WHITE_SPACE
        return self.text(text, look)

    def _element(self, node: Element, look: Look) -> str:
        if node.tag in ("br", "math", "img") or node.get("class") == "footnote":
            self._follows_space = node.tag == "br"
        match node.tag:
            case "br":
                return run("<w:br/>")
            case "math":
                return self.equations.convert(node)
            case "span" if node.get("class") == "formula" and plain(node[1]):
                return self._numbered_formula(node, look)
            case "img":
                return self._image(node, look)
            case "a" if node.get("class") == "footnote":
                return self._footnote_call(node)
            case "a" if node.get("href", "").startswith("#"):
                return self._internal_link(node, look)
            case "a":
                return self._web_link(node, look)
            case name if name in _LOOKS:
                return self._content(node, _LOOKS[name](look))
        return self._content(node, look)

    def _numbered_formula(self, node: Element, look: Look) -> str:
        """A numbered formula that cannot be a block of its own, as within bold text."""
        math, number = node[:2]
        formula = self._element(math, look)
        return formula + text_run("\u2003") + self.label(node, plain(number), look)

    def _image(self, node: Element, look: Look) -> str:
        try:
            return run(drawing(node, look.room, look.height, self.pictures))
        except ValueError as error:
            what = f"an image in the Word file ({error})"
            self.warn(what)
            return self._element(problem(what), look)

    def _web_link(self, node: Element, look: Look) -> str:
        content = self._content(node, look._replace(style="Hyperlink"))
        # A quotation mark would end the address, and a backslash would start a switch.
        address = quote(node.get("href", ""), safe="%/:?#[]@!$&'()*+,;=", errors="replace")
        return field(f'HYPERLINK "{address}"', content)

    def _internal_link(self, node: Element, look: Look) -> str:
        """A link within the report. Its number is a field, unless the analyst wrote the words."""
        target = self.targets.get(node.attrib["href"][1:])
        if target is None:
            return self._content(node, look)
        text = plain(node)
        start = text.replace("\u00a0", " ").rfind(target.number)
        has_number = bool(target.number) and start >= 0
        if not has_number or "data-own" in node.attrib:
            content = self._content(node, look._replace(style="Hyperlink"))
            return tag("w:hyperlink", content, anchor=target.bookmark)
        self._follows_space = False
        end = start + len(target.number)
        number = self.reference(target, text[start:end], look)
        return self.text(text[:start], look) + number + self.text(text[end:], look)

    def _footnote_call(self, node: Element) -> str:
        """Word lets a footnote be called only once. A later call is a field with its number."""
        note_id = node.attrib["href"][1:]
        if note_id in self.called:
            number = text_run(str(self.called.index(note_id) + 1), NOTE_MARK)
            return field(rf"NOTEREF {self.targets[note_id].bookmark} \f \h", number, NOTE_MARK)
        self.called.append(note_id)
        call = run(tag("w:footnoteReference", id=len(self.called)), NOTE_MARK)
        return self.bookmark(Element("a", id=note_id), call)


def _number_of(node: Element) -> str:
    """What a field that refers to an element reads. See `Target.number`."""
    if node.get("class") == "formula":
        return plain(node[1]).strip("()")
    caption = node.find("figcaption")
    label, _ = split_label(node if caption is None else caption)
    return label.replace("\u00a0", " ").strip("[].")


@lru_cache
def _properties(look: Look) -> str:
    """The XML that gives a run its look."""
    properties = []
    if look.style:
        properties.append(tag("w:rStyle", val=look.style))
    if look.bold:
        properties.append("<w:b/>")
    if look.italic:
        properties.append("<w:i/>")
    if look.struck:
        properties.append("<w:strike/>")
    if look.underlined:
        properties.append(tag("w:u", val="single"))
    if look.script:
        properties.append(tag("w:vertAlign", val=look.script))
    return "".join(properties)
