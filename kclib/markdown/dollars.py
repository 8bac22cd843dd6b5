"""Where a formula starts and ends, and which dollar signs are money."""

import re
from collections.abc import Iterator

Found = tuple[int, int, str, bool]  # start, end, LaTeX, and whether it is displayed

_DISPLAY = re.compile(r"\$\$((?:\\.|[^\\])+?)\$\$|\\\\\[(.+?)\\\\\]", re.DOTALL)
_INLINE = re.compile(r"\$((?:\\.|[^\\$])+)\$|\\\\\((.+?)\\\\\)", re.DOTALL)


def formula_at(text: str, start: int, end: int) -> Found | None:
    if match := _DISPLAY.match(text, start, end):
        return start, match.end(), match[1] or match[2], True
    match = _INLINE.match(text, start, end)
    if match is None or (
        match[1] and _is_money(text[max(start - 2, 0) : start], match[1], text[match.end() : end])
    ):
        return None
    return start, match.end(), match[1] or match[2], False


def formulas_in(text: str) -> Iterator[Found]:
    position = 0
    for sign in re.finditer(r"(?<!\\)\$", text):
        if sign.start() >= position and (found := formula_at(text, sign.start(), len(text))):
            yield found
            position = found[1]


def _is_money(before: str, between: str, after: str) -> bool:
    """Whether two dollar signs belong to prices, as in $5 to $10, 5 $ or 10 $, and US$ or A$."""
    if "\\" in between.replace(r"\%", ""):
        return False
    if re.match(r" ?\d", between) and after[:1].isdigit():
        return True
    has_words = re.search(r"[a-z]{2}\W|[,;–]", between + " ") is not None
    if re.search("[_^=]", between) and not has_words:
        return False
    # The second sign opens something: another price, or a formula.
    if has_words and between[-1].isspace() and re.match(r"[\w\\]", after):
        return True
    if between[0].isdigit():
        # As in $1,500 or 5$ each, and $1,500; 5$/kg.
        second_price = between[-1].isdigit() and re.search(
            r"\s[a-z]{2,}\s|[,;] \S+\$/\w", f"{between}${after[:2]}"
        )
        return between[-1].isspace() or between[-1] in "(/–" or bool(second_price)
    if re.match(r" \d", between) and re.match(r" \d", after):
        return has_words
    both_follow_amounts = all(re.search(r"(\d\s?|[A-Z(])$", text) for text in (before, between))
    return has_words and both_follow_amounts and between[0] in " ,.;)/"
