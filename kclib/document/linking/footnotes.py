"""Footnotes: taken out of the text, and numbered in the order in which they are called."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from kclib.document.elements import add, become, content_of, element, paragraphs, plain


class Footnotes:
    """A call means the note of that name in its own cell, or else the next one, or else the last before it."""

    def __init__(self, parts: dict[Element, str]) -> None:
        self.cells = list(dict.fromkeys(parts.values()))
        self.defined = [(note, cell) for part, cell in parts.items() for note in part.iter("aside")]
        self.numbered: dict[Element, Element] = {}

    def reading_order(
        self, node: Element, cell: str, warn: Callable[[str], None], in_note: bool = False
    ) -> Iterator[Element]:
        """Each element, with those of a note at its first call. The calls are finished on the way."""
        if node.tag == "aside" or node.tag == "math":
            return
        if node.get("class") not in ("call", "note"):
            children = list(node)
            yield node
            for child in children:
                yield from self.reading_order(child, cell, warn, in_note)
            return
        source = node if node.get("class") == "note" else self._definition(node.text or "", cell)
        if source is None or in_note:
            name = f"[^{node.text if source is not node else plain(node)}]"
            warn(
                f"a footnote cannot call another, as {name} does"
                if in_note
                else f"the footnote {name} has no text"
            )
            become(node, element("mark", f"{name}?"))
            return
        is_new = source not in self.numbered
        if is_new:
            # A definition opens with its name.
            blocks = paragraphs(content_of(source)[0 if source is node else 1 :])
            if blocks:
                blocks[0].text = (blocks[0].text or "").lstrip(" ")
            self.numbered[source] = element(
                "div", "", *blocks, id=f"footnote-{len(self.numbered) + 1}"
            )
        name = self.numbered[source].attrib["id"]
        become(
            node, element("a", name.removeprefix("footnote-"), class_="footnote", href=f"#{name}")
        )
        if is_new:
            yield from self.reading_order(self.numbered[source], cell, warn, in_note=True)

    def clear_away(self, warn: Callable[[str, str], None]) -> Iterator[tuple[Element, str]]:
        """Empty the definitions. One that nothing calls stays where it is as text, and is given with its cell."""
        for note, cell in self.defined:
            if note in self.numbered:
                become(note, Element("span"))
            else:
                name = f"[^{note.attrib['name']}]"
                warn(cell, f"nothing calls the footnote {name}")
                become(
                    note,
                    add(Element("blockquote"), [element("p", f"{name}:"), *content_of(note)[1:]]),
                )
                yield note, cell

    def _definition(self, name: str, cell: str) -> Element | None:
        here = self.cells.index(cell) if cell in self.cells else 0
        found = [
            (note, self.cells.index(place) - here)
            for note, place in self.defined
            if note.get("name") == name
        ]
        return min(found, key=lambda pair: (pair[1] < 0, abs(pair[1])))[0] if found else None
