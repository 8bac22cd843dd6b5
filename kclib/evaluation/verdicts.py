"""The results for which U95 and U95_full give different verdicts, and the reasons for that."""

from collections.abc import Iterator

from kclib.evaluation.stage import NO_FORMULA, Stage
from kclib.stats.arrays import NOISE
from kclib.stats.covariance import sum_variance

_GENERAL_REASON = "treats some errors as independent, although they are shared"


def excludes_zero(d: float, U95: float) -> bool:
    """Whether the interval d ± U95 does not include zero."""
    return bool(abs(d) > U95 * (1 + NOISE))


def flagged_by_one(stage: Stage, i: int) -> str | None:
    """The name of the only one of U95 and U95_full whose interval does not include zero."""
    if stage.rule in NO_FORMULA:
        return None
    d = stage.degrees.d[i]
    by_convention = excludes_zero(d, stage.U95[i])
    by_model = excludes_zero(d, stage.U95_full[i])
    if by_convention == by_model:
        return None
    return "U95" if by_convention else "U95_full"


def reason(stage: Stage, i: int) -> str:
    """What U95 of result i leaves out or counts twice. The words complete "U95 …"."""
    variance = stage.degrees.u[i] ** 2
    full = stage.variances.full[i]
    is_smaller = stage.U95[i] < stage.U95_full[i]
    reasons: list[str] = []
    if is_smaller and variance < full * (1 - NOISE):
        reasons += list(_left_out(stage, i)) or [_GENERAL_REASON]
    if not is_smaller and variance > full * (1 + NOISE):
        reasons += list(_counted_twice(stage, i)) or [_GENERAL_REASON]
    return "; it also ".join(reasons) or "has other effective degrees of freedom than U95_full"


def _left_out(stage: Stage, i: int) -> Iterator[str]:
    """The conventions that make u(d) smaller than the model of the errors does."""
    if stage.origins:
        yield from _left_out_of_a_link(stage, i)
    else:
        if stage.u_material and stage.variances.sum_of_squares[i] > 1:
            yield "counts the error of one bottle, and not the bottles of the other results"
        if _ignored_covariance(stage, i) < 0:
            yield "neglects the negative covariance of the result with its reference value"
    if _scatter_is_too_small(stage):
        yield (
            "takes the uncertainty of the reference value from the scatter of the results, "
            "which is smaller than their reported uncertainties imply"
        )


def _left_out_of_a_link(stage: Stage, i: int) -> Iterator[str]:
    linking = stage.comparison.linking
    if linking == "offset":
        yield "leaves out the uncertainty of the anchors' earlier results"
    if stage.model.errors.tau and not stage.degrees.tau[i]:
        yield "leaves out the enlargement u(δ) of the root comparison"
    if stage.earlier and linking in ("national-standard", "ratio"):
        earlier_stages = [earlier for earlier, _ in stage.origins.values()]
        linked = [earlier for earlier in earlier_stages if earlier.origins]
        if len(linked) > 1:
            yield "treats the anchors' earlier results as independent, although they share errors"
        if not linked and stage.earlier.root.u_material:
            yield "does not count the anchors' bottles in the root comparison separately"


def _counted_twice(stage: Stage, i: int) -> Iterator[str]:
    """The conventions that make u(d) larger than the model of the errors does."""
    if stage.origins:
        if stage.comparison.linking != "capability":
            yield (
                "counts twice the errors that the anchors' earlier results share with the "
                "reference value of the root comparison"
            )
        return
    if stage.u_material and stage.variances.sum_of_squares[i] < 1:
        yield (
            "counts the whole error of the result's bottle, "
            "although a part of it is in the reference value too, and cancels"
        )
    if _ignored_covariance(stage, i) > 0:
        yield "neglects the covariance of the result with its reference value"


def _ignored_covariance(stage: Stage, i: int) -> float:
    """The covariance of result i with its V, if u(d) ignores it by choice. Otherwise 0."""
    if stage.comparison.covariance != "ignore":
        return 0.0
    sample = stage.sample
    contributions = stage.model.slopes()[i] * sample.u * sample.u[i]
    if sample.options.correlation is None:
        return float(contributions[i])
    return float(contributions @ sample.options.correlation[i])


def _scatter_is_too_small(stage: Stage) -> bool:
    """Whether u(V) or u(V_S) comes from the scatter, and is below the propagated uncertainty."""
    if stage.reference is None or not stage.sample.estimator.scatter:
        return False
    sample = stage.sample
    weights = stage.reference.weights_among(stage.counted)
    propagated = sum_variance(weights, sample.u, sample.options.correlation)
    return bool(stage.reference.u**2 < propagated * (1 - NOISE))
