"""Filling the gap that a figure or a table leaves at the foot of a page where it does not fit.

There are three remedies: the figure shrinks a little, the text after it is printed before it, or
the table breaks between the pages. All lengths are in points.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from kclib.document.elements import HEADINGS, introduces, plain, with_next
from kclib.document.table_grid import row_count

Position = tuple[int, float]
"""A page, and a distance from the top of that page."""

# Where the text starts and ends on a page, with the margins of report.typ.
_TOP = 27 * 72 / 25.4
_BOTTOM = (297 - 25) * 72 / 25.4
_TEXT_HEIGHT = _BOTTOM - _TOP

_ACCEPTED_GAP = 0.22  # This share of a page may stay empty.
_WIDE_GAP = 0.4  # Only a wider gap is worth putting a figure under the next heading.
_MOST_SHRINKING = 0.2  # A figure may lose this share of its height.
_FEWEST_ROWS = 8  # A table with fewer rows is not broken.
_SPACE = 18.0  # The space between two parts is at most this.


@dataclass(frozen=True)
class Extent:
    """Where Typst has put one part of the report."""

    first_page: int
    top: float
    last_page: int
    bottom: float
    space_above: float

    @property
    def height(self) -> float:
        """The room that the part needs. A part that runs over a page break fits in no gap."""
        if self.first_page != self.last_page:
            return float("inf")
        return self.bottom - self.top + self.space_above


Extents = Mapping[Element, Extent]


@dataclass
class Plan:
    """How the parts of a report are to be set. In this class, a table also counts as a figure.

    Attributes
    ----------
    parts : list of Element
        The parts, in the order in which they are printed.
    squeezed : dict of Element to float
        The height that each shrunken picture loses. A table that is listed here may break.
    settled : set of Element
        The figures whose gaps have been dealt with. Each figure is tried only once.
    """

    parts: list[Element]
    squeezed: dict[Element, float] = field(default_factory=dict)
    settled: set[Element] = field(default_factory=set)

    def improve(self, starts: list[Position], ends: list[Position], notes: list[Position]) -> bool:
        """Fill the first gap that can be filled, and return whether the plan has changed.

        The arguments say where each part starts and ends, and where each page's footnotes start.
        """
        extents = self._extents(starts, ends)
        top_of_footnotes = dict(notes)
        for i in range(1, len(self.parts)):
            before = extents[self.parts[i - 1]]
            after = extents[self.parts[i]]
            room = top_of_footnotes.get(before.last_page, _BOTTOM) - before.bottom
            if after.first_page == before.last_page or room < _ACCEPTED_GAP * _TEXT_HEIGHT:
                continue
            # The figure may have taken a heading or an introduction with it to the next page.
            figure = next((part for part in self.parts[i:] if part.tag == "figure"), None)
            if figure is None or figure in self.settled:
                continue
            if extents[figure].first_page != after.first_page:
                continue
            self.settled.add(figure)
            introduction_height = extents[figure].top - after.top
            if self._fill(figure, room - introduction_height, extents):
                return True
        return False

    def _extents(self, starts: list[Position], ends: list[Position]) -> Extents:
        extents = {}
        previous_page = 0
        previous_bottom = 0.0
        for part, start, end in zip(self.parts, starts, ends, strict=True):
            first_page, top = start
            last_page, bottom = end
            space_above = top - previous_bottom if first_page == previous_page else _SPACE
            extents[part] = Extent(first_page, top, last_page, bottom, space_above)
            previous_page = last_page
            previous_bottom = bottom
        return extents

    def _fill(self, figure: Element, room: float, extents: Extents) -> bool:
        """Try the remedies for the `room` before a figure, and return whether one applies."""
        height = extents[figure].height
        is_table = figure.get("class") == "table"
        excess = height + _SPACE - room
        if not is_table and 0 < excess <= _MOST_SHRINKING * height:
            self.squeezed[figure] = excess
            return True

        moved = self._followers(figure, room, extents, within_section=True)
        remaining_gap = (room - sum(extents[part].height for part in moved)) / _TEXT_HEIGHT
        if remaining_gap > _ACCEPTED_GAP and is_table and row_count(figure) >= _FEWEST_ROWS:
            self.squeezed[figure] = height - room
            return True
        if remaining_gap > _WIDE_GAP:
            moved = self._followers(figure, room, extents, within_section=False)
        position = self.parts.index(figure)
        others = [part for part in self.parts[position:] if part not in moved]
        self.parts[position:] = moved + others
        return bool(moved)

    def _followers(
        self, figure: Element, room: float, extents: Extents, within_section: bool
    ) -> list[Element]:
        """The parts after a figure that may be printed before it, to fill `room`.

        No part passes another of its own kind, so that the numbers stay in order.
        """
        position = self.parts.index(figure)
        before = self.parts[position - 1]
        if before.tag == "p" and introduces(before, figure):
            return []
        moved: list[Element] = []
        for part in self.parts[position:]:
            if part.tag == "figure" and part.get("class") == figure.get("class"):
                if moved:
                    break
                # This is the figure itself, or another of its kind directly after it.
                continue
            if part.tag in HEADINGS:
                would_empty_section = not moved and before.tag in HEADINGS
                starts_back_matter = plain(part).startswith(("Annex ", "References"))
                if within_section or would_empty_section or starts_back_matter:
                    break
            if not _can_start_in(room, part, extents[part].height):
                break
            moved.append(part)
            room -= extents[part].height
        # A heading or an introduction must not be parted from what follows it.
        following = dict(with_next(self.parts))
        while moved and (moved[-1].tag in HEADINGS or introduces(moved[-1], following[moved[-1]])):
            moved.pop()
        return moved


def _can_start_in(room: float, part: Element, height: float) -> bool:
    """Whether a part fits into the room, or is text that can run on to the next page."""
    if room <= 0:
        return False
    is_text = part.tag in ("p", "ul", "ol")
    return height <= room or (is_text and room >= 3 * _SPACE)
