"""Tables with the laboratories across the top."""

import re
from dataclasses import replace

from kclib.read.files.cells import Grid, Row, Spanned, cell, column_letter

_MAX_ROWS = 200
_PLACE = re.compile(
    r'"[^"]*"|\b(?P<row>[Rr]ow)(?P<numbers>s? \d+(?:(?:, | and )\d+(?! more))*|s?\b)'
    r"|\b(?P<column>[Cc]olumn)(?P<letter> (?!U\b)[A-Z]{1,3}\b|s?\b)"
)


def turned(grid: Grid) -> tuple[Grid, list[Row]]:
    """The grid with its columns as rows, and its titles and footnotes, which stay as they are."""
    if grid.rows[-1][0] > _MAX_ROWS:
        return replace(grid, rows=[]), []
    table = {number: cells for number, cells in grid.rows if sum(map(bool, cells)) > 1}
    width = max(map(len, table.values()), default=0)
    rows = []
    for index in range(width):
        cells = [cell(table.get(number, []), index) for number in range(1, max(table) + 1)]
        if any(cells):
            rows.append((index + 1, [text[:] if isinstance(text, Spanned) else text for text in cells]))
    remarks = [(number, cells) for number, cells in grid.rows if number not in table]
    return replace(grid, rows=rows, notices=()), remarks


def turned_back(message: str, name: str) -> str:
    """A message about the turned grid, with rows and columns as the file has them. `name` is left as it is."""
    return name.join(_PLACE.sub(_swapped, part) for part in message.split(name))


def _swapped(match: re.Match[str]) -> str:
    if match["row"]:
        letters = re.sub(r"\d+", lambda number: column_letter(int(number[0]) - 1), match["numbers"])
        return ("Column" if match["row"] == "Row" else "column") + letters
    if match["column"]:
        number = 0
        for letter in match["letter"].strip(" s"):
            number = 26 * number + ord(letter) - ord("A") + 1
        return ("Row" if match["column"] == "Column" else "row") + (f" {number}" if number else match["letter"])
    return match[0]
