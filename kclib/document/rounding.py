"""All rounding of the numbers in a report.

An uncertainty has two significant digits, and a value ends at the same decimal place as its
uncertainty. A tie is rounded to the even digit.

In this module a *place* is a power of ten: the place of the 5 in 0.25 is −2.
"""

import math
import re
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from statistics import median_high

MISSING = "–"
"""What is printed in place of a number that is missing or not finite."""

_EXACT = Context(prec=400, rounding=ROUND_HALF_EVEN)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_PRINTED_NUMBER = re.compile(r"(?P<digits>−?[0-9]+(?:\.[0-9]+)?)(?: × 10(?P<power>⁻?[⁰¹²³⁴-⁹]+))?")
# Numbers whose last digits are further apart than this would be too long in one notation.
_WIDEST_RANGE_OF_PLACES = 15
# A digit that lies more than this many places below the last printed one is floating-point noise.
_GUARD_DIGITS = 7


def _unit_at(place: int) -> Decimal:
    """The number 10^place, which tells `Decimal.quantize` where to round."""
    return Decimal(1).scaleb(place)


def _rounded(number: float, place: int) -> Decimal:
    """The number, rounded to a multiple of 10^place.

    Floating-point noise is dropped first, so that a true tie goes to the even digit.
    """
    if abs(number) < 10.0 ** (place + 14):
        exact = Decimal(f"{number:.15g}")
    else:
        exact = Decimal(repr(float(number)))
    without_noise = exact.quantize(_unit_at(place - _GUARD_DIGITS), context=_EXACT)
    return without_noise.quantize(_unit_at(place), context=_EXACT)


def last_place(number: float, digits: int = 2) -> int:
    """The place of the last significant digit of a number, after it has been rounded.

    Examples
    --------
    0.0996 is rounded to 0.10, so its second digit is in the place −2.

    >>> last_place(0.0996)
    -2
    """
    place = Decimal(number).adjusted() - digits + 1
    return _rounded(number, place).adjusted() - digits + 1


def as_reported(number: Decimal) -> str:
    """Every digit of a number. A power of ten replaces a long run of zeros.

    Examples
    --------
    >>> as_reported(Decimal("-0.0120"))
    '−0.0120'
    >>> as_reported(Decimal("0.0000000132"))
    '13.2 × 10⁻⁹'
    """
    place = _place_of(number)
    has_many_final_zeros = place > 5
    has_many_leading_zeros = place < -9 and number.adjusted() < -6
    if has_many_final_zeros or has_many_leading_zeros:
        return _written(number, _power_for(place))
    return _written(number, power=0)


def _place_of(number: Decimal) -> int:
    """The place of the last digit of a number."""
    return int(number.as_tuple().exponent)


