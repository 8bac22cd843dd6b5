"""Filling the gap that a figure or table leaves at the foot of a page when it does not fit there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, introduces, plain, with_next

Position = tuple[int, float]  # a page, and the points from its top
_HEAD, _FOOT = (
    millimetres * 72 / 25.4 for millimetres in (27, 297 - 25)
)  # the margins of report.typ, in points
_HEIGHT = _FOOT - _HEAD
_GAP = 0.22  # of a page, which may stay empty
_WIDE_GAP = 0.4  # of a page, which stays empty sooner than a figure is put under the next heading
_SPACE = 18.0  # points between two parts, at most
_SHRINKING = 0.2  # of its height, which a figure may lose
_FEWEST_ROWS = 8  # of a table that may be broken


@dataclass(frozen=True)
class Span:
    """Where a part was set: its first and last page, and points from the top of those."""

    first: int
    top: float
    last: int
    bottom: float
    space: float  # above it

    @property
    def height(self) -> float:
        return self.bottom - self.top + self.space if self.first == self.last else float("inf")


@dataclass
class Plan:
    """The order of the parts, and by how many points a figure shrinks. A table that is named there may break."""

    parts: list[Element]
    squeezed: dict[Element, float] = field(default_factory=dict)
    settled: set[Element] = field(default_factory=set)

    def improve(self, starts: list[Position], ends: list[Position], notes: list[Position]) -> bool:
        """Fill the first gap that can be filled, given where the parts start and end, and where footnotes start."""
        spans, floors = {}, dict(notes)
        for part, (first, top), end, above in zip(
            self.parts, starts, ends, [(0, 0.0), *ends[:-1]], strict=True
        ):
            spans[part] = Span(first, top, *end, top - above[1] if above[0] == first else _SPACE)
        for i in range(1, len(self.parts)):
            before, after = spans[self.parts[i - 1]], spans[self.parts[i]]
            room = floors.get(before.last, _FOOT) - before.bottom
            if after.first == before.last or room < _GAP * _HEIGHT:
                continue
            # A heading or an introduction went over to the next page with it.
            j = next((j for j in range(i, len(self.parts)) if self.parts[j].tag == "figure"), None)
            if (
                j is None
                or self.parts[j] in self.settled
                or spans[self.parts[j]].first != after.first
            ):
                continue
            self.settled.add(self.parts[j])
            if self._fill(j, room - (spans[self.parts[j]].top - after.top), spans):
                return True
        return False

    def _fill(self, j: int, room: float, spans: Mapping[Element, Span]) -> bool:
        figure = self.parts[j]
        height, is_table = spans[figure].height, figure.get("class") == "table"
        if not is_table and 0 < height + _SPACE - room <= _SHRINKING * height:
            self.squeezed[figure] = height + _SPACE - room
            return True
        moved = self._followers(j, room, spans, within_section=True)
        gap = (room - sum(spans[part].height for part in moved)) / _HEIGHT
        if gap > _GAP and is_table and len(figure.findall("div/table/tbody/tr")) >= _FEWEST_ROWS:
            self.squeezed[figure] = height - room
            return True
        if gap > _WIDE_GAP:
            moved = self._followers(j, room, spans, within_section=False)
        self.parts[j:] = [*moved, *(part for part in self.parts[j:] if part not in moved)]
        return bool(moved)

    def _followers(
        self, j: int, room: float, spans: Mapping[Element, Span], within_section: bool
    ) -> list[Element]:
        """What may go ahead of a figure, and of those of its kind that follow at once. Numbers stay in order."""
        figure, before = self.parts[j], self.parts[j - 1]
        if before.tag == "p" and introduces(before, figure):
            return []
        moved: list[Element] = []
        for part in self.parts[j:]:
            if part.tag == "figure" and part.get("class") == figure.get("class"):
                if moved:
                    break
                continue
            leaves_heading_alone = not moved and before.tag in HEADINGS
            starts_back_matter = plain(part).startswith(("Annex ", "References"))
            if part.tag in HEADINGS and (
                within_section or leaves_heading_alone or starts_back_matter
            ):
                break
            # Text may run on to the next page.
            if room <= 0 or (
                spans[part].height > room
                and (part.tag not in ("p", "ul", "ol") or room < 3 * _SPACE)
            ):
                break
            moved.append(part)
            room -= spans[part].height
        following = dict(with_next(self.parts))
        while moved and (moved[-1].tag in HEADINGS or introduces(moved[-1], following[moved[-1]])):
            moved.pop()
        return moved
