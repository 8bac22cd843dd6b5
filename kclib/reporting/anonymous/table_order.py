"""Putting the rows and the columns of a table in the order of the codes.

Most tables list the laboratories in alphabetical order. That order would give the whole key away.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby, pairwise

_MARKDOWN_TABLE = re.compile(
    r"^(?P<head>.*)\n(?P<rule>\|?[-: ]*-[-: ]*\|[-:| ]*)\n(?P<body>.*\|.*(?:\n.*\|.*)*)",
    re.MULTILINE,
)
_MARKDOWN_SEPARATOR = re.compile(r"(?<!\\)\|")
_WORD = re.compile(r"[^\W_]+")

# Fewer laboratories than this are too often in alphabetical order by chance.
_FEWEST_IN_TELLING_ORDER = 4

Rows = Sequence[Sequence[str]]


def _first_word(cell: str) -> str:
    word = _WORD.search(cell)
    return word[0] if word else ""


def _columns_with_codes(row: Sequence[str], codes: Collection[str]) -> list[int]:
    """The columns in which this row has a code alone. In the first column, words may follow it."""
    columns = []
    for column, cell in enumerate(row):
        word = _first_word(cell)
        if word in codes and (column == 0 or word == cell.strip()):
            columns.append(column)
    return columns


def row_order(rows: Rows, codes: Collection[str]) -> list[int]:
    """The positions of the rows, with neighbouring rows of laboratories in the order of the codes.

    The order stays as it is if a row may belong to the row above it. That is so if the row is empty
    in the column of the laboratories, or in a column to the left of that.
    """
    positions = list(range(len(rows)))
    code_of_row = []
    lab_column = None
    for row in rows:
        words = [_first_word(cell) for cell in row]
        columns = _columns_with_codes(row, codes)
        is_head = len(columns) > 1 and columns[0] > 0 and lab_column is None
        if columns and not is_head:
            lab_column = columns[0]
            code_of_row.append(words[lab_column])
        else:
            code_of_row.append("")
        if lab_column is not None and any(words[1:]) and not all(words[: lab_column + 1]):
            return positions
    order = []
    for _, neighbours in groupby(positions, key=lambda i: bool(code_of_row[i])):
        order += sorted(neighbours, key=lambda i: code_of_row[i])
    return order


def _code_in(cell: str, codes: Collection[str]) -> str:
    """The code in a cell, or an empty string unless the cell names exactly one laboratory."""
    found = {word for word in _WORD.findall(cell) if word in codes}
    return found.pop() if len(found) == 1 else ""


def _head_of_laboratories(rows: Rows, codes: Collection[str]) -> int | None:
    """The position of the row that gives each of several columns to one laboratory.

    A row such as "P03, P01" in a list of pairs is no such head, since its columns have more codes.
    """
    code_at = [[_code_in(cell, codes) for cell in row] for row in rows]
    for position, row in enumerate(code_at):
        if len(set(row) - {""}) > 1:
            columns = [column for column, code in enumerate(row) if code]
            below = [cells for cells in code_at[position + 1 :] if cells != row]
            has_more = any(any(cells[column : column + 1]) for cells in below for column in columns)
            return None if has_more else position
    return None


def _columns_per_laboratory(head: Sequence[str], starts: Sequence[int]) -> int:
    """How many columns belong to each code, as 2 do in the head "P03, u, P01, u"."""
    width = starts[1] - starts[0]
    is_regular = all(second - first == width for first, second in pairwise(starts))
    following = {
        tuple(cell.strip() for cell in head[start + 1 : start + width]) for start in starts
    }
    return width if is_regular and len(following) == 1 else 1


def _column_order(head: Sequence[str], group_heads: Rows, codes: Collection[str]) -> list[int]:
    """The positions of the columns, with neighbouring laboratories in the order of the codes.

    A laboratory stays under its group head, such as "15 °C".
    """
    starts = [column for column, cell in enumerate(head) if _code_in(cell, codes)]
    width = _columns_per_laboratory(head, starts)
    groups: list[list[int]] = []
    for start in starts:
        has_group_head = any(row[start].strip() for row in group_heads)
        if not groups or has_group_head or start != groups[-1][-1] + width:
            groups.append([])
        groups[-1].append(start)
    order = list(range(len(head)))
    for group in groups:
        by_code = sorted(group, key=lambda start: _code_in(head[start], codes))
        for place, start in zip(group, by_code, strict=True):
            order[place : place + width] = range(start, start + width)
    return order


def with_columns_in_order(rows: Rows, codes: Collection[str], shown: Rows | None = None) -> Rows:
    """The rows, with the columns of laboratories in the order of the codes.

    The order is found from the texts that are `shown`, if those differ from the cells of `rows`.
    """
    width = max(map(len, rows), default=0)

    def padded(row: Sequence[str]) -> list[str]:
        return [*row, *[""] * (width - len(row))]

    texts = [padded(row) for row in shown or rows]
    position = _head_of_laboratories(texts, codes)
    if position is None:
        return rows
    head = texts[position]
    lab_columns = [column for column, cell in enumerate(head) if _code_in(cell, codes)]
    # A row above the head with gaps is a title or has group heads, and stays as it is.
    fixed = [i for i in range(position) if not all(texts[i][j].strip() for j in lab_columns)]
    has_groups = any(texts[i][j].strip() for i in fixed for j in lab_columns[1:])
    codes_repeat = len({_code_in(head[j], codes) for j in lab_columns}) < len(lab_columns)
    if has_groups and not codes_repeat:
        return rows  # such a row may hold a value for each laboratory, with some values missing
    order = _column_order(head, [texts[i] for i in fixed], codes)
    if order == sorted(order):
        return rows
    return [
        row if i in fixed or len(row) <= lab_columns[0] else [padded(row)[j] for j in order]
        for i, row in enumerate(rows)
    ]


def _markdown_cells(line: str) -> list[str]:
    without_borders = re.sub(r"^\s*\||(?<!\\)\|\s*$", "", line)
    return _MARKDOWN_SEPARATOR.split(without_borders)


def with_tables_in_order(markdown: str, codes: Collection[str]) -> str:
    """The Markdown with the rows and columns of its tables in the order of the codes."""

    def ordered(table: re.Match[str]) -> str:
        body = table["body"].split("\n")
        body_order = row_order([_markdown_cells(line) for line in body], codes)
        lines = [table["head"], table["rule"], *(body[i] for i in body_order)]
        rows = [_markdown_cells(line) for line in lines]
        moved = with_columns_in_order(rows, codes)
        if moved != rows:
            lines = [f"|{'|'.join(cells)}|" for cells in moved]
        return "\n".join(lines)

    return _MARKDOWN_TABLE.sub(ordered, markdown)


def follows_the_names(text: str, key: Mapping[str, str]) -> bool:
    """Whether a paragraph or a table still has codes in the alphabetical order of their names.

    `key` has the code of each laboratory.
    """
    name_of = {code: name.casefold() for name, code in key.items()}
    for paragraph in re.split(r"\n\s*\n", text):
        codes = [word for word in dict.fromkeys(_WORD.findall(paragraph)) if word in name_of]
        by_name = sorted(codes, key=lambda code: name_of[code])
        if len(codes) >= _FEWEST_IN_TELLING_ORDER and codes == by_name and codes != sorted(codes):
            return True
    return False
