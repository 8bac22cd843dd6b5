"""`evaluate`, and the record of tables that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from kclib.errors import InputError
from kclib.evaluation import assertions, tables
from kclib.evaluation.capability import Laboratory, laboratories
from kclib.evaluation.chain import Chain
from kclib.evaluation.checks import check
from kclib.evaluation.montecarlo import simulate
from kclib.evaluation.stage import Stage
from kclib.evaluation.units import is_relative, wants_percent
from kclib.method import Method
from kclib.read.study.shared_units import without_lone_names
from kclib.stats import registry
from kclib.stats.estimator import Estimator
from kclib.study import Comparison, Level, Study


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The results of `evaluate`. Each table is a DataFrame at full precision; docs/results.md has the columns."""

    study: Study = field(repr=False)  # all that the results rest on
    method: Method
    comparisons: tuple[Comparison, ...] = field(repr=False)  # those asked for, with the method's settings
    warnings: tuple[str, ...]
    relative: bool  # D and Ð are in %
    _chain: tuple[Stage, ...] = field(repr=False)
    _stages: tuple[Stage, ...] = field(repr=False)  # of `comparisons`
    _combined: tables.Combined = field(repr=False)
    of_comparison: bool = False  # one was asked for by name, so this is for the report on it

    @property
    def levels(self) -> list[Level]:
        """The levels that have a reference value, or `[None]` where the study has no levels."""
        return sorted({stage.level for stage in self._stages}, key=lambda level: level or 0)

    @property
    def measurands(self) -> list[str | None]:
        """The measurands that have a reference value, or `[None]` where the study names none."""
        return list(dict.fromkeys(stage.measurand for stage in self._stages))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that are exported, by the name that each has in JSON and as a CSV file."""
        return {name: getattr(self, name) for name in ("reference", "equivalence", "pairwise", "by_family", "overall")}

    def estimator(self, name: str) -> Estimator:
        """The estimator that the tables call by this name, with its `title` and `description`."""
        own = self.method.estimator
        return registry.estimator(own if own and name == registry.name_of(own) else name)

    @cached_property
    def results(self) -> pd.DataFrame:
        """Every reported result, and how it was used."""
        return tables.results(self.study, self.comparisons, self._stages)

    @cached_property
    def reference(self) -> pd.DataFrame:
        """V at each measurand and level of each comparison; V_S for a successor."""
        return tables.reference(self._stages)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """What was done at each measurand and level: the rule of u(d), and each `Step` within it. Internal."""
        return tables.steps(self._stages)

    @cached_property
    def links(self) -> pd.DataFrame:
        """The terms of each link, with their uncertainties."""
        return tables.links(self._stages)

    @cached_property
    def anchors(self) -> pd.DataFrame:
        """The earlier result on which each anchor of each link stands."""
        return tables.anchors(self._stages)

    @cached_property
    def discordant(self) -> pd.DataFrame:
        """The results that count in a V although they lie outside the largest consistent subset."""
        return tables.discordant(self._stages)

    @cached_property
    def equivalence(self) -> pd.DataFrame:
        """Each result's d."""
        return tables.equivalence(self._stages, self._combined, relative=self.relative)

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """d_ij = d_i − d_j for each pair of results with a d, within and between the comparisons of a family."""
        return tables.pairwise(self._chain, self._stages, relative=self.relative)

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """D: each laboratory's current d in a family, combined over the measurands and levels."""
        return tables.by_family(self.study, self._combined)

    @cached_property
    def overall(self) -> pd.DataFrame:
        """Ð: each laboratory's D, combined over the families; and the test of its bias."""
        return tables.overall(self._combined)


def _check(chain: Chain, stages: Sequence[Stage], labs: Sequence[Laboratory], *, relative: bool) -> None:
    notices, study, monte_carlo = chain.notices, chain.study, bool(chain.method.draw_count)
    wanted = relative or wants_percent(study, [stage.comparison for stage in stages])
    assertions.check(stages, notices)
    for stage in stages:
        if study.relative and (stage.scales == 0).any():
            text = "the reference value is 0, so nothing can be relative to it. Remove relative = true"
            raise notices.error(stage.comparison, stage.level, text)
        for text in check(stage, monte_carlo=monte_carlo, relative=relative, wants_percent=wanted):
            notices.warn(stage.comparison, stage.level, text)
    for lab in labs:
        for stage in lab.lapsed:
            text = f"the result of {lab.name} was not compatible. It is not in D, since its later ones lack this level"
            notices.warn(stage.comparison, stage.level, text)


def evaluate(
    study: Study, method: Method | None = None, *, comparison: str | None = None, family: str | None = None
) -> Evaluation:
    """Evaluate a study, or only the named comparison or family.

    A comparison is evaluated as it stood at its time: later ones do not make its results any less current.
    """
    if not isinstance(study, Study):
        remedy = "kclib.read_study(…) reads one, and study.with_results(id, table) puts a table of results into it"
        raise InputError(f"kclib.evaluate needs a study, but was given a {type(study).__name__}. {remedy}.")
    if not isinstance(method, Method | None):
        raise InputError(
            f'The method is {method!r}. Give it as kclib.Method(…), such as kclib.Method(estimator="mean").'
        )
    for kind, name in (("comparison", comparison), ("family", family)):
        if not isinstance(name, str | None):
            raise InputError(f"Name the {kind} in quotes, as study.toml does. It was given as a {type(name).__name__}.")
    method = method or Method()
    if comparison is not None:
        study, read = study.up_to(comparison), (study.on_file or study).up_to(comparison)
        if all(len(each.measurand_names) == 1 for each in read.comparisons):  # only a later one may have several
            study = without_lone_names(study)
        asked = [study.comparison(comparison)]
    elif family is not None:
        study, asked = study.family(family), study.families[family]
    else:
        asked = list(study.comparisons)
    chain, ids = Chain(study, method), {each.id for each in asked}
    stages = [stage for stage in chain.stages if stage.comparison.id in ids]
    relative = is_relative(study, stages)
    labs = laboratories(stages, relative=relative, absolute=study.absolute)
    _check(chain, stages, labs, relative=relative)
    draws = simulate(chain.stages, method.draw_count) if method.draw_count else {}
    combined = [
        (each, each.simulated(draws, symmetric=method.interval == "symmetric") if draws else each.propagated)
        for each in labs
    ]
    warnings = tuple(warning for each in asked for warning in (*each.warnings, *chain.notices.about(each)))
    applied, named = tuple(map(method.apply, asked)), comparison is not None
    return Evaluation(study, method, applied, warnings, relative, tuple(chain.stages), tuple(stages), combined, named)
