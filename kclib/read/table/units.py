"""Recognising units, and telling whether two spellings are the same one. Nothing is ever converted."""

import re
import unicodedata
from collections import Counter

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Stored

_SYMBOL = re.compile(
    r"(?!Mg)(?:[fpnμumcdhkMG]|mc)?(?:mol|g|m|[lL]|s|K|S|V|A|W|J|N|Pa|Hz|Bq|Gy|Sv|Ω|eV|bar|rad)"
    r"|°[CF]?|%|‰|pp[mbt]|min|h|dB"
)
_SPELLINGS = {
    "l": "L",
    "ml": "mL",
    "μl": "μL",
    "ug": "μg",
    "umol": "μmol",
    "um": "μm",
    "percent": "%",
}


class Unit:
    """The one unit that study.toml, the headings and the cells must all agree on."""

    def __init__(self, text: str, measurand: str | None = None) -> None:
        self.text, self.origin, self.measurand = text, "study.toml", measurand
        self.has_percent_signs: bool | None = None  # in the cells of the values

    def meet(self, text: str, origin: str) -> None:
        if not self.text:
            self.text, self.origin = text, origin
        elif text not in ("", self.text) and not same_unit(text, self.text):
            remedy = (
                f"give all results for {self.measurand} in one unit"
                if self.measurand
                else "give all in one unit"
            )
            if self.measurand and self.origin == "study.toml":
                remedy += f", and write measurands = {{{quoted(self.measurand)} = {{unit = {quoted(text)}}}}} if it is that"
            raise InputError(
                f"the unit {quoted(text)} contradicts {quoted(self.text)} in {self.origin}. "
                f"Nothing is converted: {remedy}."
            )


def format_unit(text: str) -> str:
    """The unit that a cell's number format shows, if it shows one."""
    return bare(text.unit) if isinstance(text, Stored) and is_unit(text.unit) else ""


def same_unit(first: str, second: str) -> bool:
    """`mol/kg`, `(mol/kg)` and `mol·kg⁻¹` are the same; `mg/g` and `g/kg` are not taken to be."""
    return _factors(first) == _factors(second)


def is_unit(text: str) -> bool:
    symbols = [symbol for symbol, _ in _factors(text)]
    return bool(symbols) and all(_SYMBOL.fullmatch(symbol) or symbol == "10" for symbol in symbols)


def bare(unit: str) -> str:
    """The unit without brackets around the whole of it."""
    match = re.fullmatch(r"\(([^()]*)\)|\[([^][]*)\]", unit.strip())
    return (match[1] or match[2] or "").strip() if match else unit.strip()


def _factors(unit: str) -> Counter[tuple[str, int]]:
    text = (
        unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).replace("−", "-").replace("–", "-")
    )
    text = re.sub(r"(?:°|\bdeg) ?(?=C\b)", "°", text).replace(" per ", "/")
    factors: Counter[tuple[str, int]] = Counter()
    for index, part in enumerate(text.split("/")):
        for symbol, power in re.findall(
            r"(10(?=[-^])|[0-9.]+|[^-\s0-9^·⋅*.()[\]]+)\^?(-?[0-9]{1,3})?", part
        ):
            if symbol != "1":
                factors[_SPELLINGS.get(symbol, symbol), int(power or 1) * (-1 if index else 1)] += 1
    return factors
