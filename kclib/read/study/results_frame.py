"""A comparison's results as a DataFrame."""

from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.read.study.shared_units import units_of
from kclib.study import Comparison, Result

COLUMNS = (
    "measurand",
    "lab",
    "level",
    "value",
    "u",
    "U",
    "k",
    "unit",
    "dof",
    "status",
    "method",
    "year",
    "corrected",
    "measured_at",
    "reference",
    "u_reference",
    "note",
)
_ALWAYS_PRESENT = ("lab", "level", "value", "u", "status")
_TEXT_COLUMNS = ("measurand", "lab", "unit", "status", "method", "note")

Record = dict[str, Any]  # the cells of one row that are not empty, by column


def results_frame(comparison: Comparison) -> pd.DataFrame:
    """A row for each result. An optional column is left out if it would be empty."""
    units = units_of(comparison)
    records = []
    for result in comparison.results:
        record = record_of(result)
        if result.measurand and units[result.measurand]:
            record["unit"] = units[result.measurand]
        records.append(record)
    filled = set(_ALWAYS_PRESENT).union(*records)
    columns = [name for name in COLUMNS if name in filled]
    empty_texts = dict.fromkeys(_TEXT_COLUMNS, "")
    frame = pd.DataFrame([empty_texts | record for record in records], columns=columns)
    return frame.astype({name: _column_type(name) for name in columns})


def _column_type(name: str) -> type | str:
    if name in _TEXT_COLUMNS:
        return str
    return "Int64" if name == "year" else float


def record_of(result: Result) -> Record:
    """The cells of a result's row, with floats in place of decimals."""
    cells = {name: getattr(result, name, None) for name in COLUMNS}
    if result.uncertainty is not None and result.k:
        if result.percent:
            cells["U"] = result.uncertainty * abs(result.value) / 100
        else:
            cells["U"] = result.uncertainty
    record = {}
    for name, cell in cells.items():
        if cell not in (None, ""):
            record[name] = float(cell) if isinstance(cell, Decimal) else cell
    return record
