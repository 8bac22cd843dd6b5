"""A `figure.table` taken apart, for the writers that lay a table out themselves."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from kclib.document.elements import plain
from kclib.document.table import split_number


@dataclass
class Group:
    head: Element
    columns: range


class Grid:
    def __init__(self, figure: Element) -> None:
        table = figure.findall("div/table")[0]
        heads, rows = table.findall("thead/tr")[-1], table.findall("tbody/tr")
        self.columns = [(head, [row[j] for row in rows]) for j, head in enumerate(heads)]
        self.keys = int(table.get("data-keys", 1))
        self.rules = [i for i, row in enumerate(rows) if i and row.get("class") == "rule"]
        self.note = figure.find("p/small")
        self.groups: list[Group] = []
        start = 0
        for cell in table.findall("thead/tr[@class='groups']/th"):
            end = start + int(cell.attrib["colspan"])
            if len(cell):
                self.groups.append(Group(cell[0], range(start, end)))
            start = end


def alignment(cell: Element) -> str:
    align = re.search(r"text-align:(\w+)", cell.get("style", ""))
    return align[1] if align else "left"


def is_bold(cell: Element) -> bool:
    return "bold" in cell.get("style", "")


def at_point(cell: Element) -> tuple[str, str] | None:
    """What precedes a number's decimal point, and the rest, if the cell is to be lined up there."""
    is_number = any(node.get("class") == "number" for node in cell.iter("span"))
    parts = split_number(plain(cell)) if is_number else None
    return (parts[0], parts[1] + parts[2]) if parts else None
