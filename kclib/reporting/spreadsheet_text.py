"""CSV that a spreadsheet can open without running a name as a formula."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import pandas as pd

_RUNS = ("=", "+", "-", "@", "\t", "\r", "'")


def guard(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run. A number stays as it is."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_RUNS):
        return f"'{cell}"
    return cell


def unguard(cell: str) -> str:
    """Remove the apostrophe that `guard` has put before a text."""
    return cell[1:] if guard(cell[1:]) == cell else cell


def as_rows(table: pd.DataFrame) -> list[list[Any]]:
    """Return a table's headings and then its rows, with None for a missing value."""
    cells = table.astype(object).where(table.notna(), None)
    return [list(table.columns), *cells.to_numpy().tolist()]


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return CSV in UTF-8, with floats at full precision and None as an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guard, row) for row in rows)
    return text.getvalue().encode()
