"""What calamine does not tell about a worksheet: its reach, its percent formats and its failed formulas."""

import re
from dataclasses import dataclass, field

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Unusable, column_letter

Place = tuple[int, int]  # row and column, from 0

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
UNCALCULATED = Unusable("=…")


@dataclass
class Survey:
    name: str
    room: int = MAX_CELLS  # what the sheets before it have left of the limit
    height: int = 0
    width: int = 0
    percent: set[Place] = field(default_factory=set)
    unusable: dict[Place, Unusable] = field(default_factory=dict)

    def reach(self, row: int, column: int) -> None:
        """Note a filled cell. Calamine allocates the whole rectangle, however empty it is."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > MAX_ROWS or self.height * self.width > self.room:
            raise InputError(
                f"sheet {quoted(self.name)} reaches to cell {column_letter(column)}{row + 1}, beyond the "
                f"limit of {MAX_ROWS} rows in a sheet or {MAX_CELLS} cells in a workbook. "
                "Delete stray cells, or copy the table to a new workbook."
            )


def add_survey(surveys: dict[str, Survey], name: str) -> Survey:
    if name in surveys:
        raise ValueError("two sheets of one name")
    surveys[name] = Survey(name, MAX_CELLS - sum(other.height * other.width for other in surveys.values()))
    return surveys[name]


def is_percent(number_format: str) -> bool:
    """Whether a format shows a hundred times the stored number. A quoted or escaped % does not."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
