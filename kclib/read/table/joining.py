"""Joining the results of several sheets, each for a measurand or a level, into one table."""

from collections import Counter
from dataclasses import replace

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.files.cells import Grid, fold
from kclib.read.table.results.all_rows import Table
from kclib.read.table.results.entries import NumberedResult
from kclib.read.table.units import Unit


def joined_table(grids: list[Grid], tables: list[Table]) -> Table:
    """One table with the results of all these tables. `grids` are their sheets."""
    sheet_names = listed(quoted(grid.sheet) for grid in grids)
    _check_that_sheets_fit_together(grids[0].file.path, sheet_names, tables)
    units, level_unit = _common_units(grids, tables)
    return replace(
        tables[0],
        found=_with_one_spelling_for_each_lab(tables),
        units=units,
        level_unit=level_unit,
        decisions=[f"The sheets {sheet_names} are read as one table.", *_decisions(grids, tables)],
        warnings=[warning for table in tables for warning in table.warnings],
        stored_names=[pair for table in tables for pair in table.stored_names],
    )


def _check_that_sheets_fit_together(path: str, sheet_names: str, tables: list[Table]) -> None:
    sheet_counts: Counter[tuple[str | None, float | None]] = Counter()
    for table in tables:
        sheet_counts.update({(result.measurand, result.level) for result in table.results})
    refusal = f"{path}: {sheet_names} cannot be read as one table."
    choose_one = 'Choose one sheet with sheet = "…" in study.toml, or with --sheet.'
    if max(sheet_counts.values()) > 1:
        raise InputError(
            f"{refusal} Two of them have results for the same measurand and level. {choose_one} "
            "Or name each sheet after its own measurand."
        )
    if len({table.estimator for table in tables}) > 1:
        raise InputError(
            f"{refusal} Only some of them hold degrees of equivalence, or a reference value for "
            f"each result. {choose_one}"
        )

    measurands = {measurand for measurand, _ in sheet_counts}
    levels = {level for _, level in sheet_counts}
    for noun, values in (("a measurand", measurands), ("a level", levels)):
        if None in values and len(values) > 1:
            raise InputError(
                f"{path}: only some of the sheets give {noun}. "
                f"Give {noun} for every sheet, or choose one sheet."
            )


def _common_units(grids: list[Grid], tables: list[Table]) -> tuple[dict[str | None, str], str]:
    """The unit of each measurand and the unit of the levels, on which the sheets must agree."""
    units: dict[str | None, Unit] = {}
    level_unit = Unit("")
    faults = Faults()
    for grid, table in zip(grids, tables, strict=True):
        with faults.at(grid.place):
            level_unit.meet(table.level_unit, "an earlier sheet")
            for measurand, unit in table.units.items():
                units.setdefault(measurand, Unit("")).meet(unit, "an earlier sheet")
    faults.check()
    return {measurand: unit.text for measurand, unit in units.items()}, level_unit.text


def _decisions(grids: list[Grid], tables: list[Table]) -> list[str]:
    """The decisions of all sheets. A decision names its sheet, unless it holds for every sheet."""
    decisions = []
    for grid, table in zip(grids, tables, strict=True):
        # The first decision says only that the sheet was read.
        for text in table.decisions[1:]:
            holds_for_all = all(text in other.decisions for other in tables)
            decisions.append(text if holds_for_all else f"Sheet {quoted(grid.sheet)}: {text}")
    return decisions


def _with_one_spelling_for_each_lab(tables: list[Table]) -> list[NumberedResult]:
    """All results, with each laboratory spelt as on the first sheet that has it."""
    spellings: dict[str, str] = {}
    found = []
    for table in tables:
        for number, result in table.found:
            lab = spellings.setdefault(fold(result.lab), result.lab)
            found.append((number, replace(result, lab=lab)))
    return found
