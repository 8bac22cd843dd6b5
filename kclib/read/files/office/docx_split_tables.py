"""Joining a table in Word that its author split in two, usually at the end of a page."""

from kclib.read.faults import quoted
from kclib.read.files.numerals import is_number
from kclib.read.files.office.sheet import Area, Sheet


def join_if_continued(first: Sheet, second: Sheet, is_adjacent: bool) -> bool:
    """Append the second table to the first, if it clearly continues the first.

    If it only may continue the first table, that table gets a warning.

    Parameters
    ----------
    first, second
        Two tables that follow each other in the document.
    is_adjacent
        Whether there is no text between them.

    Returns
    -------
    bool
        Whether the tables were joined.
    """
    upper_rows = _rows_of(first)
    lower_rows = _rows_of(second)
    repeated_count = _count_repeated_headings(upper_rows, lower_rows)

    starts_with_numbers = bool(lower_rows) and any(is_number(text) for text in lower_rows[0])
    lacks_headings = repeated_count == 0 and starts_with_numbers
    # A table with the same headings and the same names is more likely for another measurand.
    has_new_names = repeated_count > 0 and not _share_names(upper_rows, lower_rows[repeated_count:])
    # A second table with the caption "Table 2" has the name "Table 2 (2)".
    has_same_label = second.name.startswith(f"{first.name} (")
    follows = (is_adjacent or has_same_label) and second.width == first.width

    if follows and (lacks_headings or has_new_names):
        _append(first, second, repeated_count)
        return True
    if follows or has_same_label or lacks_headings:
        first.warnings.append(
            f"last row: the table may continue in {quoted(second.name)}, which is not read. "
            "If it does, join the two tables in Word."
        )
    return False


def _rows_of(sheet: Sheet) -> list[list[str]]:
    rows = []
    for row in range(sheet.height):
        rows.append([sheet.cells.get((row, column), "") for column in range(sheet.width)])
    return rows


def _count_repeated_headings(upper_rows: list[list[str]], lower_rows: list[list[str]]) -> int:
    """The count of equal rows at the top of both tables. It is 0 if no row differs after them."""
    for index, (upper, lower) in enumerate(zip(upper_rows, lower_rows, strict=False)):
        if upper != lower:
            return index
    return 0


def _share_names(upper_rows: list[list[str]], lower_rows: list[list[str]]) -> bool:
    """Whether some text is in the first column of both tables."""
    upper_names = {cells[0] for cells in upper_rows if cells[0]}
    return any(cells[0] in upper_names for cells in lower_rows)


def _append(first: Sheet, second: Sheet, repeated_count: int) -> None:
    """Move the rows of the second table, without its repeated headings, under the first."""
    shift = first.height - repeated_count
    for (row, column), text in second.cells.items():
        if row >= repeated_count:
            first.put((row + shift, column), text)
    for rows, columns in second.merged:
        if rows.start >= repeated_count:
            first.merged.append(Area(range(rows.start + shift, rows.stop + shift), columns))
    first.footnotes += second.footnotes
    first.warnings += second.warnings
    first.decisions.append(f"The table continues in {quoted(second.name)}, which was also read.")

    # The second table can still be read alone, if the user names it.
    second.warnings.append(f"first row: the table seems to begin in {quoted(first.name)}.")
    second.hidden = True
