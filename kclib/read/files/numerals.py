"""What looks like a number. Which number it is depends on the rest of its table."""

import re

_MAX_LENGTH = 120

# Not NFKC, which would turn the footnote mark of 4.89¹ into a digit.
_PLAIN = str.maketrans(
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys("−‐‑‒–—﹣", "-")
    | dict.fromkeys("’\xa0\u2007\u2009\u202f'", " ")
)

_DIGITS = r"[.,]?[0-9](?:[0-9., ]*[0-9])?\.?"
_POWER = r" ?(?:[eE][+-]?[0-9]+|[×x*·⋅] ?10(?:(?:\^|\*\*)[+-]?[0-9]+|-[0-9]+|[⁻⁺]?[⁰¹²³⁴-⁹]+))"
_VALUE = rf"(?P<sign>[+-]?) ?(?P<x>{_DIGITS})"
_END = r"(?P<percent> ?%)?"
_PLUS_MINUS = r" ?(?:±|\+ ?/ ?-|\+-) ?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_VALUE}(?P<power>{_POWER})?{_END}",
        rf"{_VALUE} ?\((?P<concise>{_DIGITS})\)(?P<power>{_POWER})?{_END}",
        rf"\({_VALUE}{_PLUS_MINUS}(?P<u>{_DIGITS})\)(?P<power>{_POWER})?{_END}",
        rf"{_VALUE}(?P<x_power>{_POWER})?(?P<percent> ?%)?"
        rf"{_PLUS_MINUS}(?P<u>{_DIGITS})(?P<u_power>{_POWER})?(?P<u_percent> ?%)?",
    )
]


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, with or without an uncertainty."""
    return bool(number_parts(text))


def holds_uncertainty(text: str) -> bool:
    """Whether a cell looks like 4.8919(7) or 4.8919 ± 0.0015."""
    return bool({"u", "concise"} & number_parts(text).keys())


def number_parts(text: str) -> dict[str, str]:
    """The named groups of the form that fits, or nothing."""
    if len(text) <= _MAX_LENGTH:
        plain = text.translate(_PLAIN).strip()
        for form in _FORMS:
            if match := form.fullmatch(plain):
                return {name: part for name, part in match.groupdict().items() if part} | {
                    "whole": plain
                }
    return {}
