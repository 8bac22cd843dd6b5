"""Cross-references and citations, with the numbers of the report."""

import re
from collections.abc import Callable, Iterable, Mapping
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, become, element, plain
from kclib.document.linking.bibliography import Bibliography
from kclib.document.linking.numbering import Target
from kclib.document.mentions import LABEL
from kclib.errors import suggestion
from kclib.markdown.parser import KEY


class Resolver:
    def __init__(
        self, targets: Mapping[str, Target], works: Bibliography, addresses: set[str]
    ) -> None:
        """`addresses` are those to which the report links."""
        self.targets, self.works, self.addresses = targets, works, addresses
        self.cited: list[str] = []

    def resolve(self, node: Element, warn: Callable[[str], None]) -> None:
        """Finish one element, if it refers to anything."""
        if node.get("class") == "mention":
            become(node, self._mention(node.attrib["data-key"], node.attrib["data-form"], warn))
        elif node.get("class") == "citation":
            become(node, self._citation(node.attrib["data-source"], warn))
        elif node.get("class") == "remark":
            if node.get("data-address") not in self.addresses:
                warn(node.attrib["title"])
            node.attrib = {}
        elif node.tag == "a" and not node.get("class") and node.attrib["href"].startswith("#"):
            name = unquote(node.attrib["href"])
            if target := self.targets.get(name[1:]) or self.targets.get(name.casefold()):
                node.attrib = {"class": "ref", "href": f"#{target.id}", "data-own": ""}
            else:
                warn(
                    f"the link “{plain(node)}” leads to {name}, and nothing in this report has that label"
                )
                node.tag, node.attrib = "span", {}

    def _mention(self, key: str, form: str, warn: Callable[[str], None]) -> Element:
        if form or LABEL.fullmatch(key):
            return self._reference(key, form, warn)
        if found := self.works.find(key):
            return add(
                Element("span"),
                [f"{self.works.authors(found)}\u00a0[".lstrip(), self._cite(key, warn), "]"],
            )
        # Without brackets or a year, it is more likely a word, as in "@room temperature".
        return (
            self._cite(key, warn)
            if re.search(r"^\{|^\D.*(19|20)\d\d", key)
            else element("span", f"@{key}")
        )

    def _citation(self, source: str, warn: Callable[[str], None]) -> Element:
        if source.startswith("-@") and LABEL.fullmatch(source[2:]):
            return self._reference(source[2:], "{}", warn)
        pieces = KEY.split(source)
        items: Items = []
        for i, piece in enumerate(pieces):
            if i % 2 == 0:
                items.append(", " if piece.strip() in (";", ",") else piece)
            else:
                items.append(
                    self._reference(piece, "", warn)
                    if LABEL.fullmatch(piece)
                    else self._cite(piece, warn)
                )
        only_labels = all(map(LABEL.fullmatch, pieces[1::2]))
        return add(Element("span"), items if only_labels else ["[", *items, "]"])

    def _reference(self, label: str, form: str, warn: Callable[[str], None]) -> Element:
        target = self.targets.get(label) or self.targets.get(label[:1].lower() + label[1:])
        if target is None:
            labels = [name for name in self.targets if not name.startswith("#")]
            return _unknown(label, "nothing in this report has the label", labels, warn)
        if form or not target.kind:
            words = (form or "{}").format(target.number)
            return element("a", words, class_="ref", href=f"#{target.id}", data_own="")
        return element(
            "a", f"{target.kind}\u00a0{target.number}", class_="ref", href=f"#{target.id}"
        )

    def _cite(self, key: str, warn: Callable[[str], None]) -> Element:
        if (found := self.works.find(key)) is None:
            return _unknown(key, "the bibliography has no key", self.works.sources, warn)
        if found not in self.cited:
            self.cited.append(found)
        number = str(self.cited.index(found) + 1)
        return element("a", number, class_="cite", href=f"#reference-{number}")


def _unknown(name: str, fault: str, names: Iterable[str], warn: Callable[[str], None]) -> Element:
    hint = suggestion(name, list(names))
    warn(f"{fault} @{name}" + (f". {hint}" if hint.endswith("?") else ""))
    return element("mark", f"@{name}?")
