"""A cited work, as a line of the list of references."""

import re
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, element, joined, link, plain, problem, remark
from kclib.document.fonts.subsets import CJK
from kclib.document.linking.latex_text import as_html
from kclib.document.text.from_html import read_mixed

# Those that may be printed.
FIELDS = {
    *(
        "author",
        "editor",
        "title",
        "subtitle",
        "journal",
        "journaltitle",
        "booktitle",
        "series",
        "type",
        "volume",
    ),
    *(
        "number",
        "issue",
        "edition",
        "chapter",
        "pages",
        "eid",
        "howpublished",
        "institution",
        "school",
        "organization",
    ),
    *(
        "publisher",
        "address",
        "location",
        "year",
        "date",
        "note",
        "doi",
        "url",
        "eprint",
        "archiveprefix",
    ),
    *("eprinttype", "crossref"),
}
_THESES = {"phdthesis": "PhD thesis", "mastersthesis": "Master’s thesis"}


def describe(entry: Any) -> Items:
    """Authors, title, where and when it appeared, and its address. Capitals stay as typed, since pH is not ph."""
    fields = {name.lower(): value for name, value in entry.fields.items()}

    def first(*names: str) -> Items:
        return next((_latex(fields[name]) for name in names if fields.get(name)), [])

    editors = _names(entry.persons.get("editor", []))
    editors += " (ed.)" if editors else ""
    authors = _names(entry.persons.get("author", []))
    journal = first("journal", "journaltitle", "booktitle")
    volume, number = first("volume"), first("number", "issue")
    pages = re.sub(r"\s*-+\s*", "–", fields.get("pages", ""))
    edition, chapter = first("edition"), first("chapter")
    source: list[Items] = [
        [add(Element("em"), journal)] if journal else [],
        [editors] if authors and editors else [],
        first("series"),
        first("type") or ([_THESES[entry.type]] if entry.type in _THESES else []),
        [add(Element("strong"), volume), *([" (", *number, ")"] if number else [])]
        if volume
        else number,
        ["edition ", *edition] if edition else [],
        ["chapter ", *chapter] if chapter else [],
        _latex(pages) or first("eid"),
        first("howpublished"),
        first("institution", "school", "organization"),
        first("publisher") if entry.type != "article" else [],
        first("address", "location") if entry.type != "article" else [],
        first("year") or _latex(fields.get("date", "")[:4]),
    ]
    title = _joined([first("title"), first("subtitle")], ": ")
    sentences: list[Items] = [[authors or editors], title, _joined(source, ", "), first("note")]
    items: Items = []
    unknown: list[str] = []
    for sentence in sentences:
        if words := "".join(map(plain, sentence)):
            items += [*sentence, " " if words.endswith((".", "?", "!")) else ". "]
        unknown += re.findall(r"\\[A-Za-z]+|\\\S|</[\w:-]+>|\$\S+\$", words)
    if doi := re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)|[\\{}]", "", fields.get("doi", "")):
        items.append(add(link(f"https://doi.org/{quote(doi)}"), [f"doi:{doi}"]))
    elif address := re.sub(r"\\url|[\\{}]", "", fields.get("url", "")):
        items.append(add(link(address), [address]))
    elif eprint := first("eprint"):
        items += _joined([first("archiveprefix", "eprinttype"), eprint], ":")
    items += [problem(f"what {name} means") for name in dict.fromkeys(unknown)]
    if any(_is_list(person) for people in entry.persons.values() for person in people):
        items.append(remark('its authors are printed as typed. BibTeX needs "and" between them'))
    return items


def short_names(entry: Any) -> str:
    names = [
        _surname(person)
        for person in entry.persons.get("author") or entry.persons.get("editor", [])
    ]
    return f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)


def _is_list(person: Any) -> bool:
    """Whether one name holds several, as in "G. Gray, H. Hill" or "Gray G; Hill H"."""
    surname, lineage = (
        re.sub(r"\{.*\}", "", " ".join(person.last_names)),
        " ".join(person.lineage_names),
    )
    has_initial = len(person.last_names) > 1 and re.search(r"\b[A-Z]\b|[a-z] [A-Z]{2}$", surname)
    is_no_lineage = not re.fullmatch(r"([JS]r|[IV]+|\d\w\w)?\.?", lineage)
    return bool(has_initial) or is_no_lineage or "; " in str(person)


def _surname(person: Any) -> str:
    return _decoded(" ".join([*person.prelast_names, *person.last_names, *person.lineage_names]))


def _names(people: list[Any]) -> str:
    names = []
    for person in people:
        first_names = _decoded(" ".join([*person.first_names, *person.middle_names]))
        if (
            re.fullmatch("[A-Z]{2,3}", first_names) and not _surname(person).isupper()
        ):  # as in "Bates, RG"
            first_names = " ".join(first_names)
        given = re.findall(r"(-?)([^\W\d_])[^\s.-]*", first_names)
        initials = "".join(f"{hyphen or ' '}{letter}." for hyphen, letter in given)
        if _is_list(person):
            names.append(_decoded(str(person)))
        elif CJK.search(first_names):  # such a name has no initials
            names.append(_surname(person) + first_names)
        else:
            names.append(f"{initials} {_surname(person)}".strip())
    if names[-1:] == ["others"]:
        return ", ".join(names[:-1]) + " et al."
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _joined(pieces: list[Items], separator: str) -> Items:
    return joined(filter(None, pieces), separator)


def _latex(source: str) -> Items:
    """A field's text, with its formulas and changes of type."""
    return read_mixed([element("html", as_html(source))], blocks=False) if source else []


def _decoded(source: str) -> str:
    return "".join(map(plain, _latex(source)))
