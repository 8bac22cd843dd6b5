"""A table as elements.

`assemble` builds a `figure.table` from its cells. `Grid` takes such a table apart again, for the
PDF and the Word file, which lay out the columns themselves.
"""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from kclib.document.elements import LONG_WORD, element, is_blank, plain, to_html

Alignment = Literal["left", "right", "center", "decimal"]

_SPACE_IN_NUMBER = r"[ \u00a0\u2009\u202f]"
_NUMBER = re.compile(
    rf"(?P<whole>[^\w.]*\d+(?:{_SPACE_IN_NUMBER}\d{{3}})*)"
    rf"(?P<decimals>\.\d+(?:{_SPACE_IN_NUMBER}\d+)*)?"
    r"(?P<mark>.*)",
    re.DOTALL,
)
_MOST_COLUMNS_AT_FULL_SIZE = 10
_NUMBER_STYLE = "display:inline-block;white-space:nowrap;text-align:right;box-sizing:content-box"
_MARK_STYLE = "display:inline-block;width:0;white-space:pre"


class Head(NamedTuple):
    """The head of one column."""

    cell: Element  # a `th`
    align: Alignment
    group: Element  # the head that the column shares with its neighbours, which may be blank


class _Number(NamedTuple):
    """The text of a number, cut at its decimal point."""

    whole: str  # with its sign
    decimals: str  # with their point
    mark: str  # whatever follows the digits, such as an asterisk


def assemble(
    heads: Sequence[Head],
    rows: list[list[Element]],
    bold: set[tuple[int, int]],
    rules: Collection[int],
    keys: int,
) -> Element:
    """Build a `figure.table`, with rules above the head, below the head and below the body.

    Parameters
    ----------
    heads : sequence of Head
        The head of each column.
    rows : list of list of Element
        A `td` for each column of each row.
    bold : set of (int, int)
        The row and the column of each bold cell.
    rules : collection of int
        The rows that have a thin rule above them.
    keys : int
        The number of leading columns that name a row.
    """
    for j, head in enumerate(heads):
        cells = [row[j] for row in rows]
        bold_cells = {cell for i, cell in enumerate(cells) if (i, j) in bold}
        _style_column(head, cells, bold_cells)

    table_head = element("thead", "", *_row_of_groups(heads))
    head_cells = [head.cell for head in heads]
    table_head.append(element("tr", "", *head_cells, style="border-bottom:1px solid"))
    table_body = Element("tbody")
    for i, row in enumerate(rows):
        rule = {"class": "rule", "style": "border-top:1px solid #999"} if i in rules else {}
        table_body.append(element("tr", "", *row, **rule))

    style = "border-collapse:collapse;border-top:2px solid;border-bottom:2px solid"
    table = element("table", "", table_head, table_body, style=style, data_keys=str(keys))
    if len(heads) > _MOST_COLUMNS_AT_FULL_SIZE:
        table.set("class", "dense")
        table.set("style", f"{style};--columns:{len(heads)}")
    scroller = element("div", "", table, style="overflow-x:auto")
    return element("figure", "", scroller, class_="table", style="margin-left:0;margin-right:0")


def _style_column(head: Head, cells: list[Element], bold: Collection[Element]) -> None:
    """Give the head and the cells of one column their alignment and their weight."""
    if head.align == "decimal":
        _align_decimals(cells, bold)
        style = "text-align:center"
    else:
        style = f"text-align:{head.align}"
    head.cell.set("style", style)
    for cell in cells:
        cell.set("style", f"{style};font-weight:bold" if cell in bold else style)
        if LONG_WORD.search(plain(cell)):
            cell.set("class", "long")


def _row_of_groups(heads: Sequence[Head]) -> list[Element]:
    """The row of the heads that neighbouring columns share. The list is empty if there are none."""
    row = element("tr", class_="groups")
    for _, members in groupby((head.group for head in heads), to_html):
        group, *others = members
        cell = SubElement(row, "th", colspan=str(1 + len(others)), style="text-align:center")
        if not is_blank(group):
            cell.append(element("div", group.text or "", *group, style="border-bottom:1px solid"))
    has_groups = any(len(cell) for cell in row)
    return [row] if has_groups else []


