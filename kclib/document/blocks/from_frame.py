"""The one way from a DataFrame to a table."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks.columns import Column, head, matching, parts
from kclib.errors import InputError, suggestion
from kclib.markdown import escape

Name = Hashable  # of a column
# A blank cell at the top of a page would leave its row unnamed. Few rows stay on a page, as short sections do.
FEW_ROWS, SHORT_SECTION = 12, 4


@dataclass(frozen=True, eq=False)
class Layout:
    """A DataFrame and how to print it. An option may name a column that is not printed itself."""

    frame: pd.DataFrame
    caption: str = ""
    columns: Sequence[Name] = ()  # those to print, in order; by default all
    # A value's column and that of its uncertainty, where it ends; or those of several, of which the finest decides.
    pairs: Mapping[Name, Name | list[Name]] = field(default_factory=dict)
    digits: int = 2  # significant ones of an uncertainty
    formats: Mapping[Name, int | Callable[[Any], str]] = field(
        default_factory=dict
    )  # decimals, or a function
    heads: Mapping[Name, str] = field(
        default_factory=dict
    )  # Markdown; by default the column's name
    units: Mapping[Name, str] = field(default_factory=dict)
    groups: Mapping[Name, str] = field(default_factory=dict)  # a head that neighbours share
    marks: Mapping[Name, Name] = field(
        default_factory=dict
    )  # the column of the text that follows a cell
    bold: Mapping[Name, Name] = field(
        default_factory=dict
    )  # the column that is true where a cell is bold
    markdown: Collection[Name] = ()  # the columns that are not plain text
    keys: int = 1  # how many leading columns name a row
    across: Name = None  # rows with the same keys become one, with a group of columns for each value of this one
    spread: Sequence[Name] = ()  # the columns of such a group; by default all after the keys
    absent: str = rounding.MISSING  # where a row has nothing in a group
    sections: Sequence[Name] = ()  # a rule marks each new value, which short sections do not repeat
    rules: Collection[int] = ()  # further rows with a rule above them; −1 is the last
    note: str = ""
    label: str = ""

    def changed(self, options: Mapping[str, Any]) -> "Layout":
        """The layout with these options. A dictionary adds to the one that it has."""
        known = [each.name for each in fields(self) if each.name != "frame"]
        merged: dict[str, Any] = {}
        for name, value in options.items():
            if name not in known:
                raise InputError(f'A table has no option "{name}". {suggestion(name, known)}')
            old = getattr(self, name)
            if isinstance(old, Mapping) and not isinstance(value, Mapping):
                raise InputError(
                    f'{name} must be a dictionary by column, such as {name}={{"d": …}}.'
                )
            if name in ("columns", "markdown", "spread", "sections"):
                value = [value] if isinstance(value, str) else list(value)
            merged[name] = {**old, **value} if isinstance(old, Mapping) else value
        return replace(self, **merged)

    def printed(self) -> dict[str, Any]:
        """The fields of its Table."""
        self._check()
        names = [
            n for wanted in self.columns for n in matching(wanted, self.frame.columns)
        ] or list(self.frame.columns)
        names = [name for name in names if name != self.across]
        places, lines = self._arrange(names)
        texts, flags = (
            {name: self._texts(name) for name in names},
            {name: self._flags(name) for name in names},
        )
        rows, bold = [], []
        for i, line in enumerate(lines):
            rows.append(
                [
                    self.absent if r is None else texts[n][r]
                    for (n, _), r in zip(places, line, strict=True)
                ]
            )
            bold += [(i, j) for j, r in enumerate(line) if r is not None and flags[places[j][0]][r]]
        rules = self._blank_repeats(rows, [name for name, _ in places]) | {
            rule % len(rows) for rule in self.rules
        }
        columns = [self._column(name, group) for name, group in places]
        given = {
            "caption": self.caption,
            "note": self.note,
            "keys": self.keys,
            "label": self.label,
            "_layout": self,
        }
        return dict(
            given,
            columns=columns,
            rows=rows,
            bold=bold,
            rules=sorted(rules),
            _data=self._data(places, lines),
        )

    def _check(self) -> None:
        if not (isinstance(self.digits, Integral) and 1 <= self.digits <= 15):
            raise InputError(f"digits is {self.digits!r}. It must be a whole number from 1 to 15.")
        if self.frame.columns.has_duplicates:
            twice = self.frame.columns[self.frame.columns.duplicated()][0]
            raise InputError(f'The table has two columns named "{twice}". Rename one.')
        by_column = (
            self.pairs,
            self.formats,
            self.heads,
            self.units,
            self.groups,
            self.marks,
            self.bold,
        )
        named = [
            name
            for option in (*by_column, self.markdown, self.spread, self.sections)
            for name in option
        ]
        named += [*self.marks.values(), *self.bold.values(), *self._uncertainties()]
        for name in named if self.across is None else [*named, self.across]:
            matching(name, self.frame.columns)
        for name in dict.fromkeys([*self.pairs, *self._uncertainties()]):
            cells = (
                cell
                for each in matching(name, self.frame.columns)
                for cell in self.frame[each].tolist()
            )
            if text := next((cell for cell in cells if isinstance(cell, str)), None):
                raise InputError(
                    f'The column "{name}" is in pairs, so it must hold numbers, but it has "{text}".'
                )

    def _uncertainties(self) -> list[Name]:
        return [name for other in self.pairs.values() for name in _listed(other)]

    def _beside(self, name: Name, option: Mapping[Name, Any]) -> list[list[Any]]:
        """The columns that an option names for this one. Under several rows of heads they are in its own group."""
        if (key := _key(name, option)) is None:
            return []
        others = _listed(option[key])
        if key != name:
            others = [
                tuple(other if part == key else part for part in parts(name)) for other in others
            ]
        return [self.frame[matching(other, self.frame.columns)[0]].tolist() for other in others]

    def _texts(self, name: Name) -> list[str]:
        values, form = self.frame[name].tolist(), self.formats.get(_key(name, self.formats))
        if form is None and (others := self._beside(name, self.pairs)):
            finest = [
                min((float(u) for u in row if pd.notna(u) and u), default=0)
                for row in zip(*others, strict=True)
            ]
            texts = [
                rounding.like(_float(x), u, self.digits)
                for x, u in zip(values, finest, strict=True)
            ]
        elif form is None and _key(name, self._uncertainties()) is not None:
            texts = [rounding.significant(_float(value), self.digits) for value in values]
        else:
            write = form if callable(form) else _writer(values, form)
            texts = [
                rounding.MISSING if pd.isna(value) is True else write(value) for value in values
            ]
        for marks in self._beside(name, self.marks):
            texts = [
                text if pd.isna(mark) else f"{text}{mark}"
                for text, mark in zip(texts, marks, strict=True)
            ]
        return texts

    def _flags(self, name: Name) -> list[bool]:
        (flags,) = self._beside(name, self.bold) or [[False] * len(self.frame)]
        return [bool(pd.notna(flag) and flag) for flag in flags]

    def _arrange(self, names: list[Name]) -> tuple[list[tuple[Name, Any]], list[list[int | None]]]:
        """Each printed column as its name and its group, and for each cell the row of the frame that it shows."""
        if self.across is None:
            return [(name, None) for name in names], [
                [row] * len(names) for row in range(len(self.frame))
            ]
        column = self.frame[self.across]
        order = (
            column.cat.categories
            if isinstance(column.dtype, pd.CategoricalDtype)
            else column.unique()
        )
        keys, groups = names[: self.keys], [group for group in order if (column == group).any()]
        spread = [name for name in names[self.keys :] if name in self.spread or not self.spread]
        first = names.index(spread[0]) if spread else len(names)
        places: list[tuple[Name, Any]] = [(name, None) for name in names[:first]]
        places += [(name, group) for group in groups for name in spread]
        places += [(name, None) for name in names[first:] if name not in spread]
        found: dict[tuple[str, int], dict[Any, int]] = {}
        for row, (key, group) in enumerate(
            zip(map(str, self.frame[keys].to_numpy().tolist()), column, strict=True)
        ):
            repeat = 0
            while group in found.setdefault((key, repeat), {None: row}):
                repeat += 1  # a second row for one cell starts a line of its own
            found[key, repeat][group] = row
        return places, [[line.get(group) for _, group in places] for line in found.values()]

    def _blank_repeats(self, rows: list[list[str]], names: list[Name]) -> set[int]:
        """Empty the cells of `sections` that repeat the one above. Returns the rows that start a section."""
        at = [names.index(name) for name in self.sections if name in names]
        before, starts = [[row[j] for j in at] for row in rows], set[int]()
        for depth, j in enumerate(at, 1):
            runs = [list(run) for _, run in groupby(range(len(rows)), lambda i: before[i][:depth])]  # noqa: B023
            starts |= {run[0] for run in runs[1:]}
            if len(rows) <= FEW_ROWS or max(map(len, runs)) <= SHORT_SECTION:
                for i in (i for run in runs for i in run[1:]):
                    rows[i][j] = ""
        return starts

    def _column(self, name: Name, group: Any) -> Column:
        *above, own = [escape(str(part)) for part in parts(name) if part != ""] or [""]
        own = self.heads.get(_key(name, self.heads), own)
        shared = (
            self.groups.get(_key(name, self.groups), ", ".join(above))
            if group is None
            else escape(str(group))
        )
        values = self.frame[name].dropna().tolist()
        numeric = all(
            isinstance(value, Real | Decimal) and not isinstance(value, bool) for value in values
        )
        if not own and group is not None:  # a group of one column needs no second head
            own, shared = shared, ""
        if not values:
            numeric = pd.api.types.is_float_dtype(self.frame[name])
        text = head(own, self.units.get(_key(name, self.units), ""))
        return Column(
            text, "decimal" if numeric else "left", shared, _key(name, self.markdown) is not None
        )

    def _data(self, places: list[tuple[Name, Any]], lines: list[list[int | None]]) -> pd.DataFrame:
        grouped, data = any(group not in (None, "") for _, group in places), {}
        for j, (name, group) in enumerate(places):
            values = [
                float(value) if isinstance(value, Decimal) else value for value in self.frame[name]
            ]
            cells = [np.nan if (row := line[j]) is None else values[row] for line in lines]
            data[(name, "" if group is None else group) if grouped else name] = cells
        return pd.DataFrame(data)


def layout_of(frame: Any, caption: str, options: Mapping[str, Any]) -> Layout:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Table.from_frame needs a DataFrame first and then a caption, not a {type(frame).__name__}."
        )
    index = frame.index
    if any(index.names) or not (
        index.empty or pd.api.types.is_integer_dtype(index)
    ):  # it says something
        names = [name or " " * (i + 1) for i, name in enumerate(index.names)]
        repeated = all(name in frame.columns for name in names)
        frame = frame.reset_index(names=names, drop=repeated, allow_duplicates=True)
        options = {"keys": len(names), **options}
    return Layout(frame.copy(), caption).changed(options)


def _listed(names: Name | list[Name]) -> list[Name]:
    return names if isinstance(names, list) else [names]


def _key(name: Name, option: Collection[Name]) -> Name:
    """How an option names this column, if it does: whole, or by one of its heads."""
    return next((key for key in (name, *parts(name)) if key in option), None)


def _float(value: Any) -> float:
    return np.nan if pd.isna(value) else float(value)


def _writer(values: list[Any], decimals: int | None) -> Callable[[Any], str]:
    """How to write a column that has no uncertainty."""
    if decimals is not None and not isinstance(decimals, Integral):
        raise InputError(
            f"A format is {decimals!r}. It must be a number of decimals, or a function that gives text."
        )
    digits = rounding.column([value for value in values if isinstance(value, float)])

    def write(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, Decimal | int) and decimals is None:
            return rounding.as_reported(Decimal(value))
        if not isinstance(value, Real | Decimal):
            return str(value)
        return digits(float(value)) if decimals is None else rounding.fixed(float(value), -decimals)

    return write
