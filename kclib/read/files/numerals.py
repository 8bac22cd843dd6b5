"""Recognising a text that looks like a number.

Which number it is can depend on the rest of its table, as with 1,234. That is decided in
`kclib.read.table.numbers`.
"""

import re

_MAX_LENGTH = 120

# Full-width characters become ASCII, dashes a minus sign, and the marks between groups of digits a
# space. Unicode's NFKC is not used, because it would turn the footnote mark of 4.89¹ into a digit.
_FULL_WIDTH_TO_ASCII = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_DASHES_TO_MINUS = dict.fromkeys("−‐‑‒–—﹣", "-")
_GROUP_MARKS_TO_SPACE = dict.fromkeys("’\xa0\u2007\u2009\u202f'", " ")
_TO_PLAIN = str.maketrans(_FULL_WIDTH_TO_ASCII | _DASHES_TO_MINUS | _GROUP_MARKS_TO_SPACE)

_DIGITS = r"[.,]?[0-9](?:[0-9., ]*[0-9])?\.?"
# Such as e-4, × 10^-4, x 10-4 or × 10⁻⁴.
_POWER = r" ?(?:[eE][+-]?[0-9]+|[×x*·⋅] ?10(?:(?:\^|\*\*)[+-]?[0-9]+|-[0-9]+|[⁻⁺]?[⁰¹²³⁴-⁹]+))"
_VALUE = rf"(?P<sign>[+-]?) ?(?P<x>{_DIGITS})"
_PERCENT = r"(?P<percent> ?%)?"
_PLUS_MINUS = r" ?(?:±|\+ ?/ ?-|\+-) ?"
_NOTATIONS = (
    # 4.8919
    re.compile(rf"{_VALUE}(?P<power>{_POWER})?{_PERCENT}"),
    # 4.8919(7)
    re.compile(rf"{_VALUE} ?\((?P<concise>{_DIGITS})\)(?P<power>{_POWER})?{_PERCENT}"),
    # (4.8919 ± 0.0015) × 10⁻⁴
    re.compile(rf"\({_VALUE}{_PLUS_MINUS}(?P<u>{_DIGITS})\)(?P<power>{_POWER})?{_PERCENT}"),
    # 4.8919 ± 0.0015, where each number may have its own power of ten and its own % sign
    re.compile(
        rf"{_VALUE}(?P<x_power>{_POWER})?{_PERCENT}"
        rf"{_PLUS_MINUS}(?P<u>{_DIGITS})(?P<u_power>{_POWER})?(?P<u_percent> ?%)?"
    ),
)


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, with or without an uncertainty.

    >>> is_number("1 234,5"), is_number("4.8919(7)"), is_number("<0.5")
    (True, True, False)
    """
    return bool(number_parts(text))


def holds_uncertainty(text: str) -> bool:
    """Whether a cell looks like 4.8919(7) or 4.8919 ± 0.0015."""
    parts = number_parts(text)
    return "u" in parts or "concise" in parts


def number_parts(text: str) -> dict[str, str]:
    """Split a number into its parts, which are still text.

    Parameters
    ----------
    text
        The text of a cell.

    Returns
    -------
    dict
        It is empty if the text is not a number. Otherwise `whole` is the text in plain characters
        and `x` is the digits of the value. The other keys are present if the text has that part:
        `sign`, `percent`, `power`, `concise`, `u`, `u_percent`, `x_power` and `u_power`.

    Examples
    --------
    >>> number_parts("−4.89(7)")
    {'sign': '-', 'x': '4.89', 'concise': '7', 'whole': '-4.89(7)'}
    """
    if len(text) > _MAX_LENGTH:
        return {}
    plain = text.translate(_TO_PLAIN).strip()
    for notation in _NOTATIONS:
        match = notation.fullmatch(plain)
        if match:
            parts = {name: part for name, part in match.groupdict().items() if part}
            parts["whole"] = plain
            return parts
    return {}
