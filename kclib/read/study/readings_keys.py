"""Parsers for `columns` and `where`, which say how to read a table of readings."""

import datetime
from typing import Any

from kclib.read.study import values
from kclib.read.study.values import Parser, parsed_table, wrong_value
from kclib.study import Check

_ROLES_OF_CHECK = {"homogeneity": ("bottle", "run"), "stability": ("time",)}
_ROLES_OF_BOTH = ("measurand", "level", "unit")


def columns(check: Check) -> Parser:
    """The parser of `columns`, which gives the headings that have each role."""
    parsers: dict[str, Parser] = dict.fromkeys(_ROLES_OF_CHECK[check], _one_heading)
    parsers["value"] = _one_or_more(values.name)
    parsers |= dict.fromkeys(_ROLES_OF_BOTH, _one_heading)
    parsers["ignore"] = values.list_of(values.name)
    advice = {
        role: f"Only the readings of the {other} have a column with that role."
        for other, roles in _ROLES_OF_CHECK.items()
        for role in roles
    }

    def parse(value: Any) -> dict[str, tuple[str, ...]]:
        if not isinstance(value, dict):
            example = '{bottle = "jar"}' if check == "homogeneity" else '{time = "age / days"}'
            raise wrong_value(value, f"each role with the heading of its column, as in {example}")
        return parsed_table(value, parsers, misplaced=advice)

    return parse


def where(value: Any) -> dict[str, tuple[str, ...]]:
    """For each heading, the cells that a row may have in that column."""
    if not isinstance(value, dict):
        raise wrong_value(value, 'a heading with the cell to look for, as in {storage = "4 °C"}')
    return parsed_table(value, dict.fromkeys(value, _one_or_more(_cell)))


def _one_heading(value: Any) -> tuple[str]:
    return (values.name(value),)


def _one_or_more(parse_item: Parser) -> Parser:
    def parse(value: Any) -> tuple[str, ...]:
        if value == []:
            raise wrong_value(value, "at least one entry")
        return values.list_of(parse_item)(value)

    return parse


def _cell(value: Any) -> str:
    """A text, a number or a date, as the text of a cell."""
    if isinstance(value, int | float | datetime.date):
        return str(value)
    return values.text(value)
