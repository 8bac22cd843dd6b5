"""The steps that need the whole report.

They number the sections, tables, figures, equations and footnotes, turn cross-references and
citations into links, list the cited works, and choose the headings for the list of contents.
"""

from functools import partial
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, is_blank, plain
from kclib.document.linking.bibliography import Bibliography
from kclib.document.linking.footnotes import Footnotes
from kclib.document.linking.numbering import Numbering
from kclib.document.linking.reference_list import add_reference_list
from kclib.document.linking.references import Resolver
from kclib.document.table_grid import row_count
from kclib.document.tree import Document

# A report has a list of contents if it has at least so many pages and so many headings.
_PAGES_FOR_CONTENTS = 4
_HEADINGS_FOR_CONTENTS = 4


def link(document: Document, works: Bibliography) -> None:
    """Finish a document in place. `works` has the works that it may cite."""
    parts = document.parts
    numbering = Numbering(lambda part, fault: document.report(parts[part], fault))
    numbering.number(parts)

    addresses = {node.attrib["href"] for part in parts for node in part.iter("a")}
    resolver = Resolver(numbering.targets, works, addresses)
    _resolve_in_reading_order(document, resolver)

    add_reference_list(document, works, resolver.cited)
    document.cited = [works.sources[key][-1] for key in resolver.cited]
    document.parts = {part: cell for part, cell in document.parts.items() if not is_blank(part)}
    document.contents = _contents(list(document.parts))


def _resolve_in_reading_order(document: Document, resolver: Resolver) -> None:
    """Finish all references and footnotes. The order of reading decides their numbers."""
    footnotes = Footnotes(document.parts)
    section = ""
    for part, cell in {document.heading: "The title", **document.parts}.items():
        if part.tag in HEADINGS and part is not document.heading:
            section = plain(part)
        # The whole of a study's text file is one cell, so a warning also names the section.
        place = f"{cell}, under “{section.strip()}”" if section else cell
        for node in footnotes.reading_order(part, cell, partial(document.report, place)):
            line = node.get("data-line")
            exact_place = f"{place}, at “{line}”" if line else place
            resolver.resolve(node, partial(document.report, exact_place))
    for uncalled_note, cell in footnotes.remove_definitions(document.report):
        for node in list(uncalled_note.iter()):
            resolver.resolve(node, partial(document.report, cell))
    document.footnotes = list(footnotes.numbered.values())


def _contents(parts: list[Element]) -> list[Element]:
    """The headings for the list of contents. A short report has no such list."""
    headings = [part for part in parts if part.tag in ("h2", "h3")]
    pages = sum(map(_estimated_pages, parts))
    if len(headings) >= _HEADINGS_FOR_CONTENTS and pages >= _PAGES_FOR_CONTENTS:
        return headings
    return []


def _estimated_pages(part: Element) -> float:
    """The share of a page that a part takes. All formats use this one estimate, so they agree."""
    if part.tag == "figure":
        if part.get("class") == "figure":
            return 0.35
        return 0.08 + row_count(part) / 50
    spacing = 0.05 if part.tag in HEADINGS else 0.02
    return spacing + len(plain(part)) / 5000
