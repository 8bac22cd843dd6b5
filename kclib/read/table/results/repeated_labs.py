"""Several rows of one laboratory at one measurand and level: at most one counts, and at most one gets a d."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from kclib.read.faults import Faults, quoted, rows_named, shortened
from kclib.read.files.cells import fold
from kclib.study import COUNTED, Result

_WITH_D = ("supplementary", "excluded", "included")  # the later has the better claim


@dataclass(frozen=True)
class Entry:
    """A result with what its row says of it."""

    number: int
    typed: str  # the laboratory's name, before any alias
    result: Result
    nominated: bool | None = None
    stored: str = ""  # the name as a workbook stores it, if it shows another: 7 for 007, NIMa for NIM
    marked: str = ""  # the name with its raised mark, if it has one


def where(result: Result) -> str:
    """The measurand and level, to follow a noun."""
    measurand = f" for {shortened(result.measurand)}" if result.measurand else ""
    return measurand if result.level is None else f"{measurand} at level {result.level:g}"


def told_apart(entries: list[Entry]) -> list[Entry]:
    """The entries with their raised marks, where only these tell two results of one name apart."""
    marks: dict[tuple[str, object], set[str]] = {}
    for entry in entries:
        if entry.result.status not in ("information", "withdrawn"):
            place = entry.result.measurand, entry.result.level
            marks.setdefault((fold(entry.result.lab), place), set()).add(entry.marked)
    labs = {lab for (lab, _), found in marks.items() if len(found) > 1}
    return [
        replace(entry, result=replace(entry.result, lab=entry.marked))
        if entry.marked and fold(entry.result.lab) in labs
        else entry
        for entry in entries
    ]


def one_for_each(entries: list[Entry], place: str, faults: Faults) -> tuple[list[Entry], list[str]]:
    """The entries with each laboratory's spare rows as information, and warnings of that."""
    groups: dict[object, list[int]] = {}
    for position, entry in enumerate(entries):
        groups.setdefault((fold(entry.result.lab), entry.result.measurand, entry.result.level), []).append(position)
    entries, warnings = list(entries), []
    for positions in groups.values():
        if any(entries[position].nominated for position in positions):
            for position in positions:
                if entries[position].nominated is None and entries[position].result.status == "included":
                    entries[position] = _as_information(entries[position])
        for row, fault in _counted_twice([entries[position] for position in positions]):
            faults.add(f"{place}, row {row.number} ({shortened(row.typed)}), column lab", fault)
        claims = [position for position in positions if entries[position].result.status in _WITH_D]
        claims.sort(key=lambda position: _WITH_D.index(entries[position].result.status))
        if spare := claims[:-1]:
            kept = entries[claims[-1]]
            warnings.append(
                f"{rows_named(sorted(entries[position].number for position in spare))} ({kept.result.lab}): taken as "
                f"information, since a laboratory has one degree of equivalence{where(kept.result)}, and that is for "
                f"row {kept.number}."
            )
            for position in spare:
                entries[position] = _as_information(entries[position])
    unmarked = [entry.number for entry in entries if entry.nominated is None and entry.result.status == "included"]
    if unmarked and any(entry.nominated for entry in entries):
        warnings.append(f"{rows_named(sorted(set(unmarked)))}: nominated is empty, and is taken as yes.")
    return entries, warnings


def _as_information(entry: Entry) -> Entry:
    return replace(entry, result=replace(entry.result, status="information"))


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
            remedy += f", or head the column that tells them apart {' or '.join(map(quoted, missing))}"
        yield entry, f"{fault} {remedy}."
