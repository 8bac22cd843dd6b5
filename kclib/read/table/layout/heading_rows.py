"""Finding the row of column headings, among titles and rows of units."""

import re
from dataclasses import dataclass, replace

from kclib.errors import InputError
from kclib.read.faults import listed, quoted, rows_named
from kclib.read.files.any_format import has_numbers
from kclib.read.files.cells import Grid, Row, Spanned, Stored, as_name, cell
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.layout.heading import Column, key, parse_heading
from kclib.read.table.units import bare, is_unit

_SEARCHED_ROWS = 100
_MAX_COLUMNS = 1000


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    above: list[Row]
    body: list[Row]
    decisions: list[str]
    from_nicob: bool = False  # whose rows may lack names, and are excluded by a leading minus


def has_header(grid: Grid) -> bool:
    """Whether this looks like a table of results."""
    return _header_position(grid) is not None and has_numbers(grid)


def has_uncertainty(grid: Grid) -> bool:
    """Whether the table has headings, and they or the cells below them give an uncertainty."""
    if not has_header(grid):
        return False
    header = find_header(grid)
    typed = (text for _, cells in header.body[:5] for text in cells)
    is_headed = any(
        re.match("[uU](?![a-z])", c.text) or c.role == "uncertainty" for c in header.columns
    )
    return is_headed or any(map(holds_uncertainty, typed))


def find_header(grid: Grid) -> Header:
    position = _header_position(grid)
    if position is None:
        return _without_header(grid)
    above, (number, texts), body = (
        grid.rows[:position],
        grid.rows[position],
        grid.rows[position + 1 :],
    )
    columns, used = _parsed(texts), [number]
    groups = _groups(above, number, len(columns))
    if body and (joined := _with_row_below(columns, texts, body[0][1])):
        columns, used, body = joined, [*used, body[0][0]], body[1:]
    if (
        above
        and above[-1][0] == number - 1
        and (topped := _with_row_above(columns, above[-1][1])) != columns
    ):
        columns, used, above = topped, [number - 1, *used], above[:-1]
    columns = [
        replace(column, groups=tuple(row[column.index] for row in groups)) for column in columns
    ]
    decisions = [f"The headings are in {rows_named(used)}."] if len(used) > 1 else []
    return Header(columns, above, body, decisions, from_nicob=number == 0)


def _parsed(texts: list[str]) -> list[Column]:
    """A heading that is merged over several columns heads the first of them."""
    return [
        parse_heading(i, "" if isinstance(text, Spanned) else str(as_name(text)))
        for i, text in enumerate(texts)
    ]


def _groups(above: list[Row], number: int, width: int) -> list[list[str]]:
    """The one or two rows right above the headings, the nearest first, with each text spread up to the next."""
    rows: list[list[str]] = []
    for other, texts in reversed(above[-2:]):
        if other == number - len(rows) - 1:
            spread = [""]
            for index in range(width):
                spread.append(str(as_name(cell(texts, index))) or spread[-1])
            rows.append(spread[1:])
    return rows


def _header_position(grid: Grid) -> int | None:
    """The first row that names the most of laboratory, value and uncertainty."""
    best, best_score = None, 0
    for position, (_, texts) in enumerate(grid.rows[:_SEARCHED_ROWS]):
        if not 2 <= sum(map(bool, texts)) <= _MAX_COLUMNS or any(
            is_number(as_name(text)) for text in texts
        ):
            continue
        roles = {column.role for column in _parsed(list(filter(None, texts)))}
        score = len(roles & {"lab", "value"}) + 2 * ("uncertainty" in roles)
        if score > best_score:
            best, best_score = position, score
        elif best is not None and score >= 3:
            break
    # A second, better heading further down must not make a title of the results above it.
    for position, (_, texts) in enumerate(grid.rows[: best or 0]):
        roles = {column.role for column in _parsed(texts[:_MAX_COLUMNS])}
        if {"lab", "uncertainty"} <= roles and any(map(is_number, grid.rows[position + 1][1])):
            return position
    return best


def _with_row_below(
    columns: list[Column], upper: list[str], texts: list[str]
) -> list[Column] | None:
    """The headings with the next row, if that holds units, coverage factors, levels or the parts of a heading."""
    # A heading that is merged over both rows stands in both.
    texts = ["" if text == cell(upper, index) else _under(text) for index, text in enumerate(texts)]
    under_lab = [cell(texts, column.index) for column in columns if column.role == "lab"]
    if any(key(text) not in ("", "unit", "units", "name", "text") for text in under_lab):
        return None
    if any(is_number(text) and text != "1" for text in texts) or any(texts[len(columns) :]):
        return None
    joined, spanning = [], Column(0, "")
    for column in columns:
        spanning = column if column.text else spanning
        joined.append(_extended(spanning, column, cell(texts, column.index)))
    return joined


def _under(text: str) -> str:
    """A cell under a heading. The unit 1 may be stored as a number, and shown as 1.000."""
    return "1" if isinstance(text, Stored) and re.fullmatch(r"1\.0*", text) else as_name(text)


