"""What is gathered while the rows of one table are read."""

from kclib.read.faults import Faults
from kclib.read.files.cells import Row
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.numbers import Marks, parse_number
from kclib.read.table.results.alignment import misalignment
from kclib.read.table.results.cell_parsers import CellParser
from kclib.read.table.results.levels import check_level_cells
from kclib.read.table.units import Unit


class TableState:
    """The units, decisions, warnings and faults that the rows of a table have given so far.

    Attributes
    ----------
    layout, marks
        The layout of the table, and how its numbers are written.
    level_unit
        The unit of the levels.
    faults
        The faults, so that one message can list them all.
    decisions
        The sentences for the provenance. A sentence may be in the list many times.
    suffix_warnings
        One warning for each column and each text that a number format shows after its numbers.
    """

    def __init__(self, layout: Layout, marks: Marks) -> None:
        self.layout = layout
        self.marks = marks
        self.level_unit = Unit(layout.context.level_unit)
        self.faults = Faults()
        self.decisions: list[str] = []
        self.suffix_warnings: dict[tuple[int, str], str] = {}
        self._parsers: dict[str | None, CellParser] = {}
        self._rows_by_common_fault: dict[str, list[str]] = {}

    def parser_for(self, measurand: str | None) -> CellParser:
        """The parser for the cells of a measurand, which also knows the measurand's unit."""
        if measurand not in self._parsers:
            unit = Unit(self.layout.context.unit_of(measurand), measurand)
            self._parsers[measurand] = CellParser(unit, self.marks, self.layout.axes)
        return self._parsers[measurand]

    def check_levels(self, rows: list[Row]) -> None:
        """Find the unit of the levels, and refuse headings and cells that disagree on it."""
        layout = self.layout
        # The cells of a shifted row are not levels, and that row gets a message of its own.
        aligned_rows = [
            (number, cells) for number, cells in rows if not misalignment(layout, cells)
        ]
        for block in layout.blocks:
            for column in block.columns.values():
                with self.faults.at(f"{layout.grid.place}, {column.place}"):
                    if column.role in ("level", "measured_at"):
                        self.level_unit.meet(column.unit, column.place)
                        self.decisions += check_level_cells(column, aligned_rows, self.level_unit)
                    if column.role == "value" and column.level:
                        self.level_unit.meet(column.level_unit, column.place)
                        parse_number(column.level, self.marks)
        self.faults.check()

    def add_common_fault(self, row_name: str, fault: str) -> None:
        """Record a fault that many rows are likely to share, such as a missing coverage factor."""
        self._rows_by_common_fault.setdefault(fault, []).append(row_name)

    def list_common_faults(self) -> None:
        """Add each common fault to `faults` once, with its first row and a count of the rest."""
        for fault, row_names in self._rows_by_common_fault.items():
            place = f"{self.layout.grid.place}, {row_names[0]}"
            if len(row_names) > 1:
                place += f" and {len(row_names) - 1} more"
            self.faults.add(place, fault)
