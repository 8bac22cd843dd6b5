"""Warnings about stages that have been evaluated. The checks change no number."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kclib.errors import listing
from kclib.evaluation import assertions
from kclib.evaluation.capability import Laboratory
from kclib.evaluation.chain import Chain
from kclib.evaluation.stage import NO_FORMULA, Stage
from kclib.evaluation.verdicts import flagged_by_one, reason
from kclib.material import SIGNIFICANT, figures
from kclib.method import NOTEBOOK
from kclib.stats.arrays import K95, NOISE
from kclib.stats.covariance import is_singular
from kclib.stats.freedom import student

UNDERSTATED = 0.8  # U95 gets a warning if it is less than this share of U95_full
OVERSTATED = 1.25  # or if it is more than this multiple, and only U95_full flags the result


def check(
    chain: Chain, stages: Sequence[Stage], labs: Sequence[Laboratory], *, relative: bool
) -> None:
    """Add the warnings about these stages and laboratories to the chain's notices."""
    study = chain.study
    wants_percent = relative or study.wants_percent([stage.comparison for stage in stages])
    for stage in stages:
        assertions.check(stage)

    for stage in stages:
        if study.relative and (stage.scales == 0).any():
            raise stage.sample.error(
                "the reference value is 0, so no percentage of it exists. Remove relative = true"
            )
        warnings = [*_arithmetic(stage), *_drift(stage), *_magnitude(stage, relative=relative)]
        if chain.method.draw_count:
            # The draws have every error of the model, and the stated degrees of freedom.
            warnings += _monte_carlo(stage)
        else:
            warnings += _understated(stage)
            warnings += _overstated(stage)
            warnings += _few_degrees_of_freedom(stage)
        if relative:
            warnings += _near_zero(stage)
        if wants_percent:
            warnings += _no_percentage(stage)
        for text in warnings:
            stage.sample.warn(text)

    for lab in labs:
        for stage in lab.lapsed:
            stage.sample.warn(
                f"the result of {lab.name} was not compatible. It is not included in D, "
                "because the laboratory's latest comparison has no result at this level"
            )


def _two_digits(uncertainty: float, unit: str) -> str:
    """An uncertainty with two significant digits, and its unit."""
    digits = np.format_float_positional(
        uncertainty, precision=2, unique=False, fractional=False, trim="k"
    )
    return f"{digits.rstrip('.')} {unit}".strip()


def _understated(stage: Stage) -> Iterator[str]:
    """Warn where U95 is much smaller than U95_full."""
    limit = UNDERSTATED * stage.U95_full - NOISE * stage.sample.u.min()
    indices = np.flatnonzero(stage.sample.gets_d & (limit > stage.U95)).tolist()
    if not indices:
        return
    labs = stage.sample.labs
    worst = min(indices, key=lambda i: stage.U95[i] / stage.U95_full[i])
    given = _two_digits(stage.U95[worst], stage.unit)
    full = _two_digits(stage.U95_full[worst], stage.unit)
    convention = f"{stage.comparison.linking} linking" if stage.origins else "the usual formula"
    whose = f" for {listing(labs[i] for i in indices)}" if len(indices) > 1 else ""
    yield (
        f"{convention} understates the uncertainty of d{whose}. For {labs[worst]} it gives "
        f"U95 = {given}, and all the errors that enter d give U95_full = {full}"
    )


def _overstated(stage: Stage) -> Iterator[str]:
    """Warn where U95 is much larger than U95_full, and so hides a deviation."""
    for lab, i in stage.index.items():
        is_overstated = stage.U95[i] > OVERSTATED * stage.U95_full[i]
        if is_overstated and flagged_by_one(stage, i) == "U95_full":
            given = _two_digits(stage.U95[i], stage.unit)
            full = _two_digits(stage.U95_full[i], stage.unit)
            yield (
                f"the interval of {lab} includes zero with U95 = {given}, but not with "
                f"U95_full = {full}, which is based on all the errors that enter d. "
                f"U95 {reason(stage, i)}"
            )


def _few_degrees_of_freedom(stage: Stage) -> Iterator[str]:
    """Warn where the default k = 2 flags a result that its degrees of freedom would clear."""
    if stage.comparison.d_coverage != K95 or stage.rule in NO_FORMULA:
        return
    for lab, i in stage.index.items():
        deviation = abs(stage.degrees.d[i])
        dof = stage.sample.results[i].dof
        if not dof or deviation <= stage.U95[i] * (1 + NOISE):
            continue
        with_student = float(student(stage.dof[i]) * stage.degrees.u[i])
        if deviation <= with_student:
            yield (
                f"the interval of {lab} does not include zero with k = 2, but its uncertainty has "
                f'only {dof:g} degrees of freedom. With d_coverage = "welch", U95 would be '
                f"{_two_digits(with_student, stage.unit)}, and the interval would include zero"
            )


