"""A cited work, as a line of the list of references."""

import re
from html import unescape
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element

from latex2mathml.symbols_parser import convert_symbol
from pybtex.exceptions import PybtexError
from pybtex.richtext import Text

from kclib.document.elements import Items, add, element, joined, link, plain, problem
from kclib.document.fonts.subsets import CJK
from kclib.document.math.formulas import formula
from kclib.document.math.macros import argument

_TYPES = {
    "emph": "em",
    "textit": "em",
    "mkbibemph": "em",
    "textbf": "strong",
    "textsubscript": "sub",
    "textsuperscript": "sup",
}
_PLAIN = ("textrm", "textsc", "texttt", "textnormal", "text", "mbox")
_MARKUP = re.compile(rf"(?<!\\)\$((?:\\.|[^\\$])+)\$|\\({'|'.join([*_TYPES, *_PLAIN])}|ce|url)(?![A-Za-z])")
# Publishers leave the HTML of their web pages in a title.
_HTML = {"i": "emph", "em": "emph", "b": "textbf", "sub": "textsubscript", "sup": "textsuperscript", "scp": "textsc"}
_TAG = re.compile(rf"(?is)<({'|'.join(_HTML)})>(.*?)</\1>")
# The commands that neither pybtex nor latex2mathml knows.
_SIGNS = {
    "textquotedblleft": "“",
    "textquotedblright": "”",
    "textquoteleft": "‘",
    "textquoteright": "’",
    "textquotesingle": "'",
    "textless": "<",
    "textgreater": ">",
    "textbar": "|",
    "textmu": "µ",
    "textpm": "±",
    "textperthousand": "‰",
    **dict.fromkeys(("it", "em", "bf", "rm", "sc", "relax"), ""),
}
_THESES = {"phdthesis": "PhD thesis", "mastersthesis": "Master’s thesis"}


def describe(entry: Any) -> Items:
    """Authors, title, where and when it appeared, and its address. Capitals stay as typed, since pH is not ph."""
    fields = {name.lower(): value for name, value in entry.fields.items()}

    def first(*names: str) -> Items:
        return next((_latex(_without_html(fields[name])) for name in names if fields.get(name)), [])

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
        [add(Element("strong"), volume), *([" (", *number, ")"] if number else [])] if volume else number,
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
        unknown += re.findall(r"\\[A-Za-z]+", words)
    if doi := re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)|[\\{}]", "", fields.get("doi", "")):
        items.append(add(link(f"https://doi.org/{quote(doi)}"), [f"doi:{doi}"]))
    elif address := re.sub(r"\\url|[\\{}]", "", fields.get("url", "")):
        items.append(add(link(address), [address]))
    elif eprint := first("eprint"):
        items += _joined([first("archiveprefix", "eprinttype"), eprint], ":")
    return [*items, *(problem(f"what {name} means in the work {entry.key}") for name in dict.fromkeys(unknown))]


def short_names(entry: Any) -> str:
    names = [_surname(person) for person in entry.persons.get("author") or entry.persons.get("editor", [])]
    return f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)


def _surname(person: Any) -> str:
    return _decoded(" ".join([*person.prelast_names, *person.last_names, *person.lineage_names]))


def _names(people: list[Any]) -> str:
    names = []
    for person in people:
        first_names = _decoded(" ".join([*person.first_names, *person.middle_names]))
        if re.fullmatch("[A-Z]{2,3}", first_names) and not _surname(person).isupper():  # as in "Bates, RG"
            first_names = " ".join(first_names)
        given = re.findall(r"(-?)([^\W\d_])[^\s.-]*", first_names)
        initials = "".join(f"{hyphen or ' '}{letter}." for hyphen, letter in given)
        if CJK.search(first_names):  # such a name has no initials
            names.append(_surname(person) + first_names)
        else:
            names.append(f"{initials} {_surname(person)}".strip())
    if names[-1:] == ["others"]:
        return ", ".join(names[:-1]) + " et al."
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _joined(pieces: list[Items], separator: str) -> Items:
    return joined(filter(None, pieces), separator)


def _without_html(source: str) -> str:
    source = re.sub(r"\\?(&#?\w+;)", lambda entity: unescape(entity[1]), source)
    while tag := _TAG.search(source):
        source = source.replace(tag[0], rf"\{_HTML[tag[1].lower()]}{{{tag[2]}}}")
    return source


def _latex(source: str) -> Items:
    """A field's text, with its formulas and changes of type."""
    match = _MARKUP.search(source)
    if match is None:
        return [_decoded(source)] if source else []
    if match[1]:
        node, end = formula(match[1]), match.end()
    else:
        inner, end = argument(source, match.end())
        if match[2] == "ce":
            node = formula(rf"\ce{{{inner}}}")
        elif match[2] == "url":
            node = add(link(inner), [inner])
        else:
            node = add(element(_TYPES.get(match[2], "span")), _latex(inner))
    return [_decoded(source[: match.start()]), node, *_latex(source[end:])]


def _decoded(source: str) -> str:
    """LaTeX's accents and dashes as letters, and no braces. Those of a piece of a field need not match."""
    source = re.sub(r"(?<!\\)%", r"\\%", source)
    source = re.sub(r"\\hspace\*?\{[^{}]*\}", "~", source)
    source = re.sub(r"(?<=[ (])~(?=\d)", "∼", source)  # after a space it means "about", and is no second space
    balanced = "{" * (source.count("}") + 1) + source + "}" * (source.count("{") + 1)
    try:
        text = str(Text.from_latex(balanced))
    except (PybtexError, UnicodeError):
        text = source
    return re.sub("[{}]", "", re.sub(r"\\([A-Za-z]+) ?", _sign, text))


def _sign(command: re.Match[str]) -> str:
    if command[1] in _SIGNS:
        return _SIGNS[command[1]]
    code = convert_symbol(f"\\{command[1]}")
    return chr(int(code, 16)) if code else command[0]
