"""Reading the number in one cell of a result, and checking it against the earlier cells.

Each method takes the text of a cell. Its InputError gives the fault and the remedy, and the caller
adds the place.
"""

import re
from dataclasses import replace
from decimal import Decimal

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.axes import Axes
from kclib.read.files.cells import Stored, fold
from kclib.read.table.layout.heading import Column
from kclib.read.table.numbers import Marks, Measurement, parse_measurement, parse_number
from kclib.read.table.results.levels import split_level
from kclib.read.table.results.statement import Statement
from kclib.read.table.results.uncertainty import check_k
from kclib.read.table.units import Unit, bare, format_unit, same_unit

_INFINITY = {"inf", "+inf", "infinity", "infinite", "∞"}
_LEADING_PLUS_MINUS = re.compile(r"^(?:±|\+/?[-−]) ?")


class CellParser:
    """Reads the cells of one measurand.

    Parameters
    ----------
    unit
        The unit of the measurand, with which every unit in a cell must agree.
    marks
        How the table's numbers are written.
    axes
        The words for rows and columns, for the messages.
    """

    def __init__(self, unit: Unit, marks: Marks, axes: Axes) -> None:
        self.unit = unit
        self._marks = marks
        self._origin = f"an earlier {axes.row} or the heading"
        self._values_have_percent_signs: bool | None = None

    def number(self, text: str) -> Decimal:
        """A number without an uncertainty or a % sign."""
        return parse_number(text, self._marks)

    def check_unit(self, text: str) -> None:
        """Check a cell that holds the unit of the value."""
        self.unit.meet(bare(text), self._origin)

    def value(self, text: str) -> Measurement:
        """A value, which may have its uncertainty in the same cell."""
        measurement = parse_measurement(text, self._marks)
        self.unit.meet("%" if measurement.percent else format_unit(text), self._origin)
        if self._values_have_percent_signs is None:
            self._values_have_percent_signs = measurement.percent
        if measurement.percent != self._values_have_percent_signs:
            raise InputError(
                f"{quoted(text)}: only some of the values have a % sign. "
                "Write all the values in the same way."
            )
        if measurement.uncertainty == 0:
            raise InputError(f"the uncertainty in {quoted(text)} is 0. It must be greater than 0.")
        return measurement

    def value_alone(self, text: str) -> Decimal:
        """A corrected value or a reference value, which has no uncertainty in the same cell."""
        measurement = self.value(text)
        if measurement.uncertainty:
            raise InputError(f"{quoted(text)} includes an uncertainty. Give the value alone.")
        return measurement.value

    def uncertainty(self, column: Column, text: str) -> Statement:
        """The uncertainty of a value, in a column of its own."""
        is_stored = isinstance(text, Stored)
        unsigned = text if is_stored else _LEADING_PLUS_MINUS.sub("", text)
        measurement = parse_measurement(unsigned, self._marks)
        if measurement.notation != "plain":
            raise InputError(f"{quoted(text)} is not a plain number. Give the uncertainty alone.")
        if measurement.value <= 0:
            raise InputError(
                f"{quoted(text)} is not greater than 0. Give the uncertainty as a positive number."
            )

        # A unit in the cell's number format counts as a unit in the heading would.
        cell_unit = format_unit(text)
        if cell_unit and column.unit and not same_unit(cell_unit, column.unit):
            raise InputError(
                f"the cell is shown in {quoted(cell_unit)}, but its heading gives another unit. "
                "Use the same unit in both."
            )
        if cell_unit and self.unit.text:
            column = replace(column, unit=cell_unit)
        return Statement(column, measurement.value, measurement.percent, is_padded=is_stored)

    def reference_uncertainty(self, text: str) -> Decimal:
        """The uncertainty of a reference value, which may be 0."""
        self.unit.meet(format_unit(text), self._origin)
        amount = self.number(text)
        if amount < 0:
            raise InputError(f"{quoted(text)} is negative. Give the uncertainty as 0 or more.")
        return amount

    def coverage_factor(self, text: str) -> Decimal:
        """A coverage factor, which may be typed as "k = 2"."""
        if "=" in text:
            text = re.sub("^k ?= ?", "", text)
        return check_k(self.number(text))

    def level(self, text: str) -> float:
        """A level. Any unit after it has been checked by `levels.check_level_cells`."""
        number, _ = split_level(text)
        return float(self.number(number))

    def degrees_of_freedom(self, text: str) -> float | None:
        """The degrees of freedom, or None for infinitely many."""
        if fold(text) in _INFINITY:
            return None
        degrees = float(self.number(text))
        if degrees < 1:
            raise InputError(
                f"{quoted(text)} is too few degrees of freedom. "
                "Give 1 or more, or leave the cell empty."
            )
        return degrees
