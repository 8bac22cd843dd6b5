"""A comparison's evaluation by measurand, which may have its own unit and settings, and by level."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.method import is_direct
from kclib.show.shared import words
from kclib.stats import registry
from kclib.stats.estimator import Estimator
from kclib.study import Comparison, Level


@dataclass(frozen=True)
class Part:
    """One measurand, or the whole comparison if it names none."""

    evaluation: Evaluation
    measurand: str | None
    settings: Comparison

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """Those of a result table that belong to this part."""
        return table if self.measurand is None else table[table.measurand == self.measurand]

    def at(self, rows: pd.DataFrame) -> str:
        """The levels of some rows, in words."""
        return words.where(self.evaluation, rows.level)

    @property
    def reference(self) -> pd.DataFrame:
        return self.rows(self.evaluation.reference)

    @property
    def equivalence(self) -> pd.DataFrame:
        return self.rows(self.evaluation.equivalence)

    @property
    def estimator(self) -> Estimator:
        """Of V, or in a successor of the anchors' value."""
        settings = self.settings
        return registry.estimator(
            (settings.estimator or "") if settings.is_root else settings.link_estimator
        )

    @property
    def is_published(self) -> bool:
        return self.settings.estimator == "published"

    @property
    def has_own_samples(self) -> bool:
        """Whether each result has a reference value of its own."""
        return is_direct(self.settings) and not self.is_published

    @property
    def has_value(self) -> bool:
        """Whether it is a root with one reference value for all results at a level."""
        return self.settings.is_root and not is_direct(self.settings)

    def where(self, step: str) -> pd.DataFrame:
        """The measurand and levels at which the evaluation took this step."""
        steps = self.rows(self.evaluation.steps)
        return steps[steps.step == step]

    def places(self, table: pd.DataFrame) -> "list[Place]":
        """Its levels in a result table, in rising order."""
        levels = map(words.level_of, sorted(self.rows(table).level.unique()))
        return [Place(self.evaluation, self.measurand, self.settings, level) for level in levels]


@dataclass(frozen=True)
class Place(Part):
    """A measurand at one level. It has its own reference value."""

    level: Level

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        table = super().rows(table)
        return table[table.level.isna() if self.level is None else table.level == self.level]

    def file_stem(self, name: str) -> str:
        level = "" if self.level is None else f"{self.level:.12g}"
        return "-".join(filter(None, [name, self.measurand, level]))


def parts(evaluation: Evaluation, section: str = "") -> list[Part]:
    """Each measurand, but for those that omit this section of the report."""
    comparison = words.only(evaluation)
    every = (
        Part(evaluation, name, comparison.for_measurand(name))
        for name in comparison.measurand_names
    )
    return [part for part in every if section not in part.settings.omit]


def valued(evaluation: Evaluation, section: str = "") -> list[Part]:
    """Those of them that have one reference value for all results at a level."""
    return [part for part in parts(evaluation, section) if part.has_value]


def places(evaluation: Evaluation, table: pd.DataFrame) -> list[Place]:
    """Those that a result table has, in order."""
    return [place for part in parts(evaluation) for place in part.places(table)]


def combined(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `by_family`; none in the report on a comparison that omits D."""
    if evaluation.of_comparison:
        omitted = {name for part in parts(evaluation) for name in part.settings.omit}
        if "combined" in (*omitted, *words.only(evaluation).omit):
            return evaluation.by_family.iloc[:0]
    return evaluation.by_family


def rows_of(table: pd.DataFrame, chosen: Iterable[Part]) -> pd.DataFrame:
    """The rows of a result table that belong to any of these parts."""
    return pd.concat([table.iloc[:0], *(part.rows(table) for part in chosen)])


def for_each(
    evaluation: Evaluation, say: Callable[[Part], Iterable[str]], opening: str = ""
) -> Text | Blocks:
    """The sentences that `say` has for each measurand. Those that several share are said once, under their names."""
    every = parts(evaluation)
    about: dict[str, dict[str, None]] = {}
    for part in every:
        for sentence in say(part):
            about.setdefault(sentence, {})[part.measurand or ""] = None
    paragraphs: dict[tuple[str, ...], list[str]] = {}
    differ = any(len(names) < len(every) for names in about.values())
    for sentence, names in about.items():
        whose = words.names(names, 99) if len(names) < len(every) else "Every measurand"
        lead = [f"**{whose}.**"] if differ else []
        paragraphs.setdefault(tuple(names), lead).append(sentence)
    return words.text(opening, *(words.joined(sentences) for sentences in paragraphs.values()))
