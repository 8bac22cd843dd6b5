"""Finding the columns that have the readings themselves."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.numerals import is_number
from kclib.read.table.any_table import Headed
from kclib.read.table.layout.heading import NAMES, key
from kclib.read.table.layout.summary_names import is_summary
from kclib.read.table.readings.cells import filled_cells, stem, words_of
from kclib.read.table.readings.request import Request

# These patterns are for `_Heading.words`.
_VALUE = "(?: (?:value|result|reading|measurement|measured|x|wert|messwert)s?)"
_PORTION = "(?: (?:rep|replicate|r|run|portion|aliquot|subsample|sample|no)s?)"
_PLAIN = re.compile(f"{_VALUE}+")
_NUMBERED = re.compile(rf"(?P<name>(?:{_VALUE}|{_PORTION})*) (?P<number>\d\d?|[a-f]|i{{1,3}})")
_FIRST_NUMBERS = ("1", "a", "i")
# The `key` of headings whose numbers are never readings.
_COUNTERS = ("rep", "replicate", "order")
_STATISTIC_WORDS = {"u", "s", "sd", "rsd", "cv", "unc", "uncertainty", "mean", "average", "median"}


class _Heading(NamedTuple):
    """What a heading says."""

    measurand: str  # the measurand that it names, or an empty text
    # Each word follows a space. "value" replaces a measurand, and the study's quantity or symbol.
    words: str


def _parsed(heading: str, measurands: Iterable[str], value_names: Iterable[str]) -> _Heading:
    measurands = list(measurands)
    text = stem(heading)
    measurand = ""
    for name in sorted(filter(None, [*measurands, *value_names]), key=len, reverse=True):
        whole_word = rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W\d_])"
        text, count = re.subn(whole_word, " value ", text)
        if count and name in measurands:
            measurand = name
    return _Heading(measurand, "".join(f" {word}" for word in words_of(text)))


def value_columns(
    table: Headed,
    free: list[int],
    not_values: set[int],
    request: Request,
    *,
    has_measurand_column: bool,
) -> dict[int, str]:
    """The columns of readings, each with the measurand that its heading names.

    They are chosen among the columns `free`. If no heading says "value" or the like, the only
    column of numbers is taken, apart from the columns `not_values`.
    """
    measurands = () if has_measurand_column else request.measurands
    headings = {
        index: _parsed(table.headings[index], measurands, request.value_names) for index in free
    }
    if "value" in request.columns:
        chosen = free
    else:
        numeric = [index for index in free if any(map(is_number, filled_cells(table, index)))]
        chosen = []
        for measurand in dict.fromkeys(headings[index].measurand for index in numeric):
            own = [index for index in numeric if headings[index].measurand == measurand]
            chosen += _headed_as_values({index: headings[index].words for index in own})
        unexplained = [
            index
            for index in numeric
            if index not in not_values
            and key(stem(table.headings[index])) not in (*NAMES["aside"].split(), *_COUNTERS)
        ]
        headed_value = [index for index in free if _PLAIN.fullmatch(headings[index].words)]
        if not chosen and headed_value and set(headed_value).isdisjoint(numeric):
            heading = quoted(table.headings[headed_value[0]])
            raise InputError(f"the column {heading} has no numbers. Fill in the readings.")
        if not chosen and len(unexplained) == 1:
            return {unexplained[0]: ""}
    columns = {index: headings[index].measurand for index in chosen}
    only_some_name_a_measurand = any(columns.values()) and not all(columns.values())
    if not columns or only_some_name_a_measurand:
        raise InputError(
            'it is not clear which column has the readings. Name that column "value", or '
            f"{request.add('columns', 'value', '…')}. Name columns of replicates "
            '"replicate 1", "replicate 2" and so on. Give measurands in a column "measurand".'
        )
    return columns


def _headed_as_values(words_by_index: dict[int, str]) -> list[int]:
    """Of one measurand's columns: the numbered replicates, or else the column "value".

    The list is empty if the headings differ in more than their numbers.
    """
    replicates = {}
    has_first = False
    for index, words in words_by_index.items():
        numbered = _NUMBERED.fullmatch(words)
        if numbered:
            replicates[index] = numbered["name"]
            has_first = has_first or numbered["number"] in _FIRST_NUMBERS
    plain = {index: words for index, words in words_by_index.items() if _PLAIN.fullmatch(words)}
    names = replicates if has_first else plain
    return list(names) if len(set(names.values())) == 1 else []


def run_in_heading(heading: str) -> str:
    """The run that a heading such as "run 2" or "Pb, run 2" names, or an empty text."""
    run = re.search(r"\brun (\w+)$", " ".join(words_of(stem(heading))))
    return run[1] if run else ""


def is_statistic(heading: str) -> bool:
    """Whether a column is calculated from the readings, as a mean or an uncertainty is."""
    return is_summary(stem(heading)) or not _STATISTIC_WORDS.isdisjoint(words_of(stem(heading)))


def could_be_values(table: Headed, index: int, chosen: dict[int, str], request: Request) -> bool:
    """Whether an unused column also seems to have readings, as "corrected value" does."""
    heading = table.headings[index]
    if is_statistic(heading) or not any(map(is_number, filled_cells(table, index))):
        return False
    words = _parsed(heading, request.measurands, request.value_names).words
    # Beside replicates, a column "result" is their mean.
    has_replicates = len(chosen) > len(set(chosen.values()))
    if has_replicates and _PLAIN.fullmatch(words):
        return False
    return bool(re.search(r" (?:value|result|reading|wert|messwert)s?\b(?! n[or]| number)", words))
