"""A table of anything: its headings, and its cells as numbers, dates or text."""

import math
import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import product
from pathlib import Path
from statistics import median_high
from typing import TYPE_CHECKING, Any

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.any_format import grid_of
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import (
    Grid,
    Row,
    Spanned,
    Unread,
    Unusable,
    as_name,
    cell,
)
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.files.opening import open_file
from kclib.read.table.layout.result_rows import FOOTNOTE
from kclib.read.table.numbers import Marks, last_place, marks_of, parse_measurement
from kclib.read.table.units import bare, format_unit, is_unit
from kclib.read.table.words import BLANKS

if TYPE_CHECKING:
    import pandas as pd

_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
_DAYS = (
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %B %Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%b %d, %Y",
)
_ORDERS = (("%d/%m/%Y", "%d-%m-%Y"), ("%m/%d/%Y", "%m-%d-%Y"))
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")


@dataclass(frozen=True)
class Headed:
    """A table without its titles, footnotes and empty columns. Each row has a cell under each heading."""

    headings: list[str]  # "value / (mg/kg)", also where the unit stands in a row of its own
    rows: list[Row]
    marks: Marks


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> "pd.DataFrame":
    """Any table that kclib can read, as a DataFrame: numbers as numbers, dates as dates, and the rest as text.

    `sheet` names a worksheet or a table in Word. The column "mass / g" is called "mass", and `frame.attrs["units"]`
    has its unit. What a results table would be warned of, such as a hidden row, is a Python warning here.
    """
    import pandas as pd  # slow to import, and reading a study does not need it

    grid = grid_of(open_file(Path(path)), sheet)
    table, faults = headed(grid), Faults()
    stems = [split_unit(heading)[0] for heading in table.headings]
    columns: dict[str, Any] = {}
    units = {}
    for index, heading in enumerate(table.headings):
        stem, unit = split_unit(heading)
        name = stem if stems.count(stem) == 1 else heading
        while name in columns:
            name += "'"
        with faults.at(f"{grid.place}, column {quoted(heading)}"):
            columns[name], units[name] = _typed(
                [cells[index] for _, cells in table.rows], table.marks, unit
            )
    faults.check()
    for warning in grid.warnings():
        warnings.warn(warning, stacklevel=2)
    frame = pd.DataFrame(columns)
    frame.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    return frame


def headed(grid: Grid) -> Headed:
    (_, head), *rows = grid.rows[_heading_position(grid) :]
    headings = [str(as_name(text)) for text in head]
    if rows and (joined := _with_second_row(head, rows[0][1])):
        headings, rows = joined, rows[1:]
    rows = [(number, cells) for number, cells in rows if cells != head and not _is_comment(cells)]
    while (
        len(head) > 1 and rows and len(last := _own(rows[-1][1])) == 1 and FOOTNOTE.match(last[0])
    ):
        rows.pop()
    check_cells(grid, rows, len(head))
    used = [
        i
        for i, heading in enumerate(headings)
        if heading or any(cell(cells, i) for _, cells in rows)
    ]
    rows = [(number, [cell(cells, index) for index in used]) for number, cells in rows]
    marks = marks_of((text for _, cells in rows for text in cells), grid.separator)
    return Headed([headings[index] or column_letter(index) for index in used], rows, marks)


def check_cells(grid: Grid, rows: list[Row], width: int) -> None:
    """Refuse rows that are wider than their headings, and formulas without a result."""
    faults = Faults()
    for number, cells in rows:
        if any(cells[width:]):
            remedy = "Put quotation marks around a cell that contains the separator, as a decimal comma may."
            faults.add(
                f"{grid.place}, row {number}",
                f"it has more cells than the {width} headings. {remedy}",
            )
        for index, text in enumerate(cells):
            if isinstance(text, Unusable) and not isinstance(text, Unread):
                faults.add(f"{grid.place}, row {number}, column {column_letter(index)}", text.fault)
    faults.check()


def has_groups(head: list[str], below: list[str]) -> bool:
    """Whether some headings are merged, and the next row has nothing of its own under the others."""
    grouped = {
        index - step
        for index, text in enumerate(head)
        if isinstance(text, Spanned)
        for step in (0, 1)
    }
    return bool(grouped) and all(
        i in grouped or not text or cell(below, i) in ("", text) for i, text in enumerate(head)
    )


def split_unit(heading: str) -> tuple[str, str]:
    """The heading without its unit, and the unit."""
    for gap in re.finditer(r" ?/ ?| in |, | (?=\()| ?(?=\[)", heading):
        if gap.start() and is_unit(unit := bare(heading[gap.end() :])):
            return heading[: gap.start()], unit
    return heading, ""


def _own(cells: list[str]) -> list[str]:
    return [text for text in cells if text and not isinstance(text, Spanned)]


