"""The table block."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self
from xml.etree.ElementTree import Element

from kclib.document.blocks.base import Block
from kclib.document.blocks.columns import Column, Name, matching
from kclib.document.elements import element
from kclib.document.table_grid import Head, assemble
from kclib.document.text.from_markdown import inline
from kclib.errors import InputError

# pandas is slow to import, and typesetting does not need it.
if TYPE_CHECKING:
    import pandas as pd

    from kclib.document.blocks.from_frame.layout import Layout


@dataclass(frozen=True)
class Table(Block):
    """A table whose cells are given as text. To make a table from numbers, use `Table.from_frame`.

    Parameters
    ----------
    caption : str
        The caption, in Markdown. A table with an empty caption gets no number.
    columns : sequence of Column
        The head and the alignment of each column.
    rows : sequence of sequence of str
        The text of each cell, row by row.
    note : str, optional
        A note under the table, in Markdown.
    bold : collection of (int, int), optional
        The row and the column of each bold cell, both counted from 0.
    rules : collection of int, optional
        The rows that have a thin rule above them, counted from 0.
    keys : int, optional
        The number of leading columns that name a row. A table that is too wide for the page is
        split, and each part repeats these columns.
    label : str, optional
        A label such as "tbl-bottles". The text can then refer to the table as `@tbl-bottles`.

    Examples
    --------
    >>> columns = [Column("Bottle", align="left"), Column("Mass / g")]
    >>> table = Table("The bottles.", columns, [["A", "512.30"], ["B", "498.75"]])
    >>> table.data["Mass / g"].tolist()
    ['512.30', '498.75']
    """

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    note: str = ""
    bold: Collection[tuple[int, int]] = ()
    rules: Collection[int] = ()
    keys: int = 1
    label: str = ""
    # A table from a DataFrame remembers how it was made, for `data` and `change`.
    _data: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)
    _layout: "Layout | None" = field(default=None, repr=False, compare=False)
    _dropped: tuple[Name, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self._has_caption_and_columns():
            raise InputError(
                "Table(…) needs a caption, a list of Column(…) and rows of text, in that order. "
                "For a DataFrame, use Table.from_frame(frame, caption)."
            )
        for i, row in enumerate(self.rows):
            if len(row) != len(self.columns):
                raise InputError(
                    f"Row {i} has {len(row)} cells, but the table has {len(self.columns)} columns. "
                    "(The rows are counted from 0.)"
                )

    def _has_caption_and_columns(self) -> bool:
        if not isinstance(self.caption, str):
            return False
        return all(isinstance(column, Column) for column in self.columns)

    @staticmethod
    def from_frame(frame: "pd.DataFrame", caption: str = "", **options: Any) -> "Table":
        """Make a table from a DataFrame, and round its numbers.

        The options refer to a column by its name in the DataFrame. Under a MultiIndex, one head
        stands for every column that has it. An option may name a column that is not printed.

        Very small and very large numbers get a power of ten, which is the same in a whole column.

        Parameters
        ----------
        frame : pandas.DataFrame or pandas.Series
            The numbers and the names. The index is printed, unless it only counts the rows.
        caption : str, optional
            The caption, in Markdown. A table without a caption gets no number.
        columns : list, optional
            The columns to print, in order. By default all columns are printed.
        pairs : dict, optional
            For a column of values, the column of their uncertainties, as in `{"d": "U95"}`. Each
            value then ends at the same decimal place as its uncertainty. With a list of several
            columns, the smallest uncertainty of the row decides.
        digits : int, optional
            The number of significant digits of an uncertainty. The default is 2.
        formats : dict, optional
            For a column, a number of decimals, or a function that turns a cell into text.
        heads : dict, optional
            For a column, its head in Markdown. By default the head is the name of the column.
        units : dict, optional
            For a column, its unit. The head then reads "quantity / unit".
        groups : dict, optional
            For a column, a second head that it shares with its neighbours.
        marks : dict, optional
            For a column, another column whose text is printed after each cell, such as "*".
        bold : dict, optional
            For a column, another column that is true in the rows where the cell is bold.
        markdown : list, optional
            The columns whose cells are Markdown. Other cells are printed exactly as they are.
        keys : int, optional
            The number of leading columns that name a row. The default is 1, or the number of
            levels of a printed index.
        across : str, optional
            A column such as the temperature. Rows with the same keys become one row, which has a
            group of columns for each value of this column.
        spread : list, optional
            The columns that each group of `across` has. The default is all columns after the keys.
        absent : str, optional
            The text of a cell where a row has nothing in a group of `across`. The default is "–".
        sections : list, optional
            Columns in which each new value starts a section, with a rule above it. In a short
            section the value is printed only once.
        rules : list of int, optional
            Further rows that have a rule above them, counted from 0. The last row is −1.
        note : str, optional
            A note under the table, in Markdown.
        label : str, optional
            A label such as "tbl-drift". The text can then refer to the table as `@tbl-drift`.

        Returns
        -------
        Table
            The table. Its attribute `data` keeps the numbers before rounding.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"bottle": ["A", "B"], "x": [1.23456, 1.3], "U": [0.0123, 0.25]})
        >>> Table.from_frame(frame, "The results.", pairs={"x": "U"}).rows
        [['A', '1.235', '0.012'], ['B', '1.30', '0.25']]
        """
        from kclib.document.blocks.from_frame import layout_of, table_fields

        return Table(**table_fields(layout_of(frame, caption, options)))

    @property
    def data(self) -> "pd.DataFrame":
        """The numbers before rounding, as a DataFrame with the rows and columns of the table.

        If the table was given as text, the DataFrame holds that text.
        """
        import pandas as pd

        if self._data is not None:
            return self._data.copy()
        names: list[Name] = []
        for column in self.columns:
            names.append((column.head, column.group) if column.group else column.head)
        rows = [list(row) for row in self.rows]
        return pd.DataFrame(rows, columns=pd.Index(names, tupleize_cols=False))

    def drop(self, *columns: Name) -> "Table":
        """Make a copy of the table without some of its columns.

        Parameters
        ----------
        *columns : str or list of str
            The names that the columns have in `data`. A column is dropped from every group that
            has it. The head of a group drops the whole group.

        Returns
        -------
        Table
            The narrower table.

        Examples
        --------
        >>> import pandas as pd
        >>> table = Table.from_frame(pd.DataFrame({"bottle": ["A"], "n": [6], "x": [1.5]}))
        >>> table.drop("n").rows
        [['A', '1.5']]
        """
        data = self.data
        dropped = self._columns_called(columns, list(data.columns))
        kept = [j for j, name in enumerate(data.columns) if name not in dropped]
        if not kept:
            raise InputError("You cannot drop every column of the table. Keep at least one.")
        return replace(
            self,
            columns=[self.columns[j] for j in kept],
            rows=[[row[j] for j in kept] for row in self.rows],
            bold=[(i, kept.index(j)) for i, j in self.bold if j in kept],
            keys=sum(j < self.keys for j in kept),
            _data=data.iloc[:, kept],
            _dropped=(*self._dropped, *dropped),
        )

    def _columns_called(self, arguments: Sequence[Any], names: list[Name]) -> set[Name]:
        """The columns of `data`, out of all its `names`, that the arguments of `drop` mean."""
        wanted = []
        for argument in arguments:
            wanted += argument if isinstance(argument, list) else [argument]
        found: set[Name] = set()
        for name in wanted:
            in_group = [
                names[j] for j, column in enumerate(self.columns) if name and column.group == name
            ]
            found.update(in_group or matching(name, names))
        return found

    def change(self, **options: Any) -> "Table":
        """Make a copy of the table with other options.

        Parameters
        ----------
        **options
            `caption`, or any option of `Table.from_frame`. A dictionary, such as `heads`, is added
            to the dictionary that the table already has. If the table was given as text, only its
            `caption`, `note` and `label` can be changed.

        Returns
        -------
        Table
            The changed table.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"x": [1.23456], "U": [0.0123]})
        >>> Table.from_frame(frame, pairs={"x": "U"}).change(digits=3).rows
        [['1.2346', '0.0123']]
        """
        texts = {}
        for name in ("caption", "note", "label"):
            texts[name] = options.pop(name, getattr(self, name))
        if not options:
            return replace(self, **texts)
        if self._layout is None:
            raise InputError(
                "This table was given as text, so only its caption, note and label can be changed."
            )
        from kclib.document.blocks.from_frame import table_fields

        table = Table(**table_fields(self._layout.changed(options | texts)))
        # Dropped columns stay dropped, unless the columns are chosen anew.
        dropped = () if "columns" in options else self._dropped
        present = table.data.columns
        return table.drop(*(name for name in dropped if name in present))

    def tree(self) -> Element:
        heads = [
            Head(inline(column.head, "th"), column.align, inline(column.group))
            for column in self.columns
        ]
        rows = [self._cells(row) for row in self.rows]
        figure = assemble(heads, rows, set(self.bold), self.rules, self.keys)
        if self.caption:
            figure.insert(0, inline(self.caption, "figcaption"))
        if self.label:
            figure.set("id", self.label)
        if self.note:
            figure.append(element("p", "", inline(self.note, "small")))
        return figure

    def _cells(self, row: Sequence[str]) -> list[Element]:
        """A `td` for each text of a row."""
        return [
            inline(text, "td") if column.markdown else element("td", text)
            for text, column in zip(row, self.columns, strict=True)
        ]

    def _fields(self) -> dict[str, Any]:
        return {
            "caption": self.caption,
            "columns": [asdict(column) for column in self.columns],
            "rows": [list(row) for row in self.rows],
            "note": self.note,
            "bold": sorted([int(i), int(j)] for i, j in self.bold),
            "rules": sorted(int(i) for i in self.rules),
            "keys": self.keys,
            "label": self.label,
        }

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        arguments = dict(fields)
        arguments["columns"] = [Column(**column) for column in fields["columns"]]
        arguments["bold"] = [tuple(cell) for cell in fields["bold"]]
        return cls(**arguments)
