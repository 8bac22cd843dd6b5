"""Rows that count in the reference value, though their marks, footnotes, names or values suggest otherwise."""

import re
import unicodedata
from collections.abc import Iterator
from statistics import fmean, median

from kclib.read.faults import quoted, rows_named
from kclib.read.files.cells import cell
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import key, label, parse_heading
from kclib.read.table.layout.result_rows import STATISTIC, words_of
from kclib.read.table.numbers import last_place
from kclib.read.table.results.repeated_labs import grouped
from kclib.study import COUNTED, Result

Rows = list[tuple[int, Result]]  # each result with the number of its row

_SIGNS = "*†‡§¶#⁰¹²³⁴-⁹ᵃ-ᶻ"
_MARK = re.compile(
    rf"(?P<sign>[{_SIGNS}]+)[)⁾]?$|^(?P<before>[*†‡§]+)|[ ([](?P<letter>[a-z0-9*]{{1,2}})[])]$"
)
_LEFT_OUT = re.compile(
    r"not (?:be )?(?:included|used|counted|nominated|eligible|considered|in (?:the )?(?:KCRV|reference))"
    r"|excluded|withdrawn|omitted|rejected|left out|(?<!no )(?<!not an )outlier|for information|pilot study",
    re.IGNORECASE,
)
_LONE_MARK = re.compile(r"[*†‡§]+|pilot", re.IGNORECASE)
_INSTITUTE = re.compile(
    r"\b(?:laborator(?!ies)|institut(?!es)|cent(?:re|er)\b|national(?! \w+s$)|universi)",
    re.IGNORECASE,
)
_ABBREVIATIONS = re.compile(
    "ref|c?rv|r?sd|made?|min|max|media|overall|all|pooled|ave|wm|xr|xbar|formulat(?:ion|ed)|spike.*|theoretical"
)
_REMEDY = "If it should not count, give it a status."


def doubtful_rows(found: Rows, layout: Layout) -> Iterator[str]:
    counted = [(number, result) for number, result in found if result.status in COUNTED]
    places = grouped(
        ((result.measurand, result.level), (number, result)) for number, result in counted
    )
    for rows in places.values():
        yield from _possible_summaries(rows)
        yield from _counted_twice(rows)
    yield from _unheeded_marks(counted, layout)
    yield from _unheeded_cells(counted, layout)


def _unheeded_marks(counted: Rows, layout: Layout) -> Iterator[str]:
    footnotes = [
        f"{layout.grid.separator.strip()} ".join(filter(None, cells)) for _, cells in layout.remarks
    ]
    for number, result in counted:
        if _LEFT_OUT.search(result.note):
            yield f"row {number}: {quoted(result.lab)} counts, but its note says {quoted(result.note, 200)}. {_REMEDY}"
    telling = [footnote for footnote in footnotes if _LEFT_OUT.search(footnote)]
    for lab, numbers in grouped((result.lab, number) for number, result in counted).items():
        place = f"{rows_named(numbers)}: {quoted(lab)} counts"
        mark = _MARK.search(lab)
        own = [
            footnote
            for footnote in footnotes
            if mark and _begins(footnote, mark[mark.lastgroup or 0])
        ]
        own += [
            text
            for text in telling
            if len(lab) > 1 and re.search(rf"(?<!\w){re.escape(lab)}(?!\w)", text)
        ]
        if own:
            yield f"{place}, but a footnote says {quoted(own[0], 200)}. {_REMEDY}"
        elif (
            (mark and not mark["letter"])
            or re.fullmatch(r"[([][^][()]+[])]", lab)
            or _LEFT_OUT.search(lab)
        ):
            yield f"{place}, but its name has a mark or a remark. {_REMEDY}"


def _unheeded_cells(counted: Rows, layout: Layout) -> Iterator[str]:
    """The same of the cells in columns that are not read."""
    rows = dict(counted)
    for column in layout.ignored:
        texts = grouped(
            (cell(cells, column.index), number) for number, cells in layout.rows if number in rows
        )
        for text, numbers in texts.items():
            if _LEFT_OUT.search(text) or _LONE_MARK.fullmatch(text):
                said = f"column {label(column)} says {quoted(text, 200)}"
                yield f"{rows_named(numbers)}: {said}, but is ignored, and the result counts. {_REMEDY}"


def _counted_twice(rows: Rows) -> Iterator[str]:
    """Names such as "NIM (IDMS)" and "NIM (INAA)"."""
    first: dict[str, str] = {}
    for number, result in rows:
        stem = re.sub(r"(?<=.) ?\([^()]*\)$", "", result.lab)
        if (
            first.setdefault(stem, result.lab) != result.lab
            and parse_heading(0, stem).role != "lab"
        ):
            yield (
                f"row {number}: {quoted(result.lab)} and {quoted(first[stem])} count as two laboratories. "
                "If they are one, give them one name, and one of the results the status information."
            )


def _begins(footnote: str, mark: str) -> bool:
    footnote, mark = (unicodedata.normalize("NFKC", text) for text in (footnote, mark))
    return bool(re.match(rf"(?:Notes?:? *)?[([]?{re.escape(mark)}(?![*0-9])", footnote)) and not (
        mark.isalpha() and footnote[len(mark) :][:1].islower() and footnote.startswith(mark)
    )


def _possible_summaries(rows: Rows) -> Iterator[str]:
    """Rows whose name, or whose place and value, are those of a summary."""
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
    is_short = bool(_ABBREVIATIONS.fullmatch(key(name))) or name in (
        "x\N{COMBINING MACRON}",
        "x\N{COMBINING OVERLINE}",
    )
    return is_short or any(STATISTIC.fullmatch(word) or word == "value" for word in words)


def _stands_out(rows: Rows, position: int) -> bool:
    """Whether a last row is unlike those above it, and holds their mean, weighted mean or median."""
    (number, result), above = rows[position], [result for _, result in rows[:position]]
    if len(above) < 3:
        return False
    is_after_gap = (
        number > rows[position - 1][0] + 1 and rows[position - 1][0] - rows[0][0] == position - 1
    )
    if not is_after_gap and (
        _is_code(result.lab) or sum(_is_code(other.lab) for other in above) < 0.8 * len(above)
    ):
        return False
    values = [float(other.value) for other in above]
    centres = [
        fmean(values),
        median(values),
        fmean(values, [(other.u or 1) ** -2 for other in above]),
    ]
    return any(
        abs(centre - float(result.value)) <= 0.51 * 10.0 ** last_place(result.value)
        for centre in centres
    )


def _is_code(name: str) -> bool:
    return name.isupper() or any(char.isdigit() for char in name)
