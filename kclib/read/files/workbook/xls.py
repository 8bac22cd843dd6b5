"""The survey of an Excel 97–2003 workbook: BIFF records ([MS-XLS]) in a compound file ([MS-CFB])."""

from collections.abc import Iterator, Sequence
from struct import unpack, unpack_from

from kclib.errors import InputError
from kclib.read.files.cells import Unusable
from kclib.read.files.workbook.survey import BUILT_IN_FORMATS, Survey, add_survey, is_percent

_END_OF_CHAIN = 0xFFFFFFFA  # this and higher numbers are not sectors
_FORMULA, _EOF, _PASSWORD, _SHEET, _MULTIPLE, _STYLE = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0xE0
_TEXT, _NUMBER, _LABEL, _BOOLEAN_OR_ERROR, _SHORT_NUMBER = 0xFD, 0x203, 0x204, 0x205, 0x27E
_FORMAT, _BOF = 0x41E, 0x809
_CELLS = {_FORMULA, _MULTIPLE, _TEXT, _NUMBER, _LABEL, _BOOLEAN_OR_ERROR, _SHORT_NUMBER}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_PROTECTED = "the workbook is protected by a password. Save a copy without one."


def survey_xls(data: bytes) -> dict[str, Survey]:
    stream = _workbook_stream(data)
    if unpack_from("<H", stream, 4) != (0x600,):
        raise InputError("the workbook is from before Excel 97. Open it and save it again as xlsx.")
    formats, styles, starts = dict(BUILT_IN_FORMATS), [], {}
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise InputError(_PROTECTED)
        if kind == _FORMAT:
            number, length = unpack_from("<HH", body)
            formats[number] = _string(body[4:], length)
        elif kind == _STYLE:
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == _SHEET:
            starts[_string(body[7:], body[6])] = unpack_from("<I", body)[0]
    percent_styles = {index for index, number in enumerate(styles) if is_percent(formats.get(number, ""))}
    surveys: dict[str, Survey] = {}
    for name, start in starts.items():
        survey = add_survey(surveys, name)
        for kind, body in _records(stream, start):
            if kind in _CELLS:
                _note_cells(survey, kind, body, percent_styles)
    return surveys


def _note_cells(survey: Survey, kind: int, body: bytes, percent_styles: set[int]) -> None:
    row, first = unpack_from("<HH", body)
    for column, offset in enumerate(range(4, len(body) - 2, 6) if kind == _MULTIPLE else [4], first):
        survey.reach(row, column)
        if unpack_from("<H", body, offset)[0] in percent_styles:
            survey.percent.add((row, column))
    if kind == _BOOLEAN_OR_ERROR and body[7]:
        survey.unusable[row, first] = Unusable(_ERRORS.get(body[6], "#N/A"))
    elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
        survey.unusable[row, first] = Unusable(_ERRORS.get(body[8], "#N/A"))


def _string(body: bytes, length: int) -> str:
    return body[1 : 1 + 2 * length].decode("utf-16-le") if body[0] & 1 else body[1 : 1 + length].decode("latin-1")


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts nested in it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, offset)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = {9: 512, 12: 4096}[data[30]]
    sectors = _pieces(data[size:], size)
    directory, _, small_limit, small_table, _, more, more_count = unpack_from("<7I", data, 48)
    table_sectors = _integers(data[76:512])
    for _ in range(min(more_count, len(sectors) // 100)):
        *further, more = _integers(sectors[more])
        table_sectors += further
    table = _integers(b"".join(sectors[n] for n in table_sectors[: len(sectors)] if n < _END_OF_CHAIN))
    entries = [
        (entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower(), unpack_from("<II", entry, 116))
        for entry in _pieces(_chain(sectors, table, directory), 128)
    ]
    streams = dict(reversed(entries))
    if "encryptedpackage" in streams:
        raise InputError(_PROTECTED)
    start, length = streams.get("workbook") or streams["book"]
    if length < small_limit:
        small_sectors = _pieces(_chain(sectors, table, entries[0][1][0]), 64)
        return _chain(small_sectors, _integers(_chain(sectors, table, small_table)), start)
    return _chain(sectors, table, start)


def _chain(sectors: Sequence[bytes], table: Sequence[int], number: int) -> bytes:
    chain: dict[int, bytes] = {}
    while number < _END_OF_CHAIN:
        if number in chain:
            raise ValueError("the sectors form a loop")
        chain[number] = sectors[number]
        number = table[number]
    return b"".join(chain.values())


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _integers(data: bytes) -> list[int]:
    return list(unpack(f"<{len(data) // 4}I", data))
