"""xlsx, xls and ods, as grids."""

import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from kclib.errors import InputError
from kclib.read.files.cells import Grid, Row, Stored, clean
from kclib.read.files.opening import File
from kclib.read.files.workbook.archive import survey_archive
from kclib.read.files.workbook.survey import Survey
from kclib.read.files.workbook.xls import survey_xls

_SECONDS = 60
_DAMAGED = "this is not an xlsx, xls or ods workbook, or it is damaged. Open it and save it again as xlsx."


def read_workbook(file: File) -> tuple[list[Grid], set[str]]:
    """Every worksheet, and the names of the hidden ones."""
    try:
        surveys = survey_archive(file.data) if file.data.startswith(b"PK") else survey_xls(file.data)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    except Exception:  # zipfile, zlib, expat and struct each have their own errors for damage
        raise InputError(f"{file.path}: {_DAMAGED}") from None
    grids, hidden = [], set()
    for name, visible, values in _values(file):
        grids.append(Grid(file, _rows(values, surveys.get(name, Survey(name))), sheet=clean(name)))
        if not visible:
            hidden.add(clean(name))
    return grids, hidden


def _values(file: File) -> list[tuple[str, bool, list[tuple[int, int, str | float]]]]:
    # On a damaged file calamine can abort its process, which no `except` would catch.
    command = [sys.executable, "-P", str(Path(__file__).with_name("values.py"))]
    try:
        done = subprocess.run(command, input=file.data, capture_output=True, timeout=_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise InputError(f"{file.path}: {_DAMAGED}") from None
    return json.loads(done.stdout)


def _rows(values: list[tuple[int, int, str | float]], survey: Survey) -> list[Row]:
    cells = {(row, column): _text(value, (row, column) in survey.percent) for row, column, value in values}
    filled = {place: text for place, text in (cells | survey.unusable).items() if text}
    width = 1 + max((column for _, column in filled), default=0)
    rows: dict[int, list[str]] = {row: [""] * width for row in {row for row, _ in filled}}
    for (row, column), text in filled.items():
        rows[row][column] = text
    return [(row + 1, rows[row]) for row in sorted(rows)]


def _text(value: str | float, percent: bool) -> str:
    if isinstance(value, str):
        return clean(value)
    # A spreadsheet shows 15 digits; any beyond them are the noise of binary fractions.
    number = Decimal(f"{value:.15g}").scaleb(2 * percent)
    return Stored(format(number, "f" if abs(number.adjusted()) < 15 else "e") + " %" * percent)
