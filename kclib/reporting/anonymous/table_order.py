"""Putting a table in the order of the codes.

Most tables list the laboratories in alphabetical order. That order would give the whole key away.
"""

import re
from collections.abc import Collection, Sequence
from itertools import groupby

_MARKDOWN_TABLE = re.compile(
    r"^(?P<rule>\|?[-: ]*-[-: ]*\|[-:| ]*\n)(?P<body>.*\|.*(?:\n.*\|.*)*)", re.MULTILINE
)
_MARKDOWN_SEPARATOR = re.compile(r"(?<=.)\|")


def _first_word(cell: str) -> str:
    word = re.search(r"[^\W_]+", cell)
    return word[0] if word else ""


def _columns_with_codes(row: Sequence[str], codes: Collection[str]) -> list[int]:
    """The columns in which this row has a code alone. In the first column, words may follow it."""
    columns = []
    for column, cell in enumerate(row):
        word = _first_word(cell)
        if word in codes and (column == 0 or word == cell.strip()):
            columns.append(column)
    return columns


def row_order(rows: Sequence[Sequence[str]], codes: Collection[str]) -> list[int]:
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


def with_tables_in_order(markdown: str, codes: Collection[str]) -> str:
    """The Markdown with each of its tables in the order of the codes."""

    def ordered(table: re.Match[str]) -> str:
        lines = table["body"].split("\n")
        rows = [_MARKDOWN_SEPARATOR.split(line) for line in lines]
        return table["rule"] + "\n".join(lines[i] for i in row_order(rows, codes))

    return _MARKDOWN_TABLE.sub(ordered, markdown)
