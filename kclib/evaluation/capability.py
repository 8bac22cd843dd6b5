"""Each laboratory's d, its D in each family and its Ð, by propagation or from Monte Carlo draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kclib.evaluation.sample import alphabetical
from kclib.evaluation.stage import Row, Stage
from kclib.stats import bias
from kclib.stats.arrays import NOISE, Array
from kclib.stats.combine import Draws, Summary, combine, summarise
from kclib.stats.diagnostics import homogeneity
from kclib.stats.random_effects import dark_variance


@dataclass(frozen=True)
class Figures:
    d: dict[Stage, Summary]
    by_family: dict[str, Summary]
    overall: Summary | None


@dataclass(frozen=True)
class Laboratory:
    """One laboratory's results with a d, and how they are combined."""

    name: str
    stages: Sequence[Stage]
    relative: bool
    absolute: bool  # measurands may be combined as they stand

    def _is_formal(self, stage: Stage) -> bool:
        return stage.sample.results[stage.index[self.name]].status != "supplementary"

    def _percent(self, stage: Stage) -> float:
        return float(stage.percent[stage.index[self.name]]) if self.relative else np.nan

    @cached_property
    def current(self) -> dict[str, list[Stage]]:
        """By family, the stages of its latest comparison of each measurand. Supplementary ones displace no formal."""
        formal = filter(self._is_formal, self.stages)
        latest = {
            (s.comparison.family, s.measurand): s.comparison.id for s in (*self.stages, *formal)
        }
        current: dict[str, list[Stage]] = {family: [] for family, _ in latest}
        for stage in self.stages:
            if stage.comparison.id == latest[stage.comparison.family, stage.measurand]:
                current[stage.comparison.family].append(stage)
        return current

    @cached_property
    def lapsed(self) -> list[Stage]:
        """Its last formal results at levels that its current ones lack, where they were not compatible."""
        last = {
            (s.comparison.family, s.measurand, s.level): s
            for s in filter(self._is_formal, self.stages)
        }
        current = {
            (family, s.measurand, s.level)
            for family, stages in self.current.items()
            for s in stages
        }
        left = [
            (stage, stage.summaries[self.name])
            for place, stage in last.items()
            if place not in current
        ]
        return [
            stage
            for stage, each in left
            if abs(each.d) > stage.comparison.kappa * each.u * (1 + NOISE)
        ]

    @cached_property
    def combined(self) -> dict[str, list[Stage]]:
        """By family, the current stages that are in D. Units and measurands that differ are combined only in %."""
        combined = {}
        for family, stages in self.current.items():
            in_percent = [stage for stage in stages if np.isfinite(self._percent(stage))]
            if in_percent == stages or (
                len({stage.measurand for stage in stages}) > 1 and not self.absolute
            ):
                combined[family] = in_percent
            elif len({stage.unit for stage in stages}) == 1:
                combined[family] = stages
        return {family: stages for family, stages in combined.items() if stages}

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each D."""
        units = {}
        for family, stages in self.combined.items():
            unit = "% (absolute)" if self.relative and stages[0].unit == "%" else stages[0].unit
            units[family] = (
                "%" if all(np.isfinite(self._percent(stage)) for stage in stages) else unit
            )
        return units

    @cached_property
    def in_overall(self) -> list[str]:
        """The families in Ð."""
        return [family for family, unit in self.units.items() if unit == "%" or not self.relative]

    def factor(self, stage: Stage) -> float:
        """What turns a figure in the stage's unit into one in the unit of D."""
        percent = self._percent(stage)
        return (
            percent
            if self.units.get(stage.comparison.family) == "%" and np.isfinite(percent)
            else 1.0
        )

    @cached_property
    def propagated(self) -> Figures:
        d = {stage: stage.summaries[self.name] for stage in self.stages}
        by_family = {
            f: combine([d[s].scaled(self.factor(s)) for s in stages])
            for f, stages in self.combined.items()
        }
        return Figures(
            d,
            by_family,
            combine([by_family[f] for f in self.in_overall]) if self.in_overall else None,
        )

    def simulated(self, draws: Mapping[Stage, Array], *, symmetric: bool) -> Figures:
        own = {
            stage: Draws(draws[stage][:, stage.index[self.name]], self.factor(stage))
            for stage in self.stages
        }
        scaled = {stage: summarise([[own[stage]]], symmetric=symmetric) for stage in own}

        def union(families: Sequence[str]) -> Summary:
            if len(families) == len(self.combined[families[0]]) == 1:
                return scaled[self.combined[families[0]][0]]
            return summarise(
                [[own[stage] for stage in self.combined[f]] for f in families], symmetric=symmetric
            )

        by_family, names = {family: union([family]) for family in self.units}, self.in_overall
        overall = union(names) if len(names) > 1 else by_family[names[0]] if names else None
        return Figures(
            {stage: scaled[stage].scaled(1 / self.factor(stage)) for stage in own},
            by_family,
            overall,
        )

    def agreement(self, figures: Figures) -> float:
        """The p-value of χ² of its current d about their weighted mean."""
        current = [
            figures.d[s].scaled(self.factor(s))
            for family in self.in_overall
            for s in self.combined[family]
        ]
        d, u = np.reshape([(each.d, each.u) for each in current if each.u > 0], (-1, 2)).T
        return homogeneity(d, u)[1]

    def _scatter_of_the_others(self, stage: Stage) -> tuple[float, float]:
        """Their τ² in the unit of D, and its standard error. Both are 0 without two others."""
        source, factor = stage.earlier.root if stage.earlier else stage, self.factor(stage)
        if source.has_v_kc:
            x, u = (
                source.sample.x + source.sample.correction,
                np.hypot(source.sample.u, source.u_material),
            )
        else:  # there is no common V
            x, u = source.whole.d, np.sqrt(source.variances.plain)
        scale = (
            source.percent
            if source.rule == "own-reference" and factor == self._percent(stage)
            else factor
        )
        x, u = scale * x, scale * u
        keep = (source.sample.gets_d if source.origins else source.counted) & (u > 0)
        keep &= [lab != self.name for lab in source.sample.labs]
        return dark_variance(x[keep], u[keep]) if keep.sum() > 1 else (0, 0)

    def in_bias_test(self, family: str) -> bias.Family:
        levels = []
        for stage in self.combined[family]:
            i, square, variances = stage.index[self.name], self.factor(stage) ** 2, stage.variances
            stated = square * variances.plain[i], square**2 * variances.doubt[i]
            levels.append((*stated, variances.weight[i], *self._scatter_of_the_others(stage)))
        return bias.Family.of(self.propagated.by_family[family].d, *np.array(levels).T)

    def bias_test(self) -> Row:
        """The columns of `overall` that test its bias."""
        families = [self.in_bias_test(name) for name in self.in_overall]
        mean, U95_mean = bias.steady_bias(families)
        found = {"apart": bias.standing_apart(families), "rests_on": bias.resting_on(families)}
        names = {
            name: ", ".join(self.in_overall[i] for i in indices) or None
            for name, indices in found.items()
        }
        tau2 = np.array([family.tau2 for family in families])
        tau = np.nan if np.isnan(tau2).all() else np.sqrt(np.nan_to_num(tau2).mean())
        return {"mean": mean, "U95_mean": U95_mean, "tau": tau, **names}


def laboratories(stages: Sequence[Stage], *, relative: bool, absolute: bool) -> list[Laboratory]:
    """Those with a d, in alphabetical order."""
    own: dict[str, list[Stage]] = {}
    for stage in stages:
        for lab in stage.index:
            own.setdefault(lab, []).append(stage)
    return [Laboratory(lab, own[lab], relative, absolute) for lab in sorted(own, key=alphabetical)]
