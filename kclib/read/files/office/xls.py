"""An Excel 97–2003 workbook: its values by calamine, and its formatting from its records ([MS-XLS])."""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from struct import iter_unpack, unpack_from

from openpyxl.styles.numbers import BUILTIN_FORMATS

from kclib.errors import InputError
from kclib.read.files.cells import Unusable
from kclib.read.files.office.compound import PROTECTED, workbook_stream
from kclib.read.files.office.sheet import Font, Number, Place, Run, Sheet, add_sheet, broken_reader

SECONDS = 60
_FORMULA, _EOF, _PASSWORD, _FONT, _CONTINUE, _COLUMNS, _SHEET = 0x06, 0x0A, 0x2F, 0x31, 0x3C, 0x7D, 0x85
_MULTIPLE, _STYLE, _MERGED, _STRINGS, _TEXT = 0xBD, 0xE0, 0xE5, 0xFC, 0xFD
_NUMBER, _LABEL, _BOOLEAN_OR_ERROR, _ROW, _SHORT_NUMBER, _FORMAT, _BOF = 0x203, 0x204, 0x205, 0x208, 0x27E, 0x41E, 0x809
_CELLS = {_FORMULA, _MULTIPLE, _TEXT, _NUMBER, _LABEL, _BOOLEAN_OR_ERROR, _SHORT_NUMBER}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}

Changes = list[tuple[int, int]]  # within a text: the position at which a font starts, and its number


@dataclass
class _Book:
    """What the sheets share."""

    formats: dict[int, str] = field(default_factory=lambda: dict(BUILTIN_FORMATS))
    fonts: dict[int, Font] = field(default_factory=dict)
    styles: dict[int, tuple[int, int]] = field(default_factory=dict)  # the numbers of a font and a format
    changes: list[Changes] = field(default_factory=list)  # for each shared text
    starts: dict[str, int] = field(default_factory=dict)  # of each sheet's records


def read_xls(data: bytes) -> list[Sheet]:
    stream = workbook_stream(data)
    if unpack_from("<H", stream, 4) != (0x600,):
        raise InputError("the workbook is from before Excel 97. Open it and save it again as xlsx.")
    book = _book(stream)
    sheets: list[Sheet] = []
    looks = {name: _survey(add_sheet(sheets, name), book, stream, start) for name, start in book.starts.items()}
    values = _values(data)
    for sheet, name in zip(sheets, book.starts, strict=True):
        sheet.hidden, cells = values.get(name, (True, []))
        for row, column, value in cells:
            style, changes = looks[name].get((row, column), (0, []))
            font, number_format = book.styles.get(style, (0, 0))
            if isinstance(value, str):
                sheet.cells.setdefault((row, column), _runs(value, [(0, font), *changes], book))
            else:
                number = Number(value, book.formats.get(number_format, "General"), book.fonts.get(font, Font()))
                sheet.cells.setdefault((row, column), number)
    return sheets


def _values(data: bytes) -> dict[str, tuple[bool, list[tuple[int, int, str | float]]]]:
    # On a damaged file calamine can abort its process, which no `except` would catch.
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_values.py"))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"reading it took more than {SECONDS} s. Try again when the computer is less busy, or save it as xlsx."
        ) from None
    except OSError as error:
        raise broken_reader(str(error)) from None
    _, loaded, output = done.stdout.partition(b"loaded")
    if not loaded:
        raise broken_reader(done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "python-calamine")
    done.check_returncode()
    return json.loads(output)


def _runs(text: str, changes: Changes, book: _Book) -> tuple[Run, ...]:
    units = text.encode("utf-16-le", "replace")
    return tuple(
        Run(units[2 * start : 2 * end].decode("utf-16-le", "replace"), book.fonts.get(font, Font()))
        for (start, font), (end, _) in pairwise([*sorted(changes, key=lambda change: change[0]), (len(units), 0)])
    )


def _book(stream: bytes) -> _Book:
    book = _Book()
    strings: list[bytes] = []
    last = 0
    for kind, body in _records(stream, 0):
        last = last if kind == _CONTINUE else kind
        if last == _STRINGS:
            strings.append(body)
        elif kind == _PASSWORD:
            raise InputError(PROTECTED)
        elif kind == _FORMAT:
            number, length = unpack_from("<HH", body)
            book.formats[number] = _string(body[4:], length)
        elif kind == _FONT:
            number = len(book.fonts) if len(book.fonts) < 4 else len(book.fonts) + 1  # there is no font 4
            is_symbol = _string(body[15:], body[14]) == "Symbol"
            book.fonts[number] = Font(body[8] == 1, body[8] == 2, bool(body[2] & 8), is_symbol)
        elif kind == _STYLE:
            book.styles[len(book.styles)] = unpack_from("<HH", body)
        elif kind == _SHEET:
            book.starts[_string(body[7:], body[6])] = unpack_from("<I", body)[0]
    if len(set(book.starts.values())) < len(book.starts):
        raise ValueError("two sheets in one place")
    book.changes = list(_font_changes(strings))
    return book


def _font_changes(records: list[bytes]) -> Iterator[Changes]:
    """Those of each shared text. Where its letters run on into a record, that starts by giving their width anew."""
    data, ends = b"".join(records), map(len, records)
    offset, end = 8, 0
    while offset + 3 <= len(data):
        letters, flags = unpack_from("<HB", data, offset)
        offset += 3
        count = phonetic = 0
        if flags & 8:
            count, offset = unpack_from("<H", data, offset)[0], offset + 2
        if flags & 4:
            phonetic, offset = unpack_from("<I", data, offset)[0], offset + 4
        while end < offset:
            end += next(ends)
        width = 1 + (flags & 1)
        while offset + letters * width > end:
            letters -= (end - offset) // width
            width, offset, end = 1 + (data[end] & 1), end + 1, end + next(ends)
        offset += letters * width
        yield list(iter_unpack("<HH", data[offset : offset + 4 * count]))
        offset += 4 * count + phonetic


def _survey(sheet: Sheet, book: _Book, stream: bytes, start: int) -> dict[Place, tuple[int, Changes]]:
    """Note the sheet's shape and its errors. Returns each cell's style, and the changes of font in it."""
    looks = {}
    for kind, body in _records(stream, start):
        if kind == _MERGED:
            for top, bottom, left, right in iter_unpack("<4H", body[2:]):
                sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))
        elif kind == _ROW and body[12] & 0x20:
            row = unpack_from("<H", body)[0]
            sheet.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and body[8] & 1:
            left, right = unpack_from("<HH", body)
            sheet.hidden_columns.append(range(left, right + 1))
        elif kind in _CELLS:
            row, first = unpack_from("<HH", body)
            changes = book.changes[unpack_from("<I", body, 6)[0]] if kind == _TEXT else []
            for column, offset in enumerate(range(4, len(body) - 2, 6) if kind == _MULTIPLE else [4], first):
                sheet.reach(row, column)
                looks[row, column] = unpack_from("<H", body, offset)[0], changes
            if kind == _BOOLEAN_OR_ERROR and body[7]:
                sheet.cells[row, first] = Unusable(_ERRORS.get(body[6], "#N/A"))
            elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
                sheet.cells[row, first] = Unusable(_ERRORS.get(body[8], "#N/A"))
    return looks


def _string(body: bytes, length: int) -> str:
    return body[1 : 1 + 2 * length].decode("utf-16-le") if body[0] & 1 else body[1 : 1 + length].decode("latin-1")


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts nested in it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, offset)
        depth += {_BOF: 1, _EOF: -1}.get(kind, 0)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
