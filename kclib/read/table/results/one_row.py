"""One row of a results table as Results."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import Stored, Unread, Unusable, as_name, cell, fold, scale_of
from kclib.read.files.numerals import is_number
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Block
from kclib.read.table.layout.heading import Column, Role, label
from kclib.read.table.numbers import Marks, Measurement, parse_measurement, parse_number
from kclib.read.table.results.uncertainty import HeadingError, NoCoverageFactor, Statement, check_k, settle
from kclib.read.table.units import Unit, bare, format_unit, same_unit
from kclib.read.table.words import BLANKS, parse_flag, parse_status, year_in
from kclib.study import COUNTED, Result, Status

T = TypeVar("T")

_INFINITE = {"inf", "+inf", "infinity", "infinite", "∞"}
_OF_THE_VALUE: tuple[Role, ...] = ("value", "corrected", "reference", "u_reference")
_IN_THE_UNIT: tuple[Role, ...] = ("corrected", "reference", "u_reference", "above")
_WITHOUT_D = ("withdrawn", "information")


class RowReader:
    """Reads the rows of one table, gathering their faults and decisions."""

    def __init__(self, place: str, context: Context, marks: Marks, faults: Faults) -> None:
        self.table_place, self.context, self.marks, self.faults = place, context, marks, faults
        self.units: dict[str | None, Unit] = {}  # by measurand
        self.level_unit = Unit(context.level_unit)
        self.decisions: dict[str, None] = {}
        self.warnings: dict[tuple[int, str], str] = {}  # each begins with its row
        self._unit = Unit("")  # that of the result in hand
        self._study_k: Decimal | None = None  # likewise
        self._met: set[tuple[int, str | None]] = set()
        self._heading_faults: set[str] = set()

    def meet_levels(self, block: Block) -> None:
        for role, column in block.columns.items():
            with self.faults.at(f"{self.table_place}, column {label(column)}"):
                if role in ("level", "measured_at"):
                    self.level_unit.meet(column.unit, f"column {label(column)}")
                if role == "value" and column.level:
                    self.level_unit.meet(column.level_unit, f"column {label(column)}")
                    parse_number(column.level, self.marks)

    def _turn_to(self, block: Block, measurand: str | None) -> None:
        """Take up this measurand's unit, which the block's headings must agree with, and its k."""
        if measurand not in self.units:
            self.units[measurand] = Unit(self.context.unit_of(measurand), measurand)
        self._unit = self.units[measurand]
        k = self.context.setting("k", measurand)
        self._study_k = None if k is None else Decimal(f"{k:.15g}")
        if (block.value.index, measurand) not in self._met:
            self._met.add((block.value.index, measurand))
            for column in filter(None, map(block.columns.get, _OF_THE_VALUE)):
                with self.faults.at(f"{self.table_place}, column {label(column)}"):
                    if column.role == "u_reference" and column.unit == "%" and not self._unit.text:
                        raise InputError("the % may be relative, or be the value's unit. Give it in the value's unit.")
                    self._unit.meet(column.unit, f"column {label(column)}")

    def nominated(self, place: str, block: Block, cells: list[str]) -> bool | None:
        column = block.columns.get("nominated")
        return self._read(place, column, cells, parse_flag) if column and not is_blank(cells, column) else None

    def level(self, place: str, block: Block, cells: list[str]) -> float | None:
        if block.value.level:
            return float(parse_number(block.value.level, self.marks))
        return self._read(place, block.columns.get("level"), cells, self._level)

    def result(
        self,
        place: str,
        block: Block,
        cells: list[str],
        lab: str,
        measurand: str | None,
        level: float | None,
        nominated: bool | None,
    ) -> Result | None:
        """The block's result, or None where it is at fault, or withdrawn without a value."""

        def optional(role: Role, parse: Callable[[str], T]) -> T | None:
            column = block.columns.get(role)
            return self._read(place, column, cells, parse) if column and not is_blank(cells, column) else None

        before = len(self.faults.lines)
        self._turn_to(block, measurand)
        status = self._status(place, block, cells)
        if nominated is False and status != "withdrawn":
            status = "information"
        if status == "withdrawn" and is_blank(cells, block.value):
            return None
        optional("unit", lambda text: self._unit.meet(bare(text), "an earlier row or the heading"))
        value = self._read(place, block.value, cells, self._value)
        k = optional("k", self._k)
        statements = self._statements(place, block, cells, value, status)
        dof, corrected = optional("dof", self._dof), optional("corrected", self._corrected)
        measured_at = optional("measured_at", self._level)
        reference, u_reference = None, None
        if "reference" in block.columns and (self.context.wants_reference(measurand) or not self.context.in_study):
            reference, u_reference = self._reference(place, block, cells, status, optional("k_reference", self._k) or k)
        self._check_scales(place, block, cells)
        if value is None or len(self.faults.lines) > before:
            return None
        chosen = self._settled(place, block, statements, value.value, k) if statements else None
        return Result(
            lab=lab,
            value=value.value,
            uncertainty=chosen.amount if chosen else None,
            k=chosen.k if chosen else None,
            percent=chosen.percent if chosen else False,
            level=level,
            status=status,
            dof=dof,
            corrected=corrected,
            measured_at=measured_at,
            note=self._read(place, block.columns.get("note"), cells, lambda text: str(as_name(text))) or "",
            measurand=measurand,
            method=_text(cells, block.columns.get("method")),
            year=year_in(_text(cells, block.columns.get("year"))),
            reference=reference,
            u_reference=u_reference,
            stated=chosen.both if chosen else None,
        )

    def _read(self, place: str, column: Column | None, cells: list[str], parse: Callable[[str], T]) -> T | None:
        if column:
            text = cell(cells, column.index)
            try:
                if isinstance(text, Unusable) and not (isinstance(text, Unread) and column.role == "note"):
                    raise InputError(text.fault)
                if isinstance(text, Stored) and column.role in ("value", "uncertainty") and not format_unit(text):
                    self._doubt_format(place, column, text)
                return parse(text)
            except InputError as error:
                self.faults.add(f"{place}, column {label(column)}", str(error))
        return None

    def _check_scales(self, place: str, block: Block, cells: list[str]) -> None:
        """Where a number format scales only some numbers of a result, either what is shown or what is stored is off."""
        value = cell(cells, block.value.index)
        absolute = [c for c in block.uncertainties if not c.relative and "%" not in c.unit + cell(cells, c.index)]
        for column in filter(None, [*absolute, *map(block.columns.get, _IN_THE_UNIT)]):
            text = cell(cells, column.index)
            if is_number(value) and is_number(text) and scale_of(text) != scale_of(value):
                self.faults.add(
                    f"{place}, column {label(column)}",
                    f"its number format does not scale it as that of the value does: they show {as_name(text)} and "
                    f"{as_name(value)}. Give both cells the same format, and check the numbers.",
                )

    def _doubt_format(self, place: str, column: Column, text: Stored) -> None:
        """What a number format shows beside the number may be a unit or a remark. Say so once for each."""
        if text.unit and not same_unit(text.unit, column.unit or self._unit.text):
            row = place.removeprefix(f"{self.table_place}, ")
            warning = f"{row}, column {label(column)}: the cell shows {quoted(text.unit)} too, which was ignored."
            self.warnings.setdefault((column.index, text.unit), f"{warning} Check the unit and the status.")

    def _value(self, text: str) -> Measurement:
        found = parse_measurement(text, self.marks)
        self._unit.meet("%" if found.percent else format_unit(text), "an earlier row or the heading")
        if self._unit.has_percent_signs is None:
            self._unit.has_percent_signs = found.percent
        if found.percent != self._unit.has_percent_signs:
            raise InputError(f"{quoted(text)}: only some of the values have a % sign. Write them all alike.")
        if found.uncertainty == 0:
            raise InputError(f"the uncertainty in {quoted(text)} is 0. It must be greater than 0.")
        return found

    def _corrected(self, text: str) -> Decimal:
        found = self._value(text)
        if found.uncertainty:
            raise InputError(f"{quoted(text)} has an uncertainty of its own. Give the value alone.")
        return found.value

    def _k(self, text: str) -> Decimal:
        return check_k(parse_number(re.sub("^k ?= ?", "", text) if "=" in text else text, self.marks))

    def _reference(
        self, place: str, block: Block, cells: list[str], status: Status, k: Decimal | None
    ) -> tuple[Decimal | None, Decimal | None]:
        """The value of the laboratory's own sample, and its standard uncertainty."""
        of_value, of_u = block.columns["reference"], block.columns["u_reference"]
        if status in _WITHOUT_D and is_blank(cells, of_value):
            return None, None

        def value(text: str) -> Decimal:
            if text.lower() in BLANKS:
                raise InputError("the reference value is missing. Enter that of this laboratory's sample.")
            return self._corrected(text)

        def uncertainty(text: str) -> Decimal:
            self._unit.meet(format_unit(text), "an earlier row or the heading")
            amount, factor = parse_number(text, self.marks), of_u.k or k or self._study_k
            if amount < 0:
                raise InputError(f"{quoted(text)} is negative. Give the uncertainty as 0 or more.")
            if of_u.kind == "standard":
                return amount
            if not factor:
                raise InputError('it has no coverage factor. Head it "U_reference (k = 2)", or give u_reference.')
            if not of_u.k and "k_reference" not in block.columns:
                self.decisions[f"{label(of_u)} is divided by the result's own coverage factor."] = None
            return amount / factor

        return self._read(place, of_value, cells, value), self._read(place, of_u, cells, uncertainty)

    def _level(self, text: str) -> float:
        self.level_unit.meet(format_unit(text), "an earlier row or the heading")
        if (
            not is_number(text)
            and (match := re.fullmatch(r"(.*[0-9]) ?([^\W\d_]+|[°º] ?[CF]|℃)", text))
            and is_number(match[1])
        ):
            text = match[1]
            self.level_unit.meet(match[2], "an earlier row or the heading")
        return float(parse_number(text, self.marks))

    def _dof(self, text: str) -> float | None:
        if fold(text) in _INFINITE:
            return None
        dof = float(parse_number(text, self.marks))
        if dof < 1:
            raise InputError(f"{quoted(text)} is too few degrees of freedom. Give 1 or more, or leave it empty.")
        return dof

    def _amount(self, text: str) -> Measurement:
        found = parse_measurement(
            text if isinstance(text, Stored) else re.sub(r"^(?:±|\+/?[-−]) ?", "", text), self.marks
        )
        if found.notation != "plain":
            raise InputError(f"{quoted(text)} is not a plain number. Give the uncertainty alone.")
        if found.value <= 0:
            raise InputError(f"{quoted(text)} is not greater than 0. Give the uncertainty as a positive number.")
        return found

    def _statements(
        self, place: str, block: Block, cells: list[str], value: Measurement | None, status: Status
    ) -> list[Statement]:
        filled = [column for column in block.uncertainties if not is_blank(cells, column)]
        amounts = [(column, self._read(place, column, cells, self._amount)) for column in filled]
        statements = [self._statement(place, column, cells, found) for column, found in amounts if found]
        above = self._read(place, block.columns.get("above"), cells, self._amount) if statements else None
        if above and abs(above.value / statements[0].amount - 1) > Decimal("1e-9"):
            self.decisions["Where the uncertainties below and above differ, the larger is taken."] = None
            statements[0] = replace(statements[0], amount=max(above.value, statements[0].amount))
        if value and value.uncertainty:
            statements.append(Statement(block.value, value.uncertainty, value.uncertainty_percent, value.notation))
        is_missing = not filled and not statements and (value or block.uncertainties)
        if is_missing and status not in ("supplementary", *_WITHOUT_D):
            self.faults.add(
                f"{place}, column {label([*block.uncertainties, block.value][0])}",
                "the uncertainty is missing. Enter it, or give the result the status supplementary or withdrawn.",
            )
        return statements

    def _statement(self, place: str, column: Column, cells: list[str], found: Measurement) -> Statement:
        """A unit in the cell's number format counts as one in the heading would."""
        text = cell(cells, column.index)
        if (unit := format_unit(text)) and column.unit and not same_unit(unit, column.unit):
            fault = f"the cell is shown in {quoted(unit)}, but its heading is not. Make them agree."
            self.faults.add(f"{place}, column {label(column)}", fault)
        elif unit and self._unit.text:
            column = replace(column, unit=unit)
        return Statement(column, found.value, found.percent, is_padded=isinstance(text, Stored))

    def _settled(
        self, place: str, block: Block, statements: list[Statement], value: Decimal, k: Decimal | None
    ) -> Statement | None:
        try:
            chosen, decisions = settle(statements, value, self._unit.text, k, self._study_k)
        except InputError as error:
            in_every_row = HeadingError if "k" in block.columns else (HeadingError, NoCoverageFactor)
            if not (isinstance(error, in_every_row) and str(error) in self._heading_faults):
                self.faults.add(place, str(error))
            self._heading_faults.add(str(error))
            return None
        self.decisions |= dict.fromkeys(decisions)
        return chosen

    def _status(self, place: str, block: Block, cells: list[str]) -> Status:
        status = self._read(place, block.columns.get("status"), cells, parse_status)
        include = self._read(
            place, block.columns.get("include"), cells, lambda t: None if status and not t else parse_flag(t)
        )
        exclude = self._read(place, block.columns.get("exclude"), cells, lambda t: parse_flag(t) if t else None)
        counts = {include, None if exclude is None else not exclude} - {None}
        if status:
            counts.add(status in COUNTED)
        if len(counts) > 1:
            self.faults.add(place, "the columns status, include and exclude contradict each other. Keep one of them.")
        return status or ("excluded" if False in counts else "included")


def is_blank(cells: list[str], column: Column) -> bool:
    return cell(cells, column.index).lower() in BLANKS


def _text(cells: list[str], column: Column | None) -> str:
    """A cell of free text, which is never at fault."""
    if column is None or is_blank(cells, column) or isinstance(cell(cells, column.index), Unusable):
        return ""
    return str(as_name(cell(cells, column.index)))
