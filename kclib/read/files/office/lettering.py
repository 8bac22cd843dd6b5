"""Turning formatted text into a cell of plain text that has the same meaning.

Characters may be raised, lowered, struck through, hidden, white, or in a typeface of symbols.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from kclib.read.faults import quoted
from kclib.read.files.cells import Cell, clean, typed_cell
from kclib.read.files.numerals import is_number
from kclib.read.files.office.raised_text import interpret_raised

WHITE = "white lettering"

_TO_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")

# These typefaces draw a symbol in place of each letter.
_SYMBOL_TYPEFACE = re.compile("Symbol$|Wingdings|Webdings|Marlett")
_KNOWN_SYMBOLS = {
    "Symbol": str.maketrans(
        "abcdefghijklmnopqrstuvwxyzDFGLPQSWXY-£¥³´»×Ö¢¸¹®º¶@",
        "αβχδεφγηιϕκλμνοπθρστυϖωξψζΔΦΓΛΠΘΣΩΞΨ−≤∞≥×≈⋅√′÷≠→≡∂≅",
    ),
    "Wingdings": str.maketrans("ûüýþ¨ox", "✗✓☒☑☐☐☒"),
    "Wingdings 2": str.maketrans("OPRST£", "✗✓☑☒☒☐"),
}
# Word stores the characters of those typefaces in Unicode's private use area, from F020 on.
_FROM_PRIVATE_USE = {0xF000 + code: code for code in range(0x20, 0x100)}
_UNKNOWN_SYMBOL = re.compile("[\ue000-\uf8ff\ufffd]")


class Font(NamedTuple):
    """The properties of a font that can change the meaning of a text."""

    raised: bool = False
    lowered: bool = False
    struck: bool = False
    face: str = ""
    # The name of an effect, such as WHITE, that makes a text unclear if only a part of it has it.
    effect: str = ""
    hidden: bool = False


class Run(NamedTuple):
    """A piece of text in one font."""

    text: str
    font: Font = Font()
    # The name of anything else that is shown at this place, such as "a picture".
    unreadable: str = ""


class _PlainText(NamedTuple):
    """Some runs as plain text."""

    read: str  # as kclib reads it
    shown: str  # as a person sees it
    footnote_marks: list[str]  # the marks that are shown, but are not read


def text_cell(runs: Sequence[Run]) -> Cell:
    """The cell that these runs make.

    Hidden text is left out, with a warning. So is struck-through text, unless the whole cell is
    struck through.
    """
    hidden_text = _joined([run for run in runs if run.font.hidden])
    visible_runs = [_with_symbols(run) for run in runs if not run.font.hidden]
    filled_runs = [run for run in visible_runs if clean(run.text)]

    struck_text = _joined([run for run in filled_runs if run.font.struck])
    # A footnote mark is often left standing when the rest of a cell is struck through.
    is_all_struck = bool(struck_text) and all(
        run.font.struck or run.font.raised for run in filled_runs
    )
    kept_runs = visible_runs
    if not is_all_struck:
        kept_runs = [run for run in visible_runs if not run.font.struck or not clean(run.text)]

    plain = _plain_text(kept_runs, is_all_raised=all(run.font.raised for run in filled_runs))
    text = clean(plain.read)
    effects = {run.font.effect for run in filled_runs}

    warnings = []
    if hidden_text:
        warnings.append(
            f"the hidden text {quoted(hidden_text)} is not read. Delete it, or make it visible."
        )
    if struck_text and not is_all_struck:
        warnings.append(f"{quoted(struck_text)} is struck through, so only {quoted(text)} is read.")
    if effects == {WHITE} and is_number(plain.read):
        warnings.append(white_number_warning(text))

    return typed_cell(
        plain.read,
        _first_unreadable(kept_runs, plain.read, effects),
        shown=None if plain.shown == text else plain.shown,
        footnote_marks=" ".join(plain.footnote_marks),
        is_struck=is_all_struck,
        warning=" ".join(warnings),
    )


def white_number_warning(number: str) -> str:
    """The warning for a number that a person may not see, because it is white."""
    return f"{quoted(number)} is in {WHITE}, but kclib still reads it."


def _joined(runs: list[Run]) -> str:
    return clean("".join(run.text for run in runs))


def _first_unreadable(runs: list[Run], text: str, effects: set[str]) -> str:
    """The name of the first thing in a cell that kclib cannot read, or an empty string."""
    for run in runs:
        if run.unreadable:
            return run.unreadable
    if _UNKNOWN_SYMBOL.search(text):
        return "a symbol"
    if len(effects) > 1:
        # Text without an effect has the empty name, which `max` passes over.
        return f"some {max(effects)}"
    return ""


def _with_symbols(run: Run) -> Run:
    """The run with the characters that its typeface draws. An unknown symbol becomes U+FFFD."""
    face = run.font.face
    if not _SYMBOL_TYPEFACE.match(face):
        return run
    text = run.text.translate(_FROM_PRIVATE_USE).translate(_KNOWN_SYMBOLS.get(face, {}))
    # The typeface Symbol has ordinary digits and punctuation, but the others have only symbols.
    unknown = "(?![°±µ×÷])[\xa1-\xff]" if face == "Symbol" else "[!-\xff]"
    return run._replace(text=re.sub(unknown, "\ufffd", text))


def _plain_text(runs: list[Run], is_all_raised: bool) -> _PlainText:
    runs = [run for run in runs if run.text]
    if is_all_raised:
        # Nothing stands higher than the rest, so the position has no meaning.
        runs = [Run(run.text) for run in runs]
    groups = [list(group) for _, group in groupby(runs, key=lambda run: run.font.raised)]
    pieces = ["".join(run.text for run in group) for group in groups]

    read = ""
    shown = ""
    marks = []
    for index, group in enumerate(groups):
        piece = pieces[index]
        if group[0].font.raised and clean(piece):
            following = pieces[index + 1] if index + 1 < len(pieces) else ""
            meaning = interpret_raised(piece, before=_ending_of(read), after=following)
            read += meaning.read
            shown += meaning.shown
            if meaning.footnote_mark:
                marks.append(meaning.footnote_mark)
        else:
            read += piece
            for run in group:
                shown += run.text.translate(_TO_SUBSCRIPT) if run.font.lowered else run.text
    return _PlainText(read, clean(shown), marks)


def _ending_of(text: str) -> str:
    """The last characters of a text, cleaned, but with a space at the end if the text has one."""
    guard = "|"  # it keeps `clean` from removing that space
    return clean(text[-40:] + guard).removesuffix(guard).lstrip()
