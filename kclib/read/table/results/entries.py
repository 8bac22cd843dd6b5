"""A result together with the row that it came from, and two helpers for lists of results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from kclib.read.faults import shortened
from kclib.study import Result

Item = TypeVar("Item")
Key = TypeVar("Key")

# The number of a row, and a result in that row.
NumberedResult = tuple[int, Result]


@dataclass
class Entry:
    """A result, with what else its row says about it.

    Attributes
    ----------
    number
        The number of the row.
    typed_name
        The laboratory's name as it is typed, before any alias is applied.
    result
        The result.
    nominated
        What the column "nominated" says, or None if it says nothing.
    stored_name
        The name as a workbook stores it, if kclib reads another: 7 for 007, or NIMa for NIM.
    marked_name
        The name with its raised footnote mark, if it has one.
    """

    number: int
    typed_name: str
    result: Result
    nominated: bool | None = None
    stored_name: str = ""
    marked_name: str = ""


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items in groups that have the same key. Groups and items keep their order."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_measurand_and_level(found: Iterable[NumberedResult]) -> list[list[NumberedResult]]:
    """The results in groups that have the same measurand and level."""
    groups = group_by(found, key=lambda pair: (pair[1].measurand, pair[1].level))
    return list(groups.values())


def for_measurand_and_level(result: Result) -> str:
    """Words such as " for Pb at level 25", to follow a noun. They are empty if there is neither."""
    words = ""
    if result.measurand:
        words += f" for {shortened(result.measurand)}"
    if result.level is not None:
        words += f" at level {result.level:g}"
    return words
