"""The numbers of sections, annexes, tables, figures and equations, and the labels of these."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import count
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, element, plain

_ANNEX = re.compile(r"Annex:\s*")


@dataclass(frozen=True)
class Target:
    """A part of a report that a cross-reference can lead to."""

    id: str  # the id of its element, such as "table-3"
    kind: str  # such as "Table"; empty for a heading without a number
    number: str  # such as "3"; for a heading without a number, its words in quotation marks


class Numbering:
    """The counters of one report. `warn` is given a part of the report and a fault in that part.

    Attributes
    ----------
    targets : dict of str to Target
        The target of each label. A heading is also there under "#" and its words.
    """

    def __init__(self, warn: Callable[[Element, str], None]) -> None:
        self.targets: dict[str, Target] = {}
        self._warn = warn
        self._typed_labels: set[str] = set()  # the labels in Markdown, unlike those of blocks
        self._counts: Counter[str] = Counter()
        self._has_seen_heading = False
        # In section 2.1.3, the main number is "2" and the lower numbers are [1, 3].
        self._main_number = ""  # empty in a section without a number
        self._lower_numbers: list[int] = []

    def number(self, parts: Collection[Element]) -> None:
        """Number the parts in place.

        Each numbered heading and caption then opens with a `span.label`. The headings of the main
        sections become `h2`.
        """
        equation_numbers = _free_equation_numbers(parts)
        for part in parts:
            if part.tag in HEADINGS:
                self._number_heading(part)
            for node in part.iter():
                if node.tag == "figure":
                    self._number_figure(node, part)
                elif node.get("class") == "formula" and "data-label" in node.attrib:
                    self._number_equation(node, part, equation_numbers)

    def _next(self, counter: str) -> int:
        self._counts[counter] += 1
        return self._counts[counter]

    def _number_heading(self, heading: Element) -> None:
        depth = self._depth(heading)
        heading.tag = f"h{depth + 2}"
        self._has_seen_heading = True
        is_marked_unnumbered = heading.attrib.pop("data-unnumbered", None) is not None
        is_in_unnumbered_section = depth > 0 and not self._main_number
        if is_marked_unnumbered or is_in_unnumbered_section:
            if depth == 0:
                self._main_number = ""
            target = Target(f"heading-{self._next('heading')}", "", f"“{plain(heading).strip()}”")
        elif depth == 0:
            target = self._start_section(heading)
        else:
            target = self._start_subsection(depth)

        # JupyterLab links to a heading by its words.
        anchor = "#" + plain(heading).strip().replace(" ", "-").casefold()
        self.targets.setdefault(anchor, target)
        if target.kind == "Annex":
            _open_with_label(heading, f"Annex {target.number}")
        elif target.kind == "Section":
            _open_with_label(heading, target.number)
        self._register(heading, heading, target)

    def _depth(self, heading: Element) -> int:
        """The depth of a heading: 0 for a main section, 1 for a subsection, and so on."""
        if not self._has_seen_heading:
            return 0
        typed_depth = max(int(heading.tag[1]) - 2, 0)
        # A skipped level would give a number such as 2.0.1.
        return min(typed_depth, len(self._lower_numbers) + 1)

    def _start_section(self, heading: Element) -> Target:
        """Count a main section. A heading "Annex: …" starts an annex, and loses that word."""
        text = heading.text or ""
        annex = _ANNEX.match(text)
        if annex:
            heading.text = text[annex.end() :]
            self._main_number = _letters(self._next("annex"))
        else:
            self._main_number = str(self._next("section"))
        self._lower_numbers = []
        kind = "Annex" if annex else "Section"
        return Target(f"section-{self._main_number}", kind, self._main_number)

    def _start_subsection(self, depth: int) -> Target:
        numbers = self._lower_numbers[:depth]
        if len(numbers) < depth:
            numbers.append(0)
        numbers[-1] += 1
        self._lower_numbers = numbers
        number = ".".join([self._main_number, *map(str, numbers)])
        return Target(f"section-{number}", "Section", number)

    def _number_figure(self, figure: Element, part: Element) -> None:
        """Number a figure or a table, if it has a caption."""
        caption = figure.find("figcaption")
        if caption is None:
            figure.attrib.pop("id", None)
            return
        kind = figure.attrib["class"]
        number = self._next(kind)
        target = Target(f"{kind}-{number}", kind.capitalize(), str(number))
        _open_with_label(caption, f"{target.kind} {target.number}.")
        self._register(figure, part, target)

    def _number_equation(self, formula: Element, part: Element, numbers: Iterator[int]) -> None:
        r"""Number a formula that has a label. A formula with a \tag keeps that as its number."""
        tag = formula[1]
        if not tag.text:
            tag.text = f"({next(numbers)})"
        number = tag.text.removeprefix("(").removesuffix(")")
        target = Target(f"equation-{self._next('equation')}", "Equation", number)
        self._register(formula, part, target)

    def _register(self, node: Element, part: Element, target: Target) -> None:
        """Give an element its id, and let its label lead there, unless the label is taken.

        Blocks may share a label without a warning, as the tables of several levels do.
        """
        typed_label = node.attrib.pop("data-label", "")
        label = typed_label or node.get("id", "")
        node.set("id", target.id)
        if label in self.targets and (typed_label or label in self._typed_labels):
            first = self.targets[label]
            first_name = f"{first.kind} {first.number}".strip()
            self._warn(
                part,
                f"the label {label} is used twice. All references to it lead to {first_name}. "
                "Change one of the two labels",
            )
        if label:
            self.targets.setdefault(label, target)
        if typed_label:
            self._typed_labels.add(label)


def _free_equation_numbers(parts: Collection[Element]) -> Iterator[int]:
    r"""The numbers 1, 2, 3 and so on, without those that a formula has taken with \tag."""
    tags = set()
    for part in parts:
        tags |= {plain(node[1]) for node in part.iter("span") if node.get("class") == "formula"}
    return (number for number in count(1) if f"({number})" not in tags)


def _letters(number: int) -> str:
    """The letters of an annex: A for 1, Z for 26, AA for 27, and so on."""
    letters = ""
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters


def _open_with_label(node: Element, text: str) -> None:
    """Put a `span.label` before the words of a heading or a caption."""
    label = element("span", text, class_="label")
    label.tail = f" {node.text or ''}"
    node.text = ""
    node.insert(0, label)
