"""The table block."""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal, Self
from xml.etree.ElementTree import Element, SubElement

from kclib.document.blocks import Block
from kclib.document.markup import element, escape, framed, inline, plain
from kclib.errors import InputError, listing

if TYPE_CHECKING:  # pandas is slow to import, and typesetting does not need it
    import pandas as pd

    from kclib.document.tabulate import Layout

_NUMBER = re.compile(r"([^\w.]*\d+(?:[ \u00a0\u2009\u202f]\d{3})*)(\.\d+(?:[ \u00a0\u2009\u202f]\d+)*)?(.*)", re.DOTALL)


@dataclass(frozen=True)
class Column:
    """A table's column. Neighbours with the same `group` share a head above their own."""

    head: str
    align: Literal["left", "right", "center", "decimal"] = "decimal"
    group: str = ""
    markdown: bool = False


@dataclass(frozen=True)
class Table(Block):
    """A table of formatted strings. `from_frame` makes one from numbers.

    `bold` holds (row, column) cells and `rules` the rows with a thin rule above them. A table that is
    split by columns repeats the first `keys`. Only a table with a caption is numbered.
    """

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    note: str = ""
    bold: Collection[tuple[int, int]] = ()
    rules: Collection[int] = ()
    keys: int = 1
    label: str = ""  # for cross-references, such as "tbl-results"
    _data: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)
    _layout: "Layout | None" = field(default=None, repr=False, compare=False)
    _dropped: tuple[Hashable, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.caption, str) or not all(isinstance(column, Column) for column in self.columns):
            raise InputError(
                "A Table takes a caption, a list of Column(…) and rows of text. For a DataFrame, use "
                "Table.from_frame(frame, caption)."
            )
        for i, row in enumerate(self.rows):
            if len(row) != len(self.columns):
                raise InputError(f"Row {i} has {len(row)} cells, but the table has {len(self.columns)} columns.")

    @staticmethod
    def from_frame(frame: "pd.DataFrame", caption: str = "", **options: Any) -> "Table":
        """Any DataFrame as a table. With `pairs={"d": "U95"}`, each d ends where its U95 does.

        The other options are `columns`, `digits`, `formats`, `heads`, `units`, `groups`, `marks`, `bold`,
        `markdown`, `keys`, `across`, `spread`, `absent`, `sections`, `rules`, `note` and `label`.
        """
        from kclib.document.tabulate import from_frame

        return from_frame(frame, caption, options)

    @property
    def data(self) -> "pd.DataFrame":
        """The numbers in full, with the table's rows and columns. A table that was given as text has that text."""
        import pandas as pd

        if self._data is not None:
            return self._data.copy()
        names = [(column.head, column.group) if column.group else column.head for column in self.columns]
        return pd.DataFrame([list(row) for row in self.rows], columns=pd.Index(names, tupleize_cols=False))

    def drop(self, *columns: Hashable) -> "Table":
        """The table without these columns of `data`. A name drops its column in every group, or a whole group."""
        data = self.data
        wanted = [name for each in columns for name in (each if isinstance(each, list) else [each])]
        gone = set[Hashable]()
        for each in wanted:
            under = [data.columns[j] for j, column in enumerate(self.columns) if each and column.group == each]
            gone.update(under or matching(each, data.columns))
        kept = [j for j, name in enumerate(data.columns) if name not in gone]
        if not kept:
            raise InputError("That would drop every column of the table.")
        return replace(
            self,
            columns=[self.columns[j] for j in kept],
            rows=[[row[j] for j in kept] for row in self.rows],
            bold=[(i, kept.index(j)) for i, j in self.bold if j in kept],
            keys=sum(j < self.keys for j in kept),
            _data=data.iloc[:, kept],
            _dropped=(*self._dropped, *gone),
        )

    def change(self, **options: Any) -> "Table":
        """The table with other options of `from_frame`, such as `digits=3`, `heads={…}` or `caption`."""
        texts = {name: options.pop(name, getattr(self, name)) for name in ("caption", "note", "label")}
        if not options:
            return replace(self, **texts)
        if self._layout is None:
            raise InputError("This table was given as text, so only its caption, note and label can be changed.")
        table = self._layout.changed(options | texts).table()
        return table.drop(*(name for name in self._dropped if name in table.data.columns and "columns" not in options))

    def tree(self) -> Element:
        figure = framed(self._head(), self._body(), self.keys)
        if self.caption:
            figure.insert(0, inline(self.caption, "figcaption"))
        if self.label:
            figure.set("id", self.label)
        if self.note:
            figure.append(element("p", "", inline(self.note, "small")))
        return figure

    def _head(self) -> Element:
        head = Element("thead")
        if any(column.group for column in self.columns):
            row = SubElement(head, "tr", {"class": "groups"})
            for group, members in groupby(self.columns, lambda column: column.group):
                cell = SubElement(row, "th", colspan=str(len(list(members))), style="text-align:center")
                if group:
                    cell.append(inline(group, "div", style="border-bottom:1px solid"))
        row = SubElement(head, "tr")
        for column in self.columns:
            align = "center" if column.align == "decimal" else column.align
            row.append(inline(column.head, "th", style=f"text-align:{align}"))
        return head

    def _body(self) -> Element:
        body, bold = Element("tbody"), set(self.bold)
        for i in range(len(self.rows)):
            SubElement(body, "tr", {"class": "rule", "style": "border-top:1px solid #999"} if i in self.rules else {})
        for j, column in enumerate(self.columns):
            cells = [inline(row[j], "td") if column.markdown else element("td", row[j]) for row in self.rows]
            if column.align == "decimal":
                _align_decimals(cells, {cell for i, cell in enumerate(cells) if (i, j) in bold})
            align = "center" if column.align == "decimal" else column.align
            for i, cell in enumerate(cells):
                cell.set("style", f"text-align:{align}" + (";font-weight:bold" if (i, j) in bold else ""))
                body[i].append(cell)
        return body

    def _fields(self) -> dict[str, Any]:
        return {
            **{name: value for name, value in vars(self).items() if not name.startswith("_")},
            "columns": [asdict(column) for column in self.columns],
            "rows": [list(row) for row in self.rows],
            "bold": sorted([int(i), int(j)] for i, j in self.bold),
            "rules": sorted(int(i) for i in self.rules),
        }

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        columns = [Column(**column) for column in fields["columns"]]
        rebuilt: dict[str, Any] = {"columns": columns, "bold": [tuple(cell) for cell in fields["bold"]]}
        return cls(**fields | rebuilt)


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


