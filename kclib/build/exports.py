"""A study's result tables as CSV files and as a workbook."""

import datetime
import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from kclib.build.names import distinct
from kclib.build.spreadsheet_text import as_csv
from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.read.table.database_sheets import DATABASE_HEADINGS
from kclib.show.shared import words
from kclib.study import Study

_SHEET_ROWS = 200_000  # a longer table is left to its CSV file
_NAME = 31  # the most characters in a sheet's name
_FIRST = 2  # the row of the first laboratory, from 0


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    return [list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def _sheet(book: Workbook, name: str, study: Study) -> Any:
    sheet = book.add_worksheet(name)
    # `write` would take some text for a formula or a link.
    sheet.add_write_handler(str, lambda sheet, row, column, *text: sheet.write_string(row, column, *text))
    if study.remark:
        sheet.set_header("&C" + study.remark[:100].replace("&", "&&"))
    return sheet


def _database_sheet(book: Workbook, name: str, study: Study, title: str, rows: pd.DataFrame) -> None:
    """One measurand and level in the layout of the BIPM key comparison database, with a chart."""
    sheet, unit = _sheet(book, name, study), rows.unit.iloc[0]
    sheet.write_row(0, 0, DATABASE_HEADINGS, book.add_format({"bold": True, "align": "center"}))
    sheet.write_row(1, 1, [unit or "1"] * 3, book.add_format({"italic": True, "align": "center"}))
    for i, row in enumerate(rows.itertuples(), _FIRST):
        decimals = -rounding.last_place(row.U95) if row.U95 else 99
        shown = book.add_format({"num_format": f"{0:.{max(decimals, 0)}f}" if decimals < 12 else "General"})
        sheet.write(i, 0, f"{row.lab}‡" if row.status == "supplementary" else row.lab)
        sheet.write_row(i, 1, [row.d, row.d - row.low, row.high - row.d], shown)
    sheet.set_column(0, 3, 14)
    notes = [title, study.remark]
    if any(rows.status == "supplementary"):
        notes.append("‡ supplementary")
    sheet.insert_chart(1, 5, _chart(book, name, "; ".join(filter(None, notes)), unit, rows))


def _chart(book: Workbook, sheet: str, title: str, unit: str, rows: pd.DataFrame) -> Any:
    def column(j: int) -> str:
        return f"='{sheet}'!{xl_range_abs(_FIRST, j, _FIRST + len(rows) - 1, j)}"

    chart = book.add_chart({"type": "line"})
    bars = {"type": "custom", "minus_values": column(2), "plus_values": column(3)}
    marker = {"type": "circle", "fill": {"color": "black"}, "border": {"color": "black"}}
    chart.add_series(
        {"categories": column(0), "values": column(1), "line": {"none": True}, "marker": marker, "y_error_bars": bars}
    )
    # With a ! in it, a title would be read as a reference to cells.
    chart.set_title({"name": f"Degrees of equivalence: {title}".replace("!", " "), "name_font": {"size": 11}})
    chart.set_x_axis({"label_position": "low"})
    # A spreadsheet's own scale may cut the bars off.
    low, high = min(rows.low.min(), 0), max(rows.high.max(), 0)
    step = 10.0 ** rounding.last_place(high - low or 1, 1) / 2
    scale = {"min": math.floor(low / step) * step, "max": math.ceil(high / step) * step}
    chart.set_y_axis({"name": f"D / {words.bracketed(unit)}".replace("!", " ") if unit else "D", **scale})
    chart.set_legend({"none": True})
    chart.set_size({"width": 760, "height": 400})
    return chart


def _for_database(evaluation: Evaluation) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The name, the title and the rows of each sheet for the database."""
    study = evaluation.study
    for _, rows in evaluation.equivalence.groupby(["comparison", "measurand", "level"], sort=False, dropna=False):
        id, measurand, level = rows[["comparison", "measurand", "level"]].iloc[0]
        measurand, level = words.measurand_of(measurand), words.level_of(level)
        rows = rows[~rows.lab.isin(study.comparison(id).for_measurand(measurand).not_in_kcdb)]
        # The id gives way first, since the sheets of one comparison differ in the rest.
        end = f" {study.level_name(level)}"[:16].rstrip()
        if measurand:
            end = f" {measurand}"[: _NAME - min(len(id), 8) - len(end)].rstrip() + end
        name = re.sub(r"[][:*?/\\'!]", "-", id[: _NAME - len(end)] + end)
        if len(rows):
            yield name, f"{id} {study.place_name(measurand, level)}".strip(), rows


def _workbook(evaluation: Evaluation, tables: Mapping[str, list[list[Any]]]) -> bytes:
    study, file = evaluation.study, io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        created = datetime.datetime.combine(study.issued, datetime.time())
        book.set_properties({"title": study.title, "status": study.remark, "created": created})
        sheets = list(_for_database(evaluation))
        names = distinct((name for name, _, _ in sheets), taken=[*tables, "History"], longest=_NAME)
        for name, (_, title, rows) in zip(names, sheets, strict=True):
            _database_sheet(book, name, study, title, rows)
        for name, (head, *body) in tables.items():
            sheet = _sheet(book, name, study)
            sheet.write_row(0, 0, head, book.add_format({"bold": True}))
            for i, row in enumerate(body if len(body) <= _SHEET_ROWS else [[f"See tables/{name}.csv."]], 1):
                sheet.write_row(i, 0, row)
            sheet.set_column(0, len(head) - 1, 14)
            sheet.freeze_panes(1, 0)
    return file.getvalue()


def exports(evaluation: Evaluation, audit: pd.DataFrame | None) -> dict[str, bytes]:
    """The files by their names within the study's folder of reports."""
    frames = evaluation.tables | ({} if audit is None else {"audit": audit})
    tables = {name: _rows(table) for name, table in frames.items()}
    return {"tables.xlsx": _workbook(evaluation, tables)} | {f"tables/{n}.csv": as_csv(t) for n, t in tables.items()}
