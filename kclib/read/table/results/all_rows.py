"""The rows of a results table, each with its laboratory and measurand."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal

from kclib.errors import InputError
from kclib.read.faults import quoted, rows_named, shortened
from kclib.read.files.cells import Row, Spanned, Stored, Unusable, as_name, as_shown, cell, fold
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File
from kclib.read.table.database_sheets import is_database_sheet
from kclib.read.table.layout.blocks import NO_RESULTS, Block, Layout
from kclib.read.table.layout.heading import Role
from kclib.read.table.numbers import mark_decisions, marks_of
from kclib.read.table.results.one_row import RowReader, is_blank
from kclib.read.table.results.repeated_labs import (
    Entry,
    one_for_each,
    spell_alike,
    tell_apart,
    where,
)
from kclib.read.table.words import is_status, measurand_key, parse_flag
from kclib.study import Result, Source, Status

MAX_RESULTS = 1000
_NUMERIC = (
    "value",
    "k",
    "dof",
    "corrected",
    "level",
    "measured_at",
    "reference",
    "u_reference",
    "above",
)


@dataclass
class Table:
    """A results table, once it is read."""

    file: File
    block: Block  # the first, whose headings may name the quantity and the level
    estimator: str  # "published" or "assigned" where the columns are for that, else empty
    found: list[tuple[int, Result]]  # with their row numbers
    units: dict[str | None, str]  # by measurand
    level_unit: str
    decisions: list[str]
    warnings: list[str]
    stored_names: list[tuple[str, str]]  # what a workbook stores, with the laboratory that it shows

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(result for _, result in self.found)

    @property
    def source(self) -> Source:
        return self.file.source(self.decisions)


def read_rows(layout: Layout) -> Table:
    roles = {
        c.index: c.role
        for block in layout.blocks
        for c in (*block.columns.values(), *block.uncertainties)
    }
    grid, rows = (
        layout.grid,
        [(number, _without_overflow(cells, roles)) for number, cells in layout.rows],
    )
    numeric = [index for index, role in roles.items() if role in _NUMERIC or role == "uncertainty"]
    reader = RowReader(
        layout, marks_of((cell(cells, i) for _, cells in rows for i in numeric), grid.separator)
    )
    entries = _entries(layout, rows, reader)
    for fault, (row, *others) in reader.unsettled.items():
        reader.faults.add(
            f"{grid.place}, {row}" + (f" and {len(others)} more" if others else ""), fault
        )
    warnings = [
        *reader.warnings.values(),
        *tell_apart(entries),
        *one_for_each(entries, grid.place, reader.faults),
    ]
    reader.faults.check()
    if not entries:
        raise InputError(f"{grid.place}: {NO_RESULTS}")
    decisions = [
        *mark_decisions(reader.marks),
        *dict.fromkeys(reader.decisions),
        *spell_alike(entries),
    ]
    units = {entry.result.measurand: reader.units[entry.result.measurand].text for entry in entries}
    return Table(
        grid.file,
        layout.blocks[0],
        layout.estimator,
        found=[(entry.number, entry.result) for entry in entries],
        units={
            name: "" if unit == "1" and is_database_sheet(grid) else unit
            for name, unit in units.items()
        },
        level_unit=reader.level_unit.text,
        decisions=decisions,
        warnings=warnings,
        stored_names=[(entry.stored, entry.result.lab) for entry in entries if entry.stored],
    )


def _without_overflow(cells: list[str], roles: dict[int, Role]) -> list[str]:
    """A cell that is merged sideways, as a long note may be, says nothing in a column for something else."""
    kept, origin = [], 0
    for index, text in enumerate(cells):
        if not isinstance(text, Spanned):
            origin = index
        elif roles.get(index) != roles.get(origin) and not (
            roles.get(index) == "status" and is_status(text)
        ):
            text = ""
        kept.append(text)
    return kept


def _other_forms(text: str) -> tuple[str, str]:
    """A name as its workbook stores it, and with its raised mark. Each is empty unless it differs from the name."""
    if not isinstance(text, Stored):
        shown = "" if as_shown(text) == text else as_shown(text)
        return unicodedata.normalize("NFKC", shown), shown
    stored = (
        format(Decimal(text).normalize(), "f") if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", text) else ""
    )
    return "" if stored == as_name(text) else stored, ""


def _entries(layout: Layout, rows: list[Row], reader: RowReader) -> list[Entry]:
    grid, entries, empty = layout.grid, [], []
    counts: Counter[object] = Counter()
    lab_column = layout.blocks[0].columns.get("lab")
    if not lab_column:
        reader.decisions.append("The laboratories have no names, and are called L1, L2, …")
    measurands = _measurands(layout, rows, reader)
    # A measurand is spelt as in the family's earlier tables, or else as in most rows.
    usual = [
        *reader.context.known_measurands,
        *(name for name, _ in Counter(measurands).most_common()),
    ]
    spellings = {measurand_key(name): name for name in reversed(usual)}
    for position, (number, cells) in enumerate(rows):
        typed = as_name(cell(cells, lab_column.index)) if lab_column else f"L{position + 1}"
        row = f"row {number} ({shortened(typed)})" if typed else f"row {number}"
        place = f"{grid.place}, {row}"
        if fault := _misalignment(layout, cells):
            reader.faults.add(place, fault)
            continue
        name = typed
        status: Status | None = None
        if layout.header.from_nicob and typed.startswith("-"):
            name, status = typed[1:].strip(), "excluded"
            reader.decisions.append("A minus sign before a name excludes that laboratory.")
        elif typed.endswith("‡") and is_database_sheet(grid):
            name, status = typed[:-1].strip(), "supplementary"
            reader.decisions.append("‡ after a name marks a supplementary result.")
        if fault := _name_fault(name):
            reader.faults.add(f"{place}, column lab", fault)
        if "measurand" in layout.blocks[0].columns and not measurands[position]:
            reader.faults.add(place, "the measurand is missing. Name it in every row.")
            continue
        stored, marked = _other_forms(cell(cells, lab_column.index)) if lab_column else ("", "")
        aliases = reader.context.aliases
        lab = aliases.get(fold(name)) or aliases.get(fold(stored), str(name))
        if lab != name:
            reader.decisions.append("The aliases of study.toml were applied.")
        filled = [b for b in layout.blocks if not all(is_blank(cells, c) for c in b.measured)]
        if 0 < len(filled) < len(layout.blocks):
            empty.append(number)
        for block in filled or layout.blocks[:1]:
            named = block.value.measurand or measurands[position]
            measurand = spellings.setdefault(measurand_key(named), named) if named else None
            reader.turn_to(row, cells, block, measurand)
            nominated = reader.optional("nominated", parse_flag)
            if not (result := reader.result(lab, nominated)):
                empty.append(number)
            elif lab:
                result = replace(result, status=status or result.status)
                entries.append(Entry(number, name, result, nominated, stored, marked))
                counts[measurand, result.level] += 1
                if counts[measurand, result.level] > MAX_RESULTS:
                    fault = f"there are more than {MAX_RESULTS} results{where(result)}, which is the limit."
                    raise InputError(f"{grid.place}: {fault} Split the comparison.")
    if empty:
        reader.decisions.append(f"Cells without a value give no result: {rows_named(empty)}.")
    return entries


def _measurands(layout: Layout, rows: list[Row], reader: RowReader) -> list[str]:
    """What the column measurand says for each row. A name that is given once may head the rows below it."""
    column = layout.blocks[0].columns.get("measurand")
    names = [str(as_name(cell(cells, column.index))) if column else "" for _, cells in rows]
    given = [name for name in names if name]
    if len(set(map(measurand_key, given))) == 1:
        return [name or given[0] for name in names]
    if len(set(given)) == len(given) and 0 < len(given) < len(names):
        reader.decisions.append("A row without a measurand takes that of the row above.")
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


def _misalignment(layout: Layout, cells: list[str]) -> str:
    """Why a row's cells may not stand under their headings, or nothing."""
    grid, width = layout.grid, len(layout.header.columns)
    typed = quoted(grid.separator.join(cells))
    if grid.separator.startswith(" ") and len(cells) != width:
        return f"{typed} has {len(cells)} cells under {width} headings. Separate the columns with tabs."
    surplus = any(cells[width:])
    if grid.separator == ",":
        starts = [column.index for block in layout.blocks for column in block.measured]
        pairs = [f"{cell(cells, index)},{cell(cells, index + 1)}" for index in starts]
        split = [pair for pair in pairs if re.fullmatch(r"[-−]?[0-9]+,[0-9]+(?:[eE(].*)?", pair)]
        # The second half of a split number pushes a number into a column that is not for numbers.
        notes = [block.columns["note"] for block in layout.blocks if "note" in block.columns]
        pushed = [
            column for column in (*layout.ignored, *notes) if is_number(cell(cells, column.index))
        ]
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
