"""What needs the whole report: numbers, references, footnotes, the list of cited works, and the contents."""

from functools import partial
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, add, element, is_blank, plain, problem
from kclib.document.linking.bibliography import Bibliography
from kclib.document.linking.footnotes import Footnotes
from kclib.document.linking.numbering import Numbering
from kclib.document.linking.references import Resolver
from kclib.document.linking.works import describe
from kclib.document.tree import Document

_LONG = 4  # pages, from which a report has a list of contents


def link(document: Document, works: Bibliography) -> None:
    parts = document.parts
    numbering = Numbering(lambda part, fault: document.report(parts[part], fault))
    numbering.number(parts)

    addresses = {node.attrib["href"] for part in parts for node in part.iter("a")}
    resolver, notes = Resolver(numbering.targets, works, addresses), Footnotes(parts)
    section = ""
    for part, cell in {document.heading: "The title", **parts}.items():
        section = plain(part) if part.tag in HEADINGS and part is not document.heading else section
        # A study's text is all one cell, so the section says more.
        place = f"{cell}, under “{section.strip()}”" if section else cell
        for node in notes.reading_order(part, cell, partial(document.report, place)):
            line = node.get("data-line")
            resolver.resolve(
                node, partial(document.report, f"{place}, at “{line}”" if line else place)
            )
    for note, cell in notes.clear_away(document.report):
        for node in list(note.iter()):
            resolver.resolve(node, partial(document.report, cell))
    document.footnotes = list(notes.numbered.values())

    _list_works(document, works, resolver.cited)
    document.cited = [works.sources[key][-1] for key in resolver.cited]
    document.parts = {part: cell for part, cell in document.parts.items() if not is_blank(part)}
    headings = [part for part in document.parts if part.tag in ("h2", "h3")]
    if len(headings) > 3 and sum(map(_pages, document.parts)) >= _LONG:
        document.contents = headings


def _list_works(document: Document, works: Bibliography, cited: list[str]) -> None:
    """The list stands at the last References block, or else at the end."""
    places = [part for part in document.parts if part.get("class") == "references"]
    entries = [_entry(document, works, key, number) for number, key in enumerate(cited, 1)]
    parts = {}
    for part, cell in document.parts.items():
        if part not in places:
            parts[part] = cell
        elif part is places[-1]:
            parts |= dict.fromkeys(entries, cell)
    if entries and not places:
        last = next((part for part in reversed(parts) if not is_blank(part)), Element("p"))
        has_heading = last.tag in HEADINGS and plain(last).strip().endswith(
            ("References", "Bibliography")
        )
        heading = [] if has_heading else [element("h2", "References", id="heading-references")]
        parts |= dict.fromkeys([*heading, *entries], "The list of references")
    document.parts = parts


def _entry(document: Document, works: Bibliography, key: str, number: int) -> Element:
    entry = element(
        "p",
        "",
        element("span", f"[{number}]", class_="label"),
        class_="reference",
        id=f"reference-{number}",
    )
    try:
        add(entry, [" ", *describe(works.entry(key))])
    except ValueError as error:
        add(entry, [" ", problem(f"the work {key}, whose BibTeX is faulty ({error})")])
    place = f"The bibliography, at @{key}"
    if works.is_shared(key):
        document.report(
            place, "several works have this key, and the last is cited. Give each a key of its own"
        )
    for node in entry.findall(".//*[@title]"):
        (document.report if node.get("class") == "remark" else document.warn)(
            place, node.attrib["title"]
        )
    return entry


def _pages(part: Element) -> float:
    """An estimate, which all formats share."""
    if part.tag == "figure":
        return (
            0.35
            if part.get("class") == "figure"
            else 0.08 + len(part.findall("div/table/tbody/tr")) / 50
        )
    return (0.05 if part.tag in HEADINGS else 0.02) + len(plain(part)) / 5000
