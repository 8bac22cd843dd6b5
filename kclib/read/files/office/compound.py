"""The compound file ([MS-CFB]) that holds an Excel 97–2003 workbook."""

from collections.abc import Sequence
from struct import unpack, unpack_from

from kclib.errors import InputError

PROTECTED = "it is protected by a password. Save a copy without one."
_END_OF_CHAIN = 0xFFFFFFFA  # this and higher numbers are not sectors


def workbook_stream(data: bytes) -> bytes:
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
        raise InputError(PROTECTED)
    # Either may be embedded in the other, and then comes later.
    if next((name for name, _ in entries if name in ("worddocument", "workbook")), "") == "worddocument":
        raise InputError("this is a Word 97–2003 document. Open it and save it again as docx.")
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
