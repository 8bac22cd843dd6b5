"""A place is a measurand at a level. Each has its own reference value."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import words
from kclib.study import Level, Study


class Place(NamedTuple):
    study: Study
    measurand: str | None
    level: Level

    @classmethod
    def of(cls, study: Study, row: Any) -> "Place":
        """That of a row of a result table."""
        return cls(study, words.measurand_of(row.measurand), words.level_of(row.level))

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        table = words.at_level(table, self.level)
        return table[table.measurand.isna() if self.measurand is None else table.measurand == self.measurand]

    @property
    def name(self) -> str:
        return self.study.place_name(self.measurand, self.level)

    @property
    def words(self) -> str:
        """Such as " for Cd at 25 °C", in Markdown."""
        return (f" for {escape(self.measurand)}" if self.measurand else "") + words.at(self.study, [self.level])

    def file_stem(self, name: str) -> str:
        level = "" if self.level is None else f"{self.level:.12g}"
        return "-".join(filter(None, [name, self.measurand, level]))


def in_order(evaluation: Evaluation, table: pd.DataFrame) -> pd.DataFrame:
    """The rows by measurand, in the order of the results, and then by rising level."""
    ranks = {name: i for i, name in enumerate(evaluation.measurands)}
    return table.assign(rank=[ranks.get(name, 0) for name in table.measurand]).sort_values(["rank", "level"])


def places(evaluation: Evaluation, table: pd.DataFrame) -> Iterator[Place]:
    """Those that a result table has, in order."""
    for row in in_order(evaluation, table.drop_duplicates(["measurand", "level"])).itertuples():
        yield Place.of(evaluation.study, row)
