"""The layout of a table of results: its rows, and its columns in blocks that each give a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from kclib.read.files.axes import Axes
from kclib.read.files.cells import Grid, Row, cell
from kclib.read.table.context import Context
from kclib.read.table.layout.heading import Column, Role
from kclib.read.table.layout.heading_rows import Header
from kclib.read.table.words import is_blank


@dataclass(frozen=True)
class Block:
    """The columns that give one result in each row.

    Most tables have one block. A table with a group of columns for each measurand or level has a
    block for each group. A column such as that of the laboratories is then in every block.

    Attributes
    ----------
    columns
        The column for each role, except the uncertainties.
    uncertainties
        The columns of the value's uncertainty, such as u and U.
    """

    columns: dict[Role, Column]
    uncertainties: list[Column]

    @property
    def value(self) -> Column:
        """The column of the values."""
        return self.columns["value"]

    @property
    def measured(self) -> list[Column]:
        """The columns of the value and of its uncertainties."""
        return [self.value, *self.uncertainties]

    @property
    def all_columns(self) -> list[Column]:
        """Every column of the block."""
        return [*self.columns.values(), *self.uncertainties]


@dataclass
class Layout:
    """All that is known of a table before its cells are read. The steps in `roles` fill it in.

    Attributes
    ----------
    grid, header, context
        The cells, the headings, and what study.toml says about the table.
    columns
        The columns that have a heading or some cells, with their roles so far.
    estimator
        "published" if the values are degrees of equivalence, or "assigned" if each result has a
        reference value of its own. Otherwise it is empty.
    blocks
        The columns that give the results.
    ignored
        The columns that are in no block.
    decisions, warnings
        Sentences for the provenance, and warnings that do not yet name the file.
    rows
        The rows of results.
    remarks
        The rows of titles and footnotes.
    """

    grid: Grid
    header: Header
    context: Context
    columns: list[Column]
    estimator: str = ""
    blocks: list[Block] = field(default_factory=list)
    ignored: list[Column] = field(default_factory=list)
    decisions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)

    @property
    def axes(self) -> Axes:
        """The words with which a message names rows and columns."""
        return self.grid.axes

    @property
    def used_columns(self) -> dict[int, Column]:
        """The columns that are in some block, by their indices."""
        return {column.index: column for block in self.blocks for column in block.all_columns}

    @property
    def lab_column(self) -> Column | None:
        """The column of the laboratories. Only a table of the Consensus Builder may lack it."""
        return self.blocks[0].columns.get("lab")

    def assign(self, role: Role, columns: Iterable[Column]) -> None:
        """Give these columns a new role."""
        self.columns = with_role(self.columns, role, columns)

    def filled_cells(self, column: Column) -> list[str]:
        """The cells of a column in the rows of results, without those that are blank."""
        texts = [cell(cells, column.index) for _, cells in self.rows]
        return [text for text in texts if not is_blank(text)]


def with_role(columns: list[Column], role: Role, chosen: Iterable[Column]) -> list[Column]:
    """All the columns, with a new role for those that are `chosen`."""
    indices = {column.index for column in chosen}
    return [replace(column, role=role) if column.index in indices else column for column in columns]


def no_results_error(grid: Grid) -> str:
    """The message for a table that has headings, but no results."""
    return (
        f"{grid.place}: there are no results under the headings. "
        f"Add a {grid.axes.row} for each laboratory."
    )
