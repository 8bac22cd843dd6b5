"""Reading the cells that hold words: statuses, yes and no, years, and the names of measurands."""

import re
import unicodedata
from typing import get_args

from kclib.errors import InputError, suggestion
from kclib.read.faults import quoted
from kclib.read.files.cells import fold
from kclib.study import Status

# What people type, in lower case, in a cell that has nothing to say.
BLANKS = {"", "-", "–", "—", "−", "--", "na", "n/a", "n.a."}

_YES = {"true", "yes", "y", "1", "x", "✓", "✔", "☑", "☒"}
_YES |= {"wahr", "ja", "vrai", "oui", "si", "sí", "verdadero", "да"}
_NO = {"false", "no", "n", "0", "✗", "✘", "☐"}
_NO |= {"falsch", "nein", "faux", "non", "falso", "нет"}

# The status that each word means. The words are in lower case, and without spaces.
_STATUSES: dict[str, Status] = {
    **{status: status for status in get_args(Status)},
    "include": "included",
    "exclude": "excluded",
    "expire": "expired",
    "pilot": "information",
    "pilotstudy": "information",
    "info": "information",
    "forinformation": "information",
    "forinformationonly": "information",
    "informationonly": "information",
    "informative": "information",
}

_VERSION_WORDS = (
    "sheet|tabelle|feuille|feuil|hoja|foglio|planilha|blad|лист|工作表"
    "|table|results?|data|values|summary|overview|all(?!-)|ergebnisse|daten"
    "|draft|copy|backup|old|new|final|raw|original|reported|corrected|revised|rev|version"
    "|submitted|checked|updated|preliminary|before|after|kopie|alt|neu"
    "|pilot|comparison|bilateral|homogeneity|stability|round|first|second"
    "|test|template|example|calculations?|kcrv|doe"
)
_VERSION = re.compile(
    rf"(?<![^\W\d_])(?:{_VERSION_WORDS})(?![^\W\d_])"  # one of those as a whole word
    r"|\(\d+\)$"  # the number that Excel gives to a copy of a sheet
    r"|(?<!vitamin )\b[KPSv]\d"  # a comparison such as K34, or a version such as v2
    r"|(?:19|20)\d\d"  # a year
    r"|^[\d\W]+$",  # a name without letters
    re.IGNORECASE,
)

# Only case tells these molecules from the elements cobalt, nobelium and hafnium.
_MOLECULES_LIKE_ELEMENTS = ("CO", "NO", "HF")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds only a dash or "n/a"."""
    return text.lower() in BLANKS


def is_status(text: str) -> bool:
    """Whether a cell names a status."""
    return _status_word(text) in _STATUSES


def parse_status(text: str) -> Status | None:
    """The status that a cell names, or None if the cell is blank."""
    word = _status_word(text)
    if word in BLANKS:
        return None
    if word not in _STATUSES:
        raise InputError(f"{quoted(text)} is not a status. {suggestion(text, get_args(Status))}")
    return _STATUSES[word]


def _status_word(text: str) -> str:
    return fold(text).rstrip(".")


def is_flag(text: str) -> bool:
    """Whether a cell says yes or no."""
    word = _flag_word(text)
    return word in _YES or word in _NO


def parse_flag(text: str) -> bool:
    """True for a cell that says yes, and False for a cell that says no."""
    if not is_flag(text):
        subject = quoted(text) if text else "an empty cell"
        raise InputError(f"{subject} is neither yes nor no. Write yes or no.")
    return _flag_word(text) in _YES


def _flag_word(text: str) -> str:
    """The folded text, without the decimals of a number format that shows 1 as 1.00."""
    word = fold(text)
    whole, _, fraction = word.partition(".")
    return word if fraction.strip("0") else whole


def measurand_key(name: str) -> str:
    """The name of a measurand in the form in which two spellings are compared.

    >>> measurand_key("CO₂") == measurand_key("co2")
    True
    >>> measurand_key("CO") == measurand_key("Co")
    False
    """
    plain = "".join(unicodedata.normalize("NFKC", name).split()).rstrip(".")
    return plain if plain in _MOLECULES_LIKE_ELEMENTS else plain.casefold()


def names_a_version(name: str) -> bool:
    """Whether a name is for a version or a part of a table, or for a comparison.

    A sheet or a column with such a name, like "Draft A" or "Sheet2", is not for a measurand.
    """
    return bool(_VERSION.search(name))


def year_in(text: str) -> int | None:
    """The year in a cell that holds a year or a date. It is None unless there is exactly one."""
    years = set(re.findall(r"(?<![0-9])(?:1[89]|2[01])[0-9]{2}(?![0-9])", text))
    return int(years.pop()) if len(years) == 1 else None
