"""published.csv: the figures that a report prints."""

import difflib
from typing import Any

from kclib.errors import InputError, suggestion
from kclib.read.faults import Faults, listed, quoted, rows_named
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import Grid, cell, fold
from kclib.read.files.opening import File
from kclib.read.table.layout.heading import key
from kclib.read.table.numbers import mark_decisions, marks_of, parse_number
from kclib.read.table.words import measurand_key
from kclib.study import Comparison, Published, Source, Study

_REQUIRED = ("comparison", "quantity", "printed")
_COLUMNS = (
    *_REQUIRED,
    "source",
    "measurand",
    "level",
    "estimator",
    "lab",
    "versus",
    "versus_comparison",
)


def read_published(
    file: File, study: Study, aliases: dict[str, str]
) -> tuple[tuple[Published, ...], Source]:
    grid = grid_of(file)
    start = next((i for i, (_, cells) in enumerate(grid.rows) if "printed" in map(key, cells)), 0)
    headings, rows = grid.rows[start][1], grid.rows[start + 1 :]
    columns = _columns(grid, headings, study.level)
    numeric = [name for name in ("level", "printed") if name in columns]
    marks = marks_of(
        (cell(cells, columns[name]) for _, cells in rows for name in numeric), grid.separator
    )
    ids = [comparison.id for comparison in study.comparisons]
    faults, figures = Faults(), []
    for number, cells in rows:
        fields: dict[str, Any] = {
            name: str(text) for name, i in columns.items() if (text := cell(cells, i))
        }
        place = f"{grid.place}, row {number}" + (f" ({fields['lab']})" if "lab" in fields else "")
        if any(cells[len(headings) :]) or any(
            t and not h for t, h in zip(cells, headings, strict=False)
        ):
            faults.add(
                place,
                "it has more cells than headings. Put quotation marks around a decimal comma.",
            )
        for name in columns:
            with faults.at(f"{place}, column {name}"):
                if name not in fields:
                    if name in _REQUIRED:
                        raise InputError("the cell is empty. Fill it in.")
                elif name in numeric:
                    parsed = parse_number(cell(cells, columns[name]), marks)
                    fields[name] = float(parsed) if name == "level" else parsed
                elif name in ("lab", "versus"):
                    fields[name] = aliases.get(fold(fields[name]), fields[name])
                elif name.endswith("comparison") and fields[name] not in ids:
                    raise InputError(
                        f"there is no comparison {quoted(fields[name])}. {suggestion(fields[name], ids)}"
                    )
        if not faults.lines:
            with faults.at(f"{place}, column measurand"):
                fields["measurand"] = _measurand(
                    fields.get("measurand"), study.comparison(fields["comparison"])
                )
            figures.append(Published(row=number, **fields))
    faults.check()
    decisions = [*grid.decisions, *mark_decisions(marks)]
    if start:
        decisions.append(
            f"Skipped as titles: {rows_named([number for number, _ in grid.rows[:start]])}."
        )
    if ignored := [
        quoted(text) for i, text in enumerate(headings) if text and i not in columns.values()
    ]:
        decisions.append(f"Ignored columns: {listed(ignored)}.")
    return tuple(figures), file.source(decisions)


def _measurand(name: str | None, comparison: Comparison) -> str | None:
    """The measurand as the results spell it. Where there is only one, it needs no name."""
    names = comparison.measurand_names
    if names == [None] or (name is None and len(names) == 1):
        return names[0]
    known = {measurand_key(known): known for known in names if known}
    if name is None:
        raise InputError(
            f"{comparison.id} has several measurands. Name one of {listed(known.values())}."
        )
    if measurand_key(name) not in known:
        raise InputError(
            f"{comparison.id} has no measurand {quoted(name)}. {suggestion(name, known.values())}"
        )
    return known[measurand_key(name)]


def _columns(grid: Grid, headings: list[str], level: str) -> dict[str, int]:
    names = {key(level or "level"): "level"} | {key(name): name for name in _COLUMNS}
    faults = Faults()
    columns: dict[str, int] = {}
    for index, text in enumerate(headings):
        if key(text) in names:
            if columns.setdefault(names[key(text)], index) != index:
                faults.add(grid.place, f"there are two columns {quoted(text)}. Keep one.")
        elif difflib.get_close_matches(key(text), names, cutoff=0.8):
            faults.add(
                grid.place,
                f"there is no such column as {quoted(text)}. {suggestion(text, _COLUMNS)}",
            )
    for name in _REQUIRED:
        if name not in columns:
            faults.add(grid.place, f"the column {name} is missing. Add it to the first row.")
    faults.check()
    return columns
