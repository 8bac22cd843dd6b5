"""Writing what reports printed, as the three tables that `read/study/printed_csv.py` reads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields

from kclib.read.study.printed_csv import FIGURES, GUARD, RESULTS, SETTINGS
from kclib.reporting.spreadsheet_text import as_csv, guard
from kclib.study import Printed, PrintedFigure, Result

Subject = tuple[str, str]  # the kind of a report, and its comparison or family

_RESULT_COLUMNS = [field.name for field in fields(Result) if field.name != "stated"]
_SETTING_COLUMNS = ["comparison", "measurand", "name", "value"]
_FIGURE_COLUMNS = [field.name for field in fields(PrintedFigure)]


def _safe_cell(cell: object) -> object:
    return cell if guard(cell) == cell else f"{GUARD}{cell}"


def readable_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file that kclib reads back unchanged, and in which a spreadsheet runs no formula."""
    return as_csv([_safe_cell(cell) for cell in row] for row in rows)


def _cells(record: object, columns: Sequence[str]) -> list[object]:
    return [getattr(record, column) for column in columns]


def printed_tables(reports: Mapping[Subject, Printed]) -> dict[str, bytes]:
    """The tables of results, settings and figures, by their names within an archive."""
    results: list[Sequence[object]] = [["report", "subject", "comparison", *_RESULT_COLUMNS]]
    settings: list[Sequence[object]] = [["report", "subject", *_SETTING_COLUMNS]]
    figures: list[Sequence[object]] = [["report", "subject", *_FIGURE_COLUMNS]]
    for subject, printed in reports.items():
        for id, rows in printed.results.items():
            results += [[*subject, id, *_cells(row, _RESULT_COLUMNS)] for row in rows]
        settings += [[*subject, *_cells(row, _SETTING_COLUMNS)] for row in printed.settings]
        figures += [[*subject, *_cells(row, _FIGURE_COLUMNS)] for row in printed.figures]
    return {
        RESULTS: readable_csv(results),
        SETTINGS: readable_csv(settings),
        FIGURES: readable_csv(figures),
    }