def _is_its_own_reference(stage: Stage, i: int) -> bool:
    """Whether the reference value follows result i completely, so that its d tests nothing."""
    return stage.degrees.u[i] == 0 or stage.variances.full[i] == 0 or stage.own_weights[i] == 1


def _arithmetic(stage: Stage) -> Iterator[str]:
    """Warn where a figure cannot be computed as usual."""
    resolution = stage.sample.u.min() / 100
    if stage.function_of_all and math.ulp(stage.sample.origin) > resolution:
        yield (
            "the values have more digits than a computer's numbers hold, so the function loses "
            "digits of the degrees of equivalence. Subtract a round number from every value"
        )
    elif stage.reference and math.ulp(stage.value) > resolution:
        yield (
            "the values have more digits than a computer's numbers hold, so the reference value is "
            "printed with fewer digits. The degrees of equivalence are exact. "
            "Subtract a round number from every value"
        )
    if stage.reference and stage.comparison.coverage == "t" and stage.counted.sum() == 1:
        yield "Student's t needs at least two included results, so k = 2 is used"

    untested = [lab for lab, i in stage.index.items() if _is_its_own_reference(stage, i)]
    if untested:
        is_included = stage.counted[stage.index[untested[0]]]
        relation = "alone makes" if is_included else "is fully correlated with"
        yield (
            f"the result of {listing(untested)} {relation} the reference value, "
            "so its d tests nothing and may have no ζ"
        )

    correlation = stage.sample.options.correlation
    if correlation is not None and is_singular(correlation):
        yield (
            "some results are fully correlated, so there may be no χ² of the results, "
            "and no ζ for a pair of these results"
        )


def _drift(stage: Stage) -> Iterator[str]:
    """Warn where the pilot's readings show that the sample is not stable."""
    readings = stage.comparison.stability
    if readings and figures(readings.at_level(stage.level))["p"] < SIGNIFICANT:
        advice = "Consider correcting the results for the drift"
        if stage.comparison.estimator == NOTEBOOK:
            advice = "Check that the function for the reference value allows for the drift"
        yield f"the sample drifts significantly (p < 0.05), so u_stab includes the drift. {advice}"


def _monte_carlo(stage: Stage) -> Iterator[str]:
    """Warn about what Monte Carlo cannot do."""
    few = [result.lab for result in stage.sample.results if result.dof and result.dof <= 2]
    if few:
        yield (
            f"the uncertainty of {listing(few)} has 2 degrees of freedom or fewer, so the draws "
            "have no finite variance. Use the Monte Carlo intervals, and not u or ζ"
        )
    if stage.comparison.d_coverage not in (K95, "welch"):
        yield "d_coverage has no effect on a Monte Carlo interval, which comes from the draws"


def _magnitude(stage: Stage, *, relative: bool) -> Iterator[str]:
    """Warn where an additive link joins materials of different magnitudes."""
    if stage.rule != "link" or not stage.earlier:
        return
    root = stage.earlier.root
    advice = 'For a material of another magnitude, use linking = "ratio"'
    differs = "the anchors' value differs from the root's reference value by more than"
    ratio_links = [each.comparison.id for each, _ in stage.origins.values() if each.rule == "ratio"]
    far_from_zero = all(abs(each.value) > 10 * each.u_value for each in (stage, root))
    if ratio_links:
        yield (
            f"this link is additive, but has an anchor from {listing(dict.fromkeys(ratio_links))}, "
            f"whose link is a ratio. {advice}"
        )
    elif relative and abs(stage.value - root.value) > abs(root.value) / 10:
        yield f"{differs} 10 %, so an additive link gives misleading percentages. {advice}"
    elif far_from_zero and not 1 / 2 <= stage.value / root.value <= 2:
        yield (
            f"{differs} a factor of 2. An additive link assumes that an anchor has the same "
            f"absolute deviation in both comparisons. {advice}"
        )


def _near_zero(stage: Stage) -> Iterator[str]:
    """Warn where the value of which percentages are taken is close to zero."""
    if stage.earlier:  # the percentages are of the root's value, and the root has the warning
        return
    u_scale = stage.degrees.u_reference if stage.rule == "own-reference" else stage.u_value
    if (stage.scales < 10 * u_scale).any():
        yield (
            "the reference value V is less than ten times u(V) from zero, "
            "so a percentage of V means little"
        )


def _no_percentage(stage: Stage) -> Iterator[str]:
    """Warn where there is no value of which percentages can be taken."""
    if np.isfinite(stage.percent).all():
        return
    text = (
        "the degrees of equivalence cannot be expressed in %, "
        "so they are not combined with those of other units or measurands"
    )
    if stage.rule == "published":
        text += ". State the reference value with the key assigned"
    yield text
