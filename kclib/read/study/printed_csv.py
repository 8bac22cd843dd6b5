"""Reading what the reports of an archived draft printed.

`kclib archive` writes three tables into the archive's folder `printed`. Only kclib writes them, so
they are read strictly.
"""

import csv
import io
from collections import defaultdict
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from kclib.errors import InputError
from kclib.read.files.opening import File, open_inside
from kclib.study import Printed, PrintedFigure, Result, Setting

RESULTS = "printed/results.csv"
SETTINGS = "printed/settings.csv"
FIGURES = "printed/figures.csv"
# The folders that an archive has besides the files of the study.
ARCHIVE_FOLDERS = ("printed", "reports", "notebooks", "other-files")
# It precedes a cell that a spreadsheet would otherwise run as a formula.
GUARD = "\N{ZERO WIDTH SPACE}"

_Record = TypeVar("_Record")


def is_archive(folder: Path) -> bool:
    """Whether `kclib archive` wrote this folder."""
    return all((folder / name).is_file() for name in (RESULTS, SETTINGS, FIGURES))


def _records(file: File, kind: type[_Record]) -> dict[str, list[tuple[str, _Record]]]:
    """The rows of each comparison's report, each as its column `comparison` and its record."""
    records = defaultdict(list)
    try:
        for row in csv.DictReader(io.StringIO(file.data.decode(), newline=""), strict=True):
            cells: dict[str, Any] = {"uncertainty": None, "value": ""}  # these have no default
            cells |= {name: cell.removeprefix(GUARD) for name, cell in row.items() if cell != ""}
            if cells["report"] == "comparison":
                record = msgspec.convert(cells, kind, strict=False)
                records[cells["subject"]].append((cells.get("comparison", ""), record))
    except (ValueError, KeyError, AttributeError, csv.Error):
        raise InputError(
            f"{file.path} is not as kclib archive wrote it. Restore the file. If you cannot, "
            "delete the folder printed, and kclib will compute the earlier figures again."
        ) from None
    return records


def read_printed(folder: Path) -> dict[str, Printed]:
    """What the report on each comparison printed, by the comparison's id.

    A folder that was copied by hand has no such record.
    """
    if not is_archive(folder):
        return {}
    files = {name: open_inside(folder, name) for name in (RESULTS, SETTINGS, FIGURES)}
    results = _records(files[RESULTS], Result)
    settings = _records(files[SETTINGS], Setting)
    figures = _records(files[FIGURES], PrintedFigure)
    printed = {}
    for id in settings:
        results_of: dict[str, tuple[Result, ...]] = {}
        for comparison, result in results[id]:
            results_of[comparison] = (*results_of.get(comparison, ()), result)
        printed[id] = Printed(
            results=results_of,
            settings=tuple(setting for _, setting in settings[id]),
            figures=tuple(figure for _, figure in figures[id]),
            sources=tuple(file.source() for file in files.values()),
        )
    return printed
