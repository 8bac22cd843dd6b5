"""Recognising units, and telling whether two spellings are the same unit.

kclib never converts a number from one unit to another.
"""

import re
import unicodedata
from collections import Counter

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Stored

_PREFIX = "[fpnμumcdhkMG]|mc"
_UNIT_WITH_PREFIX = "mol|g|m|[lL]|s|K|S|V|A|W|J|N|Pa|Hz|Bq|Gy|Sv|Ω|eV|bar|rad"
_UNIT_WITHOUT_PREFIX = "°[CF]?|%|‰|pp[mbt]|min|h|dB"
# Mg is far more often magnesium than a megagram.
_KNOWN_SYMBOL = re.compile(f"(?!Mg)(?:{_PREFIX})?(?:{_UNIT_WITH_PREFIX})|{_UNIT_WITHOUT_PREFIX}")
_USUAL_SPELLINGS = {
    "l": "L",
    "ml": "mL",
    "μl": "μL",
    "ug": "μg",
    "umol": "μmol",
    "um": "μm",
    "percent": "%",
}
# One factor of a unit. The first group is a symbol or a number, and the second is its exponent.
_FACTOR = re.compile(r"(10(?=[-^])|[0-9.]+|[^-\s0-9^·⋅*.()[\]]+)\^?(-?[0-9]{1,3})?")


class Unit:
    """The one unit on which study.toml, the headings and the cells must all agree.

    Parameters
    ----------
    text
        The unit that study.toml gives, or an empty string.
    measurand
        The measurand that has this unit, if the table names one.

    Attributes
    ----------
    text
        The unit as it was first given. It is empty as long as none was given.
    origin
        Where it was first given, for a message.
    """

    def __init__(self, text: str, measurand: str | None = None) -> None:
        self.text = text
        self.origin = "study.toml"
        self.measurand = measurand

    def meet(self, text: str, origin: str) -> None:
        """Take note of a unit that is given at `origin`, and refuse it if it is another unit."""
        if not self.text:
            self.text = text
            self.origin = origin
        elif text not in ("", self.text) and not same_unit(text, self.text):
            raise InputError(
                f"the unit {quoted(text)} contradicts {quoted(self.text)} in {self.origin}. "
                f"kclib does not convert units. {self._remedy(text)}"
            )

    def _remedy(self, other_unit: str) -> str:
        if not self.measurand:
            return "Use the same unit in both places."
        remedy = f"Give all results for {self.measurand} in the same unit."
        if self.origin == "study.toml":
            setting = f"measurands = {{{quoted(self.measurand)} = {{unit = {quoted(other_unit)}}}}}"
            remedy += f" If that unit is {quoted(other_unit)}, write {setting} in study.toml."
        return remedy


def format_unit(text: str) -> str:
    """The unit that a cell's number format shows after the number, or an empty string."""
    if isinstance(text, Stored) and is_unit(text.unit):
        return bare(text.unit)
    return ""


def same_unit(first: str, second: str) -> bool:
    """Whether two texts are spellings of one unit. Units that are only equal in size are not.

    >>> same_unit("mol/kg", "(mol·kg⁻¹)")
    True
    >>> same_unit("mg/g", "g/kg")
    False
    """
    return _factors(first) == _factors(second)


def is_unit(text: str) -> bool:
    """Whether a text consists of the symbols of known units, and perhaps a power of ten."""
    symbols = [symbol for symbol, _ in _factors(text)]
    if not symbols:
        return False
    return all(symbol == "10" or _KNOWN_SYMBOL.fullmatch(symbol) for symbol in symbols)


def bare(unit: str) -> str:
    """The unit without any brackets around the whole of it."""
    unit = unit.strip()
    is_in_brackets = re.fullmatch(r"\([^()]*\)|\[[^][]*\]", unit)
    return unit[1:-1].strip() if is_in_brackets else unit


def _factors(unit: str) -> Counter[tuple[str, int]]:
    """The symbols of a unit with their exponents: mol/kg has ("mol", 1) and ("kg", -1)."""
    text = re.sub("[º˚]", "°", unit)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub("[−–]", "-", text)
    text = re.sub(r"(?:°|\bdeg) ?(?=C\b)", "°", text)
    text = text.replace(" per ", "/")

    factors: Counter[tuple[str, int]] = Counter()
    for index, part in enumerate(text.split("/")):
        sign = 1 if index == 0 else -1
        for symbol, exponent in _FACTOR.findall(part):
            if symbol != "1":
                factors[_USUAL_SPELLINGS.get(symbol, symbol), sign * int(exponent or 1)] += 1
    return factors
