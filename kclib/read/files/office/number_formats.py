"""Excel's number formats, and the digits that a format shows for a number.

A format such as `0.00" g";-0.00" g";"none";@` has up to four sections, separated by semicolons.
They are for positive numbers, negative numbers, zero and text, unless a section starts with a
condition such as `[<1]`. Within a section, the placeholders 0, # and ? each stand for a digit.
"""

import operator
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS

# A file names a built-in format only by its number. openpyxl lacks the East Asian and Thai ones.
_ASIAN_DATES = dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd")
_THAI_NUMBERS = {59: "0", 60: "0.00", 61: "#,##0", 62: "#,##0.00", 67: "0%", 68: "0.00%"}
BUILT_IN_FORMATS = BUILTIN_FORMATS | _ASIAN_DATES | _THAI_NUMBERS

# Nobody types this many digits, so such a number was calculated.
CALCULATED_DIGITS = 14

_MAX_FORMAT_LENGTH = 1000  # Excel allows 255 characters
_PLACEHOLDERS = ("0", "#", "?")
_TOKEN = re.compile(
    r'"[^"]*"?'  # quoted text
    r"|[\\_*]."  # an escaped character, a space of a given width, or a filling
    r"|\[[^\]]*\]"  # a colour, a condition or a currency
    r"|general|e[+-]0+|.",
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_EXCEL_ROUNDING = Context(prec=5000, rounding=ROUND_HALF_UP)


class _Condition(NamedTuple):
    """A condition such as [<1], which says for which numbers a section is used."""

    comparison: str
    limit: float

    def holds(self, value: float) -> bool:
        return _COMPARISONS[self.comparison](value, self.limit)


@dataclass(frozen=True)
class Section:
    """The section of a number format that is used for one range of numbers.

    Attributes
    ----------
    condition
        The section's own condition, if it has one.
    prefix, suffix
        The text that is shown before and after the digits.
    percent_signs
        The count of % signs. Each multiplies the number by 100.
    scaling_commas
        The count of commas after the digits. Each divides the number by 1000.
    is_general
        Whether the digits are shown as in the format General. A fraction such as 1 1/2 is too.
    exponent_digits
        The least count of digits in the exponent, or 0 if the notation is not scientific.
    groups_thousands
        Whether the digits before the decimal mark are shown in groups of three.
    whole, fraction
        The placeholders before and after the decimal mark, and any text between them.
    """

    condition: _Condition | None
    prefix: str
    suffix: str
    percent_signs: int
    scaling_commas: int
    is_general: bool
    exponent_digits: int
    groups_thousands: bool
    whole: list[str]
    fraction: list[str]

    @property
    def shows_digits(self) -> bool:
        """Whether the number is shown at all. A section may show only a text, or nothing."""
        return bool(self.is_general or self.whole or self.fraction)


class ShownDigits(NamedTuple):
    """The digits that a format shows, and the number that these digits stand for."""

    text: str
    number: Decimal


def section_for(value: float, code: str) -> Section:
    """The section of the format `code` that is used for this number."""
    sections = _number_sections(code)
    if len(sections) == 2:
        applies_by_default = [value >= 0, True]
    elif len(sections) == 3:
        applies_by_default = [value > 0, value < 0, True]
    else:
        applies_by_default = [True]

    for section, by_default in zip(sections, applies_by_default, strict=False):
        applies = section.condition.holds(value) if section.condition else by_default
        if applies:
            return section
    return _parse_section(["General"])


def text_template(code: str) -> str | None:
    """What a format shows for a text, with @ in place of the text, or None if it has no rule."""
    sections = _tokens_by_section(code)
    last = sections[-1]
    if "@" in last or len(sections) == 4:
        return _literal_text(last)
    return None


def shown_digits(magnitude: Decimal, section: Section) -> ShownDigits:
    """The digits that a section shows for a number that is not negative, and is already scaled."""
    if section.is_general:
        return _general_digits(magnitude)
    return _fixed_digits(magnitude, section)


def plain_text(number: Decimal, whole_digits: int = 0) -> str:
    """A number with all its digits, and with zeros in front to make up `whole_digits`."""
    if number and abs(number.adjusted()) >= 15:
        return format(number.normalize(), "e")
    whole, point, fraction = format(abs(number), "f").partition(".")
    sign = "-" if number < 0 else ""
    return f"{sign}{whole.zfill(whole_digits)}{point}{fraction}"


@lru_cache(maxsize=1000)
def _tokens_by_section(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_MAX_FORMAT_LENGTH] or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


@lru_cache(maxsize=1000)
def _number_sections(code: str) -> list[Section]:
    first_three = _tokens_by_section(code)[:3]
    return [_parse_section(tokens) for tokens in first_three if "@" not in tokens]


def _parse_section(tokens: list[str]) -> Section:
    start, stop = _span_of_digits(tokens)
    digits = tokens[start:stop]
    trailing_marks = list(takewhile(lambda token: token in (",", "."), tokens[stop:]))

    is_fraction = "/" in digits
    is_general = is_fraction or (bool(digits) and digits[0].lower() == "general")
    if is_general:
        digits = []

    exponent_digits = 0
    if digits and re.match("[eE][+-]", digits[-1]):
        exponent = digits.pop()
        exponent_digits = len(exponent) - len("E+")

    point = digits.index(".") if "." in digits else len(digits)
    whole = digits[:point]
    fraction = digits[point + 1 :]
    return Section(
        condition=_condition_among(tokens),
        prefix=_literal_text(tokens[:start]),
        suffix=_literal_text(tokens[stop + len(trailing_marks) :]),
        percent_signs=tokens.count("%"),
        scaling_commas=trailing_marks.count(","),
        is_general=is_general,
        exponent_digits=exponent_digits,
        groups_thousands="," in whole,
        whole=[_literal_text([token]) for token in whole if token != ","],
        fraction=[_literal_text([token]) for token in fraction if token != ","],
    )


def _span_of_digits(tokens: list[str]) -> tuple[int, int]:
    """The start and stop of the tokens that describe the digits. Without any, both are the end."""
    indices = []
    for index, token in enumerate(tokens):
        if token in _PLACEHOLDERS or re.match(r"(?i)general|e[+-]0", token):
            indices.append(index)
    if not indices:
        return len(tokens), len(tokens)
    start = indices[0]
    if start > 0 and tokens[start - 1] == ".":
        start -= 1
    return start, indices[-1] + 1


def _condition_among(tokens: list[str]) -> _Condition | None:
    for token in tokens:
        match = _CONDITION.fullmatch(token)
        if match:
            return _Condition(match[1], float(match[2]))
    return None


def _literal_text(tokens: list[str]) -> str:
    """The text that these tokens show. A colour or a condition in brackets shows none."""
    text = ""
    for token in tokens:
        if token.startswith("[$"):
            # A currency and a locale, such as [$€-407].
            text += token[2:-1].partition("-")[0]
        elif token[0] == '"':
            text += token.strip('"')
        elif token[0] == "\\":
            text += token[1:]
        elif token[0] in "_*" and len(token) == 2:
            text += " "
        elif token[0] != "[":
            text += token
    return text


def _general_digits(number: Decimal) -> ShownDigits:
    """A typed number keeps its digits. A calculated one gets ten, as in a wide column of Excel."""
    is_calculated = len(number.as_tuple().digits) >= CALCULATED_DIGITS
    if is_calculated and number.adjusted() < 10:
        number = _rounded(number, number.adjusted() - 9).normalize()
    return ShownDigits(plain_text(number), number)


def _fixed_digits(number: Decimal, section: Section) -> ShownDigits:
    """The digits for a section with placeholders."""
    placeholders = "".join(token for token in section.fraction if token in _PLACEHOLDERS)
    most_decimals = len(placeholders)
    least_decimals = len(placeholders.rstrip("#?"))

    exponent = _exponent(number, section, most_decimals)
    mantissa = _rounded(number.scaleb(-exponent), -most_decimals)
    whole, _, fraction = format(mantissa, "f").partition(".")
    fraction = fraction.rstrip("0").ljust(least_decimals, "0")
    shown_number = Decimal(f"{whole}.{fraction}e{exponent}")

    text = _whole_part(whole, section)
    if fraction:
        text += "." + _fill_placeholders(fraction, section.fraction)
    if section.exponent_digits:
        width_with_sign = section.exponent_digits + 1
        text += f"E{exponent:+0{width_with_sign}d}"
    return ShownDigits(text, shown_number)


def _exponent(number: Decimal, section: Section, decimals: int) -> int:
    """The power of ten that is shown. With ##0.0E+0, it is a multiple of three."""
    if not section.exponent_digits or not number:
        return 0
    step = max(1, sum(token in _PLACEHOLDERS for token in section.whole))
    before_rounding = number.adjusted() // step * step
    # Rounding can reach the next power of ten, as when 9.99 becomes 10.0.
    rounded = _rounded(number, before_rounding - decimals)
    return rounded.adjusted() // step * step


def _whole_part(digits: str, section: Section) -> str:
    """The digits before the decimal mark, as they are shown."""
    digits = digits.lstrip("0").zfill(section.whole.count("0"))
    if section.groups_thousands:
        return re.sub(r"(?<=.)(?=(?:...)+$)", "\N{NO-BREAK SPACE}", digits)
    # These placeholders are filled from right to left.
    reversed_tokens = [token[::-1] for token in reversed(section.whole)]
    return _fill_placeholders(digits[::-1], reversed_tokens)[::-1]


def _fill_placeholders(digits: str, tokens: list[str]) -> str:
    """Put the digits into the placeholders from left to right, with any text between them."""
    text = ""
    remaining = digits
    for token in tokens:
        if not remaining:
            break
        if token in _PLACEHOLDERS:
            text += remaining[0]
            remaining = remaining[1:]
        else:
            text += token
    return text + remaining


def _rounded(number: Decimal, place: int) -> Decimal:
    """The number rounded to a multiple of 10 to the power `place`."""
    return number.quantize(Decimal(1).scaleb(place), context=_EXCEL_ROUNDING)
