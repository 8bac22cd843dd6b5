"""Text with raised, lowered and struck characters or symbols, as a cell of plain text that means the same."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from kclib.read.faults import quoted
from kclib.read.files.cells import Cell, clean, typed_cell
from kclib.read.files.numerals import is_number

_RAISED = dict(
    zip(
        "0123456789+-−–()abcdefghijklmnoprstuvwxyz",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ",
        strict=True,
    )
)
_RAISED |= {char: char for char in "*†‡§#, ®™°′'"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PLAIN = str.maketrans({raised: plain for plain, raised in _RAISED.items() if plain not in "−–"})
# The typefaces whose letters are symbols. Word puts their characters in the private use area, from F020 on.
_FACES = {
    "Symbol": str.maketrans(
        "abcdefghijklmnopqrstuvwxyzDFGLPQSWXY-£¥³´»×Ö¢¸¹®º¶@",
        "αβχδεφγηιϕκλμνοπθρστυϖωξψζΔΦΓΛΠΘΣΩΞΨ−≤∞≥×≈⋅√′÷≠→≡∂≅",
    ),
    "Wingdings": str.maketrans("ûüýþ¨ox", "✗✓☒☑☐☐☒"),
    "Wingdings 2": str.maketrans("OPRST£", "✗✓☑☒☒☐"),
}
_FROM_PRIVATE_USE = {0xF000 + code: code for code in range(0x20, 0x100)}
WHITE = "white lettering"
IS_WHITE = f"is in {WHITE}, but is read like any other."

_ONE_MARK = r"(?:[0-9]{1,3}|[A-Za-z]|[ivx]{2,4}|[*†‡§#]{1,4})"
_MARKS = re.compile(rf"[,; ]*(?:[(\[]?{_ONE_MARK}[)\]]?(?:[,; ]+|(?=[*†‡(\[])|$)){{1,6}}")
_EXPONENT = re.compile(r" ?[-−–+]? ?[0-9]+")
_TEN = re.compile(r"(?:^|[×xX*·⋅∙/(\[] ?|[0-9,] |\bin )10 ?$")
# What a raised 2 or 3 may be the power of: a unit of length or time, or the symbol of an uncertainty or a statistic.
_SQUARED = re.compile(r"(?:^|[^\w.])(?:[cdkmnμµ]?m|[uUsσχτ]c?)$")
_UNIT = re.compile(r"(?:^|[^\w.])(?:[^\W\d]{1,4}|\))$")


class Font(NamedTuple):
    """What of a font can change the meaning of a text."""

    raised: bool = False
    lowered: bool = False
    struck: bool = False
    face: str = ""
    effect: str = ""  # the name of one that leaves the text in doubt where only a part has it
    hidden: bool = False


class Run(NamedTuple):
    text: str
    font: Font = Font()
    unread: str = ""  # what stands here besides the text, such as "a picture"


def text_cell(runs: Sequence[Run]) -> Cell:
    hidden = clean("".join(run.text for run in runs if run.font.hidden))
    parts = [
        Run(_letters(run.text, run.font.face), run.font, run.unread)
        for run in runs
        if not run.font.hidden
    ]
    visible = [part for part in parts if clean(part.text)]
    struck = clean("".join(part.text for part in visible if part.font.struck))
    is_struck = bool(struck) and all(part.font.struck or part.font.raised for part in visible)
    if not is_struck:
        parts = [part for part in parts if not part.font.struck or not clean(part.text)]
    text, shown, marks = _flattened(parts, all(part.font.raised for part in visible))
    effects = {part.font.effect for part in visible}
    unread = [part.unread for part in parts if part.unread]
    if re.search("[\ue000-\uf8ff\ufffd]", text):
        unread.append("a symbol")
    if len(effects) > 1:
        unread.append(f"some {max(effects)}")
    doubts = (
        [f"the hidden text {quoted(hidden)} is not read. Delete it, or make it visible."]
        if hidden
        else []
    )
    if struck and not is_struck:
        doubts.append(f"{quoted(struck)} is struck through, so only {quoted(clean(text))} is read.")
    if effects == {WHITE} and is_number(text):
        doubts.append(f"{quoted(clean(text))} {IS_WHITE}")
    looks = {"marks": " ".join(marks), "is_struck": is_struck, "doubt": " ".join(doubts)}
    return typed_cell(
        text, next(iter(unread), ""), shown=None if shown == clean(text) else shown, **looks
    )


def _flattened(parts: list[Run], is_level: bool) -> tuple[str, str, list[str]]:
    """The text for a table of results, the text as it is shown, and the footnote marks that only the second has."""
    parts = [Run(part.text) if is_level else part for part in parts if part.text]
    groups = [
        (raised, list(group)) for raised, group in groupby(parts, lambda part: part.font.raised)
    ]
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
            shown += "".join(
                part.text.translate(_LOWERED) if part.font.lowered else part.text for part in group
            )
    return text, clean(shown), marks


def footnote_mark(text: str, certain: bool = False) -> str:
    """The mark with which a footnote starts. A bare letter or number is one only if it need not be `certain`."""
    if match := re.match(r"[*†‡§#]+|[⁰¹²³⁴-⁹]+|[ᵃᵇᶜᵈᵉᶠᵍʰ]", text):
        return match[0].translate(_PLAIN)
    pattern = r"[(\[]?(\w{1,2})[)\]] ?\S" if certain else r"[(\[]?(\w{1,3})(?:[)\]:] ?|\.? )\S"
    match = re.match(pattern, text.translate(_PLAIN))
    return match[1] if match else ""


def _letters(text: str, face: str) -> str:
    if not re.match("Symbol$|Wingdings|Webdings|Marlett", face):
        return text
    unknown = "(?![°±µ×÷])[\xa1-\xff]" if face == "Symbol" else "[!-\xff]"
    return re.sub(
        unknown, "\ufffd", text.translate(_FROM_PRIVATE_USE).translate(_FACES.get(face, {}))
    )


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
