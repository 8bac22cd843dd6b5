"""Reading a study from a path, which names a folder, a study.toml or one results table."""

import os
import re
from pathlib import Path

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.opening import find_in
from kclib.read.study.from_folder import read_folder
from kclib.read.study.single_table import read_single_table
from kclib.study import Study

_WITH_SHEET = re.compile(r"(?P<file>.+)\[(?P<sheet>[^][]+)\]")


def read_study(path: str | os.PathLike[str], sheet: str | None = None) -> Study:
    """Read a study from its folder, or from one table of results.

    Nothing is printed. The report's provenance says how each file was read, and probable
    mistakes in the files become warnings of the evaluation.

    Parameters
    ----------
    path : str or path
        A folder with a study.toml, the study.toml itself, or one results table. A table can be
        a text file such as CSV, a workbook or a Word file. "book.xlsx[Lead]" names the
        worksheet Lead of a workbook.
    sheet : str, optional
        The worksheet with the results, if `path` is a workbook.

    Returns
    -------
    Study
        The comparisons, with their results and settings. A single table gives one comparison,
        whose id is the name of the file without its extension.

    Raises
    ------
    InputError
        If the files cannot be used. The message has one line for each fault.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import kclib
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table = pathlib.Path(folder, "K1.csv")
    ...     _ = table.write_text("lab,value / g,u / g\\nA,10.1,0.1\\nB,10.3,0.2\\n")
    ...     study = kclib.read_study(table)
    >>> study.unit
    'g'
    >>> study.results("K1").lab.tolist()
    ['A', 'B']
    """
    path = Path(path)
    with_sheet = _WITH_SHEET.fullmatch(path.name)
    if with_sheet and not os.path.lexists(path):
        path = path.with_name(with_sheet["file"])
        sheet = sheet or with_sheet["sheet"]
    is_folder = _is_folder(path)
    if not is_folder and path.suffix.lower() != ".toml":
        return read_single_table(path, sheet)
    if sheet is not None:
        raise InputError(
            f"{path}: for a study, the worksheet is named in study.toml. Write sheet = "
            f"{quoted(sheet)} there."
        )
    if is_folder:
        return read_folder(path, _settings_file(path))
    return read_folder(path.parent, path.name)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # such as a name that is too long, which opening the file then reports
        return False


def _settings_file(folder: Path) -> str:
    """The name of the folder's study.toml, as it is spelt there."""
    name = find_in(folder, "study.toml")
    if name:
        return name
    # Windows hides the extension that Notepad adds.
    misnamed = find_in(folder, "study.toml.txt")
    if misnamed:
        remedy = f"Rename {misnamed} to study.toml."
    else:
        remedy = "Add a study.toml, or name a results table instead of the folder."
    raise InputError(f"{folder}: the folder has no study.toml. {remedy}")
