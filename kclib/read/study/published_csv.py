"""Reading published.csv, which lists the figures that a report prints."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kclib.errors import InputError, suggestion
from kclib.read.faults import Faults, listed, quoted, rows_named
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import Grid, cell, fold
from kclib.read.files.opening import File
from kclib.read.table.layout.heading import key
from kclib.read.table.numbers import Marks, mark_decisions, marks_of, parse_number
from kclib.read.table.words import measurand_key
from kclib.study import Comparison, Published, Source, Study

_REQUIRED = ("comparison", "quantity", "printed")
_OPTIONAL = ("source", "measurand", "level", "estimator", "lab", "versus", "versus_comparison")
_COLUMNS = (*_REQUIRED, *_OPTIONAL)


def read_published(
    file: File, study: Study, aliases: dict[str, str]
) -> tuple[tuple[Published, ...], Source]:
    """The published figures, and the provenance of the file."""
    grid = grid_of(file)
    heading_position = _heading_position(grid)
    _, headings = grid.rows[heading_position]
    rows = grid.rows[heading_position + 1 :]
    columns = _columns(grid, headings, study.level)
    numeric = [columns[name] for name in ("level", "printed") if name in columns]
    marks = marks_of((cell(cells, index) for _, cells in rows for index in numeric), grid.separator)
    reader = _CellReader(marks, aliases, [comparison.id for comparison in study.comparisons])

    faults = Faults()
    figures = []
    for number, cells in rows:
        texts = {name: cell(cells, index) for name, index in columns.items()}
        place = f"{grid.place}, row {number}"
        if texts.get("lab"):
            place += f" ({texts['lab']})"
        if _has_cell_without_heading(cells, headings):
            faults.add(
                place,
                "the row has more cells than headings. Put quotation marks around a number that "
                "has a decimal comma.",
            )
        fields: dict[str, Any] = {}
        for name, text in texts.items():
            with faults.at(f"{place}, column {name}"):
                if text:
                    fields[name] = reader.read(name, text)
                elif name in _REQUIRED:
                    raise InputError("the cell is empty. Fill it in.")
        if not faults.lines:
            comparison = study.comparison(fields["comparison"])
            with faults.at(f"{place}, column measurand"):
                fields["measurand"] = _measurand(fields.get("measurand"), comparison)
            figures.append(Published(row=number, **fields))
    faults.check()

    decisions = [*grid.decisions, *mark_decisions(marks)]
    title_rows = [number for number, _ in grid.rows[:heading_position]]
    if title_rows:
        decisions.append(f"The title in {rows_named(title_rows)} is not used.")
    ignored = [
        text for index, text in enumerate(headings) if text and index not in columns.values()
    ]
    if ignored:
        decisions.append(f"These columns are not used: {listed(map(quoted, ignored))}.")
    return tuple(figures), file.source(decisions)


@dataclass(frozen=True)
class _CellReader:
    """Turns the text of a cell into a field of `Published`."""

    marks: Marks
    aliases: Mapping[str, str]
    comparison_ids: list[str]

    def read(self, column: str, text: str) -> Any:
        if column == "printed":
            return parse_number(text, self.marks)
        if column == "level":
            return float(parse_number(text, self.marks))
        name = str(text)
        if column in ("lab", "versus"):
            return self.aliases.get(fold(name), name)
        if column in ("comparison", "versus_comparison") and name not in self.comparison_ids:
            raise InputError(
                f"there is no comparison {quoted(name)}. {suggestion(name, self.comparison_ids)}"
            )
        return name


def _heading_position(grid: Grid) -> int:
    """The position of the first row that has the heading "printed", or else 0."""
    for position, (_, cells) in enumerate(grid.rows):
        if "printed" in map(key, cells):
            return position
    return 0


def _has_cell_without_heading(cells: list[str], headings: list[str]) -> bool:
    return any(text and not cell(headings, index) for index, text in enumerate(cells))


def _measurand(name: str | None, comparison: Comparison) -> str | None:
    """The measurand as the results spell it. A comparison's only measurand needs no name."""
    names = comparison.measurand_names
    if names == [None] or (name is None and len(names) == 1):
        return names[0]
    spellings = {measurand_key(known): known for known in names if known}
    if name is None:
        raise InputError(
            f"{comparison.id} has several measurands. Name one of {listed(spellings.values())}."
        )
    if measurand_key(name) not in spellings:
        remedy = suggestion(name, spellings.values())
        raise InputError(f"{comparison.id} has no measurand {quoted(name)}. {remedy}")
    return spellings[measurand_key(name)]


def _columns(grid: Grid, headings: list[str], level: str) -> dict[str, int]:
    """The index of each known column. The study's word for its levels may head the levels."""
    names = {key(level or "level"): "level"} | {key(name): name for name in _COLUMNS}
    faults = Faults()
    columns: dict[str, int] = {}
    for index, heading in enumerate(headings):
        name = names.get(key(heading))
        if name in columns:
            faults.add(
                grid.place, f"there are two columns {quoted(heading)}. Keep only one of them."
            )
        elif name:
            columns[name] = index
        elif difflib.get_close_matches(key(heading), names, cutoff=0.8):
            faults.add(
                grid.place,
                f"{quoted(heading)} is not a column that kclib knows. "
                f"{suggestion(heading, _COLUMNS)}",
            )
    for name in _REQUIRED:
        if name not in columns:
            faults.add(grid.place, f"the column {name} is missing. Add it to the first row.")
    faults.check()
    return columns
