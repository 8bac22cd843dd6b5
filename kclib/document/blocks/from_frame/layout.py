"""A DataFrame with the options that say how to print it, and the checks of those options."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks.columns import Name, heads_of, matching
from kclib.errors import InputError, suggestion

_LISTS_OF_COLUMNS = ("columns", "markdown", "spread", "sections")


@dataclass(frozen=True, eq=False)
class Layout:
    """A DataFrame and how to print it. The docstring of `Table.from_frame` explains each option."""

    frame: pd.DataFrame
    caption: str = ""
    columns: Sequence[Name] = ()
    pairs: Mapping[Name, Name | list[Name]] = field(default_factory=dict)
    digits: int = 2
    formats: Mapping[Name, int | Callable[[Any], str]] = field(default_factory=dict)
    heads: Mapping[Name, str] = field(default_factory=dict)
    units: Mapping[Name, str] = field(default_factory=dict)
    groups: Mapping[Name, str] = field(default_factory=dict)
    marks: Mapping[Name, Name] = field(default_factory=dict)
    bold: Mapping[Name, Name] = field(default_factory=dict)
    markdown: Collection[Name] = ()
    keys: int = 1
    across: Name = None
    spread: Sequence[Name] = ()
    absent: str = rounding.MISSING
    sections: Sequence[Name] = ()
    rules: Collection[int] = ()
    note: str = ""
    label: str = ""

    def changed(self, options: Mapping[str, Any]) -> "Layout":
        """A copy with these options. A dictionary is added to the dictionary that it has."""
        known = [option.name for option in fields(self) if option.name != "frame"]
        changes: dict[str, Any] = {}
        for name, value in options.items():
            if name not in known:
                raise InputError(f'A table has no option "{name}". {suggestion(name, known)}')
            present = getattr(self, name)
            if isinstance(present, Mapping):
                if not isinstance(value, Mapping):
                    raise InputError(
                        f"The option {name} must be a dictionary whose keys are names of columns, "
                        f'such as {name}={{"d": …}}.'
                    )
                changes[name] = {**present, **value}
            elif name in _LISTS_OF_COLUMNS:
                changes[name] = [value] if isinstance(value, str) else list(value)
            else:
                changes[name] = value
        return replace(self, **changes)

    def printed_columns(self) -> list[Name]:
        """The columns of the DataFrame that are printed, in order."""
        names = []
        for wanted in self.columns:
            names += matching(wanted, self.frame.columns)
        if not names:
            names = list(self.frame.columns)
        return [name for name in names if name != self.across]

    def uncertainty_columns(self) -> list[Name]:
        """The columns that `pairs` names as uncertainties."""
        names = []
        for uncertainties in self.pairs.values():
            names += _as_list(uncertainties)
        return names

    def companions(self, name: Name, option: Mapping[Name, Any]) -> list[list[Any]]:
        """The cells of each column that an option, such as `pairs`, gives to the column `name`.

        Under a MultiIndex, a companion is in the same group as the column: with `{"d": "U95"}`,
        the companion of ("25 °C", "d") is ("25 °C", "U95").
        """
        key = key_in(option, name)
        if key is None:
            return []
        columns = []
        for companion in _as_list(option[key]):
            if key != name:
                companion = tuple(companion if part == key else part for part in heads_of(name))
            found = matching(companion, self.frame.columns)[0]
            columns.append(self.frame[found].tolist())
        return columns

    def check(self) -> None:
        """Raise InputError if the options do not fit the DataFrame."""
        if not (isinstance(self.digits, Integral) and 1 <= self.digits <= 15):
            raise InputError(
                f"The option digits is {self.digits!r}. It must be a whole number from 1 to 15."
            )
        columns = self.frame.columns
        if columns.has_duplicates:
            repeated = columns[columns.duplicated()][0]
            raise InputError(f'The table has two columns named "{repeated}". Rename one of them.')
        for name in self._columns_in_options():
            matching(name, columns)
        for name in dict.fromkeys([*self.pairs, *self.uncertainty_columns()]):
            self._check_has_no_text(name)

    def _columns_in_options(self) -> list[Name]:
        """Every column that an option refers to."""
        names = [
            *self.pairs,
            *self.formats,
            *self.heads,
            *self.units,
            *self.groups,
            *self.marks,
            *self.bold,
            *self.markdown,
            *self.spread,
            *self.sections,
            *self.marks.values(),
            *self.bold.values(),
            *self.uncertainty_columns(),
        ]
        if self.across is not None:
            names.append(self.across)
        return names

    def _check_has_no_text(self, name: Name) -> None:
        texts = []
        for column in matching(name, self.frame.columns):
            texts += [cell for cell in self.frame[column].tolist() if isinstance(cell, str)]
        if texts and texts[0]:
            raise InputError(
                f'The column "{name}" is named in the option pairs, so it must hold numbers. '
                f'One of its cells is the text "{texts[0]}".'
            )


def layout_of(frame: Any, caption: str, options: Mapping[str, Any]) -> Layout:
    """The layout for the arguments of `Table.from_frame`. A meaningful index becomes columns."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            "Table.from_frame needs a DataFrame first and then a caption. "
            f"Its first argument is of the type {type(frame).__name__}."
        )
    index = frame.index
    only_counts_rows = index.empty or pd.api.types.is_integer_dtype(index)
    if any(index.names) or not only_counts_rows:
        # A level without a name gets a blank head, which differs from the other blank heads.
        names = [name or " " * (i + 1) for i, name in enumerate(index.names)]
        repeats_columns = all(name in frame.columns for name in names)
        frame = frame.reset_index(names=names, drop=repeats_columns, allow_duplicates=True)
        options = {"keys": len(names), **options}
    return Layout(frame.copy(), caption).changed(options)


def key_in(option: Collection[Name], name: Name) -> Name:
    """How an option refers to a column: by its whole name, by one of its heads, or not (None)."""
    for key in (name, *heads_of(name)):
        if key in option:
            return key
    return None


def setting(option: Mapping[Name, Any], name: Name, default: Any = None) -> Any:
    """What an option, such as `units`, says about a column."""
    return option.get(key_in(option, name), default)


def _as_list(names: Name | list[Name]) -> list[Name]:
    return names if isinstance(names, list) else [names]
