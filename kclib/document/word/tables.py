"""The tables of a Word file, whose heads are repeated on each page.

Numbers are aligned right, and are indented so that their decimal points are in line. Word's own
decimal tab is not used, because it looks for a comma on a computer that is set to German or French.
All lengths are in points.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import content_of, is_blank, plain
from kclib.document.fonts import text_width
from kclib.document.table_grid import Grid, alignment, at_point, is_bold
from kclib.document.word.captions import caption, continued
from kclib.document.word.ooxml import Block, Paragraph, render, tag, twips
from kclib.document.word.runs import Look, Runs
from kclib.document.word.simple_formulas import as_text
from kclib.document.word.sizes import LINE_SPACING, TEXT_HEIGHT, TEXT_WIDTH, table_style
from kclib.document.word.table_widths import Part, table_parts

# A table up to this height stays on one page. So it leaves no larger gap on the page before.
_SHORT_TABLE = 0.4 * TEXT_HEIGHT
_ROWS_TIED_AT_ENDS = 3  # So many rows stay together at each end of a longer table.
_SHORT_SECTION = 4  # So many rows between two rules stay together.
_PADDING_AT_RULE = 3

_HEAD_RULE = tag("w:tcBorders", tag("w:bottom", val="single", sz=4, space=0, color="000000"))
_THIN_RULE = tag("w:tcBorders", tag("w:top", val="single", sz=2, space=0, color="6E6E6E"))
_REPEATED_ROW = "<w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
_AT_BOTTOM = tag("w:vAlign", val="bottom")


def table(figure: Element, runs: Runs) -> list[Block]:
    """The blocks for a `figure.table`: each part of the table, with its caption and its note."""
    simplified = as_text(figure)
    grid = Grid(simplified)
    first_caption = caption(figure, runs)
    if not grid.columns:
        return [first_caption] if first_caption else []
    blocks: list[Block] = []
    parts = table_parts(simplified)
    for part in parts:
        title = first_caption if part is parts[0] else continued(figure, runs)
        if title:
            title.keep_next = True
            blocks.append(title)
        note = grid.note if part is parts[-1] else None
        blocks += _part_with_note(grid, part, note, runs)
    return blocks


def _part_with_note(grid: Grid, part: Part, note: Element | None, runs: Runs) -> list[Block]:
    blocks: list[Block] = []
    rows = [
        *_row_of_groups(grid, part, runs),
        *_row_of_heads(grid, part, runs),
        *_body_rows(grid, part, runs, has_note=note is not None),
    ]
    if rows:
        margin = part.gap / 2
        xml = render("table.xml", rows=rows, widths=part.widths, margin=margin, style="ReportTable")
        blocks.append(xml)
    if note is None:
        blocks.append(Paragraph("", "TableEnd"))
    else:
        indent = (TEXT_WIDTH - sum(part.widths)) / 2
        blocks.append(Paragraph(runs.inside(note), "TableNote", left=indent, right=indent))
    return blocks


def _row_of_groups(grid: Grid, part: Part, runs: Runs) -> list[str]:
    """The row of the heads that several columns share. The list is empty if there are none."""
    group_of = {j: head for head, columns in grid.groups.items() for j in columns}
    if not any(j in group_of for j in part.columns):
        return []
    width_of = dict(zip(part.columns, part.widths, strict=True))
    cells = []
    for group, columns in groupby(part.columns, group_of.get):
        widths = [width_of[j] for j in columns]
        if group is None:
            head = Paragraph("", table_style("Text", part.size), keep_next=True)
        else:
            head = Paragraph(runs.inside(group), table_style("Group", part.size), keep_next=True)
        span = tag("w:gridSpan", val=len(widths)) if len(widths) > 1 else ""
        cells.append(_cell(head, sum(widths), span + _AT_BOTTOM))
    return [tag("w:tr", _REPEATED_ROW, *cells)]


def _row_of_heads(grid: Grid, part: Part, runs: Runs) -> list[str]:
    """The row of the columns' own heads. The list is empty if all those heads are blank."""
    heads = [grid.columns[j][0] for j in part.columns]
    if all(is_blank(item) for head in heads for item in content_of(head)):
        return []
    cells = []
    for head, width in zip(heads, part.widths, strict=True):
        paragraph = _paragraph(head, width, part, runs)
        paragraph.keep_next = True
        paragraph.before = _PADDING_AT_RULE
        paragraph.after = _PADDING_AT_RULE
        cells.append(_cell(paragraph, width, _HEAD_RULE + _AT_BOTTOM))
    return [tag("w:tr", _REPEATED_ROW, *cells)]


