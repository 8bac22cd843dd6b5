"""A sheet as a grid: what its formatting shows goes into the text, and what it leaves in doubt into a notice."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field

from kclib.errors import InputError
from kclib.read.faults import quoted, shortened
from kclib.read.files.cells import ALL_DIGITS, Grid, Notice, Row, Spanned, Stored, Unusable, as_name, column_letter
from kclib.read.files.numerals import is_number
from kclib.read.files.office.merged_cells import covered, origins
from kclib.read.files.office.number_formats import formatted
from kclib.read.files.office.raised_text import Reading, footnote_mark, read_runs
from kclib.read.files.office.sheet import Number, Place, Run, Sheet, address
from kclib.read.files.opening import File

_REMEDY = "To leave it out, delete it or, if it is a result, give it the status excluded."


@dataclass
class _Seen:
    """The cells of a sheet, read one by one."""

    texts: dict[Place, str] = field(default_factory=dict)
    shown: dict[Place, str] = field(default_factory=dict)  # where that differs
    marks: dict[Place, tuple[str, ...]] = field(default_factory=dict)
    struck: set[Place] = field(default_factory=set)
    notices: list[Notice] = field(default_factory=list)
    scaled_columns: set[int] = field(default_factory=set)
    is_rounded: bool = False

    def add_number(self, place: Place, number: Number) -> None:
        found = formatted(number.value, number.format)
        self._add(place, found.stored, found.shown, number.font.struck)
        self.is_rounded |= found.is_rounded
        if found.stored.scale and place[1] not in self.scaled_columns:
            self.scaled_columns.add(place[1])
            self.notice(
                place,
                f"its number format scales {number.value:.15g} to {found.shown}. Numbers in such a format are read "
                "on the scale that is shown: check that the unit is right for that.",
            )
        elif found.is_disguised:
            shown = quoted(found.shown) if found.shown else "nothing"
            self.notice(place, f"its number format shows {shown}, but it is read as {found.stored}. Check which holds.")

    def add_text(self, place: Place, reading: Reading) -> None:
        if reading.text:
            self._add(place, reading.text, reading.shown, reading.is_struck)
        if reading.marks:
            self.marks[place] = reading.marks
        if reading.struck and not reading.is_struck:
            text = f"{quoted(reading.struck)} is struck through, so only {quoted(reading.text)} is read."
            self.notice(place, text, in_print=True)

    def notice(self, place: Place, text: str, in_print: bool = False) -> None:
        self.notices.append(Notice(f"cell {address(place)}: {text}", None, frozenset({place[1]}), in_print))

    def _add(self, place: Place, text: str, shown: str, is_struck: bool) -> None:
        self.texts[place] = text
        if shown != text:
            self.shown[place] = shown
        if is_struck:
            self.struck.add(place)


def grid_from(file: File, sheet: Sheet) -> Grid:
    try:
        seen = _read_cells(sheet)
    except InputError as error:
        raise InputError(f"{file.path}, {quoted(sheet.name)}: {error}") from None
    by_row: dict[int, dict[int, str]] = {}
    for (row, column), text in sorted(seen.texts.items()):
        by_row.setdefault(row, {})[column] = text
    _explain_marks(seen, sheet, by_row)
    added, of_merging = origins(seen.texts, sheet.merged)
    notices = (*sheet.notices, *_concealed(sheet, seen, by_row), *seen.notices, *of_merging)
    for place, origin in added.items():
        text = seen.texts[origin]
        seen.texts[place] = text if place[1] == origin[1] else Spanned(as_name(text))
        if origin in seen.shown:
            seen.shown[place] = seen.shown[origin]
    decisions = []
    if added:
        decisions.append("A merged cell is read in each row or column that it covers.")
    if seen.is_rounded:
        decisions.append(ALL_DIGITS)
    shown = {(row + 1, column): text for (row, column), text in seen.shown.items()}
    return Grid(
        file,
        _rows(seen.texts),
        tuple(decisions),
        sheet=sheet.name,
        in_word=sheet.in_word,
        notices=notices,
        shown=shown,
        footnotes=tuple(sheet.footnotes),
    )


def _read_cells(sheet: Sheet) -> _Seen:
    seen = _Seen()
    unseen = covered(sheet.merged, sheet.height, sheet.width)
    readings: dict[tuple[Run, ...], Reading] = {}
    for place, content in sheet.cells.items():
        if place in unseen:
            continue
        if isinstance(content, Unusable):
            seen.texts[place] = content
        elif isinstance(content, Number):
            seen.add_number(place, content)
        else:
            if content not in readings:
                readings[content] = read_runs(content)
            seen.add_text(place, readings[content])
    return seen


def _rows(texts: dict[Place, str]) -> list[Row]:
    width = 1 + max((column for _, column in texts), default=0)
    rows = {row: [""] * width for row in sorted({row for row, _ in texts})}
    for (row, column), text in texts.items():
        rows[row][column] = text
    return [(row + 1, cells) for row, cells in rows.items()]


def _explain_marks(seen: _Seen, sheet: Sheet, by_row: dict[int, dict[int, str]]) -> None:
    """Say which marks were dropped, and quote their footnotes, since one may say that a result does not count."""
    if not seen.marks and not sheet.footnotes:
        return
    remarks = {
        row: cells
        for row, cells in by_row.items()
        if len(cells) <= 2 and not any(map(is_number, [*cells.values()][1:]))
    }
    lines = [*(" ".join(cells.values()) for cells in remarks.values()), *sheet.footnotes]
    footnotes = {footnote_mark(line): line for line in lines}
    used = set()
    for place, marks in seen.marks.items():
        each = re.findall(r"\w+|[*†‡§#]+", " ".join(marks))
        used |= set(each)
        text = f"the raised {quoted(' '.join(marks))} in {quoted(seen.shown[place])} is dropped as a footnote mark."
        for line in filter(None, map(footnotes.get, each)):
            text += f' The footnote, which is not applied, says "{shortened(line, 200)}".'
        seen.notice(place, text)
    for line in sheet.footnotes:
        if footnote_mark(line) not in used:
            seen.notices.append(Notice(f'under the table: the footnote "{shortened(line, 200)}" is not applied.'))
    # In brackets, any mark shows that its row is a footnote and no laboratory.
    for row, cells in remarks.items():
        column, text = next(iter(cells.items()))
        if footnote_mark(text) in used and not text[0].isascii() and (rest := re.search(r"[A-Za-z].*", text)):
            seen.shown.setdefault((row, column), text)
            seen.texts[row, column] = f"({footnote_mark(text)}) {rest[0]}"


def _concealed(sheet: Sheet, seen: _Seen, by_row: dict[int, dict[int, str]]) -> Iterator[Notice]:
    """Hiding and striking may mean "left out", or only "out of my way", so both are read, and said."""
    hidden = _among(sorted(by_row), sheet.hidden_rows)
    for row in sorted(hidden | {row for row, _ in seen.struck}):
        cells = by_row[row]
        struck = [column for column in cells if (row, column) in seen.struck]
        words = [text for text in cells.values() if not (isinstance(text, Stored) or is_number(text))]
        name = as_name([*words, *cells.values()][0])
        start = f"row {row + 1} ({shortened(name, 30)})"
        if row in hidden:
            yield Notice(f"{start}: the row is hidden, but is read like any other. {_REMEDY}", row + 1, in_print=True)
        else:
            what = "the row" if len(struck) == len(cells) else quoted(" ".join(cells[column] for column in struck))
            text = f"{start}: {what} is struck through, but is read like any other. {_REMEDY}"
            yield Notice(text, row + 1, frozenset(struck), in_print=True)
    for column in sorted(_among(sorted({column for _, column in seen.texts}), sheet.hidden_columns)):
        head = next(cells[column] for cells in by_row.values() if column in cells)
        text = (
            f"column {column_letter(column)} ({shortened(head, 30)}): the column is hidden, but is read like any other."
        )
        yield Notice(f"{text} Show it, or delete it.", columns=frozenset({column}), in_print=True)


def _among(indices: list[int], spans: list[range]) -> set[int]:
    found: set[int] = set()
    reached = 0
    for span in sorted(spans, key=lambda span: span.start):
        found.update(indices[bisect_left(indices, max(span.start, reached)) : bisect_left(indices, span.stop)])
        reached = max(reached, span.stop)
    return found
