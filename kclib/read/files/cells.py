"""The cells of a table and the grid that holds them, whatever file they came from."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from kclib.read.faults import MAX_FAULTS, quoted
from kclib.read.files.axes import UPRIGHT, Axes
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

MAX_ROWS = 100_000
MAX_CELLS = 2_000_000

ALL_DIGITS = "Some cells store more digits than they show. All the stored digits are read."

# The number of a row in its file, counted from 1, and the texts of its cells.
Row = tuple[int, list[str]]

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m"  # a terminal's code for a colour
    "|["
    "\0-\b\x0e-\x1f\x7f-\x84\x86-\x9f"  # control characters, except tabs and line ends
    "\xad\u200b"  # the soft hyphen and the space of zero width
    "\u200e\u200f\u202a-\u202e\u2060-\u2069"  # joiners, and marks of the writing direction
    "\ud800-\udfff\ufeff\ufffe\uffff"  # surrogates, the byte order mark and non-characters
    "]"
)
_LINE_BREAK_OR_TAB = re.compile(r"[\t-\r\u2028]")
_SOFT_HYPHEN_BEFORE_NUMBER = re.compile(r"\s*\xad ?[.,]?[0-9]")


class Cell(str):
    """The text of a cell, with what the cell's formatting adds to the text.

    A cell is a string, so the code that needs only the text can treat all cells alike. The cells
    of a text file are mostly plain strings.

    Attributes
    ----------
    shown
        What the cell looks like, where that is not its text: NIMᵃ for NIM, or L07 for 7.
    warning
        What the user should be told about the cell, or an empty string.
    footnote_marks
        The raised marks that were taken out of the text.
    is_struck
        Whether the whole cell is struck through.
    is_rounded
        Whether `shown` has fewer digits than the stored number.
    unit
        What the number format shows after the number. A % that multiplies by 100 is not a unit.
    scale
        The part of the number format that scales the number: a comma for each factor of 1000, or
        a power of ten. It is empty if the number is not scaled.
    """

    shown: str | None = None
    warning: str = ""
    footnote_marks: str = ""
    is_struck: bool = False
    is_rounded: bool = False
    unit: str = ""
    scale: str = ""

    def __new__(cls, text: object, **attributes: object) -> Self:
        self = super().__new__(cls, text)
        # A file may have millions of cells, so a cell stores only what differs from the default.
        for name, value in attributes.items():
            if value != getattr(cls, name):
                setattr(self, name, value)
        return self


class Stored(Cell):
    """A number that the file stores as a number, so that its point is certainly a decimal point.

    Its text has every digit that is stored, and the zeros that its number format adds.
    """


class Spanned(Cell):
    """The text of a merged cell, repeated in a column after the first that the cell covers."""


class Unusable(Cell):
    """A workbook's cell that holds an error, or a formula that was never calculated."""

    @property
    def fault(self) -> str:
        """The message with which the cell is refused."""
        if self.warning:
            return self.warning
        return (
            f"{quoted(self)} is a formula without a result. "
            "Correct the formula in the spreadsheet, recalculate the sheet, and save the file."
        )


class Unread(Unusable):
    """A cell that shows something which kclib cannot read, such as a picture beside a number.

    It cannot be used as a number or a name. An annex can still print it, with its warning.
    """


@dataclass(frozen=True)
class Notice:
    """A warning about formatting that a person may understand differently from kclib.

    Attributes
    ----------
    text
        The place in the table, and the warning.
    row
        The number of a row. If that row is not used, the warning is not needed.
    columns
        The indices of some columns. If none of them is used, the warning is not needed.
    in_print
        Whether the warning is also true of the table as an annex prints it.
    """

    text: str
    row: int | None = None
    columns: frozenset[int] = frozenset()
    in_print: bool = False


