"""CSV and its relatives, as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from kclib.errors import InputError
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Grid, Row, clean, typed_cell
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

# Of two that fit equally, the first wins: a comma may also be a decimal mark.
_NAMES = {"\t": "a tab", ";": "a semicolon", "|": "a vertical bar", ",": "a comma"}
_SAMPLE = 30_000
_MARKDOWN = re.compile(r"^ *(?:```\w*|[-=][-=+ ]{2,}|\|[-:| ]+\||:?-{3,}[-:| ]*) *$", re.MULTILINE)


def read_delimited(file: File, text: str, decisions: list[str]) -> Grid:
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError(
            f"{file.path}: this is a web page or XML. Open it in Excel and save it as xlsx."
        )
    text = _MARKDOWN.sub("", text)
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE])
    rows: list[Row] = []
    size = 0
    try:
        for number, cells in _split(text, separator):
            size += len(cells)
            if number > MAX_ROWS or size > MAX_CELLS:
                raise InputError(
                    f"{file.path}: the table goes beyond the limit of {MAX_ROWS} rows or {MAX_CELLS} cells. "
                    "Keep only the results."
                )
            if any(_swallows_rows(text, separator) for text in cells if "\n" in text):
                raise InputError(
                    f'{file.path}, row {number}: a quotation mark (") is not closed, so the rows after it '
                    "run into one cell. Close it or remove it."
                )
            if any(
                cells := [clean(text) if text.isprintable() else typed_cell(text) for text in cells]
            ):
                rows.append((number, cells))
    except csv.Error:
        raise InputError(
            f'{file.path}: a cell is far too long. Look for an unclosed quotation mark (").'
        ) from None
    if separator != ",":
        name = _NAMES.get(separator, "spaces" if separator.isspace() else f'"{separator}"')
        decisions = [*decisions, f"The separator is {name}."]
    return Grid(file, rows, tuple(decisions), separator)


def _split(text: str, separator: str) -> Iterator[Row]:
    if separator == "  ":
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, re.split(" {2,}", line.strip())
        return
    lines = (line.strip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        yield number, cells
        number = reader.line_num + 1


def _separator(sample: str) -> str:
    candidates = list(_NAMES)
    # Spaces also group digits, so they separate only where nothing else could.
    if not re.search(r"[\t;|]|,(?![0-9])|(?<![0-9]),", sample):
        candidates += ["  ", " "]
    scores = {separator: _score(sample, separator) for separator in candidates}
    best = max(scores, key=scores.__getitem__)
    return best if any(scores[best]) else ","


def _score(sample: str, separator: str) -> tuple[int, int]:
    """How many numbers this separator sets free, and how many rows it gives one width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(cells for _, cells in islice(_split(sample, separator), 300) if len(cells) > 1)
    rival = re.compile(r"[\t;|] *[-−]?[0-9]")
    whole = [
        cells
        for cells in rows
        if separator != "," or not any(rival.search(c.strip()) for c in cells)
    ]
    numbers = sum(is_number(text) for cells in whole for text in cells)
    regular = max(Counter(map(len, rows)).values(), default=0)
    if separator == " " and (regular < len(rows) - 2 or not numbers):
        return 0, 0
    return numbers, regular


def _swallows_rows(text: str, separator: str) -> bool:
    for line in text.split("\n")[1:]:
        numbers = [part for part in line.split(separator) if is_number(part.strip('"'))]
        if separator in line and (
            len(numbers) > 1 or any(re.search(r"[(±/]", part) for part in numbers)
        ):
            return True
    return False
