"""The decimal place to which a printed number was rounded.

A place is a power of ten: −2 for hundredths, 0 for units and 1 for tens.
"""

from collections.abc import Sequence
from decimal import Decimal

from kclib.read.table.numbers import last_place
from kclib.study import Published

UNCERTAINTIES = ("u", "U95", "u_x", "tau")
VALUES = ("value", "d", "x", "low", "high")


def _coarsest_place(number: Decimal, limit: int) -> int:
    """The place of the last significant digit.

    The final zeros of an integer may be mere placeholders, but only up to the place `limit`.
    """
    written = last_place(number)
    if written < 0:
        return written
    if not number:
        return max(written, limit)
    last_nonzero = last_place(number.normalize())
    return max(written, min(last_nonzero, limit))


def uncertainty_place(uncertainty: Decimal) -> int:
    """The last place of an uncertainty, which has at least two significant digits.

    So 250 ends at the tens, and 60 at the units.
    """
    return _coarsest_place(uncertainty, limit=uncertainty.adjusted() - 1)


def value_place(value: Decimal, uncertainty: Decimal) -> int:
    """The last place of a value, which is at least as fine as that of its uncertainty.

    168990 with u = 250 ends at the tens. 9.14 with u = 0.0045 means 9.1400, because spreadsheets
    drop trailing zeros.
    """
    limit = uncertainty_place(uncertainty)
    return min(_coarsest_place(value, limit), limit)


def half_unit(place: int) -> Decimal:
    """The largest error of rounding to this place."""
    return Decimal("0.5").scaleb(place)


def printed_place(figure: Published, related: Sequence[Published], computed_u: float) -> int:
    """The last place of a printed figure.

    `related` are the printed figures of the same reference value, laboratory or pair. If there is
    no uncertainty among them, `computed_u` is used.
    """
    if figure.quantity in UNCERTAINTIES:
        return uncertainty_place(figure.printed)
    if figure.quantity not in VALUES:
        return last_place(figure.printed)

    kinds = ("u_x",) if figure.quantity == "x" else ("u", "U95")
    uncertainties = [other for other in related if other.quantity in kinds]
    in_same_table = [other for other in uncertainties if other.source == figure.source]
    if uncertainties:
        limit = max(uncertainty_place(other.printed) for other in in_same_table or uncertainties)
    else:
        limit = Decimal(computed_u).adjusted() - 1
    return _coarsest_place(figure.printed, limit)
