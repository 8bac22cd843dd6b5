"""`evaluate`, and the record of tables that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.evaluation.capability import Figures, Laboratory, laboratories
from kclib.evaluation.chain import Chain
from kclib.evaluation.checks import check
from kclib.evaluation.montecarlo import simulate
from kclib.evaluation.pairs import pair_blocks
from kclib.evaluation.stage import Stage, zeta
from kclib.evaluation.tables import equivalence_row, frame, mark_of, result_row
from kclib.method import Method
from kclib.read.study.shared_units import without_lone_names
from kclib.stats import registry
from kclib.stats.estimator import Estimator
from kclib.stats.subsets import largest_consistent_subset
from kclib.study import Comparison, Level, Study

_PLACE = ["comparison", "family", "measurand", "level"]
_INTERVAL = ["d", "u", "U95", "low", "high"]
_ERRORS = ["error_d", "error_U95"]
_PERCENT = ["d_percent", "U95_percent"]
_MOST_FOR_SUBSET = 300  # results; the search for a consistent subset grows as n³


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The results of `evaluate`. Each table is a DataFrame at full precision; docs/results.md has the columns."""

    study: Study = field(repr=False)  # all that the results rest on
    method: Method
    comparisons: tuple[Comparison, ...] = field(
        repr=False
    )  # those asked for, with the method's settings
    warnings: tuple[str, ...]
    relative: bool  # D and Ð are in %
    _chain: tuple[Stage, ...] = field(repr=False)
    _stages: tuple[Stage, ...] = field(repr=False)  # of `comparisons`
    _combined: Sequence[tuple[Laboratory, Figures]] = field(repr=False)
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
        return {
            name: getattr(self, name)
            for name in ("reference", "equivalence", "pairwise", "by_family", "overall")
        }

    def estimator(self, name: str) -> Estimator:
        """The estimator that the tables call by this name, with its `title` and `description`."""
        own = self.method.estimator
        return registry.estimator(own if own and name == registry.name_of(own) else name)

    @cached_property
    def results(self) -> pd.DataFrame:
        """Every reported result, and how it was used."""
        by_place = {
            (stage.comparison.id, stage.measurand, stage.level): stage for stage in self._stages
        }
        rows = []
        for comparison in self.comparisons:
            parts = {name: comparison.for_measurand(name) for name in comparison.measurand_names}
            for result in comparison.results:
                stage, part = (
                    by_place.get((comparison.id, result.measurand, result.level)),
                    parts[result.measurand],
                )
                row = {
                    "comparison": comparison.id,
                    "family": comparison.family,
                    "unit": part.unit or self.study.unit,
                }
                rows.append(
                    row | {"anchor": result.lab in part.anchors} | result_row(result, stage)
                )
        reported = [
            "unit",
            "lab",
            "status",
            "method",
            "year",
            "value",
            "u",
            "corrected",
            "reference",
            "u_reference",
        ]
        return frame(
            rows,
            [
                *_PLACE,
                *reported,
                "x",
                "u_x",
                "counts",
                "weight",
                "anchor",
                "moved",
                "borrowed",
                "note",
            ],
        )

    @cached_property
    def reference(self) -> pd.DataFrame:
        """V at each measurand and level of each comparison; V_S for a successor."""
        rows = []
        for stage in self._stages:
            names = {"estimator": stage.sample.estimator_name, "unit": stage.comparison.unit}
            rows.append(stage.place | names | stage.reference_row())
        numbers = ["n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "birge"]
        return frame(
            rows, ["comparison", "family", "level", "estimator", *numbers, "measurand", "unit"]
        )

    @cached_property
    def steps(self) -> pd.DataFrame:
        """What was done at each measurand and level: the rule of u(d), and each `Step` within it. Internal."""
        return frame(
            [s.place | {"step": step} for s in self._stages for step in (s.rule, *s.steps)],
            [*_PLACE, "step"],
        )

    @cached_property
    def links(self) -> pd.DataFrame:
        """The terms of each link, with their uncertainties."""
        rows = []
        for stage in self._stages:
            for term, (value, u, used) in stage.budget.items():
                unit = stage.comparison.unit if term in ("V_S", "bottles", "linked") else stage.unit
                row = stage.place | {"unit": unit, "linking": stage.comparison.linking}
                rows.append(row | {"term": term, "value": value, "u": u, "used": used})
        return frame(rows, [*_PLACE, "unit", "linking", "term", "value", "u", "used"])

    @cached_property
    def anchors(self) -> pd.DataFrame:
        """The earlier result on which each anchor of each link stands."""
        rows = []
        for stage in self._stages:
            for origin, i in stage.origins.values():
                d, u = origin.corrected_d(i), origin.all_results.u[i]
                row = {
                    "unit": origin.unit,
                    "lab": origin.sample.labs[i],
                    "earlier": origin.comparison.id,
                }
                numbers = {
                    "d": d,
                    "u": u,
                    "zeta": float(zeta(d, u)),
                    "compatible": origin.is_compatible(i),
                }
                rows.append(stage.place | row | numbers)
        return frame(rows, [*_PLACE, "unit", "lab", "earlier", "d", "u", "zeta", "compatible"])

    @cached_property
    def discordant(self) -> pd.DataFrame:
        """The results that count in a V although they lie outside the largest consistent subset."""
        rows = []
        for stage in self._stages:
            x, u, _ = stage.sample.part(stage.counted, stage.u_material)
            if stage.reference and 1 < len(x) <= _MOST_FOR_SUBSET:
                outside = np.asarray(largest_consistent_subset(x, u).weights) == 0
                labs = np.array(stage.sample.labs)[stage.counted]
                # Where no two results agree, none has a better claim than the rest.
                rows += [
                    stage.place | {"lab": str(lab)}
                    for lab in (labs if (~outside).sum() == 1 else labs[outside])
                ]
        return frame(rows, [*_PLACE, "lab"])

    @cached_property
    def equivalence(self) -> pd.DataFrame:
        """Each result's d."""
        rows, by_name = (
            [],
            {laboratory.name: (laboratory, figures) for laboratory, figures in self._combined},
        )
        for stage in self._stages:
            rows += [equivalence_row(stage, i, *by_name[lab]) for lab, i in stage.index.items()]
        columns = [
            "comparison",
            "family",
            "level",
            "lab",
            "status",
            "x",
            "u_x",
            *_INTERVAL,
            "zeta",
            "current",
        ]
        columns += [
            *_ERRORS,
            *(_PERCENT if self.relative else []),
            "measurand",
            "unit",
            "c",
            "u_min",
            "V",
            "u_V",
        ]
        return frame(
            rows,
            [*columns, "tau", "k", "rule", "mark", "scale", "factor", "a", "U95_full", "lapsed"],
        )

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """d_ij = d_i − d_j for each pair of results with a d, within and between the comparisons of a family."""
        columns = [
            "family",
            "level",
            "comparison_i",
            "lab_i",
            "comparison_j",
            "lab_j",
            "d",
            "u",
            "U95",
            "zeta",
        ]
        columns += [*(_PERCENT if self.relative else []), "measurand", "unit"]
        if not (blocks := list(pair_blocks(self._chain, self._stages, relative=self.relative))):
            return frame([], columns)
        return pd.concat(blocks, ignore_index=True)[columns].astype({"level": float})

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """D: each laboratory's current d in a family, combined over the measurands and levels."""
        rows = []
        for family, (laboratory, figures) in product(self.study.families, self._combined):
            if summary := figures.by_family.get(family):
                stages, mark = (
                    laboratory.combined[family],
                    mark_of(summary, laboratory.propagated.by_family[family]),
                )
                row = {
                    "family": family,
                    "lab": laboratory.name,
                    "unit": laboratory.units[family],
                    "mark": mark,
                }
                rows.append(
                    row
                    | {"n": len(stages), "comparison": stages[-1].comparison.id}
                    | summary._asdict()
                )
        return frame(
            rows, ["family", "lab", "n", *_INTERVAL, "comparison", *_ERRORS, "unit", "mark"]
        )

    @cached_property
    def overall(self) -> pd.DataFrame:
        """Ð: each laboratory's D, combined over the families; and the test of its bias."""
        rows = []
        for laboratory, figures in self._combined:
            if figures.overall and laboratory.propagated.overall:
                row = {
                    "lab": laboratory.name,
                    "n": len(laboratory.in_overall),
                    "p": laboratory.agreement(figures),
                }
                row["unit"] = laboratory.units[laboratory.in_overall[0]]
                row["mark"] = mark_of(figures.overall, laboratory.propagated.overall)
                rows.append(row | figures.overall._asdict() | laboratory.bias_test())
        test = ["mean", "U95_mean", "apart", "tau"]
        return frame(
            rows, ["lab", "n", *_INTERVAL, "p", *_ERRORS, "unit", *test, "mark", "rests_on"]
        )


def _is_relative(study: Study, stages: Sequence[Stage]) -> bool:
    """Whether these stages are combined in %. Figures in different units are never combined as they stand."""
    if len({stage.unit for stage in stages}) > 1:
        return True
    possible = not stages or any(
        np.isfinite(stage.percent).all() for stage in stages
    )  # not for published d with no V
    return possible and study.wants_percent([stage.comparison for stage in stages])


def evaluate(
    study: Study,
    method: Method | None = None,
    *,
    comparison: str | None = None,
    family: str | None = None,
) -> Evaluation:
    """Evaluate a study, or only the named comparison or family.

    A comparison is evaluated as it stood at its time: later ones do not make its results any less current.
    """
    if not isinstance(study, Study):
        remedy = "kclib.read_study(…) reads one, and study.with_results(id, table) puts a table of results into it"
        raise InputError(
            f"kclib.evaluate needs a study, but was given a {type(study).__name__}. {remedy}."
        )
    if not isinstance(method, Method | None):
        raise InputError(
            f'The method is {method!r}. Give it as kclib.Method(…), such as kclib.Method(estimator="mean").'
        )
    for kind, name in (("comparison", comparison), ("family", family)):
        if not isinstance(name, str | None):
            raise InputError(
                f"Name the {kind} in quotes, as study.toml does. It was given as a {type(name).__name__}."
            )
    method = method or Method()
    if comparison is not None:
        study, read = study.up_to(comparison), (study.on_file or study).up_to(comparison)
        if all(
            len(each.measurand_names) == 1 for each in read.comparisons
        ):  # only a later one may have several
            study = without_lone_names(study)
        asked = [study.comparison(comparison)]
    elif family is not None:
        study, asked = study.family(family), study.families[family]
    else:
        asked = list(study.comparisons)
    chain, ids = Chain(study, method), {each.id for each in asked}
    stages = [stage for stage in chain.stages if stage.comparison.id in ids]
    relative = _is_relative(study, stages)
    labs = laboratories(stages, relative=relative, absolute=study.absolute)
    check(chain, stages, labs, relative=relative)
    draws = simulate(chain.stages, method.draw_count) if method.draw_count else {}
    combined = [
        (
            each,
            each.simulated(draws, symmetric=method.interval == "symmetric")
            if draws
            else each.propagated,
        )
        for each in labs
    ]
    warnings = tuple(
        warning for each in asked for warning in (*each.warnings, *chain.notices.about(each))
    )
    applied, named = tuple(map(method.apply, asked)), comparison is not None
    return Evaluation(
        study,
        method,
        applied,
        warnings,
        relative,
        tuple(chain.stages),
        tuple(stages),
        combined,
        named,
    )
