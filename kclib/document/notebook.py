"""An executed notebook as the content of a report."""

from itertools import takewhile
from xml.etree.ElementTree import Element

from nbformat import NotebookNode

from kclib.document import outputs
from kclib.document.blocks import Figure, References, Text, Title
from kclib.document.blocks.figure import marked_as_simulated
from kclib.document.elements import element, is_blank, plain
from kclib.document.linking import link
from kclib.document.linking.bibliography import Bibliography
from kclib.document.math.formulas import apply_definitions
from kclib.document.mentions import keys_in
from kclib.document.printed_cells import (
    NamedCells,
    printed_cells,
    surprises,
    whose_conditions_hold,
)
from kclib.document.text import files
from kclib.document.text.from_markdown import parse
from kclib.document.tree import Document
from kclib.markdown.cells import tags

Parts = dict[Element, str]
"""The paragraphs, headings, tables and figures of a report, each with the name of its cell."""


def read(notebook: NotebookNode, folder: files.Folder, name: str) -> Document:
    """Return the content of a notebook's report.

    `folder` is where the notebook lies. `name` is the title if the notebook shows none.
    """
    named_cells = printed_cells(notebook)
    printed = [cell for _, cell in named_cells]
    titles = list(outputs.blocks(printed, Title))
    title = titles[0] if titles else None
    cells, warnings = whose_conditions_hold(notebook, named_cells, title)
    warnings += surprises(notebook)

    shown = [_show(cell, folder) for _, cell in cells]
    apply_definitions(part for parts in shown for part in parts)
    sources: list[Title | References] = [*titles, *outputs.blocks(printed, References)]
    works = Bibliography(block.bibtex for block in sources)
    parts = _parts(cells, shown)
    if not any(works.find(key) for part in parts for key in keys_in(part)):
        parts = _parts(cells, _without_list_of_references(shown))

    parts_with_title = dict(parts)
    title, heading = _take_title(title, parts, name)
    document = Document(title, heading, parts, warnings)
    texts = outputs.blocks(notebook.cells, Text)
    document.warnings += dict.fromkeys(text.warning for text in texts if text.warning)
    for part, cell_name in parts_with_title.items():
        part.attrib.pop("data-origin", None)
        for mark in part.iter("mark"):
            document.warn(cell_name, mark.attrib["title"])
    link(document, works)
    return document


def cells_in_report(notebook: NotebookNode) -> list[NotebookNode]:
    """Return the cells that no mark, tag or condition leaves out."""
    named_cells = printed_cells(notebook)
    titles = outputs.blocks([cell for _, cell in named_cells], Title)
    cells, _ = whose_conditions_hold(notebook, named_cells, next(iter(titles), None))
    return [cell for _, cell in cells]


def figures(notebook: NotebookNode) -> dict[str, str]:
    """Return the SVG of each Figure block, by its name.

    Outside its report, a figure of simulated data needs a mark of its own.
    """
    printed = [cell for _, cell in printed_cells(notebook)]
    drawn = {figure.name: figure.svg for figure in outputs.blocks(printed, Figure)}
    if any(title.simulated for title in outputs.blocks(printed, Title)):
        return {name: marked_as_simulated(svg) for name, svg in drawn.items()}
    return drawn


def _show(cell: NotebookNode, folder: files.Folder) -> list[Element]:
    if cell.cell_type == "code":
        parts = outputs.show(cell)
    elif cell.cell_type == "markdown":
        parts = list(parse(cell.source))
    elif cell.source.strip():
        parts = [element("pre", cell.source)]
    else:
        parts = []
    # What a code cell shows may come from a study, and a study may name no file of its reader's.
    confined = cell.cell_type == "code"
    for part in parts:
        files.embed(part, folder, cell.get("attachments", {}), confined)
    return parts


def _without_list_of_references(shown: list[list[Element]]) -> list[list[Element]]:
    return [[part for part in parts if part.get("class") != "references"] for parts in shown]


def _parts(cells: NamedCells, shown: list[list[Element]]) -> Parts:
    parts: Parts = {}
    for position, (cell_name, _) in enumerate(cells):
        if _introduces_nothing(cells, shown, position):
            continue
        for part in shown[position]:
            parts[part] = part.get("data-origin", cell_name)
    return parts


def _introduces_nothing(cells: NamedCells, shown: list[list[Element]], position: int) -> bool:
    """Tell whether this cell has the tag `optional`, and the code cells after it show nothing.

    The notebooks of version 1.0.0 have that tag.
    """
    _, cell = cells[position]
    if cell.cell_type != "markdown" or "optional" not in tags(cell):
        return False
    later = range(position + 1, len(cells))
    following_code = takewhile(lambda each: cells[each][1].cell_type != "markdown", later)
    return all(is_blank(part) for each in following_code for part in shown[each])


def _take_title(title: Title | None, parts: Parts, name: str) -> tuple[Title, Element]:
    """Take the title out of `parts`: the first Title block, or else a single `#` heading."""
    if title:
        header = next(part for part in parts if part.tag == "header")
        del parts[header]
        return title, element("h1", title.title)
    headings = [part for part in parts if part.tag == "h1"]
    if len(headings) == 1:
        del parts[headings[0]]
        return Title(plain(headings[0])), headings[0]
    return Title(name), element("h1", name)
