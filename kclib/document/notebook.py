"""A notebook as the report's content: which cells appear, and under what title."""

from itertools import takewhile
from textwrap import shorten
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from nbformat import NotebookNode

from kclib.document import outputs
from kclib.document.blocks import Figure, References, Text, Title
from kclib.document.blocks.figure import marked_as_simulated
from kclib.document.conditions import Cells, applying, tags
from kclib.document.elements import element, is_blank, plain
from kclib.document.linking import link
from kclib.document.linking.bibliography import Bibliography
from kclib.document.math.formulas import apply_definitions
from kclib.document.mentions import keys_in
from kclib.document.text import files
from kclib.document.text.from_markdown import parse
from kclib.document.tree import Document
from kclib.markdown import comments

__all__ = ["Document", "figures", "read", "without_comments"]


def read(nb: NotebookNode, folder: files.Folder, name: str) -> Document:
    """The content of a notebook that lies in `folder`. `name` is its title of last resort."""
    named = _cells(nb)
    printed = [cell for _, cell in named]
    titles = list(outputs.blocks(printed, Title))
    title = titles[0] if titles else None
    cells, faults = applying(nb, named, title)
    shown = [_show(cell, folder) for _, cell in cells]
    apply_definitions(part for parts in shown for part in parts)
    sources: list[Title | References] = [*titles, *outputs.blocks(printed, References)]
    works = Bibliography(block.bibtex for block in sources)
    parts = _kept(cells, shown)
    if not any(works.find(key) for part in parts for key in keys_in(part)):
        parts = _kept(
            cells, [[part for part in each if part.get("class") != "references"] for each in shown]
        )

    labels = dict(parts)
    document = Document(*_take_title(title, parts, name), parts, faults)
    document.warnings += dict.fromkeys(
        text.warning for text in outputs.blocks(nb.cells, Text) if text.warning
    )
    for part, label in labels.items():
        part.attrib.pop("data-origin", None)
        for mark in part.iter("mark"):
            document.warn(label, mark.attrib["title"])
    link(document, works)
    return document


def figures(nb: NotebookNode) -> dict[str, str]:
    """The SVG of each Figure block, by name. Outside its report, one of simulated data needs a mark of its own."""
    printed = [cell for _, cell in _cells(nb)]
    drawn = {figure.name: figure.svg for figure in outputs.blocks(printed, Figure)}
    if any(title.simulated for title in outputs.blocks(printed, Title)):
        return {name: marked_as_simulated(svg) for name, svg in drawn.items()}
    return drawn


def without_comments(nb: NotebookNode) -> NotebookNode:
    """The notebook to be saved: its Markdown cells lose their comments, and the attachments that only those showed."""
    cells = []
    for cell in nb.cells:
        if (
            cell.cell_type == "markdown"
            and (source := comments.without_comments(cell.source)) != cell.source
        ):
            cell = NotebookNode(cell, source=source)
            if "attachments" in cell:
                cell.attachments = {
                    name: file for name, file in cell.attachments.items() if name in unquote(source)
                }
        cells.append(cell)
    return NotebookNode(nb, cells=cells)


def _cells(nb: NotebookNode) -> Cells:
    """The cells of the report, with the names by which warnings call them."""
    cells = []
    # Papermill's cell of parameters shows nothing, and the analyst's notebook does not have it.
    for position, cell in enumerate(
        (cell for cell in nb.cells if "injected-parameters" not in tags(cell)), 1
    ):
        if "remove-cell" not in tags(cell) and not (
            cell.cell_type == "code" and "remove-output" in tags(cell)
        ):
            source = (
                comments.without_comments(cell.source)
                if cell.cell_type == "markdown"
                else cell.source
            )
            start = shorten(source[:200], 40, placeholder="…").strip("…")
            cells.append((f"Cell {position}" + (f" (“{start}”)" if start else ""), cell))
    return cells


def _kept(cells: Cells, shown: list[list[Element]]) -> dict[Element, str]:
    """What the cells show. The tag `optional`, which released notebooks have, drops one that introduces nothing."""
    parts: dict[Element, str] = {}
    for i, (label, cell) in enumerate(cells):
        if cell.cell_type == "markdown" and "optional" in tags(cell):
            following = takewhile(
                lambda j: cells[j][1].cell_type != "markdown", range(i + 1, len(cells))
            )
            if all(is_blank(part) for j in following for part in shown[j]):
                continue
        parts |= {part: part.get("data-origin", label) for part in shown[i]}
    return parts


def _show(cell: NotebookNode, folder: files.Folder) -> list[Element]:
    if cell.cell_type == "code":
        parts = outputs.show(cell)
    elif cell.cell_type == "markdown":
        parts = list(parse(cell.source))
    else:
        parts = [element("pre", cell.source)] if cell.source.strip() else []
    # What a code cell shows may come from a study, and a study may name no file of its reader's.
    confined = cell.cell_type == "code"
    for part in parts:
        files.embed(part, folder, cell.get("attachments", {}), confined)
    return parts


def _take_title(title: Title | None, parts: dict[Element, str], name: str) -> tuple[Title, Element]:
    """The first Title block, or else a single `#` heading. Either leaves the body."""
    if title:
        del parts[next(part for part in parts if part.tag == "header")]
        return title, element("h1", title.title)
    headings = [part for part in parts if part.tag == "h1"]
    if len(headings) == 1:
        del parts[headings[0]]
        return Title(plain(headings[0])), headings[0]
    return Title(name), element("h1", name)
