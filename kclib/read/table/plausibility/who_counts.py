"""Warnings of results that are included in the reference value, but may not be meant to be.

Only a status leaves a result out. A mark, a footnote, a note or a name may still suggest it.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator

from kclib.read.faults import quoted
from kclib.read.files.axes import Axes
from kclib.read.files.cells import cell
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import parse_heading
from kclib.read.table.plausibility.possible_summaries import possible_summaries
from kclib.read.table.results.entries import NumberedResult, by_measurand_and_level
from kclib.study import COUNTED

# A mark in a name: a sign after it, a sign before it, or a letter or number in final brackets.
_MARK_IN_NAME = re.compile(
    r"(?P<after>[*†‡§¶#⁰¹²³⁴-⁹ᵃ-ᶻ]+)[)⁾]?$"
    r"|^(?P<before>[*†‡§]+)"
    r"|[ ([](?P<in_brackets>[a-z0-9*]{1,2})[])]$"
)
_WHOLLY_IN_BRACKETS = re.compile(r"[([][^][()]+[])]")
_SAYS_LEFT_OUT = re.compile(
    r"not (?:be )?"
    r"(?:included|used|counted|nominated|eligible|considered|in (?:the )?(?:KCRV|reference))"
    r"|excluded|withdrawn|omitted|rejected|left out|(?<!no )(?<!not an )outlier"
    r"|for information|pilot study",
    re.IGNORECASE,
)
_ONLY_A_MARK = re.compile(r"[*†‡§]+|pilot", re.IGNORECASE)
_REMEDY = 'If the result should not be included, give it a status such as "excluded".'
_IS_INCLUDED = "is included in the reference value"
_QUOTED_LENGTH = 200


def counting_warnings(found: list[NumberedResult], layout: Layout) -> Iterator[str]:
    """Warn of each included result of which the table suggests that it should not be included."""
    axes = layout.axes
    counted = [(number, result) for number, result in found if result.status in COUNTED]
    for group in by_measurand_and_level(counted):
        for number, result in possible_summaries(group):
            yield (
                f"{axes.row_at(number)}: {quoted(result.lab)} is read as a laboratory, but it may "
                f"be a summary of the other results. If it is, delete the {axes.row} or give it "
                'the status "information".'
            )
        yield from _names_that_differ_in_brackets(group, axes)
    yield from _telling_notes(counted, axes)
    yield from _telling_marks_and_footnotes(counted, layout)
    yield from _telling_ignored_cells(counted, layout)


def _names_that_differ_in_brackets(group: list[NumberedResult], axes: Axes) -> Iterator[str]:
    """Names such as "NIM (IDMS)" and "NIM (INAA)" give one laboratory twice the weight."""
    first_names: dict[str, str] = {}
    for number, result in group:
        stem = re.sub(r"(?<=.) ?\([^()]*\)$", "", result.lab)
        first_name = first_names.setdefault(stem, result.lab)
        # "Lab (1)" and "Lab (2)" are different laboratories.
        if first_name != result.lab and parse_heading(0, stem).role != "lab":
            yield (
                f"{axes.row_at(number)}: {quoted(result.lab)} and {quoted(first_name)} are read "
                "as two laboratories. If they are the same laboratory, use one name for both, and "
                'give one of the results the status "information".'
            )


def _telling_notes(counted: list[NumberedResult], axes: Axes) -> Iterator[str]:
    for number, result in counted:
        if _SAYS_LEFT_OUT.search(result.note):
            yield (
                f"{axes.row_at(number)}: {quoted(result.lab)} {_IS_INCLUDED}, but its note says "
                f"{quoted(result.note, _QUOTED_LENGTH)}. {_REMEDY}"
            )


def _telling_marks_and_footnotes(counted: list[NumberedResult], layout: Layout) -> Iterator[str]:
    # A footnote in a text file has been split at each separator, and is joined again here.
    joiner = f"{layout.grid.separator.strip()} "
    footnotes = [joiner.join(text for text in cells if text) for _, cells in layout.remarks]
    excluding_footnotes = [footnote for footnote in footnotes if _SAYS_LEFT_OUT.search(footnote)]
    rows_by_lab = defaultdict(list)
    for number, result in counted:
        rows_by_lab[result.lab].append(number)

    for lab, numbers in rows_by_lab.items():
        start = f"{layout.axes.rows_at(numbers)}: {quoted(lab)} {_IS_INCLUDED}"
        footnote = _footnote_with_mark(lab, footnotes) or _footnote_naming(lab, excluding_footnotes)
        if footnote:
            yield f"{start}, but a footnote says {quoted(footnote, _QUOTED_LENGTH)}. {_REMEDY}"
        elif _has_mark_or_remark(lab):
            yield f"{start}, but its name has a mark or a remark. {_REMEDY}"


def _footnote_with_mark(lab: str, footnotes: list[str]) -> str:
    """The first footnote that starts with the mark in a laboratory's name, or an empty string."""
    match = _MARK_IN_NAME.search(lab)
    if not match:
        return ""
    mark = match["after"] or match["before"] or match["in_brackets"]
    return next((footnote for footnote in footnotes if _starts_with_mark(footnote, mark)), "")


def _starts_with_mark(footnote: str, mark: str) -> bool:
    # NFKC makes ᵃ and a alike.
    footnote = unicodedata.normalize("NFKC", footnote)
    mark = unicodedata.normalize("NFKC", mark)
    next_character = footnote[len(mark) : len(mark) + 1]
    if mark.isalpha() and footnote.startswith(mark) and next_character.islower():
        # The letter is only the start of a word.
        return False
    return bool(re.match(rf"(?:Notes?:? *)?[([]?{re.escape(mark)}(?![*0-9])", footnote))


def _footnote_naming(lab: str, footnotes: list[str]) -> str:
    """The first footnote that names a laboratory, or an empty string. One letter is too short."""
    if len(lab) < 2:
        return ""
    whole_name = rf"(?<!\w){re.escape(lab)}(?!\w)"
    return next((footnote for footnote in footnotes if re.search(whole_name, footnote)), "")


def _has_mark_or_remark(lab: str) -> bool:
    """Whether a name has a sign of exclusion. Without a footnote, "(a)" is not such a sign."""
    match = _MARK_IN_NAME.search(lab)
    if match and not match["in_brackets"]:
        return True
    return bool(_WHOLLY_IN_BRACKETS.fullmatch(lab) or _SAYS_LEFT_OUT.search(lab))


def _telling_ignored_cells(counted: list[NumberedResult], layout: Layout) -> Iterator[str]:
    """A cell in a column that is not read may also say that a result is left out."""
    counted_rows = {number for number, _ in counted}
    for column in layout.ignored:
        rows_by_text = defaultdict(list)
        for number, cells in layout.rows:
            if number in counted_rows:
                rows_by_text[cell(cells, column.index)].append(number)
        for text, numbers in rows_by_text.items():
            if _SAYS_LEFT_OUT.search(text) or _ONLY_A_MARK.fullmatch(text):
                yield (
                    f"{layout.axes.rows_at(numbers)}: {column.place} says "
                    f"{quoted(text, _QUOTED_LENGTH)}, but that {layout.axes.column} is ignored. "
                    f"The result {_IS_INCLUDED}. {_REMEDY}"
                )
