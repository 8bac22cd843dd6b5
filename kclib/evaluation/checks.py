"""Warnings about a stage that has been evaluated. They change no number."""

import math
from collections.abc import Iterator

import numpy as np

from kclib.errors import listing
from kclib.evaluation.stage import Stage
from kclib.stats.arrays import K95, NOISE
from kclib.stats.freedom import student

UNDERSTATED = 0.8  # of what all the terms give


def _figure(number: float, unit: str) -> str:
    """An uncertainty, to two digits."""
    digits = np.format_float_positional(number, precision=2, unique=False, fractional=False, trim="k").rstrip(".")
    return f"{digits} {unit}".strip()


def _understated(stage: Stage) -> Iterator[str]:
    rows = np.flatnonzero(stage.gets_d)
    if not stage.link or not len(rows):
        return
    stated = stage.whole.u[rows]
    complete = np.sqrt(stage.shared.d(rows, complete=True).variance() + stage.whole.tau[rows] ** 2)
    worst = np.argmin(stated / complete) if complete.all() else 0
    if stated[worst] < UNDERSTATED * complete[worst]:
        given, full = (_figure(K95 * u[worst], stage.unit) for u in (stated, complete))
        yield (
            f"{stage.comparison.linking} linking understates the uncertainty of d. "
            f"For {stage.sample.labs[rows[worst]]} it gives 2u(d) = {given}, and all the terms of the link give {full}"
        )


def _few_degrees_of_freedom(stage: Stage) -> Iterator[str]:
    """Where the default k = 2 flags a result that its stated degrees of freedom would clear."""
    if stage.comparison.d_coverage != K95 or stage.rule in ("bootstrap", "predictive", "published"):
        return
    for lab, i in stage.index.items():
        size = abs(stage.degrees.d[i])
        if (dof := stage.sample.results[i].dof) and size > stage.U95[i] * (1 + NOISE):
            wider = float(student(stage.dof[i]) * stage.degrees.u[i])
            if size <= wider:
                yield (
                    f"the interval of {lab} misses zero with k = 2, but its uncertainty has only {dof:g} degrees of "
                    f'freedom. With d_coverage = "welch", U95 would be {_figure(wider, stage.unit)} and include zero'
                )


def _arithmetic(stage: Stage) -> Iterator[str]:
    if stage.reference and math.ulp(stage.value) > stage.sample.u.min() / 100:
        yield (
            "the values have more digits than a computer's numbers hold, so the reference value is printed with "
            "fewer. The degrees of equivalence are exact. Subtract a round number from every value"
        )
    if stage.reference and stage.comparison.coverage == "t" and stage.counted.sum() == 1:
        yield "Student's t needs two results that count, so k = 2 is used"


def _monte_carlo(stage: Stage) -> Iterator[str]:
    if few := [result.lab for result in stage.sample.results if result.dof and result.dof <= 2]:
        yield (
            f"with 2 degrees of freedom or fewer for {listing(few)}, the draws have no finite variance. "
            "Rely on the Monte Carlo intervals, and not on u or ζ"
        )
    if stage.comparison.d_coverage not in (K95, "welch"):
        yield "d_coverage has no effect on a Monte Carlo interval, which comes from the draws"


def _percentages(stage: Stage) -> Iterator[str]:
    if (stage.scales < 10 * (stage.degrees.u_reference if stage.rule == "own-reference" else _u_scale(stage))).any():
        yield "the reference value V lies within ten times u(V) of zero, so a percentage of it means little"
    if stage.rule == "link" and stage.earlier and abs(stage.value - stage.earlier.root.value) > stage.scales[0] / 10:
        yield (
            "the anchors' value differs from the root's reference value by more than a tenth, so the percentages of "
            'an additive link mislead. For a material of another magnitude, use linking = "ratio"'
        )


def _u_scale(stage: Stage) -> float:
    """The uncertainty of the value to which percentages refer; NaN where another stage warns of that value."""
    return math.nan if stage.earlier else stage.u_value


def check(stage: Stage, *, monte_carlo: bool, relative: bool) -> Iterator[str]:
    yield from _arithmetic(stage)
    if monte_carlo:  # the draws have every term of a link, and the degrees of freedom
        yield from _monte_carlo(stage)
    else:
        yield from _understated(stage)
        yield from _few_degrees_of_freedom(stage)
    if relative:
        yield from _percentages(stage)
