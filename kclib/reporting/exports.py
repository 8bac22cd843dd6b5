"""A study's result tables as CSV files and as a workbook."""

import datetime
import io
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from kclib.document import rounding
from kclib.evaluation.record import Evaluation, evaluate
from kclib.method import Method
from kclib.read import read_study
from kclib.read.table.database_sheets import BESIDE, DATABASE_HEADINGS
from kclib.reporting.names import distinct
from kclib.reporting.spreadsheet_text import as_csv
from kclib.show.shared import words
from kclib.stats.arrays import NOISE
from kclib.study import Study

_SHEET_ROWS = 200_000  # a longer table is left to its CSV file
_NAME = 31  # the most characters in a sheet's name
_FIRST = 2  # the row of the first laboratory, from 0


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    return [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
    ]


def _sheet(book: Workbook, name: str, study: Study) -> Any:
    sheet = book.add_worksheet(name)
    # `write` would take some text for a formula or a link.
    sheet.add_write_handler(
        str, lambda sheet, row, column, *text: sheet.write_string(row, column, *text)
    )
    if study.remark:
        sheet.set_header("&C" + study.remark.replace("&", "&&")[:250].rstrip("&"))
    return sheet


def _digits(book: Workbook, uncertainty: float) -> Any:
    """The format of numbers that end where this uncertainty does."""
    decimals = -rounding.last_place(uncertainty) if uncertainty else 99
    return book.add_format(
        {"num_format": f"{0:.{max(decimals, 0)}f}" if decimals < 12 else "General"}
    )


def _database_sheet(
    book: Workbook, name: str, study: Study, title: str, rows: pd.DataFrame
) -> None:
    """One measurand and level in the layout of the BIPM key comparison database, with a chart."""
    sheet, unit = _sheet(book, name, study), rows.unit.iloc[0]
    sheet.write_row(
        0, 0, [*DATABASE_HEADINGS, *BESIDE], book.add_format({"bold": True, "align": "center"})
    )
    own_unit = (
        study.comparison(rows.comparison.iloc[0])
        .for_measurand(words.measurand_of(rows.measurand.iloc[0]))
        .unit
    )
    sheet.write_row(
        1,
        1,
        [unit or "1"] * 3 + [own_unit or "1"] * len(BESIDE),
        book.add_format({"italic": True, "align": "center"}),
    )
    for i, row in enumerate(rows.itertuples(), _FIRST):
        sheet.write(i, 0, f"{row.lab}‡" if row.status == "supplementary" else row.lab)
        sheet.write_row(i, 1, [row.d, row.d - row.low, row.high - row.d], _digits(book, row.U95))
        for column, value, u in ((4, row.x, row.u_x), (6, row.V, row.u_V)):
            if row.rule != "published" and math.isfinite(value + u):
                sheet.write_row(i, column, [value, u], _digits(book, u))
    sheet.set_column(0, 7, 16)
    notes = [title, study.remark]
    if any(rows.status == "supplementary"):
        notes.append("‡ supplementary")
    sheet.insert_chart(1, 9, _chart(book, name, "; ".join(filter(None, notes)), unit, rows))


def _chart(book: Workbook, sheet: str, title: str, unit: str, rows: pd.DataFrame) -> Any:
    def column(j: int) -> str:
        return f"='{sheet}'!{xl_range_abs(_FIRST, j, _FIRST + len(rows) - 1, j)}"

    chart = book.add_chart({"type": "line"})
    bars = {"type": "custom", "minus_values": column(2), "plus_values": column(3)}
    marker = {"type": "circle", "fill": {"color": "black"}, "border": {"color": "black"}}
    chart.add_series(
        {
            "categories": column(0),
            "values": column(1),
            "line": {"none": True},
            "marker": marker,
            "y_error_bars": bars,
        }
    )
    # With a ! in it, a title would be read as a reference to cells.
    chart.set_title(
        {"name": f"Degrees of equivalence: {title}".replace("!", " "), "name_font": {"size": 11}}
    )
    chart.set_x_axis({"label_position": "low"})
    # A spreadsheet's own scale may cut the bars off.
    low, high = min(rows.low.min(), 0), max(rows.high.max(), 0)
    step = 10.0 ** rounding.last_place(high - low or 1, 1) / 2
    scale = {"min": math.floor(low / step) * step, "max": math.ceil(high / step) * step}
    chart.set_y_axis(
        {"name": f"D / {words.bracketed(unit)}".replace("!", " ") if unit else "D", **scale}
    )
    chart.set_legend({"none": True})
    chart.set_size({"width": 760, "height": 400})
    return chart


def _for_database(evaluation: Evaluation) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The name, the title and the rows of each sheet for the database."""
    study = evaluation.study
    for _, rows in evaluation.equivalence.groupby(
        ["comparison", "measurand", "level"], sort=False, dropna=False
    ):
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


def workbook(evaluation: Evaluation, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """The sheets for the BIPM's database, and then these tables."""
    study, file = evaluation.study, io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        created = datetime.datetime.combine(study.issued, datetime.time())
        book.set_properties({"title": study.title, "status": study.remark, "created": created})
        sheets = list(_for_database(evaluation))
        names = distinct((name for name, _, _ in sheets), taken=[*tables, "History"], longest=_NAME)
        for name, (_, title, rows) in zip(names, sheets, strict=True):
            _database_sheet(book, name, study, title, rows)
        for name, table in tables.items():
            head, *body = _rows(table)
            sheet = _sheet(book, name, study)
            sheet.write_row(0, 0, head, book.add_format({"bold": True}))
            for i, row in enumerate(
                body if len(body) <= _SHEET_ROWS else [[f"See tables/{name}.csv."]], 1
            ):
                sheet.write_row(i, 0, row)
            sheet.set_column(0, len(head) - 1, 14)
            sheet.freeze_panes(1, 0)
    return file.getvalue()


def exports(evaluation: Evaluation, audit: pd.DataFrame | None) -> dict[str, bytes]:
    """The files by their names within the study's folder of reports."""
    tables = evaluation.tables | ({} if audit is None else {"audit": audit})
    files = {f"tables/{name}.csv": as_csv(_rows(table)) for name, table in tables.items()}
    return {"tables.xlsx": workbook(evaluation, tables)} | files


def _figures(evaluation: Evaluation) -> pd.DataFrame:
    """Every V and d with its U95, in an order that does not depend on that of the results."""
    keys = ["comparison", "measurand", "level", "lab"]
    both = pd.concat(
        [
            evaluation.reference.assign(lab=""),
            evaluation.equivalence.assign(value=lambda rows: rows.d),
        ]
    )
    both.index = pd.Index(
        [repr(place) for place in both[keys].astype(object).fillna("").itertuples(index=False)]
    )
    return both[["value", "U95"]].astype(float).sort_index()


def differs_from_files(shown: Evaluation, parameters: dict[str, Any]) -> bool:
    """Whether a report with these parameters shows other figures than the study's files and the flags give."""
    method = Method(**parameters.get("settings", {}))
    if "comparison" not in parameters:  # such a report chooses these two itself, and says so
        method = replace(method, preset=shown.method.preset, draws=shown.method.draws)
    part = {name: parameters[name] for name in ("comparison", "family") if name in parameters}
    ours, theirs = (
        _figures(shown),
        _figures(evaluate(read_study(parameters["study"]), method, **part)),
    )
    if not ours.index.equals(theirs.index):
        return True
    return bool(
        ((ours - theirs).abs().gt(NOISE * theirs.U95, axis=0) | (ours.isna() != theirs.isna())).any(
            axis=None
        )
    )
