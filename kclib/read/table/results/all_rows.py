"""The rows of a results table, each with its laboratory and measurand."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted, rows_named, shortened
from kclib.read.files.cells import Row, Spanned, Stored, Unusable, as_name, as_shown, cell, fold
from kclib.read.files.numerals import is_number
from kclib.read.table.database_sheets import is_database_sheet
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import Role
from kclib.read.table.numbers import mark_decisions, marks_of
from kclib.read.table.results.one_row import RowReader, is_blank
from kclib.read.table.results.repeated_labs import Entry, one_for_each, told_apart, where
from kclib.read.table.words import is_status, measurand_key
from kclib.study import Result, Status

MAX_RESULTS = 1000
_NUMERIC = ("value", "k", "dof", "corrected", "level", "measured_at", "reference", "u_reference", "above")


@dataclass(frozen=True)
class Entries:
    found: list[tuple[int, Result]]  # with their row numbers
    units: dict[str | None, str]  # by measurand
    level_unit: str
    mark_decisions: list[str]
    decisions: list[str]
    warnings: list[str]  # each begins with its row
    stored_names: list[tuple[str, str]]  # what a workbook stores, with the laboratory that it shows


def read_entries(layout: Layout) -> Entries:
    roles = {c.index: c.role for block in layout.blocks for c in (*block.columns.values(), *block.uncertainties)}
    grid, rows = layout.grid, _without_overflow(layout.rows, roles)
    numeric = [index for index, role in roles.items() if role in _NUMERIC or role == "uncertainty"]
    marks = marks_of((cell(cells, index) for _, cells in rows for index in numeric), grid.separator)
    reader = RowReader(grid.place, layout.context, marks, Faults())
    for block in layout.blocks:
        reader.meet_levels(block)
    reader.faults.check()
    entries, empty = _read_rows(layout, rows, reader)
    entries, warnings = one_for_each(told_apart(entries), grid.place, reader.faults)
    reader.faults.check()
    found, respelt = _one_spelling([(entry.number, entry.result) for entry in entries])
    decisions = list(reader.decisions)
    if empty:
        decisions.append(f"Cells without a value give no result: {rows_named(sorted(set(empty)))}.")
    if respelt:
        decisions.append(f"A laboratory's name is spelt as in its other rows: {rows_named(respelt)}.")
    units = {result.measurand: reader.units[result.measurand].text for _, result in found}
    if is_database_sheet(grid):
        units = {name: "" if unit == "1" else unit for name, unit in units.items()}
    stored = [(entry.stored, result.lab) for entry, (_, result) in zip(entries, found, strict=True) if entry.stored]
    warnings = [*reader.warnings.values(), *warnings]
    return Entries(found, units, reader.level_unit.text, mark_decisions(marks), decisions, warnings, stored)


def _without_overflow(rows: list[Row], roles: dict[int, Role]) -> list[Row]:
    """A cell that is merged sideways, as a long note may be, says nothing in a column for something else."""
    cleared = []
    for number, cells in rows:
        kept, origin = [], 0
        for index, text in enumerate(cells):
            if not isinstance(text, Spanned):
                origin = index
            elif roles.get(index) != roles.get(origin) and not (roles.get(index) == "status" and is_status(text)):
                text = ""
            kept.append(text)
        cleared.append((number, kept))
    return cleared


def _other_forms(text: str) -> tuple[str, str]:
    """A name as its workbook stores it, and with its raised mark. Each is empty unless it differs from the name."""
    if not isinstance(text, Stored):
        shown = "" if as_shown(text) == text else as_shown(text)
        return unicodedata.normalize("NFKC", shown), shown
    stored = format(Decimal(text).normalize(), "f") if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", text) else ""
    return "" if stored == as_name(text) else stored, ""


def _read_rows(layout: Layout, rows: list[Row], reader: RowReader) -> tuple[list[Entry], list[int]]:
    """The results, and the rows in which one is absent."""
    grid, entries, empty = layout.grid, [], []
    counts: Counter[object] = Counter()
    lab_column = layout.blocks[0].columns.get("lab")
    if not lab_column:
        reader.decisions["The laboratories have no names, and are called L1, L2, …"] = None
    measurands = _measurands(layout, rows, reader)
    # A measurand is spelt as in the family's earlier tables, or else as in most rows.
    usual = [*reader.context.known_measurands, *(name for name, _ in Counter(measurands).most_common())]
    spellings = {measurand_key(name): name for name in reversed(usual)}
    for position, (number, cells) in enumerate(rows):
        typed = as_name(cell(cells, lab_column.index)) if lab_column else f"L{position + 1}"
        place = f"{grid.place}, row {number}" + (f" ({shortened(typed)})" if typed else "")
        if fault := _misalignment(layout, cells):
            reader.faults.add(place, fault)
            continue
        name = typed
        status: Status | None = None
        if layout.header.from_nicob and typed.startswith("-"):
            name, status = typed[1:].strip(), "excluded"
            reader.decisions["A minus sign before a name excludes that laboratory."] = None
        elif typed.endswith("‡") and is_database_sheet(grid):
            name, status = typed[:-1].strip(), "supplementary"
            reader.decisions["‡ after a name marks a supplementary result."] = None
        if fault := _name_fault(name):
            reader.faults.add(f"{place}, column lab", fault)
        if "measurand" in layout.blocks[0].columns and not measurands[position]:
            reader.faults.add(place, "the measurand is missing. Name it in every row.")
            continue
        stored, marked = _other_forms(cell(cells, lab_column.index)) if lab_column else ("", "")
        aliases = reader.context.aliases
        lab = aliases.get(fold(name)) or aliases.get(fold(stored), str(name))
        if lab != name:
            reader.decisions["The aliases of study.toml were applied."] = None
        filled = [b for b in layout.blocks if not all(is_blank(cells, c) for c in (b.value, *b.uncertainties))]
        if 0 < len(filled) < len(layout.blocks):
            empty.append(number)
        for block in filled or layout.blocks[:1]:
            named = block.value.measurand or measurands[position]
            measurand = spellings.setdefault(measurand_key(named), named) if named else None
            level = reader.level(place, block, cells)
            nominated = reader.nominated(place, block, cells)
            result = reader.result(place, block, cells, lab, measurand, level, nominated)
            if not result:
                empty.append(number)
            elif lab and (level is not None or "level" not in block.columns):
                result = replace(result, status=status) if status else result
                entries.append(Entry(number, name, result, nominated, stored, marked))
                counts[measurand, level] += 1
                if counts[measurand, level] > MAX_RESULTS:
                    raise InputError(
                        f"{grid.place}: there are more than {MAX_RESULTS} results{where(result)}, which is the limit. "
                        "Split the comparison."
                    )
    return entries, empty


def _measurands(layout: Layout, rows: list[Row], reader: RowReader) -> list[str]:
    """What the column measurand says for each row. A name that is given once may head the rows below it."""
    column = layout.blocks[0].columns.get("measurand")
    names = [str(as_name(cell(cells, column.index))) if column else "" for _, cells in rows]
    given = [name for name in names if name]
    if len(set(map(measurand_key, given))) == 1:
        return [name or given[0] for name in names]
    if len(set(given)) == len(given) and 0 < len(given) < len(names):
        reader.decisions["A row without a measurand takes that of the row above."] = None
        for position in range(1, len(names)):
            names[position] = names[position] or names[position - 1]
    return names


def _name_fault(name: str) -> str:
    if not name:
        return "the laboratory's name is missing. Name it in every row, or delete the row."
    if isinstance(name, Unusable):
        return name.fault
    if re.match(r"# ?[^\W\d]", name):
        return "the row seems to be commented out. Delete it, or remove the # and give it a status."
    return ""


def _one_spelling(found: list[tuple[int, Result]]) -> tuple[list[tuple[int, Result]], list[int]]:
    """Give each laboratory its commonest spelling at all levels, and say in which rows that changed it."""
    spellings: dict[str, str] = {}
    for lab, _ in Counter(result.lab for _, result in found).most_common():
        spellings.setdefault(fold(lab), lab)
    changed = sorted({number for number, result in found if spellings[fold(result.lab)] != result.lab})
    return [(number, replace(result, lab=spellings[fold(result.lab)])) for number, result in found], changed


def _misalignment(layout: Layout, cells: list[str]) -> str:
    """Why a row's cells may not stand under their headings, or nothing."""
    grid, width = layout.grid, len(layout.header.columns)
    typed = quoted(grid.separator.join(cells))
    if grid.separator.startswith(" ") and len(cells) != width:
        return f"{typed} has {len(cells)} cells under {width} headings. Separate the columns with tabs."
    surplus = any(cells[width:])
    if grid.separator == ",":
        starts = [column.index for block in layout.blocks for column in (block.value, *block.uncertainties)]
        pairs = [f"{cell(cells, index)},{cell(cells, index + 1)}" for index in starts]
        split = [pair for pair in pairs if re.fullmatch(r"[-−]?[0-9]+,[0-9]+(?:[eE(].*)?", pair)]
        # The second half of a split number pushes a number into a column that is not for numbers.
        notes = [block.columns["note"] for block in layout.blocks if "note" in block.columns]
        pushed = [column for column in (*layout.ignored, *notes) if is_number(cell(cells, column.index))]
        is_shifted = surplus or any(len(cells) > width or not column.text for column in pushed)
        if split and (is_shifted or any(re.search(",0[0-9]", pair) for pair in split)):
            return (
                f"in {typed}, decimal commas seem to split numbers in two, since commas also separate the "
                "columns. Use decimal points, or save the table with semicolons or as xlsx."
            )
    if surplus:
        return (
            f"{typed} has more cells than the {width} headings. Add the missing heading, "
            "or put quotation marks around a text that contains the separator."
        )
    return ""
