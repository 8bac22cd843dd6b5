"""An evaluation as a workbook: the sheets for the BIPM's database, and the result tables."""

import datetime
import io
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from kclib.document import rounding
from kclib.document.blocks import bracketed
from kclib.evaluation.record import Evaluation
from kclib.read.table.database_sheets import BESIDE, DATABASE_HEADINGS
from kclib.reporting.names import distinct
from kclib.reporting.spreadsheet_text import as_rows
from kclib.show.shared import words
from kclib.study import Study

_MOST_ROWS = 200_000  # A longer table is left to its CSV file.
_LONGEST_NAME = 31  # Excel allows so many characters in the name of a sheet.
_MOST_DECIMALS = 11
# The places in a sheet for the database, counted from 0.
_FIRST_ROW = 2
_LAB_COLUMN = 0
_D_COLUMN = 1
_MINUS_COLUMN = 2
_PLUS_COLUMN = 3
_X_COLUMN = 4
_V_COLUMN = 6


@dataclass(frozen=True)
class _DatabaseSheet:
    """The degrees of equivalence of one comparison, measurand and level."""

    name: str
    title: str
    unit_of_results: str
    rows: pd.DataFrame


def _sheet_name(study: Study, id: str, measurand: str | None, level: float | None) -> str:
    # The id is shortened first, since the sheets of one comparison differ in the rest.
    ending = f" {study.level_name(level)}"[:16].rstrip()
    if measurand:
        room = _LONGEST_NAME - min(len(id), 8) - len(ending)
        ending = f" {measurand}"[:room].rstrip() + ending
    name = id[: _LONGEST_NAME - len(ending)] + ending
    return re.sub(r"[][:*?/\\'!]", "-", name)


def _database_sheets(evaluation: Evaluation) -> Iterator[_DatabaseSheet]:
    study = evaluation.study
    keys = ["comparison", "measurand", "level"]
    for _, rows in evaluation.equivalence.groupby(keys, sort=False, dropna=False):
        id = rows.comparison.iloc[0]
        measurand = words.measurand_of(rows.measurand.iloc[0])
        level = words.level_of(rows.level.iloc[0])
        settings = study.comparison(id).for_measurand(measurand)
        rows = rows[~rows.lab.isin(settings.not_in_kcdb)]
        if len(rows):
            name = _sheet_name(study, id, measurand, level)
            title = f"{id} {study.place_name(measurand, level)}".strip()
            yield _DatabaseSheet(name, title, settings.unit, rows)


def _write_text(sheet: Any, row: int, column: int, *text_and_format: Any) -> Any:
    return sheet.write_string(row, column, *text_and_format)


def _new_sheet(book: Workbook, name: str, study: Study) -> Any:
    sheet = book.add_worksheet(name)
    # Otherwise some text would be taken for a formula or a link.
    sheet.add_write_handler(str, _write_text)
    if study.remark:
        sheet.set_header("&C" + study.remark.replace("&", "&&")[:250].rstrip("&"))
    return sheet


def _format_like(book: Workbook, uncertainty: float) -> Any:
    """Return the format of numbers that end at the same place as this uncertainty."""
    pattern = "General"
    if uncertainty:
        decimals = max(-rounding.last_place(uncertainty), 0)
        if decimals <= _MOST_DECIMALS:
            pattern = f"{0:.{decimals}f}"
    return book.add_format({"num_format": pattern})


