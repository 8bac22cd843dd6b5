"""Each laboratory's d, its D in each family and its Ð, by propagation or from Monte Carlo draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kclib.evaluation.sample import alphabetical
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import Array
from kclib.stats.combine import Draws, Summary, combine, summarise
from kclib.stats.diagnostics import homogeneity


@dataclass(frozen=True)
class Capability:
    lab: str
    d: dict[Stage, Summary]
    current: dict[str, list[Stage]]  # by family: the stages of the latest comparison that gave it a d
    by_family: dict[str, Summary]
    overall: Summary

    def agreement(self, relative: bool) -> float:
        """The p-value of χ² of its current d about their weighted mean: small where they disagree."""
        current = [self.d[s].scaled(s.factor(relative)) for stages in self.current.values() for s in stages]
        d, u = np.reshape([(each.d, each.u) for each in current if each.u > 0], (-1, 2)).T
        return homogeneity(d, u)[1]


def _current(stages: Sequence[Stage]) -> dict[str, list[Stage]]:
    latest = {stage.comparison.family: stage.comparison.id for stage in stages}
    return {family: [stage for stage in stages if stage.comparison.id == id] for family, id in latest.items()}


def _propagated(lab: str, factors: Mapping[Stage, float]) -> Capability:
    d, current = {stage: stage.summaries[lab] for stage in factors}, _current(list(factors))
    by_family = {family: combine([d[s].scaled(factors[s]) for s in stages]) for family, stages in current.items()}
    return Capability(lab, d, current, by_family, combine(list(by_family.values())))


def _simulated(lab: str, factors: Mapping[Stage, float], draws: Mapping[Stage, Array], symmetric: bool) -> Capability:
    current = _current(list(factors))
    own = {s: Draws(draws[s][:, s.sample.labs.index(lab)], factor) for s, factor in factors.items()}
    scaled = {stage: summarise([[own[stage]]], symmetric=symmetric) for stage in own}
    families = {family: [own[stage] for stage in stages] for family, stages in current.items()}
    by_family = {
        family: summarise([families[family]], symmetric=symmetric) if len(stages) > 1 else scaled[stages[0]]
        for family, stages in current.items()
    }
    first, *rest = by_family.values()
    overall = summarise(list(families.values()), symmetric=symmetric) if rest else first
    return Capability(lab, {s: scaled[s].scaled(1 / factors[s]) for s in own}, current, by_family, overall)


def capabilities(
    stages: Sequence[Stage], draws: Mapping[Stage, Array], *, relative: bool, symmetric: bool
) -> list[Capability]:
    """One for each laboratory with a d, in alphabetical order. D and Ð are in % if `relative`."""
    factors: dict[str, dict[Stage, float]] = {}
    for stage in stages:
        for lab in stage.summaries:
            factors.setdefault(lab, {})[stage] = stage.factor(relative)
    return [
        _simulated(lab, factors[lab], draws, symmetric) if draws else _propagated(lab, factors[lab])
        for lab in sorted(factors, key=alphabetical)
    ]
