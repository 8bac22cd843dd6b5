"""Tables, with their heads repeated on each page.

Numbers are set right, and indented so that their decimal points line up. Word's decimal tab would look for a comma
on a computer that is set to German or French.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil
from typing import NamedTuple
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.document.elements import content_of, is_blank, plain
from kclib.document.fonts import text_width
from kclib.document.pdf import compiler
from kclib.document.pdf.body import Writer
from kclib.document.pdf.tables import arguments
from kclib.document.table_grid import Grid, alignment, at_point, is_bold
from kclib.document.word.captions import caption, continued
from kclib.document.word.ooxml import FORBIDDEN, Block, Paragraph, render, tag, twips
from kclib.document.word.runs import Look, Runs
from kclib.document.word.simple_formulas import as_text
from kclib.document.word.sizes import TABLE_SIZES, TEXT_HEIGHT, TEXT_WIDTH, table_style

_SHORT = (
    0.4 * TEXT_HEIGHT
)  # rows up to this height stay on one page, and leave no larger gap on the one before
_TIED = 3  # rows that stay together at either end of a longer one
_RUN = 4  # rows between two rules that stay together
_PADDING = 3  # points between a rule and a row
_WIDEST_GAP = 17  # points. The rest stays within the cell, for a word that someone adds
_SLACK = 1.5  # for what the measuring gets wrong
_HEAD_RULE = tag("w:tcBorders", tag("w:bottom", val="single", sz=4, space=0, color="000000"))
_THIN_RULE = tag("w:tcBorders", tag("w:top", val="single", sz=2, space=0, color="6E6E6E"))


class Part(NamedTuple):
    """The columns that fit side by side. Lengths are in points, and each width includes the gap."""

    columns: list[int]
    size: float
    widths: list[float]
    gap: float


def table(figure: Element, runs: Runs) -> list[Block]:
    simple = as_text(figure)
    grid, title = Grid(simple), caption(figure, runs)
    blocks: list[Block] = []
    if not grid.columns:
        return [title] if title else []
    parts = _arrange(simple)
    for part in parts:
        if part is not parts[0]:
            title = continued(figure, runs)
        if title:
            title.keep_next = True
            blocks.append(title)
        note = grid.note if part is parts[-1] else None
        if lines := [*_heads(grid, part, runs), *_rows(grid, part, runs, noted=note is not None)]:
            blocks.append(
                render(
                    "table.xml",
                    rows=lines,
                    widths=part.widths,
                    margin=part.gap / 2,
                    style="ReportTable",
                )
            )
        if note is not None:
            indent = (TEXT_WIDTH - sum(part.widths)) / 2
            blocks.append(Paragraph(runs.inside(note), "TableNote", left=indent, right=indent))
        else:
            blocks.append(Paragraph("", "TableEnd"))
    return blocks


def _arrange(figure: Element) -> list[Part]:
    """A wide table is wrapped, then set smaller, then split. Typst measures it, in a typeface with Word's widths."""
    writer = Writer([], [], set(FORBIDDEN.findall(plain(figure))), lambda _: None)
    try:
        return _measure(arguments(figure, writer.content), writer.files)
    except (TypstError, UnicodeError):  # an image or a formula that Typst cannot set
        return _measure(arguments(figure, lambda node: writer.text(plain(node))), {})


def _measure(table: str, files: dict[str, bytes]) -> list[Part]:
    source = f"{compiler.IMPORT}#report(fonts: {compiler.TEXT_FONTS}, word-table({TEXT_WIDTH}pt, {table}))"
    parts = []
    for columns, points, widths, total in compiler.ask(
        source, files, "query(<parts>).first().value"
    ):
        size = next((size for size in TABLE_SIZES if size <= points), TABLE_SIZES[-1])
        spare = (total - sum(widths)) / len(widths)
        parts.append(
            Part(
                columns, size, [width + spare for width in widths], min(spare - _SLACK, _WIDEST_GAP)
            )
        )
    return parts


