"""The words with which a message names the rows and columns of a table."""

from collections.abc import Iterable
from dataclasses import dataclass

from kclib.read.faults import listed


@dataclass(frozen=True)
class Axes:
    """Names a row or a column of a grid as the user sees it in the file.

    A table with the laboratories across the top is transposed before it is read. A row of that
    grid is a column of the file, and every message must call it a column.

    >>> Axes().row_at(3)
    'row 3'
    >>> Axes(is_transposed=True).row_at(3)
    'column C'
    """

    is_transposed: bool = False

    @property
    def row(self) -> str:
        """The word for a row of the grid."""
        return "column" if self.is_transposed else "row"

    @property
    def column(self) -> str:
        """The word for a column of the grid."""
        return "row" if self.is_transposed else "column"

    def row_label(self, number: int) -> str:
        """The number or letter that the file shows for a row of the grid. Rows count from 1."""
        return column_letter(number - 1) if self.is_transposed else str(number)

    def column_label(self, index: int) -> str:
        """The letter or number that the file shows for a column of the grid, counted from 0."""
        return str(index + 1) if self.is_transposed else column_letter(index)

    def row_at(self, number: int) -> str:
        """The name of one row, such as "row 3"."""
        return f"{self.row} {self.row_label(number)}"

    def rows_at(self, numbers: Iterable[int]) -> str:
        """The name of one or more rows, such as "rows 3, 4 and 7"."""
        labels = [self.row_label(number) for number in sorted(set(numbers))]
        noun = f"{self.row}s" if len(labels) > 1 else self.row
        return f"{noun} {listed(labels)}"


UPRIGHT = Axes()
TRANSPOSED = Axes(is_transposed=True)


def column_letter(index: int) -> str:
    """The letters with which a spreadsheet names a column, counted from 0.

    >>> column_letter(0), column_letter(25), column_letter(26)
    ('A', 'Z', 'AA')
    """
    rounds, position = divmod(index, 26)
    last_letter = chr(ord("A") + position)
    if rounds == 0:
        return last_letter
    return column_letter(rounds - 1) + last_letter
