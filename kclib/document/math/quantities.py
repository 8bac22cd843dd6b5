r"""The common uses of siunitx, and mhchem's \pu, as plain LaTeX. A number keeps the digits that were typed."""

import re

from kclib.document.math.macros import COMMAND, argument


def _table(pairs: str) -> dict[str, str]:
    return {
        f"\\{name}": symbol or name
        for name, _, symbol in (pair.partition("=") for pair in pairs.split())
    }


_PREFIXES = _table(
    "atto=a femto=f pico=p nano=n micro=µ mu=µ milli=m centi=c deci=d hecto=h kilo=k mega=M giga=G tera=T"
)
_UNITS = _table(
    r"""ampere=A candela=cd kelvin=K kilogram=kg gram=g metre=m meter=m mole=mol second=s becquerel=Bq coulomb=C
    degreeCelsius=°C celsius=°C farad=F gray=Gy hertz=Hz henry=H joule=J katal=kat lumen=lm lux=lx newton=N ohm=Ω
    Omega=Ω pascal=Pa radian=rad siemens=S sievert=Sv steradian=sr tesla=T volt=V watt=W weber=Wb day=d hour=h
    minute=min litre=L liter=L tonne=t dalton=Da electronvolt=eV decibel=dB angstrom=Å degree=° percent=\% %=\%
    permille=‰ molar=M bar atm ppm ppb
    kg g mg ug=µg ng pg m cm mm um=µm nm s ms mol mmol umol=µmol nmol L l mL ml uL=µL ul=µl K V mV uV=µV
    A mA uA=µA Hz kHz MHz Pa kPa MPa J kJ W mW kW eV keV MeV"""
)
_POWERS_BEFORE = {r"\square": "2", r"\cubic": "3"}
_POWERS_AFTER = {r"\squared": "2", r"\cubed": "3"}
_POWER = re.compile(r"\s*(\\squared|\\cubed|\\tothe|\^)")
_TOKEN = re.compile(rf"{COMMAND.pattern}|(?:[^\W\d_]|[°‰])+|\d+|.", re.DOTALL)
_NUMBER = re.compile(
    r"(?P<digits>(?:[-+−<>\d.,() ]|\\(?:pm|leq?|geq?|approx|sim|times|,)|±)*?)(?:[eEdD](?P<power>[-+]?\d+))?"
)


def number(source: str) -> str:
    if not (match := _NUMBER.fullmatch(source.strip().replace("+-", r"\pm "))):
        return source
    digits = match["digits"].replace(",", "{,}").replace(r"\{,}", r"\,").replace("±", r"\pm ")
    if not match["power"]:
        return digits
    power = f"10^{{{int(match['power'])}}}"
    return rf"{_bracketed(digits)}\times {power}" if digits.strip("+- ") else digits + power


def quantity(value: str, units: str) -> str:
    value, units = number(value), unit(units)
    return _bracketed(value) + ("" if units == r"\text{°}" else r"\,") + units


def angle(source: str) -> str:
    """Degrees, and after semicolons minutes and seconds."""
    if ";" not in source:
        return quantity(source, r"\degree")
    if source.count(";") > 2:
        raise ValueError("an angle has three parts at most")
    parts = zip(source.split(";"), "°′″", strict=False)
    return "".join(rf"{number(value)}\text{{{sign}}}" for value, sign in parts if value.strip())


def physical(source: str) -> str:
    r"""What \pu holds, such as 1.2e3 kJ mol-1."""
    match = re.fullmatch(
        r"\s*([-+]?\d[\d.,()]*(?:[eE][-+]?\d+)?(?:\s*(?:\+-|\\pm)\s*[\d.,]+)?)?\s*(.*)",
        source,
        re.DOTALL,
    )
    assert match
    units = re.sub(r"(?<=[A-Za-z])(-?\d+)", r"^{\1}", match[2]).replace("//", "/").replace(" ", ".")
    return quantity(match[1], units) if match[1] else unit(units)


def unit(source: str) -> str:
    """Units by their commands, by their symbols, or both."""
    latex, prefix, power, inverse, position = "", "", "1", False, 0
    while position < len(source):
        token = _TOKEN.match(source, position)
        assert token
        word, position = token[0], token.end()
        if word in _PREFIXES:
            prefix += _PREFIXES[word]
        elif word == r"\per":
            inverse = True
        elif word in _POWERS_BEFORE:
            power = _POWERS_BEFORE[word]
        elif word in _UNITS or word[0].isalnum() or word[0] in "°‰":
            if after := _POWER.match(source, position):
                if after[1] in _POWERS_AFTER:
                    power, position = _POWERS_AFTER[after[1]], after.end()
                else:
                    power, position = argument(source, after.end())
            if inverse:
                power = power[1:] if power.startswith("-") else f"-{power}"
            latex += r"\," if latex and latex[-1] not in "/( " else ""
            latex += rf"\text{{{prefix}{_UNITS.get(word, word)}}}" + (
                "" if power == "1" else f"^{{{power}}}"
            )
            prefix, power, inverse = "", "1", False
        elif word in "/()" or word in (r"\cdot", "·", "*"):
            latex += word if word in "/()" else r"{\cdot} "
        elif word not in (".", "~", r"\,", "\\ ", "{", "}") and not word.isspace():
            raise ValueError(f"{word} is not known in a unit")
    if prefix or inverse or power != "1":
        raise ValueError("a unit is missing")
    return latex


def _bracketed(value: str) -> str:
    """A value and its uncertainty share what follows them."""
    return f"({value})" if re.search(r"\d\s*\\pm", value) and not value.startswith("(") else value
