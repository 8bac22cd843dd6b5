"""Recognising the heading of an uncertainty, such as "u_c", "U(pH)" or "Rel. expanded unc."."""

import re
from typing import Literal, NamedTuple

from kclib.read.table.layout.heading_text import unaccented, without_match

Kind = Literal["standard", "expanded", "unstated"]

# The words that such a heading may consist of, in lower case, under what they mean.
_WORDS_BY_MEANING = {
    "uncertainty": (
        "uncertainty uncertainties unc uncert unsicherheit messunsicherheit incertitude "
        "incertidumbre неопределенность ±"
    ),
    "standard": "standard std stand estandar стандартная",
    "standard uncertainty": "stdunc se standardunsicherheit standardmessunsicherheit",
    "expanded": "expanded exp expd erweiterte elargie expandida расширенная",
    "expanded uncertainty": "expunc",
    "relative": "relative rel r",
    "nothing": (
        "combined comb c i x xi lab of the value result measurement reported absolute abs total"
    ),
}
_MEANINGS = {
    word: meaning.split() for meaning, words in _WORDS_BY_MEANING.items() for word in words.split()
}
_KINDS_OF_SYMBOLS: dict[str, Kind] = {"u": "standard", "U": "expanded"}
_KINDS_IN_WORDS: tuple[Kind, ...] = ("standard", "expanded")

# A symbol with its subscript typed directly after it, as in uc or Urel.
_SYMBOL_BEFORE_SUBSCRIPT = re.compile(r"\b([uU])(?=(?i:c|i|x|r|rel|lab|exp|std)\b)")


class UncertaintyHeading(NamedTuple):
    """What the heading of an uncertainty says. The fields are explained at `heading.Column`."""

    kind: Kind
    kind_is_in_words: bool
    relative: bool
    argument: str


def parse_uncertainty(name: str, known_kind: Kind = "unstated") -> UncertaintyHeading | None:
    """Read a heading as that of an uncertainty.

    Parameters
    ----------
    name
        The heading, without its unit, level and coverage factor.
    known_kind
        The kind that the rest of the heading implies: with "95 %", an uncertainty is expanded.

    Returns
    -------
    UncertaintyHeading or None
        None unless the name is that of an uncertainty, and kclib knows every word of it.

    Examples
    --------
    >>> parse_uncertainty("U(pH)")
    UncertaintyHeading(kind='expanded', kind_is_in_words=False, relative=False, argument='pH')
    """
    argument = ""
    brackets = re.search(r"(?<=\w)\((.+)\)", name)
    if brackets and not describes_uncertainty(brackets[1]):
        argument = brackets[1]
        # A factor, a level or a unit in the brackets must not be dropped in silence.
        if re.match(r"[x×*]? ?[-0-9]", argument) or re.search("[/%]", argument):
            return None
        name = without_match(brackets)

    kinds_from_symbols = set()
    meanings = set()
    for word in _words(name):
        if word in _KINDS_OF_SYMBOLS:
            kinds_from_symbols.add(_KINDS_OF_SYMBOLS[word])
        elif word.lower() in _MEANINGS:
            meanings.update(_MEANINGS[word.lower()])
        else:
            return None
    if not kinds_from_symbols and "uncertainty" not in meanings:
        return None

    # A word is more reliable than the case of one letter. Kinds that contradict say nothing.
    kinds_from_words = {kind for kind in _KINDS_IN_WORDS if kind in meanings}
    kinds = set(kinds_from_words or kinds_from_symbols)
    if known_kind != "unstated":
        kinds.add(known_kind)
    return UncertaintyHeading(
        kind=kinds.pop() if len(kinds) == 1 else "unstated",
        kind_is_in_words=bool(kinds_from_words),
        relative="relative" in meanings,
        argument=argument,
    )


def describes_uncertainty(text: str) -> bool:
    """Whether a part of a heading only has words such as "expanded" or "rel", and so is no unit."""
    words = _words(text)
    if not words or re.search("[%‰°℃]", text):
        return False
    return all(word in ("u", "U", "k", "corrected") or word.lower() in _MEANINGS for word in words)


def _words(text: str) -> list[str]:
    """The words of a heading. Underscores separate words, and so does the capital in StdUnc."""
    text = unaccented(text).replace("_", " ")
    text = _SYMBOL_BEFORE_SUBSCRIPT.sub(r"\1 ", text)
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", text)
    text = re.sub("(?i)standard error", "se", text)
    return re.findall(r"\w+|±", text)
