"""What one cell states about a result's uncertainty, and how precisely it states it."""

from dataclasses import dataclass
from decimal import Decimal

from kclib.read.table.layout.heading import Column
from kclib.read.table.numbers import Notation, last_place


@dataclass(frozen=True)
class Statement:
    """The uncertainty in one cell. A row with the columns u and U has two statements.

    Attributes
    ----------
    column
        The column of the cell.
    amount
        The number.
    percent
        At first, whether the cell has a % sign. Once its unit has been settled, whether the amount
        is in % of the value.
    notation
        "plain" for a cell of its own. Otherwise, how it is written in the cell of the value.
    k, is_expanded
        The coverage factor, and whether the uncertainty is expanded. They are settled later.
    is_padded
        Whether its last zeros come from a number format. They then say nothing of its rounding.
    """

    column: Column
    amount: Decimal
    percent: bool
    notation: Notation = "plain"
    k: Decimal | None = None
    is_expanded: bool = False
    is_padded: bool = False

    @property
    def digit_count(self) -> int:
        """The count of significant digits in the amount."""
        return len(self._without_padding(self.amount).as_tuple().digits)

    def before_rounding(self, number: Decimal) -> tuple[Decimal, Decimal]:
        """The range of numbers that could have been rounded to this number of the row."""
        half_of_last_digit = Decimal(5).scaleb(last_place(self._without_padding(number)) - 1)
        # A spreadsheet calculates to about 14 digits, however many it stores.
        margin = max(half_of_last_digit, number.scaleb(-13))
        return number - margin, number + margin

    def _without_padding(self, number: Decimal) -> Decimal:
        """The number without the zeros of a number format: 0.0500 is 0.05, but 250 stays 250."""
        if not self.is_padded or last_place(number) >= 0:
            return number
        if number == int(number):
            return Decimal(int(number))
        return number.normalize()

    def __str__(self) -> str:
        text = f"{self.column.label} = {self.amount}"
        if self.percent:
            text += " %"
        if self.k:
            text += f" with k = {self.k}"
        return text
