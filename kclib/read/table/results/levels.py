"""The cells of a column of levels, which may have their unit after the number.

A fault in such a column is usually in all its rows. So the column is checked as a whole before the
rows are read, and one message says what to do.
"""

import re

from kclib.errors import InputError
from kclib.read.faults import listed, quoted
from kclib.read.files.cells import Row, Stored, Unusable, cell
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.table.layout.heading import Column
from kclib.read.table.units import Unit, format_unit, is_unit, same_unit
from kclib.read.table.words import is_blank

# A unit may start after any digit of the cell.
_AFTER_DIGIT = re.compile(r"(?<=[0-9⁰¹²³⁴-⁹]) ?(?=[^\d\s.,])")
_ONE_WORD = re.compile(r"[^\W\d_]+")
_MAX_LENGTH = 150
_MAX_EXAMPLES = 4


def split_level(text: str) -> tuple[str, str]:
    """The number and the unit of a level. The unit is empty if the cell shows none.

    The unit must be one that kclib knows, or a single word.

    >>> split_level("0.5 S/m"), split_level("25°C"), split_level("1e3")
    (('0.5', 'S/m'), ('25', '°C'), ('1e3', ''))
    """
    is_plain_number = is_number(text) and not text.endswith("%")
    if is_plain_number or len(text) > _MAX_LENGTH:
        return text, format_unit(text)
    # The longest number is tried first, so that the e of "1e3 Hz" does not start the unit.
    for gap in reversed(list(_AFTER_DIGIT.finditer(text))):
        number = text[: gap.start()]
        unit = text[gap.end() :]
        if is_number(number) and (is_unit(unit) or _ONE_WORD.fullmatch(unit)):
            return (Stored(number) if isinstance(text, Stored) else number), unit
    return text, ""


def check_level_cells(column: Column, rows: list[Row], level_unit: Unit) -> list[str]:
    """Check that a column holds levels in one unit, and take note of that unit.

    Parameters
    ----------
    column
        The column of the levels, or the column `measured_at`.
    rows
        The rows of results.
    level_unit
        The unit of the levels, as study.toml and the headings give it.

    Returns
    -------
    list of str
        A sentence for the provenance, if only the cells give the unit.
    """
    texts = [cell(cells, column.index) for _, cells in rows]
    # An empty cell or an error is refused later, in a message that names its row.
    filled = [text for text in texts if not is_blank(text) and not isinstance(text, Unusable)]
    _check_that_cells_are_numbers(column, filled)

    units = _distinct_units(filled)
    if len(units) > 1:
        raise InputError(
            f"its cells have different units: {_examples(units)}. kclib does not convert units. "
            f"Give all levels in the same unit. {_advice_on_measurands(column)}".strip()
        )
    if not units:
        return []
    was_known = bool(level_unit.text)
    level_unit.meet(units[0], column.place)
    if was_known:
        return []
    return [f"The unit of the levels, {units[0]}, is taken from the cells of {column.place}."]


def _check_that_cells_are_numbers(column: Column, texts: list[str]) -> None:
    """Refuse a column in which most cells are not levels. A few are refused in their own rows."""
    others = []
    for text in texts:
        number, _ = split_level(text)
        if not is_number(number) or holds_uncertainty(number):
            others.append(text)
    if len(others) > max(1, len(texts) / 2):
        raise InputError(
            f"a level must be one number, but the cells hold {_examples(others)}. Give the numbers "
            f"alone, and put their unit in the heading. {_advice_on_measurands(column)}".strip()
        )


def _distinct_units(texts: list[str]) -> list[str]:
    """The different units in these cells, each as it is first spelt."""
    spellings = dict.fromkeys(split_level(text)[1] for text in texts)
    units: list[str] = []
    for spelling in spellings:
        if spelling and not any(same_unit(spelling, unit) for unit in units):
            units.append(spelling)
        if len(units) > _MAX_EXAMPLES:
            break
    return units


def _examples(texts: list[str]) -> str:
    distinct = [quoted(text) for text in dict.fromkeys(texts)]
    if len(distinct) > _MAX_EXAMPLES:
        return listed([*distinct[:_MAX_EXAMPLES], "others"])
    return listed(distinct)


def _advice_on_measurands(column: Column) -> str:
    if column.role != "level":
        return ""
    return (
        "Or, if the cells name different samples or quantities, "
        f'name the {column.axes.column} "measurand".'
    )
