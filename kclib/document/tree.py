"""A report's content, as every writer receives it."""

from dataclasses import dataclass, field
from datetime import date
from xml.etree.ElementTree import Element

from kclib.dates import today
from kclib.document.blocks import Title
from kclib.document.elements import plain, svg_source


@dataclass
class Document:
    title: Title
    heading: Element
    """The title as it is typeset, which may have a formula."""
    parts: dict[Element, str]
    """Each paragraph, heading, table and so on, in order, with the name of its cell."""
    warnings: list[str] = field(default_factory=list)
    footnotes: list[Element] = field(default_factory=list)
    contents: list[Element] = field(default_factory=list)
    cited: list[str] = field(default_factory=list)  # the BibTeX of each work

    def day(self) -> date:
        """The date in a file's properties."""
        return date.fromisoformat(self.title.date) if self.title.date else today()

    def text(self) -> str:
        """All that needs a font, the labels of figures included."""
        parts = [self.title.tree(), self.heading, *self.parts, *self.footnotes]
        pictures = (svg_source(image) for part in parts for image in part.iter("img"))
        return "".join([self.title.running, *map(plain, parts), *pictures])

    def warn(self, cell: str, what: str) -> None:
        self.report(cell, f"the report does not show {what}")

    def report(self, place: str, fault: str) -> None:
        sentence = f"{place}: {fault}" + ("" if fault.endswith("?") else ".")
        if sentence not in self.warnings:
            self.warnings.append(sentence)
