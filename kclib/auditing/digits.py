"""To which decimal place a printed number was rounded."""

from collections.abc import Sequence
from decimal import Decimal

from kclib.read.table.numbers import last_place
from kclib.study import Published

UNCERTAINTIES = ("u", "U95", "u_x", "tau")
VALUES = ("value", "d", "x", "low", "high")


def _coarsest(number: Decimal, limit: int) -> int:
    """An integer's last zeros may only hold the place, but never beyond `limit`."""
    written = last_place(number)
    if written < 0:
        return written
    return max(written, min(last_place(number.normalize()), limit) if number else limit)


def uncertainty_place(uncertainty: Decimal) -> int:
    """An uncertainty has at least two significant digits: 250 ends at the tens, and 60 at the units."""
    return _coarsest(uncertainty, uncertainty.adjusted() - 1)


def value_place(value: Decimal, uncertainty: Decimal) -> int:
    """168990 with u = 250 ends at the tens. Spreadsheets drop trailing zeros, so 9.14 ± 0.0045 is 9.1400."""
    return min(_coarsest(value, uncertainty_place(uncertainty)), uncertainty_place(uncertainty))


def half_unit(place: int) -> Decimal:
    return Decimal("0.5").scaleb(place)


def printed_place(figure: Published, beside: Sequence[Published], computed_u: float) -> int:
    """`beside` are the figures of the same reference value, laboratory or pair; `computed_u` is for want of any."""
    if figure.quantity in UNCERTAINTIES:
        return uncertainty_place(figure.printed)
    if figure.quantity not in VALUES:
        return last_place(figure.printed)
    kinds = ("u_x",) if figure.quantity == "x" else ("u", "U95")
    stated = [other for other in beside if other.quantity in kinds]
    if nearest := [other for other in stated if other.source == figure.source] or stated:
        return _coarsest(figure.printed, max(uncertainty_place(other.printed) for other in nearest))
    return _coarsest(figure.printed, Decimal(computed_u).adjusted() - 1)
