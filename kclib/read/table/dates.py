"""Dates as people type them. A workbook's dates arrive here as year-month-day."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import product

from kclib.errors import InputError
from kclib.read.faults import quoted

_DAYS = ("%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%B %d, %Y", "%b %d, %Y")
_ORDERS = (("%d/%m/%Y", "%d-%m-%Y"), ("%m/%d/%Y", "%m-%d-%Y"))
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_REMEDY = "Write it as year-month-day, such as 2024-02-01."


def parse_dates(texts: Sequence[str]) -> list[datetime]:
    """The dates of one column. Whether 01/02/2024 has its day or its month first, the others must show."""
    found = {}
    for text in dict.fromkeys(texts):
        found[text] = [_date(text, (*_DAYS, *order)) for order in _ORDERS]
        if not any(found[text]):
            raise InputError(f"{quoted(text)} is not a date. {_REMEDY}")
    whole = {tuple(filter(None, dates)) for dates in zip(*map(found.__getitem__, texts), strict=True) if all(dates)}
    if texts and len(whole) != 1:
        text = next(text for text, (first, second) in found.items() if first != second)
        raise InputError(f"the dates, such as {quoted(text)}, may have the day or the month first. {_REMEDY}")
    return list(next(iter(whole), ()))


def _date(text: str, forms: Sequence[str]) -> datetime | None:
    with suppress(ValueError):
        if re.match(r"\d{4}-\d\d-\d\d", text):
            return datetime.fromisoformat(text).replace(tzinfo=None)
    for day, time in product(forms, _TIMES) if re.search(r"\d{4}|-\d\d$", text) else ():
        with suppress(ValueError):
            return datetime.strptime(text, day + time)
    return None
