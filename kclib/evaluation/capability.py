"""Each laboratory's d, its D in each family and its Ð, by propagation or from Monte Carlo draws.

D combines a laboratory's d over the levels of a family, and Ð combines its D over the families
(Duewer et al. 2014, eq. 5 and 22). This module chooses the d and their unit. The formulas are in
`stats.combine` and `stats.bias`.
"""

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
    """The degrees of equivalence of one laboratory."""

    d: dict[Stage, Summary]
    by_family: dict[str, Summary]  # D
    overall: Summary | None  # Ð, or None if no D can enter it


@dataclass(frozen=True)
class Laboratory:
    """One laboratory's results that have a d, and how they are combined.

    Attributes
    ----------
    name
        The laboratory's name.
    stages
        The stages in which it has a d, in the order of the comparisons.
    relative
        Whether its d are combined in % of the reference value.
    absolute
        Whether different measurands may be combined in their common unit.
    """

    name: str
    stages: Sequence[Stage]
    relative: bool
    absolute: bool

    @cached_property
    def _official_stages(self) -> list[Stage]:
        """The stages in which its result is official, which means not `supplementary`."""
        official = []
        for stage in self.stages:
            result = stage.sample.results[stage.index[self.name]]
            if result.status != "supplementary":
                official.append(stage)
        return official

    def _to_percent(self, stage: Stage) -> float:
        """The factor that turns its d into %. It is NaN if that is not wanted or not possible."""
        if not self.relative:
            return np.nan
        return float(stage.percent[stage.index[self.name]])

    def _has_percent(self, stage: Stage) -> bool:
        return bool(np.isfinite(self._to_percent(stage)))

    @cached_property
    def current(self) -> dict[str, list[Stage]]:
        """For each family, the stages of its latest comparison of each measurand.

        A later informal result does not replace an official result.
        """
        latest: dict[tuple[str, str | None], str] = {}
        for stage in (*self.stages, *self._official_stages):  # the last one is kept
            latest[stage.comparison.family, stage.measurand] = stage.comparison.id

        current: dict[str, list[Stage]] = {family: [] for family, _ in latest}
        for stage in self.stages:
            family = stage.comparison.family
            if stage.comparison.id == latest[family, stage.measurand]:
                current[family].append(stage)
        return current

    @cached_property
    def lapsed(self) -> list[Stage]:
        """The stages of incompatible results that left D without being replaced.

        Each is its last official result at a level that its current comparison does not have.
        """
        last_official = {stage.place_in_family: stage for stage in self._official_stages}
        current_places = {
            stage.place_in_family for stages in self.current.values() for stage in stages
        }
        lapsed = []
        for place, stage in last_official.items():
            summary = stage.summaries[self.name]
            incompatible = abs(summary.d) > stage.comparison.kappa * summary.u * (1 + NOISE)
            if incompatible and place not in current_places:
                lapsed.append(stage)
        return lapsed

    def _combinable(self, stages: list[Stage]) -> list[Stage]:
        """The stages of one family that can enter D. Different units are combined only in %."""
        in_percent = [stage for stage in stages if self._has_percent(stage)]
        if in_percent == stages:
            return stages
        measurands = {stage.measurand for stage in stages}
        if len(measurands) > 1 and not self.absolute:
            return in_percent
        units = {stage.unit for stage in stages}
        return stages if len(units) == 1 else []

    @cached_property
    def combined(self) -> dict[str, list[Stage]]:
        """For each family in which it has a D, the stages that enter that D."""
        combined = {family: self._combinable(stages) for family, stages in self.current.items()}
        return {family: stages for family, stages in combined.items() if stages}

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of its D in each family."""
        units = {}
        for family, stages in self.combined.items():
            if all(self._has_percent(stage) for stage in stages):
                units[family] = "%"
            elif self.relative and stages[0].unit == "%":
                units[family] = "% (absolute)"
            else:
                units[family] = stages[0].unit
        return units

    @cached_property
    def in_overall(self) -> list[str]:
        """The families whose D enters Ð."""
        return [family for family, unit in self.units.items() if unit == "%" or not self.relative]

    def factor(self, stage: Stage) -> float:
        """The factor from the unit of its d in this stage to the unit of D."""
        if self.units.get(stage.comparison.family) == "%" and self._has_percent(stage):
            return self._to_percent(stage)
        return 1.0

    @cached_property
    def propagated(self) -> Figures:
        """Its d, D and Ð by propagation of uncertainty (Duewer et al. 2014, eq. 5 and 22)."""
        d = {stage: stage.summaries[self.name] for stage in self.stages}

        by_family = {}
        for family, stages in self.combined.items():
            in_unit_of_D = [d[stage].scaled(self.factor(stage)) for stage in stages]
            by_family[family] = combine(in_unit_of_D)

        overall = None
        if self.in_overall:
            overall = combine([by_family[family] for family in self.in_overall])
        return Figures(d, by_family, overall)

    def simulated(self, draws: Mapping[Stage, Array], *, symmetric: bool) -> Figures:
        """Its d, D and Ð from the Monte Carlo draws (Duewer et al. 2014, eq. 16 to 23)."""
        own_draws = {}  # in the unit of D
        in_unit_of_D = {}
        d = {}
        for stage in self.stages:
            factor = self.factor(stage)
            own_draws[stage] = Draws(draws[stage][:, stage.index[self.name]], factor)
            in_unit_of_D[stage] = summarise([[own_draws[stage]]], symmetric=symmetric)
            d[stage] = in_unit_of_D[stage].scaled(1 / factor)

        family_draws = {}
        by_family = {}
        for family, stages in self.combined.items():
            family_draws[family] = [own_draws[stage] for stage in stages]
            if len(stages) == 1:  # D is d, which is already summarised
                by_family[family] = in_unit_of_D[stages[0]]
            else:
                by_family[family] = summarise([family_draws[family]], symmetric=symmetric)

        overall = None
        if len(self.in_overall) == 1:  # Ð is D
            overall = by_family[self.in_overall[0]]
        elif self.in_overall:
            union = [family_draws[family] for family in self.in_overall]
            overall = summarise(union, symmetric=symmetric)
        return Figures(d, by_family, overall)

    def agreement(self, figures: Figures) -> float:
        """The p-value of the χ² of all the d in its Ð, about their weighted mean."""
        pairs = []
        for family in self.in_overall:
            for stage in self.combined[family]:
                summary = figures.d[stage].scaled(self.factor(stage))
                if summary.u > 0:
                    pairs.append((summary.d, summary.u))
        d, u = np.reshape(pairs, (-1, 2)).T
        _, p = homogeneity(d, u)
        return p

    def _other_results(self, stage: Stage) -> tuple[Array, Array]:
        """The x and u of the other laboratories in the root at this level, in the unit of D."""
        source = stage.earlier.root if stage.earlier else stage
        if source.has_v_kc:
            x = source.sample.x + source.sample.correction
            u = np.hypot(source.sample.u, source.u_material)
        else:  # without a common reference value, only the d can be compared
            x = source.all_results.d
            u = np.sqrt(source.variances.without_laboratory)

        factor: Array | float = self.factor(stage)
        if source.rule == "own-reference" and factor == self._to_percent(stage):
            factor = source.percent  # each d is relative to its own reference value
        x = factor * x
        u = factor * u

        usable = source.sample.gets_d if source.origins else source.counted
        is_other = np.array([lab != self.name for lab in source.sample.labs])
        keep = usable & is_other & (u > 0)
        return x[keep], u[keep]

    def _level_in_bias_test(self, stage: Stage) -> bias.Level:
        """What its result in one stage gives to the test for an offset, in the unit of D."""
        i = stage.index[self.name]
        factor = self.factor(stage)
        variances = stage.variances
        x, u = self._other_results(stage)
        return bias.Level(
            d=factor * stage.summaries[self.name].d,
            correction=factor * stage.sample.correction[i],
            own_weight=stage.own_weights[i],
            variance=factor**2 * variances.without_laboratory[i],
            variance_of_variance=factor**4 * variances.variance_of_variance[i],
            sum_of_squares=variances.sum_of_squares[i],
            others=dark_variance(x, u) if len(x) > 1 else None,
        )

    def in_bias_test(self, family: str) -> bias.Family | None:
        """Its offset in one family, or None if each of its results there alone gives V."""
        return bias.family([self._level_in_bias_test(stage) for stage in self.combined[family]])

    def bias_test(self) -> Row:
        """The columns of the table `overall` that hold the test for an offset."""
        names = []
        families = []
        for name in self.in_overall:
            family = self.in_bias_test(name)
            if family is not None:
                names.append(name)
                families.append(family)

        def listed(indices: Sequence[int]) -> str | None:
            return ", ".join(names[i] for i in indices) or None

        mean, U95_mean = bias.mean_offset(families)
        tau2 = np.array([family.tau2 for family in families])
        tau = np.nan if np.isnan(tau2).all() else np.sqrt(np.nan_to_num(tau2).mean())
        return {
            "mean": mean,
            "U95_mean": U95_mean,
            "tau": tau,
            "apart": listed(bias.differing_families(families)),
            "rests_on": listed(bias.decisive_families(families)),
        }


def laboratories(stages: Sequence[Stage], *, relative: bool, absolute: bool) -> list[Laboratory]:
    """The laboratories that have a d, in alphabetical order."""
    stages_of: dict[str, list[Stage]] = {}
    for stage in stages:
        for lab in stage.index:
            stages_of.setdefault(lab, []).append(stage)
    names = sorted(stages_of, key=alphabetical)
    return [Laboratory(name, stages_of[name], relative, absolute) for name in names]
