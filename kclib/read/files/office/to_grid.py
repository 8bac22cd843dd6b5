"""Turning a sheet into a grid, with a warning wherever its formatting could be misunderstood."""

import re
from collections.abc import Iterator

from kclib.read.faults import quoted, shortened
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import (
    ALL_DIGITS,
    Cell,
    Grid,
    Notice,
    Row,
    Spanned,
    Stored,
    as_name,
    as_shown,
)
from kclib.read.files.numerals import is_number
from kclib.read.files.office.merged_cells import copies_of_merged_cells, visible_cells
from kclib.read.files.office.raised_text import footnote_mark
from kclib.read.files.office.sheet import FilledRows, Position, Sheet, address
from kclib.read.files.opening import File


def grid_from(file: File, sheet: Sheet) -> Grid:
    """The grid of a sheet, in which the text of each merged cell is repeated."""
    cells = visible_cells(sheet)
    filled: FilledRows = {}
    for (row, column), text in cells.items():
        if text:
            filled.setdefault(row, {})[column] = text
    used_columns = {column for texts in filled.values() for column in texts}
    width = max(used_columns, default=0) + 1
    copies, merging_notices = copies_of_merged_cells(filled, sheet.merged)

    notices = (
        *(Notice(text, in_print=True) for text in sheet.warnings),
        *_hidden_or_struck_rows(sheet, filled),
        *_hidden_columns(sheet.hidden_columns & used_columns, filled),
        *_warnings_of_cells(cells),
        *_footnote_notices(cells, filled, sheet.footnotes),
        *merging_notices,
        *_covered_by_drawings(sheet, filled, width),
    )

    if sheet.in_word:
        decisions = [f"{quoted(sheet.name)} of the document was read."]
    else:
        decisions = [f"Sheet {quoted(sheet.name)} was read."]
    decisions += sheet.decisions
    if copies:
        decisions.append("A merged cell is read in each row or column that it covers.")
    if any(text.is_rounded for text in cells.values()):
        decisions.append(ALL_DIGITS)

    _fill_in_copies(filled, copies)
    return Grid(
        file,
        _numbered_rows(filled, width),
        tuple(decisions),
        sheet=sheet.name,
        in_word=sheet.in_word,
        hidden=sheet.hidden,
        notices=notices,
        footnotes=tuple(sheet.footnotes),
    )


def _fill_in_copies(filled: FilledRows, copies: dict[Position, Position]) -> None:
    for (row, column), (top, left) in copies.items():
        text = filled[top][left]
        if column != left:
            text = Spanned(as_name(text), shown=text.shown)
        filled[row][column] = text


def _numbered_rows(filled: FilledRows, width: int) -> list[Row]:
    rows = []
    for row, texts in filled.items():
        cells = [texts.get(column, "") for column in range(width)]
        rows.append((row + 1, cells))
    return rows


def _cell_notice(
    position: Position, text: str, *, in_print: bool, row_number: int | None = None
) -> Notice:
    """A notice about one cell, which is not needed if the cell's column is not used."""
    _, column = position
    return Notice(f"cell {address(position)}: {text}", row_number, frozenset({column}), in_print)


def _warnings_of_cells(cells: dict[Position, Cell]) -> Iterator[Notice]:
    """The warnings that the cells carry. A format that scales is mentioned once for each column."""
    scaled_columns = set()
    for position, text in cells.items():
        _, column = position
        is_repeated = bool(text.scale) and column in scaled_columns
        if text.warning and not is_repeated:
            # An annex prints a number as it is shown, so its number format misleads nobody there.
            yield _cell_notice(position, text.warning, in_print=not isinstance(text, Stored))
        if text.scale:
            scaled_columns.add(column)


def _covered_by_drawings(sheet: Sheet, filled: FilledRows, width: int) -> Iterator[Notice]:
    for row, column in dict.fromkeys(sheet.drawings):
        if row in filled and column < width:
            text = "a picture, shape or form control covers this cell. Only the cell is read."
            yield _cell_notice((row, column), text, in_print=True, row_number=row + 1)


def _footnote_notices(
    cells: dict[Position, Cell], filled: FilledRows, outside_footnotes: list[str]
) -> Iterator[Notice]:
    """Say which footnote marks were dropped.

    Each footnote is quoted, because it may say that a result is to be left out.
    """
    lines = [*_possible_footnotes(filled), *outside_footnotes]
    footnotes = {footnote_mark(line): line for line in lines}
    used_marks = set()
    for position, text in cells.items():
        if not text.footnote_marks:
            continue
        remark = (
            f"the raised {quoted(text.footnote_marks)} in {quoted(as_shown(text))} "
            "is read as a footnote mark."
        )
        for mark in re.findall(r"\w+|[*†‡§#]+", text.footnote_marks):
            used_marks.add(mark)
            if mark in footnotes:
                footnote = quoted(footnotes[mark], 200)
                remark += f" The footnote says {footnote}. kclib does not act on footnotes."
        yield _cell_notice(position, remark, in_print=False)

    for line in outside_footnotes:
        if footnote_mark(line) not in used_marks:
            yield Notice(
                f"under the table: a footnote says {quoted(line, 200)}. "
                "kclib does not act on footnotes."
            )


def _possible_footnotes(filled: FilledRows) -> Iterator[str]:
    """The text of each row that has only one cell, or a mark in one cell and words in another."""
    for row in filled.values():
        texts = list(row.values())
        if len(texts) == 1 or (len(texts) == 2 and not is_number(texts[1])):
            yield " ".join(texts)


def _hidden_or_struck_rows(sheet: Sheet, filled: FilledRows) -> Iterator[Notice]:
    """Hiding or striking a row may mean that it is left out, or may only tidy the sheet.

    kclib does not guess which. It reads the row, and says so.
    """
    for row, cells in filled.items():
        struck = {column: text for column, text in cells.items() if text.is_struck}
        columns: frozenset[int] = frozenset()
        if row in sheet.hidden_rows:
            state = "the row is hidden"
        elif struck:
            is_whole_row = len(struck) == len(cells)
            subject = "the row" if is_whole_row else quoted(" ".join(struck.values()))
            state = f"{subject} is struck through"
            columns = frozenset(struck)
        else:
            continue
        text = (
            f"row {row + 1} ({shortened(_row_name(cells), 30)}): {state}, "
            "but kclib still reads it. To leave it out, delete it. "
            'To exclude a result, give it the status "excluded".'
        )
        yield Notice(text, row + 1, columns, in_print=True)


def _row_name(cells: dict[int, Cell]) -> str:
    """The first cell of a row that is not a number, or else its first cell."""
    texts = list(cells.values())
    words = [text for text in texts if not isinstance(text, Stored) and not is_number(text)]
    return as_name(words[0] if words else texts[0])


def _hidden_columns(columns: set[int], filled: FilledRows) -> Iterator[Notice]:
    for column in sorted(columns):
        heading = next(cells[column] for cells in filled.values() if column in cells)
        text = (
            f"column {column_letter(column)} ({shortened(heading, 30)}): the column is hidden, "
            "but kclib still reads it. Unhide the column, or delete it."
        )
        yield Notice(text, columns=frozenset({column}), in_print=True)
