"""Footnotes, which are taken out of the text and numbered in the order of their calls.

The parser leaves three kinds of element. A `sup.call` is a call `[^name]`, and an `aside` is the
definition `[^name]: …`. A `small.note` is a footnote `^[…]`, which is call and definition in one.
"""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from kclib.document.elements import Warn, add, become, content_of, element, paragraphs, plain


class Footnotes:
    """The footnotes of one report, given its parts with the names of their cells.

    Attributes
    ----------
    numbered : dict of Element to Element
        For each definition that has been called, the finished footnote.
    """

    def __init__(self, parts: dict[Element, str]) -> None:
        self.numbered: dict[Element, Element] = {}
        self._cells = list(dict.fromkeys(parts.values()))
        self._definitions: list[tuple[Element, str]] = []
        for part, cell in parts.items():
            self._definitions += [(definition, cell) for definition in part.iter("aside")]

    def reading_order(
        self, node: Element, cell: str, warn: Warn, in_note: bool = False
    ) -> Iterator[Element]:
        """Each element within `node`, with the elements of a footnote at its first call.

        Each call is turned into a numbered link on the way.
        """
        if node.tag in ("aside", "math"):
            return
        if node.get("class") in ("call", "note"):
            new_note = self._finish_call(node, cell, warn, in_note)
            if new_note is not None:
                yield from self.reading_order(new_note, cell, warn, in_note=True)
            return
        # The caller may replace the children of an element that it is given.
        children = list(node)
        yield node
        for child in children:
            yield from self.reading_order(child, cell, warn, in_note)

    def _finish_call(self, call: Element, cell: str, warn: Warn, in_note: bool) -> Element | None:
        """Turn a call into a link. Return the footnote if this is its first call."""
        has_own_text = call.get("class") == "note"
        definition = call if has_own_text else self._definition(call.text or "", cell)
        if in_note or definition is None:
            name = f"[^{plain(call)}]"
            if in_note:
                warn(f"the footnote {name} is within another footnote, where it cannot be printed")
            else:
                warn(f"the footnote {name} has no text. Add a line that begins with “{name}:”")
            become(call, element("mark", f"{name}?"))
            return None

        is_first_call = definition not in self.numbered
        if is_first_call:
            self.numbered[definition] = self._new_note(definition)
        note = self.numbered[definition]
        note_id = note.attrib["id"]
        number = note_id.removeprefix("footnote-")
        become(call, element("a", number, class_="footnote", href=f"#{note_id}"))
        return note if is_first_call else None

    def _new_note(self, definition: Element) -> Element:
        """A `div` with the text of a definition and with the next number."""
        content = content_of(definition)
        if definition.tag == "aside":
            # Such a definition opens with its name.
            content = content[1:]
        blocks = paragraphs(content)
        if blocks:
            blocks[0].text = (blocks[0].text or "").lstrip(" ")
        return element("div", "", *blocks, id=f"footnote-{len(self.numbered) + 1}")

    def _definition(self, name: str, cell: str) -> Element | None:
        """The definition that a call in `cell` means.

        It is the first definition of that name in the same cell or a later cell. If there is
        none, it is the definition in the nearest cell before.
        """
        here = self._cells.index(cell) if cell in self._cells else 0
        by_cell: dict[int, Element] = {}
        for definition, its_cell in self._definitions:
            if definition.get("name") == name:
                by_cell.setdefault(self._cells.index(its_cell), definition)
        if not by_cell:
            return None
        from_here = [position for position in by_cell if position >= here]
        return by_cell[min(from_here) if from_here else max(by_cell)]

    def remove_definitions(self, warn: Callable[[str, str], None]) -> Iterator[tuple[Element, str]]:
        """Remove the definitions from the text, after all calls have been finished.

        A definition that nothing calls stays in its place as a quotation, so that its text is not
        lost. Each such quotation is yielded with the name of its cell.
        """
        for definition, cell in self._definitions:
            if definition in self.numbered:
                become(definition, Element("span"))
                continue
            name = f"[^{definition.attrib['name']}]"
            warn(
                cell,
                f"the text never refers to the footnote {name}, "
                "so the footnote is printed where it was typed",
            )
            content = [element("p", f"{name}:"), *content_of(definition)[1:]]
            become(definition, add(Element("blockquote"), content))
            yield definition, cell
