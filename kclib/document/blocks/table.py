"""The table block."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self
from xml.etree.ElementTree import Element

from kclib.document.blocks.base import Block
from kclib.document.blocks.columns import Column, matching
from kclib.document.elements import element
from kclib.document.table_grid import Head, assemble
from kclib.document.text.from_markdown import inline
from kclib.errors import InputError

if TYPE_CHECKING:  # pandas is slow to import, and typesetting does not need it
    import pandas as pd

    from kclib.document.blocks.from_frame import Layout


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
        if not isinstance(self.caption, str) or not all(
            isinstance(column, Column) for column in self.columns
        ):
            raise InputError(
                "A Table takes a caption, a list of Column(…) and rows of text. For a DataFrame, use "
                "Table.from_frame(frame, caption)."
            )
        for i, row in enumerate(self.rows):
            if len(row) != len(self.columns):
                raise InputError(
                    f"Row {i} has {len(row)} cells, but the table has {len(self.columns)} columns."
                )

    @staticmethod
    def from_frame(frame: "pd.DataFrame", caption: str = "", **options: Any) -> "Table":
        """Any DataFrame as a table. With `pairs={"d": "U95"}`, each d ends where its U95 does.

        The other options are `columns`, `digits`, `formats`, `heads`, `units`, `groups`, `marks`, `bold`,
        `markdown`, `keys`, `across`, `spread`, `absent`, `sections`, `rules`, `note` and `label`.
        """
        from kclib.document.blocks.from_frame import layout_of

        return Table(**layout_of(frame, caption, options).printed())

    @property
    def data(self) -> "pd.DataFrame":
        """The numbers in full, with the table's rows and columns. A table that was given as text has that text."""
        import pandas as pd

        if self._data is not None:
            return self._data.copy()
        names = [
            (column.head, column.group) if column.group else column.head for column in self.columns
        ]
        return pd.DataFrame(
            [list(row) for row in self.rows], columns=pd.Index(names, tupleize_cols=False)
        )

    def drop(self, *columns: Hashable) -> "Table":
        """The table without these columns of `data`. A name drops its column in every group, or a whole group."""
        data = self.data
        wanted = [name for each in columns for name in (each if isinstance(each, list) else [each])]
        gone = set[Hashable]()
        for each in wanted:
            under = [
                data.columns[j]
                for j, column in enumerate(self.columns)
                if each and column.group == each
            ]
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
        texts = {
            name: options.pop(name, getattr(self, name)) for name in ("caption", "note", "label")
        }
        if not options:
            return replace(self, **texts)
        if self._layout is None:
            raise InputError(
                "This table was given as text, so only its caption, note and label can be changed."
            )
        table = Table(**self._layout.changed(options | texts).printed())
        return table.drop(
            *(
                name
                for name in self._dropped
                if name in table.data.columns and "columns" not in options
            )
        )

    def tree(self) -> Element:
        heads = [
            Head(inline(column.head, "th"), column.align, inline(column.group))
            for column in self.columns
        ]
        rows = [
            [
                inline(text, "td") if column.markdown else element("td", text)
                for text, column in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        figure = assemble(heads, rows, set(self.bold), self.rules, self.keys)
        if self.caption:
            figure.insert(0, inline(self.caption, "figcaption"))
        if self.label:
            figure.set("id", self.label)
        if self.note:
            figure.append(element("p", "", inline(self.note, "small")))
        return figure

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
        rebuilt: dict[str, Any] = {
            "columns": columns,
            "bold": [tuple(cell) for cell in fields["bold"]],
        }
        return cls(**fields | rebuilt)
