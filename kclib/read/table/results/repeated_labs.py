"""Several rows of one laboratory for one measurand and level.

At most one of them can be included in the reference value, and at most one gets a degree of
equivalence. The functions here change the entries in place.
"""

from collections import Counter, defaultdict
from dataclasses import replace

from kclib.read.faults import Faults, quoted, shortened
from kclib.read.files.axes import Axes
from kclib.read.files.cells import Grid, fold
from kclib.read.table.results.entries import Entry, for_measurand_and_level, group_by
from kclib.study import COUNTED

# The statuses that get a degree of equivalence. A later status has the better claim to it.
_STATUSES_WITH_D = ("supplementary", "excluded", "included")


def restore_telling_marks(entries: list[Entry]) -> list[str]:
    """Keep the marks of NIMᵃ and NIMᵇ where only they tell two results apart. Return warnings."""
    marked_names = defaultdict(set)
    for entry in entries:
        if entry.result.status not in ("information", "withdrawn"):
            marked_names[_lab_measurand_and_level(entry)].add(entry.marked_name)
    labs = {lab for (lab, _, _), names in marked_names.items() if len(names) > 1}

    warnings = []
    for entry in entries:
        if entry.marked_name and fold(entry.result.lab) in labs:
            entry.result = replace(entry.result, lab=entry.marked_name)
            warnings.append(
                f"{quoted(entry.marked_name)} is read as a separate laboratory, because only its "
                "footnote mark tells its result from another."
            )
    return warnings


def keep_one_result_per_lab(entries: list[Entry], grid: Grid, faults: Faults) -> list[str]:
    """Give each laboratory's further results the status information. Return warnings of that.

    Two results of one laboratory that would both count are a fault.
    """
    warnings = []
    for group in group_by(entries, key=_lab_measurand_and_level).values():
        if any(entry.nominated for entry in group):
            _make_information(_without_nomination(group))
        _refuse_second_counted_result(group, grid, faults)

        claims = [
            entry for status in _STATUSES_WITH_D for entry in group if entry.result.status == status
        ]
        if len(claims) > 1:
            *spare, kept = claims
            _make_information(spare)
            warnings.append(_spare_results_warning(spare, kept, grid.axes))

    undecided = _without_nomination(entries)
    if undecided and any(entry.nominated for entry in entries):
        rows = grid.axes.rows_at(entry.number for entry in undecided)
        warnings.append(f'{rows}: the cell under "nominated" is empty, and is read as yes.')
    return warnings


def unify_spellings(entries: list[Entry], axes: Axes) -> list[str]:
    """Give each laboratory its commonest spelling. Return a decision if that changed any row."""
    spellings: dict[str, str] = {}
    for lab, _ in Counter(entry.result.lab for entry in entries).most_common():
        spellings.setdefault(fold(lab), lab)

    changed_rows = []
    for entry in entries:
        spelling = spellings[fold(entry.result.lab)]
        if spelling != entry.result.lab:
            entry.result = replace(entry.result, lab=spelling)
            changed_rows.append(entry.number)
    if not changed_rows:
        return []
    rows = axes.rows_at(changed_rows)
    return [f"In {rows}, the laboratory's name was changed to its usual spelling in the table."]


def _lab_measurand_and_level(entry: Entry) -> tuple[str, str | None, float | None]:
    return fold(entry.result.lab), entry.result.measurand, entry.result.level


def _without_nomination(entries: list[Entry]) -> list[Entry]:
    """The included results for which the column "nominated" says nothing."""
    return [
        entry for entry in entries if entry.nominated is None and entry.result.status == "included"
    ]


def _make_information(entries: list[Entry]) -> None:
    for entry in entries:
        entry.result = replace(entry.result, status="information")


def _spare_results_warning(spare: list[Entry], kept: Entry, axes: Axes) -> str:
    rows = axes.rows_at(entry.number for entry in spare)
    return (
        f'{rows} ({kept.result.lab}): the status was changed to "information". A laboratory gets '
        f"only one degree of equivalence{for_measurand_and_level(kept.result)}, "
        f"and it is calculated from {axes.row_at(kept.number)}."
    )


def _refuse_second_counted_result(group: list[Entry], grid: Grid, faults: Faults) -> None:
    axes = grid.axes
    counted = [entry for entry in group if entry.result.status in COUNTED]
    for entry in counted[1:]:
        row = f"{axes.row_at(entry.number)} ({shortened(entry.typed_name)})"
        place = f'{grid.place}, {row}, {axes.column} "lab"'
        faults.add(place, _second_result_fault(counted[0], entry, axes))


def _second_result_fault(first: Entry, second: Entry, axes: Axes) -> str:
    subject = for_measurand_and_level(second.result)
    first_row = axes.row_at(first.number)
    if first.nominated and second.nominated:
        return (
            f"the laboratory has two nominated results{subject}. The other is in {first_row}. "
            'Write no under "nominated" for one of them.'
        )

    missing_headings = []
    if second.result.measurand is None:
        missing_headings.append('"measurand"')
    if second.result.level is None:
        missing_headings.append('"level"')
    remedy = (
        "Only one of the results can be included in the reference value. "
        'Give the other the status "information".'
    )
    if missing_headings:
        choices = " or ".join(missing_headings)
        remedy += f" Or, if a {axes.column} tells the two results apart, name it {choices}."
    return (
        f"the laboratory is listed twice{subject}: {first_row} also has "
        f"{quoted(first.typed_name)}. {remedy}"
    )
