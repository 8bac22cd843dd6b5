"""The cells of a table that hold words: statuses, yes and no, and the names of measurands."""

import re
import unicodedata
from typing import get_args

from kclib.errors import InputError, suggestion
from kclib.read.faults import quoted
from kclib.read.files.cells import fold
from kclib.study import Status

BLANKS = {"", "-", "–", "—", "−", "--", "na", "n/a", "n.a."}
_YES = {
    "true",
    "yes",
    "y",
    "1",
    "x",
    "✓",
    "✔",
    "☑",
    "☒",
    "wahr",
    "ja",
    "vrai",
    "oui",
    "si",
    "sí",
    "verdadero",
    "да",
}
_NO = {"false", "no", "n", "0", "✗", "✘", "☐", "falsch", "nein", "faux", "non", "falso", "нет"}
_INFORMATION = "pilot pilotstudy info forinformation forinformationonly informationonly informative"
_STATUSES: dict[str, Status] = {status: status for status in get_args(Status)}
_STATUSES |= {word.removesuffix("d"): status for word, status in _STATUSES.items()}
_STATUSES |= dict.fromkeys(_INFORMATION.split(), "information")
# In the name of a version or a part of one table, or of another comparison, and so of no measurand.
VERSION = re.compile(
    r"(?<![^\W\d_])(?:sheet|tabelle|feuille|feuil|hoja|foglio|planilha|blad|лист|工作表|table|results?|data|values"
    r"|summary|overview|all(?!-)|draft|copy|backup|old|new|final|raw|original|reported|corrected|revised|rev|version"
    r"|submitted|checked|updated|preliminary|before|after|pilot|comparison|bilateral|homogeneity|stability"
    r"|round|first|second|test|template|example|calculations?|kcrv|doe|ergebnisse|daten|kopie|alt|neu)(?![^\W\d_])"
    r"|\(\d+\)$|(?<!vitamin )\b[KPSv]\d|(?:19|20)\d\d|^[\d\W]+$",
    re.IGNORECASE,
)


def is_status(text: str) -> bool:
    return fold(text).rstrip(".") in _STATUSES


def parse_status(text: str) -> Status | None:
    word = fold(text).rstrip(".")
    if word not in BLANKS and word not in _STATUSES:
        raise InputError(f"{quoted(text)} is not a status. {suggestion(text, get_args(Status))}")
    return _STATUSES.get(word)


def is_flag(text: str) -> bool:
    return _flag_word(text) in _YES | _NO


def parse_flag(text: str) -> bool:
    if not is_flag(text):
        raise InputError(
            f"{quoted(text) if text else 'an empty cell'} is neither yes nor no. Write one of them."
        )
    return _flag_word(text) in _YES


def _flag_word(text: str) -> str:
    """A number format may show 1 as 1.00."""
    whole, _, fraction = fold(text).partition(".")
    return fold(text) if fraction.strip("0") else whole


def measurand_key(name: str) -> str:
    """What two spellings of a measurand share. Case tells only these molecules from cobalt, nobelium and hafnium."""
    plain = "".join(unicodedata.normalize("NFKC", name).split()).rstrip(".")
    return plain if plain in ("CO", "NO", "HF") else plain.casefold()


def year_in(text: str) -> int | None:
    """The year of a cell that holds a year or a date."""
    years = set(re.findall(r"(?<![0-9])(?:1[89]|2[01])[0-9]{2}(?![0-9])", text))
    return int(years.pop()) if len(years) == 1 else None
