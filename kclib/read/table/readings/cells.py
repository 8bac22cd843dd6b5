"""The columns of a table of readings, and the comparison of their cells."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from kclib.errors import InputError, suggestion
from kclib.read.faults import quoted
from kclib.read.files.cells import as_name, fold
from kclib.read.files.numerals import is_number
from kclib.read.table.any_table import Headed, split_unit
from kclib.read.table.layout.heading import key
from kclib.read.table.numbers import Marks, parse_number
from kclib.read.table.units import format_unit
from kclib.read.table.words import BLANKS

_NUMBER_AND_UNIT = re.compile(r"(?P<number>.*?\d) ?(?P<unit>[^\d\s.,].*)")


class Amount(NamedTuple):
    """A number with its unit, which may be empty."""

    number: float
    unit: str


def amount(text: str, marks: Marks) -> Amount | None:
    """The number and the unit in a cell such as "4", "4 °C" or "2 weeks", or else None."""
    number = text
    unit = format_unit(text)
    with_unit = _NUMBER_AND_UNIT.fullmatch(text)
    if with_unit and not is_number(text):
        number = with_unit["number"]
        unit = with_unit["unit"]
    try:
        return Amount(float(parse_number(number, marks)), unit)
    except InputError:
        return None


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or has only a dash or "n/a"."""
    return text.lower() in BLANKS


def filled_cells(table: Headed, index: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [cells[index] for _, cells in table.rows if not is_blank(cells[index])]


def stem(heading: str) -> str:
    """A heading without its unit."""
    return split_unit(heading)[0]


def words_of(heading: str) -> list[str]:
    """The words and the numbers in a heading, in lower case."""
    return re.findall(r"[^\W\d_]+|\d+", heading.lower())


def column_named(table: Headed, name: str) -> int:
    """The index of the column that a setting names, with or without the column's unit."""
    for form in (str, key, lambda heading: key(stem(heading))):
        typed = name if form is str else key(name)
        matches = [index for index, heading in enumerate(table.headings) if form(heading) == typed]
        if len(matches) > 1:
            raise InputError(
                f"several columns have the heading {quoted(name)}. Give them different headings."
            )
        if matches:
            return matches[0]
    raise InputError(f"the table has no column {quoted(name)}. {suggestion(name, table.headings)}")


def labels(texts: Sequence[str]) -> list[str]:
    """The cells as labels, in the first spelling of each label. 01, 1 and 1.0 are one label."""
    spellings: dict[str, str] = {}
    found = []
    for text in texts:
        without_zeros = re.sub(r"^0+\B|\.0+$", "", fold(text))
        spelling = re.sub(r"^(\d+)\.0+$", r"\1", str(as_name(text)))
        found.append(spellings.setdefault(without_zeros, spelling))
    return found


def same_groups(first: Sequence[Hashable], second: Sequence[Hashable]) -> bool:
    """Whether two columns divide the rows into the same groups."""
    pairs = set(zip(first, second, strict=True))
    return len(pairs) == len(set(first)) == len(set(second))
