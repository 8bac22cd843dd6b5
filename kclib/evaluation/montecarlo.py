"""The parametric bootstrap of Duewer et al. (2014): redraw every result, and evaluate the chain again."""

from collections.abc import Sequence

import numpy as np

from kclib.errors import InputError
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import Array
from kclib.stats.equivalence import Root
from kclib.stats.linking import LINKINGS
from kclib.stats.registry import ESTIMATORS

MAX_NUMBERS = 2 * 10**8  # results × draws; each takes 8 bytes


class _Simulation:
    def __init__(self, stages: Sequence[Stage], size: int) -> None:
        self.size = size
        self.needed = {origin for stage in stages if stage.earlier for origin in stage.earlier.origins}
        self.brought: dict[tuple[Stage, int], Array] = {}  # an anchor's d from all results, at its corrected value
        self.v_kc: dict[Stage, Array] = {}

    def draws(self, stage: Stage) -> Array:
        drawn = stage.model.errors.redraw(self.size)
        anchors = [i for i in range(len(stage.sample.x)) if (stage, i) in self.needed]
        if stage.root:
            brought = drawn[:, anchors]
            self.v_kc[stage], d = self._root(stage, stage.root, drawn), drawn
            brought -= self.v_kc[stage][:, None]
        else:
            d = self._linked(stage, drawn) if stage.link else self._direct(stage, drawn)
            brought = d[:, anchors]
        for i, draws in zip(anchors, brought.T, strict=True):
            self.brought[stage, i] = draws + stage.model.errors.gain * stage.sample.correction[i]
        return d

    def _root(self, stage: Stage, root: Root, drawn: Array) -> Array:
        """V_KC in each draw. The results become their d."""
        errors = stage.model.errors
        more = stage.degrees.tau - errors.tau  # leaving one out changes τ
        dark = (errors.effects(self.size), more) if more.any() else None
        return root.redraw(drawn, leave_one_out=stage.comparison.leave_one_out, dark=dark)

    def _direct(self, stage: Stage, drawn: Array) -> Array:
        drawn += stage.whole.d - stage.sample.x
        if stage.rule == "own-reference":
            u_reference = np.array([float(result.u_reference or 0) for result in stage.sample.results])
            drawn -= u_reference * stage.model.errors.normal("reference", self.size)
        return drawn

    def _linked(self, stage: Stage, drawn: Array) -> Array:
        sample, estimator, linking = stage.sample, ESTIMATORS[stage.estimator], LINKINGS[stage.comparison.linking]
        anchors = sample.part(stage.counted, stage.link.anchors_tau if stage.link else 0)
        v_s = estimator.in_draws(*anchors)((drawn + sample.correction)[:, stage.counted])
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
