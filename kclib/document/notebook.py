"""A notebook as the report's content: which cells appear, and under what title."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from textwrap import shorten
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from nbformat import NotebookNode

from kclib.document import images, outputs
from kclib.document.blocks import Title
from kclib.document.figure import Figure
from kclib.document.markup import element, parse, plain
from kclib.document.numbering import number
from kclib.markdown import comments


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

    def text(self) -> str:
        """All that needs a font, the labels of figures included."""
        parts = [self.title.tree(), self.heading, *self.parts]
        pictures = (images.svg_source(image) for part in parts for image in part.iter("img"))
        return "".join([self.title.running, *map(plain, parts), *pictures])

    def warn(self, cell: str, what: str) -> None:
        sentence = f"{cell}: the report does not show {what}."
        if sentence not in self.warnings:
            self.warnings.append(sentence)


def read(nb: NotebookNode, folder: Path, name: str) -> Document:
    """The content of a notebook that lies in `folder`. `name` is its title of last resort."""
    cells = list(_cells(nb))
    shown = [_show(cell, folder) for _, cell in cells]
    parts: dict[Element, str] = {}
    for i, (label, cell) in enumerate(cells):
        if cell.cell_type == "markdown" and "optional" in _tags(cell):
            following = takewhile(lambda j: cells[j][1].cell_type != "markdown", range(i + 1, len(cells)))
            if not any(shown[j] for j in following):
                continue
        parts |= dict.fromkeys(shown[i], label)

    labels = dict(parts)
    document = Document(*_take_title(nb, parts, name), parts)
    for part, label in labels.items():
        for mark in part.iter("mark"):
            document.warn(label, mark.attrib["title"])
    number(parts)
    return document


def figures(nb: NotebookNode) -> dict[str, str]:
    """The SVG of each Figure block, by name."""
    return {block.name: block.svg for block in _blocks(nb, "Figure") if isinstance(block, Figure)}


def without_comments(nb: NotebookNode) -> NotebookNode:
    """The notebook to be saved: its Markdown cells lose their comments, and the attachments that only those showed."""
    cells = []
    for cell in nb.cells:
        if cell.cell_type == "markdown" and (source := comments.without_comments(cell.source)) != cell.source:
            cell = NotebookNode(cell, source=source)
            if "attachments" in cell:
                cell.attachments = {name: file for name, file in cell.attachments.items() if name in unquote(source)}
        cells.append(cell)
    return NotebookNode(nb, cells=cells)


def _tags(cell: NotebookNode) -> list[str]:
    return cell.get("metadata", {}).get("tags", [])


def _cells(nb: NotebookNode) -> Iterator[tuple[str, NotebookNode]]:
    # Papermill's cell of parameters shows nothing, and the analyst's notebook does not have it.
    own = (cell for cell in nb.cells if "injected-parameters" not in _tags(cell))
    for position, cell in enumerate(own, 1):
        if "remove-cell" not in _tags(cell):
            start = shorten(cell.source[:200], 40, placeholder="…").strip("…")
            yield f"Cell {position}" + (f" (“{start}”)" if start else ""), cell


def _blocks(nb: NotebookNode, kind: str) -> Iterator[object]:
    for _, cell in _cells(nb):
        yield from outputs.blocks(cell, kind)


def _show(cell: NotebookNode, folder: Path) -> list[Element]:
    if cell.cell_type == "code":
        parts = outputs.show(cell)
    elif cell.cell_type == "markdown":
        parts = list(parse(cell.source))
    else:
        parts = [element("pre", cell.source)] if cell.source.strip() else []
    # What a code cell shows may come from a study, and a study may name no file of its reader's.
    confined = cell.cell_type == "code"
    return [images.embed(part, folder, cell.get("attachments", {}), confined) for part in parts]


def _take_title(nb: NotebookNode, parts: dict[Element, str], name: str) -> tuple[Title, Element]:
    """The first Title block, or else a single `#` heading. Either leaves the body."""
    title = next(_blocks(nb, "Title"), None)
    if isinstance(title, Title):
        del parts[next(part for part in parts if part.tag == "header")]
        return title, element("h1", title.title)
    headings = [part for part in parts if part.tag == "h1"]
    if len(headings) == 1:
        del parts[headings[0]]
        return Title(plain(headings[0])), headings[0]
    return Title(name), element("h1", name)
