"""Marks, footnotes and notes that seem to take a result out of the reference value, though it counts."""

import re
import unicodedata
from collections.abc import Iterator

from kclib.read.faults import quoted, rows_named, shortened
from kclib.read.files.cells import Row
from kclib.study import COUNTED, Result

_SIGNS = "*†‡§¶#⁰¹²³⁴-⁹ᵃ-ᶻ"
_MARK = re.compile(rf"(?P<sign>[{_SIGNS}]+)[)⁾]?$|^(?P<before>[*†‡§]+)|[ ([](?P<letter>[a-z0-9*]{{1,2}})[])]$")
_LEFT_OUT = re.compile(
    r"not (?:be )?(?:included|used|counted|nominated|eligible)|excluded|withdrawn|for information|pilot study", re.I
)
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
        elif mark and not mark["letter"]:
            yield f"{place}, but its name has a mark. {_REMEDY}"


def _said(text: str) -> str:
    return f'"{shortened(text, 200)}"'


def _begins(footnote: str, mark: str) -> bool:
    footnote, mark = (unicodedata.normalize("NFKC", text) for text in (footnote, mark))
    return bool(re.match(rf"(?:Notes?:? *)?[([]?{re.escape(mark)}(?![*0-9])", footnote)) and not (
        mark.isalpha() and footnote[len(mark) :][:1].islower() and footnote.startswith(mark)
    )
