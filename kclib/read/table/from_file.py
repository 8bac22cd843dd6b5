"""A results table, on one sheet or several, as Results."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.files.any_format import candidate_grids, grids_of, only_grid
from kclib.read.files.cells import Grid, cell, fold
from kclib.read.files.opening import File
from kclib.read.table.context import Context
from kclib.read.table.database_sheets import (
    Sheet,
    database_sheets,
    is_database_sheet,
    without_beside,
)
from kclib.read.table.from_grid import read_sheet, turned
from kclib.read.table.layout.heading import Column, parse_heading
from kclib.read.table.layout.heading_rows import find_header, has_header, has_uncertainty
from kclib.read.table.results.all_rows import Table
from kclib.read.table.units import Unit
from kclib.read.table.words import VERSION
from kclib.study import Source

_NO_RESULTS = re.compile(
    r"(?i)budget|participants|homogeneity|stability|bottles"
)  # in the name of a sheet
_NOT_READ = "{}: not read as results: the sheet {}."
_REMEDY = "If each holds a measurand, name each after its own, and list them in sheet = […]."


def read_results(file: File, context: Context, sheet: str | Sequence[str] | None = None) -> Table:
    """`sheet` names the sheets that hold results. Without it they are searched for."""
    grids = list(map(without_beside, grids_of(file)))
    names = [sheet] if isinstance(sheet, str) else sheet or []
    if names:
        sheets = _titled([only_grid(candidate_grids(file, grids, name, has_header)) for name in names])
    else:
        sheets = _with_results(candidate_grids(file, grids, None, has_header), context)
    tables = []
    for grid, title in sheets:
        tables.append(read_sheet(grid, context, title))
        context = replace(
            context, known_measurands=(*context.known_measurands, *filter(None, tables[-1].units))
        )
    used = [grid for grid, _ in sheets]
    labs = Counter(
        lab for table in tables for lab in {fold(result.lab) for result in table.results}
    )
    if not names and max(labs.values()) == 1:
        only_grid(used, _REMEDY)  # with no laboratory in common, they may as well be parts of one table
    table = tables[0] if len(tables) == 1 else _joined(used, tables)
    others = [grid for grid in grids if grid.rows and grid not in used]
    if others and not names and not used[0].in_word and not is_database_sheet(used[0]):
        noun = "sheets" if len(others) > 1 else "sheet"
        table.decisions.append(
            f"Passed over in the search for results: the {noun} {listed(quoted(grid.sheet) for grid in others)}."
        )
        table.warnings[:0] = [
            f"{_NOT_READ.format(file.name, quoted(grid.sheet))} A sheet is read if it has the columns lab and u or U, "
            "and is named after a measurand or a level. Or list the sheets with results in sheet = […]."
            for grid in others
            if not grid.hidden
            and has_header(grid)
            and not _NO_RESULTS.search(grid.sheet)
            and _names_labs(grid, labs)
        ]
    return table


def without_sheets_in_use(warnings: Iterable[str], files: Iterable[Source]) -> tuple[str, ...]:
    """The warnings but for those that a sheet was not read, where the study reads it for something else."""
    names = (
        (file.name, sheet)
        for file in files
        for sheet in re.findall('"[^"]*"', "".join(file.decisions[:1]))
    )
    untrue = tuple(_NOT_READ.format(*name) for name in names)
    return tuple(warning for warning in warnings if not warning.startswith(untrue))


def _with_results(grids: list[Grid], context: Context) -> list[Sheet]:
    if len(grids) == 1 or grids[0].in_word:
        return _titled([only_grid(grids)])
    if any(map(is_database_sheet, grids)):
        return database_sheets(grids, context)
    tables = [
        grid
        for grid in grids
        if any(has_uncertainty(g) and _names_labs(g) for g in (grid, turned(grid)[0]))
    ]
    tables = [grid for grid in tables if not _NO_RESULTS.search(grid.sheet)] or tables
    named = [grid for grid in tables if not VERSION.search(_title(grid).measurand)]
    return _titled(named if len(named) > 1 else [only_grid(tables or grids, _REMEDY)])


def _names_labs(grid: Grid, labs: Iterable[str] = ()) -> bool:
    """Whether a column is headed as that of the laboratories, or is the first and has no heading, or holds these."""
    header = find_header(grid)
    filled = [
        c for c in header.columns if c.text or any(cell(cells, c.index) for _, cells in header.body)
    ]
    is_headed = not filled[0].text or any(column.role == "lab" for column in filled)
    return is_headed or not {fold(text) for _, cells in grid.rows for text in cells}.isdisjoint(
        labs
    )


def _titled(grids: list[Grid]) -> list[Sheet]:
    return [
        (grid, _title(grid) if len(grids) > 1 and not grid.in_word else Column(0, ""))
        for grid in grids
    ]


def _title(grid: Grid) -> Column:
    heading = parse_heading(0, grid.sheet)
    name = heading.stem if heading.level else grid.sheet
    return Column(0, grid.sheet, measurand=name, level=heading.level, level_unit=heading.level_unit)


def _joined(grids: list[Grid], tables: list[Table]) -> Table:
    places = Counter(
        place for table in tables for place in {(r.measurand, r.level) for r in table.results}
    )
    path, names = grids[0].file.path, listed(quoted(grid.sheet) for grid in grids)
    if max(places.values()) > 1 or len({table.estimator for table in tables}) > 1:
        raise InputError(
            f"{path}: {names} cannot be read as one table, as they share a measurand and level, or differ in kind. "
            'Name one with sheet = "…" in study.toml or with --sheet, or give each its own measurand.'
        )
    for position, what in enumerate(("a measurand", "a level")):
        if len({place[position] is None for place in places}) > 1:
            raise InputError(
                f"{path}: only some of the sheets give {what}. Give it in all, or name one sheet."
            )
    whole = replace(
        tables[0], found=[], decisions=[f"The sheets {names} are read as one table."], warnings=[]
    )
    units: dict[str | None, Unit] = {}
    spellings: dict[str, str] = {}
    level_unit, faults = Unit(""), Faults()
    for grid, table in zip(grids, tables, strict=True):
        with faults.at(grid.place):
            level_unit.meet(table.level_unit, "an earlier sheet")
            for name, unit in table.units.items():
                units.setdefault(name, Unit("")).meet(unit, "an earlier sheet")
        for text in table.decisions[1:]:  # the first says that the sheet was read
            is_common = all(text in other.decisions for other in tables)
            whole.decisions.append(text if is_common else f"Sheet {quoted(grid.sheet)}: {text}")
        whole.found += [
            (row, replace(r, lab=spellings.setdefault(fold(r.lab), r.lab)))
            for row, r in table.found
        ]
        whole.warnings += table.warnings
    faults.check()
    whole.stored_names = [pair for table in tables for pair in table.stored_names]
    return replace(
        whole, units={name: unit.text for name, unit in units.items()}, level_unit=level_unit.text
    )
