"""Each laboratory's d, its D in each family and its Ð, by propagation or from Monte Carlo draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kclib.evaluation.sample import alphabetical
from kclib.evaluation.stage import Row, Stage
from kclib.stats import bias
from kclib.stats.arrays import Array
from kclib.stats.combine import Draws, Summary, combine, summarise
from kclib.stats.diagnostics import homogeneity
from kclib.stats.random_effects import dersimonian_laird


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

    @cached_property
    def current(self) -> dict[str, list[Stage]]:
        """By family, the stages of its latest comparison. Supplementary results alone never displace formal ones."""
        formal = [s for s in self.stages if s.sample.results[s.index[self.name]].status != "supplementary"]
        latest = {stage.comparison.family: stage.comparison.id for stage in (*self.stages, *formal)}
        return {family: [stage for stage in self.stages if stage.comparison.id == id] for family, id in latest.items()}

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each D. A family has none if its d differ in unit and cannot be put in %."""
        units = {}
        for family, stages in self.current.items():
            if self.relative and all(np.isfinite(stage.percent[stage.index[self.name]]) for stage in stages):
                units[family] = "%"
            elif len({stage.unit for stage in stages}) == 1:
                units[family] = stages[0].unit
        return units

    @cached_property
    def in_overall(self) -> list[str]:
        """The families in Ð."""
        return [family for family, unit in self.units.items() if unit == "%" or not self.relative]

    def factor(self, stage: Stage) -> float:
        """What turns a figure in the stage's unit into one in the unit of D."""
        percent = float(stage.percent[stage.index[self.name]])
        in_percent = self.relative and self.units.get(stage.comparison.family) == "%" and np.isfinite(percent)
        return percent if in_percent else 1.0

    @cached_property
    def propagated(self) -> Figures:
        d = {stage: stage.summaries[self.name] for stage in self.stages}
        by_family = {f: combine([d[stage].scaled(self.factor(stage)) for stage in self.current[f]]) for f in self.units}
        return Figures(d, by_family, combine([by_family[f] for f in self.in_overall]) if self.in_overall else None)

    def simulated(self, draws: Mapping[Stage, Array], *, symmetric: bool) -> Figures:
        own = {stage: Draws(draws[stage][:, stage.index[self.name]], self.factor(stage)) for stage in self.stages}
        scaled = {stage: summarise([[own[stage]]], symmetric=symmetric) for stage in own}

        def union(families: Sequence[str]) -> Summary:
            if len(families) == len(self.current[families[0]]) == 1:
                return scaled[self.current[families[0]][0]]
            return summarise([[own[stage] for stage in self.current[f]] for f in families], symmetric=symmetric)

        by_family, names = {family: union([family]) for family in self.units}, self.in_overall
        overall = union(names) if len(names) > 1 else by_family[names[0]] if names else None
        return Figures({stage: scaled[stage].scaled(1 / self.factor(stage)) for stage in own}, by_family, overall)

    def agreement(self, figures: Figures) -> float:
        """The p-value of χ² of its current d about their weighted mean."""
        current = [figures.d[s].scaled(self.factor(s)) for family in self.in_overall for s in self.current[family]]
        d, u = np.reshape([(each.d, each.u) for each in current if each.u > 0], (-1, 2)).T
        return homogeneity(d, u)[1]

    def _tau_of_the_others(self, stage: Stage) -> tuple[float, int]:
        """In the unit of D, with its degrees of freedom."""
        source = stage.earlier.root if stage.earlier else stage
        keep = (source.gets_d if source.link else source.counted) & (np.array(source.sample.labs) != self.name)
        factor = np.full(len(keep), self.factor(stage))
        if source.rule == "own-reference" and self.units[stage.comparison.family] == "%" and self.relative:
            factor = source.percent
        keep &= np.isfinite(factor)
        if keep.sum() < 2:
            return 0.0, 0
        x, u, _ = source.sample.part(keep)
        if not source.root:  # there is no common V
            x, u = source.whole.d[keep], source.whole.u_plain[keep]
        return float(np.asarray(dersimonian_laird(factor[keep] * x, factor[keep] * u).tau)), len(x) - 1

    def bias_test(self) -> Row:
        """The columns of `overall` that test its bias."""
        families = []
        for name in self.in_overall:
            stages = self.current[name]
            u = np.array([self.factor(stage) * stage.degrees.u_plain[stage.index[self.name]] for stage in stages])
            tau, dof = np.array([self._tau_of_the_others(stage) for stage in stages]).T
            d, tau2 = self.propagated.by_family[name].d, float(np.mean(tau**2))
            families.append(bias.Family(d, float(np.mean(u**2)) + tau2, tau2, float(dof.mean())))
        mean, U95_mean = bias.steady_bias(families)
        apart = ", ".join(self.in_overall[i] for i in bias.standing_apart(families))
        tau = np.sqrt(np.mean([each.tau2 for each in families])) if any(each.dof for each in families) else np.nan
        return {"mean": mean, "U95_mean": U95_mean, "apart": apart or None, "tau": tau}


def laboratories(stages: Sequence[Stage], *, relative: bool) -> list[Laboratory]:
    """Those with a d, in alphabetical order."""
    own: dict[str, list[Stage]] = {}
    for stage in stages:
        for lab in stage.index:
            own.setdefault(lab, []).append(stage)
    return [Laboratory(lab, own[lab], relative) for lab in sorted(own, key=alphabetical)]
