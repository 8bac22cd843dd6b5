"""Telling the rows of results from the footnotes and summaries around them."""

import re

from kclib.read.faults import quoted, rows_named
from kclib.read.files.cells import Spanned, as_name, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.blocks import Layout
from kclib.read.table.layout.heading import key, unaccented

FOOTNOTE = re.compile(
    r"[*#†‡§¶¹²³⁴-⁹ᵃ-ᶻʰ-ˣⁱⁿ([]|[a-z0-9][).] |notes?\b|source\b|.*[:=]|\S+ \S+ \S+", re.IGNORECASE
)
_EXPANDED = re.compile(r"expanded|\bk ?= ?[23]", re.IGNORECASE)
# A name is a summary if it has one of the first words, and otherwise only words of the second list, or numbers.
_STATISTICS = (
    "totals? sum summe gesamt count average avg means? medians? consensus certified reference assigned target nominal "
    "gravimetric kcrv scrv deviation stdd?ev minimum maximum range spread variance midrange estimate algorithm "
    r"\w*mittel(?:wert)? \w*(?:referenz|soll|konsens|bezugs)wert standardabweichung moyenne mediane mediana promedio "
    "referencia среднее медиана 平均值? 中位数 参考值"
)
_QUALIFIERS = (
    "grand overall arithmetic geometric robust weighted unweighted trimmed pooled simple standard std relative "
    "absolute values? results? of the all labs laboratories participants key comparison candidate proposed final "
    "preliminary and for from by with without excluding excl outliers? uncertainty power moderated dersimonian laird "
    "paule mandel graybill deal huber hampel bayesian best true expected mm dl iso [a-z] [0-9]+ "
    "gewichtete[rs] arithmetische[rs] robuste[rs]? zertifizierter ponderee? arithmetique valeur valor de"
)
STATISTIC = re.compile("|".join(_STATISTICS.split()))
_QUALIFIER = re.compile("|".join(_QUALIFIERS.split()))
_RUN_TOGETHER = re.compile(
    "grandtotals?|(?:arithmetic|weighted)mean|kcrv.*|(?:reference|consensus|assigned|certified|true)value"
    "|standarddeviation|stdd?ev|x(?:ref|pt|kcrv)|refvalue"
)


def select_rows(layout: Layout) -> None:
    """Sort the rows under the headings into results and remarks."""
    header = layout.header
    measured = [column for block in layout.blocks for column in block.measured]
    lab = layout.blocks[0].columns.get("lab")
    headings = [column.text for column in header.columns]

    def has_figures(cells: list[str]) -> bool:
        texts = [cell(cells, column.index) for column in measured]
        return any(is_number(text) or re.fullmatch(r"\W*[0-9]\S*", text) for text in texts)

    last = next((number for number, cells in reversed(header.body) if has_figures(cells)), 0)
    rows, remarks, warnings = layout.rows, layout.remarks, layout.warnings
    remarks += header.above
    previous, after_gap = 0, False
    for number, cells in header.body:
        after_gap = number > last and (after_gap or number > previous + 1)
        previous = number
        if number > last:
            cells = ["" if isinstance(text, Spanned) else text for text in cells]
        name, first = as_name(cell(cells, lab.index)) if lab else "", next(filter(None, cells))
        is_footnote = number > last > 0 and (
            FOOTNOTE.match(first) or (after_gap and not any(cells[1:]))
        )
        if cells == headings or is_footnote or (first.startswith("#") and not has_figures(cells)):
            remarks.append((number, cells))
            if (
                is_footnote
                and not after_gap
                and name[:1].isupper()
                and not re.search(r":|\.$", name)
            ):
                warnings.append(
                    f"row {number}: {quoted(name)} was skipped as a footnote. "
                    "If it is a laboratory, its result is missing."
                )
        elif is_summary(name or first):
            warnings.append(
                f"row {number}: {quoted(name or first)} was skipped as a summary, not a laboratory."
            )
        else:
            rows.append((number, cells))
    named = [block for block in layout.blocks if block.value.measurand]
    if not any(column.kind == "expanded" or column.k for column in measured):
        warnings += [
            f"row {number} speaks of an expanded uncertainty, but no column is headed as one. "
            "Check which kind the table gives."
            for number, cells in remarks
            if _EXPANDED.search(" ".join(cells))
        ]
    grouped = {
        number for number, cells in header.above if any(b.value.measurand in cells for b in named)
    }
    skipped = [number for number, _ in remarks if number not in grouped]
    if skipped:
        layout.decisions.append(f"Skipped as titles or footnotes: {rows_named(skipped)}.")


def is_summary(name: str) -> bool:
    words = words_of(name)
    others = [word for word in words if not STATISTIC.fullmatch(word)]
    # "A mean" is more likely the mean of laboratory A.
    is_coded = len(words) == 2 and len(words[0]) == 1
    if len(others) < len(words) and all(map(_QUALIFIER.fullmatch, others)) and not is_coded:
        return True
    return bool(_RUN_TOGETHER.fullmatch(key(name)))


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unaccented(name).casefold())