def split_number(text: str) -> tuple[str, str, str] | None:
    """A number's whole part with its sign, its decimals with their point, and any mark after it."""
    match = _NUMBER.fullmatch(text)
    return (match[1], match[2] or "", match[3]) if match else None


def _align_decimals(cells: list[Element], bold: Collection[Element]) -> None:
    """Pad a column's numbers to one width, keeping each in one piece for searching and copying."""

    def width(digits: str) -> float:
        return sum(1 if sign.isdigit() else 0.5 if sign == "." or sign.isspace() else 1.3 for sign in digits)

    numbers = {cell: parts for cell in cells if (parts := split_number(plain(cell)))}
    if not numbers:
        return
    left = max(width(whole) for whole, _, _ in numbers.values())
    right = max(width(decimals + mark) for _, decimals, mark in numbers.values())
    for cell, (whole, decimals, mark) in numbers.items():
        sizes = {"min-width": left + width(decimals), "padding-right": right - width(decimals)}
        # An untrusted notebook drops lengths in ch, the width of a digit, and keeps the estimate in em.
        style = "display:inline-block;white-space:nowrap;text-align:right;box-sizing:content-box" + "".join(
            f";{name}:{0.6 * size:.3g}em;{name}:{size:.3g}ch" for name, size in sizes.items()
        )
        number = element("span", cell.text or "", *cell, class_="number", style=style)
        if mark and not len(cell):
            number.text = whole + decimals
            number.append(element("span", mark, style="display:inline-block;width:0;white-space:pre"))
        if cell in bold:
            # In many fonts a bold digit is wider. The two margins exchange the point's distance from the
            # middle of the column, measured in bold digits, for the same in regular ones.
            number.set("style", f"{style};font-weight:bold;margin-right:{left - right:.3g}ch")
            regular = f"display:inline-block;font-weight:normal;margin-right:{right - left:.3g}ch"
            number = element("span", "", number, style=regular)
        cell.text, cell[:] = "", [number]
