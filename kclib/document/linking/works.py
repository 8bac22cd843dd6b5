"""A cited work, as one entry of the list of references.

In this module an `entry` is a BibTeX entry as pybtex has parsed it.
"""

import re
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, joined, link, plain, problem, remark
from kclib.document.linking.authors import full_names, holds_several_names
from kclib.document.linking.latex_text import as_items

FIELDS = {
    "address",
    "archiveprefix",
    "author",
    "booktitle",
    "chapter",
    "crossref",
    "date",
    "doi",
    "edition",
    "editor",
    "eid",
    "eprint",
    "eprinttype",
    "howpublished",
    "institution",
    "issue",
    "journal",
    "journaltitle",
    "location",
    "note",
    "number",
    "organization",
    "pages",
    "publisher",
    "school",
    "series",
    "subtitle",
    "title",
    "type",
    "url",
    "volume",
    "year",
}
"""The fields that may be printed. No other field is read."""

_THESES = {"phdthesis": "PhD thesis", "mastersthesis": "Master’s thesis"}
# A command, a closing tag or a formula that is still in the text after it has been decoded.
_UNDECODED = re.compile(r"\\[A-Za-z]+|\\\S|</[\w:-]+>|\$\S+\$")
_NOT_PART_OF_DOI = re.compile(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)|[\\{}]")


class _Fields:
    """The fields of an entry, by their names in small letters."""

    def __init__(self, entry: Any) -> None:
        self._fields = {name.lower(): value for name, value in entry.fields.items()}

    def source(self, name: str) -> str:
        """A field as it was typed. It is empty if the entry lacks the field."""
        return self._fields.get(name, "")

    def first(self, *names: str) -> Items:
        """The decoded text of the first of these fields that the entry has."""
        for name in names:
            if self.source(name):
                return as_items(self.source(name))
        return []


def describe(entry: Any) -> Items:
    """The authors and the title of a work, where and when it appeared, and its web address.

    Capitals stay as they were typed, since pH must not become ph.
    """
    fields = _Fields(entry)
    editors = full_names(entry.persons.get("editor", []))
    if editors:
        editors += " (ed.)"
    authors = full_names(entry.persons.get("author", []))
    publication = _publication(entry.type, fields, editors if authors else "")
    title = _joined([fields.first("title"), fields.first("subtitle")], ": ")
    sentences: list[Items] = [[authors or editors], title, publication, fields.first("note")]

    items: Items = []
    undecoded: list[str] = []
    for sentence in sentences:
        words = "".join(map(plain, sentence))
        if words:
            items += [*sentence, " " if words.endswith((".", "?", "!")) else ". "]
        undecoded += _UNDECODED.findall(words)
    items += _web_address(fields)
    items += [
        problem(f"the meaning of {name}, which kclib does not know")
        for name in dict.fromkeys(undecoded)
    ]
    people = [person for role in entry.persons.values() for person in role]
    if any(map(holds_several_names, people)):
        items.append(remark('the authors are printed as typed. Write "and" between their names'))
    return items


def _publication(kind: str, fields: _Fields, editors: str) -> Items:
    """Where and when a work appeared. `kind` is the type of its entry, such as "article"."""
    pieces: list[Items] = []
    journal = fields.first("journal", "journaltitle", "booktitle")
    if journal:
        pieces.append([add(Element("em"), journal)])
    if editors:
        pieces.append([editors])
    pieces.append(fields.first("series"))
    thesis: Items = [_THESES[kind]] if kind in _THESES else []
    pieces.append(fields.first("type") or thesis)
    pieces.append(_volume_and_number(fields))
    for name in ("edition", "chapter"):
        number = fields.first(name)
        if number:
            pieces.append([f"{name} ", *number])
    pages = re.sub(r"\s*-+\s*", "–", fields.source("pages"))
    pieces.append(as_items(pages) or fields.first("eid"))
    pieces.append(fields.first("howpublished"))
    pieces.append(fields.first("institution", "school", "organization"))
    if kind != "article":
        pieces.append(fields.first("publisher"))
        pieces.append(fields.first("address", "location"))
    pieces.append(fields.first("year") or as_items(fields.source("date")[:4]))
    return _joined(pieces, ", ")


def _volume_and_number(fields: _Fields) -> Items:
    """The volume in bold type, followed by the number of the issue in brackets."""
    volume = fields.first("volume")
    number = fields.first("number", "issue")
    if not volume:
        return number
    items: Items = [add(Element("strong"), volume)]
    if number:
        items += [" (", *number, ")"]
    return items


def _web_address(fields: _Fields) -> Items:
    """A work's DOI, or else its URL, or else its number in an archive of preprints."""
    doi = _NOT_PART_OF_DOI.sub("", fields.source("doi"))
    if doi:
        return [add(link(f"https://doi.org/{quote(doi)}"), [f"doi:{doi}"])]
    url = re.sub(r"\\url|[\\{}]", "", fields.source("url"))
    if url:
        return [add(link(url), [url])]
    eprint = fields.first("eprint")
    if eprint:
        return _joined([fields.first("archiveprefix", "eprinttype"), eprint], ":")
    return []


def _joined(pieces: list[Items], separator: str) -> Items:
    """The pieces that are not empty, with a separator between them."""
    return joined([piece for piece in pieces if piece], separator)
