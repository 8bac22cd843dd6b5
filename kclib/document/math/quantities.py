r"""The common uses of siunitx, and mhchem's \pu, as plain LaTeX.

A number always keeps the digits that were typed.
"""

import re

from kclib.document.math.macros import COMMAND, argument
from kclib.document.math.unit_symbols import PREFIXES, UNITS

_POWERS_BEFORE = {r"\square": "2", r"\cubic": "3"}
_POWERS_AFTER = {r"\squared": "2", r"\cubed": "3"}
_POWER = re.compile(r"\s*(\\squared|\\cubed|\\tothe|\^)")
_UNIT_TOKEN = re.compile(rf"{COMMAND.pattern}|(?:[^\W\d_]|[°‰])+|\d+|.", re.DOTALL)
_PRODUCT_SIGNS = (r"\cdot", "·", "*")
_UNIT_SEPARATORS = (".", "~", r"\,", "\\ ", "{", "}")
_NUMBER = re.compile(
    r"(?P<digits>(?:[-+−<>\d.,() ]|\\(?:pm|leq?|geq?|approx|sim|times|,)|±)*?)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+))?"
)
_PHYSICAL = re.compile(
    r"\s*(?P<value>[-+]?\d[\d.,()]*(?:[eE][-+]?\d+)?(?:\s*(?:\+-|\\pm)\s*[\d.,]+)?)?"
    r"\s*(?P<units>.*)",
    re.DOTALL,
)


def number(source: str) -> str:
    r"""The LaTeX for \num, whose argument is a number such as 1.2e-3 or 9.18+-0.01."""
    match = _NUMBER.fullmatch(source.strip().replace("+-", r"\pm "))
    if match is None:
        return source
    # The braces keep LaTeX from putting a space after a decimal comma.
    digits = match["digits"].replace(",", "{,}").replace(r"\{,}", r"\,").replace("±", r"\pm ")
    if not match["exponent"]:
        return digits
    power_of_ten = f"10^{{{int(match['exponent'])}}}"
    if not digits.strip("+- "):
        return digits + power_of_ten
    return rf"{_bracketed(digits)}\times {power_of_ten}"


def number_range(low: str, high: str) -> str:
    r"""The LaTeX for \numrange."""
    return rf"{number(low)}\text{{ to }}{number(high)}"


def quantity(value: str, units: str) -> str:
    r"""The LaTeX for \qty and \SI."""
    number_latex = _bracketed(number(value))
    unit_latex = unit(units)
    # The degree of an angle is the only unit with no space before it.
    space = "" if unit_latex == r"\text{°}" else r"\,"
    return number_latex + space + unit_latex


def quantity_range(low: str, high: str, units: str) -> str:
    r"""The LaTeX for \qtyrange and \SIrange. Each end of the range has the unit."""
    return rf"{quantity(low, units)}\text{{ to }}{quantity(high, units)}"


def angle(source: str) -> str:
    r"""The LaTeX for \ang, whose argument is degrees, or else `degrees;minutes;seconds`."""
    if ";" not in source:
        return quantity(source, r"\degree")
    if source.count(";") > 2:
        raise ValueError("an angle has at most three parts: degrees, minutes and seconds")
    latex = ""
    for value, sign in zip(source.split(";"), "°′″", strict=False):
        if value.strip():
            latex += rf"{number(value)}\text{{{sign}}}"
    return latex


def physical(source: str) -> str:
    r"""The LaTeX for \pu, whose argument is a quantity such as `1.2e3 kJ mol-1`."""
    match = _PHYSICAL.fullmatch(source)
    assert match
    # Write the units as siunitx does: kJ.mol^{-1}.
    units = re.sub(r"(?<=[A-Za-z])(-?\d+)", r"^{\1}", match["units"])
    units = units.replace("//", "/").replace(" ", ".")
    return quantity(match["value"], units) if match["value"] else unit(units)


def unit(source: str) -> str:
    r"""The LaTeX for \unit and \si. The units may be commands, symbols, or a mixture of both."""
    latex = ""
    # These three are collected from the commands before a unit, and apply to that unit.
    prefix = ""
    power = "1"
    is_inverse = False
    position = 0
    while token := _UNIT_TOKEN.match(source, position):
        word = token[0]
        position = token.end()
        if word in PREFIXES:
            prefix += PREFIXES[word]
        elif word == r"\per":
            is_inverse = True
        elif word in _POWERS_BEFORE:
            power = _POWERS_BEFORE[word]
        elif word in UNITS or word[0].isalnum() or word[0] in "°‰":
            power, position = _power_after(source, position, default=power)
            if latex and latex[-1] not in "/( ":
                latex += r"\,"
            latex += _factor(prefix + UNITS.get(word, word), power, is_inverse)
            prefix = ""
            power = "1"
            is_inverse = False
        elif word in ("/", "(", ")"):
            latex += word
        elif word in _PRODUCT_SIGNS:
            latex += r"{\cdot} "
        elif word not in _UNIT_SEPARATORS and not word.isspace():
            raise ValueError(f"kclib does not know {word} as a part of a unit")
    if prefix or is_inverse or power != "1":
        raise ValueError("a unit is missing after a prefix, a power or \\per")
    return latex


def _power_after(source: str, position: int, default: str) -> tuple[str, int]:
    """The power that is written after a unit, or else `default`, and where that power ends."""
    match = _POWER.match(source, position)
    if match is None:
        return default, position
    if match[1] in _POWERS_AFTER:
        return _POWERS_AFTER[match[1]], match.end()
    return argument(source, match.end())


def _factor(symbol: str, power: str, is_inverse: bool) -> str:
    """One upright symbol with its power."""
    if is_inverse:
        power = power[1:] if power.startswith("-") else f"-{power}"
    exponent = "" if power == "1" else f"^{{{power}}}"
    return rf"\text{{{symbol}}}{exponent}"


def _bracketed(value: str) -> str:
    """A value ± its uncertainty in brackets, so that a unit or a power of ten applies to both."""
    if re.search(r"\d\s*\\pm", value) and not value.startswith("("):
        return f"({value})"
    return value
