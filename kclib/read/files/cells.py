"""The cells of a table, whatever file they came from."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from kclib.read.faults import MAX_FAULTS, quoted
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

MAX_ROWS = 100_000
MAX_CELLS = 2_000_000

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\b\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069"
    "\ud800-\udfff\ufeff\ufffe\uffff]"
)


class Cell(str):
    """The text of a cell as it is read, with what its look adds to that."""

    shown: str | None = None  # how it looks, if otherwise: NIMᵃ for NIM, or L07 for the number 7
    doubt = ""  # a warning
    marks = ""  # the raised footnote marks that the text lacks
    is_struck = False
    is_rounded = False  # `shown` lacks digits of the number
    unit = (
        ""  # what the number format shows after the number, but for a % that multiplies it by 100
    )
    scale = ""  # how the number format scales the number, if it does: the commas for thousands, or a power of ten

    def __new__(cls, text: object, **looks: object) -> Self:
        self = super().__new__(cls, text)
        for name, look in looks.items():
            if look != getattr(cls, name):
                setattr(self, name, look)
        return self


class Stored(Cell):
    """A number that the file stores as a number, so that its point is certainly a decimal point.

    Its text has every digit that is stored, and the zeros that its number format adds.
    """


class Spanned(Cell):
    """The text of a merged cell, in a column after its first."""


class Unusable(Cell):
    """A workbook's cell that holds an error, or a formula that was never calculated."""

    @property
    def fault(self) -> str:
        formula = "is a formula without a result. Mend it in the spreadsheet, recalculate and save."
        return self.doubt or f"{quoted(self)} {formula}"


class Unread(Unusable):
    """A cell whose number or word may not be what the eye reads. It can still be printed, with its `doubt`."""


ALL_DIGITS = "Where a cell holds more digits than it shows, all are read."


@dataclass(frozen=True)
class Notice:
    """Something in the look of a table that a reader may take otherwise than kclib does."""

    text: str
    row: int | None = None  # given if the notice is idle where that row does not count
    columns: frozenset[int] = frozenset()  # likewise
    in_print: bool = False  # it also holds of the cells as they are shown, which an annex prints


@dataclass(frozen=True)
class Grid:
    """The rows of a text file, a worksheet or a Word table, without the empty ones."""

    file: File
    rows: list[Row]
    decisions: tuple[str, ...] = ()
    separator: str = ""  # empty unless the file is delimited text
    sheet: str = ""
    in_word: bool = (
        False  # `sheet` is then a label such as "Table 2", and says nothing of the content
    )
    hidden: bool = False  # so that it is read only if it is named
    notices: tuple[Notice, ...] = ()
    footnotes: tuple[str, ...] = ()  # those that are in no cell, each starting with its mark

    @property
    def place(self) -> str:
        """How an error message names the table."""
        return self._within(self.file.path)

    def warnings(
        self, but_rows: Collection[int] = (), but_columns: Collection[int] = ()
    ) -> list[str]:
        """The notices for a report, but for those about rows (by number) or columns (by index) that do not count."""
        name, ignored = self._within(self.file.name), set(but_columns)
        lines = [
            f"{name}, {notice.text}"
            for notice in self.notices
            if notice.row not in but_rows and not (notice.columns and notice.columns <= ignored)
        ]
        if len(lines) > MAX_FAULTS:
            lines[MAX_FAULTS:] = [
                f"{name}: there are {len(lines) - MAX_FAULTS} more such warnings."
            ]
        return lines

    def _within(self, file: str) -> str:
        if not self.sheet:
            return file
        return f"{file}, {self.sheet}" if self.in_word else f'{file}, sheet "{self.sheet}"'


def clean(text: str) -> str:
    """The text as it looks: without invisible characters, and with single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def typed_cell(raw: str, unread: str = "", **looks: object) -> Cell:
    """The cell of this text. `unread` names anything else that it shows, such as "a picture"."""
    text, lines = clean(raw), list(filter(None, map(clean, re.split(r"[\t-\r\u2028]", raw))))
    if len(lines) > 1 and is_number(text) and is_number(lines[1]):
        unread, looks["shown"] = "numbers on several lines", "; ".join(lines)
    elif re.match(r"\s*\xad ?[.,]?[0-9]", raw):
        unread = "a soft hyphen that may be meant as a minus sign"
    if not unread:
        return Cell(text, **looks)
    looks["doubt"] = (
        f"it holds {unread}, which kclib cannot read. Type what is meant as plain text."
    )
    return (
        Cell(text, **looks)
        if text and not is_number(text)
        else Unread(text or f"[{unread}]", **looks)
    )


def fold(text: str) -> str:
    """What remains of a name when case, spaces and the width of letters do not count."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def as_name(text: str) -> str:
    """A cell that holds a name, a heading or a note. A number format can make L07 of 7."""
    return (text.shown or text) if isinstance(text, Stored) else text


def as_shown(text: str) -> str:
    return str(text.shown if isinstance(text, Cell) and text.shown is not None else text)


def column_letter(index: int) -> str:
    """A, B, … Z, AA, as a spreadsheet counts from index 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
