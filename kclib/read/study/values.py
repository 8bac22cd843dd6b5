"""Parsers for the kinds of value in study.toml: texts, numbers, choices, lists and tables.

A parser takes a value as TOML gives it. It returns the value as a Study holds it, or raises
InputError.
"""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

from kclib.errors import InputError, suggestion
from kclib.read.faults import Faults, quoted, shortened
from kclib.read.files.cells import clean
from kclib.read.table.numbers import MAX_EXPONENT

Parser = Callable[[Any], Any]


def parsed_table(
    table: Mapping[str, Any],
    parsers: Mapping[str, Parser],
    *required: str,
    misplaced: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """The table with each value parsed. All its faults are reported together.

    `misplaced` has the advice for keys that belong in another table.
    """
    faults = Faults()
    values = {}
    for key, value in table.items():
        if key in parsers:
            with faults.at(shortened(key)):
                values[key] = parsers[key](value)
        else:
            advice = (misplaced or {}).get(key) or suggestion(key, parsers)
            faults.add("", f"there is no key {quoted(key)} here. {advice}")
    for key in required:
        if key not in table:
            faults.add("", f"the key {key} is missing. Add {key} = ….")
    faults.check()
    return values


def wrong_value(value: Any, wanted: str) -> InputError:
    """The error for a value that is not of the wanted kind."""
    if isinstance(value, list):
        found = "a list"
    elif isinstance(value, dict):
        found = "a table"
    elif isinstance(value, str):
        found = f"the text {quoted(value)}"
    else:
        found = shortened(str(value).lower())
    return InputError(f"{found} is not allowed here. Give {wanted}.")


def text(value: Any) -> str:
    """A text, which may be empty."""
    if not isinstance(value, str):
        raise wrong_value(value, "a text in quotation marks")
    return clean(value)


def name(value: Any) -> str:
    """A text that is not empty."""
    if not text(value):
        raise InputError("the value is empty. Fill it in.")
    return text(value)


def file_name(value: Any) -> str:
    """The name of a file. Its characters are kept as typed, so that the file is found."""
    name(value)
    return value.strip()


def switch(value: Any) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise wrong_value(value, "true or false, without quotation marks")
    return value


def date(value: Any) -> str:
    """A date, with or without quotation marks, as year-month-day."""
    try:
        day = datetime.date.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, datetime.date):
        raise wrong_value(value, "a date as year-month-day, such as 2006-04-30")
    return day.isoformat()[:10]


def number(wanted: str, is_allowed: Callable[[float], bool] = lambda _: True) -> Parser:
    """The parser of a finite number. `wanted` describes the allowed numbers, for the message."""

    def parse(value: Any) -> float:
        if isinstance(value, str):
            raise wrong_value(value, f"{wanted}, without quotation marks")
        is_number = type(value) in (int, float) and abs(value) <= 10**MAX_EXPONENT
        if not is_number or not is_allowed(value):
            raise wrong_value(value, wanted)
        return float(value)

    return parse


def whole_number(low: int, high: int) -> Parser:
    """The parser of a whole number from `low` to `high`."""
    parse = number(
        f"a whole number from {low} to {high}", lambda n: low <= n <= high and n % 1 == 0
    )
    return lambda value: int(parse(value))


def word_or_number(word: str, wanted: str, is_allowed: Callable[[float], bool]) -> Parser:
    """The parser of a value that is either this word or a number."""
    parse_number = number(f'"{word}", or {wanted}', is_allowed)

    def parse(value: Any) -> str | float:
        if str(value).strip().lower() == word:
            return word
        return parse_number(value)

    return parse


def choice(*choices: str) -> Parser:
    """The parser of one of these words. Capital letters and spaces make no difference."""

    def parse(value: Any) -> str:
        word = text(value).lower().replace(" ", "")
        if word not in choices:
            raise InputError(
                f"{quoted(value)} is not one of the choices. {suggestion(value, choices)}"
            )
        return word

    return parse


def list_of(parse_item: Parser) -> Parser:
    """The parser of a list. A single item needs no brackets."""

    def parse(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list):
            return (parse_item(value),)
        faults = Faults()
        items = []
        for position, item in enumerate(value, 1):
            with faults.at(f"entry {position}"):
                items.append(parse_item(item))
        faults.check()
        return tuple(items)

    return parse
