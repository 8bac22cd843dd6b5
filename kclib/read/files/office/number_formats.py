"""A number or a text under one of Excel's number formats."""

import math
import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from itertools import takewhile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from kclib.read.faults import quoted
from kclib.read.files.cells import Cell, Stored, Unusable, clean
from kclib.read.files.office.lettering import IS_WHITE, WHITE, Font

# A file names these by number alone. The further ones are East Asian and Thai.
BUILT_IN = BUILTIN_FORMATS | dict.fromkeys(
    [*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd"
)
BUILT_IN |= {59: "0", 60: "0.00", 61: "#,##0", 62: "#,##0.00", 67: "0%", 68: "0.00%"}

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\]")
_UNIT = re.compile(
    r"(?!.*(?:=|[^\W\d]{6}))[(\[/ ]*(?:[^\W\d]|[°‰℃%])"
)  # and not a remark such as (k = 2)
_POWER = re.compile(r"(?:[eE]|[×x*·⋅] ?10\^?)[-−+⁻]?[0-9⁰¹²³⁴-⁹]+")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SCALED = "Numbers in such a format are read on the scale that is shown: check that the unit is right for that."
_PLACES = ("0", "#", "?")
_MAX_LENGTH = 1000  # Excel allows 255 characters
_CALCULATED = 14  # nobody types this many digits
_ROUNDING = Context(prec=5000, rounding=ROUND_HALF_UP)


class _Section:
    """The part of a format that is for one range of numbers."""

    def __init__(self, tokens: list[str]) -> None:
        self.condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        numeric = [
            i
            for i, token in enumerate(tokens)
            if token in _PLACES or re.match(r"(?i)general|e[+-]0", token)
        ]
        start, stop = (numeric[0], numeric[-1] + 1) if numeric else (len(tokens), len(tokens))
        if numeric and tokens[start - 1 : start] == ["."]:
            start -= 1
        body, marks = (
            tokens[start:stop],
            list(takewhile(lambda token: token in (",", "."), tokens[stop:])),
        )
        self.prefix, self.suffix = _literal(tokens[:start]), _literal(tokens[stop + len(marks) :])
        self.percent = tokens.count("%")  # each of which multiplies by 100
        self.thousands = marks.count(",")  # each of which divides by 1000
        self.general = "/" in body or (
            bool(body) and body[0].lower() == "general"
        )  # 1 1/2 is given as a decimal
        if self.general:
            body = []
        self.exponent = (
            len(body.pop()) - 2 if body and re.match("[eE][+-]", body[-1]) else 0
        )  # how many digits it has
        point = body.index(".") if "." in body else len(body)
        self.grouped = "," in body[:point]
        # Places for digits, and what stands between them.
        self.whole = [_literal([token]) for token in body[:point] if token != ","]
        self.fraction = [_literal([token]) for token in body[point + 1 :] if token != ","]


def number_cell(value: float, code: str, font: Font, from_1904: bool = False) -> Cell:
    if is_date_format(code):
        try:
            moment = from_excel(
                value, MAC_EPOCH if from_1904 else WINDOWS_EPOCH, is_timedelta_format(code)
            )
        except (OverflowError, ValueError):
            return Unusable("#VALUE!")
        return Cell(str(moment).removesuffix(" 00:00:00"), is_struck=font.struck)
    stored = _formatted(value, code) if math.isfinite(value) else Stored(value)
    stored.is_struck = font.struck
    if font.effect == WHITE:
        stored.doubt = f"{stored.doubt} {quoted(stored)} {IS_WHITE}".strip()
    return stored


def with_text_format(text: Cell, code: str) -> Cell:
    """The last section of a format may add to a text, or hide it."""
    *others, last = _groups(code)
    if not text or ("@" not in last and len(others) != 3):
        return text
    shown = clean(re.sub("(?i)@|general", lambda _: text, _literal(last)))
    return (
        text
        if shown == text
        else type(text)(text, **vars(text) | {"shown": shown, "doubt": _disguise(shown, text)})
    )


def _disguise(shown: str, text: str) -> str:
    seen = quoted(shown) if shown else "nothing"
    return f"its number format shows {seen}, but it is read as {text}. Check which holds."


