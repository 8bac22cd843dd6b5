"""Several rows of one laboratory at one measurand and level: at most one counts, and at most one gets a d."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from kclib.read.faults import Faults, quoted, rows_named, shortened
from kclib.read.files.cells import fold
from kclib.study import COUNTED, Result

K = TypeVar("K")
V = TypeVar("V")

_WITH_D = ("supplementary", "excluded", "included")  # the later has the better claim


@dataclass
class Entry:
    """A result with what its row says of it."""

    number: int
    typed: str  # the laboratory's name, before any alias
    result: Result
    nominated: bool | None = None
    stored: str = (
        ""  # the name as a workbook stores it, if it shows another: 7 for 007, NIMa for NIM
    )
    marked: str = ""  # the name with its raised mark, if it has one

    @property
    def place(self) -> tuple[str, str | None, float | None]:
        return fold(self.result.lab), self.result.measurand, self.result.level


def grouped(pairs: Iterable[tuple[K, V]]) -> dict[K, list[V]]:
    """The second of each pair, under its first."""
    groups: dict[K, list[V]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def where(result: Result) -> str:
    """The measurand and level, to follow a noun."""
    measurand = f" for {shortened(result.measurand)}" if result.measurand else ""
    return measurand if result.level is None else f"{measurand} at level {result.level:g}"


def tell_apart(entries: list[Entry]) -> Iterator[str]:
    """Give names their raised marks back, where only these tell two results apart, and warn of that."""
    forms = {
        (e.place, e.marked) for e in entries if e.result.status not in ("information", "withdrawn")
    }
    labs = {lab for (lab, _, _), count in Counter(place for place, _ in forms).items() if count > 1}
    for entry in entries:
        if entry.marked and fold(entry.result.lab) in labs:
            entry.result = replace(entry.result, lab=entry.marked)
            yield f"{quoted(entry.marked)} keeps its mark, which makes it a laboratory of its own."


def one_for_each(entries: list[Entry], place: str, faults: Faults) -> Iterator[str]:
    """Make each laboratory's spare rows information, and warn of that."""
    for group in grouped((entry.place, entry) for entry in entries).values():
        if any(entry.nominated for entry in group):
            for entry in _unmarked(group):
                entry.result = replace(entry.result, status="information")
        for entry, fault in _counted_twice(group):
            faults.add(f"{place}, row {entry.number} ({shortened(entry.typed)}), column lab", fault)
        claims = [entry for status in _WITH_D for entry in group if entry.result.status == status]
        if spare := claims[:-1]:
            kept = claims[-1]
            yield (
                f"{rows_named(entry.number for entry in spare)} ({kept.result.lab}): taken as information, since a "
                f"laboratory has one degree of equivalence{where(kept.result)}, and that is for row {kept.number}."
            )
            for entry in spare:
                entry.result = replace(entry.result, status="information")
    if any(entry.nominated for entry in entries) and (unmarked := _unmarked(entries)):
        yield f"{rows_named(entry.number for entry in unmarked)}: nominated is empty, and is taken as yes."


def spell_alike(entries: list[Entry]) -> Iterator[str]:
    """Give each laboratory its commonest spelling at all levels, and say in which rows that changed it."""
    spellings = {
        fold(lab): lab
        for lab, _ in reversed(Counter(entry.result.lab for entry in entries).most_common())
    }
    if changed := [
        entry for entry in entries if spellings[fold(entry.result.lab)] != entry.result.lab
    ]:
        yield f"A laboratory's name is spelt as in its other rows: {rows_named(entry.number for entry in changed)}."
    for entry in changed:
        entry.result = replace(entry.result, lab=spellings[fold(entry.result.lab)])


def _unmarked(entries: list[Entry]) -> list[Entry]:
    return [
        entry for entry in entries if entry.nominated is None and entry.result.status == "included"
    ]


def _counted_twice(group: list[Entry]) -> Iterator[tuple[Entry, str]]:
    counted = [entry for entry in group if entry.result.status in COUNTED]
    for entry in counted[1:]:
        first, result = counted[0], entry.result
        if first.nominated and entry.nominated:
            fault = f"the laboratory has two nominated results{where(result)}: row {first.number} is the other."
            yield entry, f"{fault} Write no under nominated for one of them."
            continue
        fault = f"the laboratory is listed twice{where(result)}: row {first.number} has {quoted(first.typed)}."
        remedy = "Only one result can count: give the other the status information"
        if missing := [name for name in ("measurand", "level") if getattr(result, name) is None]:
            remedy += (
                f", or head the column that tells them apart {' or '.join(map(quoted, missing))}"
            )
        yield entry, f"{fault} {remedy}."
