"""Reading numbers as people type them, with a decimal point or a decimal comma.

The errors of this module give the fault and the remedy. The caller adds the place.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Stored, Unusable
from kclib.read.files.numerals import number_parts

# A weight is proportional to u⁻², and its square must still fit into a float.
MAX_EXPONENT = 60

Notation = Literal["plain", "concise", "±"]

_FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
# What comes before the exponent in e-4 or × 10^-4.
_START_OF_POWER = re.compile(r"^ ?(?:[eE]|. ?10(?:\^|\*\*)?)")
# In such a number, the one mark may be a decimal mark or may separate the thousands.
_AMBIGUOUS_DIGITS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def _digits_pattern(decimal_mark: str) -> re.Pattern[str]:
    """Digits with this decimal mark. Groups of three are separated by spaces or the other mark."""
    group_mark = _OTHER_MARK[decimal_mark]
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[ {group_mark}][0-9]{{3}})+"
    fraction = r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,4}"
    return re.compile(rf"(?:{whole})(?:[{decimal_mark}](?:{fraction}))?")


_DIGITS_BY_DECIMAL_MARK = {mark: _digits_pattern(mark) for mark in ".,"}


@dataclass(frozen=True)
class Marks:
    """How the unambiguous numbers of a table are written. This settles `1,234` and `1.234`.

    Attributes
    ----------
    decimal
        The characters that are used as a decimal mark.
    group
        The characters that are used between thousands.
    semicolons
        Whether semicolons separate the columns, as in countries that write a thousand as 1.000.
    """

    decimal: frozenset[str] = frozenset()
    group: frozenset[str] = frozenset()
    semicolons: bool = False


_DECIMAL_POINT = Marks(decimal=frozenset("."))


@dataclass(frozen=True)
class Measurement:
    """The content of a cell: a number, perhaps with its uncertainty.

    Attributes
    ----------
    value, uncertainty
        The numbers, with the digits as they were typed.
    percent, uncertainty_percent
        Whether a % sign applies to the value, and whether one applies to the uncertainty.
    notation
        "plain" for 4.89, "concise" for 4.89(7), or "±" for 4.89 ± 0.07.
    """

    value: Decimal
    percent: bool = False
    uncertainty: Decimal | None = None
    uncertainty_percent: bool = False
    notation: Notation = "plain"


def marks_of(cells: Iterable[str], separator: str = "") -> Marks:
    """The marks that the typed numbers among these cells use. `separator` is that of the file."""
    decimal_marks = set()
    group_marks = set()
    for text in set(cells):
        if isinstance(text, Stored):
            continue
        parts = number_parts(text)
        has_power = any("power" in name for name in parts)
        for name in ("x", "u", "concise"):
            if name not in parts:
                continue
            digits = parts[name]
            possible = _possible_decimal_marks(digits)
            if len(possible) == 2 and has_power:
                # Nobody separates thousands in scientific notation.
                possible = [mark for mark in possible if mark in digits]
            if len(possible) == 1:
                mark = possible[0]
                if mark in digits:
                    decimal_marks.add(mark)
                if _OTHER_MARK[mark] in digits:
                    group_marks.add(_OTHER_MARK[mark])
    return Marks(frozenset(decimal_marks), frozenset(group_marks), semicolons=separator == ";")


def mark_decisions(marks: Marks) -> list[str]:
    """Sentences for the provenance about any mark other than a decimal point."""
    decisions = []
    if "," in marks.decimal and "." in marks.decimal:
        decisions.append("Both commas and points are read as decimal marks.")
    elif "," in marks.decimal:
        decisions.append("The decimal mark is a comma.")
    for mark in sorted(marks.group):
        decisions.append(f"A {_MARK_NAMES[mark]} separates the thousands.")
    return decisions


def parse_number(text: str, marks: Marks | None = None) -> Decimal:
    """Read a number that has no uncertainty and no % sign. See `parse_measurement`.

    >>> parse_number("−1 234,50")
    Decimal('-1234.50')
    """
    measurement = parse_measurement(text, marks)
    if measurement.percent or measurement.notation != "plain":
        raise InputError(f"{quoted(text)} is not a plain number. Give the number alone.")
    return measurement.value


def parse_measurement(text: str, marks: Marks | None = None) -> Measurement:
    """Read a number, `4.891 92(74)` or `4.8919 ± 0.0015`. Each may be followed by a % sign.

    Parameters
    ----------
    text
        The text of a cell.
    marks
        How the other numbers of the table are written.

    Returns
    -------
    Measurement
        The value and any uncertainty, with the digits as they were typed.

    Examples
    --------
    >>> parse_measurement("4.891 92(74)").uncertainty
    Decimal('0.00074')
    """
    if isinstance(text, Unusable):
        raise InputError(text.fault)
    parts = number_parts(text)
    if not parts:
        raise InputError(_why_not_a_number(text))
    if "u_power" in parts and "x_power" not in parts and "e" not in parts["u_power"].lower():
        raise InputError(
            f"in {quoted(text)}, it is not clear whether the power of ten applies to both numbers. "
            "Write (x ± U) × 10^n."
        )
    if isinstance(text, Stored):
        marks = _DECIMAL_POINT
    marks = marks or Marks()

    common_power = parts.get("power")
    value = _decimal(text, parts["x"], common_power or parts.get("x_power"), marks)
    if parts.get("sign") == "-" and value:
        value = value.copy_negate()
    is_percent = "percent" in parts

    if "u" in parts:
        uncertainty = _decimal(text, parts["u"], common_power or parts.get("u_power"), marks)
        shares_percent = is_percent and parts["whole"].startswith("(")
        u_is_percent = shares_percent or "u_percent" in parts
        return Measurement(value, is_percent, uncertainty, u_is_percent, "±")
    if "concise" in parts:
        digits = parts["concise"].replace(" ", "")
        if digits.isdigit():
            # The digits in 4.89(7) are the last digits of the value. In 4.89(0.07) they are not.
            uncertainty = _within_range(text, digits, last_place(value))
        else:
            uncertainty = _decimal(text, parts["concise"], common_power, marks)
        return Measurement(value, is_percent, uncertainty, is_percent, "concise")
    return Measurement(value, is_percent)


def last_place(number: Decimal) -> int:
    """The power of ten of the last digit.

    >>> last_place(Decimal("4.890"))
    -3
    """
    return int(number.as_tuple().exponent)


def _decimal(text: str, digits: str, power: str | None, marks: Marks) -> Decimal:
    """One number within the cell `text`, from its digits and its power of ten."""
    mark = _decimal_mark(text, digits, marks, is_scientific=bool(power))
    plain_digits = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    exponent = 0
    if power:
        exponent = int(_START_OF_POWER.sub("", power).translate(_FROM_SUPERSCRIPT))
    return _within_range(text, plain_digits, exponent)


def _possible_decimal_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS_BY_DECIMAL_MARK.items() if pattern.fullmatch(digits)]


def _decimal_mark(text: str, digits: str, marks: Marks, *, is_scientific: bool) -> str:
    """The character that is the decimal mark in these digits, or would be if they had one."""
    possible = _possible_decimal_marks(digits)
    if not possible:
        raise InputError(
            f"{quoted(text)} is not a number. Check its decimal mark and its groups of digits."
        )
    typed_mark = digits.strip("0123456789 ")[:1]
    if len(possible) == 1 or not typed_mark:
        return possible[0]
    if is_scientific:
        return typed_mark
    if not _AMBIGUOUS_DIGITS.fullmatch(digits):
        raise InputError(f"{quoted(text)} is not a number. Check its groups of digits.")
    return _mark_from_other_numbers(text, digits, typed_mark, marks)


def _mark_from_other_numbers(text: str, digits: str, typed_mark: str, marks: Marks) -> str:
    """Settle `1,234` or `1.234` by the rest of the table, or refuse it."""
    other_mark = _OTHER_MARK[typed_mark]
    is_decimal_elsewhere = typed_mark in marks.decimal
    separates_thousands_elsewhere = typed_mark in marks.group
    if separates_thousands_elsewhere and not is_decimal_elsewhere:
        return other_mark

    if typed_mark == ".":
        # A point is a decimal point, unless something in the table suggests another habit.
        has_other_habit = "," in marks.decimal or "," in marks.group or marks.semicolons
        is_decimal = is_decimal_elsewhere or not has_other_habit
    else:
        is_decimal = is_decimal_elsewhere and "." not in marks.decimal
    if is_decimal and not separates_thousands_elsewhere:
        return typed_mark

    whole_number = digits.replace(typed_mark, "")
    raise InputError(
        f"{quoted(text)} is ambiguous: the {_MARK_NAMES[typed_mark]} may be a decimal mark, or may "
        f"separate thousands. If it separates thousands, write {whole_number}. "
        f"If it is a decimal mark, write {digits}e0."
    )


def _within_range(text: str, digits: str, exponent: int) -> Decimal:
    """The digits times a power of ten. A number that is too large or too small is refused."""
    # The exponent is checked first, because Decimal cannot hold every exponent that can be typed.
    if abs(exponent) <= 10 * MAX_EXPONENT:
        number = Decimal(f"{digits}e{exponent}")
        if abs(number.adjusted()) <= MAX_EXPONENT:
            return number
    raise InputError(
        f"{quoted(text)} is outside the range 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}. "
        "Check its exponent, or choose another unit."
    )


def _why_not_a_number(text: str) -> str:
    if not text:
        return "the cell is empty. Enter a number."
    if re.match(r"\d{4}-\d\d-\d\d|\d+:\d\d", text):
        return (
            f"{quoted(text)} is a date or a time, not a number. "
            "Format the cell as a number and retype it."
        )
    if text[0] in "<>≤≥":
        return (
            f"{quoted(text)} is a limit, not a number. "
            "Give the measured number, or remove the result from the table."
        )
    return (
        f"{quoted(text)} is not a number. "
        'Give the number alone, and put any remark under the heading "note".'
    )
