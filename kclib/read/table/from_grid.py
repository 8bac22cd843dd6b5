"""One grid of cells as Results."""

from dataclasses import dataclass, replace

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import Grid, Row
from kclib.read.table.context import Context
from kclib.read.table.doubts.remarks import counted_twice, unheeded, unheeded_cells
from kclib.read.table.doubts.slips import table_slips
from kclib.read.table.doubts.summary_rows import possible_summaries
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, label
from kclib.read.table.layout.heading_rows import find_header, has_uncertainty, names_a_figure
from kclib.read.table.layout.own_references import share_their_reference
from kclib.read.table.layout.published_d import are_far_from_zero
from kclib.read.table.layout.roles import lay_out
from kclib.read.table.layout.transposed import turned, turned_back
from kclib.read.table.results.all_rows import read_entries
from kclib.study import COUNTED, Result, Source


@dataclass(frozen=True)
class Table:
    results: tuple[Result, ...]
    source: Source
    warnings: tuple[str, ...]
    block: Block  # the first, whose headings may name the quantity and the level
    units: dict[str | None, str]  # by measurand
    level_unit: str
    estimator: str  # "published" or "assigned" where the columns are for that, else empty
    stored_names: list[tuple[str, str]]  # what a workbook stores, with the laboratory that it shows


def read_sheet(grid: Grid, context: Context, title: Column) -> Table:
    """`title` is what the sheet's name says: a measurand, a level, both or neither."""
    if context.in_study or title.text:
        return _read_either_way(grid, context, title)
    # Only its headings say that a lone table has references or published d. If its cells do not bear that out, and
    # it can be read as plain measured values, it is.
    try:
        table = _read_either_way(grid, context, title)
    except InputError as error:
        if plain := _as_values(grid, str(error).splitlines()[0].replace(grid.file.path, grid.file.name)):
            return plain
        raise
    if table.estimator == "published" and are_far_from_zero(table.results):
        return _as_values(grid) or table
    if table.estimator == "assigned" and share_their_reference(table.results):
        return _as_values(grid) or table
    return table


def _as_values(grid: Grid, *warnings: str) -> Table | None:
    try:
        table = _read_either_way(grid, Context(only_values=True), Column(0, ""))
    except InputError:
        return None
    return replace(table, warnings=(*table.warnings, *warnings))


def _read_either_way(grid: Grid, context: Context, title: Column) -> Table:
    try:
        layout = _layout(grid, context)
    except InputError:
        across, remarks = turned(grid)
        if not has_uncertainty(across) or not names_a_figure(across):
            raise
        return _read_turned(grid, across, remarks, context, title)
    return _read(layout, title, [])


def _read_turned(grid: Grid, across: Grid, remarks: list[Row], context: Context, title: Column) -> Table:
    try:
        table = _read(_layout(across, context), title, remarks)
    except InputError as error:
        raise InputError(turned_back(str(error), grid.place)) from None
    own = [turned_back(text, grid.place) for text in table.source.decisions if text not in grid.decisions]
    decisions = [*grid.decisions, "The table is transposed: the laboratories run across the top.", *own]
    notices = [_as_it_is(text, table.stored_names) for text in grid.warnings()]
    warnings = (*(turned_back(text, grid.file.name) for text in table.warnings), *notices)
    return replace(table, source=grid.file.source(decisions), warnings=warnings)


def _layout(grid: Grid, context: Context) -> Layout:
    header = find_header(grid)
    if not header.body:
        raise _no_results(grid)
    return lay_out(grid, header, context)


def _no_results(grid: Grid) -> InputError:
    return InputError(f"{grid.place}: there are no results under the headings. Add a row for each laboratory.")


def _read(layout: Layout, title: Column, remarks: list[Row]) -> Table:
    grid, header = layout.grid, layout.header
    name = f'{grid.file.name}, sheet "{grid.sheet}"' if title.text else grid.file.name
    layout = _titled(layout, title)
    read = read_entries(layout)
    if not read.found:
        raise _no_results(grid)
    decisions = [*grid.decisions, *read.mark_decisions, *header.decisions, *layout.decisions]
    if layout.ignored:
        noun = "columns" if len(layout.ignored) > 1 else "column"
        decisions.append(f"Ignored {noun}: {listed(map(label, layout.ignored))}.")
    of_rows = [
        *layout.row_warnings,
        *read.warnings,
        *possible_summaries(read.found),
        *unheeded(read.found, [*layout.remarks, *remarks], grid.separator),
        *unheeded_cells(read.found, layout.rows, layout.ignored),
        *counted_twice(read.found),
    ]
    counted = {number for number, result in read.found if result.status in COUNTED}
    idle = {number for number, _ in (*header.above, *header.body)} - counted
    warnings = [
        *(f"{name}: {text}" for text in layout.warnings),
        *(_as_it_is(text, read.stored_names) for text in grid.warnings(idle, {c.index for c in layout.ignored})),
        *(f"{name}, {text}" for text in of_rows),
        *table_slips(name, read.found, layout.estimator == "published"),
    ]
    return Table(
        results=tuple(result for _, result in read.found),
        source=grid.file.source([*decisions, *read.decisions, *layout.row_decisions]),
        warnings=tuple(dict.fromkeys(warnings)),
        block=layout.blocks[0],
        units=read.units,
        level_unit=read.level_unit,
        estimator=layout.estimator,
        stored_names=read.stored_names,
    )


def _as_it_is(notice: str, stored_names: list[tuple[str, str]]) -> str:
    """The grid's notice of a dropped mark, put right where the name has kept it."""
    for _, lab in stored_names:
        kept = f"{quoted(lab)} is kept, and makes it a laboratory of its own."
        notice = notice.replace(f"{quoted(lab)} is dropped as a footnote mark.", kept)
    return notice


def _titled(layout: Layout, title: Column) -> Layout:
    """The layout with the sheet's measurand and level, where its columns give none."""
    blocks = []
    for block in layout.blocks:
        value = block.value
        if not value.measurand and "measurand" not in block.columns:
            value = replace(value, measurand=title.measurand)
        if not value.level and "level" not in block.columns:
            value = replace(value, level=title.level, level_unit=title.level_unit)
        blocks.append(replace(block, columns=block.columns | {"value": value}))
    return replace(layout, blocks=blocks)
