"""The parametric bootstrap of Duewer et al. (2014): redraw every result, and evaluate the chain again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kclib.errors import InputError
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import Array
from kclib.stats.draws import errors, standard_normal
from kclib.stats.equivalence import Root
from kclib.stats.linking import LINKINGS
from kclib.stats.registry import ESTIMATORS

MAX_NUMBERS = 2 * 10**8  # results × draws; each takes 8 bytes


def _generators(stage: Stage, purpose: str) -> list[np.random.Generator]:
    """One for each result, seeded by comparison, level and laboratory."""
    labs, options = stage.sample.labs, stage.sample.options
    return [
        options.rng(purpose, lab, *(["other"] if labs[i + 1 : i + 2] == [lab] else [])) for i, lab in enumerate(labs)
    ]


def _redraw(stage: Stage, size: int) -> tuple[Array, Array | None]:
    """Each result's draws; and, where there is a dark uncertainty, its laboratory's effect in units of τ."""
    sample, rngs = stage.sample, _generators(stage, "result")
    options = replace(sample.options, dof=None) if stage.rule == "published" else sample.options
    drawn = errors(rngs, size, sample.u, options)
    drawn += sample.x
    return drawn, standard_normal(rngs, size) if stage.whole.tau.any() or stage.degrees.tau.any() else None


def redraw_results(stage: Stage, size: int) -> Array:
    """The draws of a root's results, with its dark uncertainty if that is in force."""
    drawn, effects = _redraw(stage, size)
    return drawn if effects is None else drawn + stage.whole.tau * effects


class _Simulation:
    def __init__(self, stages: Sequence[Stage], size: int) -> None:
        self.size = size
        self.needed = {origin for stage in stages if stage.earlier for origin in stage.earlier.origins}
        # An anchor's d from all results, at its corrected value. Its own dark effect persists, and so is left out.
        self.brought: dict[tuple[Stage, int], Array] = {}
        self.v_kc: dict[Stage, Array] = {}

    def draws(self, stage: Stage) -> Array:
        drawn, effects = _redraw(stage, self.size)
        anchors = [i for i in range(len(stage.sample.x)) if (stage, i) in self.needed]
        if stage.root:
            brought = drawn[:, anchors]
            d = self._root(stage, stage.root, drawn, effects)
            brought -= self.v_kc[stage][:, None]
        else:
            d = self._linked(stage, drawn, effects) if stage.link else self._direct(stage, drawn)
            brought = d[:, anchors]
            if effects is not None:
                d += stage.whole.tau * effects
        if u_material := stage.comparison.u_material:
            d += stage.shared.gain * u_material * standard_normal(_generators(stage, "material"), self.size)
            # Propagation has it whole in u(V), so it must not average out over the anchors.
            brought += (
                stage.shared.gain * u_material * stage.sample.options.rng("material").standard_normal((self.size, 1))
            )
        for i, draws in zip(anchors, brought.T, strict=True):
            self.brought[stage, i] = draws + stage.shared.gain * stage.sample.correction[i]
        return d

    def _root(self, stage: Stage, root: Root, drawn: Array, effects: Array | None) -> Array:
        leave_one_out = stage.comparison.leave_one_out
        if effects is None:
            self.v_kc[stage] = root.redraw(drawn, leave_one_out=leave_one_out)
            return drawn
        dark = drawn + stage.whole.tau * effects
        self.v_kc[stage] = root.redraw(dark, leave_one_out=False)
        if leave_one_out:
            dark[:, root.counted] = root.redraw_without_each(drawn, effects, stage.degrees.tau)
        return dark

    def _direct(self, stage: Stage, drawn: Array) -> Array:
        drawn += stage.whole.d - stage.sample.x
        if stage.rule == "own-reference":
            u_reference = np.array([float(result.u_reference or 0) for result in stage.sample.results])
            drawn -= u_reference * standard_normal(_generators(stage, "reference"), self.size)
        return drawn

    def _linked(self, stage: Stage, drawn: Array, effects: Array | None) -> Array:
        sample, estimator, linking = stage.sample, ESTIMATORS[stage.estimator], LINKINGS[stage.comparison.linking]
        x, u, options = sample.part(stage.counted)
        anchors = (drawn + sample.correction)[:, stage.counted]
        if effects is not None and stage.link and (tau := stage.link.anchors_tau):
            anchors, u = anchors + tau * effects[:, stage.counted], np.hypot(u, tau)
        v_s = estimator.in_draws(x, u, options)(anchors)
        offset = v_r = np.zeros(self.size)
        if earlier := stage.earlier:
            root, before = earlier.root, np.array([self.brought[origin] for origin in earlier.origins]).T
            offset = estimator.in_draws(earlier.d, earlier.u, earlier.options)(before)
            v_kc = root.sample.origin + self.v_kc[root]
            if estimator.draws_itself and len(earlier.d) > 1 and root.reference:
                offset = offset - (self.v_kc[root] - root.reference.value)  # `before` did not bring V_KC's variation
            v_r = v_kc + offset
        drawn -= v_s[:, None]
        return linking.d(drawn, offset, linking.gain(sample.origin + v_s, v_r))


def simulate(stages: Sequence[Stage], size: int) -> dict[Stage, Array]:
    """The draws of every d: for each stage, an array of draws by laboratories."""
    results = sum(len(stage.sample.x) for stage in stages)
    if results * size > MAX_NUMBERS:
        raise InputError(
            f"{size} draws of {results} results would not fit in memory: the limit is {MAX_NUMBERS} numbers. "
            f"Ask for at most {MAX_NUMBERS // results} draws."
        )
    simulation = _Simulation(stages, size)
    return {stage: simulation.draws(stage) for stage in stages}