@dataclass(frozen=True)
class Grid:
    """The cells of a text file, a worksheet or a Word table.

    Attributes
    ----------
    file
        The file that holds the table.
    rows
        The rows that are not empty, each with its number.
    decisions
        What the reader had to decide, one sentence each, for the provenance.
    separator
        The separator of a delimited text file. It is empty for any other file.
    sheet
        The name of the worksheet, or the label of the table in Word. It is empty for a text file.
    in_word
        Whether the table is in Word. A label such as "Table 2" says nothing about the content.
    hidden
        Whether the sheet is hidden. A hidden sheet is read only if the user names it.
    notices
        The warnings about the formatting.
    footnotes
        The footnotes that are outside the cells. Each starts with its mark.
    axes
        The words for the rows and columns, which are exchanged in a transposed grid.
    """

    file: File
    rows: list[Row]
    decisions: tuple[str, ...] = ()
    separator: str = ""
    sheet: str = ""
    in_word: bool = False
    hidden: bool = False
    notices: tuple[Notice, ...] = ()
    footnotes: tuple[str, ...] = ()
    axes: Axes = UPRIGHT

    @property
    def place(self) -> str:
        """The name of the table in an error message: the file's path, and the sheet."""
        return self._with_sheet(self.file.path)

    def warnings(
        self, unused_rows: Collection[int] = (), unused_columns: Collection[int] = ()
    ) -> list[str]:
        """The notices as warnings for a report, without those about unused rows and columns."""
        table_name = self._with_sheet(self.file.name)
        unused_indices = set(unused_columns)
        lines = []
        for notice in self.notices:
            is_about_unused_columns = bool(notice.columns) and notice.columns <= unused_indices
            if notice.row not in unused_rows and not is_about_unused_columns:
                lines.append(f"{table_name}, {notice.text}")

        surplus = len(lines) - MAX_FAULTS
        if surplus > 0:
            return [
                *lines[:MAX_FAULTS],
                f"{table_name}: there are {surplus} more warnings about the formatting.",
            ]
        return lines

    def _with_sheet(self, file_name: str) -> str:
        if not self.sheet:
            return file_name
        if self.in_word:
            return f"{file_name}, {self.sheet}"
        return f'{file_name}, sheet "{self.sheet}"'


def clean(text: str) -> str:
    """The text as it looks: without invisible characters, and with single plain spaces."""
    visible = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(visible.split())


def typed_cell(raw: str, unreadable: str = "", **attributes: object) -> Cell:
    """The cell for a text that somebody typed.

    Parameters
    ----------
    raw
        The text, with its line breaks and invisible characters.
    unreadable
        The name of anything else that the cell shows, such as "a picture".
    **attributes
        Attributes of the `Cell`.

    Returns
    -------
    Cell
        Words beside something unreadable are kept, with a warning. A number or an empty cell with
        something unreadable is `Unread`.
    """
    text = clean(raw)
    all_lines = [clean(line) for line in _LINE_BREAK_OR_TAB.split(raw)]
    lines = [line for line in all_lines if line]

    # Cleaning would join 12 and 345 on two lines into the one number 12 345.
    if len(lines) > 1 and is_number(text) and is_number(lines[1]):
        unreadable = "numbers on several lines"
        attributes["shown"] = "; ".join(lines)
    elif _SOFT_HYPHEN_BEFORE_NUMBER.match(raw):
        unreadable = "a soft hyphen that may be meant as a minus sign"
    if not unreadable:
        return Cell(text, **attributes)

    attributes["warning"] = (
        f"the cell holds {unreadable}, which kclib cannot read. "
        "Type the content of the cell as plain text."
    )
    if text and not is_number(text):
        return Cell(text, **attributes)
    return Unread(text or f"[{unreadable}]", **attributes)


def fold(text: str) -> str:
    """A name in the form in which names are compared: case, spaces and letter width are removed.

    >>> fold("NIM China") == fold("nimchina")
    True
    """
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def cell(cells: list[str], index: int) -> str:
    """The cell at this index of a row, or an empty string if the row is shorter."""
    return cells[index] if index < len(cells) else ""


def count_filled(cells: list[str]) -> int:
    """The number of cells that are not empty."""
    return sum(1 for text in cells if text)


def as_name(text: str) -> str:
    """A cell's text as a name, a heading or a note. A number format can show 7 as the name L07."""
    if isinstance(text, Stored) and text.shown:
        return text.shown
    return text


def as_shown(text: str) -> str:
    """A cell's text as the file shows it, with its footnote marks and its rounding."""
    if isinstance(text, Cell) and text.shown is not None:
        return str(text.shown)
    return str(text)
