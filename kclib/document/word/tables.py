"""Tables, with their heads repeated on each page.

Numbers are set right, and indented so that their decimal points line up. Word's decimal tab would look for a comma
on a computer that is set to German or French.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import plain
from kclib.document.table_grid import Grid, Group, alignment, is_bold
from kclib.document.word import column_widths as fitting
from kclib.document.word.captions import caption, continued
from kclib.document.word.column_widths import Column
from kclib.document.word.ooxml import Block, Paragraph, border, tag, twips
from kclib.document.word.runs import Look, Runs
from kclib.document.word.simple_formulas import as_text
from kclib.document.word.styles import TEXT_HEIGHT, TEXT_WIDTH, table_style

_SHORT = 0.4 * TEXT_HEIGHT  # rows up to this height stay on one page, and leave no larger gap on the one before
_TIED = 3  # rows that stay together at either end of a longer one
_RUN = 4  # rows between two rules that stay together
_PADDING = 3  # points between a rule and a row
_HEAD_RULE = tag("w:tcBorders", border("bottom", 0.5))
_THIN_RULE = tag("w:tcBorders", border("top", 0.25, "6E6E6E"))


def table(figure: Element, runs: Runs) -> list[Block]:
    grid = Grid(as_text(figure))
    columns = [fitting.measured(head, cells) for head, cells in grid.columns]
    title, note, groups = caption(figure, runs), grid.note, grid.groups
    blocks: list[Block] = []
    if not columns:
        return [title] if title else []
    for group in groups:
        fitting.widen(columns, group)
    parts = fitting.split(columns, groups, grid.keys)
    size = fitting.type_size(columns, parts)
    for chosen in parts:
        if chosen is not parts[0]:
            title = continued(figure, runs)
        if title:
            title.keep_next = True
            blocks.append(title)
        noted = note is not None and chosen is parts[-1]
        shown = [columns[j] for j in chosen]
        room = TEXT_WIDTH / size
        shares, gap = fitting.share(shown, room, 0.6 * room if noted else 0)
        widths = [ems * size for ems in shares]
        over = [next((group for group in groups if j in group.columns), None) for j in chosen]
        part = _Part(shown, over, widths, gap * size, size, runs)
        if lines := [*part.heads(), *part.rows(grid.rules, noted=noted)]:
            blocks.append(_table(lines, widths, part.gap / 2, "ReportTable"))
        if note is not None and noted:
            indent = (TEXT_WIDTH - sum(widths)) / 2
            blocks.append(Paragraph(runs.inside(note), "TableNote", left=indent, right=indent))
        else:
            blocks.append(Paragraph("", "TableEnd"))
    return blocks


def numbered_formula(formula: Paragraph, number: Paragraph, margin: float) -> list[Block]:
    """A row without rules: an empty margin, the formula, and its number in the other margin."""
    margin = min(margin, TEXT_WIDTH / 4)
    widths = [margin, TEXT_WIDTH - 2 * margin, margin]
    paragraphs = [Paragraph("", "Equation"), formula, number]
    for paragraph in paragraphs:
        paragraph.after = 3
    middle = tag("w:vAlign", val="center")
    cells = [_cell(paragraph, width, middle) for paragraph, width in zip(paragraphs, widths, strict=True)]
    # Word would join this table to one that follows it at once.
    return [_table([_row(cells, "<w:cantSplit/>")], widths, 0, "TableNormal"), Paragraph("", "EquationEnd")]


@dataclass
class _Part:
    """The columns that fit side by side, with the group and the width in points of each."""

    columns: Sequence[Column]
    groups: Sequence[Group | None]
    widths: Sequence[float]
    gap: float
    size: float
    runs: Runs

    def heads(self) -> Iterator[str]:
        repeated, bottom = "<w:cantSplit/><w:tblHeader/>", tag("w:vAlign", val="bottom")
        if any(self.groups):
            cells = []
            for group, members in groupby(zip(self.groups, self.widths, strict=True), lambda member: member[0]):
                widths = [width for _, width in members]
                content = self.runs.inside(group.head) if group else ""
                head = Paragraph(content, table_style("Group" if group else "Text", self.size), keep_next=True)
                across = tag("w:gridSpan", val=len(widths)) if len(widths) > 1 else ""
                cells.append(_cell(head, sum(widths), across + bottom))
            yield _row(cells, repeated)
        if any(len(column.head) or plain(column.head).strip() for column in self.columns):
            cells = []
            for column, width in zip(self.columns, self.widths, strict=True):
                head = self._text(column.head, width)
                head.keep_next, head.before, head.after = True, _PADDING, _PADDING
                cells.append(_cell(head, width, _HEAD_RULE + bottom))
            yield _row(cells, repeated)

    def rows(self, rules: Sequence[int], *, noted: bool) -> Iterator[str]:
        count = len(self.columns[0].cells)
        heights = [self._height(i) for i in range(count)]
        tied = range(count) if sum(heights) < _SHORT else _tied(count, rules)
        for i in range(count):
            # Word would cut off a row that may not be split and is higher than the page.
            whole = heights[i] < _SHORT
            cells = []
            for column, width in zip(self.columns, self.widths, strict=True):
                paragraph = self._entry(column, i, width)
                paragraph.keep_next = noted if i == count - 1 else whole and i in tied
                if i == 0 or i in rules:
                    paragraph.before = _PADDING
                if i == count - 1 or i + 1 in rules:
                    paragraph.after = _PADDING
                cells.append(_cell(paragraph, width, _THIN_RULE if i in rules else ""))
            yield _row(cells, "<w:cantSplit/>" if whole else "")

    def _height(self, i: int) -> float:
        lines = (
            ceil(column.lengths[i] / max((width - self.gap) / self.size, 1)) + len(list(column.cells[i].iter("br")))
            for column, width in zip(self.columns, self.widths, strict=True)
        )
        return 1.25 * self.size * max(1, *lines)

    def _entry(self, column: Column, i: int, width: float) -> Paragraph:
        paragraph, tail = self._text(column.cells[i], width), column.tails[i]
        if tail is not None:
            spare = max((width - self.gap) / self.size - column.numbers, 0)
            paragraph.align, paragraph.right = "right", (spare / 2 + column.tail - tail) * self.size
            # Should the reader's font be wider, the number reaches into the gap rather than wrap.
            paragraph.left = -self.gap / 2
        return paragraph

    def _text(self, cell: Element, width: float) -> Paragraph:
        content = self.runs.inside(cell, Look(bold=is_bold(cell), room=width - self.gap))
        align = alignment(cell)
        return Paragraph(content, table_style("Text", self.size), align="" if align == "left" else align)


def _tied(count: int, rules: Sequence[int]) -> set[int]:
    """The rows of a long table that stay with the next. A few between two rules belong together, as d and U do."""
    if all(end - start <= _RUN for start, end in pairwise([0, *rules, count])):
        return {i for i in range(count) if i + 1 not in rules}
    return {*range(_TIED - 1), *range(count - _TIED, count)}


def _table(rows: Sequence[str], widths: Sequence[float], margin: float, style: str) -> str:
    properties = tag(
        "w:tblPr",
        tag("w:tblStyle", val=style),
        tag("w:tblW", w=sum(map(twips, widths)), type="dxa"),
        tag("w:jc", val="center"),
        tag("w:tblLayout", type="fixed"),
        tag("w:tblCellMar", *(tag(side, w=twips(margin), type="dxa") for side in ("w:left", "w:right"))),
    )
    return tag("w:tbl", properties, tag("w:tblGrid", *(tag("w:gridCol", w=twips(width)) for width in widths)), *rows)


def _row(cells: Sequence[str], properties: str) -> str:
    return tag("w:tr", tag("w:trPr", properties), *cells)


def _cell(paragraph: Paragraph, width: float, properties: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{properties}</w:tcPr>{paragraph}</w:tc>'
