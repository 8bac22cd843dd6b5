"""A sheet as a grid, with a notice of whatever its look leaves in doubt."""

import re
from collections.abc import Iterator
from itertools import chain

from kclib.read.faults import quoted, shortened
from kclib.read.files.cells import (
    ALL_DIGITS,
    Cell,
    Grid,
    Notice,
    Spanned,
    Stored,
    as_name,
    as_shown,
    column_letter,
)
from kclib.read.files.numerals import is_number
from kclib.read.files.office.lettering import footnote_mark
from kclib.read.files.office.merged_cells import Rows, spread, uncovered
from kclib.read.files.office.sheet import Place, Sheet, address
from kclib.read.files.opening import File

_REMEDY = "To leave it out, delete it or, if it is a result, give it the status excluded."


def grid_from(file: File, sheet: Sheet) -> Grid:
    cells = uncovered(sheet)
    rows: Rows = {}
    for (row, column), text in cells.items():
        if text:
            rows.setdefault(row, {})[column] = text
    notices = [Notice(text, in_print=True) for text in sheet.warnings]
    notices += [*_concealed(sheet, rows), *_doubts(cells), *_marks(cells, rows, sheet.footnotes)]
    copies = spread(rows, sheet.merged, notices)
    width = 1 + max(chain(*rows.values()), default=0)
    for (row, column), (top, left) in copies.items():
        text = rows[top][left]
        rows[row][column] = text if column == left else Spanned(as_name(text), shown=text.shown)
    notices += [
        _notice(
            (row, column),
            "a picture, shape or form control lies over it, and is not read.",
            row + 1,
        )
        for row, column in dict.fromkeys(sheet.drawings)
        if row in rows and column < width
    ]
    decision = "{} of the document was read." if sheet.in_word else "Sheet {} was read."
    decisions = [decision.format(quoted(sheet.name)), *sheet.decisions]
    if copies:
        decisions.append("A merged cell is read in each row or column that it covers.")
    if any(text.is_rounded for text in cells.values()):
        decisions.append(ALL_DIGITS)
    return Grid(
        file,
        [
            (row + 1, [texts.get(column, "") for column in range(width)])
            for row, texts in rows.items()
        ],
        tuple(decisions),
        sheet=sheet.name,
        in_word=sheet.in_word,
        hidden=sheet.hidden,
        notices=tuple(notices),
        footnotes=tuple(sheet.footnotes),
    )


def _notice(place: Place, text: str, row: int | None = None, in_print: bool = True) -> Notice:
    return Notice(f"cell {address(place)}: {text}", row, frozenset({place[1]}), in_print)


def _doubts(cells: dict[Place, Cell]) -> Iterator[Notice]:
    """Those that the cells carry. Of a scale, once for each column."""
    scaled = set()
    for place, text in cells.items():
        if text.doubt and not (text.scale and place[1] in scaled):
            yield _notice(place, text.doubt, in_print=not isinstance(text, Stored))
        if text.scale:
            scaled.add(place[1])


def _marks(cells: dict[Place, Cell], rows: Rows, under: list[str]) -> Iterator[Notice]:
    """Say which marks were dropped, and quote their footnotes, since one may say that a result does not count."""
    short = [[*row.values()] for row in rows.values() if len(row) <= 2]
    lines = [*(" ".join(texts) for texts in short if not any(map(is_number, texts[1:]))), *under]
    footnotes = {footnote_mark(line): line for line in lines}
    used = set()
    for place, text in cells.items():
        if text.marks:
            each = re.findall(r"\w+|[*†‡§#]+", text.marks)
            used.update(each)
            remark = f"the raised {quoted(text.marks)} in {quoted(as_shown(text))} is taken as a footnote mark."
            for line in filter(None, map(footnotes.get, each)):
                remark += f" The footnote, which is not applied, says {quoted(line, 200)}."
            yield _notice(place, remark, in_print=False)
    for line in under:
        if footnote_mark(line) not in used:
            yield Notice(f"under the table: the footnote {quoted(line, 200)} is not applied.")


def _concealed(sheet: Sheet, rows: Rows) -> Iterator[Notice]:
    """Hiding and striking may mean "left out", or only "out of my way", so both are read, and said."""
    for row, cells in rows.items():
        struck = {column: text for column, text in cells.items() if text.is_struck}
        if row in sheet.hidden_rows or struck:
            name = as_name(
                min(cells.values(), key=lambda text: isinstance(text, Stored) or is_number(text))
            )
            what = "the row" if len(struck) == len(cells) else quoted(" ".join(struck.values()))
            what, columns = (
                ("the row is hidden", {})
                if row in sheet.hidden_rows
                else (f"{what} is struck through", struck)
            )
            text = f"row {row + 1} ({shortened(name, 30)}): {what}, but is read like any other. {_REMEDY}"
            yield Notice(text, row + 1, frozenset(columns), in_print=True)
    for column in sorted(sheet.hidden_columns.intersection(chain(*rows.values()))):
        head = shortened(next(cells[column] for cells in rows.values() if column in cells), 30)
        text = f"column {column_letter(column)} ({head}): the column is hidden, but is read like any other."
        yield Notice(f"{text} Show it, or delete it.", columns=frozenset({column}), in_print=True)
