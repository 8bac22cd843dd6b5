"""The parametric bootstrap of Duewer et al. (2014): redraw every result, and evaluate the chain again."""

from collections.abc import Sequence

import numpy as np

from kclib.errors import InputError
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import Array
from kclib.stats.draws import errors
from kclib.stats.linking import LINKINGS
from kclib.stats.registry import ESTIMATORS

MAX_NUMBERS = 2 * 10**8  # results × draws; each takes 8 bytes


def redraw_results(stage: Stage, size: int) -> Array:
    """Each result's draws, seeded by comparison, level and laboratory."""
    sample, tau = stage.sample, stage.reference.tau
    dark = float(tau) if stage.root and stage.root.uses_tau and tau is not None else 0.0
    drawn = errors([sample.options.rng("result", lab) for lab in sample.labs], size, sample.u, sample.options, dark)
    drawn += sample.x
    return drawn


def simulate(stages: Sequence[Stage], size: int) -> dict[Stage, Array]:
    """The draws of every d: for each stage, an array of draws by laboratories."""
    results = sum(len(stage.sample.x) for stage in stages)
    if results * size > MAX_NUMBERS:
        raise InputError(
            f"{size} draws of {results} results would not fit in memory: the limit is {MAX_NUMBERS} numbers. "
            f"Ask for at most {MAX_NUMBERS // results} draws."
        )
    needed = {origin for stage in stages if stage.earlier for origin in stage.earlier.origins}
    linked: dict[tuple[Stage, int], Array] = {}  # an anchor's d from all results, at its corrected value
    draws, v_kc = {}, {}
    for stage in stages:
        sample, drawn = stage.sample, redraw_results(stage, size)
        anchors = [i for i in range(len(sample.x)) if (stage, i) in needed]
        if stage.root:
            brought = drawn[:, anchors]
            v_kc[stage] = stage.root.redraw(drawn, leave_one_out=stage.comparison.leave_one_out)
            brought -= v_kc[stage][:, None]
            draws[stage] = drawn
        else:
            estimator, offset = ESTIMATORS[stage.estimator], np.zeros(size)
            v_s = estimator.in_draws(*sample.part(stage.counted))((drawn + sample.correction)[:, stage.counted])
            if earlier := stage.earlier:
                before = np.array([linked[origin] for origin in earlier.origins]).T
                offset = estimator.in_draws(earlier.d, earlier.u, earlier.options)(before)
                if estimator.draws_itself and len(earlier.d) > 1:  # then `before` did not bring V_KC's variation
                    offset = offset - (v_kc[earlier.root] - earlier.root.reference.value)
            draws[stage] = LINKINGS[stage.comparison.linking].d(drawn, v_s, offset)
            brought = draws[stage][:, anchors]
        linked |= {(stage, i): d + sample.correction[i] for i, d in zip(anchors, brought.T, strict=True)}
    return draws
