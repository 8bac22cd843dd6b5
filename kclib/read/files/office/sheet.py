"""A worksheet or a Word table with its formatting, whatever kind of file it came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Cell, clean

# The row and the column of a cell, both counted from 0.
Position = tuple[int, int]
# The cells that are not empty, by their row and then by their column.
FilledRows = dict[int, dict[int, Cell]]

# No spreadsheet has more rows or columns.
SPREADSHEET_ROWS = 2**20
SPREADSHEET_COLUMNS = 2**14

HAS_PASSWORD = "the file is protected by a password. Save a copy without a password."


class Area(NamedTuple):
    """The rows and columns that a merged cell covers."""

    rows: range
    columns: range


@dataclass
class Sheet:
    """A table of an office file. A reader fills it in.

    Attributes
    ----------
    name
        The name of the worksheet, or the label of the table in Word.
    cell_limit
        The number of cells that the earlier sheets have left of the limit for a file.
    in_word, hidden
        Whether the table is in Word, and whether it is read only if the user names it.
    height, width
        The size of the rectangle from A1 that holds all cells.
    cells
        The cells, by their positions.
    merged
        The area of each merged cell.
    hidden_rows, hidden_columns
        The indices of the rows and columns that are hidden.
    drawings
        The positions at which a picture, a shape or a form control begins.
    footnotes
        The footnotes that are outside the cells. Each starts with its mark.
    warnings
        The warnings about the whole table, which hold whichever rows are used.
    decisions
        What the reader had to decide, one sentence each.
    """

    name: str
    cell_limit: int = MAX_CELLS
    in_word: bool = False
    hidden: bool = False
    height: int = 0
    width: int = 0
    cells: dict[Position, Cell] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    drawings: list[Position] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    decisions: list[str] = field(default_factory=list)

    def put(self, position: Position, text: Cell) -> None:
        """Store a cell. The whole rectangle up to it counts towards the limit, even if empty."""
        row, column = position
        self.height = max(self.height, row + 1)
        self.width = max(self.width, column + 1)
        if self.height > MAX_ROWS or self.height * self.width > self.cell_limit:
            raise InputError(
                f"{quoted(self.name)} extends to cell {address(position)}. That is beyond the "
                f"limit of {MAX_ROWS} rows in a table or {MAX_CELLS} cells in a file. "
                "Delete any cells outside the table, or copy the table to a new file."
            )
        self.cells[position] = text


def add_sheet(sheets: list[Sheet], name: str, hidden: bool = False, in_word: bool = False) -> Sheet:
    """Append an empty sheet to the sheets of a file, and return it."""
    cell_limit = MAX_CELLS
    if sheets:
        previous = sheets[-1]
        cell_limit = previous.cell_limit - previous.height * previous.width
    sheet = Sheet(clean(name), cell_limit, in_word=in_word, hidden=hidden)
    sheets.append(sheet)
    return sheet


def address(position: Position) -> str:
    """The name of a cell in a spreadsheet, such as B7."""
    row, column = position
    return f"{column_letter(column)}{row + 1}"
