"""How each estimator performs on simulated comparisons with a study's own uncertainties."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from kclib.evaluation.alternatives import QUADRATIC_LIMIT, named
from kclib.evaluation.record import Evaluation
from kclib.evaluation.root import degrees_from
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Row, Stage
from kclib.evaluation.tables import frame
from kclib.stats.arrays import Array
from kclib.stats.draws import errors
from kclib.stats.estimate import NotApplicable
from kclib.stats.random_effects import dersimonian_laird

DISCORD = 5  # the discordant laboratory's offset, in units of the larger of its own u and ū
_MEASURES = ("bias", "spread", "covers", "misses")


def _scenarios(stage: Stage, trials: int) -> dict[str, tuple[float, Array, Array]]:
    """For each scenario: τ, the simulated results about a true value of 0, and which of them are sound."""
    x, u, options = stage.sample.part(stage.counted)
    rng, tau = options.rng("coverage"), float(np.asarray(dersimonian_laird(x, u).tau))
    plain = errors([rng] * len(u), trials, u, replace(options, dof=None))
    everyone = np.ones(plain.shape, dtype=bool)
    sound = np.arange(len(u)) != rng.integers(len(u), size=(trials, 1))
    return {
        "none": (0.0, plain, everyone),
        "dark": (tau, plain + tau * rng.standard_normal(plain.shape), everyone),
        "discordant": (
            0.0,
            plain + ~sound * DISCORD * np.maximum(u, np.sqrt(np.mean(u**2))),
            sound,
        ),
    }


def _outcome(sample: Sample, x: Array, sound: Array) -> Array:
    """V, whether its interval covers 0, and the share of sound laboratories whose d misses 0."""
    sample = replace(sample, x=x)
    reference = sample.estimate(sample.counted)
    degrees, (low, high) = degrees_from(sample, reference, sample.counted), reference.limits
    misses = ((np.abs(degrees.d) > degrees.U95) & sound).sum(axis=-1) / sound.sum(axis=-1)
    return np.reshape([reference.value, (low <= 0) & (high >= 0), misses], (3, -1))


def _measure(sample: Sample, x: Array, sound: Array) -> Row:
    if sample.estimator.vectorised:
        parts = [_outcome(sample, x[b], sound[b]) for b in sample.estimator.blocks(*x.shape)]
    else:  # each trial has a simulation or an integral of its own, so there are fewer of them
        options = [
            replace(sample.options, samples=1000, key=(*sample.options.key, i))
            for i in range(len(x) // 4)
        ]
        parts = [
            _outcome(replace(sample, options=o), x[i], sound[i]) for i, o in enumerate(options)
        ]
    value, covers, misses = np.hstack(parts)
    n, spread = len(value), value.std(ddof=1)
    squares = (value - value.mean()) ** 2
    sizes = (value.mean(), spread, covers.mean(), misses.mean())
    scatter = (spread, squares.std(ddof=1) / (2 * spread), covers.std(ddof=1), misses.std(ddof=1))
    row = dict(zip(_MEASURES, sizes, strict=True)) | {"trials": n}
    return row | {
        f"error_{name}": s / np.sqrt(n) for name, s in zip(_MEASURES, scatter, strict=True)
    }


def coverage(
    evaluation: Evaluation, estimators: Iterable[str] | None = None, trials: int = 2000
) -> pd.DataFrame:
    """Simulate each root comparison at the level where most results count, in three scenarios.

    For each estimator: the `bias` and `spread` of V, the share of trials in which its interval `covers` the
    true value, and the share of sound laboratories whose d `misses` zero, each with its standard error. An
    estimator that cannot apply has no numbers, and its `note` says why.
    """
    rows, chosen = (
        [],
        {name: e for name, e in named(evaluation, estimators).items() if not e.external},
    )
    for comparison in evaluation.comparisons:
        stages = [s for s in evaluation._stages if s.has_v_kc and s.comparison.id == comparison.id]
        if (
            not stages
            or (stage := max(stages, key=lambda s: int(s.counted.sum()))).counted.sum() < 2
        ):
            continue
        _, u, options = stage.sample.part(stage.counted)
        results = tuple(compress(stage.sample.results, stage.counted))
        counted = replace(
            stage.sample, results=results, u=u, correction=0 * u, options=replace(options, dof=None)
        )
        for scenario, (tau, x, sound) in _scenarios(stage, trials).items():
            case = stage.place | {"unit": stage.unit, "n": len(u), "scenario": scenario, "tau": tau}
            for name, estimator in chosen.items():
                row = case | {"estimator": name, "note": ""}
                try:
                    if estimator.quadratic and len(u) > QUADRATIC_LIMIT // 4:
                        raise NotApplicable(
                            f"is too slow to simulate above {QUADRATIC_LIMIT // 4} results"
                        )
                    rows.append(row | _measure(replace(counted, estimator=estimator), x, sound))
                except NotApplicable as cause:
                    rows.append(row | {"note": str(cause).split(". ")[0]})
    numbers = [column for name in _MEASURES for column in (name, f"error_{name}")]
    return frame(
        rows,
        [
            "comparison",
            "level",
            "n",
            "scenario",
            "tau",
            "estimator",
            "trials",
            *numbers,
            "note",
            "measurand",
            "unit",
        ],
    )
