"""How each estimator performs on simulated comparisons that have a study's own uncertainties."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from kclib.evaluation.alternatives import QUADRATIC_LIMIT, estimators_named, first_sentence
from kclib.evaluation.record import Evaluation
from kclib.evaluation.root import degrees_from
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Row, Stage
from kclib.evaluation.tables import frame
from kclib.stats.arrays import Array
from kclib.stats.draws import errors
from kclib.stats.estimate import NotApplicable
from kclib.stats.estimator import Estimator
from kclib.stats.random_effects import dersimonian_laird

DISCORD = 5  # the discordant laboratory's offset, in units of the larger of its own u and ū
_MOST_RESULTS = QUADRATIC_LIMIT // 4  # for an estimator whose work grows as n² or faster


class _Scenario(NamedTuple):
    """Simulated comparisons whose true value is 0. The arrays have a row for each trial."""

    tau: float
    x: Array
    is_sound: Array  # false for the discordant result


def coverage(
    evaluation: Evaluation, estimators: Iterable[str] | None = None, trials: int = 2000
) -> pd.DataFrame:
    """Test the estimators on simulated comparisons that have the study's own uncertainties.

    Each root comparison is simulated at the level with the most included results. There are three
    scenarios. In "none", the results have only their reported uncertainties. In "dark", they also
    have the comparison's dark uncertainty. In "discordant", one laboratory has a large offset.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation, as `kclib.evaluate` returns it.
    estimators : list of str, optional
        The names of the estimators. Without it, all estimators are tested.
    trials : int, default 2000
        The number of simulated comparisons in each scenario. A slow estimator gets a quarter.

    Returns
    -------
    DataFrame
        A row for each root comparison, `scenario` and `estimator`. `bias` and `spread` are the mean
        and the standard deviation of V. `covers` is the share of trials in which the interval of V
        includes the true value. `misses` is the share of sound laboratories whose interval of d
        does not include zero. Each of the four has a standard error, such as `error_bias`. An
        estimator that cannot be used has no numbers, and its `note` says why.

    Examples
    --------
    >>> import kclib, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     _ = path.write_text("lab,value,u\\nA,10.1,0.1\\nB,9.9,0.1\\nC,10.6,0.1\\n")
    ...     evaluation = kclib.evaluate(kclib.read_study(path))
    >>> table = kclib.coverage(evaluation, ["weighted-mean"]).set_index("scenario")
    >>> print(table.covers["none"] > 0.93, table.covers["dark"] > 0.93)
    True False
    """
    chosen = estimators_named(evaluation, estimators)
    chosen = {name: estimator for name, estimator in chosen.items() if not estimator.external}
    rows = []
    for comparison in evaluation.comparisons:
        stage = _fullest_stage(evaluation, comparison.id)
        if stage and stage.counted.sum() >= 2:
            rows += _rows(stage, chosen, trials)
    return frame(
        rows,
        "comparison level n scenario tau estimator trials bias error_bias spread error_spread "
        "covers error_covers misses error_misses note measurand unit",
    )


def _fullest_stage(evaluation: Evaluation, id: str) -> Stage | None:
    """The stage of this root comparison that has the most included results."""
    stages = [each for each in evaluation._stages if each.has_v_kc and each.comparison.id == id]
    return max(stages, key=lambda stage: int(stage.counted.sum()), default=None)


def _rows(stage: Stage, estimators: dict[str, Estimator], trials: int) -> list[Row]:
    _, u, options = stage.sample.part(stage.counted)
    included = replace(
        stage.sample,
        results=tuple(compress(stage.sample.results, stage.counted)),
        u=u,
        correction=np.zeros(len(u)),
        options=replace(options, dof=None),
    )
    rows = []
    for scenario_name, scenario in _scenarios(stage, trials).items():
        for name, estimator in estimators.items():
            row = stage.place | {
                "unit": stage.unit,
                "n": len(u),
                "scenario": scenario_name,
                "tau": scenario.tau,
                "estimator": name,
                "note": "",
            }
            try:
                row |= _performance(replace(included, estimator=estimator), scenario)
            except NotApplicable as cause:
                row["note"] = first_sentence(cause)
            rows.append(row)
    return rows


def _scenarios(stage: Stage, trials: int) -> dict[str, _Scenario]:
    x, u, options = stage.sample.part(stage.counted)
    n = len(u)
    rng = options.rng("coverage")
    tau = float(np.asarray(dersimonian_laird(x, u).tau))

    measurement_errors = errors([rng] * n, trials, u, replace(options, dof=None))
    is_discordant = np.arange(n) == rng.integers(n, size=(trials, 1))
    laboratory_errors = tau * rng.standard_normal((trials, n))
    u_pooled = np.sqrt(np.mean(u**2))
    offsets = is_discordant * DISCORD * np.maximum(u, u_pooled)

    everyone = np.ones((trials, n), dtype=bool)
    return {
        "none": _Scenario(0.0, measurement_errors, everyone),
        "dark": _Scenario(tau, measurement_errors + laboratory_errors, everyone),
        "discordant": _Scenario(0.0, measurement_errors + offsets, ~is_discordant),
    }


def _outcome(sample: Sample, x: Array, is_sound: Array) -> Array:
    """Three rows: V, whether its interval includes 0, and the share of sound results flagged."""
    sample = replace(sample, x=x)
    reference = sample.estimate(sample.counted)
    low, high = reference.limits
    covers = (low <= 0) & (high >= 0)

    degrees = degrees_from(sample, reference, sample.counted)
    is_flagged = np.abs(degrees.d) > degrees.U95
    misses = (is_flagged & is_sound).sum(axis=-1) / is_sound.sum(axis=-1)
    return np.reshape([reference.value, covers, misses], (3, -1))


def _outcomes(sample: Sample, scenario: _Scenario) -> Array:
    """The `_outcome` of the trials, with a column for each trial."""
    x = scenario.x
    parts = []
    if sample.estimator.vectorised:
        for block in sample.estimator.blocks(*x.shape):
            parts.append(_outcome(sample, x[block], scenario.is_sound[block]))
    else:
        # Each trial has a simulation or an integral of its own, so fewer trials are used.
        for i in range(len(x) // 4):
            options = replace(sample.options, samples=1000, key=(*sample.options.key, i))
            parts.append(_outcome(replace(sample, options=options), x[i], scenario.is_sound[i]))
    return np.hstack(parts)


def _performance(sample: Sample, scenario: _Scenario) -> Row:
    """The four measures of the sample's estimator in one scenario, with their standard errors."""
    if sample.estimator.quadratic and len(sample.u) > _MOST_RESULTS:
        raise NotApplicable(f"is too slow to simulate above {_MOST_RESULTS} results")
    value, covers, misses = _outcomes(sample, scenario)
    root_n = np.sqrt(len(value))
    spread = value.std(ddof=1)
    squares = (value - value.mean()) ** 2
    return {
        "trials": len(value),
        "bias": value.mean(),
        "error_bias": spread / root_n,
        "spread": spread,
        "error_spread": squares.std(ddof=1) / (2 * spread) / root_n,  # u(s) = u(s²)/2s
        "covers": covers.mean(),
        "error_covers": covers.std(ddof=1) / root_n,
        "misses": misses.mean(),
        "error_misses": misses.std(ddof=1) / root_n,
    }
