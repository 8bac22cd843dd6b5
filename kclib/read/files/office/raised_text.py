"""Text with raised, lowered and struck characters, as plain text that means the same."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from kclib.read.files.cells import clean
from kclib.read.files.office.sheet import Font, Run

_RAISED = dict(
    zip("0123456789+-−–()abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ", strict=True)
)
_RAISED |= {char: char for char in "*†‡§#, ®™°′'"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PLAIN = str.maketrans({raised: plain for plain, raised in _RAISED.items() if plain not in "−–"})
_SYMBOL = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzDFGLPQSWXY-£¥³´»×Ö",
    "αβχδεφγηιϕκλμνοπθρστυϖωξψζΔΦΓΛΠΘΣΩΞΨ−≤∞≥×≈⋅√",
)
_FROM_PRIVATE_USE = {0xF000 + code: code for code in range(0x20, 0x100)}  # where Word puts the characters of Symbol

_ONE_MARK = r"(?:[0-9]{1,3}|[A-Za-z]|[ivx]{2,4}|[*†‡§#]{1,4})"
_MARKS = re.compile(rf"[,; ]*(?:[(\[]?{_ONE_MARK}[)\]]?(?:[,; ]+|(?=[*†‡(\[])|$)){{1,6}}")
_EXPONENT = re.compile(r" ?[-−–+]? ?[0-9]+")
_TEN = re.compile(r"(?:^|[×xX*·⋅∙/(\[] ?|[0-9,] |\bin )10 ?$")
# What a raised 2 or 3 may be the power of: a unit of length or time, or the symbol of an uncertainty or a statistic.
_SQUARED = re.compile(r"(?:^|[^\w.])(?:[cdkmnμµ]?m|[uUsσχτ]c?)$")
_UNIT = re.compile(r"(?:^|[^\w.])(?:[^\W\d]{1,4}|\))$")


class Reading(NamedTuple):
    text: str  # for a table of results
    shown: str
    marks: tuple[str, ...] = ()  # the footnote marks that `text` lacks
    struck: str = ""  # what is struck through: all of the text, or else a part that `text` and `shown` lack
    is_struck: bool = False


def read_runs(runs: Iterable[Run]) -> Reading:
    by_font = groupby((run for run in runs if run.text), lambda run: run.font)
    parts = [Run(_letters("".join(run.text for run in same), font), font) for font, same in by_font]
    visible = [part for part in parts if clean(part.text)]
    struck = clean("".join(part.text for part in visible if part.font.struck))
    is_struck = bool(struck) and all(part.font.struck or part.font.raised for part in visible)
    if not is_struck:
        parts = [part for part in parts if not part.font.struck or not clean(part.text)]
    if all(part.font.raised for part in visible):
        parts = [Run(part.text) for part in parts]
    groups = [(raised, list(group)) for raised, group in groupby(parts, lambda part: part.font.raised)]
    pieces = ["".join(part.text for part in group) for _, group in groups]
    text, shown, marks = "", "", []
    for (raised, group), piece, following in zip(groups, pieces, [*pieces[1:], ""], strict=False):
        if raised and clean(piece):
            kept, seen, mark = _raised(piece, clean(text[-40:] + "|")[:-1].lstrip(), following)
            text, shown = text + kept, shown + seen
            if mark:
                marks.append(mark)
        else:
            text += piece
            shown += "".join(part.text.translate(_LOWERED) if part.font.lowered else part.text for part in group)
    return Reading(clean(text), clean(shown), tuple(marks), struck, is_struck)


def footnote_mark(text: str, certain: bool = False) -> str:
    """The mark with which a footnote starts. A bare letter or number is one only if it need not be `certain`."""
    if match := re.match(r"[*†‡§#]+|[⁰¹²³⁴-⁹]+|[ᵃᵇᶜᵈᵉᶠᵍʰ]", text):
        return match[0].translate(_PLAIN)
    pattern = r"[(\[]?(\w{1,2})[)\]] ?\S" if certain else r"[(\[]?(\w{1,3})(?:[)\]:] ?|\.? )\S"
    match = re.match(pattern, text.translate(_PLAIN))
    return match[1] if match else ""


def _letters(text: str, font: Font) -> str:
    if font.symbol:
        return text.translate(_FROM_PRIVATE_USE).translate(_SYMBOL)
    return text


def _raised(piece: str, before: str, after: str) -> tuple[str, str, str]:
    """What raised characters become in the text and in what is shown, and the footnote mark among them."""
    bare = clean(piece)
    space = " " if piece[-1].isspace() else ""
    if bare in ("o", "O", "0", "º") and re.match(r"[CF]\b", after):
        return "°", "°", ""
    if bare in ("st", "nd", "rd", "th") or re.search("[0-9][eE]$", before):
        return piece, piece, ""
    if (power := _EXPONENT.match(bare)) and _is_power(power[0], before):
        exponent, rest = superscript(power[0].replace(" ", "")), bare[power.end() :]
        if rest and _MARKS.fullmatch(rest) and not re.match("[.,][0-9]", rest):
            return exponent + space, exponent + superscript(rest) + space, rest.strip(",; ")
        return exponent + superscript(rest) + space, exponent + superscript(rest) + space, ""
    seen = superscript(bare) + space
    # Before a letter it is the mass number of an isotope, or the start of a footnote.
    if before and _MARKS.fullmatch(bare) and bare != "0" and (space or not after[:1].isalnum()):
        return space, seen, bare
    return seen, seen, ""


def _is_power(exponent: str, before: str) -> bool:
    if _TEN.search(before):
        return True
    if not exponent.isdigit():
        return bool(_UNIT.search(before))
    return exponent in ("2", "3") and bool(_SQUARED.search(before))


def superscript(text: str) -> str:
    return "".join(_RAISED[char] for char in text) if set(text) <= _RAISED.keys() else f"^({text})"
