"""Rows that count as a laboratory, but may only sum up the others."""

import re
from collections.abc import Iterator
from statistics import fmean, median

from kclib.read.faults import quoted
from kclib.read.table.layout.heading import key
from kclib.read.table.layout.result_rows import STATISTIC, words_of
from kclib.read.table.numbers import last_place
from kclib.study import COUNTED, Result

_INSTITUTE = re.compile(
    r"\b(?:laborator(?!ies)|institut(?!es)|cent(?:re|er)\b|national(?! \w+s$)|universi)", re.IGNORECASE
)
_ABBREVIATIONS = re.compile(
    "ref|c?rv|r?sd|made?|min|max|media|overall|all|pooled|ave|wm|xr|xbar|formulat(?:ion|ed)|spike.*|theoretical"
)


def possible_summaries(found: list[tuple[int, Result]]) -> Iterator[str]:
    """Warnings of rows that count, but whose name, or whose place and value, are those of a summary."""
    places: dict[object, list[tuple[int, Result]]] = {}
    for number, result in found:
        if result.status in COUNTED:
            places.setdefault((result.measurand, result.level), []).append((number, result))
    for rows in places.values():
        worded = [number for number, result in rows if _has_summary_word(result.lab)]
        for position, (number, result) in enumerate(rows):
            is_worded = number in worded and len(worded) <= len(rows) / 2
            is_suspect = is_worded or (position >= len(rows) - 3 and _stands_out(rows, position))
            if is_suspect and not _INSTITUTE.search(result.lab):
                yield (
                    f"row {number}: {quoted(result.lab)} counts as a laboratory, but may be a summary of the others. "
                    "If it is, delete the row or give it the status information."
                )


def _has_summary_word(name: str) -> bool:
    words = words_of(name)
    is_short = bool(_ABBREVIATIONS.fullmatch(key(name))) or name in ("x\N{COMBINING MACRON}", "x\N{COMBINING OVERLINE}")
    return is_short or any(STATISTIC.fullmatch(word) or word == "value" for word in words)


def _stands_out(rows: list[tuple[int, Result]], position: int) -> bool:
    """Whether a last row is unlike those above it, and holds their mean, weighted mean or median."""
    (number, result), above = rows[position], [result for _, result in rows[:position]]
    if len(above) < 3:
        return False
    is_after_gap = number > rows[position - 1][0] + 1 and rows[position - 1][0] - rows[0][0] == position - 1
    if not is_after_gap and (_is_code(result.lab) or sum(_is_code(other.lab) for other in above) < 0.8 * len(above)):
        return False
    values = [float(other.value) for other in above]
    centres = [fmean(values), median(values), fmean(values, [(other.u or 1) ** -2 for other in above])]
    return any(abs(centre - float(result.value)) <= 0.51 * 10.0 ** last_place(result.value) for centre in centres)


def _is_code(name: str) -> bool:
    return name.isupper() or any(char.isdigit() for char in name)
