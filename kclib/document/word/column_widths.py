"""The widths of a table's columns. As in the PDF, a wide table is wrapped, then set smaller, then split.

Widths are in ems, so that they hold at every size of type.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from xml.etree.ElementTree import Element

from kclib.document.elements import LONG_WORD, plain
from kclib.document.table_grid import Group, at_point, is_bold
from kclib.document.widths import extent, text_width
from kclib.document.word.styles import TABLE_SIZES, TEXT_WIDTH

GAP = 0.7  # between columns
_SLACK = 0.1  # for what the measuring gets wrong
_SPLIT_SIZE = 8.5
# Up to these widths, a cell, a head and each column's share of a group's head stay on one line.
_UNWRAPPED_CELL, _UNWRAPPED_HEAD, _UNWRAPPED_GROUP = 8.5, 4.8, 4.0
_LONGEST_WORD = 14


@dataclass
class Column:
    head: Element
    cells: list[Element]
    lengths: list[float]
    """Of each cell on one line."""
    tails: list[float | None]
    """The width of each number from its decimal point on. None for a cell of text."""
    tail: float
    numbers: float
    """The width of all the numbers, with their points in line."""
    least: float
    """The width that is still readable."""
    natural: float
    """The width at which nothing wraps."""


def measured(head: Element, cells: list[Element]) -> Column:
    heading, longest_word = extent(head)
    whole = tail = text = 0.0
    lengths: list[float] = []
    tails: list[float | None] = []
    for cell in cells:
        content, bold = plain(cell), is_bold(cell)
        length, word = extent(cell, bold)
        if parts := at_point(cell):
            before = text_width(parts[0], bold)
            whole, tail = max(whole, before), max(tail, length - before)
            tails.append(length - before)
        else:
            text = max(text, length)
            longest_word = max(longest_word, min(word, _LONGEST_WORD) if LONG_WORD.search(content) else word)
            tails.append(None)
        lengths.append(length)
    least = max(whole + tail, longest_word, min(text, _UNWRAPPED_CELL), min(heading, _UNWRAPPED_HEAD), 0.5)
    return Column(head, cells, lengths, tails, tail, whole + tail, least + _SLACK, max(least, text, heading) + _SLACK)


def widen(columns: Sequence[Column], group: Group) -> None:
    """Widen the columns under a group's head until it fits."""
    members = [columns[j] for j in group.columns]
    count = len(members)
    line, word = extent(group.head)
    least = max(word, min(line, count * _UNWRAPPED_GROUP))
    gaps = (count - 1) * GAP - _SLACK
    lack = least - gaps - sum(column.least for column in members)
    natural_lack = line - gaps - sum(column.natural for column in members)
    for column in members:
        column.least += max(lack, 0) / count
        column.natural = max(column.natural + max(natural_lack, 0) / count, column.least)


def span(columns: Sequence[Column], chosen: Sequence[int]) -> float:
    """The least width of some of the columns."""
    return sum(columns[j].least + GAP for j in chosen)


def split(columns: Sequence[Column], groups: Sequence[Group], keys: int) -> list[list[int]]:
    """The columns of each part, in as few and as even parts as fit. Each part repeats the first `keys`."""
    widest = TEXT_WIDTH / TABLE_SIZES[-1]
    if span(columns, range(len(columns))) <= widest:
        return [list(range(len(columns)))]
    keys = min(keys, len(columns) - 1)
    while keys > 1 and span(columns, range(keys)) > 0.7 * widest:
        keys -= 1
    repeated = span(columns, range(keys))
    # A group stays in one part, unless it is itself wider than the page.
    joined = {j for group in groups if repeated + span(columns, group.columns) <= widest for j in group.columns[1:]}
    units: list[list[int]] = []
    for j in range(keys, len(columns)):
        if units and j in joined:
            units[-1].append(j)
        else:
            units.append([j])

    def pack(limit: float) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for unit in units:
            if parts[-1] and span(columns, parts[-1] + unit) > limit:
                parts.append([])
            parts[-1] += unit
        return parts

    free = TEXT_WIDTH / _SPLIT_SIZE - repeated
    fewest = len(pack(free))
    even = next(parts for i in range(10, 21) if len(parts := pack(free * (i / 20))) <= fewest)
    return [[*range(keys), *part] for part in even]


def type_size(columns: Sequence[Column], parts: Sequence[Sequence[int]]) -> float:
    """The largest at which every part fits the page."""
    widest = max(span(columns, part) for part in parts)
    return next((size for size in TABLE_SIZES if widest * size <= TEXT_WIDTH), TABLE_SIZES[-1])


def share(columns: Sequence[Column], room: float, at_least: float) -> tuple[list[float], float]:
    """Widths that sum to at most `room`, and the gap that each includes. The widest columns are the first to wrap."""

    def capped(cap: float) -> list[float]:
        return [max(column.least, min(column.natural, cap)) + GAP for column in columns]

    # Where text wraps in any case, the gaps get some of the room first.
    for_text = room
    if sum(capped(inf)) > room:
        for_text -= min(0.6 * len(columns), (room - sum(capped(0))) / 4)
    low, high = 0.0, room
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (low, middle) if sum(capped(middle)) > for_text else (middle, high)
    widths = capped(low)
    used = sum(widths)
    if used > room:
        return [width * room / used for width in widths], GAP * room / used
    wanted = max(used + 1.2 * len(columns), at_least)
    total = room if wanted > 0.85 * room else wanted
    spare = (total - used) / len(columns)
    # Half of it stays within the cell, for a word that someone adds.
    return [width + spare for width in widths], GAP + min(spare / 2, 1)
