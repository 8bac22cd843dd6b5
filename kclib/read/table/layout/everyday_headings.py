"""Columns whose headings are everyday words, and which count only if their cells bear the heading out."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kclib.read.files.cells import Row, as_name, cell, fold
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, key, label
from kclib.read.table.layout.own_references import has_references
from kclib.read.table.words import BLANKS, is_flag, is_status, measurand_key, parse_flag, parse_status, year_in
from kclib.study import COUNTED

# Of several columns for one role, the earliest name wins.
EVERYDAY_NAMES: dict[Role, str] = {
    "measurand": "measurand measurands element analyte compound component substance species congener nuclide "
    "radionuclide isotope parameter analyt messgrosse mesurande",
    "method": "method methods measurementmethod analyticalmethod technique measurementtechnique methode metodo метод",
    "year": "year yearofmeasurement measurementyear jahr annee date dateofmeasurement measurementdate datum",
    "nominated": "nominated nominatedresult nominatedvalue nominatedforkcrv",
    "include": "",  # any heading with KCRV in it
}


def everyday_headings_count_if_their_cells_agree(layout: Layout) -> None:
    """Give the blocks their measurand, method, year, nominated and a yes/no column KCRV."""
    free = [column for column in layout.columns if column.role in ("", "aside")]
    for role in EVERYDAY_NAMES:
        fitting = [replace(c, role=role) for c in _candidates(role, free) if _fits(role, c, layout)]
        for block in layout.blocks:
            if column := _own(block, layout.blocks, fitting):
                block.columns[role] = column


def _candidates(role: Role, columns: list[Column]) -> list[Column]:
    if role == "include":
        return [c for c in columns if "kcrv" in key(c.text) and not re.search("no[nt]|ex|out|omit|rej", key(c.text))]
    names = EVERYDAY_NAMES[role].split()
    return sorted((c for c in columns if key(c.name) in names), key=lambda column: names.index(key(column.name)))


def _filled(column: Column, rows: list[Row]) -> list[str]:
    return [text for _, cells in rows if (text := cell(cells, column.index)).lower() not in BLANKS]


def _fits(role: Role, column: Column, layout: Layout) -> bool:
    block, rows, context = layout.blocks[0], layout.rows, layout.context
    texts = _filled(column, rows)
    if role == "measurand":
        names = {measurand_key(as_name(text)) for _, cells in rows if (text := cell(cells, column.index))}
        is_expected = context.keys.get("measurands") or len(context.known_measurands) > 1
        is_certain = len(names) == 1 or key(column.name) == "measurand" or bool(is_expected)
        return bool(names) and not block.value.measurand and (is_certain or _tells_apart(column, block, rows))
    if role == "nominated":
        # Where laboratories repeat, the column is needed, and a slip in it is better refused than passed over.
        return all(map(is_flag, texts)) or _tells_apart(column, block, rows)
    if role == "include":
        is_free = not {"include", "exclude"} & block.columns.keys()
        return is_free and len(texts) == len(rows) and all(map(is_flag, texts)) and _agrees(column, block, rows)
    return any(map(year_in, texts)) if role == "year" else True


def _tells_apart(column: Column, block: Block, rows: list[Row]) -> bool:
    """Whether rows that could not otherwise stand together differ in this column."""
    lab, level, unit = (block.columns.get(role) for role in ("lab", "level", "unit"))
    if unit and len(set(_filled(unit, rows))) > 1 and key(column.name) not in EVERYDAY_NAMES["nominated"].split():
        return True
    seen = defaultdict(set)
    for _, cells in rows:
        place = tuple(fold(cell(cells, other.index)) for other in (lab, level) if other)
        seen[place].add(measurand_key(cell(cells, column.index)))
    return any(len(texts) > 1 for texts in seen.values())


def _agrees(column: Column, block: Block, rows: list[Row]) -> bool:
    """Whether a yes/no column says the same as every status that is filled in."""
    if "status" not in block.columns:
        return True
    pairs = [(cell(cells, block.columns["status"].index), cell(cells, column.index)) for _, cells in rows]
    return all((parse_status(status) in COUNTED) == parse_flag(flag) for status, flag in pairs if is_status(status))


def _own(block: Block, blocks: list[Block], columns: list[Column]) -> Column | None:
    """Which of these columns is the block's."""
    columns = [column for column in columns if key(column.name) == key(columns[0].name)]
    if len(blocks) == 1 or not columns:
        return next(iter(columns), None)
    value, others = block.value, [other.value.index for other in blocks]
    if len(columns) == 1 and not min(others) < columns[0].index < max(others):
        return columns[0]
    if any(column.measurand or column.level for column in columns):
        named = (c for c in columns if c.measurand in ("", value.measurand) and c.level in ("", value.level))
        return next(named, None)
    # Such columns stand either all before their values or all after them.
    if columns[0].index < min(others):
        start = max((index for index in others if index < value.index), default=-1)
        return next((column for column in columns if start < column.index < value.index), None)
    end = min((index for index in others if index > value.index), default=columns[-1].index + 1)
    return next((column for column in columns if value.index < column.index < end), None)


def unheeded(ignored: list[Column], rows: list[Row]) -> Iterator[str]:
    """Warnings of ignored columns that may have been meant to decide something."""
    for column in ignored:
        texts = _filled(column, rows)
        answers = {parse_flag(text) for text in texts if is_flag(text)}
        is_yes_no = sum(map(is_flag, texts)) > len(texts) / 2 and not any(re.fullmatch("[2-9][0-9]*", t) for t in texts)
        is_mixed = len(answers) > 1 or len(texts) < len(rows)
        if texts and column in _candidates("nominated", ignored):
            yield f"column {label(column)} was ignored, since it holds more than yes and no."
        elif is_yes_no and is_mixed:
            yield (
                f"column {label(column)} holds yes and no, and was ignored. "
                "If it says which results count, head it include or exclude."
            )
        elif column in _candidates("measurand", ignored) and len(set(texts)) > 1:
            yield f"column {label(column)} was ignored. If it names different measurands, head it measurand."
    if has_references(ignored):
        yield (
            "the reference value of each result was ignored. "
            'To use it, write estimator = "assigned" in a study.toml, and no assigned.'
        )
