"""Elements as Typst expressions, which call the functions of the templates."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from kclib.document.elements import (
    HEADINGS,
    SVG,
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
from kclib.document.pdf.compiler import array, string

_WRAPPERS = {
    "em": "emph",
    "strong": "strong",
    "s": "strike",
    "sub": "sub",
    "sup": "super",
    "u": "underline",
    "mark": "problem",
}


class Writer:
    def __init__(
        self,
        parts: list[Element],
        notes: list[Element],
        missing: set[str],
        warn: Callable[[str], None],
    ) -> None:
        """`missing` are the characters that no font has, and `warn` hears of each one that is met."""
        self.missing = missing
        self.warn = warn
        self.files: dict[str, bytes] = {}
        self.images: dict[Element, int] = {}
        nodes = [node for part in (*parts, *notes) for node in part.iter()]
        self.targets = {node.get("id") for node in nodes} - {note.get("id") for note in notes}
        self.owners = {node.find("figcaption/span"): node for node in nodes if node.tag == "figure"}
        calls = {
            node.attrib["href"]: node for node in reversed(nodes) if node.get("class") == "footnote"
        }
        self.notes = {
            calls[name]: note for note in notes if (name := f"#{note.get('id')}") in calls
        }

    def contents(self, headings: list[Element]) -> str:
        entries = []
        for heading in headings:
            number, title = split_label(unlinked(heading))
            name = string(heading.attrib["id"])
            entries.append(
                f"({int(heading.tag[1]) - 1}, {string(number)}, {self.content(title)}, {name})"
            )
        return f"contents({array(entries)})"

    def block(self, node: Element, following: Element | None = None) -> str:
        match node.tag:
            case "p" if node.get("class") == "reference":
                number, words = split_label(node)
                last = str(following is None or following.get("class") != "reference").lower()
                return f"cited-work({self._anchor(node)} + {string(number)}, {self.content(words)}, last: {last})"
            case "p":
                return self._flow(node, following)
            case "ul" | "ol":
                items = "".join(f"{self._flow(item)}," for item in node)
                tight = str(node.find("li/p") is None).lower()
                kind = "list(" if node.tag == "ul" else f"enum(start: {int(node.get('start', 1))}, "
                return f"{kind}tight: {tight}, {items})"
            case "blockquote" | "header":
                return f"quote(block: true, {self._flow(node)})"
            case "pre":
                return f"listing({string(self._printable(plain(node)))})"
            case "hr":
                return "divider-rule"
            case "figure":
                return self.figure(node)
            case tag if tag in HEADINGS and node.get("id"):
                number, title = split_label(node)
                numbering = f"(..) => {string(number)}" if number else "none"
                heading = f"heading(level: {int(tag[1]) - 1}, numbering: {numbering}, {self.content(title)})"
                return f"[#{heading}#label({string(node.attrib['id'])})]"
            case tag if tag in HEADINGS:
                return f"block(sticky: true, strong({self.content(node)}))"
        return self._inline(node)

    def figure(self, node: Element, squeeze: float = 0) -> str:
        """With a `squeeze`, a picture is lower by so many points, and a table may break between pages."""
        if node.get("class") == "table":
            return f"report-table({tables.arguments(node, self.content)}, may-break: {str(bool(squeeze)).lower()})"
        caption = node.find("figcaption")
        words = "none" if caption is None else self.content(caption)
        return f"picture({self._image(node[0], squeeze) if node[0].tag == 'img' else self._inline(node[0])}, {words})"

    def content(self, node: Element) -> str:
        """The text and the inline children of an element."""
        if not len(node):
            return self.text(node.text or "")
        pieces = [self.text(node.text or "")]
        for child in node:
            pieces += [
                self._inline(child),
                self.text((child.tail or "").lstrip() if child.tag == "br" else child.tail or ""),
            ]
        return _join(pieces)

    def text(self, text: str) -> str:
        return string(self._printable(re.sub(r"[ \t\r\n]+", " ", text)))

    def _printable(self, text: str) -> str:
        for sign in sorted(self.missing.intersection(text)):
            text = text.replace(sign, no_glyph(sign, self.warn))
        return text

    def _flow(self, node: Element, following: Element | None = None) -> str:
        """Text and blocks in turn. Text stays on the page of a formula or list that it introduces."""
        pieces = []
        for part, after in with_next(flow(node), following):
            if is_block(part):
                pieces.append(self.block(part, after))
            elif node.tag != "p":
                pieces.append(self.content(part))
            elif introduces(part, after):
                pieces.append(f"block(sticky: true, par({self.content(part)}))")
            else:
                pieces.append(f"par({self.content(part)})")
        return _join(pieces)

    def _inline(self, node: Element) -> str:
        match node.tag:
            case "math":
                return f"${equations.convert(node, self._printable)}$"
            case "span" if is_formula(node):
                tag = self.text(plain(node[1]))
                return f"formula(${equations.convert(node[0], self._printable)}$, {tag}, {self._anchor(node)})"
            case "span" if node.get("class") == "label":
                return f"({self._anchor(self.owners.get(node))} + strong({self.content(node)}))"
            case "code":
                return f"raw({self.text(plain(node))})"
            case "br":
                return "linebreak()"
            case "a" if node in self.notes:
                return f"footnote(numbering: (..) => {string(plain(node))}, {self._note(self.notes[node])})"
            case "a" if node.get("class") == "footnote":
                return f"text(fill: accent-colour, super({self.content(node)}))"
            case "a" if node.attrib["href"].startswith("#"):
                name, words = node.attrib["href"][1:], self.content(node)
                return f"link(label({string(name)}), {words})" if name in self.targets else words
            case "a":
                return f"link({string(node.attrib['href'])}, {self.content(node)})"
            case "img":
                return self._image(node)
            case tag if tag in _WRAPPERS:
                return f"{_WRAPPERS[tag]}({self.content(node)})"
        return self.content(node)

    def _anchor(self, node: Element | None) -> str:
        return (
            f"anchor({string(node.attrib['id'])})"
            if node is not None and "id" in node.attrib
            else "[]"
        )

    def _note(self, note: Element) -> str:
        """The first paragraph shares its line with the note's number."""
        pieces = [
            self.content(part) if i == 0 and part.tag == "p" else self.block(part)
            for i, part in enumerate(note)
        ]
        return _join(["h(0.2em)", *pieces])

    def _image(self, node: Element, squeeze: float = 0) -> str:
        mime, data = decode(node.attrib["src"])
        name = f"{self.images.setdefault(node, len(self.images))}.{mime.removeprefix('image/').removesuffix('+xml')}"
        self.files[name] = self._printable(data.decode()).encode() if mime == SVG else data
        width = f"{int(node.attrib['width']) * 0.75}pt" if "width" in node.attrib else "auto"
        return f"fitted({string(name)}, {width}, {squeeze:.1f}pt)"


def _join(pieces: list[str]) -> str:
    return "[" + "".join(f"#{piece};" for piece in pieces if piece != '""') + "]"
