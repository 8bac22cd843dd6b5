"""The text of the cells in one column of a DataFrame, and which of those cells are bold."""

from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks.columns import Name
from kclib.document.blocks.from_frame.layout import Layout, key_in, setting
from kclib.errors import InputError


def cell_texts(layout: Layout, name: Name) -> list[str]:
    """The text of a column's cell in each row of the DataFrame, with the mark that follows it."""
    texts = _rounded_texts(layout, name)
    # A number that is given as text is printed as it was typed.
    if not any(isinstance(value, str) for value in layout.frame[name]):
        texts = rounding.in_one_notation(texts)
    for marks in layout.companions(name, layout.marks):
        for row, mark in enumerate(marks):
            if not pd.isna(mark):
                texts[row] = f"{texts[row]}{mark}"
    return texts


def bold_flags(layout: Layout, name: Name) -> list[bool]:
    """Whether a column's cell is bold, for each row of the DataFrame."""
    companions = layout.companions(name, layout.bold)
    if not companions:
        return [False] * len(layout.frame)
    (flags,) = companions
    return [bool(pd.notna(flag) and flag) for flag in flags]


def _rounded_texts(layout: Layout, name: Name) -> list[str]:
    """The cells of a column as text. The option `formats` goes before the option `pairs`."""
    values = layout.frame[name].tolist()
    form = setting(layout.formats, name)
    if form is None:
        uncertainties = layout.companions(name, layout.pairs)
        if uncertainties:
            return _like_uncertainties(values, uncertainties, layout.digits)
        if key_in(layout.uncertainty_columns(), name) is not None:
            return [rounding.significant(_as_float(value), layout.digits) for value in values]
    write = form if callable(form) else _writer(values, form)
    # For a cell that holds a list, `isna` gives an array and not a truth value.
    return [rounding.MISSING if pd.isna(value) is True else str(write(value)) for value in values]


def _like_uncertainties(values: list[Any], columns: list[list[Any]], digits: int) -> list[str]:
    """Each value, ending at the same place as the smallest of its uncertainties in `columns`."""
    texts = []
    for value, *uncertainties in zip(values, *columns, strict=True):
        given = [float(u) for u in uncertainties if pd.notna(u) and u]
        texts.append(rounding.like(_as_float(value), min(given, default=0), digits))
    return texts


def _as_float(value: Any) -> float:
    return np.nan if pd.isna(value) else float(value)


def _writer(values: list[Any], decimals: int | None) -> Callable[[Any], str]:
    """The function that writes the cells of a column which has no uncertainties."""
    if decimals is not None and not isinstance(decimals, Integral):
        raise InputError(
            f"The option formats has the value {decimals!r} for a column. "
            "It must be a number of decimals, or a function that returns text."
        )
    write_float = rounding.column([value for value in values if isinstance(value, float)])

    def write(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if not isinstance(value, Real | Decimal):
            return str(value)
        if decimals is not None:
            return rounding.fixed(float(value), -decimals)
        if isinstance(value, Decimal | int):
            return rounding.as_reported(Decimal(value))
        return write_float(float(value))

    return write