def _body_rows(grid: Grid, part: Part, runs: Runs, *, has_note: bool) -> list[str]:
    columns = [grid.columns[j][1] for j in part.columns]
    right_indents: dict[Element, float] = {}
    for cells, width in zip(columns, part.widths, strict=True):
        right_indents |= _right_indents(cells, width, part)
    rows = list(zip(*columns, strict=True))
    heights = [_row_height(row, part) for row in rows]
    tied = _tied_to_next(heights, grid.rules)

    result = []
    for i, row in enumerate(rows):
        is_last = i == len(rows) - 1
        # Word would cut off a row that may not be split and is higher than the page.
        is_unsplit = heights[i] < _SHORT_TABLE
        xml_cells = []
        for cell, width in zip(row, part.widths, strict=True):
            paragraph = _paragraph(cell, width, part, runs)
            if cell in right_indents:
                paragraph.align = "right"
                paragraph.right = right_indents[cell]
                # If the reader's font is wider, the number reaches into the gap and does not wrap.
                paragraph.left = -part.gap / 2
            paragraph.keep_next = has_note if is_last else (is_unsplit and i in tied)
            if i == 0 or i in grid.rules:
                paragraph.before = _PADDING_AT_RULE
            if is_last or i + 1 in grid.rules:
                paragraph.after = _PADDING_AT_RULE
            xml_cells.append(_cell(paragraph, width, _THIN_RULE if i in grid.rules else ""))
        properties = tag("w:trPr", "<w:cantSplit/>" if is_unsplit else "")
        result.append(tag("w:tr", properties, *xml_cells))
    return result


def _right_indents(cells: list[Element], width: float, part: Part) -> dict[Element, float]:
    """The right indent of each number in a column.

    The indents put the decimal points in line, and the numbers in the middle of the column.
    """
    before_point = {}
    after_point = {}
    for cell in cells:
        sides = at_point(cell)
        if sides:
            before_point[cell] = text_width(sides[0], is_bold(cell))
            after_point[cell] = text_width(sides[1], is_bold(cell))
    widest_before = max(before_point.values(), default=0)
    widest_after = max(after_point.values(), default=0)
    spare = max(width - part.gap - (widest_before + widest_after) * part.size, 0)
    return {
        cell: spare / 2 + (widest_after - after) * part.size for cell, after in after_point.items()
    }


def _row_height(row: Sequence[Element], part: Part) -> float:
    """An estimate of the height of a row, from the number of lines in its fullest cell."""
    most_lines = 1
    for cell, width in zip(row, part.widths, strict=True):
        line_width = max(width - part.gap, part.size)
        wrapped_lines = ceil(text_width(plain(cell)) * part.size / line_width)
        most_lines = max(most_lines, wrapped_lines + len(cell.findall(".//br")))
    return LINE_SPACING * part.size * most_lines


def _tied_to_next(heights: list[float], rules: Sequence[int]) -> set[int]:
    """The rows that stay on the same page as the next row."""
    count = len(heights)
    if sum(heights) < _SHORT_TABLE:
        return set(range(count))
    # A few rows between two rules belong together, as a value and its uncertainty do.
    if all(end - start <= _SHORT_SECTION for start, end in pairwise([0, *rules, count])):
        return {i for i in range(count) if i + 1 not in rules}
    return {*range(_ROWS_TIED_AT_ENDS - 1), *range(count - _ROWS_TIED_AT_ENDS, count)}


def _paragraph(cell: Element, width: float, part: Part, runs: Runs) -> Paragraph:
    """The text of a cell, in a column of this width."""
    content = runs.inside(cell, Look(bold=is_bold(cell), room=width - part.gap))
    align = alignment(cell)
    # The style itself aligns to the left.
    return Paragraph(
        content, table_style("Text", part.size), align="" if align == "left" else align
    )


def _cell(paragraph: Paragraph, width: float, properties: str) -> str:
    """The XML of a cell. `properties` is the XML for its rules, its span and its alignment."""
    width_xml = tag("w:tcW", w=twips(width), type="dxa")
    return tag("w:tc", tag("w:tcPr", width_xml, properties), str(paragraph))
