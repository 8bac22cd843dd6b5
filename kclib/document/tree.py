"""A report's content, in the form in which every writer receives it."""

from dataclasses import dataclass, field
from datetime import date
from xml.etree.ElementTree import Element

from kclib.dates import today
from kclib.document.blocks import Title
from kclib.document.elements import plain, svg_source


@dataclass
class Document:
    """The content of one report. The docstring of `kclib.document` describes its elements.

    Attributes
    ----------
    title : Title
        The title block.
    heading : Element
        The title as it is typeset, which may contain a formula.
    parts : dict of Element to str
        Each paragraph, heading, table and figure in order, with the name of its cell.
    warnings : list of str
        Sentences about what the report could not show as it was written.
    footnotes : list of Element
        The footnotes, in the order of their numbers.
    contents : list of Element
        The headings for the list of contents. A short report has none.
    cited : list of str
        The BibTeX entry of each cited work.
    """

    title: Title
    heading: Element
    parts: dict[Element, str]
    warnings: list[str] = field(default_factory=list)
    footnotes: list[Element] = field(default_factory=list)
    contents: list[Element] = field(default_factory=list)
    cited: list[str] = field(default_factory=list)

    def day(self) -> date:
        """The date for the properties of a written file."""
        return date.fromisoformat(self.title.date) if self.title.date else today()

    def text(self) -> str:
        """All the text that needs a font, including the labels of the figures."""
        parts = [self.title.tree(), self.heading, *self.parts, *self.footnotes]
        texts = [self.title.running, *map(plain, parts)]
        for part in parts:
            texts += [svg_source(image) for image in part.iter("img")]
        return "".join(texts)

    def warn(self, cell: str, what: str) -> None:
        """Add the warning that the report does not show `what`, which is in `cell`."""
        self.report(cell, f"the report does not show {what}")

    def report(self, place: str, fault: str) -> None:
        """Add a warning about a fault at a place, unless the same warning has been given."""
        full_stop = "" if fault.endswith("?") else "."
        sentence = f"{place}: {fault}{full_stop}"
        if sentence not in self.warnings:
            self.warnings.append(sentence)
