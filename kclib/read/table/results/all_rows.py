"""Reading all the rows of a table of results."""

from collections import Counter
from dataclasses import dataclass, replace

from kclib.errors import InputError
from kclib.read.faults import shortened
from kclib.read.files.cells import Row, as_name, cell
from kclib.read.files.opening import File
from kclib.read.table.database_sheets import is_database_sheet
from kclib.read.table.layout.blocks import Block, Layout, no_results_error
from kclib.read.table.layout.heading import Role
from kclib.read.table.numbers import mark_decisions, marks_of
from kclib.read.table.results.alignment import misalignment, without_overflow
from kclib.read.table.results.entries import Entry, NumberedResult, for_measurand_and_level
from kclib.read.table.results.names import (
    LabName,
    MeasurandSpellings,
    lab_name_fault,
    measurands_of_rows,
    read_lab_name,
)
from kclib.read.table.results.one_result import check_units_in_headings, read_result
from kclib.read.table.results.repeated_labs import (
    keep_one_result_per_lab,
    restore_telling_marks,
    unify_spellings,
)
from kclib.read.table.results.result_cells import ResultCells
from kclib.read.table.results.table_state import TableState
from kclib.read.table.words import is_blank, parse_flag
from kclib.study import Result, Source

# The limit for one measurand and level.
MAX_RESULTS = 1000

_ROLES_OF_NUMBERS: tuple[Role, ...] = (
    "value",
    "uncertainty",
    "above",
    "k",
    "dof",
    "corrected",
    "level",
    "measured_at",
    "reference",
    "u_reference",
)


@dataclass
class Table:
    """A table of results that has been read.

    Attributes
    ----------
    file
        The file that holds the table.
    block
        The first block of columns, whose headings may name the quantity and the level.
    estimator
        "published" or "assigned" if the columns call for that estimator. Otherwise it is empty.
    found
        The results, each with the number of its row.
    units
        The unit of each measurand. The measurand is None if the table names none.
    level_unit
        The unit of the levels.
    decisions, warnings
        The sentences for the provenance, and the warnings for the report.
    stored_names
        Pairs of a name as a workbook stores it, and the laboratory's name as kclib reads it.
    """

    file: File
    block: Block
    estimator: str
    found: list[NumberedResult]
    units: dict[str | None, str]
    level_unit: str
    decisions: list[str]
    warnings: list[str]
    stored_names: list[tuple[str, str]]

    @property
    def results(self) -> tuple[Result, ...]:
        """The results, in the order of the table."""
        return tuple(result for _, result in self.found)

    @property
    def source(self) -> Source:
        """The entry for this table in the provenance."""
        return self.file.source(self.decisions)


def read_rows(layout: Layout) -> Table:
    """Read the results in a table whose layout is known. One InputError lists all its faults."""
    grid = layout.grid
    roles = {index: column.role for index, column in layout.used_columns.items()}
    rows = [(number, without_overflow(cells, roles)) for number, cells in layout.rows]

    numeric_indices = [index for index, role in roles.items() if role in _ROLES_OF_NUMBERS]
    numeric_cells = (cell(cells, index) for _, cells in rows for index in numeric_indices)
    state = TableState(layout, marks_of(numeric_cells, grid.separator))
    state.check_levels(rows)

    entries = _read_entries(state, rows)
    state.list_common_faults()
    warnings = list(state.suffix_warnings.values())
    warnings += restore_telling_marks(entries)
    warnings += keep_one_result_per_lab(entries, grid, state.faults)
    state.faults.check()
    if not entries:
        raise InputError(no_results_error(grid))

    decisions = mark_decisions(state.marks)
    decisions += dict.fromkeys(state.decisions)
    decisions += unify_spellings(entries, layout.axes)
    with_stored_name = [entry for entry in entries if entry.stored_name]
    return Table(
        file=grid.file,
        block=layout.blocks[0],
        estimator=layout.estimator,
        found=[(entry.number, entry.result) for entry in entries],
        units=_units_by_measurand(state, entries),
        level_unit=state.level_unit.text,
        decisions=decisions,
        warnings=warnings,
        stored_names=[(entry.stored_name, entry.result.lab) for entry in with_stored_name],
    )


