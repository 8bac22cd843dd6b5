"""A merged cell, as the text of each cell that it covers."""

from bisect import bisect_left
from itertools import chain, pairwise, product

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_CELLS, Cell, Notice, Stored, Unusable
from kclib.read.files.numerals import is_number
from kclib.read.files.office.lettering import footnote_mark
from kclib.read.files.office.sheet import Place, Sheet, address

Rows = dict[int, dict[int, Cell]]  # the filled cells, by row and column


def uncovered(sheet: Sheet) -> dict[Place, Cell]:
    """The cells in their order, but for those under the first cell of a merged one, which nobody sees."""
    cells, area = dict(sorted(sheet.cells.items())), 0
    for rows, columns in sheet.merged:
        rows, columns = (
            range(sheet.height)[rows.start : rows.stop],
            range(sheet.width)[columns.start : columns.stop],
        )
        area += len(rows) * len(columns)
        if area > MAX_CELLS:
            raise InputError(
                f"the merged cells of {quoted(sheet.name)} overlap. Open it and save it again."
            )
        for place in list(product(rows, columns))[1:]:
            cells.pop(place, None)
    return cells


def spread(
    cells: Rows, merged: list[tuple[range, range]], notices: list[Notice]
) -> dict[Place, Place]:
    """The places that take the text of a merged cell, each with that cell.

    A row or column with nothing of its own only makes room, and takes none.
    """
    used_rows, used_columns = list(cells), sorted(set(chain(*cells.values())))
    spans = [
        (_within(used_rows, r), _within(used_columns, c))
        for r, c in merged
        if c.start in cells.get(r.start, ())
    ]
    copies = {
        (row, left): (top, left)
        for (top, *lower), (left, *_) in spans
        for row in lower
        if len(cells[row]) > 1 or not footnote_mark(min(cells[row].values()), certain=True)
    }
    beside_copies, following = {row for row, _ in copies}, dict(pairwise(used_rows))
    for rows, (left, *others) in spans:
        top, text = rows[0], cells[rows[0]][left]
        is_title = len(cells[top]) == 1 and left == used_columns[0] and top not in beside_copies
        if is_title or not others:
            continue
        below = [
            cells.get(following.get(rows[-1], -1), {}).get(column, "") for column in (left, *others)
        ]
        is_heading = sum(map(bool, below)) > 1 and not any(map(is_number, below))
        # A value that is merged over the column of uncertainties is not its own uncertainty.
        if is_heading or not (isinstance(text, Stored | Unusable) or is_number(text)):
            copies |= dict.fromkeys(product(rows, others), (top, left))
        else:
            remark = "the number is merged over several columns, and is read in the first only. Unmerge it."
            notices.append(
                Notice(f"cell {address((top, left))}: {remark}", top + 1, frozenset(others))
            )
    return copies


def _within(used: list[int], span: range) -> list[int]:
    return used[bisect_left(used, span.start) : bisect_left(used, span.stop)]
