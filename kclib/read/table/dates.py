"""Reading a column of dates."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import product

from kclib.errors import InputError
from kclib.read.faults import quoted

_UNAMBIGUOUS_FORMS = (
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %B %Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%b %d, %Y",
)
_DAY_FIRST_FORMS = (*_UNAMBIGUOUS_FORMS, "%d/%m/%Y", "%d-%m-%Y")
_MONTH_FIRST_FORMS = (*_UNAMBIGUOUS_FORMS, "%m/%d/%Y", "%m-%d-%Y")
_TIME_FORMS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_REMEDY = "Write dates as year-month-day, such as 2024-02-01."


def parse_dates(texts: list[str]) -> list[datetime]:
    """Read the dates of one column.

    In 01/02/2024, the day or the month may come first. Another date of the column must show which.

    Parameters
    ----------
    texts
        The cells of the column. Each must be a date, which may have a time of day.

    Returns
    -------
    list of datetime
        The date of each cell.

    Examples
    --------
    >>> [date.month for date in parse_dates(["01/02/2024", "15/03/2024"])]
    [2, 3]
    """
    day_first = {}
    month_first = {}
    for text in dict.fromkeys(texts):
        day_first[text] = _parse_date(text, _DAY_FIRST_FORMS)
        month_first[text] = _parse_date(text, _MONTH_FIRST_FORMS)
        if day_first[text] is None and month_first[text] is None:
            raise InputError(f"{quoted(text)} is not a date. {_REMEDY}")

    # An order is possible only if it gives a date for every cell.
    possible = []
    for date_of in (day_first, month_first):
        dates = [date for date in map(date_of.get, texts) if date is not None]
        if len(dates) == len(texts) and dates not in possible:
            possible.append(dates)
    if len(possible) != 1:
        example = next(text for text in texts if day_first[text] != month_first[text])
        raise InputError(
            f"dates such as {quoted(example)} may have either the day or the month first. {_REMEDY}"
        )
    return possible[0]


def _parse_date(text: str, forms: tuple[str, ...]) -> datetime | None:
    """The date in ISO 8601 or one of these forms, or None. A workbook gives ISO 8601."""
    if re.match(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text).replace(tzinfo=None)
    # Trying every form is slow, and most cells are not dates.
    may_have_year = re.search(r"\d{4}|-\d\d$", text)
    if not may_have_year:
        return None
    for day_form, time_form in product(forms, _TIME_FORMS):
        with suppress(ValueError):
            return datetime.strptime(text, day_form + time_form)
    return None
