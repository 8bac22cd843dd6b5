"""All rounding. An uncertainty has two significant digits, and a value ends where its uncertainty does."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal
from statistics import median_high

MISSING = "–"
_EXACT = Context(prec=400, rounding=ROUND_HALF_EVEN)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _rounded(number: float, place: int) -> Decimal:
    """The number to the nearest 10^place. Floating-point noise is dropped first, so a true tie goes to even."""
    exact = Decimal(f"{number:.15g}" if abs(number) < 10.0 ** (place + 14) else repr(float(number)))
    quiet = exact.quantize(Decimal(1).scaleb(place - 7), context=_EXACT)
    return quiet.quantize(Decimal(1).scaleb(place), context=_EXACT)


def last_place(number: float, digits: int = 2) -> int:
    """The power of ten of the last significant digit: 0.0996 rounds to 0.10, so −2."""
    place = Decimal(number).adjusted() - digits + 1
    return _rounded(number, place).adjusted() - digits + 1


def as_reported(number: Decimal) -> str:
    """Every digit of the number, with a power of ten only where it would have a long run of zeros."""
    last = int(number.as_tuple().exponent)
    power = 3 * ((last + 3) // 3) if last > 5 or (last < -9 and number.adjusted() < -6) else 0
    digits = f"{number.scaleb(-power, _EXACT):zf}".replace("-", "−")
    return f"{digits} × 10{str(power).translate(_SUPERSCRIPT)}" if power else digits


def fixed(number: float, place: int) -> str:
    return as_reported(_rounded(number, place)) if math.isfinite(number) else MISSING


def significant(number: float, digits: int = 2) -> str:
    """An uncertainty, or any other number that stands alone."""
    if not math.isfinite(number):
        return MISSING
    return fixed(number, last_place(number, digits)) if number else "0"


def at_least(number: float, digits: int = 2) -> str:
    """A lower limit, rounded up so that the printed figure still meets it."""
    place = last_place(number, digits)
    up = _rounded(number, place - 7).quantize(Decimal(1).scaleb(place), ROUND_CEILING, _EXACT)
    return significant(float(up), digits)


def like(number: float, uncertainty: float, digits: int = 2) -> str:
    """A value, ending at the same place as its uncertainty; in full where that is zero."""
    if not math.isfinite(number) or not math.isfinite(uncertainty):
        return MISSING
    if not uncertainty:
        return plain(number)
    # A float holds about 16 digits, and what lies beyond them would be wrong.
    return fixed(
        number, max(last_place(uncertainty, digits), Decimal(math.ulp(number)).adjusted() + 2)
    )


def column(numbers: list[float]) -> Callable[[float], str]:
    """How to write numbers with no uncertainty: as typed, or else with three digits of the smallest and of their range.

    One that is a thousand times smaller than the largest takes its own digits, and does not lengthen the others.
    """
    sizes = [abs(number) for number in numbers if math.isfinite(number) and number] or [1.0]
    largest, written = max(sizes), [Decimal(f"{size:.12g}").as_tuple() for size in sizes]
    ends = [int(each.exponent) for each in written]
    # A mean of a few readings may happen to end, but then its neighbours end elsewhere.
    is_typed = max(len(each.digits) for each in written) <= 6 or median_high(ends) <= min(ends) + 1
    if is_typed and min(ends) > last_place(largest, 10):
        return lambda number: fixed(number, min(*ends, 0))
    noise, small = 1e-13 * largest, 1e-3 * largest
    finest = min(size for size in sizes if size > small)
    spread = largest - finest
    place = min(last_place(spread if noise < spread < finest else finest, 3), 0)
    return lambda number: fixed(
        number, min(place, last_place(number, 3)) if noise < abs(number) <= small else place
    )


def plain(number: float) -> str:
    """A setting or a level: no trailing zeros, and no noise."""
    return f"{number:z.12g}".replace("-", "−")


def pair(number: float, uncertainty: float) -> list[str]:
    return [like(number, uncertainty), significant(uncertainty)]


def ratio(number: float) -> str:
    """ζ, χ² or the Birge ratio."""
    return significant(number, 3) if number >= 100 else fixed(number, -2)


def probability(p: float) -> str:
    return "< 0.001" if p < 0.001 else fixed(p, -3)
