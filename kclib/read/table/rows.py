"""One row of a results table as Results."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar, get_args

from kclib.errors import InputError, suggestion
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import UNUSABLE, Stored, Unusable, cell, fold
from kclib.read.table.headings import Column
from kclib.read.table.layout import Block, Context, label
from kclib.read.table.numbers import Marks, Measurement, is_number, parse_measurement, parse_number
from kclib.read.table.uncertainty import HeadingError, NoCoverageFactor, Statement, check_k, settle
from kclib.read.table.units import bare, same_unit
from kclib.study import Result, Status

T = TypeVar("T")

_BLANKS = {"", "-", "–", "—", "−", "--", "na", "n/a", "n.a."}
_INFINITE = {"inf", "+inf", "infinity", "infinite", "∞"}
_YES = {"true", "yes", "y", "1", "x", "✓", "wahr", "ja", "vrai", "oui", "si", "sí", "verdadero"}
_NO = {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"}
_STATUSES: dict[str, Status] = {status: status for status in get_args(Status)}


class Unit:
    """The one unit that study.toml, the headings and the cells must all agree on."""

    def __init__(self, text: str) -> None:
        self.text, self.origin = text, "study.toml"

    def meet(self, text: str, origin: str) -> None:
        if not self.text:
            self.text, self.origin = text, origin
        elif text and not same_unit(text, self.text):
            raise InputError(
                f"the unit {quoted(text)} contradicts {quoted(self.text)} in {self.origin}. "
                "Nothing is converted: give all in one unit."
            )


class RowReader:
    """Reads the rows of one table, gathering their faults and decisions."""

    def __init__(self, place: str, context: Context, marks: Marks, faults: Faults) -> None:
        self.table_place, self.marks, self.faults = place, marks, faults
        self.study_k = None if context.k is None else Decimal(f"{context.k:.15g}")
        self.unit, self.level_unit = Unit(context.unit), Unit(context.level_unit)
        self.decisions: dict[str, None] = {}
        self._heading_faults: set[str] = set()
        self._percent_values: bool | None = None

    def meet_headings(self, block: Block) -> None:
        for role, column in block.columns.items():
            with self.faults.at(f"{self.table_place}, column {label(column)}"):
                if role in ("value", "corrected"):
                    self.unit.meet(column.unit, f"column {label(column)}")
                if role in ("level", "measured_at"):
                    self.level_unit.meet(column.unit, f"column {label(column)}")
                if role == "value" and column.level:
                    self.level_unit.meet(column.level_unit, f"column {label(column)}")
                    parse_number(column.level, self.marks)

    def level(self, place: str, block: Block, cells: list[str]) -> float | None:
        if block.value.level:
            return float(parse_number(block.value.level, self.marks))
        return self._read(place, block.columns.get("level"), cells, self._level)

    def result(self, place: str, block: Block, cells: list[str], lab: str, level: float | None) -> Result | None:
        """The block's result, or None where it is at fault, or withdrawn without a value."""

        def optional(role: str, parse: Callable[[str], T]) -> T | None:
            column = block.columns.get(role)
            return self._read(place, column, cells, parse) if column and not is_blank(cells, column) else None

        before = len(self.faults.lines)
        status = self._status(place, block, cells)
        if status == "withdrawn" and is_blank(cells, block.value):
            return None
        optional("unit", lambda text: self.unit.meet(bare(text), "an earlier row or the heading"))
        value = self._read(place, block.value, cells, self._value)
        k = optional(
            "k", lambda text: check_k(parse_number(re.sub("^k ?= ?", "", text) if "=" in text else text, self.marks))
        )
        statements = self._statements(place, block, cells, value, status)
        dof, corrected = optional("dof", self._dof), optional("corrected", self._corrected)
        measured_at = optional("measured_at", self._level)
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
            note=self._read(place, block.columns.get("note"), cells, str) or "",
        )

    def _read(self, place: str, column: Column | None, cells: list[str], parse: Callable[[str], T]) -> T | None:
        if column:
            text = cell(cells, column.index)
            try:
                if isinstance(text, Unusable):
                    raise InputError(f"{quoted(text)} {UNUSABLE}")
                return parse(text)
            except InputError as error:
                self.faults.add(f"{place}, column {label(column)}", str(error))
        return None

    def _value(self, text: str) -> Measurement:
        found = parse_measurement(text, self.marks)
        if found.percent:
            self.unit.meet("%", "an earlier row")
        if self._percent_values is None:
            self._percent_values = found.percent
        if found.percent != self._percent_values:
            raise InputError(f"{quoted(text)}: only some of the values have a % sign. Write them all alike.")
        if found.uncertainty == 0:
            raise InputError(f"the uncertainty in {quoted(text)} is 0. It must be greater than 0.")
        return found

    def _corrected(self, text: str) -> Decimal:
        found = self._value(text)
        if found.uncertainty:
            raise InputError(f"{quoted(text)} has an uncertainty of its own. Give the corrected value alone.")
        return found.value

    def _level(self, text: str) -> float:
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
        statements = [Statement(column, found.value, found.percent) for column, found in amounts if found]
        if value and value.uncertainty:
            statements.append(Statement(block.value, value.uncertainty, value.uncertainty_percent, value.notation))
        is_missing = not filled and not statements and (value or block.uncertainties)
        if is_missing and status not in ("supplementary", "withdrawn"):
            self.faults.add(
                f"{place}, column {label([*block.uncertainties, block.value][0])}",
                "the uncertainty is missing. Enter it, or give the result the status supplementary or withdrawn.",
            )
        return statements

    def _settled(
        self, place: str, block: Block, statements: list[Statement], value: Decimal, k: Decimal | None
    ) -> Statement | None:
        try:
            chosen, decisions = settle(statements, value, self.unit.text, k, self.study_k)
        except InputError as error:
            in_every_row = HeadingError if "k" in block.columns else (HeadingError, NoCoverageFactor)
            if not (isinstance(error, in_every_row) and str(error) in self._heading_faults):
                self.faults.add(place, str(error))
            self._heading_faults.add(str(error))
            return None
        self.decisions |= dict.fromkeys(decisions)
        return chosen

    def _status(self, place: str, block: Block, cells: list[str]) -> Status:
        status = self._read(place, block.columns.get("status"), cells, _status_word)
        include = self._read(
            place, block.columns.get("include"), cells, lambda t: None if status and not t else _flag(t)
        )
        exclude = self._read(place, block.columns.get("exclude"), cells, lambda t: _flag(t) if t else None)
        counts = {include, None if exclude is None else not exclude} - {None}
        if status:
            counts.add(status in ("included", "expired"))
        if len(counts) > 1:
            self.faults.add(place, "the columns status, include and exclude contradict each other. Keep one of them.")
        return status or ("excluded" if False in counts else "included")


def is_blank(cells: list[str], column: Column) -> bool:
    return cell(cells, column.index).lower() in _BLANKS


def _status_word(text: str) -> Status | None:
    word = fold(text).rstrip(".")
    if word in _BLANKS:
        return None
    if status := _STATUSES.get(word) or _STATUSES.get(word + "d"):
        return status
    raise InputError(f"{quoted(text)} is not a status. {suggestion(text, _STATUSES)}")


def _flag(text: str) -> bool:
    if fold(text) not in _YES | _NO:
        raise InputError(f"{quoted(text) if text else 'an empty cell'} is neither yes nor no. Write one of them.")
    return fold(text) in _YES