def _formatted(value: float, code: str) -> Stored:
    # A spreadsheet keeps 15 digits; any beyond them are the noise of binary fractions.
    digits = f"{value + 0.0:.15g}"
    if (
        code == "General" and len(digits) < _CALCULATED and "e" not in digits
    ):  # most cells, so worth a short way
        return Stored(digits)
    section, held = _section_for(value, code), Decimal(digits)
    prefix, suffix = clean(section.prefix), clean(section.suffix)
    if not (section.general or section.whole or section.fraction):
        text = prefix if prefix.startswith(("<", ">", "≤", "≥")) else _plain(held)
        is_dash = not value and not any(map(str.isalpha, prefix))  # as accountants write 0
        return Stored(
            text, shown=prefix, doubt="" if text == prefix or is_dash else _disguise(prefix, text)
        )
    number = held.scaleb(2 * section.percent - 3 * section.thousands)
    if section.thousands:
        number = number.normalize()
    digits, rounded = _general(abs(number)) if section.general else _fixed(abs(number), section)
    has_minus = prefix.endswith(("-", "−", "(")) or suffix == "-"
    shown = clean(
        f"{'-' if value < 0 and not has_minus else ''}{section.prefix}{digits}{section.suffix}"
    )
    is_rounded = rounded != abs(number)
    if (suffix.upper(), section.thousands) in (("K", 1), ("M", 2)):
        return Stored(_plain(held), shown=shown, is_rounded=is_rounded)
    text = _plain(number if is_rounded else rounded.copy_sign(number), section.whole.count("0"))
    if limit := re.search("[<>≤≥]=?", prefix):
        text = limit[0] + text
    unit, scale, doubt = "", "," * section.thousands, ""
    is_marked = (value > 0 and prefix in ("-", "−")) or any(char in prefix for char in "*†‡")
    if _POWER.fullmatch(suffix):
        text, scale = f"{text} {suffix}", scale + suffix
    elif section.percent:
        text += " %"
    elif _UNIT.match(suffix):
        unit = suffix.lstrip("/ ")
    else:
        is_marked |= suffix not in ("", ")", "-", "€", "$", "£")
    if scale:
        doubt = f"its number format scales {value:.15g} to {shown}. {_SCALED}"
    elif is_marked:
        doubt = _disguise(shown, text)
    return Stored(text, shown=shown, unit=unit, scale=scale, is_rounded=is_rounded, doubt=doubt)


def _plain(number: Decimal, width: int = 0) -> str:
    if abs(number.adjusted()) >= 15 and number:
        return format(number.normalize(), "e")
    whole, point, fraction = format(abs(number), "f").partition(".")
    return f"{'-' if number < 0 else ''}{whole.zfill(width)}{point}{fraction}"


def _general(number: Decimal) -> tuple[str, Decimal]:
    """A typed number keeps its digits. A calculated one gets the ten that Excel shows in a wide column."""
    if len(number.as_tuple().digits) >= _CALCULATED and number.adjusted() < 10:
        number = _rounded(number, number.adjusted() - 9).normalize()
    return _plain(number), number


def _fixed(number: Decimal, section: _Section) -> tuple[str, Decimal]:
    """The digits as they are shown, and the number that they stand for."""
    places = [token for token in section.fraction if token in _PLACES]
    power = 0
    if section.exponent and number:
        step = max(1, sum(token in _PLACES for token in section.whole))
        power = number.adjusted() // step * step
        power = _rounded(number, power - len(places)).adjusted() // step * step
    whole, _, fraction = format(_rounded(number.scaleb(-power), -len(places)), "f").partition(".")
    fraction = fraction.rstrip("0").ljust(len("".join(places).rstrip("#?")), "0")
    rounded = Decimal(f"{whole}.{fraction}e{power}")
    whole = whole.lstrip("0").zfill(section.whole.count("0"))
    if section.grouped:
        text = re.sub(r"(?<=.)(?=(?:...)+$)", "\N{NO-BREAK SPACE}", whole)
    else:
        text = _placed(whole[::-1], [token[::-1] for token in reversed(section.whole)])[::-1]
    if fraction:
        text += "." + _placed(fraction, section.fraction)
    if section.exponent:
        text += f"E{power:+0{section.exponent + 1}d}"
    return text, rounded


def _placed(digits: str, tokens: list[str]) -> str:
    """The digits in their places, with what the format puts between them."""
    text = ""
    for token in tokens:
        if token in _PLACES:
            text, digits = text + digits[:1], digits[1:]
        elif digits:
            text += token
    return text + digits


def _rounded(number: Decimal, place: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(place), context=_ROUNDING)


def _section_for(value: float, code: str) -> _Section:
    sections = _sections(code)
    usual = {2: [value >= 0, True], 3: [value > 0, value < 0, True]}.get(len(sections), [True])
    for section, is_usual in zip(sections, usual, strict=False):
        own = section.condition
        if _TESTS[own[1]](value, float(own[2])) if own else is_usual:
            return section
    return _Section(["General"])


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[_Section]:
    return [_Section(tokens) for tokens in _groups(code)[:3] if "@" not in tokens]


@lru_cache(maxsize=1000)
def _groups(code: str) -> list[list[str]]:
    """The tokens of each section."""
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_MAX_LENGTH] or "General"):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return groups


def _literal(tokens: list[str]) -> str:
    text = ""
    for token in tokens:
        if token.startswith("[$"):
            text += token[2:-1].partition("-")[0]
        elif token[0] == '"':
            text += token.strip('"')
        elif token[0] == "\\":
            text += token[1:]
        elif token[0] in "_*" and len(token) == 2:
            text += " "
        elif token[0] != "[":
            text += token
    return text
