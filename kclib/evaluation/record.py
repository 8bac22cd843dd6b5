"""`evaluate`, and the `Evaluation` that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.evaluation import tables
from kclib.evaluation.capability import Laboratory, laboratories
from kclib.evaluation.chain import Chain
from kclib.evaluation.checks import check
from kclib.evaluation.estimators import Chosen, estimator_for
from kclib.evaluation.montecarlo import simulate
from kclib.evaluation.stage import Stage
from kclib.evaluation.tables import Combined
from kclib.method import Method
from kclib.read.study.shared_units import without_lone_names
from kclib.stats.estimator import Estimator
from kclib.study import Comparison, Level, Study

_EXPORTED = ("reference", "equivalence", "pairwise", "by_family", "overall")


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The reference values and degrees of equivalence of a study, as `kclib.evaluate` returns them.

    Each table is a DataFrame at full precision. docs/results.md describes the columns.

    Attributes
    ----------
    reference : DataFrame
        The reference value of each comparison, measurand and level.
    equivalence : DataFrame
        The degree of equivalence d of each result.
    pairwise : DataFrame
        The pairwise degrees of equivalence.
    by_family : DataFrame
        D: each laboratory's d in one family, combined.
    overall : DataFrame
        Ð: each laboratory's D, combined over the families.
    results : DataFrame
        Every reported result, and how it was used.
    links, anchors : DataFrame
        The uncertainty budget of each link, and the earlier result of each anchor.
    discordant : DataFrame
        The included results that are outside the largest consistent subset.
    steps : DataFrame
        The rule and the choices by which u(d) was found.
    differing_verdicts : DataFrame
        The results whose interval includes zero with only one of `U95` and `U95_full`.
    unevaluated : tuple of str
        The ids of the comparisons that are left out, because they need a reference function.
    warnings : tuple of str
        What the analyst should check.
    relative : bool
        Whether D and Ð are in %.
    study : Study
        The part of the study on which the evaluation is based.
    method : Method
        The settings that override study.toml.
    comparisons : tuple
        The comparisons that were asked for, with the method's settings applied.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.6,0.1\\n")
    ...     study = kclib.read_study(path)
    >>> evaluation = kclib.evaluate(study, kclib.Method(estimator="weighted-mean"))
    >>> evaluation.equivalence[["lab", "d", "U95"]].round(2)
      lab    d   U95
    0   A -0.1  0.16
    1   B -0.3  0.16
    2   C  0.4  0.16
    """

    study: Study = field(repr=False)
    method: Method
    comparisons: tuple[Comparison, ...] = field(repr=False)
    warnings: tuple[str, ...]
    relative: bool
    _chain: tuple[Stage, ...] = field(repr=False)  # `_stages`, and the stages to which they link
    _stages: tuple[Stage, ...] = field(repr=False)  # the stages of `comparisons`
    _combined: Combined = field(repr=False)
    of_comparison: bool = False  # whether one comparison was asked for by its id

    @property
    def levels(self) -> list[Level]:
        """The levels that were evaluated, or `[None]` where the study has no levels."""
        return sorted({stage.level for stage in self._stages}, key=lambda level: level or 0)

    @property
    def measurands(self) -> list[str | None]:
        """The measurands that were evaluated, or `[None]` where the study names none."""
        return list(dict.fromkeys(stage.measurand for stage in self._stages))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that are exported, by the name that each has in JSON and as a CSV file."""
        return {name: getattr(self, name) for name in _EXPORTED}

    @property
    def unevaluated(self) -> tuple[str, ...]:
        """The ids of the comparisons that need a reference function, which the method lacks.

        They are the roots with ``estimator = "notebook"``, and their successors. Of the tables,
        only `results` has rows for the measurands that need the function.
        """
        ids = self.method.unevaluated(self.study)
        return tuple(each.id for each in self.comparisons if each.id in ids)

    @property
    def own_estimator(self) -> Estimator | None:
        """The analyst's estimator or reference function, if it gave a reference value.

        For a successor, that is the reference value of its root.
        """
        for stage in self._chain:
            is_own = stage.function_of_all or callable(stage.comparison.estimator)
            if is_own and stage.comparison.is_root:
                return stage.sample.estimator
        return None

    def estimator(self, name: Chosen) -> Estimator:
        """Look up an estimator that the tables name.

        Parameters
        ----------
        name : str or function
            A name from the column `estimator`, or the `estimator` of one of the `comparisons`.

        Returns
        -------
        Estimator
            It has a `title` for running text, and a `description` in Markdown.
        """
        return estimator_for(name, self.method)

    @cached_property
    def results(self) -> pd.DataFrame:
        """Every reported result, and how it was used."""
        return tables.results(self.study, self.comparisons, self._stages)

    @cached_property
    def reference(self) -> pd.DataFrame:
        """The reference value at each measurand and level. For a successor it is V_S."""
        return tables.reference(self._stages)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The rule by which u(d) was found at each measurand and level, and each step within it."""
        return tables.steps(self._stages)

    @cached_property
    def links(self) -> pd.DataFrame:
        """The terms of each link, with their uncertainties."""
        return tables.links(self._stages)

    @cached_property
    def anchors(self) -> pd.DataFrame:
        """The earlier result of each anchor of each link."""
        return tables.anchors(self._stages)

    @cached_property
    def discordant(self) -> pd.DataFrame:
        """The results that are included in a V, but are outside the largest consistent subset."""
        return tables.discordant(self._stages)

    @cached_property
    def equivalence(self) -> pd.DataFrame:
        """The degree of equivalence d of each result."""
        monte_carlo = bool(self.method.draw_count)
        return tables.equivalence(
            self._stages, self._combined, relative=self.relative, monte_carlo=monte_carlo
        )

    @cached_property
    def differing_verdicts(self) -> pd.DataFrame:
        """The results whose interval includes zero with only one of `U95` and `U95_full`.

        It is empty under Monte Carlo, whose draws have every error of the model.
        """
        return tables.differing_verdicts(() if self.method.draw_count else self._stages)

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """dᵢ − dⱼ for each pair of results, within and between the comparisons of a family."""
        return tables.pairwise(self._chain, self._stages, relative=self.relative)

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """D: each laboratory's current d in a family, combined over the measurands and levels."""
        return tables.by_family(self.study, self._combined)

    @cached_property
    def overall(self) -> pd.DataFrame:
        """Ð: each laboratory's D, combined over the families, and its test for an offset."""
        return tables.overall(self._combined)


