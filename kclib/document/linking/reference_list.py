"""The numbered list of the works that a report cites."""

from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, add, element, is_blank, plain, problem
from kclib.document.linking.bibliography import Bibliography
from kclib.document.linking.works import describe
from kclib.document.tree import Document


def add_reference_list(document: Document, works: Bibliography, cited: list[str]) -> None:
    """List the `cited` works in place of the last References block, or else at the end."""
    places = [part for part in document.parts if part.get("class") == "references"]
    entries = [_entry(document, works, key, number) for number, key in enumerate(cited, 1)]
    parts = {}
    for part, cell in document.parts.items():
        if part not in places:
            parts[part] = cell
        elif part is places[-1]:
            parts |= dict.fromkeys(entries, cell)
    if entries and not places:
        if not _ends_with_heading_for_list(list(parts)):
            entries.insert(0, element("h2", "References", id="heading-references"))
        parts |= dict.fromkeys(entries, "The list of references")
    document.parts = parts


def _ends_with_heading_for_list(parts: list[Element]) -> bool:
    """Whether the analyst has ended the report with a heading such as "References"."""
    for part in reversed(parts):
        if not is_blank(part):
            words = plain(part).strip()
            return part.tag in HEADINGS and words.endswith(("References", "Bibliography"))
    return False


def _entry(document: Document, works: Bibliography, key: str, number: int) -> Element:
    """The paragraph for one work. Any warnings about the work are added to the document."""
    label = element("span", f"[{number}]", class_="label")
    entry = element("p", "", label, class_="reference", id=f"reference-{number}")
    try:
        add(entry, [" ", *describe(works.entry(key))])
    except ValueError as error:
        add(entry, [" ", problem(f"the work {key}, whose BibTeX entry has an error ({error})")])
    place = f"The bibliography, at @{key}"
    if works.is_shared(key):
        document.report(
            place,
            "several works have this key, and the last of them is cited. "
            "Give each work its own key",
        )
    for node in entry.findall(".//*[@title]"):
        if node.get("class") == "remark":
            document.report(place, node.attrib["title"])
        else:
            document.warn(place, node.attrib["title"])
    return entry