def _is_comment(cells: list[str]) -> bool:
    return len(own := _own(cells)) == 1 and own[0].startswith("# ")


def _heading_position(grid: Grid) -> int:
    """The first row that is as wide as most are. Titles are narrower, or begin like "Sample:"."""
    rows = [cells for _, cells in grid.rows]
    reach = [max(index for index, text in enumerate(cells) if text) for cells in rows]
    usual, least = median_high(reach), min(2, max(len(_own(cells)) for cells in rows))
    fitting = [
        i
        for i, cells in enumerate(rows)
        if len(own := _own(cells)) >= least and not own[0].endswith(":")
    ]
    position = next((i for i in fitting if reach[i] >= usual), 0)
    texts = _own(rows[position])
    # Whole numbers may head replicates or years.
    if all(map(is_number, texts)) or any(is_number(text) and not text.isdigit() for text in texts):
        if position - 1 not in fitting:
            raise InputError(
                f"{grid.place}: row {grid.rows[position][0]} has numbers, but no headings are above it."
            )
        return position - 1
    return position


def _with_second_row(head: list[str], below: list[str]) -> list[str]:
    """The headings with the next row, if that holds their units, or the parts of a merged heading."""
    pairs = [(str(as_name(text)), cell(below, index)) for index, text in enumerate(head)]
    parts = {
        index: text
        for index, (above, text) in enumerate(pairs)
        if text != above and bare(text) not in BLANKS
    }
    first = next(index for index, text in enumerate(head) if text)
    is_result = first in parts and bare(parts[first]) == parts[first]
    if not is_result and all(is_unit(bare(text)) for text in parts.values()):
        return [
            f"{above} / ({bare(parts[i])})" if i in parts else above
            for i, (above, _) in enumerate(pairs)
        ]
    if not is_result and has_groups(head, below):
        return [f"{above} {parts.get(index, '')}".strip() for index, (above, _) in enumerate(pairs)]
    return []


def _typed(texts: list[str], marks: Marks, unit: str) -> tuple[list[Any], str]:
    """A column's values and their unit. Among numbers, a cell such as <0.5 stays text. So do codes such as 007."""
    filled = [text for text in texts if text.lower() not in BLANKS]
    if not filled:
        return [math.nan] * len(texts), unit
    with suppress(InputError):
        dates = dict(zip(filled, parse_dates(filled), strict=True))
        return [dates.get(text) for text in texts], unit
    numbers = [
        t
        for t in filled
        if is_number(t) and not holds_uncertainty(t) and not _DOTTED_DATE.fullmatch(t)
    ]
    if 2 * len(numbers) < len(filled) or any(
        re.fullmatch(r"0\d+|[^\W\d]+\d+", as_name(text)) for text in numbers
    ):
        return [str(as_name(text)) for text in texts], unit
    found = {text: parse_measurement(text, marks) for text in numbers}
    units = {"%" if found[text].percent else format_unit(text) or unit for text in numbers} | {
        unit
    } - {""}
    if len(units) > 1:
        raise InputError("its numbers are not all in one unit. Give the unit in the heading alone.")
    kind = int if all(last_place(number.value) == 0 for number in found.values()) else float
    values = {text: str(text) for text in filled} | {
        text: kind(number.value) for text, number in found.items()
    }
    return [values.get(text) for text in texts], units.pop()


def parse_dates(texts: list[str]) -> list[datetime]:
    """The dates of one column. Whether 01/02/2024 has its day or its month first, the others must show."""
    found, remedy = {}, "Write it as year-month-day, such as 2024-02-01."
    for text in dict.fromkeys(texts):
        found[text] = [_date(text, (*_DAYS, *order)) for order in _ORDERS]
        if not any(found[text]):
            raise InputError(f"{quoted(text)} is not a date. {remedy}")
    whole = {
        tuple(filter(None, dates))
        for dates in zip(*map(found.__getitem__, texts), strict=True)
        if all(dates)
    }
    if texts and len(whole) != 1:
        text = next(text for text, (first, second) in found.items() if first != second)
        raise InputError(
            f"the dates, such as {quoted(text)}, may have the day or the month first. {remedy}"
        )
    return list(next(iter(whole), ()))


def _date(text: str, forms: tuple[str, ...]) -> datetime | None:
    """A workbook's dates arrive here as year-month-day."""
    with suppress(ValueError):
        if re.match(r"\d{4}-\d\d-\d\d", text):
            return datetime.fromisoformat(text).replace(tzinfo=None)
    for day, time in product(forms, _TIMES) if re.search(r"\d{4}|-\d\d$", text) else ():
        with suppress(ValueError):
            return datetime.strptime(text, day + time)
    return None
