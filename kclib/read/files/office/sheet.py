"""A worksheet or a Word table with its formatting, whatever kind of file it came from."""

from dataclasses import dataclass, field

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Cell, clean, column_letter

Place = tuple[int, int]  # row and column, from 0

MAX_COLUMNS = 2**14  # of any spreadsheet
PROTECTED = "it is protected by a password. Save a copy without one."


@dataclass
class Sheet:
    name: str
    room: int = MAX_CELLS  # what the sheets before it have left of the limit
    in_word: bool = False
    hidden: bool = False
    height: int = 0
    width: int = 0
    cells: dict[Place, Cell] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    drawings: list[Place] = field(
        default_factory=list
    )  # where a picture, a shape or a form control begins
    footnotes: list[str] = field(
        default_factory=list
    )  # those outside the cells, each starting with its mark
    warnings: list[str] = field(default_factory=list)  # of the whole table, whichever rows count
    decisions: list[str] = field(default_factory=list)

    def put(self, place: Place, text: Cell) -> None:
        """A grid holds the whole rectangle up to this cell, however empty that is."""
        self.height, self.width = max(self.height, place[0] + 1), max(self.width, place[1] + 1)
        if self.height > MAX_ROWS or self.height * self.width > self.room:
            raise InputError(
                f"{quoted(self.name)} reaches to cell {address(place)}, beyond the limit of {MAX_ROWS} rows "
                f"in a table or {MAX_CELLS} cells in a file. Delete stray cells, or copy the table to a new file."
            )
        self.cells[place] = text


def add_sheet(sheets: list[Sheet], name: str, hidden: bool = False, in_word: bool = False) -> Sheet:
    room = sheets[-1].room - sheets[-1].height * sheets[-1].width if sheets else MAX_CELLS
    sheets.append(Sheet(clean(name), room, in_word, hidden))
    return sheets[-1]


def address(place: Place) -> str:
    return f"{column_letter(place[1])}{place[0] + 1}"
