"""Finding rows that count as laboratories, but may be summaries of the other rows.

A row that is certainly a summary has already been left out: see `layout.summary_names`.
"""

import re
from collections.abc import Iterator
from statistics import fmean, median

from kclib.read.table.layout.heading import key
from kclib.read.table.layout.summary_names import is_statistic, words_of
from kclib.read.table.numbers import last_place
from kclib.read.table.results.entries import NumberedResult
from kclib.study import Result

# A name with such a word is that of an institute, even if it also has a word such as "Reference".
_INSTITUTE = re.compile(
    r"\b(?:laborator(?!ies)|institut(?!es)|cent(?:re|er)\b|national(?! \w+s$)|universi)",
    re.IGNORECASE,
)
# Whole names, in the form of `key`, that may be for a summary or for a laboratory.
_ABBREVIATION = re.compile(
    "ref|c?rv|r?sd|made?|min|max|media|overall|all|pooled|ave|wm|xr|xbar|formulat(?:ion|ed)"
    "|spike.*|theoretical"
)
_X_BAR = ("x\N{COMBINING MACRON}", "x\N{COMBINING OVERLINE}")
# A summary without a telling name is looked for in this many rows at the end.
_LAST_ROWS = 3


def possible_summaries(group: list[NumberedResult]) -> Iterator[NumberedResult]:
    """The results of one measurand and level that have the name or the value of a summary."""
    named_like_summary = [number for number, result in group if _has_summary_word(result.lab)]
    # If most names have such a word, it is only the style of the table.
    names_are_telling = len(named_like_summary) <= len(group) / 2

    for position, (number, result) in enumerate(group):
        has_telling_name = names_are_telling and number in named_like_summary
        is_near_end = position >= len(group) - _LAST_ROWS
        is_suspect = has_telling_name or (
            is_near_end and _sums_up(group[:position], group[position])
        )
        if is_suspect and not _INSTITUTE.search(result.lab):
            yield number, result


def _has_summary_word(name: str) -> bool:
    if _ABBREVIATION.fullmatch(key(name)) or name in _X_BAR:
        return True
    return any(is_statistic(word) or word == "value" for word in words_of(name))


def _sums_up(rows_above: list[NumberedResult], row: NumberedResult) -> bool:
    """Whether a row looks different from the rows above it, and holds their central value."""
    if len(rows_above) < 3:
        return False
    number, result = row
    numbers_above = [other_number for other_number, _ in rows_above]
    results_above = [other for _, other in rows_above]

    has_no_gap_above = numbers_above[-1] - numbers_above[0] == len(rows_above) - 1
    follows_first_gap = has_no_gap_above and number > numbers_above[-1] + 1
    code_count = sum(_is_code(other.lab) for other in results_above)
    is_word_among_codes = not _is_code(result.lab) and code_count >= 0.8 * len(rows_above)
    if not follows_first_gap and not is_word_among_codes:
        return False
    return _is_central_value(result, results_above)


def _is_central_value(result: Result, others: list[Result]) -> bool:
    """Whether a value is the mean, the median or the weighted mean of the others, rounded."""
    values = [float(other.value) for other in others]
    weights = [(other.u or 1) ** -2 for other in others]
    centres = [fmean(values), median(values), fmean(values, weights)]
    tolerance = 0.51 * 10.0 ** last_place(result.value)
    return any(abs(centre - float(result.value)) <= tolerance for centre in centres)


def _is_code(name: str) -> bool:
    """Whether a name is an acronym or a code, such as NIST or Lab 7."""
    return name.isupper() or any(char.isdigit() for char in name)
