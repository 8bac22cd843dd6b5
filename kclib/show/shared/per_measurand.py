"""The evaluation of one comparison, divided by measurand and by level.

Each measurand may have its own unit and its own settings.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.method import NOTEBOOK, is_direct
from kclib.show.shared import words
from kclib.stats.estimator import Estimator
from kclib.study import Comparison, Level


@dataclass(frozen=True)
class Part:
    """One measurand of a comparison, or the whole comparison if it names no measurand."""

    evaluation: Evaluation
    measurand: str | None
    settings: Comparison

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a result table that belong to this part."""
        if self.measurand is None:
            return table
        return table[table.measurand == self.measurand]

    def at(self, rows: pd.DataFrame) -> str:
        """The levels of some rows in words, such as " at 25 °C"."""
        return words.where(self.evaluation, rows.level)

    @property
    def reference(self) -> pd.DataFrame:
        """This part's rows of `Evaluation.reference`."""
        return self.rows(self.evaluation.reference)

    @property
    def equivalence(self) -> pd.DataFrame:
        """This part's rows of `Evaluation.equivalence`."""
        return self.rows(self.evaluation.equivalence)

    @property
    def estimator(self) -> Estimator:
        """The estimator of the reference value. In a successor, that of the anchors' value."""
        if self.settings.is_root:
            return self.evaluation.estimator(self.settings.estimator or "")
        return self.evaluation.estimator(self.settings.link_estimator)

    @property
    def is_published(self) -> bool:
        """Whether the table gives published degrees of equivalence, and not results."""
        return self.settings.estimator == "published"

    @property
    def has_own_samples(self) -> bool:
        """Whether the table of results gives each result its own reference value."""
        return is_direct(self.settings) and not self.is_published

    @property
    def has_function(self) -> bool:
        """Whether the reference values come from the function of `Method(reference=…)`."""
        return self.settings.estimator == NOTEBOOK and self.evaluation.method.reference is not None

    @property
    def has_own_values(self) -> bool:
        """Whether that function gives each result its own reference value."""
        return self.has_function and not self.where("own-reference").empty

    @property
    def is_unevaluated(self) -> bool:
        """Whether this part, or its root, needs such a function and the method has none."""
        return self.settings.id in self.evaluation.unevaluated and self.reference.empty

    @property
    def has_value(self) -> bool:
        """Whether the comparison is a root with one reference value for all results at a level."""
        if is_direct(self.settings) or self.has_own_values or self.is_unevaluated:
            return False
        return self.settings.is_root

    def where(self, step: str) -> pd.DataFrame:
        """The rows of `Evaluation.steps` that say at which levels this step was taken."""
        steps = self.rows(self.evaluation.steps)
        return steps[steps.step == step]

    def places(self, table: pd.DataFrame) -> "list[Place]":
        """This part at each level that it has in a result table, in order of increasing level."""
        levels = sorted(self.rows(table).level.unique())
        return [
            Place(self.evaluation, self.measurand, self.settings, words.level_of(level))
            for level in levels
        ]


@dataclass(frozen=True)
class Place(Part):
    """One measurand at one level. Each place has its own reference value."""

    level: Level

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a result table that have this measurand and this level."""
        table = super().rows(table)
        if self.level is None:
            return table[table.level.isna()]
        return table[table.level == self.level]

    def file_stem(self, name: str) -> str:
        """The name of a figure's file for this place, such as "results-Cd-25"."""
        level = "" if self.level is None else f"{self.level:.12g}"
        return "-".join(filter(None, [name, self.measurand, level]))


def parts(evaluation: Evaluation, section: str = "") -> list[Part]:
    """A part for each measurand, except for the measurands that omit this section."""
    comparison = words.only(evaluation)
    every_part = [
        Part(evaluation, name, comparison.for_measurand(name))
        for name in comparison.measurand_names
    ]
    return [part for part in every_part if section not in part.settings.omit]


def valued(evaluation: Evaluation, section: str = "") -> list[Part]:
    """The `parts` that have one reference value for all results at a level."""
    return [part for part in parts(evaluation, section) if part.has_value]


def places(evaluation: Evaluation, table: pd.DataFrame) -> list[Place]:
    """The places that have rows in a result table, by measurand and then by level."""
    return [place for part in parts(evaluation) for place in part.places(table)]


def combined(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `by_family` to print. The report on a comparison that omits D prints none."""
    if evaluation.of_comparison:
        settings = [words.only(evaluation), *(part.settings for part in parts(evaluation))]
        if any("combined" in each.omit for each in settings):
            return evaluation.by_family.iloc[:0]
    return evaluation.by_family


def rows_of(table: pd.DataFrame, chosen: Iterable[Part]) -> pd.DataFrame:
    """The rows of a result table that belong to any of these parts."""
    no_rows = table.iloc[:0]
    return pd.concat([no_rows, *(part.rows(table) for part in chosen)])


def for_each(
    evaluation: Evaluation, say: Callable[[Part], Iterable[str]], opening: str = ""
) -> Text | Blocks:
    """The sentences that `say` gives for each measurand, after an opening paragraph.

    A sentence that several measurands share is printed once. If the measurands differ, each
    paragraph begins with the names of the measurands for which it is true.
    """
    every_part = parts(evaluation)
    measurands_of: dict[str, list[str]] = {}
    for part in every_part:
        for sentence in dict.fromkeys(say(part)):
            measurands_of.setdefault(sentence, []).append(part.measurand or "")

    sentences_of: dict[tuple[str, ...], list[str]] = {}
    for sentence, measurands in measurands_of.items():
        sentences_of.setdefault(tuple(measurands), []).append(sentence)

    measurands_differ = any(len(names) < len(every_part) for names in sentences_of)
    paragraphs = []
    for names, sentences in sentences_of.items():
        if not measurands_differ:
            lead = ""
        elif len(names) < len(every_part):
            lead = f"**{words.names(names, most=99)}.**"
        else:
            lead = "**Every measurand.**"
        paragraphs.append(words.joined([lead, *sentences]))
    return words.text(opening, *paragraphs)