def _heads(grid: Grid, part: Part, runs: Runs) -> Iterator[str]:
    repeated, bottom = (
        "<w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>",
        tag("w:vAlign", val="bottom"),
    )
    groups = [
        next((head for head, under in grid.groups.items() if j in under), None)
        for j in part.columns
    ]
    if any(group is not None for group in groups):
        cells = []
        for group, members in groupby(
            zip(groups, part.widths, strict=True), lambda member: member[0]
        ):
            widths = [width for _, width in members]
            content = "" if group is None else runs.inside(group)
            head = Paragraph(
                content,
                table_style("Text" if group is None else "Group", part.size),
                keep_next=True,
            )
            across = tag("w:gridSpan", val=len(widths)) if len(widths) > 1 else ""
            cells.append(_cell(head, sum(widths), across + bottom))
        yield tag("w:tr", repeated, *cells)
    heads = [grid.columns[j][0] for j in part.columns]
    if not all(all(map(is_blank, content_of(head))) for head in heads):
        cells = []
        for cell, width in zip(heads, part.widths, strict=True):
            head = _text(cell, width, part, runs)
            head.keep_next, head.before, head.after = True, _PADDING, _PADDING
            cells.append(_cell(head, width, _HEAD_RULE + bottom))
        yield tag("w:tr", repeated, *cells)


def _rows(grid: Grid, part: Part, runs: Runs, *, noted: bool) -> Iterator[str]:
    columns = [grid.columns[j][1] for j in part.columns]
    rows, rules = list(zip(*columns, strict=True)), grid.rules
    indents = [
        _indents(cells, width, part) for cells, width in zip(columns, part.widths, strict=True)
    ]
    heights = [
        max(_height(cell, width, part) for cell, width in zip(row, part.widths, strict=True))
        for row in rows
    ]
    tied = range(len(rows)) if sum(heights) < _SHORT else _tied(len(rows), rules)
    for i, row in enumerate(rows):
        # Word would cut off a row that may not be split and is higher than the page.
        whole, is_last = heights[i] < _SHORT, i == len(rows) - 1
        cells = []
        for cell, width, right in zip(row, part.widths, indents, strict=True):
            paragraph = _text(cell, width, part, runs)
            if cell in right:
                # Should the reader's font be wider, the number reaches into the gap rather than wrap.
                paragraph.align, paragraph.left, paragraph.right = (
                    "right",
                    -part.gap / 2,
                    right[cell],
                )
            paragraph.keep_next = noted if is_last else whole and i in tied
            paragraph.before = _PADDING if i == 0 or i in rules else None
            paragraph.after = _PADDING if is_last or i + 1 in rules else None
            cells.append(_cell(paragraph, width, _THIN_RULE if i in rules else ""))
        yield tag("w:tr", tag("w:trPr", "<w:cantSplit/>" if whole else ""), *cells)


def _indents(cells: list[Element], width: float, part: Part) -> dict[Element, float]:
    """How far each number ends from the right, so that the points are in line and the numbers in the middle."""
    numbers = {cell: sides for cell in cells if (sides := at_point(cell))}
    wholes, tails = (
        {cell: text_width(numbers[cell][i], is_bold(cell)) for cell in numbers} for i in (0, 1)
    )
    whole, tail = max(wholes.values(), default=0), max(tails.values(), default=0)
    spare = max(width - part.gap - (whole + tail) * part.size, 0)
    return {cell: spare / 2 + (tail - tails[cell]) * part.size for cell in numbers}


def _height(cell: Element, width: float, part: Part) -> float:
    lines = ceil(text_width(plain(cell)) * part.size / max(width - part.gap, part.size)) + len(
        cell.findall(".//br")
    )
    return 1.25 * part.size * max(lines, 1)


def _text(cell: Element, width: float, part: Part, runs: Runs) -> Paragraph:
    content, align = (
        runs.inside(cell, Look(bold=is_bold(cell), room=width - part.gap)),
        alignment(cell),
    )
    return Paragraph(
        content, table_style("Text", part.size), align="" if align == "left" else align
    )


def _tied(count: int, rules: Sequence[int]) -> set[int]:
    """The rows of a long table that stay with the next. A few between two rules belong together, as d and U do."""
    if all(end - start <= _RUN for start, end in pairwise([0, *rules, count])):
        return {i for i in range(count) if i + 1 not in rules}
    return {*range(_TIED - 1), *range(count - _TIED, count)}


def _cell(paragraph: Paragraph, width: float, properties: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{properties}</w:tcPr>{paragraph}</w:tc>'
