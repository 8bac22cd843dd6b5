"""Where a formula starts and ends, and which dollar signs belong to prices."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# JupyterLab also takes \\[ … \\] and \\( … \\), with doubled backslashes.
_DISPLAY = re.compile(r"\$\$((?:\\.|[^\\])+?)\$\$|\\\\\[(.+?)\\\\\]", re.DOTALL)
_INLINE = re.compile(r"\$((?:\\.|[^\\$])+)\$|\\\\\((.+?)\\\\\)", re.DOTALL)
_DOLLAR = re.compile(r"(?<!\\)\$")
_AMOUNT_OR_COUNTRY = re.compile(r"(\d\s?|[A-Z(])$")  # what precedes the sign in 5 $ and US$


class Formula(NamedTuple):
    """A formula in a text. `start` and `end` include its dollar signs."""

    start: int
    end: int
    latex: str
    is_displayed: bool


def formula_at(text: str, start: int, end: int) -> Formula | None:
    """The formula that opens at `start` and closes before `end`, if there is such a formula."""
    match = _DISPLAY.match(text, start, end)
    if match:
        return Formula(start, match.end(), match[1] or match[2], is_displayed=True)
    match = _INLINE.match(text, start, end)
    if match is None:
        return None
    between_dollars = match[1]
    before = text[max(start - 2, 0) : start]
    after = text[match.end() : end]
    if between_dollars and _is_money(before, between_dollars, after):
        return None
    return Formula(start, match.end(), between_dollars or match[2], is_displayed=False)


def formulas_in(text: str) -> Iterator[Formula]:
    """Each formula that is written between dollar signs in a text."""
    position = 0
    for dollar in _DOLLAR.finditer(text):
        if dollar.start() < position:
            continue
        formula = formula_at(text, dollar.start(), len(text))
        if formula:
            yield formula
            position = formula.end


def _is_money(before: str, between: str, after: str) -> bool:
    """Whether two dollar signs belong to prices, as in "$5 to $10", "5 $ or 10 $" or "US$ or A$".

    The arguments are the text before the first sign, between the signs, and after the second.
    """
    has_command = "\\" in between.replace(r"\%", "")
    if has_command:
        return False
    both_precede_digits = re.match(r" ?\d", between) and after[:1].isdigit()
    if both_precede_digits:
        return True
    has_words = re.search(r"[a-z]{2}\W|[,;–]", between + " ") is not None
    if re.search("[_^=]", between) and not has_words:
        return False
    # The second sign does not close a formula if it opens something: a price, or a formula.
    second_opens = between[-1].isspace() and re.match(r"[\w\\]", after)
    if has_words and second_opens:
        return True
    if between[0].isdigit():
        return _starts_with_price(between, after)
    if re.match(r" \d", between) and re.match(r" \d", after):
        return has_words
    both_follow_amounts = all(_AMOUNT_OR_COUNTRY.search(text) for text in (before, between))
    return has_words and both_follow_amounts and between[0] in " ,.;)/"


def _starts_with_price(between: str, after: str) -> bool:
    """Whether the digits after the first of two dollar signs are a price."""
    if between[-1].isspace() or between[-1] in "(/–":
        return True
    if not between[-1].isdigit():
        return False
    # A second price ends at the second sign, as in "$1,500 or 5$ each" and "$1,500; 5$/kg".
    return re.search(r"\s[a-z]{2,}\s|[,;] \S+\$/\w", f"{between}${after[:2]}") is not None
