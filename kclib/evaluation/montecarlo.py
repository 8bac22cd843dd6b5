"""The parametric bootstrap of Duewer et al. (2014): draw every result, and compute each d again."""

from collections.abc import Sequence

import numpy as np

from kclib.errors import InputError
from kclib.evaluation.stage import Earlier, Origin, Stage
from kclib.stats.arrays import Array

MAX_NUMBERS = 2 * 10**8  # results × draws; each number takes 8 bytes


def simulate(stages: Sequence[Stage], count: int) -> dict[Stage, Array]:
    """The draws of every d. Each stage has a row for each draw and a column for each result."""
    results = sum(len(stage.sample.x) for stage in stages)
    if results * count > MAX_NUMBERS:
        raise InputError(
            f"{count} draws of {results} results would not fit in memory: "
            f"the limit is {MAX_NUMBERS} numbers. "
            f"Ask for at most {MAX_NUMBERS // results} draws."
        )
    simulation = _Simulation(stages, count)
    return {stage: simulation.draw_d(stage) for stage in stages}


class _Simulation:
    """Draws the stages in their order, and keeps the draws that later links need.

    To save memory, the methods turn the draws of the results into those of d in place.
    """

    def __init__(self, stages: Sequence[Stage], count: int) -> None:
        self.count = count
        self.origins: set[Origin] = set()  # the earlier results that some link uses
        for stage in stages:
            if stage.earlier:
                self.origins.update(stage.origins.values())
        # The draws of an anchor's earlier d, from all results and at its corrected value.
        self.anchor_d: dict[Origin, Array] = {}
        self.v_kc: dict[Stage, Array] = {}

    def draw_d(self, stage: Stage) -> Array:
        """The draws of the d of one stage."""
        drawn = stage.model.errors.draw_results(self.count)
        anchors = [i for i in range(len(stage.sample.x)) if (stage, i) in self.origins]
        if stage.has_v_kc:
            anchor_results = drawn[:, anchors]
            subtract = self._subtract_function if stage.function_of_all else self._subtract_estimate
            self.v_kc[stage] = subtract(stage, drawn)
            anchor_d = anchor_results - self.v_kc[stage][:, None]
        elif stage.function_of_all:  # a value for each result, to which nothing can be linked
            self._subtract_function(stage, drawn)
            return drawn
        elif stage.origins:
            self._apply_link(stage, drawn)
            anchor_d = drawn[:, anchors]
        else:
            self._subtract_own_references(stage, drawn)
            anchor_d = drawn[:, anchors]

        for i, column in zip(anchors, anchor_d.T, strict=True):
            correction = stage.model.errors.sensitivity * stage.sample.correction[i]
            self.anchor_d[stage, i] = column + correction
        return drawn

    def _subtract_estimate(self, stage: Stage, drawn: Array) -> Array:
        """Turn the results of a root into their d, and return V_KC in each draw."""
        sample = stage.sample
        estimator = sample.estimator
        errors = stage.model.errors
        value_of_all = estimator.in_draws(*sample.part(stage.counted))
        left_out = []
        if stage.comparison.leave_one_out:
            for i, others in sample.without_each():
                left_out.append((i, others, estimator.in_draws(*sample.part(others))))

        # Under leave-one-out, the laboratories' errors have the τ of the other results. Otherwise a
        # far result would be cleared by the scatter that it alone causes.
        tau_change = stage.degrees.tau - errors.tau
        laboratory_errors = errors.draw_laboratory_errors(self.count) if tau_change.any() else None

        v_kc = np.empty(self.count)
        for block in estimator.blocks(*drawn.shape):
            d = drawn[block]
            corrected = drawn[block] + sample.correction  # it moves with the reported value
            v_kc[block] = value_of_all(corrected[:, stage.counted])
            d -= v_kc[block, None]
            for i, others, value_of_others in left_out:
                x = corrected
                if laboratory_errors is not None:
                    x = corrected + tau_change[i] * laboratory_errors[block]
                d[:, i] = x[:, i] - sample.correction[i] - value_of_others(x[:, others])
        return v_kc

    def _subtract_function(self, stage: Stage, drawn: Array) -> Array:
        """The same for the analyst's function, whose V moves along its slopes (formula F4).

        The returned draws are those of V_KC, if there is a common reference value.
        """
        of_all = stage.function_of_all
        reported = stage.function_as_reported
        assert of_all is not None and reported is not None
        errors = drawn - stage.sample.x
        # One normal variable serves for the other inputs of every row. No figure depends on their
        # correlations, since each d is summarised by itself and D is the union of the draws.
        normal = stage.sample.options.rng("reference").standard_normal((self.count, 1))
        drawn -= reported.value + errors @ reported.slopes.T + normal * reported.u_other
        return of_all.value[0] + errors @ of_all.slopes[0] + normal[:, 0] * of_all.u_other[0]

    def _subtract_own_references(self, stage: Stage, drawn: Array) -> None:
        """Turn the results into their d, where each result has its own reference value."""
        drawn += stage.all_results.d - stage.sample.x
        if stage.rule == "own-reference":
            u_reference = np.array([float(each.u_reference or 0) for each in stage.sample.results])
            drawn -= u_reference * stage.model.errors.draw_normal("reference", self.count)

    def _apply_link(self, stage: Stage, drawn: Array) -> None:
        """Turn the results of a successor into their d (formulas L3 to L6)."""
        sample = stage.sample
        anchor_results = (drawn + sample.correction)[:, stage.counted]
        value_of = sample.estimator.in_draws(*sample.part(stage.counted, stage.anchors_tau))
        v_s = value_of(anchor_results)
        drawn -= v_s[:, None]
        if stage.earlier is None or stage.comparison.linking == "capability":
            return

        offset = self._offset(stage, stage.earlier)
        if stage.rule == "ratio":
            root = stage.earlier.root
            v_r = root.sample.origin + self.v_kc[root] + offset
            drawn *= (v_r / (sample.origin + v_s))[:, None]
        drawn += offset[:, None]

    def _offset(self, stage: Stage, earlier: Earlier) -> Array:
        """V_R − V_KC in each draw (formula L2)."""
        estimator = stage.sample.estimator
        root = earlier.root
        earlier_d = np.array([self.anchor_d[origin] for origin in stage.origins.values()]).T
        offset = estimator.in_draws(earlier.d, earlier.u, earlier.options)(earlier_d)
        if estimator.draws_itself and len(earlier.d) > 1 and root.reference:
            # Such an estimator does not use `earlier_d`, so its draws lack the variation of V_KC.
            return offset - (self.v_kc[root] - root.reference.value)
        return offset
