"""A `figure.table`: put together from its cells, and taken apart for the writers that lay it out themselves."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from kclib.document.elements import LONG_WORD, element, is_blank, plain, to_html

Alignment = Literal["left", "right", "center", "decimal"]
_NUMBER = re.compile(
    r"([^\w.]*\d+(?:[ \u00a0\u2009\u202f]\d{3})*)(\.\d+(?:[ \u00a0\u2009\u202f]\d+)*)?(.*)",
    re.DOTALL,
)


class Head(NamedTuple):
    cell: Element  # a th
    align: Alignment
    group: Element  # what stands above it and its neighbours, which may be blank


def assemble(
    heads: Sequence[Head],
    rows: list[list[Element]],
    bold: set[tuple[int, int]],
    rules: Collection[int],
    keys: int,
) -> Element:
    """The table of these `td`, with rules above, between and below its head and its body."""
    for j, head in enumerate(heads):
        cells = [row[j] for row in rows]
        if head.align == "decimal":
            _align_decimals(cells, {cell for i, cell in enumerate(cells) if (i, j) in bold})
        style = f"text-align:{'center' if head.align == 'decimal' else head.align}"
        head.cell.set("style", style)
        for i, cell in enumerate(cells):
            cell.set("style", style + (";font-weight:bold" if (i, j) in bold else ""))
            if LONG_WORD.search(plain(cell)):
                cell.set("class", "long")
    top, body = element("thead", "", *_groups(heads)), Element("tbody")
    top.append(element("tr", "", *(head.cell for head in heads), style="border-bottom:1px solid"))
    for i, row in enumerate(rows):
        rule = {"class": "rule", "style": "border-top:1px solid #999"} if i in rules else {}
        body.append(element("tr", "", *row, **rule))
    style = "border-collapse:collapse;border-top:2px solid;border-bottom:2px solid"
    table = element("table", "", top, body, style=style, data_keys=str(keys))
    if len(heads) > 10:
        table.attrib |= {"class": "dense", "style": f"{style};--columns:{len(heads)}"}
    scroller = element("div", "", table, style="overflow-x:auto")
    return element("figure", "", scroller, class_="table", style="margin-left:0;margin-right:0")


def _groups(heads: Sequence[Head]) -> list[Element]:
    """The row of the heads that neighbours share, if there are any."""
    row = element("tr", class_="groups")
    for _, members in groupby((head.group for head in heads), to_html):
        group, *others = members
        cell = SubElement(row, "th", colspan=str(1 + len(others)), style="text-align:center")
        if not is_blank(group):
            cell.append(element("div", group.text or "", *group, style="border-bottom:1px solid"))
    return [row] if any(map(len, row)) else []


class Grid:
    def __init__(self, figure: Element) -> None:
        table = figure.findall("div/table")[0]
        heads, rows = table.findall("thead/tr")[-1], table.findall("tbody/tr")
        self.columns = [(head, [row[j] for row in rows]) for j, head in enumerate(heads)]
        self.keys = int(table.get("data-keys", 1))
        self.rules = [i for i, row in enumerate(rows) if i and row.get("class") == "rule"]
        self.note = figure.find("p/small")
        self.groups: dict[Element, range] = {}  # each shared head, and the columns under it
        start = 0
        for cell in table.findall("thead/tr[@class='groups']/th"):
            end = start + int(cell.attrib["colspan"])
            if len(cell):
                self.groups[cell[0]] = range(start, end)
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


def split_number(text: str) -> tuple[str, str, str] | None:
    """A number's whole part with its sign, its decimals with their point, and any mark after it."""
    match = _NUMBER.fullmatch(text)
    return (match[1], match[2] or "", match[3]) if match else None


def _align_decimals(cells: list[Element], bold: Collection[Element]) -> None:
    """Pad a column's numbers to one width, keeping each in one piece for searching and copying."""

    def width(digits: str) -> float:
        return sum(
            1 if sign.isdigit() else 0.5 if sign == "." or sign.isspace() else 1.3
            for sign in digits
        )

    numbers = {cell: parts for cell in cells if (parts := split_number(plain(cell)))}
    if not numbers:
        return
    left = max(width(whole) for whole, _, _ in numbers.values())
    right = max(width(decimals + mark) for _, decimals, mark in numbers.values())
    for cell, (whole, decimals, mark) in numbers.items():
        sizes = {"min-width": left + width(decimals), "padding-right": right - width(decimals)}
        # An untrusted notebook drops lengths in ch, the width of a digit, and keeps the estimate in em.
        style = (
            "display:inline-block;white-space:nowrap;text-align:right;box-sizing:content-box"
            + "".join(
                f";{name}:{0.6 * size:.3g}em;{name}:{size:.3g}ch" for name, size in sizes.items()
            )
        )
        number = element("span", cell.text or "", *cell, class_="number", style=style)
        if mark and not len(cell):
            number.text = whole + decimals
            number.append(
                element("span", mark, style="display:inline-block;width:0;white-space:pre")
            )
        if cell in bold:
            # In many fonts a bold digit is wider. The two margins exchange the point's distance from the
            # middle of the column, measured in bold digits, for the same in regular ones.
            number.set("style", f"{style};font-weight:bold;margin-right:{left - right:.3g}ch")
            regular = f"display:inline-block;font-weight:normal;margin-right:{right - left:.3g}ch"
            number = element("span", "", number, style=regular)
        cell.text, cell[:] = "", [number]
