"""The printed table of changes: which rows of `kclib.changes.diff` it lists, and how."""

import math
import re
from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words
from kclib.study import Study

Change = Any  # a row of `kclib.changes.diff`, as a named tuple

# The kinds of change whose `old` and `new` are computed numbers with a U95.
FIGURES = ("reference", "d")
# The inputs that are numbers in the unit of the results.
_AMOUNTS = ("result", "value", "uncertainty", "corrected", "reference", "u_reference")
_FIGURE_NAMES = {
    "V": "reference value $V$",
    "V_S": r"value of the anchors $V_\mathrm{S}$",
    "d": "degree of equivalence $d$",
}
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:E[-+]\d+)?")
_MOST_CONSEQUENCES_LISTED = 2


def _figure(value: float | None, U95: float) -> str:
    """The plain text "value ± U95"."""
    if value is None:
        return rounding.MISSING
    return " ± ".join(rounding.pair(value, U95))


def _with_reported_digits(text: str) -> str:
    """The text with each number set as a report sets a reported value."""
    return _NUMBER.sub(lambda number: rounding.as_reported(Decimal(number[0])), text)


def sides_of(change: Change) -> list[str]:
    """The old and the new side of a change, as plain text."""
    if change.kind in FIGURES:
        return [_figure(change.old, change.U95_old), _figure(change.new, change.U95_new)]
    sides = [rounding.MISSING if side is None else side for side in (change.old, change.new)]
    if change.what in _AMOUNTS:
        return [_with_reported_digits(side) for side in sides]
    return sides


def unit_of(change: Change) -> str:
    """The unit of a change, or both units if the unit has changed too."""
    if change.kind not in FIGURES and change.what not in _AMOUNTS:
        return ""
    units = []
    if change.old is not None:
        units.append(change.unit_old)
    if change.new is not None:
        units.append(change.unit_new)
    if len(set(units)) == 1:
        return units[0] or ""
    return ", then ".join(unit or "none" for unit in units)


def who_of(change: Change) -> str:
    """The laboratory of a change, with its method if it has several results."""
    if change.method:
        return f"{change.lab} ({change.method})"
    return change.lab or ""


def _place(change: Change) -> tuple[Any, ...]:
    """The comparison, measurand and level of a change."""
    return change.comparison, change.measurand, words.level_of(change.level)


def _is_added_or_removed(change: Change) -> bool:
    return change.old is None or change.new is None


def _with_whole_places_counted(changes: list[Change]) -> list[Change]:
    """The changes, in which a measurand or level that was added or removed has only a count.

    One row with the number of its results replaces the rows of those results and of their d.
    """
    references = [change for change in changes if change.kind == "reference"]
    for reference in filter(_is_added_or_removed, references):
        filled_side = "new" if reference.old is None else "old"
        empty_side = "old" if reference.old is None else "new"
        replaced = [
            change
            for change in changes
            if _place(change) == _place(reference)
            and change.what in ("result", "d")
            and getattr(change, empty_side) is None
        ]
        results = [change for change in replaced if change.what == "result"]
        if results:
            count = {filled_side: str(len(results))}
            summary = results[0]._replace(lab=None, method=None, what="results", **count)
            replaced_rows = {change.Index for change in replaced}
            changes = [change for change in changes if change.Index not in replaced_rows]
            changes.append(summary)
    return changes


def _listed_and_consequences(found: pd.DataFrame) -> tuple[list[Change], list[Change]]:
    """The changes that the table lists, and the changes of d that only follow from those.

    When V changes, every d changes. So a d is listed only if its own result or its verdict has
    changed, or if it was added or removed. A change beyond the printed digits is in neither list.
    """
    changes = [change for change in found.itertuples() if change.kind != "text"]
    changes = _with_whole_places_counted(changes)
    changed_results = {
        (_place(change), change.lab)
        for change in changes
        if change.kind in ("input", "status", "verdict") and change.what != "note"
    }
    listed = []
    consequences = []
    for change in changes:
        old, new = sides_of(change)
        if change.kind in FIGURES and old == new:
            continue
        has_own_cause = (_place(change), change.lab) in changed_results
        if change.kind == "d" and not has_own_cause and not _is_added_or_removed(change):
            consequences.append(change)
        else:
            listed.append(change)
    if not listed or len(consequences) <= _MOST_CONSEQUENCES_LISTED:
        return [*listed, *consequences], []
    return listed, consequences


