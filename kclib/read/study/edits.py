"""A comparison's results, out to a DataFrame and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import pandas as pd

from kclib.errors import InputError
from kclib.read.faults import Faults
from kclib.read.files.cells import Grid, Row, fold
from kclib.read.files.opening import File
from kclib.read.study.consistency import structure_faults
from kclib.read.study.results_frame import HEADINGS, frame_of, rows_of
from kclib.read.study.shared_units import units_of, with_units
from kclib.read.table.context import Context
from kclib.read.table.doubts.slips import table_slips
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, parse_heading
from kclib.read.table.layout.heading_rows import Header
from kclib.read.table.results.all_rows import Table, read_rows
from kclib.study import Comparison, Result, Study

_STATUS = HEADINGS.index("status")


def results_frame(comparison: Comparison) -> pd.DataFrame:
    return frame_of(comparison.results, units_of(comparison))


def with_results(study: Study, id: str, frame: pd.DataFrame) -> Study:
    comparison, place = study.comparison(id), f"The edited results of {id}"
    unedited = results_frame(comparison)
    if isinstance(frame, pd.DataFrame) and frame.equals(unedited):
        return study
    read = _read(study, comparison, rows_of(frame, comparison.results, place), place)
    if read.results == comparison.results:
        return study
    on_file = study.on_file or study
    first = on_file.comparison(id)
    edited = first if read.results == first.results else _edited(first, read, place)
    changed = replace(study, comparisons=tuple(edited if c is comparison else c for c in study.comparisons))
    if all(c == on_file.comparison(c.id) for c in changed.comparisons):
        return replace(changed, on_file=None)
    if not edited.measurands.keys() <= first.measurands.keys():
        changed = with_units(changed)
    faults, known = Faults(), {(c.id, fault) for c, fault in structure_faults(study)}
    for other, fault in structure_faults(changed):
        if (other.id, fault) not in known:
            faults.add(place if other.id == id else f"{place} do not suit {other.id}", fault)
    faults.check()
    return replace(changed, on_file=on_file)


def _read(study: Study, comparison: Comparison, rows: list[tuple[Row, Result | None]], place: str) -> Table:
    """The rows through the reader of files."""
    _keep_second_methods(rows)
    filled = {name for (_, cells), _ in rows for name, text in zip(HEADINGS, cells, strict=True) if text}
    filled |= {"lab", "value", "u"}
    if comparison.levels != [None]:
        filled.add("level")
    if len(comparison.measurand_names) > 1:
        filled.add("measurand")
    if any(result.reference is not None for result in comparison.results):
        filled |= {"reference", "u_reference"}
    elif filled & {"reference", "u_reference"}:
        raise InputError(
            f'{place}: a reference for each result needs estimator = "assigned" in study.toml, '
            "and the columns reference and u_reference in the file."
        )
    columns = [_column(index, name) for index, name in enumerate(HEADINGS) if name in filled]
    uncertainties = [column for column in columns if column.role == "uncertainty"]
    block = Block({column.role: column for column in columns if column not in uncertainties}, uncertainties)
    context = Context(
        in_study=True,
        level_unit=study.level_unit,
        aliases={fold(other): name for other, name in study.aliases.items()},
        keys={name: getattr(comparison, name) for name in ("unit", "estimator", "assigned", "measurands")},
        known_measurands=tuple(filter(None, comparison.measurand_names)),
    )
    body = [row for row, _ in rows]
    header = Header([_column(index, name) for index, name in enumerate(HEADINGS)], [], body, [])
    grid = Grid(File(place, place, b""), body)
    read = read_rows(Layout(grid, header, context, columns, blocks=[block], rows=body))
    # Only the uncertainty in use went through the reader. While that stands, so does the rest of what was typed.
    stated = {(number, was.uncertainty, was.k, was.percent): was.stated for (number, _), was in rows if was}
    found = [(n, replace(r, stated=stated.get((n, r.uncertainty, r.k, r.percent)))) for n, r in read.found]
    return replace(read, found=found)


def _column(index: int, name: str) -> Column:
    column = parse_heading(index, name)
    if column.role == "uncertainty":
        return column
    return Column(index, name, cast(Role, name), name, kind="standard" if name == "u_reference" else "unstated")


def _keep_second_methods(rows: list[tuple[Row, Result | None]]) -> None:
    """Excluding all rows of a laboratory must not hand its degree of equivalence to a result for information."""
    excluded = [(cells, was) for (_, cells), was in rows if was and cells[_STATUS] == "excluded"]
    with_d = {(was.lab, was.measurand, was.level) for _, was in excluded if was.status != "information"}
    for cells, was in excluded:
        if was.status == "information" and (was.lab, was.measurand, was.level) in with_d:
            cells[_STATUS] = "information"


def _edited(comparison: Comparison, read: Table, place: str) -> Comparison:
    """The comparison with these results, and without the settings for what has been dropped."""
    results = read.results
    slips = [*(f"{place}, {text}" for text in read.warnings), *_new_slips(comparison, read, place)]
    measurands = {}
    for name, unit in read.units.items():
        if name:
            own = [result for result in results if result.measurand == name]
            measurands[name] = _still_apt({"unit": unit, **comparison.measurands.get(name, {})}, own)
    shared = {name: getattr(comparison, name) for name in ("assigned", "correlations", "not_in_kcdb")}
    return replace(
        comparison,
        results=results,
        measurands=measurands,
        warnings=(*comparison.warnings, *slips),
        **_still_apt(shared, list(results)),
    )


def _new_slips(comparison: Comparison, read: Table, place: str) -> list[str]:
    """Those of the file have been warned of already. They are known by their words after the row."""
    old = {slip.split(" (", 1)[-1] for slip in table_slips("", list(enumerate(comparison.results)))}
    return [place + slip for slip in table_slips("", read.found) if slip.split(" (", 1)[-1] not in old]


def _still_apt(fields: Mapping[str, Any], results: list[Result]) -> dict[str, Any]:
    labs, levels, kept = {result.lab for result in results}, {result.level for result in results}, dict(fields)
    if "assigned" in kept:
        kept["assigned"] = tuple(entry for entry in kept["assigned"] if entry.level in levels) or kept["assigned"]
    if "correlations" in kept:
        kept["correlations"] = tuple(pair for pair in kept["correlations"] if set(pair[:2]) <= labs)
    if "not_in_kcdb" in kept:
        kept["not_in_kcdb"] = tuple(lab for lab in kept["not_in_kcdb"] if lab in labs)
    return kept
