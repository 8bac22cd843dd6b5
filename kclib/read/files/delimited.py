"""Reading CSV and other delimited text as a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.files.cells import MAX_CELLS, MAX_ROWS, Grid, Row, clean, typed_cell
from kclib.read.files.numerals import is_number
from kclib.read.files.opening import File

# If two separators fit equally well, the earlier is taken. The comma comes last, because it may
# also be a decimal mark.
_SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas"}
_SEVERAL_SPACES = "  "
_ONE_SPACE = " "

# The separator is judged from the start of the file.
_SAMPLE_CHARACTERS = 30_000
_SAMPLE_ROWS = 300

_MARKUP_START = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
# A code fence, or the line under the headings of a table in Markdown.
_MARKDOWN_RULE = re.compile(
    r"^ *(?:```\w*|[-=][-=+ ]{2,}|\|[-:| ]+\||:?-{3,}[-:| ]*) *$", re.MULTILINE
)
# Excel understands a first line such as sep=;
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
# Any usual separator, except a comma between two digits.
_USUAL_SEPARATOR = re.compile(r"[\t;|]|,(?![0-9])|(?<![0-9]),")


class _Fit(NamedTuple):
    """How well a separator fits a text. The count of numbers decides first."""

    numbers: int  # the cells that are numbers
    regular_rows: int  # the rows that have the commonest width


_NO_FIT = _Fit(numbers=0, regular_rows=0)


def read_delimited(file: File, text: str, decisions: list[str]) -> Grid:
    """The grid of a delimited text. `decisions` are those that were taken in decoding the text."""
    if _MARKUP_START.match(text):
        raise InputError(
            f"{file.path}: this file is a web page or XML. Open it in Excel and save it as xlsx."
        )
    text = _MARKDOWN_RULE.sub("", text)

    declaration = _DECLARED_SEPARATOR.match(text)
    if declaration:
        separator = declaration[1]
        text = text[declaration.end() :]
    else:
        separator = _best_separator(text[:_SAMPLE_CHARACTERS])

    try:
        rows = _filled_rows(file, text, separator)
    except csv.Error:
        raise InputError(
            f'{file.path}: a cell is far too long. Look for an unclosed quotation mark (").'
        ) from None

    if separator != ",":
        decisions = [*decisions, f"The columns are separated by {_separator_name(separator)}."]
    return Grid(file, rows, tuple(decisions), separator)


def _filled_rows(file: File, text: str, separator: str) -> list[Row]:
    """The rows that are not empty, with their cells cleaned."""
    rows = []
    cell_count = 0
    for number, raw_cells in _split_rows(text, separator):
        cell_count += len(raw_cells)
        if number > MAX_ROWS or cell_count > MAX_CELLS:
            raise InputError(
                f"{file.path}: the table is larger than the limit of {MAX_ROWS} rows or "
                f"{MAX_CELLS} cells. Copy only the rows that you need to a new file."
            )
        if any(_contains_later_rows(raw, separator) for raw in raw_cells if "\n" in raw):
            raise InputError(
                f'{file.path}, row {number}: a quotation mark (") is not closed, so the rows after '
                "it are read as one cell. Add the closing mark, or remove the opening mark."
            )
        cells = [clean(raw) if raw.isprintable() else typed_cell(raw) for raw in raw_cells]
        if any(cells):
            rows.append((number, cells))
    return rows


def _split_rows(text: str, separator: str) -> Iterator[Row]:
    """Each row as it is typed, with the number of the line on which it begins."""
    if separator == _SEVERAL_SPACES:
        for number, line in enumerate(io.StringIO(text), start=1):
            yield number, re.split(" {2,}", line.strip())
        return

    lines = (line.strip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        yield number, cells
        number = reader.line_num + 1


def _separator_name(separator: str) -> str:
    if separator in _SEPARATOR_NAMES:
        return _SEPARATOR_NAMES[separator]
    return "spaces" if separator.isspace() else f'"{separator}"'


def _best_separator(sample: str) -> str:
    """The separator that fits the sample best, or a comma if none fits at all."""
    candidates = list(_SEPARATOR_NAMES)
    # Spaces also group digits, so they are taken as separators only where nothing else could be.
    if not _USUAL_SEPARATOR.search(sample):
        candidates += [_SEVERAL_SPACES, _ONE_SPACE]
    fits = {separator: _fit(sample, separator) for separator in candidates}
    best = max(candidates, key=lambda separator: fits[separator])
    return "," if fits[best] == _NO_FIT else best


def _fit(sample: str, separator: str) -> _Fit:
    rows = []
    # The sample may end within a quoted cell, and the rows before that cell still count.
    with suppress(csv.Error):
        for _, cells in islice(_split_rows(sample, separator), _SAMPLE_ROWS):
            if len(cells) > 1:
                rows.append(cells)

    numbers = 0
    for cells in rows:
        # Split at its commas, "A;1,5;0,1" ends in a number, but it is clearly split wrongly.
        is_split_wrongly = separator == "," and any(map(_has_number_at_other_separator, cells))
        if not is_split_wrongly:
            numbers += sum(is_number(text) for text in cells)

    rows_by_width = Counter(len(cells) for cells in rows)
    regular_rows = max(rows_by_width.values(), default=0)
    # Single spaces split any prose, so they must give numbers, and nearly all rows one width.
    if separator == _ONE_SPACE and (regular_rows < len(rows) - 2 or not numbers):
        return _NO_FIT
    return _Fit(numbers, regular_rows)


def _has_number_at_other_separator(text: str) -> bool:
    """Whether a tab, a semicolon or a vertical bar would split a number from this cell."""
    pieces = re.split(r"[\t;|]", text.strip())
    return len(pieces) > 1 and any(is_number(piece) for piece in pieces)


def _contains_later_rows(text: str, separator: str) -> bool:
    """Whether a cell of several lines has lines that look like rows of results."""
    for line in text.split("\n")[1:]:
        if separator not in line:
            continue
        numbers = [part for part in line.split(separator) if is_number(part.strip('"'))]
        has_uncertainty = any(re.search(r"[(±/]", number) for number in numbers)
        if len(numbers) > 1 or has_uncertainty:
            return True
    return False
