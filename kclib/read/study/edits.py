"""A study with results that were edited in a DataFrame. They are checked as a file is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import pandas as pd

from kclib.errors import InputError
from kclib.read.faults import Faults
from kclib.read.files.cells import Grid, fold
from kclib.read.files.opening import File
from kclib.read.study.consistency import structure_faults
from kclib.read.study.edited_rows import FLAG_COLUMNS, EditedRow, edited_rows
from kclib.read.study.results_frame import COLUMNS, results_frame
from kclib.read.study.shared_units import with_units
from kclib.read.table.context import Context
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, parse_heading
from kclib.read.table.layout.heading_rows import Header
from kclib.read.table.plausibility.slips import table_slips
from kclib.read.table.results.all_rows import Table, read_rows
from kclib.study import Comparison, Result, Study

__all__ = ["results_frame", "with_results"]

_HEADINGS = (*COLUMNS, *FLAG_COLUMNS, "u_rel / %", "U_rel / %")
_KEYS_FOR_READING = ("unit", "estimator", "assigned", "measurands")


def with_results(study: Study, id: str, frame: pd.DataFrame) -> Study:
    """The study in which one comparison has the results of the frame."""
    comparison = study.comparison(id)
    if isinstance(frame, pd.DataFrame) and frame.equals(results_frame(comparison)):
        return study
    place = f"The edited results of {id}"
    table = _read(study, comparison, edited_rows(frame, comparison.results, place), place)
    if table.results == comparison.results:
        return study

    # Each edit starts from the files, so that an edit can also undo an earlier edit.
    on_file = study.on_file or study
    as_read = on_file.comparison(id)
    edited = as_read if table.results == as_read.results else _with_table(as_read, table, place)
    comparisons = tuple(edited if each is comparison else each for each in study.comparisons)
    changed = replace(study, comparisons=comparisons)
    if all(each == on_file.comparison(each.id) for each in comparisons):
        return replace(changed, on_file=None)

    has_new_measurand = not edited.measurands.keys() <= as_read.measurands.keys()
    if has_new_measurand:
        changed = with_units(changed)
    _refuse_new_faults(study, changed, id, place)
    return replace(changed, on_file=on_file)


def _refuse_new_faults(before: Study, after: Study, id: str, place: str) -> None:
    """Refuse an edit that breaks the structure of the study, as dropping an anchor does."""
    old_faults = {(comparison.id, fault) for comparison, fault in structure_faults(before)}
    faults = Faults()
    for comparison, fault in structure_faults(after):
        if (comparison.id, fault) in old_faults:
            continue
        if comparison.id == id:
            faults.add(place, fault)
        else:
            faults.add(f"{place} conflict with the comparison {comparison.id}", fault)
    faults.check()


def _read(study: Study, comparison: Comparison, rows: list[EditedRow], place: str) -> Table:
    """Pass the rows through the reader of results tables."""
    headings = _headings(comparison, rows, place)
    columns = [_column(index, heading) for index, heading in enumerate(headings)]
    uncertainties = [column for column in columns if column.role == "uncertainty"]
    others = {column.role: column for column in columns if column not in uncertainties}
    context = Context(
        in_study=True,
        level_unit=study.level_unit,
        aliases={fold(other): name for other, name in study.aliases.items()},
        keys={name: getattr(comparison, name) for name in _KEYS_FOR_READING},
        known_measurands=tuple(filter(None, comparison.measurand_names)),
    )
    body = [(row.number, [row.texts.get(heading, "") for heading in headings]) for row in rows]
    grid = Grid(File(place, place, b""), body)
    header = Header(columns, [], body, [])
    blocks = [Block(others, uncertainties)]
    table = read_rows(Layout(grid, header, context, columns, blocks=blocks, rows=body))
    return _with_stated_uncertainties(table, rows)


def _headings(comparison: Comparison, rows: list[EditedRow], place: str) -> list[str]:
    """The columns that have a filled cell, and the columns that the comparison cannot lack."""
    needed = {"lab", "value", "u"}
    for row in rows:
        needed.update(heading for heading, text in row.texts.items() if text)
    if comparison.levels != [None]:
        needed.add("level")
    if len(comparison.measurand_names) > 1:
        needed.add("measurand")
    if any(result.reference is not None for result in comparison.results):
        needed |= {"reference", "u_reference"}
    elif needed & {"reference", "u_reference"}:
        raise InputError(
            f'{place}: a reference for each result needs estimator = "assigned" in study.toml, '
            "and the columns reference and u_reference in the file."
        )
    return [heading for heading in _HEADINGS if heading in needed]


def _column(index: int, heading: str) -> Column:
    """The column with this heading. Except for an uncertainty, the heading is the role."""
    column = parse_heading(index, heading)
    if column.role == "uncertainty":
        return column
    return Column(
        index,
        heading,
        cast(Role, heading),
        heading,
        kind="standard" if heading == "u_reference" else "unstated",
    )


def _with_stated_uncertainties(table: Table, rows: list[EditedRow]) -> Table:
    """Restore `Result.stated` in each row whose uncertainty is unchanged.

    A file may give both u and U, but only the uncertainty in use went through the reader.
    """

    def identity(number: int, result: Result) -> tuple[object, ...]:
        return number, result.uncertainty, result.k, result.percent

    stated = {
        identity(number, original): original.stated for number, _, original in rows if original
    }
    found = [
        (number, replace(result, stated=stated.get(identity(number, result))))
        for number, result in table.found
    ]
    return replace(table, found=found)


def _with_table(comparison: Comparison, table: Table, place: str) -> Comparison:
    """The comparison with the table's results, and without the settings for dropped results."""
    warnings = (
        *comparison.warnings,
        *(f"{place}, {text}" for text in table.warnings),
        *(place + slip for slip in _new_slips(comparison, table)),
    )
    measurands = {}
    for name in filter(None, table.units):
        settings = {"unit": table.units[name], **comparison.measurands.get(name, {})}
        results = [result for result in table.results if result.measurand == name]
        measurands[name] = _applicable(settings, results)
    edited = replace(comparison, results=table.results, measurands=measurands, warnings=warnings)
    return Comparison(**_applicable(vars(edited), table.results))


def _new_slips(comparison: Comparison, table: Table) -> list[str]:
    """The warnings about the edited results that were not given for the file already."""

    def without_row_number(slip: str) -> str:
        return slip.split(" (", 1)[-1]

    slips_of_file = table_slips("", list(enumerate(comparison.results)))
    known = {without_row_number(slip) for slip in slips_of_file}
    return [slip for slip in table_slips("", table.found) if without_row_number(slip) not in known]


def _applicable(settings: Mapping[str, Any], results: Sequence[Result]) -> dict[str, Any]:
    """The settings, without the entries for laboratories and levels that have no result."""
    labs = {result.lab for result in results}
    levels = {result.level for result in results}
    kept = dict(settings)
    if "assigned" in kept:
        at_levels = tuple(entry for entry in kept["assigned"] if entry.level in levels)
        kept["assigned"] = at_levels or kept["assigned"]
    if "correlations" in kept:
        kept["correlations"] = tuple(pair for pair in kept["correlations"] if set(pair[:2]) <= labs)
    if "not_in_kcdb" in kept:
        kept["not_in_kcdb"] = tuple(lab for lab in kept["not_in_kcdb"] if lab in labs)
    return kept