def _align_decimals(cells: list[Element], bold: Collection[Element]) -> None:
    """Pad the numbers of a column to one width, so that their decimal points are in line.

    Each number stays in one piece, so that a reader can search for it and copy it.
    """
    numbers = {}
    for cell in cells:
        number = _split_number(plain(cell))
        if number:
            numbers[cell] = number
    if not numbers:
        return
    left = max(_width(number.whole) for number in numbers.values())
    right = max(_width(number.decimals + number.mark) for number in numbers.values())
    for cell, number in numbers.items():
        padded = _padded(cell, number, left, right)
        if cell in bold:
            padded = _in_bold(padded, left, right)
        cell.text = ""
        cell[:] = [padded]


def _width(text: str) -> float:
    """An estimate of the width of a part of a number, as a multiple of the width of a digit."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character.isdigit():
        return 1
    if character == "." or character.isspace():
        return 0.5
    return 1.3


def _padded(cell: Element, number: _Number, left: float, right: float) -> Element:
    """The content of a cell, with the room `left` before its point and `right` after it."""
    decimals = _width(number.decimals)
    style = _NUMBER_STYLE
    for name, size in (("min-width", left + decimals), ("padding-right", right - decimals)):
        # An untrusted notebook drops a length in ch, the width of a digit, and keeps that in em.
        style += f";{name}:{0.6 * size:.3g}em;{name}:{size:.3g}ch"
    span = element("span", cell.text or "", *cell, class_="number", style=style)
    if number.mark and not len(cell):
        span.text = number.whole + number.decimals
        span.append(element("span", number.mark, style=_MARK_STYLE))
    return span


def _in_bold(padded: Element, left: float, right: float) -> Element:
    """A padded number in bold type, with its point still in line with the regular numbers.

    In many fonts a bold digit is wider. One margin takes away the distance of the point from the
    middle of the column, measured in bold digits. The other adds it again in regular digits.
    """
    style = padded.attrib["style"]
    padded.set("style", f"{style};font-weight:bold;margin-right:{left - right:.3g}ch")
    regular = f"display:inline-block;font-weight:normal;margin-right:{right - left:.3g}ch"
    return element("span", "", padded, style=regular)


def _split_number(text: str) -> _Number | None:
    """The parts of a number, or None if the text does not begin with a number."""
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return _Number(match["whole"], match["decimals"] or "", match["mark"])


class Grid:
    """The parts of a `figure.table` that `assemble` has built.

    Attributes
    ----------
    columns : list of (Element, list of Element)
        The head and the cells of each column.
    keys : int
        The number of leading columns that name a row.
    rules : list of int
        The rows, after the first, that have a thin rule above them.
    note : Element or None
        The note under the table.
    groups : dict of Element to range
        Each shared head, with the columns under it.
    """

    def __init__(self, figure: Element) -> None:
        table = figure.findall("div/table")[0]
        heads = table.findall("thead/tr")[-1]
        rows = table.findall("tbody/tr")
        self.columns = [(head, [row[j] for row in rows]) for j, head in enumerate(heads)]
        self.keys = int(table.get("data-keys", 1))
        self.rules = [i for i, row in enumerate(rows) if i > 0 and row.get("class") == "rule"]
        self.note = figure.find("p/small")
        self.groups: dict[Element, range] = {}
        start = 0
        for cell in table.findall("thead/tr[@class='groups']/th"):
            end = start + int(cell.attrib["colspan"])
            if len(cell):
                self.groups[cell[0]] = range(start, end)
            start = end


def row_count(figure: Element) -> int:
    """The number of rows in the body of a `figure.table`."""
    return len(figure.findall("div/table/tbody/tr"))


def alignment(cell: Element) -> str:
    """How a cell is aligned: "left", "right" or "center"."""
    align = re.search(r"text-align:(\w+)", cell.get("style", ""))
    return align[1] if align else "left"


def is_bold(cell: Element) -> bool:
    """Whether a whole cell is in bold type."""
    return "bold" in cell.get("style", "")


def at_point(cell: Element) -> tuple[str, str] | None:
    """The text before the decimal point of a cell's number, and the text from the point on.

    The result is None unless the cell is to be lined up at its decimal point.
    """
    if not any(node.get("class") == "number" for node in cell.iter("span")):
        return None
    number = _split_number(plain(cell))
    if number is None:
        return None
    return number.whole, number.decimals + number.mark
