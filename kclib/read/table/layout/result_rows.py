"""Telling the rows of results from the titles, footnotes and summaries around them."""

import re

from kclib.read.faults import quoted
from kclib.read.files.cells import Spanned, as_name, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Column
from kclib.read.table.layout.summary_names import is_summary

_START_OF_FOOTNOTE = re.compile(
    r"[*#†‡§¶¹²³⁴-⁹ᵃ-ᶻʰ-ˣⁱⁿ([]"  # a mark or a bracket
    r"|[a-z0-9][).] "  # a letter or a digit, as in a list
    r"|notes?\b|source\b"
    r"|.*[:=]"  # a label or a definition
    r"|\S+ \S+ \S+",  # three words or more
    re.IGNORECASE,
)
_MENTION_OF_EXPANDED = re.compile(r"expanded|\bk ?= ?[23]", re.IGNORECASE)


def looks_like_footnote(text: str) -> bool:
    """Whether a text at the end of a table is more like a footnote than like a name."""
    return bool(_START_OF_FOOTNOTE.match(text))


def select_rows(layout: Layout) -> None:
    """Sort the rows into `layout.rows` and `layout.remarks`, and leave out the summaries."""
    measured = [column for block in layout.blocks for column in block.measured]
    layout.remarks += layout.header.above
    _sort_body(layout, measured)
    if not any(column.kind == "expanded" or column.k for column in measured):
        _warn_of_expanded_in_remarks(layout)
    _record_skipped_rows(layout)


def _sort_body(layout: Layout, measured: list[Column]) -> None:
    body = layout.header.body
    headings = [column.text for column in layout.header.columns]
    last_with_figures = next(
        (number for number, cells in reversed(body) if _has_figures(cells, measured)), 0
    )

    previous_number = 0
    follows_gap = False  # whether an empty row is between the last figures and this row
    for number, cells in body:
        if number > last_with_figures:
            follows_gap = follows_gap or number > previous_number + 1
            # A footnote is often merged across the table, and its copies are not cells of a result.
            cells = ["" if isinstance(text, Spanned) else text for text in cells]
        previous_number = number

        first_text = next(text for text in cells if text)
        lab_name = as_name(cell(cells, layout.lab_column.index)) if layout.lab_column else ""
        stands_alone = follows_gap and not any(cells[1:])
        is_below_results = number > last_with_figures > 0
        is_footnote = is_below_results and (looks_like_footnote(first_text) or stands_alone)
        is_comment = first_text.startswith("#") and not _has_figures(cells, measured)

        if is_footnote or is_comment or cells == headings:
            layout.remarks.append((number, cells))
            if is_footnote and not follows_gap and _could_be_lab_name(lab_name):
                layout.warnings.append(
                    f"{layout.axes.row_at(number)}: {quoted(lab_name)} was skipped as a footnote. "
                    "If it is a laboratory, enter its result."
                )
        elif is_summary(lab_name or first_text):
            layout.warnings.append(
                f"{layout.axes.row_at(number)}: {quoted(lab_name or first_text)} was skipped as a "
                "summary. It is not read as a laboratory."
            )
        else:
            layout.rows.append((number, cells))


def _has_figures(cells: list[str], measured: list[Column]) -> bool:
    """Whether a value or an uncertainty is a number, or nearly one, such as <0.5 or 4.8a."""
    texts = [cell(cells, column.index) for column in measured]
    return any(is_number(text) or re.fullmatch(r"\W*[0-9]\S*", text) for text in texts)


def _could_be_lab_name(text: str) -> bool:
    """A name starts with a capital, and has neither a colon nor a full stop at its end."""
    return text[:1].isupper() and ":" not in text and not text.endswith(".")


def _warn_of_expanded_in_remarks(layout: Layout) -> None:
    for number, cells in layout.remarks:
        if _MENTION_OF_EXPANDED.search(" ".join(cells)):
            layout.warnings.append(
                f"{layout.axes.row_at(number)} mentions an expanded uncertainty, but no heading "
                "does. Check whether the uncertainties in the table are standard or expanded."
            )


def _record_skipped_rows(layout: Layout) -> None:
    """List the remarks in the provenance. A row that names the measurands was not skipped."""
    measurands = {block.value.measurand for block in layout.blocks if block.value.measurand}
    rows_of_measurands = {
        number for number, cells in layout.header.above if measurands.intersection(cells)
    }
    skipped = [number for number, _ in layout.remarks if number not in rows_of_measurands]
    if skipped:
        layout.decisions.append(
            f"Titles or footnotes were skipped in {layout.axes.rows_at(skipped)}."
        )
