"""Finding the headings and the rows of a table, whatever its columns hold."""

import re
from dataclasses import dataclass
from statistics import median_high

from kclib.errors import InputError
from kclib.read.faults import Faults
from kclib.read.files.axes import column_letter
from kclib.read.files.cells import Grid, Row, Spanned, Unread, Unusable, as_name, cell
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.result_rows import looks_like_footnote
from kclib.read.table.numbers import Marks, marks_of
from kclib.read.table.units import bare, is_unit
from kclib.read.table.words import BLANKS

# What may come before the unit in "m / g", "m in g", "m, g", "m (g)" and "m [g]".
_BEFORE_UNIT = re.compile(r" ?/ ?| in |, | (?=\()| ?(?=\[)")


@dataclass(frozen=True)
class Headed:
    """A table without its titles, footnotes and empty columns.

    Attributes
    ----------
    headings
        One heading for each column. A unit in a row of its own is added, as in "mass / (g)".
    rows
        The rows under the headings. Each has one cell for each heading.
    marks
        How the table's numbers are written.
    """

    headings: list[str]
    rows: list[Row]
    marks: Marks


def headed(grid: Grid) -> Headed:
    """Separate the headings and rows of a grid from its titles, comments and footnotes."""
    position = _heading_position(grid)
    _, heading_cells = grid.rows[position]
    rows = grid.rows[position + 1 :]

    headings = [str(as_name(text)) for text in heading_cells]
    if rows:
        _, second_row = rows[0]
        joined = _joined_with_second_row(heading_cells, second_row)
        if joined:
            headings = joined
            rows = rows[1:]

    rows = _without_remarks(rows, heading_cells)
    check_cells(grid, rows, len(headings))

    used_indices = []
    for index, heading in enumerate(headings):
        if heading or any(cell(cells, index) for _, cells in rows):
            used_indices.append(index)
    headings = [headings[index] or column_letter(index) for index in used_indices]
    rows = [(number, [cell(cells, index) for index in used_indices]) for number, cells in rows]
    all_cells = (text for _, cells in rows for text in cells)
    return Headed(headings, rows, marks_of(all_cells, grid.separator))


def check_cells(grid: Grid, rows: list[Row], width: int) -> None:
    """Refuse rows with more cells than the `width` headings, and formulas without a result."""
    faults = Faults()
    for number, cells in rows:
        place = f"{grid.place}, row {number}"
        if any(cells[width:]):
            faults.add(
                place,
                f"the row has more cells than the {width} headings. If a cell contains the "
                "separator, such as a decimal comma, put quotation marks around that cell.",
            )
        for index, text in enumerate(cells):
            if isinstance(text, Unusable) and not isinstance(text, Unread):
                faults.add(f"{place}, column {column_letter(index)}", text.fault)
    faults.check()


def has_groups(headings: list[str], below: list[str]) -> bool:
    """Whether the row `below` holds the parts of some merged headings, and nothing else."""
    merged_indices = set()
    for index, text in enumerate(headings):
        if isinstance(text, Spanned):
            merged_indices |= {index - 1, index}
    if not merged_indices:
        return False
    for index, text in enumerate(headings):
        if text and index not in merged_indices and cell(below, index) not in ("", text):
            return False
    return True


def split_unit(heading: str) -> tuple[str, str]:
    """The heading without its unit, and the unit.

    >>> split_unit("mass fraction / (mg/kg)")
    ('mass fraction', 'mg/kg')
    """
    for gap in _BEFORE_UNIT.finditer(heading):
        name = heading[: gap.start()]
        unit = bare(heading[gap.end() :])
        if name and is_unit(unit):
            return name, unit
    return heading, ""


def _own_texts(cells: list[str]) -> list[str]:
    """The texts of a row, in which a merged cell counts once."""
    return [text for text in cells if text and not isinstance(text, Spanned)]


def _heading_position(grid: Grid) -> int:
    """The position in `grid.rows` of the headings: the first row that is as wide as most rows.

    A title is narrower, or starts with a label such as "Sample:".
    """
    rows = [cells for _, cells in grid.rows]
    texts_of_rows = [_own_texts(cells) for cells in rows]
    last_filled = [max(index for index, text in enumerate(cells) if text) for cells in rows]
    usual_last_filled = median_high(last_filled)
    least_count = min(2, max(len(texts) for texts in texts_of_rows))

    candidates = []
    for position, texts in enumerate(texts_of_rows):
        if len(texts) >= least_count and not texts[0].endswith(":"):
            candidates.append(position)
    wide = [position for position in candidates if last_filled[position] >= usual_last_filled]
    position = wide[0] if wide else 0

    if not _holds_data(texts_of_rows[position]):
        return position
    # The headings are then narrower than the data, because the last columns have none.
    if position - 1 in candidates:
        return position - 1
    number, _ = grid.rows[position]
    raise InputError(
        f"{grid.place}: row {number} has numbers, but there are no headings above it. "
        "Add a row that names the columns."
    )


def _holds_data(texts: list[str]) -> bool:
    """Whether a row has numbers that cannot be headings, as whole numbers for replicates can."""
    if all(is_number(text) for text in texts):
        return True
    return any(is_number(text) and not text.isdigit() for text in texts)


def _joined_with_second_row(heading_cells: list[str], below: list[str]) -> list[str]:
    """The headings with the row below, if that holds units or the parts of merged headings.

    The list is empty if the row below is the first row of data.
    """
    headings = [str(as_name(text)) for text in heading_cells]
    additions = {}
    for index, heading in enumerate(headings):
        text = cell(below, index)
        if text != heading and bare(text) not in BLANKS:
            additions[index] = text

    # The first column names the rows, so a text without brackets there is the name of a row.
    first_index = next(index for index, text in enumerate(heading_cells) if text)
    name = additions.get(first_index)
    if name is not None and bare(name) == name:
        return []

    if all(is_unit(bare(text)) for text in additions.values()):
        for index, unit in additions.items():
            headings[index] += f" / ({bare(unit)})"
        return headings
    if has_groups(heading_cells, below):
        for index, part in additions.items():
            headings[index] = f"{headings[index]} {part}".strip()
        return headings
    return []


def _without_remarks(rows: list[Row], heading_cells: list[str]) -> list[Row]:
    """The rows without repeated headings, comments that start with "# ", and final footnotes."""
    kept = []
    for number, cells in rows:
        if cells != heading_cells and not _only_text(cells).startswith("# "):
            kept.append((number, cells))
    # In a table of one column, a footnote cannot be told from a row.
    if len(heading_cells) > 1:
        while kept and looks_like_footnote(_only_text(kept[-1][1])):
            kept.pop()
    return kept


def _only_text(cells: list[str]) -> str:
    """The text of a row that has exactly one, or else an empty string."""
    texts = _own_texts(cells)
    return texts[0] if len(texts) == 1 else ""