def _note_on_consequences(study: Study, consequences: list[Change]) -> str:
    """The sentences on the changes of d that the table does not list."""
    if not consequences:
        return ""
    count = words.count(len(consequences), "other result")
    place_names = dict.fromkeys(words.place_name(study, change) for change in consequences)
    places = words.names(filter(None, place_names), most=6)
    if places:
        count += f" ({places})"
    note = (
        f"The listed changes also change $d$ or {words.U95} for {count}. "
        "The table leaves those results out, because their inputs and verdicts are the same."
    )
    units = {unit for change in consequences for unit in (change.unit_old, change.unit_new)}
    largest = max(consequences, key=lambda change: abs(change.new - change.old))
    shift = abs(largest.new - largest.old)
    is_visible = rounding.like(shift, largest.U95_new) != rounding.like(0, largest.U95_new)
    if len(units) == 1 and is_visible:
        size = words.with_unit(rounding.significant(shift), units.pop())
        note += f" The largest change in their $d$ is {size}."
    return note


def _in_order(study: Study, found: pd.DataFrame, listed: list[Change]) -> list[Change]:
    """The changes by place and laboratory, with each cause before its effect."""
    ids = [None, *(comparison.id for comparison in study.comparisons), *found.comparison]
    measurands: list[str | None] = [None]
    for comparison in study.comparisons:
        measurands += comparison.measurand_names
    measurands.extend(found.measurand)

    def position(change: Change) -> tuple[Any, ...]:
        return (
            ids.index(change.comparison),
            change.kind != "setting",
            measurands.index(change.measurand),
            -math.inf if math.isnan(change.level) else change.level,
            change.kind == "reference",
            (change.lab or "").casefold(),
            change.what == "note",
        )

    return sorted(listed, key=position)


def _cells(evaluation: Evaluation, listed: list[Change]) -> pd.DataFrame:
    """The text of each cell. The comparison is named only if the table has several."""
    ids = [comparison.id for comparison in evaluation.comparisons]
    has_others = any(change.comparison not in (None, *ids) for change in listed)
    names_comparisons = len(ids) > 1 or has_others
    rows = []
    for change in listed:
        old, new = sides_of(change)
        what = _FIGURE_NAMES[change.what] if change.kind in FIGURES else escape(change.what)
        rows.append(
            {
                "comparison": (change.comparison or "") if names_comparisons else "",
                "place": words.place_name(evaluation.study, change),
                "lab": who_of(change),
                "what": what,
                "old": old,
                "new": new,
                "unit": unit_of(change),
            }
        )
    return pd.DataFrame(rows)


def _head_of_place(study: Study, found: pd.DataFrame) -> str:
    """A head such as "Measurand and temperature"."""
    names = []
    if found.measurand.notna().any():
        names.append("measurand")
    if found.level.notna().any():
        names.append(words.level_word(study))
    return words.sentence(listing(names))


def changes_table(
    evaluation: Evaluation,
    found: pd.DataFrame,
    *,
    caption: str,
    sides: tuple[str, str],
    label: str,
    note: str = "",
) -> list[Table]:
    """The table of the changes that were `found`, or no table if no change is visible.

    `sides` are the heads of the old and the new values. An empty column is left out.
    """
    study = evaluation.study
    listed, consequences = _listed_and_consequences(found)
    if not listed:
        return []
    frame = _cells(evaluation, _in_order(study, found, listed))
    heads = {
        "comparison": "Comparison",
        "place": _head_of_place(study, found),
        "lab": "Laboratory",
        "what": "What has changed",
        "old": sides[0],
        "new": sides[1],
        "unit": "Unit",
    }
    notes = []
    if any(change.kind in FIGURES for change in listed):
        notes.append(f"The number after ± is the expanded uncertainty {words.U95}.")
    notes.append(_note_on_consequences(study, consequences))
    notes.append(note)
    groups = list(zip(frame.comparison, frame.place, frame.lab, strict=True))
    table = Table.from_frame(
        frame,
        caption,
        columns=[name for name in frame if frame[name].ne("").any()],
        heads=heads,
        markdown=["what"],
        rules=[i for i in range(1, len(groups)) if groups[i] != groups[i - 1]],
        note=words.joined(notes),
        label=label,
    )
    return [table]