def _units_by_measurand(state: TableState, entries: list[Entry]) -> dict[str | None, str]:
    units = {}
    for measurand in dict.fromkeys(entry.result.measurand for entry in entries):
        unit = state.parser_for(measurand).unit.text
        # kclib writes 1 as the unit on a sheet for the database, where the study has no unit.
        stands_for_none = unit == "1" and is_database_sheet(state.layout.grid)
        units[measurand] = "" if stands_for_none else unit
    return units


def _read_entries(state: TableState, rows: list[Row]) -> list[Entry]:
    """An entry for each result that has no fault."""
    layout = state.layout
    if not layout.lab_column:
        state.decisions.append("The laboratories have no names, and are called L1, L2, …")
    measurands = measurands_of_rows(layout, rows, state.decisions)
    spellings = MeasurandSpellings(layout.context.known_measurands, measurands)

    entries = []
    incomplete_rows = []
    counts: Counter[tuple[str | None, float | None]] = Counter()
    for position, (number, cells) in enumerate(rows):
        name_cell = (
            cell(cells, layout.lab_column.index) if layout.lab_column else f"L{position + 1}"
        )
        row_name = layout.axes.row_at(number)
        if as_name(name_cell):
            row_name += f" ({shortened(as_name(name_cell))})"
        lab = read_lab_name(name_cell, layout, state.decisions)
        if not _check_row(state, row_name, cells, lab, measurands[position]):
            continue

        found_count = 0
        for block in _blocks_to_read(layout, cells):
            measurand = spellings.of(block.value.measurand or measurands[position])
            entry = _read_entry(ResultCells(state, row_name, cells, block, measurand), number, lab)
            if entry:
                found_count += 1
                entries.append(entry)
                _count_towards_limit(entry.result, counts, layout)
        if found_count < len(layout.blocks):
            incomplete_rows.append(number)

    if incomplete_rows:
        places = layout.axes.rows_at(incomplete_rows)
        state.decisions.append(f"Some cells in {places} have no value, so they give no result.")
    return entries


def _check_row(
    state: TableState, row_name: str, cells: list[str], lab: LabName, measurand: str
) -> bool:
    """Record the faults of a row as a whole, and return whether its other cells can be read."""
    layout = state.layout
    place = f"{layout.grid.place}, {row_name}"
    alignment_fault = misalignment(layout, cells)
    if alignment_fault:
        state.faults.add(place, alignment_fault)
        return False
    name_fault = lab_name_fault(lab.typed, layout.axes)
    if name_fault:
        state.faults.add(f'{place}, {layout.axes.column} "lab"', name_fault)
    if "measurand" in layout.blocks[0].columns and not measurand:
        state.faults.add(place, f"the measurand is missing. Enter it in every {layout.axes.row}.")
        return False
    return True


def _blocks_to_read(layout: Layout, cells: list[str]) -> list[Block]:
    """The blocks in which a row has a value or an uncertainty.

    A row that has none is read in the first block, where it is either withdrawn or at fault.
    """
    filled = []
    for block in layout.blocks:
        if not all(is_blank(cell(cells, column.index)) for column in block.measured):
            filled.append(block)
    return filled or layout.blocks[:1]


def _read_entry(row: ResultCells, number: int, lab: LabName) -> Entry | None:
    check_units_in_headings(row)
    nominated = row.read_if_filled("nominated", parse_flag)
    result = read_result(row, lab.name, nominated)
    if result is None or not lab.name:
        return None
    if lab.status:
        result = replace(result, status=lab.status)
    return Entry(number, lab.typed, result, nominated, lab.stored, lab.marked)


def _count_towards_limit(
    result: Result, counts: Counter[tuple[str | None, float | None]], layout: Layout
) -> None:
    counts[result.measurand, result.level] += 1
    if counts[result.measurand, result.level] > MAX_RESULTS:
        raise InputError(
            f"{layout.grid.place}: there are more than {MAX_RESULTS} results"
            f"{for_measurand_and_level(result)}. That is the limit. Split the comparison."
        )
