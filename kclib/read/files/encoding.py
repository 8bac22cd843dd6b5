"""Finding the encoding of a text file, and decoding it."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import listed
from kclib.read.files.opening import File

_SAMPLE_LENGTH = 200_000
# These symbols occur in tables of any language, so they say nothing about the code page.
_COMMON_SYMBOLS = "\xa0°±µ²³¹·×–—‘’“”„«»…•€§‰†‡®©™½№"
_SAVE_AS_UTF8 = 'Save the file as UTF-8 (in Excel, "CSV UTF-8").'


def decode(file: File) -> tuple[str, list[str]]:
    """Decode a text file.

    Parameters
    ----------
    file
        The opened file.

    Returns
    -------
    text : str
        The text, in which every line ends with a line feed alone.
    decisions : list of str
        A sentence that names the encoding, unless the encoding is UTF-8.
    """
    encoding = _unicode_encoding(file.data)
    decisions = []
    try:
        text = file.data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        line = file.data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(
                f"{file.path}, line {line}: the {encoding} encoding is damaged. {_SAVE_AS_UTF8}"
            ) from None
        _refuse_binary(file, file.data[:_SAMPLE_LENGTH].decode("latin-1"))
        text, code_page = _decode_code_page(file, line)
        decisions.append(
            f"The encoding is assumed to be {code_page}. "
            f"Check the accented letters and symbols from line {line} on."
        )
    if encoding not in (None, "UTF-8"):
        decisions.append(f"The encoding is {encoding}.")
    _refuse_binary(file, text[:_SAMPLE_LENGTH])

    # Remove the byte order mark, and the end-of-file marks of old programs.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    text = re.sub("\r\r?\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text), decisions


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark or a pattern of zero bytes shows, or else None."""
    # The little-endian mark of UTF-32 begins with that of UTF-16, so UTF-32 is tried first.
    for encoding in ("UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE", "UTF-8"):
        if data.startswith("\ufeff".encode(encoding)):
            return re.sub("-[LB]E", "", encoding)

    # In UTF-16, one of the two bytes of each Latin letter and digit is zero.
    even_bytes = data[0:2000:2]
    odd_bytes = data[1:2000:2]
    if odd_bytes.count(0) > len(odd_bytes) / 2 > even_bytes.count(0):
        return "UTF-16-LE"
    if even_bytes.count(0) > len(even_bytes) / 2 > odd_bytes.count(0):
        return "UTF-16-BE"
    return None


def _refuse_binary(file: File, sample: str) -> None:
    """Refuse a PDF or RTF file, and any file with more than a few control characters."""
    control_characters = re.findall("[\1-\b\x0e-\x19]", sample)
    is_binary = len(control_characters) > 2 + len(sample) / 100
    if is_binary or sample.startswith(("%PDF", "{\\rtf")):
        raise InputError(
            f"{file.path}: this file is neither plain text nor a workbook. "
            "Save the table as CSV or xlsx."
        )


def _decode_code_page(file: File, line: int) -> tuple[str, str]:
    """The text, and the name of its code page. `line` is the first line that is not UTF-8.

    A file does not name its code page, so one is taken only where the others give nonsense.
    """
    texts = {}
    for code_page in _CODE_PAGES:
        try:
            text = file.data.decode(code_page.codec)
        except UnicodeDecodeError:
            continue
        if code_page.is_plausible(text[:_SAMPLE_LENGTH]):
            texts[code_page.name] = text

    # A single accented letter is also some Cyrillic letter, or half of a Chinese character.
    if "Windows-1252" in texts:
        return texts["Windows-1252"], "Windows-1252"
    if len(texts) == 1:
        name, text = texts.popitem()
        return text, name
    reason = "The file may mix two encodings."
    if texts:
        reason = f"kclib cannot decide between the encodings {listed(texts)}."
    raise InputError(
        f"{file.path}, line {line}: the encoding is not UTF-8. {reason} {_SAVE_AS_UTF8}"
    )


def _telling_characters(text: str) -> set[str]:
    """The characters of a text that depend on its language."""
    return {char for char in set(text) if not char.isascii() and char not in _COMMON_SYMBOLS}


def _is_western(text: str) -> bool:
    holds_utf8 = not text.encode("cp1252").decode("UTF-8", "ignore").isascii()
    # Three accented letters in a row, a rare sign, or a raised digit within a word.
    has_nonsense = re.search("[À-ÿ]{3}|[ƒˆ]|[a-z][¹³][a-z]", text)
    if holds_utf8 or has_nonsense:
        return False
    return all(char.isalpha() for char in _telling_characters(text))


def _is_cyrillic(text: str) -> bool:
    # A capital or a symbol within a word, or a word that mixes Latin and Cyrillic letters.
    if re.search("[а-я][А-Я][а-я]|[A-Za-z][А-я]|[А-я][A-Za-z]|[А-я][°±µ·»][А-я]", text):
        return False
    return all(re.match("[А-яЁёІіЇїЄє]", char) for char in _telling_characters(text))


def _is_chinese(text: str) -> bool:
    return _has_only_everyday_characters(text, "gb2312", [(0xA1, 0xA3), (0xA6, 0xA6), (0xB0, 0xD7)])


def _is_japanese(text: str) -> bool:
    return _has_only_everyday_characters(text, "cp932", [(0x81, 0x98)])


def _is_korean(text: str) -> bool:
    return _has_only_everyday_characters(text, "euc_kr", [(0xA1, 0xA3), (0xA5, 0xA7), (0xB0, 0xC8)])


def _has_only_everyday_characters(
    text: str, codec: str, first_bytes: list[tuple[int, int]]
) -> bool:
    """Whether a text uses only the everyday characters of an East Asian national standard.

    Such a character has two bytes, and the first byte is in one of the ranges `first_bytes`.
    """
    for char in _telling_characters(text):
        code = char.encode(codec, "replace")
        if len(code) != 2 or not any(low <= code[0] <= high for low, high in first_bytes):
            return False
    return True


class _CodePage(NamedTuple):
    name: str
    codec: str
    is_plausible: Callable[[str], bool]


_CODE_PAGES = (
    _CodePage("Windows-1252", "cp1252", _is_western),
    _CodePage("Windows-1251", "cp1251", _is_cyrillic),
    _CodePage("GBK", "gbk", _is_chinese),
    _CodePage("Shift JIS", "cp932", _is_japanese),
    _CodePage("EUC-KR", "cp949", _is_korean),
)
