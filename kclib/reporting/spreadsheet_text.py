"""CSV that a spreadsheet can open without running a name as a formula."""

import csv
import io
from collections.abc import Iterable

_RUNS = ("=", "+", "-", "@", "\t", "\r", "'")


def guard(cell: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe before it. Numbers pass."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_RUNS) else cell


def unguard(cell: str) -> str:
    return cell[1:] if guard(cell[1:]) == cell else cell


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8, with floats at full precision and None as an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guard, row) for row in rows)
    return text.getvalue().encode()
