"""`evaluate`, and the record of tables that it returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from kclib.evaluation import assertions
from kclib.evaluation.capability import Capability, capabilities
from kclib.evaluation.chain import Chain
from kclib.evaluation.montecarlo import simulate
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.method import Method
from kclib.stats.combine import Summary
from kclib.study import Comparison, Level, Study

_INTERVAL = ["d", "u", "U95", "low", "high"]
_ERRORS = ["error_d", "error_U95"]
_PAIR = ["family", "level", "comparison_i", "lab_i", "comparison_j", "lab_j", "d", "u", "U95", "zeta"]


def frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    """A table that has its columns even when it is empty, with a level that is a number or NaN."""
    table = pd.DataFrame(rows, columns=list(columns))
    return table.astype({"level": float}) if "level" in columns else table


def place(stage: Stage) -> Row:
    return {"comparison": stage.comparison.id, "family": stage.comparison.family, "level": stage.level}


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The results of `evaluate`. Each table is a DataFrame at full precision; docs/results.md has the columns."""

    study: Study = field(repr=False)  # all that the results rest on
    method: Method
    comparisons: tuple[Comparison, ...] = field(repr=False)  # those asked for, with the method's settings
    warnings: tuple[str, ...]
    _chain: tuple[Stage, ...] = field(repr=False)
    _stages: tuple[Stage, ...] = field(repr=False)  # of `comparisons`
    _capabilities: tuple[Capability, ...] = field(repr=False)

    @property
    def levels(self) -> list[Level]:
        """The levels that have a reference value, or `[None]` where the study has no levels."""
        return sorted({stage.level for stage in self._stages}, key=lambda level: level or 0)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name that it has in JSON and as a CSV file."""
        return {name: getattr(self, name) for name in ("reference", "equivalence", "pairwise", "by_family", "overall")}

    def _percent(self, row: Row, stage: Stage) -> Row:
        return {f"{name}_percent": 100 * row[name] / stage.scale for name in ("d", "U95") if self.study.relative}

    @property
    def _extra(self) -> list[str]:
        return ["d_percent", "U95_percent"] if self.study.relative else []

    @cached_property
    def reference(self) -> pd.DataFrame:
        """V at each level of each comparison; V_S for a successor."""
        rows = [place(stage) | {"estimator": stage.estimator} | stage.reference_row() for stage in self._stages]
        numbers = ["n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "birge"]
        return frame(rows, ["comparison", "family", "level", "estimator", *numbers])

    @cached_property
    def equivalence(self) -> pd.DataFrame:
        """Each result's d."""
        by_lab, rows = {capability.lab: capability for capability in self._capabilities}, []
        for stage in self._stages:
            for result in stage.sample.results:
                if result.lab in stage.summaries:
                    capability = by_lab[result.lab]
                    row = place(stage) | capability.d[stage]._asdict()
                    row |= {
                        "lab": result.lab,
                        "status": result.status,
                        "x": float(result.value),
                        "u_x": result.u,
                    }
                    row["zeta"] = float(zeta(row["d"], row["u"]))
                    row["current"] = stage in capability.current[stage.comparison.family]
                    rows.append(row | self._percent(row, stage))
        keys = ["comparison", "family", "level", "lab", "status", "x", "u_x"]
        return frame(rows, [*keys, *_INTERVAL, "zeta", "current", *_ERRORS, *self._extra])

    def _pair_blocks(self) -> Iterator[pd.DataFrame]:
        for first, second in combinations_with_replacement(self._chain, 2):
            alike = (first.comparison.family, first.level) == (second.comparison.family, second.level)
            if not alike or second not in self._stages:
                continue
            both = np.outer(second.gets_d, first.gets_d)
            i, j = np.nonzero(np.tril(both, -1) if first is second else both)
            pairs = second.pairs(i, first, j)
            names = {
                "comparison_i": second.comparison.id,
                "lab_i": np.array(second.sample.labs, dtype=object)[i],
                "comparison_j": first.comparison.id,
                "lab_j": np.array(first.sample.labs, dtype=object)[j],
            }
            if len(i):
                yield pd.DataFrame(place(second) | names | pairs | self._percent(pairs, second))

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """d_ij = d_i − d_j for each pair of results with a d, within and between the comparisons of a family."""
        columns = [*_PAIR, *self._extra]
        if not (blocks := list(self._pair_blocks())):
            return frame([], columns)
        return pd.concat(blocks, ignore_index=True)[columns].astype({"level": float})

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """D: each laboratory's current d in a family, combined over the levels."""

        def row(family: str, lab: str, stages: list[Stage], summary: Summary) -> Row:
            keys = {"family": family, "lab": lab, "n": len(stages), "comparison": stages[0].comparison.id}
            return keys | summary._asdict()

        rows = [
            row(family, capability.lab, capability.current[family], capability.by_family[family])
            for family in self.study.families
            for capability in self._capabilities
            if family in capability.current
        ]
        return frame(rows, ["family", "lab", "n", *_INTERVAL, "comparison", *_ERRORS])

    @cached_property
    def overall(self) -> pd.DataFrame:
        """Ð: each laboratory's D, combined over the families."""
        rows = [
            {"lab": c.lab, "n": len(c.by_family), "p": c.agreement(self.study.relative)} | c.overall._asdict()
            for c in self._capabilities
        ]
        return frame(rows, ["lab", "n", *_INTERVAL, "p", *_ERRORS])


def evaluate(
    study: Study, method: Method | None = None, *, comparison: str | None = None, family: str | None = None
) -> Evaluation:
    """Evaluate a study, or only the named comparison or family.

    A comparison is evaluated as it stood at its time: later ones do not make its results any less current.
    """
    method = method or Method()
    if comparison is not None:
        study, asked = study.up_to(comparison), [study.comparison(comparison)]
    elif family is not None:
        study, asked = study.family(family), study.families[family]
    else:
        asked = list(study.comparisons)
    chain, ids = Chain(study, method), [each.id for each in asked]
    stages = [stage for stage in chain.stages if stage.comparison.id in ids]
    applied = [method.apply(each) for each in asked]
    for each in applied:
        if each.is_root:
            assertions.check(each, [stage for stage in stages if stage.comparison.id == each.id], chain.notices)
    for stage in stages:
        if study.relative and stage.scale == 0:
            text = "the reference value is 0, so nothing can be relative to it. Remove relative = true"
            raise chain.notices.error(stage.comparison, stage.level, text)
    draws = simulate(chain.stages, method.draw_count) if method.draw_count else {}
    return Evaluation(
        study,
        method,
        tuple(applied),
        tuple(warning for each in asked for warning in (*each.warnings, *chain.notices.about(each))),
        tuple(chain.stages),
        tuple(stages),
        tuple(capabilities(stages, draws, relative=study.relative, symmetric=method.interval == "symmetric")),
    )
