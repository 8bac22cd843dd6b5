"""Numbers as people type them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Stored, Unusable
from kclib.read.files.numerals import number_parts

# Weights go as u⁻² and are squared in turn, and must still fit a float.
MAX_EXPONENT = 60

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")

_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FRACTION = r"(?:[0-9]*|(?:[0-9]{3} )+[0-9]{1,4})"
_WITH_MARK = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ {group}][0-9]{{3}})+)(?:[{mark}]{_FRACTION})?"
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Marks:
    """What a table's unambiguous numbers show of its habits, which settles `1,234` and `1.234`."""

    decimal: frozenset[str] = frozenset()
    group: frozenset[str] = frozenset()
    semicolons: bool = False  # the separator of locales that write a thousand as 1.000


@dataclass(frozen=True)
class Measurement:
    """The content of a cell: a number, perhaps with its uncertainty."""

    value: Decimal
    percent: bool = False
    uncertainty: Decimal | None = None
    uncertainty_percent: bool = False
    notation: Literal["plain", "concise", "±"] = "plain"


def marks_of(cells: Iterable[str], separator: str = "") -> Marks:
    """The marks that these cells use. Cells that are not numbers are passed over."""
    decimal, group = set(), set()
    for text in set(cells):
        if isinstance(text, Stored) or not (parts := number_parts(text)):
            continue
        for digits in filter(None, (parts.get(name) for name in ("x", "u", "concise"))):
            fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(digits)]
            if len(fitting) == 2 and any("power" in name for name in parts):
                fitting = [mark for mark in fitting if mark in digits]
            if len(fitting) == 1:
                decimal |= set(fitting) & set(digits)
                group |= (set(".,") - set(fitting)) & set(digits)
    return Marks(frozenset(decimal), frozenset(group), separator == ";")


def mark_decisions(marks: Marks) -> list[str]:
    decisions = []
    if "," in marks.decimal:
        mixed = "." in marks.decimal
        decisions.append(
            "Both commas and points are decimal marks." if mixed else "The decimal mark is a comma."
        )
    return decisions + [f'"{mark}" separates thousands.' for mark in sorted(marks.group)]


def parse_number(text: str, marks: Marks | None = None) -> Decimal:
    """A plain number, with the digits as typed. The InputError gives the fault and remedy, but no place.

    >>> parse_number("−1 234,50")
    Decimal('-1234.50')
    """
    found = parse_measurement(text, marks)
    if found.percent or found.notation != "plain":
        raise InputError(f"{quoted(text)} is not a plain number. Give the number alone.")
    return found.value


def parse_measurement(text: str, marks: Marks | None = None) -> Measurement:
    """A number, `4.891 92(74)` or `4.8919 ± 0.0015`, any of them perhaps in %."""
    if isinstance(text, Unusable):
        raise InputError(text.fault)
    parts = number_parts(text)
    if not parts:
        raise InputError(_why_not(text))
    if "u_power" in parts and "x_power" not in parts and "e" not in parts["u_power"].lower():
        raise InputError(
            f"in {quoted(text)}, the power of ten may apply to both numbers. Use (x ± U) × 10^n."
        )
    if isinstance(text, Stored):
        marks = Marks(decimal=frozenset("."))

    def number(name: str, power_name: str) -> Decimal:
        power = parts.get("power") or parts.get(power_name)
        digits = _plain_digits(text, parts[name], marks or Marks(), scientific=bool(power))
        exponent = re.sub(r"^ ?(?:[eE]|. ?10(?:\^|\*\*)?)", "", power or "e0").translate(
            _SUPERSCRIPTS
        )
        return _scaled(text, digits, int(exponent))

    value, percent = number("x", "x_power"), "percent" in parts
    if parts.get("sign") == "-" and value:
        value = value.copy_negate()
    if "u" in parts:
        u_percent = "u_percent" in parts or (percent and parts["whole"].startswith("("))
        return Measurement(value, percent, number("u", "u_power"), u_percent, "±")
    if "concise" not in parts:
        return Measurement(value, percent)
    digits = parts["concise"].replace(" ", "")
    u = _scaled(text, digits, last_place(value)) if digits.isdigit() else number("concise", "power")
    return Measurement(value, percent, u, percent, "concise")


def last_place(number: Decimal) -> int:
    """The power of ten of the last digit."""
    return int(number.as_tuple().exponent)


def _plain_digits(text: str, digits: str, marks: Marks, *, scientific: bool) -> str:
    fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(digits)]
    if not fitting:
        raise InputError(
            f"{quoted(text)} is not a number. Check its decimal mark and its groups of digits."
        )
    mark = fitting[0]
    if len(fitting) == 2 and (typed := digits.strip("0123456789 ")[:1]):
        if not scientific and not _EITHER.fullmatch(digits):
            raise InputError(f"{quoted(text)} is not a number. Check its groups of digits.")
        mark = typed if scientific else _decimal_mark(text, digits, typed, marks)
    return re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")


def _decimal_mark(text: str, digits: str, typed: str, marks: Marks) -> str:
    """Settle `1,234` or `1.234` by the rest of the table, or refuse it."""
    other = "," if typed == "." else "."
    is_decimal, is_group = typed in marks.decimal, typed in marks.group
    if is_group and not is_decimal:
        return other
    if typed == ".":
        settled = is_decimal or not (
            other in marks.decimal or other in marks.group or marks.semicolons
        )
    else:
        settled = is_decimal and other not in marks.decimal
    if settled and not is_group:
        return typed
    whole = digits.replace(typed, "")
    raise InputError(
        f"{quoted(text)} is ambiguous: the {'point' if typed == '.' else 'comma'} may mark decimals or "
        f"thousands. Write {whole} for the whole number, or {digits}e0 for the decimal one."
    )


def _scaled(text: str, digits: str, exponent: int) -> Decimal:
    if abs(exponent) <= 10 * MAX_EXPONENT:
        number = Decimal(f"{digits}e{exponent}")
        if abs(number.adjusted()) <= MAX_EXPONENT:
            return number
    raise InputError(
        f"{quoted(text)} is outside the range 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}. "
        "Check its exponent, or choose another unit."
    )


def _why_not(text: str) -> str:
    if not text:
        return "the cell is empty. Enter a number."
    if re.match(r"\d{4}-\d\d-\d\d|\d+:\d\d", text):
        return f"{quoted(text)} is a date or a time, not a number. Format the cell as a number and retype it."
    if text[0] in "<>≤≥":
        return (
            f"{quoted(text)} is a limit, not a number. Give the measured number, or remove the row."
        )
    return f"{quoted(text)} is not a number. Give the number alone, and put any remark in a column note."
