"""A results table as Results."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted, rows_named, shortened
from kclib.read.files.cells import UNUSABLE, Grid, Row, Unusable, cell, fold
from kclib.read.files.grids import grid_of
from kclib.read.files.opening import File
from kclib.read.table.body import misalignment, select_rows
from kclib.read.table.header import Header, find_header, has_header
from kclib.read.table.layout import Block, Context, Layout, lay_out
from kclib.read.table.numbers import mark_decisions, marks_of
from kclib.read.table.rows import RowReader, is_blank
from kclib.read.table.slips import table_slips
from kclib.study import Level, Result, Source

MAX_RESULTS = 1000
_NUMERIC = ("value", "k", "dof", "corrected", "level", "measured_at")


@dataclass(frozen=True)
class Table:
    results: tuple[Result, ...]
    source: Source
    warnings: tuple[str, ...]
    block: Block  # the first, whose headings may name the quantity and the level
    unit: str
    level_unit: str


def read_table(file: File, context: Context, sheet: str | None = None) -> Table:
    grid = grid_of(file, sheet, has_header)
    header = find_header(grid)
    if not header.body:
        raise InputError(f"{grid.place}: there are no results under the headings. Add a row for each laboratory.")
    layout = lay_out(grid, header, context)
    body = select_rows(grid, header, layout)
    numeric = {c.index for b in layout.blocks for c in (*b.uncertainties, *map(b.columns.get, _NUMERIC)) if c}
    marks = marks_of((cell(cells, index) for _, cells in body.rows for index in numeric), grid.separator)
    reader = RowReader(grid.place, context, marks, Faults())
    for block in layout.blocks:
        reader.meet_headings(block)
    reader.faults.check()
    found, empty = _read_rows(grid, header, layout, body.rows, reader, context)
    reader.faults.check()
    if not found:
        raise InputError(f"{grid.place}: there are no results under the headings. Add a row for each laboratory.")
    found, respelt = _one_spelling(found)
    decisions = [*grid.decisions, *mark_decisions(marks), *header.decisions, *layout.decisions]
    decisions += [*reader.decisions, *body.decisions]
    if empty:
        decisions.append(f"Cells without a value give no result: {rows_named(sorted(set(empty)))}.")
    if respelt:
        decisions.append(f"A laboratory's name is spelt as in its other rows: {rows_named(respelt)}.")
    return Table(
        results=tuple(result for _, result in found),
        source=file.source(decisions),
        warnings=(*layout.warnings, *body.warnings, *table_slips(file.name, found)),
        block=layout.blocks[0],
        unit=reader.unit.text,
        level_unit=reader.level_unit.text,
    )


def _read_rows(
    grid: Grid, header: Header, layout: Layout, rows: list[Row], reader: RowReader, context: Context
) -> tuple[list[tuple[int, Result]], list[int]]:
    """The results with their row numbers, and the rows in which one is absent."""
    found, empty = [], []
    seen: dict[Level, dict[str, tuple[int, str]]] = {}
    lab_column = layout.blocks[0].columns.get("lab")
    if not lab_column:
        reader.decisions["The laboratories have no names, and are called L1, L2, …"] = None
    for position, (number, cells) in enumerate(rows, 1):
        typed = cell(cells, lab_column.index) if lab_column else f"L{position}"
        place = f"{grid.place}, row {number}" + (f" ({shortened(typed)})" if typed else "")
        if fault := misalignment(grid, header, layout, cells):
            reader.faults.add(place, fault)
            continue
        is_excluded = header.from_nicob and typed.startswith("-")
        name = typed[1:].strip() if is_excluded else typed
        if fault := _name_fault(name):
            reader.faults.add(f"{place}, column lab", fault)
        lab = context.aliases.get(fold(name), str(name))
        if lab != name:
            reader.decisions["The aliases of study.toml were applied."] = None
        if is_excluded:
            reader.decisions["A minus sign before a name excludes that laboratory."] = None
        filled = [b for b in layout.blocks if not all(is_blank(cells, c) for c in (b.value, *b.uncertainties))]
        if 0 < len(filled) < len(layout.blocks):
            empty.append(number)
        for block in filled or layout.blocks[:1]:
            level = reader.level(place, block, cells)
            result = reader.result(place, block, cells, lab, level)
            if result:
                found.append((number, replace(result, status="excluded") if is_excluded else result))
            else:
                empty.append(number)
            if lab and (level is not None or "level" not in block.columns):
                _register(seen.setdefault(level, {}), reader, place, number, name, lab, level)
    return found, empty


def _name_fault(name: str) -> str:
    if not name:
        return "the laboratory's name is missing. Name it in every row, or delete the row."
    if isinstance(name, Unusable):
        return f"{quoted(name)} {UNUSABLE}"
    if re.match(r"# ?[^\W\d]", name):
        return "the row seems to be commented out. Delete it, or remove the # and give it a status."
    return ""


def _register(
    labs: dict[str, tuple[int, str]], reader: RowReader, place: str, number: int, name: str, lab: str, level: Level
) -> None:
    """Count a laboratory at a level, where it may appear once."""
    where = "" if level is None else f" at level {level:g}"
    if fold(lab) in labs:
        first, spelling = labs[fold(lab)]
        hint = ', or head the column that tells them apart "level"' if level is None else ""
        reader.faults.add(
            f"{place}, column lab",
            f"the laboratory is listed twice{where}: row {first} has {quoted(spelling)}. "
            f"Keep one result, or give them different names{hint}.",
        )
    labs.setdefault(fold(lab), (number, name))
    if len(labs) > MAX_RESULTS:
        raise InputError(
            f"{reader.table_place}: there are more than {MAX_RESULTS} results{where}, which is the limit. "
            "Split the comparison."
        )


def _one_spelling(found: list[tuple[int, Result]]) -> tuple[list[tuple[int, Result]], list[int]]:
    """Give each laboratory its commonest spelling at all levels, and say in which rows that changed it."""
    spellings: dict[str, str] = {}
    for lab, _ in Counter(result.lab for _, result in found).most_common():
        spellings.setdefault(fold(lab), lab)
    changed = sorted({number for number, result in found if spellings[fold(result.lab)] != result.lab})
    return [(number, replace(result, lab=spellings[fold(result.lab)])) for number, result in found], changed
