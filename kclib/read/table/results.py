"""A results table, on one sheet or several, as Results."""

from collections import Counter
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import fold
from kclib.read.files.grids import grids_of
from kclib.read.files.opening import File
from kclib.read.table.context import Context
from kclib.read.table.header import has_header
from kclib.read.table.sheet import Table, read_sheet
from kclib.read.table.sheets import Sheet, several, sheets_to_read
from kclib.read.table.units import same_unit


def read_table(file: File, context: Context, sheet: str | None = None) -> Table:
    sheets, warnings = sheets_to_read(grids_of(file, sheet, has_header), context)
    tables = []
    for grid, title in sheets:
        tables.append(read_sheet(grid, context, title))
        context = replace(context, known_measurands=(*context.known_measurands, *filter(None, tables[-1].units)))
    table = tables[0] if len(tables) == 1 else _joined(file, sheets, tables)
    return replace(table, warnings=(*warnings, *table.warnings))


def _joined(file: File, sheets: list[Sheet], tables: list[Table]) -> Table:
    grids = [grid for grid, _ in sheets]
    places = Counter(place for table in tables for place in {(r.measurand, r.level) for r in table.results})
    labs = Counter(lab for table in tables for lab in {fold(result.lab) for result in table.results})
    if max(places.values()) > 1 or max(labs.values()) == 1 or len({table.estimator for table in tables}) > 1:
        raise several(grids)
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
