"""Numbers for sections, annexes, tables, figures and equations, and the labels that lead to them."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import count
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, element, plain


@dataclass(frozen=True)
class Target:
    id: str
    kind: str  # such as "Table", and nothing for a heading without a number
    number: str


class Numbering:
    def __init__(self, warn: Callable[[Element, str], None]) -> None:
        self.warn = warn
        self.targets: dict[str, Target] = {}
        self.typed: set[str] = set()  # the labels that stand in Markdown
        self.counts: Counter[str] = Counter()
        self.top = ""  # the number of the section or annex, if it has one
        self.below: list[int] = []
        self.in_section = False

    def number(self, parts: Collection[Element]) -> None:
        """Start each heading and caption with a `span.label`. Top-level sections become `h2`."""
        tags = {
            plain(node[1])
            for part in parts
            for node in part.iter("span")
            if node.get("class") == "formula"
        }
        equations = (str(n) for n in count(1) if f"({n})" not in tags)
        for part in parts:
            if part.tag in HEADINGS:
                self._heading(part)
            for node in part.iter():
                if node.tag == "figure":
                    self._figure(node, part)
                elif node.get("class") == "formula" and "data-label" in node.attrib:
                    self.counts["equation"] += 1
                    node[1].text = node[1].text or f"({next(equations)})"
                    number = node[1].text.removeprefix("(").removesuffix(")")
                    self._name(
                        node,
                        part,
                        Target(f"equation-{self.counts['equation']}", "Equation", number),
                    )

    def _heading(self, heading: Element) -> None:
        # A skipped level would give a number such as 2.0.1.
        depth = min(max(int(heading.tag[1]) - 2, 0), len(self.below) + 1) if self.in_section else 0
        heading.tag, self.in_section = f"h{depth + 2}", True
        annex = re.match(r"Annex:\s*", heading.text or "") if depth == 0 else None
        if heading.attrib.pop("data-unnumbered", None) is not None or (depth and not self.top):
            self.top = self.top if depth else ""
            self.counts["heading"] += 1
            target = Target(f"heading-{self.counts['heading']}", "", f"“{plain(heading).strip()}”")
        else:
            if depth:
                self.below = [
                    *self.below[: depth - 1],
                    self.below[depth - 1] + 1 if depth <= len(self.below) else 1,
                ]
            elif annex:
                self.counts["annex"] += 1
                self.top, self.below = _letters(self.counts["annex"]), []
                heading.text = annex.string[annex.end() :]
            else:
                self.counts["section"] += 1
                self.top, self.below = str(self.counts["section"]), []
            number = ".".join([self.top, *map(str, self.below)])
            target = Target(f"section-{number}", "Annex" if annex else "Section", number)
        # JupyterLab links to a heading by its words.
        self.targets.setdefault("#" + plain(heading).strip().replace(" ", "-").casefold(), target)
        if target.kind:
            _label(heading, f"Annex {target.number}" if annex else target.number)
        self._name(heading, heading, target)

    def _figure(self, figure: Element, part: Element) -> None:
        caption, kind = figure.find("figcaption"), figure.attrib["class"]
        if caption is None:
            figure.attrib.pop("id", None)
            return
        self.counts[kind] += 1
        target = Target(f"{kind}-{self.counts[kind]}", kind.capitalize(), str(self.counts[kind]))
        _label(caption, f"{target.kind} {target.number}.")
        self._name(figure, part, target)

    def _name(self, node: Element, part: Element, target: Target) -> None:
        """The first to have a label keeps it. Blocks may share one, as the tables of several levels do."""
        typed = node.attrib.pop("data-label", "")
        label = typed or node.get("id", "")
        node.set("id", target.id)
        if label in self.targets and (typed or label in self.typed):
            first = self.targets[label]
            self.warn(
                part,
                f"the label {label} is used twice. It leads to {f'{first.kind} {first.number}'.strip()}",
            )
        if label:
            self.targets.setdefault(label, target)
        if typed:
            self.typed.add(label)


def _letters(n: int) -> str:
    """A, B, … Z, AA, AB, …"""
    return _letters((n - 1) // 26) + chr(ord("A") + (n - 1) % 26) if n else ""


def _label(node: Element, text: str) -> None:
    label = element("span", text, class_="label")
    label.tail, node.text = f" {node.text or ''}", ""
    node.insert(0, label)
