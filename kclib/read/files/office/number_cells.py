"""The cell for a workbook's number or date, and for a text that a number format changes.

A number is read with all its stored digits, on the scale and in the unit that its format shows.
Where the format shows something else, the cell carries a warning.
"""

import math
import re
from decimal import Decimal

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from kclib.read.faults import quoted
from kclib.read.files.cells import Cell, Stored, Unusable, clean
from kclib.read.files.office.lettering import WHITE, Font, white_number_warning
from kclib.read.files.office.number_formats import (
    CALCULATED_DIGITS,
    Section,
    plain_text,
    section_for,
    shown_digits,
    text_template,
)

# The following patterns match the text that a format shows after a number.
# A unit starts with a letter or a sign. A remark has a long word or an equals sign, as in (k = 2).
_UNIT = re.compile(r"(?!.*(?:=|[^\W\d]{6}))[(\[/ ]*(?:[^\W\d]|[°‰℃%])")
_POWER_OF_TEN = re.compile(r"(?:[eE]|[×x*·⋅] ?10\^?)[-−+⁻]?[0-9⁰¹²³⁴-⁹]+")
_HARMLESS_SUFFIXES = ("", ")", "-", "€", "$", "£")
# These letters undo the scaling by one or two commas: 1200 is shown as 1.2K, which is still 1200.
_LETTERS_FOR_COMMAS = {1: "K", 2: "M"}


def number_cell(value: float, code: str, font: Font, from_1904: bool = False) -> Cell:
    """The cell for a stored number.

    Parameters
    ----------
    value
        The number, which may stand for a date.
    code
        The number format, in Excel's notation.
    font
        The font of the cell.
    from_1904
        Whether the workbook counts its dates from 1904, as old workbooks from a Mac do.

    Returns
    -------
    Cell
        A `Stored` number, or a date as the text year-month-day.

    Examples
    --------
    >>> cell = number_cell(9.32104, '0.00" g"', Font())
    >>> cell, cell.shown, cell.unit
    ('9.32104', '9.32 g', 'g')
    """
    if is_date_format(code):
        return _date_cell(value, code, font, from_1904)
    stored = _formatted_number(value, code) if math.isfinite(value) else Stored(value)
    stored.is_struck = font.struck
    if font.effect == WHITE:
        stored.warning = f"{stored.warning} {white_number_warning(stored)}".strip()
    return stored


def with_text_format(text: Cell, code: str) -> Cell:
    """A cell of text, with a warning if its number format adds to the text or hides it."""
    template = text_template(code)
    if not text or template is None:
        return text
    shown = clean(re.sub("(?i)@|general", lambda _: text, template))
    if shown == text:
        return text
    attributes = vars(text) | {"shown": shown, "warning": _mismatch_warning(shown, text)}
    return type(text)(text, **attributes)


def _date_cell(value: float, code: str, font: Font, from_1904: bool) -> Cell:
    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    try:
        moment = from_excel(value, epoch, is_timedelta_format(code))
    except (OverflowError, ValueError):
        return Unusable("#VALUE!")
    return Cell(str(moment).removesuffix(" 00:00:00"), is_struck=font.struck)


def _formatted_number(value: float, code: str) -> Stored:
    # A spreadsheet keeps 15 digits, and any more are the noise of binary fractions. Adding 0 turns
    # a negative zero into zero.
    digits = f"{value + 0.0:.15g}"
    # Most cells have no format, so they are worth a quick way.
    if code == "General" and len(digits) < CALCULATED_DIGITS and "e" not in digits:
        return Stored(digits)

    stored = Decimal(digits)
    section = section_for(value, code)
    if not section.shows_digits:
        return _number_shown_as_text(stored, clean(section.prefix))

    scaled = stored.scaleb(2 * section.percent_signs - 3 * section.scaling_commas)
    if section.scaling_commas:
        scaled = scaled.normalize()
    visible = shown_digits(abs(scaled), section)
    shown = _with_sign_and_text(visible.text, value, section)
    is_rounded = visible.number != abs(scaled)

    if clean(section.suffix).upper() == _LETTERS_FOR_COMMAS.get(section.scaling_commas):
        return Stored(plain_text(stored), shown=shown, is_rounded=is_rounded)

    # Unless the format rounds the number, the zeros that it adds are kept: 9.3210 for 9.321.
    number = scaled if is_rounded else visible.number.copy_sign(scaled)
    text = plain_text(number, whole_digits=section.whole.count("0"))
    return _with_meaning_of_format(text, value, section, shown, is_rounded)


def _number_shown_as_text(number: Decimal, shown: str) -> Stored:
    """The cell for a number in place of which the format shows a text, such as "n.d." or "<0.5"."""
    if shown.startswith(("<", ">", "≤", "≥")):
        return Stored(shown, shown=shown)
    text = plain_text(number)
    # Accountants show 0 as a dash.
    is_dash_for_zero = not number and not any(char.isalpha() for char in shown)
    if text == shown or is_dash_for_zero:
        return Stored(text, shown=shown)
    return Stored(text, shown=shown, warning=_mismatch_warning(shown, text))


def _with_sign_and_text(digits: str, value: float, section: Section) -> str:
    """The whole text that the cell shows."""
    format_has_minus = clean(section.prefix).endswith(("-", "−", "("))
    format_has_minus |= clean(section.suffix) == "-"
    sign = "-" if value < 0 and not format_has_minus else ""
    return clean(f"{sign}{section.prefix}{digits}{section.suffix}")


def _with_meaning_of_format(
    text: str, value: float, section: Section, shown: str, is_rounded: bool
) -> Stored:
    """The cell for a number, with what its format shows beside it: a limit, a power or a unit."""
    prefix = clean(section.prefix)
    suffix = clean(section.suffix)

    limit_sign = re.search("[<>≤≥]=?", prefix)
    if limit_sign:
        text = limit_sign[0] + text

    has_false_minus = value > 0 and prefix in ("-", "−")
    has_remark = has_false_minus or any(mark in prefix for mark in "*†‡")
    unit = ""
    scale = "," * section.scaling_commas
    if _POWER_OF_TEN.fullmatch(suffix):
        text = f"{text} {suffix}"
        scale += suffix
    elif section.percent_signs:
        text += " %"
    elif _UNIT.match(suffix):
        unit = suffix.lstrip("/ ")
    elif suffix not in _HARMLESS_SUFFIXES:
        has_remark = True

    warning = ""
    if scale:
        warning = (
            f"the cell's number format scales {value:.15g} to {shown}. kclib reads such numbers "
            "on the scale that is shown. Check that the unit is correct for that scale."
        )
    elif has_remark:
        warning = _mismatch_warning(shown, text)
    return Stored(text, shown=shown, unit=unit, scale=scale, is_rounded=is_rounded, warning=warning)


def _mismatch_warning(shown: str, read: str) -> str:
    visible = quoted(shown) if shown else "nothing"
    return (
        f"the cell's number format shows {visible}, but the cell is read as {read}. "
        "Check which is correct."
    )