def _with_row_above(columns: list[Column], texts: list[str]) -> list[Column]:
    """The headings with what the row above adds. A level there spans the columns up to the next."""
    spans = sum(bool(group.level) for group in _parsed(texts[: len(columns)])) > 1
    joined, level = [], Column(0, "")
    for column in columns:
        text = as_name(cell(texts, column.index))
        group = parse_heading(column.index, str(text))
        if text and spans:
            level = group
        if text == column.text:
            pass  # merged over both rows
        elif group.role and not column.text and not isinstance(text, Spanned):
            column = group
        elif group.role == "uncertainty" and column.role == "uncertainty":
            column = parse_heading(column.index, f"{group.name} {column.text}")
            column = replace(column, unit=column.unit or group.unit, k=column.k or group.k)
        elif column.role != "lab" and not column.unit and (is_unit(text) or is_unit(group.unit)):
            column = replace(column, unit=bare(text) if is_unit(text) else group.unit)
        if level.level and not column.level and column.text:
            column = replace(column, level=level.level, level_unit=level.level_unit)
        joined.append(column)
    return joined


def _extended(spanning: Column, column: Column, text: str) -> Column:
    """A heading with the cell below it. Under one such as Uncertainty, that may tell standard from expanded."""
    alone = parse_heading(column.index, text)
    if (
        spanning.role == "uncertainty"
        and spanning.kind == "unstated"
        and text
        and not is_unit(text)
    ):
        part = parse_heading(column.index, f"{spanning.name} {text}")
        if part.role == "uncertainty" and part.kind != "unstated":
            return replace(part, unit=part.unit or spanning.unit)
        if key(text) == "k":
            return alone
    if column.role == "lab" or bare(text) in ("", "-", "–", "—"):
        return column
    joined = parse_heading(column.index, f"{column.text} {text}".strip())
    if not column.text or alone.k or alone.level or (alone.role and joined.role):
        return joined
    if alone.role == column.role == "value":  # Value under Result
        return replace(column, unit=column.unit or alone.unit)
    unit = bare(re.sub("^(?:/|in )", "", text))
    return replace(column, text=f"{column.text} {text}", unit=f"{column.unit} {unit}".strip())


def _renaming(rows: list[list[str]]) -> str:
    """What to do about headings of which none is known, if there seem to be any."""
    start = next(
        (i for i, cells in enumerate(rows[:_SEARCHED_ROWS]) if sum(map(is_number, cells)) > 1), 0
    )
    if not start or sum(map(bool, rows[start - 1])) < 3:
        return ""
    headed = [
        (heading, cell(rows[start], index))
        for index, heading in enumerate(rows[start - 1])
        if heading
    ]
    names = [quoted(heading) for heading, text in headed if not is_number(text)]
    numbers = [quoted(heading) for heading, text in headed if is_number(text)]
    lab = names[0] if len(names) == 1 else "the laboratories' column"
    value, u = numbers if len(numbers) == 2 else ("that of the values", "that of the uncertainties")
    return (
        f"none of the headings {listed(quoted(heading) for heading, _ in headed)} is one that kclib knows. "
        f'Rename {lab} to lab, {value} to value, and {u} to u if it is a standard uncertainty, or to "U (k = 2)".'
    )


def _without_header(grid: Grid) -> Header:
    """The NIST Consensus Builder's rows: x,u or x,u,dof or lab,x,u or lab,x,u,dof."""
    rows = [cells for _, cells in grid.rows]
    width = max(index + 1 for cells in rows for index, text in enumerate(cells) if text)
    named = width == 4 or not all(is_number(cells[0]) for cells in rows)
    names = ["lab", "value", "u", "dof"][0 if named else 1 :][:width]
    remedy = "Add a first row that names the columns, such as lab, value, u."
    first = [cell(rows[0], index) for index, name in enumerate(names) if name in ("value", "u")]
    is_transposed = {"lab", "uncertainty"} <= {
        c.role for c in _parsed([cells[0] for cells in rows[:_SEARCHED_ROWS]])
    }
    is_misfit = (
        width > 4
        or len(first) < 2
        or not all(map(is_number, first))
        or grid.separator.startswith(" ")
    )
    if is_misfit or is_transposed:
        if advice := _renaming(rows):
            raise InputError(f"{grid.place}: {advice}")
        start = quoted((grid.separator or " ").join(rows[0]))
        raise InputError(
            f"{grid.place}: no column headings were found; the table starts with {start}. {remedy}"
        )
    if names[-1] == "dof":
        last = [cell(cells, width - 1) for cells in rows]
        if all(re.fullmatch(r"1[.,]9\d*|2(?:[.,]\d*)?", text) for text in last):
            raise InputError(
                f"{grid.place}: the last column may be k or degrees of freedom. {remedy}"
            )
        counted = all(re.fullmatch("[0-9]{1,4}", cells[0]) for cells in rows)
        codes = counted and max(int(cells[0]) for cells in rows) <= 2 * len(rows)
        if not named and (codes or (counted and any(re.search("[.,]", text) for text in last))):
            raise InputError(
                f"{grid.place}: the first column may be laboratories or values. {remedy}"
            )
    decision = f"There are no headings: the columns are taken as {', '.join(names)}, with u a standard uncertainty."
    return Header(_parsed(names), [], grid.rows, [decision], from_nicob=True)
