"""The cells of a table, whatever file they came from."""

import re
import unicodedata
from dataclasses import dataclass

from kclib.read.files.opening import File
from kclib.study import Source

MAX_ROWS = 100_000
MAX_CELLS = 2_000_000

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\b\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069"
    "\ud800-\udfff\ufeff\ufffe\uffff]"
)


class Stored(str):
    """A number that the file stores as a number, so that its point is certainly a decimal point."""


class Unusable(str):
    """A workbook's cell that holds an error, or a formula that was never calculated."""


UNUSABLE = "is a formula without a result. Mend it in the spreadsheet, recalculate and save."


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or a worksheet, without the empty ones."""

    file: File
    rows: list[Row]
    decisions: tuple[str, ...] = ()
    separator: str = ""  # empty unless the file is delimited text
    sheet: str = ""

    @property
    def place(self) -> str:
        """How an error message names the table."""
        return f'{self.file.path}, sheet "{self.sheet}"' if self.sheet else self.file.path

    @property
    def source(self) -> Source:
        return self.file.source(self.decisions)


def clean(text: str) -> str:
    """The text as it looks: without invisible characters, and with single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def fold(text: str) -> str:
    """What remains of a name when case, spaces and the width of letters do not count."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def column_letter(index: int) -> str:
    """A, B, … Z, AA, as a spreadsheet counts from index 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