def evaluate(
    study: Study,
    method: Method | None = None,
    *,
    comparison: str | None = None,
    family: str | None = None,
) -> Evaluation:
    """Compute the reference values and the degrees of equivalence of a study.

    Parameters
    ----------
    study : Study
        The study, as `kclib.read_study` returns it.
    method : Method, optional
        Settings that override study.toml, such as ``kclib.Method(estimator="median")``. Without
        it, the study is evaluated as study.toml says.
    comparison : str, optional
        The id of the one comparison to evaluate. It is evaluated as it was at its time, so a later
        comparison does not replace any of its results.
    family : str, optional
        The name of the one family to evaluate.

    Returns
    -------
    Evaluation
        The result tables as DataFrames, such as `reference` and `equivalence`, and the warnings.

    Raises
    ------
    InputError
        If a setting cannot be used with these results. The message says what to change.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.6,0.1\\n")
    ...     study = kclib.read_study(path)
    >>> evaluation = kclib.evaluate(study, kclib.Method(estimator="weighted-mean"))
    >>> evaluation.reference[["n", "value", "U95"]].round(2)
       n  value   U95
    0  3   10.2  0.12
    """
    _check_arguments(study, method, comparison, family)
    method = method or Method()
    study, asked = _part_of_study(study, comparison, family)

    chain = Chain(study, method)
    asked_ids = {each.id for each in asked}
    stages = [stage for stage in chain.stages if stage.comparison.id in asked_ids]
    relative = _is_relative(study, stages)
    labs = laboratories(stages, relative=relative, absolute=study.absolute)
    check(chain, stages, labs, relative=relative)
    combined = _combine(chain, labs)

    warnings: list[str] = []
    for each in asked:
        warnings += each.warnings
        warnings += chain.notices.about(each)
    return Evaluation(
        study=study,
        method=method,
        comparisons=tuple(method.apply(each) for each in asked),
        warnings=tuple(warnings),
        relative=relative,
        _chain=tuple(chain.stages),
        _stages=tuple(stages),
        _combined=combined,
        of_comparison=comparison is not None,
    )


def _check_arguments(study: object, method: object, comparison: object, family: object) -> None:
    if not isinstance(study, Study):
        raise InputError(
            f"kclib.evaluate needs a study, but was given a {type(study).__name__}. "
            "kclib.read_study(…) reads a study, "
            "and study.with_results(id, table) puts a table of results into a study."
        )
    if not isinstance(method, Method | None):
        raise InputError(
            f"The method is {method!r}. "
            'Give it as kclib.Method(…), such as kclib.Method(estimator="mean").'
        )
    for kind, name in (("comparison", comparison), ("family", family)):
        if not isinstance(name, str | None):
            raise InputError(
                f"Name the {kind} in quotes, as study.toml does. "
                f"It was given as a {type(name).__name__}."
            )


def _part_of_study(
    study: Study, comparison: str | None, family: str | None
) -> tuple[Study, list[Comparison]]:
    """The part of the study that the evaluation needs, and the comparisons that were asked for."""
    if comparison is not None:
        part = study.up_to(comparison)
        as_read = (study.on_file or study).up_to(comparison)
        # The name of a lone measurand is kept only for a later comparison that has several.
        if all(len(each.measurand_names) == 1 for each in as_read.comparisons):
            part = without_lone_names(part)
        return part, [part.comparison(comparison)]
    if family is not None:
        return study.family(family), study.families[family]
    return study, list(study.comparisons)


def _is_relative(study: Study, stages: Sequence[Stage]) -> bool:
    """Whether these stages are combined in %. That is always so if their units differ."""
    if len({stage.unit for stage in stages}) > 1:
        return True
    # Published d without a reference value cannot be put in %.
    if stages and not any(np.isfinite(stage.percent).all() for stage in stages):
        return False
    return study.wants_percent([stage.comparison for stage in stages])


def _combine(chain: Chain, labs: Sequence[Laboratory]) -> Combined:
    """Each laboratory with its d, D and Ð, by propagation or by Monte Carlo."""
    method = chain.method
    if not method.draw_count:
        return [(lab, lab.propagated) for lab in labs]
    draws = simulate(chain.stages, method.draw_count)
    symmetric = method.interval == "symmetric"
    return [(lab, lab.simulated(draws, symmetric=symmetric)) for lab in labs]
