"""The columns of a table: their heads, and the names by which options refer to them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from kclib.document.table_grid import Alignment
from kclib.errors import InputError, listing
from kclib.markdown import escape

Name = Hashable
"""The name of a DataFrame's column. Under a MultiIndex it is a tuple of several heads."""


@dataclass(frozen=True)
class Column:
    """One column of a `Table`.

    Parameters
    ----------
    head : str
        The head of the column, in Markdown.
    align : {"decimal", "left", "right", "center"}, optional
        How the cells are aligned. By default, numbers are lined up at their decimal points.
    group : str, optional
        A second head, above `head`. Neighbouring columns with the same group share it.
    markdown : bool, optional
        Whether the cells are Markdown. By default they are printed exactly as they are given.

    Examples
    --------
    >>> columns = [Column("Bottle", align="left"), Column("$m$ / g", group="Before shipping")]
    >>> columns[1].align
    'decimal'
    """

    head: str
    align: Alignment = "decimal"
    group: str = ""
    markdown: bool = False


def bracketed(unit: str) -> str:
    """A unit as it is written after a division sign: a compound unit is put in brackets."""
    is_compound = any(sign in unit for sign in "/ ·")
    return f"({unit})" if is_compound else unit


def head(quantity: str, unit: str) -> str:
    """A column head that reads "quantity / unit". The quantity is Markdown, and the unit is not."""
    if not unit:
        return quantity
    return f"{quantity} / {escape(bracketed(unit))}"


def heads_of(name: Name) -> tuple[Hashable, ...]:
    """The heads of a DataFrame's column. A column has several heads under a MultiIndex."""
    return name if isinstance(name, tuple) else (name,)


def matching(wanted: Name, names: Iterable[Name]) -> list[Name]:
    """The columns that have `wanted` as their name, or as one of their heads.

    Raises InputError if there is no such column.
    """
    names = list(names)
    found = [name for name in names if wanted == name or wanted in heads_of(name)]
    if found:
        return found
    known = []
    for name in names:
        known += [f'"{part}"' for part in heads_of(name) if part != ""]
    raise InputError(
        f'The table has no column "{wanted}". Its columns are {listing(dict.fromkeys(known))}.'
    )