def _write_database_sheet(book: Workbook, name: str, study: Study, content: _DatabaseSheet) -> None:
    """Write a sheet in the layout of the BIPM key comparison database, with a chart."""
    sheet = _new_sheet(book, name, study)
    rows = content.rows
    unit_of_d = rows.unit.iloc[0]
    units = [unit_of_d or "1"] * 3 + [content.unit_of_results or "1"] * len(BESIDE)
    bold = book.add_format({"bold": True, "align": "center"})
    italic = book.add_format({"italic": True, "align": "center"})
    sheet.write_row(0, _LAB_COLUMN, [*DATABASE_HEADINGS, *BESIDE], bold)
    sheet.write_row(1, _D_COLUMN, units, italic)
    for number, row in enumerate(rows.itertuples(), _FIRST_ROW):
        mark = "‡" if row.status == "supplementary" else ""
        sheet.write(number, _LAB_COLUMN, f"{row.lab}{mark}")
        degree = [row.d, row.d - row.low, row.high - row.d]
        sheet.write_row(number, _D_COLUMN, degree, _format_like(book, row.U95))
        for column, value, u in ((_X_COLUMN, row.x, row.u_x), (_V_COLUMN, row.V, row.u_V)):
            if row.rule != "published" and math.isfinite(value + u):
                sheet.write_row(number, column, [value, u], _format_like(book, u))
    sheet.set_column(0, 7, 16)
    notes = [content.title, study.remark]
    if any(rows.status == "supplementary"):
        notes.append("‡ informal result")
    title = "; ".join(filter(None, notes))
    sheet.insert_chart(1, 9, _chart(book, name, title, unit_of_d, rows))


def _chart(book: Workbook, sheet: str, title: str, unit: str, rows: pd.DataFrame) -> Any:
    def cells(column: int) -> str:
        last_row = _FIRST_ROW + len(rows) - 1
        return f"='{sheet}'!{xl_range_abs(_FIRST_ROW, column, last_row, column)}"

    black = {"color": "black"}
    chart = book.add_chart({"type": "line"})
    chart.add_series(
        {
            "categories": cells(_LAB_COLUMN),
            "values": cells(_D_COLUMN),
            "line": {"none": True},
            "marker": {"type": "circle", "fill": black, "border": black},
            "y_error_bars": {
                "type": "custom",
                "minus_values": cells(_MINUS_COLUMN),
                "plus_values": cells(_PLUS_COLUMN),
            },
        }
    )
    # With a ! in it, a title would be read as a reference to cells.
    chart_title = f"Degrees of equivalence: {title}".replace("!", " ")
    axis_title = f"D / {bracketed(unit)}".replace("!", " ") if unit else "D"
    chart.set_title({"name": chart_title, "name_font": {"size": 11}})
    chart.set_x_axis({"label_position": "low"})
    chart.set_y_axis({"name": axis_title, **_scale(rows)})
    chart.set_legend({"none": True})
    chart.set_size({"width": 760, "height": 400})
    return chart


def _scale(rows: pd.DataFrame) -> dict[str, float]:
    """Return round limits that include zero and every bar. A spreadsheet's own may cut bars off."""
    low = min(rows.low.min(), 0)
    high = max(rows.high.max(), 0)
    step = 10.0 ** rounding.last_place(high - low or 1, 1) / 2
    return {"min": math.floor(low / step) * step, "max": math.ceil(high / step) * step}


def _write_table(book: Workbook, name: str, study: Study, table: pd.DataFrame) -> None:
    head, *body = as_rows(table)
    if len(body) > _MOST_ROWS:
        body = [[f"See tables/{name}.csv."]]
    sheet = _new_sheet(book, name, study)
    sheet.write_row(0, 0, head, book.add_format({"bold": True}))
    for number, row in enumerate(body, 1):
        sheet.write_row(number, 0, row)
    sheet.set_column(0, len(head) - 1, 14)
    sheet.freeze_panes(1, 0)


def workbook(evaluation: Evaluation, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Return an xlsx file with the sheets for the BIPM's database, and then these tables."""
    study = evaluation.study
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        created = datetime.datetime.combine(study.issued, datetime.time())
        book.set_properties({"title": study.title, "status": study.remark, "created": created})
        sheets = list(_database_sheets(evaluation))
        # Excel keeps the name "History" for itself.
        taken = [*tables, "History"]
        names = distinct((sheet.name for sheet in sheets), taken=taken, longest=_LONGEST_NAME)
        for name, sheet in zip(names, sheets, strict=True):
            _write_database_sheet(book, name, study, sheet)
        for name, table in tables.items():
            _write_table(book, name, study, table)
    return file.getvalue()
