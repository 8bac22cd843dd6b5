"""A merged cell, as the text of each cell that it covers."""

from bisect import bisect_left
from itertools import product

from kclib.errors import InputError
from kclib.read.files.cells import MAX_CELLS, Notice, Stored, Unusable
from kclib.read.files.numerals import is_number
from kclib.read.files.office.raised_text import footnote_mark
from kclib.read.files.office.sheet import Place, address


def covered(merged: list[tuple[range, range]], height: int, width: int) -> set[Place]:
    """The places that lie under the first cell of a merged one, where nobody sees what they hold."""
    places: set[Place] = set()
    area = 0
    for rows, columns in merged:
        rows, columns = range(rows.start, min(rows.stop, height)), range(columns.start, min(columns.stop, width))
        area += len(rows) * len(columns)
        if area > MAX_CELLS:
            raise InputError("its merged cells overlap. Open it and save it again.")
        places |= set(product(rows, columns)) - {(rows.start, columns.start)}
    return places


def origins(texts: dict[Place, str], merged: list[tuple[range, range]]) -> tuple[dict[Place, Place], list[Notice]]:
    """The places that take the text of a merged cell, each with that cell.

    A row or column with nothing of its own only makes room, and takes none.
    """
    if not merged:
        return {}, []
    used_rows, used_columns = sorted({row for row, _ in texts}), sorted({column for _, column in texts})
    starts: dict[int, set[int]] = {}
    for row, column in texts:
        starts.setdefault(row, set()).add(column)
    alone = {row: texts[row, min(columns)] for row, columns in starts.items() if len(columns) == 1}
    footnotes = {row for row, text in alone.items() if footnote_mark(text, certain=True)}
    added: dict[Place, Place] = {}
    spread = [(_within(used_rows, r), _within(used_columns, c)) for r, c in merged if (r.start, c.start) in texts]
    for (top, *lower), (left, *_) in spread:
        added |= {(row, left): (top, left) for row in lower if row not in footnotes}
    beside_copies = {row for row, _ in added}
    notices = []
    for rows, (left, *others) in spread:
        text = texts[rows[0], left]
        is_title = starts[rows[0]] == {left} and left == used_columns[0] and rows[0] not in beside_copies
        if is_title or not others:
            continue
        below = [texts.get((row, column), "") for row in _after(used_rows, rows[-1]) for column in (left, *others)]
        is_heading = sum(map(bool, below)) > 1 and not any(map(is_number, below))
        # A value that is merged over the column of uncertainties is not its own uncertainty.
        if is_heading or not (isinstance(text, Stored | Unusable) or is_number(text)):
            added |= dict.fromkeys(product(rows, others), (rows[0], left))
        else:
            remark = "the number is merged over several columns, and is read in the first only. Unmerge it."
            notices.append(Notice(f"cell {address((rows[0], left))}: {remark}", rows[0] + 1, frozenset(others)))
    return added, notices


def _within(used: list[int], span: range) -> list[int]:
    return used[bisect_left(used, span.start) : bisect_left(used, span.stop)]


def _after(used: list[int], index: int) -> list[int]:
    position = bisect_left(used, index + 1)
    return used[position : position + 1]
