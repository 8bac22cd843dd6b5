"""A worksheet or a Word table with its formatting, whatever kind of file it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import quoted, shortened
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Notice, Unusable, clean, column_letter

Place = tuple[int, int]  # row and column, from 0

MAX_COLUMNS = 2**14  # of any spreadsheet
UNCALCULATED = Unusable("=…")
PROTECTED = "it is protected by a password. Save a copy without one."


class Font(NamedTuple):
    """What of a font can change the meaning of a text."""

    raised: bool = False
    lowered: bool = False
    struck: bool = False
    symbol: bool = False  # the typeface Symbol, in which m is μ


class Run(NamedTuple):
    text: str
    font: Font = Font()


class Number(NamedTuple):
    value: float
    format: str = "General"  # in Excel's notation
    font: Font = Font()


Content = tuple[Run, ...] | Number | Unusable


@dataclass
class Sheet:
    name: str
    room: int = MAX_CELLS  # what the sheets before it have left of the limit
    in_word: bool = False
    hidden: bool = False
    height: int = 0
    width: int = 0
    cells: dict[Place, Content] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)  # those outside the cells, each starting with its mark
    notices: list[Notice] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Note a filled cell before it is stored. A grid holds the whole rectangle, however empty that is."""
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > MAX_ROWS or self.height * self.width > self.room:
            raise InputError(
                f"{quoted(self.name)} reaches to cell {address((row, column))}, beyond the limit of {MAX_ROWS} rows "
                f"in a table or {MAX_CELLS} cells in a file. Delete stray cells, or copy the table to a new file."
            )


def add_sheet(sheets: list[Sheet], name: str) -> Sheet:
    room = sheets[-1].room - sheets[-1].height * sheets[-1].width if sheets else MAX_CELLS
    sheets.append(Sheet(clean(name), room))
    return sheets[-1]


def address(place: Place) -> str:
    return f"{column_letter(place[1])}{place[0] + 1}"


def broken_reader(cause: str) -> InputError:
    return InputError(
        f"the library that reads this kind of file does not load ({shortened(cause, 200)}). "
        "The fault is in the installation: install kclib again, or save the table as CSV."
    )
