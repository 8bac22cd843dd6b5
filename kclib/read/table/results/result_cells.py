"""The cells of one result, with the means to read them and to record their faults."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Stored, Unread, Unusable, as_name, cell
from kclib.read.table.layout.blocks import Block
from kclib.read.table.layout.heading import Column, Role
from kclib.read.table.results.cell_parsers import CellParser
from kclib.read.table.results.table_state import TableState
from kclib.read.table.units import format_unit, same_unit
from kclib.read.table.words import is_blank

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class ResultCells:
    """The cells of one row within one block of columns.

    A cell that cannot be read gives None, and its fault is recorded. So all the faults of a table
    are found in one reading.

    Attributes
    ----------
    state
        What has been gathered from the table so far.
    row_name
        The name of the row in a message, such as "row 7 (NIST)".
    cells
        All the cells of the row.
    block
        The columns of this result.
    measurand
        The measurand of this result, if the table names one.
    """

    state: TableState
    row_name: str
    cells: list[str]
    block: Block
    measurand: str | None

    @property
    def parser(self) -> CellParser:
        """The parser for the numbers of this measurand."""
        return self.state.parser_for(self.measurand)

    @property
    def study_k(self) -> Decimal | None:
        """The coverage factor that study.toml gives for this measurand."""
        k = self.state.layout.context.setting("k", self.measurand)
        return None if k is None else Decimal(f"{k:.15g}")

    def text(self, column: Column) -> str:
        """The cell in this column."""
        return cell(self.cells, column.index)

    def read(self, column: Column, parse: Callable[[str], Parsed]) -> Parsed | None:
        """Parse the cell in this column."""
        text = self.text(column)
        self._warn_of_unknown_suffix(column, text)
        # A note is only printed, so it may show something that kclib cannot read.
        is_tolerated = isinstance(text, Unread) and column.role == "note"
        if isinstance(text, Unusable) and not is_tolerated:
            self.add_fault(text.fault, column)
            return None
        try:
            return parse(text)
        except InputError as error:
            self.add_fault(str(error), column)
            return None

    def read_if_present(self, role: Role, parse: Callable[[str], Parsed]) -> Parsed | None:
        """Parse the cell with this role, even a blank one, if the table has such a column."""
        column = self.block.columns.get(role)
        return self.read(column, parse) if column else None

    def read_if_filled(self, role: Role, parse: Callable[[str], Parsed]) -> Parsed | None:
        """Parse the cell with this role, if there is such a cell and it is not blank."""
        column = self.block.columns.get(role)
        if column is None or is_blank(self.text(column)):
            return None
        return self.read(column, parse)

    def free_text(self, role: Role) -> str:
        """The text of the cell with this role, or an empty string. It is never at fault."""
        column = self.block.columns.get(role)
        text = self.text(column) if column else ""
        if is_blank(text) or isinstance(text, Unusable):
            return ""
        return str(as_name(text))

    def add_fault(self, fault: str, column: Column | None = None) -> None:
        """Record a fault of this row, or of its cell in one column."""
        place = f"{self.state.layout.grid.place}, {self.row_name}"
        if column:
            place += f", {column.place}"
        self.state.faults.add(place, fault)

    def _warn_of_unknown_suffix(self, column: Column, text: str) -> None:
        """What a number format shows after a number may be a unit that kclib lacks, or a remark."""
        if not isinstance(text, Stored) or column.role not in ("value", "uncertainty"):
            return
        suffix = text.unit
        if not suffix or format_unit(text):
            return
        if not same_unit(suffix, column.unit or self.parser.unit.text):
            self.state.suffix_warnings.setdefault(
                (column.index, suffix),
                f"{self.row_name}, {column.place}: the cell shows {quoted(suffix)} after the "
                "number. That text was ignored. Check the unit and the status of the result.",
            )
