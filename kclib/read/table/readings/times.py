"""The time of each reading in a study of stability: a storage time, or else a date."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted, rows_named
from kclib.read.files.cells import Row
from kclib.read.table.any_table import Headed
from kclib.read.table.dates import parse_dates
from kclib.read.table.layout.heading import key
from kclib.read.table.numbers import parse_number
from kclib.read.table.readings.cells import amount, filled_cells, stem, words_of
from kclib.read.table.readings.request import Request

_YEAR = 365.25
_DAYS_IN_UNIT = {
    **dict.fromkeys(("h", "hour", "hours"), 1 / 24),
    **dict.fromkeys(("d", "day", "days"), 1.0),
    **dict.fromkeys(("wk", "week", "weeks"), 7.0),
    **dict.fromkeys(("month", "months"), _YEAR / 12),
    **dict.fromkeys(("year", "years"), _YEAR),
}
# These patterns are for the `key` of a heading.
_DATE = re.compile("(?:measurement)?dat(?:e|um)(?:ofmeasurement|time)?")
_DURATION = re.compile(
    f"(?:storage|stored|time|period|duration|elapsed|age|in|of|t|{'|'.join(_DAYS_IN_UNIT)})+"
)
# A column with one of these headings alone is not a duration.
_NOT_DURATIONS = ("year", "h", "hour")
# For a part of a date: its largest number, and the next larger part.
_CALENDAR = {"day": (31, "month"), "week": (53, "year"), "month": (12, "year")}


def time_columns(table: Headed) -> list[int]:
    """The columns that could be the time, with the best first.

    A storage time goes before any other duration, and a duration goes before a date.
    """
    storage_times = []
    durations = []
    dates = []
    others = []
    for index, heading in enumerate(table.headings):
        name = key(heading)
        cells = filled_cells(table, index)
        if _DATE.fullmatch(name):
            dates.append(index)
        elif _are_dates(cells):
            others.append(index)
        elif _DURATION.fullmatch(name) and name not in _NOT_DURATIONS:
            amounts = list(filter(None, (amount(text, table.marks) for text in cells)))
            has_unit = _unit_in(heading) or any(_unit_in(each.unit) for each in amounts)
            is_time = bool(re.search("time|period|duration", name))
            is_plain = any(not each.unit for each in amounts)
            if "stor" in name and (has_unit or is_time):
                storage_times.append(index)
            elif has_unit:
                durations.append(index)
            elif is_time and is_plain:
                others.append(index)
    return storage_times + durations + dates + others


def _are_dates(texts: list[str]) -> bool:
    with suppress(InputError):
        return bool(parse_dates(texts))
    return False


def _unit_in(text: str) -> float | None:
    """The number of days in the unit of time that a heading or a cell names, if it names one."""
    for word in reversed(words_of(text)):
        if word in _DAYS_IN_UNIT:
            return _DAYS_IN_UNIT[word]
    run_together = re.search("(day|week|month)s?$", key(text))  # as in "StorageDays"
    return _DAYS_IN_UNIT[run_together[1]] if run_together else None


def has_dates(table: Headed, index: int) -> bool:
    """Whether the column of the time has dates, and not durations."""
    cells = filled_cells(table, index)
    return bool(_DATE.fullmatch(key(table.headings[index]))) or any(
        _are_dates([text]) or re.fullmatch(r"\d+[-/]\d+[-/]\d+", text) for text in cells[:1]
    )


def days_of(table: Headed, index: int) -> list[float]:
    """The time of each row in days. Dates are counted from the earliest date."""
    if has_dates(table, index):
        dates = parse_dates([cells[index] for _, cells in table.rows])
        first = min(dates, default=None)
        return [(date - first).total_seconds() / 86400 for date in dates if first]
    heading = table.headings[index]
    faults = Faults()
    days = []
    for number, cells in table.rows:
        with faults.at(f"row {number}, column {quoted(heading)}"):
            duration = amount(cells[index], table.marks)
            if duration is None or (duration.unit and not _unit_in(duration.unit)):
                parse_number(cells[index], table.marks)  # its error says what is wrong
                raise InputError(f"{quoted(cells[index])} is not a time. Give it in days.")
            days_in_unit = _unit_in(duration.unit) or _unit_in(heading)
            if not days_in_unit and duration.number:
                break
            days.append(duration.number * (days_in_unit or 0))
    faults.check()
    if len(days) < len(table.rows):
        raise InputError(
            f"the column {quoted(heading)} has no unit of time. "
            f"Add days, weeks or months to its heading, as in {quoted(heading + ' / days')}."
        )
    return days


def same_times(table: Headed, first: int, second: int) -> bool:
    """Whether two columns give the same times, within 5 % of the length of the study."""
    try:
        days = days_of(table, first)
        other_days = days_of(table, second)
    except InputError:
        return False
    differences = [day - other for day, other in zip(days, other_days, strict=True)]
    return max(differences) - min(differences) <= 0.05 * (max(days) - min(days))


def calendar_warnings(table: Headed, index: int, request: Request) -> Iterator[str]:
    """Warn if a column such as "month" seems to be a part of a date, and not a duration."""
    heading = table.headings[index]
    if key(heading) not in _CALENDAR or has_dates(table, index) or "time" in request.columns:
        return
    largest, larger_part = _CALENDAR[key(heading)]
    amounts = [amount(text, table.marks) for text in filled_cells(table, index)]
    numbers = [each.number for each in amounts if each]
    if not all(1 <= number <= largest for number in numbers):
        return
    starts_again = min(numbers) < numbers[0] and numbers != sorted(numbers, reverse=True)
    larger_part_changes = any(
        key(stem(other)) == larger_part and len(set(filled_cells(table, position))) > 1
        for position, other in enumerate(table.headings)
    )
    if starts_again or larger_part_changes:
        yield (
            f"the column {quoted(heading)} is read as the storage time, but it seems to be a part "
            "of a date. If it is, replace it with a column of whole dates, such as 2025-01-15. "
            f"If it is the storage time, {request.add('columns', 'time', heading)}."
        )


def distant_date_warnings(rows: Sequence[Row], days: Sequence[float], index: int) -> Iterator[str]:
    """Warn of a date that is far from all others, as a date with a mistyped year is.

    Such a date dominates the fitted line, and can hide a drift. It is suspect if it is years
    away, or if it is months away and also breaks the order of the rows.
    """
    for extreme in (min(days), max(days)):
        others = [day for day in days if day != extreme]
        if len(set(others)) < 2:
            continue
        gap = min(abs(extreme - day) for day in others)
        span = max(others) - min(others)
        breaks_order = others == sorted(others) and list(days) != sorted(days)
        if gap > max(5 * span, 3 * _YEAR) or (breaks_order and gap > max(span, _YEAR / 4)):
            suspects = [row for row, day in zip(rows, days, strict=True) if day == extreme]
            _, cells = suspects[0]
            yield (
                f"the date {quoted(cells[index])} in {rows_named(number for number, _ in suspects)}"
                f" is {gap:.0f} days away from all other dates, so it can hide a drift. Check "
                'its year. If the date is right, give the times in a column "storage time / days".'
            )
