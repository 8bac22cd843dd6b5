"""The names of the authors and editors of a cited work.

In this module a `person` is a name as pybtex has divided it, and an `entry` is a parsed work.
"""

import re
from typing import Any

from kclib.document.elements import plain
from kclib.document.fonts.subsets import CJK
from kclib.document.linking.latex_text import as_items
from kclib.errors import listing

_FIRST_NAME = re.compile(r"(?P<hyphen>-?)(?P<initial>[^\W\d_])[^\s.-]*")
_INITIAL_IN_SURNAME = re.compile(r"\b[A-Z]\b|[a-z] [A-Z]{2}$")
_LINEAGE = re.compile(r"([JS]r|[IV]+|\d\w\w)?\.?")  # such as Jr, III or 2nd, or nothing


def full_names(people: list[Any]) -> str:
    """The names for the list of references, such as "R. G. Bates and E. A. Guggenheim"."""
    names = [_full_name(person) for person in people]
    if names and names[-1] == "others":
        return ", ".join(names[:-1]) + " et al."
    return listing(name for name in names if name)


def short_names(entry: Any) -> str:
    """The names by which a sentence speaks of a work, such as "Duewer et al."."""
    people = entry.persons.get("author") or entry.persons.get("editor", [])
    surnames = [_surname(person) for person in people]
    if len(surnames) > 2 or "others" in surnames:
        return f"{surnames[0]} et al."
    return " and ".join(surnames)


def holds_several_names(person: Any) -> bool:
    """Whether one name is really several names, as in "G. Gray, H. Hill" or "Gray G; Hill H"."""
    # Braces protect the name of an institute.
    surname = re.sub(r"\{.*\}", "", " ".join(person.last_names))
    if len(person.last_names) > 1 and _INITIAL_IN_SURNAME.search(surname):
        return True
    # Between two commas, BibTeX expects a word such as Jr.
    if not _LINEAGE.fullmatch(" ".join(person.lineage_names)):
        return True
    return "; " in str(person)


def _full_name(person: Any) -> str:
    if holds_several_names(person):
        return _decoded(str(person))
    first_names = _decoded(" ".join([*person.first_names, *person.middle_names]))
    surname = _surname(person)
    if CJK.search(first_names):
        # A Chinese, Japanese or Korean name has no initials, and begins with the surname.
        return surname + first_names
    if re.fullmatch("[A-Z]{2,3}", first_names) and not surname.isupper():
        # These are initials without points, as in "Bates, RG".
        first_names = " ".join(first_names)
    initials = ""
    for name in _FIRST_NAME.finditer(first_names):
        separator = name["hyphen"] or " "
        initials += f"{separator}{name['initial']}."
    return f"{initials} {surname}".strip()


def _surname(person: Any) -> str:
    return _decoded(" ".join([*person.prelast_names, *person.last_names, *person.lineage_names]))


def _decoded(latex: str) -> str:
    return "".join(map(plain, as_items(latex)))
