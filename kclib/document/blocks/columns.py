"""A table's columns: their heads, and the names by which options call them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from kclib.document.table_grid import Alignment
from kclib.errors import InputError, listing
from kclib.markdown import escape


@dataclass(frozen=True)
class Column:
    """A table's column. Neighbours with the same `group` share a head above their own."""

    head: str
    align: Alignment = "decimal"
    group: str = ""
    markdown: bool = False


def bracketed(unit: str) -> str:
    return f"({unit})" if any(sign in unit for sign in "/ ·") else unit


def head(quantity: str, unit: str) -> str:
    """A column head that reads "quantity / unit"."""
    return f"{quantity} / {escape(bracketed(unit))}" if unit else quantity


def parts(name: Hashable) -> tuple[Hashable, ...]:
    """The heads of a DataFrame's column, of which it has several under a MultiIndex."""
    return name if isinstance(name, tuple) else (name,)


def matching(wanted: Hashable, names: Iterable[Hashable]) -> list[Hashable]:
    """The columns that have this name, whole or as one of their heads."""
    names = list(names)
    if found := [name for name in names if wanted == name or wanted in parts(name)]:
        return found
    known = dict.fromkeys(f'"{part}"' for name in names for part in parts(name) if part != "")
    raise InputError(f'The table has no column "{wanted}". It has {listing(known)}.')
