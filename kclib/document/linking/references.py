"""Cross-references and citations, as links with the numbers that they have in the report."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, Warn, add, become, element, plain
from kclib.document.linking.bibliography import Bibliography
from kclib.document.linking.numbering import Target
from kclib.document.mentions import LABEL
from kclib.errors import suggestion
from kclib.markdown.syntax import KEY

# A bare @word is meant as the key of a work if it is in braces or has a year.
_LOOKS_LIKE_KEY = re.compile(r"^\{|^\D.*(19|20)\d\d")


class Resolver:
    """Turns the elements of `mentions` into links, and numbers the works as they are cited.

    Parameters
    ----------
    targets : mapping of str to Target
        The part of the report that each label leads to.
    works : Bibliography
        The works that may be cited.
    addresses : set of str
        The addresses of all links in the report.

    Attributes
    ----------
    cited : list of str
        The keys of the works that have been cited so far, in the order of their numbers.
    """

    def __init__(
        self, targets: Mapping[str, Target], works: Bibliography, addresses: set[str]
    ) -> None:
        self._targets = targets
        self._works = works
        self._addresses = addresses
        self.cited: list[str] = []

    def resolve(self, node: Element, warn: Warn) -> None:
        """Finish one element in place, if it refers to something or carries a warning."""
        kind = node.get("class")
        if kind == "mention":
            become(node, self._mention(node.attrib["data-key"], node.attrib["data-form"], warn))
        elif kind == "citation":
            become(node, self._citation(node.attrib["data-source"], warn))
        elif kind == "remark":
            # A warning about an unused address is wrong if another cell uses that address.
            if node.get("data-address") not in self._addresses:
                warn(node.attrib["title"])
            node.attrib = {}
        elif node.tag == "a" and not kind and node.attrib["href"].startswith("#"):
            self._finish_link(node, warn)

    def _finish_link(self, node: Element, warn: Warn) -> None:
        """Finish a link `[own words](#name)`, where the name is a label or a heading's words."""
        name = unquote(node.attrib["href"])
        target = self._targets.get(name[1:]) or self._targets.get(name.casefold())
        if target:
            node.attrib = {"class": "ref", "href": f"#{target.id}", "data-own": ""}
            return
        warn(f"the link “{plain(node)}” leads to {name}, but nothing in this report has that label")
        node.tag = "span"
        node.attrib = {}

    def _mention(self, key: str, form: str, warn: Warn) -> Element:
        """The element for an `@key` without brackets."""
        if form or LABEL.fullmatch(key):
            return self._cross_reference(key, form, warn)
        stored_key = self._works.find(key)
        if stored_key:
            opening = f"{self._works.authors(stored_key)}\u00a0[".lstrip()
            return add(Element("span"), [opening, self._cite(key, warn), "]"])
        if _LOOKS_LIKE_KEY.search(key):
            return self._cite(key, warn)
        # This is more probably a word, as in "@room temperature".
        return element("span", f"@{key}")

    def _citation(self, source: str, warn: Warn) -> Element:
        """The element for keys in brackets, such as `[see @a, p. 3; @b]` or `[-@fig-a]`."""
        if source.startswith("-@") and LABEL.fullmatch(source[2:]):
            return self._cross_reference(source[2:], "{}", warn)
        # Words and keys alternate, and words come first.
        pieces = KEY.split(source)
        keys = pieces[1::2]
        items: Items = []
        for i, piece in enumerate(pieces):
            if i % 2 == 0:
                items.append(", " if piece.strip() in (";", ",") else piece)
            elif LABEL.fullmatch(piece):
                items.append(self._cross_reference(piece, "", warn))
            else:
                items.append(self._cite(piece, warn))
        if not all(map(LABEL.fullmatch, keys)):
            items = ["[", *items, "]"]
        return add(Element("span"), items)

    def _cross_reference(self, label: str, form: str, warn: Warn) -> Element:
        """A link such as "Table 3". With a `form`, such as "({})", it has only the number."""
        # At the start of a sentence, a label may be written with a capital.
        target = self._targets.get(label) or self._targets.get(label[:1].lower() + label[1:])
        if target is None:
            labels = [name for name in self._targets if not name.startswith("#")]
            return _unknown(label, "nothing in this report has the label", labels, warn)
        address = f"#{target.id}"
        if form or not target.kind:
            words = (form or "{}").format(target.number)
            return element("a", words, class_="ref", href=address, data_own="")
        return element("a", f"{target.kind}\u00a0{target.number}", class_="ref", href=address)

    def _cite(self, key: str, warn: Warn) -> Element:
        """A link with the number of a work. A work gets its number when it is first cited."""
        stored_key = self._works.find(key)
        if stored_key is None:
            return _unknown(key, "the bibliography has no key", self._works.sources, warn)
        if stored_key not in self.cited:
            self.cited.append(stored_key)
        number = str(self.cited.index(stored_key) + 1)
        return element("a", number, class_="cite", href=f"#reference-{number}")


def _unknown(name: str, fault: str, known: Iterable[str], warn: Warn) -> Element:
    """Warn of an unknown label or key, and return the visible mark that takes its place."""
    warning = f"{fault} @{name}"
    hint = suggestion(name, list(known))
    # A near match is a question. The list of all the names would be too long to help.
    if hint.endswith("?"):
        warning += f". {hint}"
    warn(warning)
    return element("mark", f"@{name}?")
