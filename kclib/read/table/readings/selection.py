"""Choosing the rows of a table that have readings, and that the key `where` asks for."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import listed, quoted, rows_named
from kclib.read.files.cells import Row, as_name, fold
from kclib.read.table.any_table import Headed, split_unit
from kclib.read.table.layout.summary_names import is_summary
from kclib.read.table.numbers import Marks
from kclib.read.table.readings.cells import amount, is_blank, labels
from kclib.read.table.readings.request import Request
from kclib.read.table.readings.roles import Roles
from kclib.read.table.units import is_unit, same_unit

# study.toml has decimal points, whatever the table has.
_MARKS_OF_SETTINGS = Marks(decimal=frozenset("."))


def selected_rows(table: Headed, roles: Roles, request: Request) -> tuple[Headed, list[str]]:
    """The table with only the rows to be read, and the warnings about the other rows."""
    filled = [
        (number, cells)
        for number, cells in table.rows
        if not all(is_blank(cells[index]) for index in roles.values)
    ]
    summaries = _summary_rows(filled, roles.single[request.place_role])
    warnings = [
        f"row {number} is not used, because it names no {request.place_role}."
        for number in summaries
    ]
    table = replace(table, rows=[row for row in filled if row[0] not in summaries])
    for index, wanted in zip(roles.selecting, request.where.values(), strict=True):
        empty = [number for number, cells in table.rows if not cells[index]]
        if empty and "" not in wanted:
            warnings.append(
                f"the key where leaves out {rows_named(empty)}, because the column "
                f"{quoted(table.headings[index])} is empty there. Fill in the empty cells."
            )
        table = _rows_with(table, index, wanted)
    return table, warnings


def _summary_rows(rows: list[Row], place_index: int) -> list[int]:
    """The numbers of the rows that summarise other rows, such as "Mean".

    If most bottles or times have a digit, then a row that has only a word there is a summary too.
    """
    with_digit = sum(bool(re.search(r"\d", cells[place_index])) for _, cells in rows)
    is_numbered = with_digit > len(rows) / 2
    return [
        number
        for number, cells in rows
        if is_summary(cells[place_index])
        or (cells[0].isalpha() and is_summary(cells[0]))
        or (is_numbered and cells[place_index].isalpha())
    ]


def _rows_with(table: Headed, index: int, wanted: Sequence[str]) -> Headed:
    """The table with only the rows that have one of the wanted cells in a column."""
    heading = table.headings[index]
    kept = set()
    for text in wanted:
        matching = {
            number for number, cells in table.rows if _matches(cells[index], text, table, heading)
        }
        if not matching:
            present = dict.fromkeys(labels([cells[index] for _, cells in table.rows]))
            raise InputError(
                f"where: no row has {quoted(text)} in the column {quoted(heading)}. "
                f"Choose from {listed(map(quoted, present))}."
            )
        kept |= matching
    return replace(table, rows=[row for row in table.rows if row[0] in kept])


def _matches(cell: str, wanted: str, table: Headed, heading: str) -> bool:
    """Whether a cell has the wanted text or number. The unit may be left out on either side."""
    if fold(wanted) in (fold(cell), fold(as_name(cell))):
        return True
    in_cell = amount(cell, table.marks)
    in_setting = amount(wanted, _MARKS_OF_SETTINGS)
    if not in_cell or not in_setting or in_cell.number != in_setting.number:
        return False
    unit = in_cell.unit or split_unit(heading)[1]
    if not in_setting.unit:
        return not in_cell.unit or is_unit(in_cell.unit)  # 1 must not select the bottle "1b"
    return same_unit(unit, in_setting.unit)
