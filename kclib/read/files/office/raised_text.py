"""What raised characters mean: an exponent, a degree sign, a mass number or a footnote mark."""

import re
from typing import NamedTuple

from kclib.read.files.cells import clean

_PLAIN_CHARACTERS = "0123456789+-−–()abcdefghijklmnoprstuvwxyz"
_RAISED_CHARACTERS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_SAME_WHEN_RAISED = "*†‡§#, ®™°′'"
_TO_RAISED = dict(zip(_PLAIN_CHARACTERS, _RAISED_CHARACTERS, strict=True))
_TO_RAISED |= {char: char for char in _SAME_WHEN_RAISED}
_TO_PLAIN = str.maketrans(
    {raised: plain for plain, raised in _TO_RAISED.items() if plain not in "−–"}
)

_ONE_MARK = r"(?:[0-9]{1,3}|[A-Za-z]|[ivx]{2,4}|[*†‡§#]{1,4})"
# Up to six footnote marks, such as "a", "1, 2" or "(b)*".
_MARKS = re.compile(rf"[,; ]*(?:[(\[]?{_ONE_MARK}[)\]]?(?:[,; ]+|(?=[*†‡(\[])|$)){{1,6}}")
_EXPONENT = re.compile(r" ?[-−–+]? ?[0-9]+")

# The following patterns match the end of the text that comes before a raised number.
# A 10 that is a factor, and not the end of a number such as 3.10.
_ENDS_IN_TEN = re.compile(r"(?:^|[×xX*·⋅∙/(\[] ?|[0-9,] |\bin )10 ?$")
# What is often squared or cubed: a unit of length or time, an uncertainty or a statistic.
_ENDS_IN_SQUARED_SYMBOL = re.compile(r"(?:^|[^\w.])(?:[cdkmnμµ]?m|[uUsσχτ]c?)$")
# A word that is short enough to be a unit, or a closing bracket.
_ENDS_IN_UNIT = re.compile(r"(?:^|[^\w.])(?:[^\W\d]{1,4}|\))$")

# The following patterns match the start of a footnote.
_SYMBOL_OR_RAISED_MARK = re.compile(r"[*†‡§#]+|[⁰¹²³⁴-⁹]+|[ᵃᵇᶜᵈᵉᶠᵍʰ]")
_BRACKETED_MARK = re.compile(r"[(\[]?(\w{1,2})[)\]] ?\S")
_ANY_SHORT_MARK = re.compile(r"[(\[]?(\w{1,3})(?:[)\]:] ?|\.? )\S")


class RaisedText(NamedTuple):
    """The meaning of some raised characters."""

    read: str  # what they add to the text that kclib reads
    shown: str  # what they add to the text as a person sees it
    footnote_mark: str = ""  # the part of them that is shown, but is not read


def interpret_raised(raised: str, before: str, after: str) -> RaisedText:
    """Decide what some raised characters mean, from the text `before` and `after` them.

    >>> interpret_raised("-1", before="mol kg", after="")
    RaisedText(read='⁻¹', shown='⁻¹', footnote_mark='')
    >>> interpret_raised("1", before="10.3", after="")
    RaisedText(read='', shown='¹', footnote_mark='1')
    """
    content = clean(raised)
    space = " " if raised[-1].isspace() else ""

    is_degree_sign = content in ("o", "O", "0", "º") and re.match(r"[CF]\b", after)
    if is_degree_sign:
        return RaisedText("°", "°")

    is_ordinal_ending = content in ("st", "nd", "rd", "th")
    follows_e_of_number = re.search("[0-9][eE]$", before)
    if is_ordinal_ending or follows_e_of_number:
        return RaisedText(raised, raised)

    number = _EXPONENT.match(content)
    if number and _is_exponent(number[0], before):
        exponent = superscript(number[0].replace(" ", ""))
        rest = content[number.end() :]
        shown = exponent + superscript(rest) + space
        is_decimal_part = re.match("[.,][0-9]", rest)
        if _MARKS.fullmatch(rest) and not is_decimal_part:
            return RaisedText(exponent + space, shown, rest.strip(",; "))
        return RaisedText(shown, shown)

    shown = superscript(content) + space
    # Directly before a letter, it is the mass number of an isotope or the start of a footnote.
    ends_a_word = bool(before) and (bool(space) or not after[:1].isalnum())
    if ends_a_word and _MARKS.fullmatch(content) and content != "0":
        return RaisedText(space, shown, content)
    return RaisedText(shown, shown)


def _is_exponent(number: str, before: str) -> bool:
    """Whether a raised whole number is an exponent, and not a footnote mark."""
    if _ENDS_IN_TEN.search(before):
        return True
    has_sign = not number.isdigit()
    if has_sign:
        return bool(_ENDS_IN_UNIT.search(before))
    return number in ("2", "3") and bool(_ENDS_IN_SQUARED_SYMBOL.search(before))


def superscript(text: str) -> str:
    """The text in Unicode's raised characters, or as ^(text) if Unicode lacks one of them."""
    if all(char in _TO_RAISED for char in text):
        return "".join(_TO_RAISED[char] for char in text)
    return f"^({text})"


def footnote_mark(text: str, must_be_clear: bool = False) -> str:
    """The mark with which a footnote starts, or an empty string.

    A plain letter or number without a bracket may also start an ordinary sentence. It is not
    taken as a mark if the mark `must_be_clear`.
    """
    match = _SYMBOL_OR_RAISED_MARK.match(text)
    if match:
        return match[0].translate(_TO_PLAIN)
    pattern = _BRACKETED_MARK if must_be_clear else _ANY_SHORT_MARK
    match = pattern.match(text.translate(_TO_PLAIN))
    return match[1] if match else ""
