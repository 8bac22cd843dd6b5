"""Readings in a DataFrame. They are read as a file is, so that they get the same checks."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from kclib.errors import InputError
from kclib.read.files.cells import Stored, clean
from kclib.read.study import readings_keys
from kclib.read.study.values import parsed_table
from kclib.read.table.any_table import Headed
from kclib.read.table.numbers import Marks
from kclib.read.table.readings import ReadingsTable, Request, read_readings
from kclib.study import Check


def read_frame(
    frame: pd.DataFrame,
    check: Check,
    columns: Mapping[str, Any] | None,
    where: Mapping[str, Any] | None,
) -> ReadingsTable:
    """The readings of a frame. `columns` and `where` are as in study.toml."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{check} needs a DataFrame, but it was given a {type(frame).__name__}. "
            "Read the file with kclib.read_table."
        )
    settings = parsed_table(
        {"columns": columns or {}, "where": where or {}},
        {"columns": readings_keys.columns(check), "where": readings_keys.where},
    )
    # kclib.read_table takes the unit out of a heading, and a storage time needs its unit.
    units = frame.attrs.get("units", {})
    has_named_index = any(frame.index.names)
    filled = frame.reset_index(drop=not has_named_index).dropna(axis=1, how="all")
    headings = [_heading(str(name), units.get(name, "")) for name in filled.columns]
    cells = filled.astype(object).map(_text).to_numpy().tolist()
    table = Headed(headings, list(enumerate(cells)), Marks())
    return read_readings(table, Request(check, **settings))


def _heading(name: str, unit: str) -> str:
    return f"{name} / ({unit})" if unit and unit not in name.split() else name


def _text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return Stored(cell) if isinstance(cell, Real) else clean(str(cell))
