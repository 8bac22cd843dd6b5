"""Bytes to text."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from kclib.errors import InputError
from kclib.read.faults import listed
from kclib.read.files.opening import File

_SAMPLE = 200_000
_SYMBOLS = "\xa0°±µ²³¹·×–—‘’“”„«»…•€§‰†‡®©™½№"
_REMEDY = 'Save the file as UTF-8 (in Excel, "CSV UTF-8").'


def decode(file: File) -> tuple[str, list[str]]:
    """The text with plain line ends, and the decisions taken."""
    encoding = _unicode_form(file.data)
    try:
        text = file.data.decode(encoding or "UTF-8")
        decisions = [f"The encoding is {encoding}."] if encoding not in (None, "UTF-8") else []
    except UnicodeDecodeError as error:
        _refuse_binary(file, "" if encoding else file.data[:_SAMPLE].decode("latin-1"))
        line = file.data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(
                f"{file.path}, line {line}: the {encoding} encoding is damaged. {_REMEDY}"
            ) from None
        text, name = _code_page(file, line)
        decisions = [
            f"The encoding is taken to be {name}: check the letters and symbols from line {line} on."
        ]
    _refuse_binary(file, text[:_SAMPLE])
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    return unicodedata.normalize("NFC", re.sub("\r\r?\n|\r", "\n", text)), decisions


def _unicode_form(data: bytes) -> str | None:
    # UTF-32's little-endian byte order mark begins with UTF-16's, so it comes first.
    for encoding in ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE", "UTF-8"):
        if data.startswith("\ufeff".encode(encoding)):
            return re.sub("-[LB]E", "", encoding)
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "UTF-16-LE"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "UTF-16-BE"
    return None


def _refuse_binary(file: File, text: str) -> None:
    if (
        text.startswith(("%PDF", "{\\rtf"))
        or len(re.findall("[\1-\b\x0e-\x19]", text)) > 2 + len(text) / 100
    ):
        raise InputError(
            f"{file.path}: this is neither plain text nor a workbook. Save it as CSV or xlsx."
        )


def _code_page(file: File, line: int) -> tuple[str, str]:
    """A file does not name its code page, so take one only where the others give nonsense."""
    readings = {}
    for name, (codec, is_plausible) in _CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            text = file.data.decode(codec)
            if is_plausible(text[:_SAMPLE]):
                readings[name] = text
    # A lone accented letter is also some Cyrillic letter, or half a Chinese one.
    if len(readings) == 1 or "Windows-1252" in readings:
        name = next(iter(readings))
        return readings[name], name
    doubt = f"it fits {listed(readings)} alike" if readings else "it may mix two encodings"
    raise InputError(f"{file.path}, line {line}: the encoding is not UTF-8, and {doubt}. {_REMEDY}")


def _foreign(text: str) -> set[str]:
    return {char for char in set(text) if not char.isascii() and char not in _SYMBOLS}


def _is_western(text: str) -> bool:
    holds_utf8 = not text.encode("cp1252").decode("UTF-8", "ignore").isascii()
    nonsense = re.search("[À-ÿ]{3}|[ƒˆ]|[a-z][¹³][a-z]", text)
    return not holds_utf8 and not nonsense and all(char.isalpha() for char in _foreign(text))


def _is_cyrillic(text: str) -> bool:
    nonsense = re.search("[а-я][А-Я][а-я]|[A-Za-z][А-я]|[А-я][A-Za-z]|[А-я][°±µ·»][А-я]", text)
    return not nonsense and all(re.match("[А-яЁёІіЇїЄє]", char) for char in _foreign(text))


def _is_everyday(text: str, codec: str, *ranges: tuple[int, int]) -> bool:
    """Whether a text keeps to the rows of a national standard that hold its everyday characters."""
    codes = [char.encode(codec, "replace") for char in _foreign(text)]
    return all(
        len(code) == 2 and any(low <= code[0] <= high for low, high in ranges) for code in codes
    )


_CODE_PAGES: dict[str, tuple[str, Callable[[str], bool]]] = {
    "Windows-1252": ("cp1252", _is_western),
    "Windows-1251": ("cp1251", _is_cyrillic),
    "GBK": (
        "gbk",
        lambda text: _is_everyday(text, "gb2312", (0xA1, 0xA3), (0xA6, 0xA6), (0xB0, 0xD7)),
    ),
    "Shift JIS": ("cp932", lambda text: _is_everyday(text, "cp932", (0x81, 0x98))),
    "EUC-KR": (
        "cp949",
        lambda text: _is_everyday(text, "euc_kr", (0xA1, 0xA3), (0xA5, 0xA7), (0xB0, 0xC8)),
    ),
}
