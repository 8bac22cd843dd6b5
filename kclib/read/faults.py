"""Collecting the faults of an input, so that one message lists them all."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from kclib.errors import InputError, listing

MAX_FAULTS = 40


class Faults:
    """The faults found so far, with one line for each."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, place: str, fault: str) -> None:
        """Record a fault. Raise InputError once the list is longer than anyone would read."""
        if len(self.lines) >= MAX_FAULTS:
            raise InputError(
                "\n".join([*self.lines, ("There are more faults. Correct the faults above first.")])
            )
        line = f"{place}: {fault}" if place else fault
        if line not in self.lines:
            self.lines.append(line)

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        """Record an InputError of the `with` block as a fault at this place, and then continue."""
        try:
            yield
        except InputError as error:
            for line in str(error).splitlines():
                self.add(place, line)

    def check(self) -> None:
        """Raise one InputError that lists the faults, if there are any."""
        if self.lines:
            raise InputError("\n".join(self.lines))


def shortened(text: str, length: int = 60) -> str:
    """Text from a file, made fit for one line of a message."""
    text = "".join(char if char.isprintable() else " " for char in text[: length + 1])
    return text if len(text) <= length else text[:length] + "…"


def quoted(text: str, length: int = 60) -> str:
    """Text from a file, shortened and in quotation marks."""
    return f'"{shortened(text, length)}"'


def listed(items: Iterable[object], limit: int = 12) -> str:
    """The items as "a, b and c". Items beyond the limit are only counted."""
    words = [str(item) for item in items]
    if len(words) > limit:
        words[limit:] = [f"{len(words) - limit} more"]
    return listing(words)


def rows_named(rows: Iterable[int]) -> str:
    """Row numbers in words: "row 3", or "rows 3 and 5"."""
    numbers = sorted(set(rows))
    return f"rows {listed(numbers)}" if len(numbers) > 1 else f"row {listed(numbers)}"
