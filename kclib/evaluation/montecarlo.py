"""The parametric bootstrap of Duewer et al. (2014): redraw every result, and evaluate the chain again."""

from collections.abc import Sequence

import numpy as np

from kclib.errors import InputError
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import Array

MAX_NUMBERS = 2 * 10**8  # results × draws; each takes 8 bytes


class _Simulation:
    def __init__(self, stages: Sequence[Stage], size: int) -> None:
        self.size = size
        self.needed = {
            origin for stage in stages if stage.earlier for origin in stage.origins.values()
        }
        self.brought: dict[
            tuple[Stage, int], Array
        ] = {}  # an anchor's d from all results, at its corrected value
        self.v_kc: dict[Stage, Array] = {}

    def draws(self, stage: Stage) -> Array:
        drawn = stage.model.errors.redraw(self.size)
        anchors = [i for i in range(len(stage.sample.x)) if (stage, i) in self.needed]
        if stage.has_v_kc:
            brought = drawn[:, anchors]
            self.v_kc[stage], d = self._root(stage, drawn), drawn
            brought -= self.v_kc[stage][:, None]
        else:
            d = self._linked(stage, drawn) if stage.origins else self._direct(stage, drawn)
            brought = d[:, anchors]
        for i, draws in zip(anchors, brought.T, strict=True):
            self.brought[stage, i] = draws + stage.model.errors.gain * stage.sample.correction[i]
        return d

    def _root(self, stage: Stage, drawn: Array) -> Array:
        """V_KC in each draw. The results become their d in place, to save memory.

        A corrected value moves with its reported one. Leaving a result out changes τ: a far one must not be cleared by
        the scatter that it alone causes.
        """
        sample, errors, estimator = stage.sample, stage.model.errors, stage.sample.estimator
        more = stage.degrees.tau - errors.tau
        effects = errors.effects(self.size) if more.any() else None
        whole, v_kc = estimator.in_draws(*sample.part(stage.counted)), np.empty(self.size)
        left_out = sample.without_each() if stage.comparison.leave_one_out else ()
        others = [(i, keep, estimator.in_draws(*sample.part(keep))) for i, keep in left_out]
        for block in estimator.blocks(*drawn.shape):
            d, corrected = drawn[block], drawn[block] + sample.correction
            v_kc[block] = whole(corrected[:, stage.counted])
            d -= v_kc[block, None]
            for i, keep, without in others:
                x = corrected if effects is None else corrected + more[i] * effects[block]
                d[:, i] = x[:, i] - sample.correction[i] - without(x[:, keep])
        return v_kc

    def _direct(self, stage: Stage, drawn: Array) -> Array:
        drawn += stage.all_results.d - stage.sample.x
        if stage.rule == "own-reference":
            u_reference = np.array(
                [float(result.u_reference or 0) for result in stage.sample.results]
            )
            drawn -= u_reference * stage.model.errors.normal("reference", self.size)
        return drawn

    def _linked(self, stage: Stage, drawn: Array) -> Array:
        sample, estimator, earlier = stage.sample, stage.sample.estimator, stage.earlier
        anchors = (drawn + sample.correction)[:, stage.counted]
        v_s = estimator.in_draws(*sample.part(stage.counted, stage.anchors_tau))(anchors)
        drawn -= v_s[:, None]
        if not earlier or stage.comparison.linking == "capability":
            return drawn
        root, before = (
            earlier.root,
            np.array([self.brought[origin] for origin in stage.origins.values()]).T,
        )
        offset = estimator.in_draws(earlier.d, earlier.u, earlier.options)(before)
        if estimator.draws_itself and len(earlier.d) > 1 and root.reference:
            offset = offset - (
                self.v_kc[root] - root.reference.value
            )  # `before` did not bring V_KC's variation
        if stage.rule == "ratio":
            drawn *= ((root.sample.origin + self.v_kc[root] + offset) / (sample.origin + v_s))[
                :, None
            ]
        return drawn + offset[:, None]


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
