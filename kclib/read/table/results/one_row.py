"""One row of a results table as Results."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import Stored, Unread, Unusable, as_name, cell, fold
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, label
from kclib.read.table.numbers import Marks, Measurement, parse_measurement, parse_number
from kclib.read.table.results.uncertainty import Statement, check_k, settle
from kclib.read.table.units import Unit, bare, format_unit, same_unit
from kclib.read.table.words import BLANKS, parse_flag, parse_status, year_in
from kclib.study import COUNTED, Result, Status

T = TypeVar("T")

_INFINITE = {"inf", "+inf", "infinity", "infinite", "∞"}
_OF_THE_VALUE: tuple[Role, ...] = ("value", "corrected", "reference", "u_reference")
_ELSEWHERE = "an earlier row or the heading"
_WITHOUT_D = ("withdrawn", "information")


class RowReader:
    """Reads the results of one table, gathering their faults and decisions."""

    def __init__(self, layout: Layout, marks: Marks) -> None:
        self.grid, self.context, self.marks, self.faults = (
            layout.grid,
            layout.context,
            marks,
            Faults(),
        )
        self.units: dict[str | None, Unit] = {}  # by measurand
        self.level_unit = Unit(self.context.level_unit)
        self.decisions: list[str] = []
        self.warnings: dict[tuple[int, str], str] = {}
        self.unsettled: dict[
            str, list[str]
        ] = {}  # the rows of each fault of the uncertainty, which is often in all
        for column in (column for block in layout.blocks for column in block.columns.values()):
            with self.faults.at(f"{self.grid.place}, column {label(column)}"):
                if column.role in ("level", "measured_at"):
                    self.level_unit.meet(column.unit, f"column {label(column)}")
                if column.role == "value" and column.level:
                    self.level_unit.meet(column.level_unit, f"column {label(column)}")
                    parse_number(column.level, marks)
        self.faults.check()

    def turn_to(self, row: str, cells: list[str], block: Block, measurand: str | None) -> None:
        """Take a result in hand. `row` names its row. The block's headings must agree with its measurand's unit."""
        self._row, self._cells, self._block, self._measurand = row, cells, block, measurand
        self._unit = self.units.setdefault(
            measurand, Unit(self.context.unit_of(measurand), measurand)
        )
        k = self.context.setting("k", measurand)
        self._study_k = None if k is None else Decimal(f"{k:.15g}")
        for column in filter(None, map(block.columns.get, _OF_THE_VALUE)):
            with self.faults.at(f"{self.grid.place}, column {label(column)}"):
                if column.role == "u_reference" and column.unit == "%" and not self._unit.text:
                    raise InputError(
                        "the % may be relative, or be the value's unit. Give it in the value's unit."
                    )
                self._unit.meet(column.unit, f"column {label(column)}")

    def result(self, lab: str, nominated: bool | None) -> Result | None:
        """The result in hand, or None where it is at fault, or withdrawn without a value."""
        block, columns, before = self._block, self._block.columns, len(self.faults.lines)
        level = (
            self._level(block.value.level)
            if block.value.level
            else self._read(columns.get("level"), self._level)
        )
        status = self._status()
        if nominated is False and status != "withdrawn":
            status = "information"
        if status == "withdrawn" and is_blank(self._cells, block.value):
            return None
        self.optional("unit", lambda text: self._unit.meet(bare(text), _ELSEWHERE))
        value, k = self._read(block.value, self._value), self.optional("k", self._k)
        statements = self._statements(value, status)
        result = Result(
            lab=lab,
            value=value.value if value else Decimal(0),
            uncertainty=None,
            level=level,
            status=status,
            dof=self.optional("dof", self._dof),
            corrected=self.optional("corrected", self._corrected),
            measured_at=self.optional("measured_at", self._level),
            note=self._read(columns.get("note"), lambda text: str(as_name(text))) or "",
            measurand=self._measurand,
            method=self._free_text("method"),
            year=year_in(self._free_text("year")),
            **self._reference(status, k),
        )
        self._check_scales()
        if len(self.faults.lines) > before:
            return None
        if not statements:
            return result
        try:
            return settle(result, statements, self._unit.text, k, self._study_k, self.decisions)
        except InputError as error:
            self.unsettled.setdefault(str(error), []).append(self._row)
            return None

    def optional(self, role: Role, parse: Callable[[str], T]) -> T | None:
        column = self._block.columns.get(role)
        return self._read(column, parse) if column and not is_blank(self._cells, column) else None

    def _read(self, column: Column | None, parse: Callable[[str], T]) -> T | None:
        if column is None:
            return None
        text = cell(self._cells, column.index)
        # What a number format shows beside the number may be a unit or a remark. Say so once for each.
        shown = (
            text.unit
            if isinstance(text, Stored) and column.role in ("value", "uncertainty")
            else ""
        )
        if shown and not format_unit(text) and not same_unit(shown, column.unit or self._unit.text):
            warning = f"{self._row}, column {label(column)}: the cell shows {quoted(shown)} too, which was ignored."
            self.warnings.setdefault(
                (column.index, shown), f"{warning} Check the unit and the status."
            )
        try:
            if isinstance(text, Unusable) and not (
                isinstance(text, Unread) and column.role == "note"
            ):
                raise InputError(text.fault)
            return parse(text)
        except InputError as error:
            self._fault(column, str(error))
            return None

    def _fault(self, column: Column, text: str) -> None:
        self.faults.add(f"{self.grid.place}, {self._row}, column {label(column)}", text)

    def _free_text(self, role: Role) -> str:
        """Such a cell is never at fault."""
        text = (
            cell(self._cells, self._block.columns[role].index)
            if role in self._block.columns
            else ""
        )
        return "" if text.lower() in BLANKS or isinstance(text, Unusable) else str(as_name(text))

    def _check_scales(self) -> None:
        """Where a number format scales only some numbers of a result, either what is shown or what is stored is off."""
        block, cells = self._block, self._cells
        value = cell(cells, block.value.index)
        absolute = [
            c
            for c in block.uncertainties
            if not c.relative and "%" not in c.unit + cell(cells, c.index)
        ]
        for column in filter(None, [*absolute, *map(block.columns.get, (*_OF_THE_VALUE, "above"))]):
            text = cell(cells, column.index)
            if (
                getattr(text, "scale", "") != getattr(value, "scale", "")
                and is_number(value)
                and is_number(text)
            ):
                fault = f"does not scale it as that of the value does: they show {as_name(text)} and {as_name(value)}."
                self._fault(
                    column,
                    f"its number format {fault} Give both cells the same format, and check the numbers.",
                )

    def _value(self, text: str) -> Measurement:
        found = parse_measurement(text, self.marks)
        self._unit.meet("%" if found.percent else format_unit(text), _ELSEWHERE)
        if self._unit.has_percent_signs is None:
            self._unit.has_percent_signs = found.percent
        if found.percent != self._unit.has_percent_signs:
            raise InputError(
                f"{quoted(text)}: only some of the values have a % sign. Write them all alike."
            )
        if found.uncertainty == 0:
            raise InputError(f"the uncertainty in {quoted(text)} is 0. It must be greater than 0.")
        return found

    def _corrected(self, text: str) -> Decimal:
        found = self._value(text)
        if found.uncertainty:
            raise InputError(f"{quoted(text)} has an uncertainty of its own. Give the value alone.")
        return found.value

    def _k(self, text: str) -> Decimal:
        return check_k(
            parse_number(re.sub("^k ?= ?", "", text) if "=" in text else text, self.marks)
        )

    def _reference(self, status: Status, k: Decimal | None) -> dict[str, Any]:
        """The value of the laboratory's own sample, and its standard uncertainty."""
        columns, context = self._block.columns, self.context
        if "reference" not in columns or (
            context.in_study and not context.wants_reference(self._measurand)
        ):
            return {}
        of_value, of_u, k = (
            columns["reference"],
            columns["u_reference"],
            self.optional("k_reference", self._k) or k,
        )
        if status in _WITHOUT_D and is_blank(self._cells, of_value):
            return {}

        def value(text: str) -> Decimal:
            if text.lower() in BLANKS:
                raise InputError(
                    "the reference value is missing. Enter that of this laboratory's sample."
                )
            return self._corrected(text)

        def uncertainty(text: str) -> Decimal:
            self._unit.meet(format_unit(text), _ELSEWHERE)
            amount, factor = parse_number(text, self.marks), of_u.k or k or self._study_k
            if amount < 0:
                raise InputError(f"{quoted(text)} is negative. Give the uncertainty as 0 or more.")
            if of_u.kind == "standard":
                return amount
            if not factor:
                raise InputError(
                    'it has no coverage factor. Head it "U_reference (k = 2)", or give u_reference.'
                )
            if not of_u.k and "k_reference" not in columns:
                self.decisions.append(
                    f"{label(of_u)} is divided by the result's own coverage factor."
                )
            return amount / factor

        return {
            "reference": self._read(of_value, value),
            "u_reference": self._read(of_u, uncertainty),
        }

    def _level(self, text: str) -> float:
        self.level_unit.meet(format_unit(text), _ELSEWHERE)
        match = re.fullmatch(r"(.*[0-9]) ?([^\W\d_]+|[°º] ?[CF]|℃)", text)
        if match and is_number(match[1]) and not is_number(text):
            text = match[1]
            self.level_unit.meet(match[2], _ELSEWHERE)
        return float(parse_number(text, self.marks))

    def _dof(self, text: str) -> float | None:
        if fold(text) in _INFINITE:
            return None
        dof = float(parse_number(text, self.marks))
        if dof < 1:
            raise InputError(
                f"{quoted(text)} is too few degrees of freedom. Give 1 or more, or leave it empty."
            )
        return dof

    def _statement(self, column: Column, text: str) -> Statement:
        """A unit in the cell's number format counts as one in the heading would."""
        unsigned = text if isinstance(text, Stored) else re.sub(r"^(?:±|\+/?[-−]) ?", "", text)
        found = parse_measurement(unsigned, self.marks)
        if found.notation != "plain":
            raise InputError(f"{quoted(text)} is not a plain number. Give the uncertainty alone.")
        if found.value <= 0:
            raise InputError(
                f"{quoted(text)} is not greater than 0. Give the uncertainty as a positive number."
            )
        if (unit := format_unit(text)) and column.unit and not same_unit(unit, column.unit):
            raise InputError(
                f"the cell is shown in {quoted(unit)}, but its heading is not. Make them agree."
            )
        if unit and self._unit.text:
            column = replace(column, unit=unit)
        return Statement(column, found.value, found.percent, is_padded=isinstance(text, Stored))

    def _statements(self, value: Measurement | None, status: Status) -> list[Statement]:
        block = self._block
        filled = [column for column in block.uncertainties if not is_blank(self._cells, column)]
        statements = list(
            filter(
                None, (self._read(column, partial(self._statement, column)) for column in filled)
            )
        )
        upper = block.columns.get("above")
        above = self._read(upper, partial(self._statement, upper)) if upper and statements else None
        if above and abs(above.amount / statements[0].amount - 1) > Decimal("1e-9"):
            self.decisions.append(
                "Where the uncertainties below and above differ, the larger is taken."
            )
            statements[0] = replace(statements[0], amount=max(above.amount, statements[0].amount))
        if value and value.uncertainty:
            statements.append(
                Statement(block.value, value.uncertainty, value.uncertainty_percent, value.notation)
            )
        is_missing = not filled and not statements and (value or block.uncertainties)
        if is_missing and status not in ("supplementary", *_WITHOUT_D):
            fault = "the uncertainty is missing. Enter it, or give the result the status supplementary or withdrawn."
            self._fault([*block.uncertainties, block.value][0], fault)
        return statements

    def _status(self) -> Status:
        columns = self._block.columns
        status = self._read(columns.get("status"), parse_status)
        include = self._read(
            columns.get("include"), lambda text: None if status and not text else parse_flag(text)
        )
        exclude = self._read(
            columns.get("exclude"), lambda text: parse_flag(text) if text else None
        )
        counts = {
            include,
            None if exclude is None else not exclude,
            status and status in COUNTED,
        } - {None}
        if len(counts) > 1:
            fault = (
                "the columns status, include and exclude contradict each other. Keep one of them."
            )
            self.faults.add(f"{self.grid.place}, {self._row}", fault)
        return status or ("excluded" if False in counts else "included")


def is_blank(cells: list[str], column: Column) -> bool:
    return cell(cells, column.index).lower() in BLANKS
