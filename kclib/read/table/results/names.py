"""The names in a row of results: its laboratory and its measurand."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from kclib.read.files.axes import Axes
from kclib.read.files.cells import Row, Stored, Unusable, as_name, as_shown, cell, fold
from kclib.read.table.database_sheets import is_database_sheet
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.words import measurand_key
from kclib.study import Status


@dataclass(frozen=True)
class LabName:
    """The laboratory of a row.

    Attributes
    ----------
    name
        The name that is used, after any alias has been applied.
    typed, stored, marked
        The other forms of the name, as `entries.Entry` describes them.
    status
        The status that a sign beside the name gives to the result, if there is such a sign.
    """

    name: str
    typed: str
    stored: str
    marked: str
    status: Status | None


def read_lab_name(text: str, layout: Layout, decisions: list[str]) -> LabName:
    """Read the cell that names a laboratory, and add to `decisions` what had to be decided."""
    typed = as_name(text)
    status: Status | None = None
    if layout.header.from_nicob and typed.startswith("-"):
        typed = typed[1:].strip()
        status = "excluded"
        decisions.append("A minus sign before a name excludes that laboratory.")
    elif typed.endswith("‡") and is_database_sheet(layout.grid):
        typed = typed[:-1].strip()
        status = "supplementary"
        decisions.append(
            'A name that ends in ‡ is read as an informal result (status "supplementary").'
        )

    if isinstance(text, Stored):
        marked = ""
        stored = _stored_number(text)
    else:
        marked = "" if as_shown(text) == text else as_shown(text)
        stored = unicodedata.normalize("NFKC", marked)

    aliases = layout.context.aliases
    name = aliases.get(fold(typed)) or aliases.get(fold(stored), str(typed))
    if name != typed:
        decisions.append("The aliases of study.toml were applied.")
    return LabName(name, typed, stored, marked, status)


def _stored_number(text: Stored) -> str:
    """The number behind a name such as 007 or L07. It is empty if the name is just that number."""
    if not re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", text):
        return ""
    number = format(Decimal(text).normalize(), "f")
    return "" if number == as_name(text) else number


def lab_name_fault(name: str, axes: Axes) -> str:
    """What is wrong with a laboratory's name as it is typed, or an empty string."""
    if not name:
        return f"the laboratory's name is missing. Enter the name, or delete the {axes.row}."
    if isinstance(name, Unusable):
        return name.fault
    if re.match(r"# ?[^\W\d]", name):
        return (
            f"the name starts with #, so the {axes.row} may be meant as a comment. "
            f"Delete the {axes.row}, or remove the # and give the result a status."
        )
    return ""


def measurands_of_rows(layout: Layout, rows: list[Row], decisions: list[str]) -> list[str]:
    """What the column of measurands says for each row, or an empty string.

    A name that is typed only once may be meant for the rows below it too.
    """
    column = layout.blocks[0].columns.get("measurand")
    if column is None:
        return [""] * len(rows)
    names = [str(as_name(cell(cells, column.index))) for _, cells in rows]
    typed = [name for name in names if name]

    is_one_measurand = len({measurand_key(name) for name in typed}) == 1
    if is_one_measurand:
        return [name or typed[0] for name in names]
    each_is_typed_once = len(set(typed)) == len(typed)
    if each_is_typed_once and 0 < len(typed) < len(names):
        row = layout.axes.row
        decisions.append(f"A {row} without a measurand gets the measurand of the previous {row}.")
        for position in range(1, len(names)):
            names[position] = names[position] or names[position - 1]
    return names


class MeasurandSpellings:
    """Gives each measurand one spelling: that of an earlier table, or else that of most rows."""

    def __init__(self, in_earlier_tables: tuple[str, ...], in_rows: list[str]) -> None:
        by_frequency = [name for name, _ in Counter(in_rows).most_common()]
        self._spellings: dict[str, str] = {}
        for name in (*in_earlier_tables, *by_frequency):
            self._spellings.setdefault(measurand_key(name), name)

    def of(self, name: str) -> str | None:
        """The spelling that is used for this name, or None if the name is empty."""
        if not name:
            return None
        return self._spellings.setdefault(measurand_key(name), name)
