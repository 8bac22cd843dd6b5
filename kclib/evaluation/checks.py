"""Warnings about stages that have been evaluated. They change no number."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kclib.errors import listing
from kclib.evaluation import assertions
from kclib.evaluation.capability import Laboratory
from kclib.evaluation.chain import Chain
from kclib.evaluation.stage import NO_FORMULA, Stage
from kclib.material import SIGNIFICANT, figures
from kclib.stats.arrays import K95, NOISE
from kclib.stats.covariance import is_singular
from kclib.stats.freedom import student

UNDERSTATED = 0.8  # of what all the terms give


def _figure(number: float, unit: str) -> str:
    """An uncertainty, to two digits."""
    digits = np.format_float_positional(
        number, precision=2, unique=False, fractional=False, trim="k"
    ).rstrip(".")
    return f"{digits} {unit}".strip()


def _understated(stage: Stage) -> Iterator[str]:
    short = stage.sample.gets_d & (
        UNDERSTATED * stage.U95_full - NOISE * stage.sample.u.min() > stage.U95
    )
    if rows := np.flatnonzero(short).tolist():
        worst, labs = min(rows, key=lambda i: stage.U95[i] / stage.U95_full[i]), stage.sample.labs
        given, full = (_figure(U95[worst], stage.unit) for U95 in (stage.U95, stage.U95_full))
        convention = f"{stage.comparison.linking} linking" if stage.origins else "the usual formula"
        whose = f" for {listing(labs[i] for i in rows)}" if len(rows) > 1 else ""
        yield (
            f"{convention} understates the uncertainty of d{whose}. "
            f"For {labs[worst]} it gives U95 = {given}, and all the errors that enter d give U95_full = {full}"
        )


def _few_degrees_of_freedom(stage: Stage) -> Iterator[str]:
    """Where the default k = 2 flags a result that its stated degrees of freedom would clear."""
    if stage.comparison.d_coverage != K95 or stage.rule in NO_FORMULA:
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


def _is_its_own_reference(stage: Stage, i: int) -> bool:
    return not (stage.degrees.u[i] and stage.variances.full[i]) or stage.degrees.a[i] == 1


def _arithmetic(stage: Stage) -> Iterator[str]:
    if stage.reference and math.ulp(stage.value) > stage.sample.u.min() / 100:
        yield (
            "the values have more digits than a computer's numbers hold, so the reference value is printed with "
            "fewer. The degrees of equivalence are exact. Subtract a round number from every value"
        )
    if stage.reference and stage.comparison.coverage == "t" and stage.counted.sum() == 1:
        yield "Student's t needs two results that count, so k = 2 is used"
    if certain := [lab for lab, i in stage.index.items() if _is_its_own_reference(stage, i)]:
        why = (
            "alone makes" if stage.counted[stage.index[certain[0]]] else "is fully correlated with"
        )
        yield f"the result of {listing(certain)} {why} the reference value, so its d tests nothing and may have no ζ"
    if (correlation := stage.sample.options.correlation) is not None and is_singular(correlation):
        yield "some results are fully correlated, so there may be no χ², and no ζ between them"


def _monte_carlo(stage: Stage) -> Iterator[str]:
    if few := [result.lab for result in stage.sample.results if result.dof and result.dof <= 2]:
        yield (
            f"with 2 degrees of freedom or fewer for {listing(few)}, the draws have no finite variance. "
            "Rely on the Monte Carlo intervals, and not on u or ζ"
        )
    if stage.comparison.d_coverage not in (K95, "welch"):
        yield "d_coverage has no effect on a Monte Carlo interval, which comes from the draws"


def _magnitude(stage: Stage, *, relative: bool) -> Iterator[str]:
    """Where an additive link joins materials of different magnitudes."""
    if stage.rule != "link" or not stage.earlier:
        return
    root, advice = stage.earlier.root, 'For a material of another magnitude, use linking = "ratio"'
    differs = "the anchors' value differs from the root's reference value by more than"
    known = all(abs(each.value) > 10 * each.u_value for each in (stage, root))
    if ratios := dict.fromkeys(
        each.comparison.id for each, _ in stage.origins.values() if each.rule == "ratio"
    ):
        yield f"this link is additive, but has an anchor from {listing(ratios)}, whose link is a ratio. {advice}"
    elif relative and abs(stage.value - root.value) > abs(root.value) / 10:
        yield f"{differs} a tenth, so the percentages of an additive link mislead. {advice}"
    elif known and not 1 / 2 <= stage.value / root.value <= 2:
        yield f"{differs} a factor of 2, and an additive link takes their deviations to be the same. {advice}"


def _of_a_stage(
    stage: Stage, *, monte_carlo: bool, relative: bool, wants_percent: bool
) -> Iterator[str]:
    yield from _arithmetic(stage)
    if stage.comparison.stability and figures(stage.comparison.stability)["p"] < SIGNIFICANT:
        yield "the sample drifts (p < 0.05), so its u_stab is widened. Consider correcting the results for the drift"
    yield from _magnitude(stage, relative=relative)
    if monte_carlo:  # the draws have every error of the model, and the degrees of freedom
        yield from _monte_carlo(stage)
    else:
        yield from _understated(stage)
        yield from _few_degrees_of_freedom(stage)
    # A successor's percentages are of the root's value, of which the root warns.
    u_scale = stage.degrees.u_reference if stage.rule == "own-reference" else stage.u_value
    if relative and not stage.earlier and (stage.scales < 10 * u_scale).any():
        yield "the reference value V lies within ten times u(V) of zero, so a percentage of it means little"
    if wants_percent and not np.isfinite(stage.percent).all():
        text = "its degrees of equivalence cannot be put in %, so they are not combined with other units or measurands"
        yield (
            f"{text}. State its reference value as assigned" if stage.rule == "published" else text
        )


def check(
    chain: Chain, stages: Sequence[Stage], labs: Sequence[Laboratory], *, relative: bool
) -> None:
    study, monte_carlo = chain.study, bool(chain.method.draw_count)
    wanted = relative or study.wants_percent([stage.comparison for stage in stages])
    for stage in stages:
        assertions.check(stage)
    for stage in stages:
        if study.relative and (stage.scales == 0).any():
            text = (
                "the reference value is 0, so nothing can be relative to it. Remove relative = true"
            )
            raise stage.sample.error(text)
        for text in _of_a_stage(
            stage, monte_carlo=monte_carlo, relative=relative, wants_percent=wanted
        ):
            stage.sample.warn(text)
    for lab in labs:
        for stage in lab.lapsed:
            text = f"the result of {lab.name} was not compatible. It is not in D, since its later ones lack this level"
            stage.sample.warn(text)
