"""A results table, on one sheet or several, as Results."""

from collections import Counter
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.any_format import chosen, grids_of, only
from kclib.read.files.cells import Grid, fold
from kclib.read.files.opening import File
from kclib.read.table.context import Context
from kclib.read.table.database_sheets import Sheet, database_sheets, is_database_sheet
from kclib.read.table.from_grid import Table, read_sheet
from kclib.read.table.layout.heading import Column, parse_heading
from kclib.read.table.layout.heading_rows import has_header, has_uncertainty
from kclib.read.table.layout.transposed import turned
from kclib.read.table.units import same_unit
from kclib.read.table.words import is_version


def read_results(file: File, context: Context, sheet: str | None = None) -> Table:
    sheets, warnings = _sheets_to_read(chosen(file, grids_of(file), sheet, has_header), context)
    tables = []
    for grid, title in sheets:
        tables.append(read_sheet(grid, context, title))
        context = replace(context, known_measurands=(*context.known_measurands, *filter(None, tables[-1].units)))
    table = tables[0] if len(tables) == 1 else _joined(file, sheets, tables)
    return replace(table, warnings=(*warnings, *table.warnings))


def _sheets_to_read(grids: list[Grid], context: Context) -> tuple[list[Sheet], list[str]]:
    """The sheets that make up the table, and a warning of any others that hold numbers."""
    if len(grids) == 1 or grids[0].in_word:
        return [(only(grids), Column(0, ""))], []
    if any(map(is_database_sheet, grids)):
        return database_sheets(grids, context), []
    tables = [grid for grid in grids if has_uncertainty(grid) or has_uncertainty(turned(grid)[0])]
    named = [grid for grid in tables if not is_version(_named(grid).measurand)]
    if len(tables) == 1:
        sheets = [(tables[0], Column(0, ""))]
    elif len(named) > 1:
        sheets = [(grid, _named(grid)) for grid in named]
    else:
        raise _several(tables or grids)
    skipped = [quoted(grid.sheet) for grid in grids if not any(grid is other for other, _ in sheets)]
    remedy = "A sheet is read if it has a column u or U, and is named after a measurand or a level."
    return sheets, [f"{grids[0].file.name}: not read: the sheet {name}. {remedy}" for name in skipped]


def _several(grids: list[Grid]) -> InputError:
    return InputError(
        f"{grids[0].file.path}: the table could be any of the sheets {listed(quoted(grid.sheet) for grid in grids)}. "
        'Name one with sheet = "…" in study.toml or with --sheet. If each holds a measurand, name each after its own.'
    )


def _named(grid: Grid) -> Column:
    heading = parse_heading(0, grid.sheet)
    name = heading.stem if heading.level else grid.sheet
    return Column(0, grid.sheet, measurand=name, level=heading.level, level_unit=heading.level_unit)


def _joined(file: File, sheets: list[Sheet], tables: list[Table]) -> Table:
    grids = [grid for grid, _ in sheets]
    places = Counter(place for table in tables for place in {(r.measurand, r.level) for r in table.results})
    labs = Counter(lab for table in tables for lab in {fold(result.lab) for result in table.results})
    if max(places.values()) > 1 or max(labs.values()) == 1 or len({table.estimator for table in tables}) > 1:
        raise _several(grids)
    for position, what in enumerate(("a measurand", "a level")):
        if len({place[position] is None for place in places}) > 1:
            raise InputError(f"{file.path}: only some of the sheets give {what}. Give it in all, or name one sheet.")
    units: dict[str | None, str] = {}
    level_unit = next(filter(None, (table.level_unit for table in tables)), "")
    decisions = [f"The sheets {listed(quoted(grid.sheet) for grid in grids)} are read as one table."]
    for grid, table in zip(grids, tables, strict=True):
        for name, unit in table.units.items():
            units[name] = units.get(name) or unit
        for unit, first in [(table.level_unit, level_unit), *((unit, units[n]) for n, unit in table.units.items())]:
            if unit and not same_unit(unit, first):
                raise InputError(
                    f"{grid.place}: the unit {quoted(unit)} contradicts {quoted(first)} in an earlier sheet. "
                    "Nothing is converted: give all in one unit."
                )
        for text in table.source.decisions[1:]:  # the first says that the sheet was read
            is_common = all(text in other.source.decisions for other in tables)
            decisions.append(text if is_common else f"Sheet {quoted(grid.sheet)}: {text}")
    spellings: dict[str, str] = {}
    results = [result for table in tables for result in table.results]
    return replace(
        tables[0],
        results=tuple(replace(r, lab=spellings.setdefault(fold(r.lab), r.lab)) for r in results),
        source=file.source(decisions),
        warnings=tuple(warning for table in tables for warning in table.warnings),
        units=units,
        stored_names=[pair for table in tables for pair in table.stored_names],
        level_unit=level_unit,
    )