def _power_for(place: int) -> int:
    """The multiple of 3 next above a place. With that power, a number needs no final zeros."""
    return 3 * ((place + 3) // 3)


def _written(number: Decimal, power: int) -> str:
    """Every digit of a number, as a multiple of 10^power."""
    digits = f"{number.scaleb(-power, _EXACT):zf}".replace("-", "−")
    if not power:
        return digits
    return f"{digits} × 10{str(power).translate(_SUPERSCRIPT)}"


def in_one_notation(texts: Sequence[str]) -> list[str]:
    """The cells of a column, all with the same power of ten or all without a power.

    The other functions of this module choose a notation for each number alone. This function
    changes only that notation: each number keeps its value and all its digits. A text that is not
    a number stays as it is, and so does an exact "0".

    Examples
    --------
    >>> in_one_notation(["0.000000180", "13.2 × 10⁻⁹", "–"])
    ['0.180 × 10⁻⁶', '0.0132 × 10⁻⁶', '–']
    >>> in_one_notation(["0.0018", "13.2 × 10⁻⁹"])
    ['0.0018', '0.0000000132']
    """
    numbers = {}
    powers = set()
    for text in texts:
        match = _PRINTED_NUMBER.fullmatch(text)
        if match and text != "0":
            power = int((match["power"] or "0").translate(_FROM_SUPERSCRIPT))
            numbers[text] = Decimal(match["digits"].replace("−", "-")).scaleb(power, _EXACT)
            powers.add(power)
    if len(powers) <= 1:
        return list(texts)
    is_analysts_notation = any(as_reported(number) != text for text, number in numbers.items())
    places = [_place_of(number) for number in numbers.values()]
    if is_analysts_notation or max(places) - min(places) > _WIDEST_RANGE_OF_PLACES:
        return list(texts)
    common = _common_power(list(numbers.values()))
    return [_written(numbers[text], common) if text in numbers else text for text in texts]


def _common_power(numbers: list[Decimal]) -> int:
    """The power of ten for several numbers. It is 0 unless all are very small or very large."""
    places = [_place_of(number) for number in numbers]
    all_are_small = max(places) < -6 and all(number.adjusted() < -4 for number in numbers)
    all_are_large = min(places) > 5
    return _power_for(max(places)) if all_are_small or all_are_large else 0


def fixed(number: float, place: int) -> str:
    """A number that ends at the given place: the place −2 gives two decimals."""
    if not math.isfinite(number):
        return MISSING
    return as_reported(_rounded(number, place))


def significant(number: float, digits: int = 2) -> str:
    """An uncertainty, or another number that has no uncertainty, to its significant digits.

    Examples
    --------
    >>> significant(0.001049)
    '0.0010'
    """
    if not math.isfinite(number):
        return MISSING
    if number == 0:
        return "0"
    return fixed(number, last_place(number, digits))


def at_least(number: float, digits: int = 2) -> str:
    """A lower limit, rounded up so that the printed figure still meets the limit."""
    place = last_place(number, digits)
    without_noise = _rounded(number, place - _GUARD_DIGITS)
    rounded_up = without_noise.quantize(_unit_at(place), ROUND_CEILING, _EXACT)
    return significant(float(rounded_up), digits)


def like(number: float, uncertainty: float, digits: int = 2) -> str:
    """A value that ends at the same place as its uncertainty.

    If the uncertainty is zero, the value is written in full.

    Examples
    --------
    >>> like(9.180127, 0.00164)
    '9.1801'
    """
    if not math.isfinite(number) or not math.isfinite(uncertainty):
        return MISSING
    if uncertainty == 0:
        return as_reported(Decimal(f"{number:.12g}"))
    # A float holds about 16 digits. Any further digit would be wrong.
    last_true_place = Decimal(math.ulp(number)).adjusted() + 2
    return fixed(number, max(last_place(uncertainty, digits), last_true_place))


def column(numbers: list[float]) -> Callable[[float], str]:
    """The function that writes the numbers of a column which has no uncertainties.

    Numbers that a person seems to have typed keep all their digits. Computed numbers end where
    the smallest of them, and also their range, has three significant digits. A number that is a
    thousand times smaller than the largest has three digits of its own, so that it does not
    lengthen the others.
    """
    sizes = [abs(number) for number in numbers if math.isfinite(number) and number != 0]
    if not sizes:
        sizes = [1.0]
    typed_place = _typed_place(sizes)
    if typed_place is not None:
        return lambda number: fixed(number, typed_place)

    largest = max(sizes)
    noise = 1e-13 * largest
    small = 1e-3 * largest
    smallest = min(size for size in sizes if size > small)
    spread = largest - smallest
    deciding = spread if noise < spread < smallest else smallest
    place = min(last_place(deciding, 3), 0)

    def write(number: float) -> str:
        if noise < abs(number) <= small:
            return fixed(number, min(place, last_place(number, 3)))
        return fixed(number, place)

    return write


def _typed_place(sizes: list[float]) -> int | None:
    """The place at which these numbers end, if they seem to be typed and not computed."""
    written = [Decimal(f"{size:.12g}").as_tuple() for size in sizes]
    places = [int(number.exponent) for number in written]
    finest = min(places)
    all_are_short = max(len(number.digits) for number in written) <= 6
    # The mean of a few readings may happen to be short, but its neighbours then end elsewhere.
    most_end_together = median_high(places) <= finest + 1
    if (all_are_short or most_end_together) and finest > last_place(max(sizes), 10):
        return min(finest, 0)
    return None


def plain(number: float) -> str:
    """A setting or a level, without final zeros and without floating-point noise."""
    return f"{number:z.12g}".replace("-", "−")


def pair(number: float, uncertainty: float) -> list[str]:
    """A value and its uncertainty, which end at the same place and have one notation."""
    return in_one_notation([like(number, uncertainty), significant(uncertainty)])


def ratio(number: float) -> str:
    """A statistic such as ζ, χ² or the Birge ratio: two decimals, or three digits from 100 on."""
    if number >= 100:
        return significant(number, 3)
    return fixed(number, -2)


def probability(p: float) -> str:
    """A probability, with three decimals."""
    if p < 0.001:
        return "< 0.001"
    return fixed(p, -3)
