"""Marks, footnotes and notes that seem to take a result out of the reference value, though it counts."""

import re
import unicodedata
from collections.abc import Iterator

from kclib.read.faults import quoted, rows_named, shortened
from kclib.read.files.cells import Row, cell
from kclib.read.table.layout.heading import Column, label, parse_heading
from kclib.study import COUNTED, Result

_SIGNS = "*†‡§¶#⁰¹²³⁴-⁹ᵃ-ᶻ"
_MARK = re.compile(rf"(?P<sign>[{_SIGNS}]+)[)⁾]?$|^(?P<before>[*†‡§]+)|[ ([](?P<letter>[a-z0-9*]{{1,2}})[])]$")
_LEFT_OUT = re.compile(
    r"not (?:be )?(?:included|used|counted|nominated|eligible|considered|in (?:the )?(?:KCRV|reference))"
    r"|excluded|withdrawn|omitted|rejected|left out|(?<!no )(?<!not an )outlier|for information|pilot study",
    re.IGNORECASE,
)
_LONE_MARK = re.compile(r"[*†‡§]+|pilot", re.IGNORECASE)
_REMEDY = "If it should not count, give it a status."


def unheeded(found: list[tuple[int, Result]], remarks: list[Row], separator: str) -> Iterator[str]:
    footnotes = [f"{separator.strip()} ".join(filter(None, cells)) for _, cells in remarks]
    rows: dict[str, list[int]] = {}
    for number, result in found:
        if result.status in COUNTED:
            rows.setdefault(result.lab, []).append(number)
            if _LEFT_OUT.search(result.note):
                yield f"row {number}: {quoted(result.lab)} counts, but its note says {_said(result.note)}. {_REMEDY}"
    telling = [footnote for footnote in footnotes if _LEFT_OUT.search(footnote)]
    for lab, numbers in rows.items():
        place = f"{rows_named(sorted(set(numbers)))}: {quoted(lab)} counts"
        mark = _MARK.search(lab)
        own = [footnote for footnote in footnotes if mark and _begins(footnote, mark[mark.lastgroup or 0])]
        own += [text for text in telling if len(lab) > 1 and re.search(rf"(?<!\w){re.escape(lab)}(?!\w)", text)]
        if own:
            yield f"{place}, but a footnote says {_said(own[0])}. {_REMEDY}"
        elif (mark and not mark["letter"]) or re.fullmatch(r"[([][^][()]+[])]", lab) or _LEFT_OUT.search(lab):
            yield f"{place}, but its name has a mark or a remark. {_REMEDY}"


def unheeded_cells(found: list[tuple[int, Result]], rows: list[Row], ignored: list[Column]) -> Iterator[str]:
    """The same of the cells in columns that are not read."""
    counted = {number for number, result in found if result.status in COUNTED}
    for column in ignored:
        numbers: dict[str, list[int]] = {}
        for number, cells in rows:
            text = cell(cells, column.index)
            if number in counted and (_LEFT_OUT.search(text) or _LONE_MARK.fullmatch(text)):
                numbers.setdefault(text, []).append(number)
        for text, saying in numbers.items():
            said = f"column {label(column)} says {_said(text)}"
            yield f"{rows_named(saying)}: {said}, but is ignored, and the result counts. {_REMEDY}"


def counted_twice(found: list[tuple[int, Result]]) -> Iterator[str]:
    """Warnings of names such as "NIM (IDMS)" and "NIM (INAA)" that both count."""
    first: dict[object, Result] = {}
    for number, result in found:
        stem = re.sub(r"(?<=.) ?\([^()]*\)$", "", result.lab)
        if result.status in COUNTED and parse_heading(0, stem).role != "lab":
            other = first.setdefault((stem, result.measurand, result.level), result)
            if other.lab != result.lab:
                yield (
                    f"row {number}: {quoted(result.lab)} and {quoted(other.lab)} count as two laboratories. "
                    "If they are one, give them one name, and one of the results the status information."
                )


def _said(text: str) -> str:
    return f'"{shortened(text, 200)}"'


def _begins(footnote: str, mark: str) -> bool:
    footnote, mark = (unicodedata.normalize("NFKC", text) for text in (footnote, mark))
    return bool(re.match(rf"(?:Notes?:? *)?[([]?{re.escape(mark)}(?![*0-9])", footnote)) and not (
        mark.isalpha() and footnote[len(mark) :][:1].islower() and footnote.startswith(mark)
    )
