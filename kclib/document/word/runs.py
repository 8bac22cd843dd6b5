"""Inline elements as runs of text, and the fields and bookmarks that tie a reference to its target."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, no_glyph, plain, problem, split_label
from kclib.document.word.equations import Equations
from kclib.document.word.ooxml import FORBIDDEN, field, run, tag, text_run
from kclib.document.word.pictures import drawing
from kclib.document.word.sizes import TEXT_WIDTH


class Look(NamedTuple):
    style: str = ""
    bold: bool = False
    italic: bool = False
    struck: bool = False
    underlined: bool = False
    script: str = ""
    room: float = TEXT_WIDTH
    """The width in points that an image may take."""
    height: float | None = None
    """The height to which a drawing shrinks, if it is not much higher."""


class Target(NamedTuple):
    bookmark: str
    number: str
    """What a field that refers to it reads: "Table 3", "2.1", "Annex A", or "1" for an equation or a cited work."""
    is_heading: bool


PLAIN = Look()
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
_SPACE = re.compile(r"[ \t\r\n]+")
NOTE_MARK = tag("w:rStyle", val="FootnoteReference")


class Runs:
    def __init__(self, blocks: Iterable[Element], warn: Callable[[str], None]) -> None:
        self.warn = warn
        self.pictures: dict[str, bytes] = {}
        self.equations = Equations(self.printable, warn)
        labelled = (node for block in blocks for node in block.iter() if "id" in node.attrib)
        self.targets = {
            node.attrib["id"]: Target(f"_Ref{100_000_000 + i}", _number(node), node.tag in HEADINGS)
            for i, node in enumerate(labelled)
        }
        self.called: list[str] = []
        """The ids of the footnotes, in the order of their first calls."""
        self._bookmarks = 0
        self._after_space = True

    def inside(self, node: Element, look: Look = PLAIN) -> str:
        """The text and the inline children of an element, from the start of a line."""
        self._after_space = True
        content = "".join(self._children(node, look))
        # Word would display and centre a formula that has its paragraph to itself.
        if content.startswith("<m:oMath>") and content.endswith("</m:oMath>"):
            return content + text_run("\u200b")
        return content

    def text(self, text: str, look: Look = PLAIN) -> str:
        return text_run(self.printable(_SPACE.sub(" ", text)), _properties(look))

    def printable(self, text: str) -> str:
        return FORBIDDEN.sub(lambda sign: no_glyph(sign[0], self.warn), text)

    def bookmark(self, node: Element, content: str) -> str:
        """`content`, as the place that references to `node` lead to."""
        if "id" not in node.attrib:
            return content
        self._bookmarks += 1
        start = tag(
            "w:bookmarkStart", id=self._bookmarks, name=self.targets[node.attrib["id"]].bookmark
        )
        return start + content + tag("w:bookmarkEnd", id=self._bookmarks)

    def label(self, node: Element, label: str, look: Look = PLAIN) -> str:
        """The label of a table, figure, equation or cited work, with its number as a field that Word counts."""
        kind, _, number = node.get("id", "").partition("-")
        if not number.isdigit() or number not in label:
            return self.bookmark(node, self.text(label, look))
        before, cited, after = label.partition(self.targets[node.attrib["id"]].number)
        counter = field(
            rf"SEQ {kind.capitalize()} \* ARABIC", self.text(number, look), _properties(look)
        )
        marked = self.bookmark(node, self.text(cited.removesuffix(number), look) + counter)
        return self.text(before, look) + marked + self.text(after, look)

    def reference(self, target: Target, text: str, look: Look = PLAIN) -> str:
        """A field that follows the number of its target, and keeps its own look when it is updated."""
        switches = r"\r \h" if target.is_heading else r"\h \* MERGEFORMAT"
        return field(f"REF {target.bookmark} {switches}", self.text(text, look), _properties(look))

    def _children(self, node: Element, look: Look) -> Iterator[str]:
        yield self._words(node.text, look)
        for child in node:
            yield self._element(child, look)
            yield self._words(child.tail, look)

    def _words(self, text: str | None, look: Look) -> str:
        """As in HTML, spaces that follow one another count as one."""
        if text and self._after_space:
            text = text.lstrip(" \t\r\n")
        if not text:
            return ""
        self._after_space = text[-1] in " \t\r\n"
        return self.text(text, look)

    def _element(self, node: Element, look: Look) -> str:
        if node.tag in ("br", "math", "img") or node.get("class") == "footnote":
            self._after_space = node.tag == "br"
        match node.tag:
            case "br":
                return run("<w:br/>")
            case "math":
                return self.equations.convert(node)
            case "span" if node.get("class") == "formula" and plain(
                node[1]
            ):  # within bold text, for example
                return (
                    self._element(node[0], look)
                    + text_run("\u2003")
                    + self.label(node, plain(node[1]), look)
                )
            case "img":
                return self._image(node, look)
            case "a" if node.get("class") == "footnote":
                return self._call(node)
            case "a":
                return self._link(node, look)
            case name if name in _LOOKS:
                look = _LOOKS[name](look)
        return "".join(self._children(node, look))

    def _image(self, node: Element, look: Look) -> str:
        try:
            return run(drawing(node, look.room, look.height, self.pictures))
        except ValueError as error:
            what = f"an image in the Word file ({error})"
            self.warn(what)
            return self._element(problem(what), look)

    def _link(self, node: Element, look: Look) -> str:
        address = node.get("href", "")
        if address.startswith("#"):
            return self._internal_link(node, look)
        content = "".join(self._children(node, look._replace(style="Hyperlink")))
        # A quotation mark would end the address, and a backslash start a switch.
        address = quote(address, safe="%/:?#[]@!$&'()*+,;=", errors="replace")
        return field(f'HYPERLINK "{address}"', content)

    def _internal_link(self, node: Element, look: Look) -> str:
        target, text = self.targets.get(node.attrib["href"][1:]), plain(node)
        if target is None:
            return "".join(self._children(node, look))
        start = text.replace("\u00a0", " ").rfind(target.number)
        if target.number and start >= 0 and "data-own" not in node.attrib:
            self._after_space = False
            end = start + len(target.number)
            number = self.reference(target, text[start:end], look)
            return self.text(text[:start], look) + number + self.text(text[end:], look)
        content = "".join(self._children(node, look._replace(style="Hyperlink")))
        return tag("w:hyperlink", content, anchor=target.bookmark)

    def _call(self, node: Element) -> str:
        """Word lets a footnote be called once, so a later call is a field that repeats its number."""
        name = node.attrib["href"][1:]
        if name in self.called:
            number = text_run(str(self.called.index(name) + 1), NOTE_MARK)
            return field(rf"NOTEREF {self.targets[name].bookmark} \f \h", number, NOTE_MARK)
        self.called.append(name)
        return self.bookmark(
            Element("a", id=name), run(tag("w:footnoteReference", id=len(self.called)), NOTE_MARK)
        )


def _number(node: Element) -> str:
    if node.get("class") == "formula":
        return plain(node[1]).strip("()")
    caption = node.find("figcaption")
    label, _ = split_label(node if caption is None else caption)
    return label.replace("\u00a0", " ").strip("[].")


@lru_cache
def _properties(look: Look) -> str:
    properties = [tag("w:rStyle", val=look.style)] if look.style else []
    switches = {"<w:b/>": look.bold, "<w:i/>": look.italic, "<w:strike/>": look.struck}
    properties += [switch for switch, wanted in switches.items() if wanted]
    if look.underlined:
        properties.append(tag("w:u", val="single"))
    if look.script:
        properties.append(tag("w:vertAlign", val=look.script))
    return "".join(properties)
