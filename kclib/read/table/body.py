"""Telling the rows of results from the footnotes and summaries around them."""

import re
from dataclasses import dataclass

from kclib.read.faults import quoted, rows_named
from kclib.read.files.cells import Grid, Row, Spanned, as_name, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.header import Header
from kclib.read.table.layout import Layout
from kclib.read.table.summaries import is_summary

_FOOTNOTE = re.compile(r"[*#†‡§¶¹²³⁴-⁹ᵃ-ᶻ([]|[a-z0-9][).] |notes?\b|source\b|.*[:=]|\S+ \S+ \S+", re.IGNORECASE)
_EXPANDED = re.compile(r"expanded|\bk ?= ?[23]", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    rows: list[Row]
    remarks: list[Row]  # titles and footnotes
    decisions: list[str]
    warnings: list[str]  # each begins with its row


def select_rows(grid: Grid, header: Header, layout: Layout) -> Body:
    measured = [column.index for block in layout.blocks for column in (block.value, *block.uncertainties)]
    lab = layout.blocks[0].columns.get("lab")
    headings = [column.text for column in header.columns]

    def has_figures(cells: list[str]) -> bool:
        texts = [cell(cells, index) for index in measured]
        return any(is_number(text) or re.fullmatch(r"\W*[0-9]\S*", text) for text in texts)

    last = next((number for number, cells in reversed(header.body) if has_figures(cells)), 0)
    rows, remarks, warnings = [], list(header.above), []
    previous, after_gap = 0, False
    for number, cells in header.body:
        after_gap = number > last and (after_gap or number > previous + 1)
        previous = number
        if number > last:
            cells = ["" if isinstance(text, Spanned) else text for text in cells]
        name, first = as_name(cell(cells, lab.index)) if lab else "", next(filter(None, cells))
        is_footnote = number > last > 0 and (_FOOTNOTE.match(first) or (after_gap and not any(cells[1:])))
        if cells == headings or is_footnote or (first.startswith("#") and not has_figures(cells)):
            remarks.append((number, cells))
            if is_footnote and not after_gap and name[:1].isupper() and not re.search(r":|\.$", name):
                warnings.append(
                    f"row {number}: {quoted(name)} was skipped as a footnote. "
                    "If it is a laboratory, its result is missing."
                )
        elif is_summary(name or first):
            warnings.append(f"row {number}: {quoted(name or first)} was skipped as a summary, not a laboratory.")
        else:
            rows.append((number, cells))
    named = [block for block in layout.blocks if block.value.measurand]
    kinds = {column.kind for block in layout.blocks for column in (block.value, *block.uncertainties)}
    if "expanded" not in kinds and not any(b.value.k or any(c.k for c in b.uncertainties) for b in layout.blocks):
        warnings += [
            f"row {number} speaks of an expanded uncertainty, but no column is headed as one. "
            "Check which kind the table gives."
            for number, cells in remarks
            if _EXPANDED.search(" ".join(cells))
        ]
    grouped = {number for number, cells in header.above if any(b.value.measurand in cells for b in named)}
    skipped = [number for number, _ in remarks if number not in grouped]
    decisions = [f"Skipped as titles or footnotes: {rows_named(skipped)}."] if skipped else []
    return Body(rows, remarks, decisions, warnings)


def misalignment(grid: Grid, header: Header, layout: Layout, cells: list[str]) -> str:
    """Why a row's cells may not stand under their headings, or nothing."""
    width = len(header.columns)
    typed = quoted(grid.separator.join(cells))
    if grid.separator.startswith(" ") and len(cells) != width:
        return f"{typed} has {len(cells)} cells under {width} headings. Separate the columns with tabs."
    surplus = any(cells[width:])
    if grid.separator == ",":
        starts = [column.index for block in layout.blocks for column in (block.value, *block.uncertainties)]
        pairs = [f"{cell(cells, index)},{cell(cells, index + 1)}" for index in starts]
        split = [pair for pair in pairs if re.fullmatch(r"[-−]?[0-9]+,[0-9]+(?:[eE(].*)?", pair)]
        # The second half of a split number pushes a number into a column that is not for numbers.
        notes = [block.columns["note"] for block in layout.blocks if "note" in block.columns]
        pushed = [column for column in (*layout.ignored, *notes) if is_number(cell(cells, column.index))]
        is_shifted = surplus or any(len(cells) > width or not column.text for column in pushed)
        if split and (is_shifted or any(re.search(",0[0-9]", pair) for pair in split)):
            return (
                f"in {typed}, decimal commas seem to split numbers in two, since commas also separate the "
                "columns. Use decimal points, or save the table with semicolons or as xlsx."
            )
    if surplus:
        return (
            f"{typed} has more cells than the {width} headings. Add the missing heading, "
            "or put quotation marks around a text that contains the separator."
        )
    return ""
