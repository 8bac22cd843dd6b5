"""Reading any table as a DataFrame of numbers, dates and text."""

import math
import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import as_name
from kclib.read.files.numerals import holds_uncertainty, is_number
from kclib.read.files.opening import open_file
from kclib.read.table.any_table import headed, split_unit
from kclib.read.table.dates import parse_dates
from kclib.read.table.numbers import Marks, last_place, parse_measurement
from kclib.read.table.units import format_unit
from kclib.read.table.words import is_blank

if TYPE_CHECKING:
    import pandas as pd

_DATE_WITH_POINTS = re.compile(r"\d+\.\d\d?\.\d+")
# A code such as 007, or a number that its format shows as L07.
_CODE = re.compile(r"0\d+|[^\W\d]+\d+")


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> "pd.DataFrame":
    r"""Read any table as a DataFrame of numbers, dates and text.

    The file is read in the same way as a table of results. It may have decimal commas, titles above
    the headings, a row of units, and footnotes. Its columns may hold anything.

    Parameters
    ----------
    path : str or path
        A text file such as CSV, a workbook (xlsx, xls or ods), or a Word document (docx).
    sheet : str, optional
        The name of a worksheet, or the label of a table in Word, such as "Table 3". It is needed
        only if several sheets or tables hold numbers.

    Returns
    -------
    pandas.DataFrame
        The table. The names of its columns have no units: the heading "mass / g" gives the column
        "mass". The dictionary ``frame.attrs["units"]`` has the unit of each column that has one.

    Raises
    ------
    InputError
        If the file cannot be read, or has an ambiguous number or a formula without a result.

    Warns
    -----
    UserWarning
        If the formatting could be misunderstood, as when a row is hidden.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import kclib
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "weighings.csv")
    ...     _ = path.write_text("bottle;mass / g\nA;10,02\nB;9,98\n")
    ...     frame = kclib.read_table(path)
    >>> frame
      bottle   mass
    0      A  10.02
    1      B   9.98
    >>> frame.attrs["units"]
    {'mass': 'g'}
    """
    # pandas is slow to import, and reading a study does not need it.
    import pandas as pd

    grid = grid_of(open_file(Path(path)), sheet)
    table = headed(grid)
    names = _column_names(table.headings)

    columns = {}
    units = {}
    faults = Faults()
    for index, heading in enumerate(table.headings):
        texts = [cells[index] for _, cells in table.rows]
        _, heading_unit = split_unit(heading)
        with faults.at(f"{grid.place}, column {quoted(heading)}"):
            values, unit = _column_values(texts, table.marks, heading_unit)
            columns[names[index]] = values
            if unit:
                units[names[index]] = unit
    faults.check()

    for warning in grid.warnings():
        warnings.warn(warning, stacklevel=2)
    frame = pd.DataFrame(columns)
    frame.attrs["units"] = units
    return frame


def _column_names(headings: list[str]) -> list[str]:
    """A different name for each column. It keeps its unit only if it would not differ otherwise."""
    without_units = [split_unit(heading)[0] for heading in headings]
    names: list[str] = []
    for heading, short_name in zip(headings, without_units, strict=True):
        name = short_name if without_units.count(short_name) == 1 else heading
        while name in names:
            name += "'"
        names.append(name)
    return names


def _column_values(texts: list[str], marks: Marks, heading_unit: str) -> tuple[list[Any], str]:
    """The values of a column and their unit. Among numbers, a cell such as <0.5 stays text."""
    filled = [text for text in texts if not is_blank(text)]
    if not filled:
        return [math.nan] * len(texts), heading_unit

    with suppress(InputError):
        dates = dict(zip(filled, parse_dates(filled), strict=True))
        return [dates.get(text) for text in texts], heading_unit

    number_texts = [text for text in filled if _is_plain_number(text)]
    is_mostly_text = 2 * len(number_texts) < len(filled)
    has_codes = any(_CODE.fullmatch(as_name(text)) for text in number_texts)
    if is_mostly_text or has_codes:
        return [str(as_name(text)) for text in texts], heading_unit

    numbers, unit = _numbers_by_text(number_texts, marks, heading_unit)
    values = {text: numbers.get(text, str(text)) for text in filled}
    return [values.get(text) for text in texts], unit


def _is_plain_number(text: str) -> bool:
    return is_number(text) and not holds_uncertainty(text) and not _DATE_WITH_POINTS.fullmatch(text)


def _numbers_by_text(
    texts: list[str], marks: Marks, heading_unit: str
) -> tuple[dict[str, float], str]:
    """The number that each text stands for, and the unit of all. Whole numbers stay integers."""
    measurements = {text: parse_measurement(text, marks) for text in texts}
    units = {heading_unit} if heading_unit else set()
    for text in texts:
        if measurements[text].percent:
            units.add("%")
        else:
            units.add(format_unit(text) or heading_unit)
    if len(units) > 1:
        raise InputError(
            "the numbers are not all in the same unit. "
            "Use one unit, and give it only in the heading."
        )

    are_whole = all(last_place(measurement.value) == 0 for measurement in measurements.values())
    convert = int if are_whole else float
    numbers = {text: convert(measurement.value) for text, measurement in measurements.items()}
    return numbers, units.pop()
