"""The stages that rest on no other: with a reference value of their own, or with each d given outright."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation.model import Errors, Model, u_material
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Degrees, Rule, Stage, Step
from kclib.stats.arrays import K95, Array, others
from kclib.stats.covariance import deviation_variance, shared
from kclib.stats.estimate import Estimate, NotApplicable, Resamples
from kclib.stats.estimator import TIED
from kclib.stats.freedom import doubt
from kclib.stats.terms import Source, Terms


def degrees_from(sample: Sample, reference: Estimate, keep: Array) -> Degrees:
    """Every result's d from `reference`, which rests on those in `keep` (Duewer et al. 2014, eq. 1 and 2)."""
    value, u_v, dark = (
        reference.value[..., None],
        reference.u[..., None],
        sample.comparison.dark_uncertainty,
    )
    d = sample.x - value
    tau = (
        reference.tau[..., None]
        if (dark or sample.estimator.enlarges) and reference.tau is not None
        else np.zeros(1)
    )
    a = np.zeros(d.shape)
    if sample.comparison.covariance == "include" and (shares := reference.shares) is not None:
        a[..., keep] = shares
    if reference.resamples is not None:
        u, U95 = _bootstrap_uncertainty(sample, reference.resamples, keep)
        return Degrees.of(d, u, U95=U95, reference=value, u_reference=u_v, tau=tau, c=np.nan, a=a)
    if dark and reference.posterior is not None:
        u, U95 = reference.posterior.predictive(sample.u)
        return Degrees.of(d, u, U95=U95, reference=value, u_reference=u_v, tau=tau)

    cross = shared(a, sample.u, sample.options.correlation)
    variance = sample.u**2 + tau**2
    u = np.sqrt(deviation_variance(variance, reference.u, a, cross))
    c = a * variance + cross
    u_v, in_doubt = (
        np.maximum(u_v, np.abs(c) / np.sqrt(variance)),
        _doubt(sample, reference, keep, a, tau),
    )
    return Degrees.of(d, u, reference=value, u_reference=u_v, tau=tau, c=c, a=a, doubt=in_doubt)


def _doubt(sample: Sample, reference: Estimate, keep: Array, a: Array, tau: Array) -> Array:
    dof = np.inf if sample.options.dof is None else sample.options.dof
    in_v, scatter = sample.estimator.parts_of_variance(reference, *sample.part(keep)[1:])
    each = np.zeros(a.shape)
    each[..., keep] = in_v
    from_results = doubt(each * (a == 0) + ((1 - a) * sample.u) ** 2, dof) + others(
        doubt(each, dof)
    )
    return from_results + doubt(
        scatter[..., None] + tau**2 * (1 - 2 * a), max(int(keep.sum()) - 1, 1)
    )


def _bootstrap_uncertainty(
    sample: Sample, resamples: Resamples, keep: Array
) -> tuple[Array, Array]:
    """The standard deviation of x* − V*, and the half-width of its centred 95 % interval."""
    error, effect = sample.options.rng("outside").standard_normal((2, len(resamples.shift), 1))
    drawn = sample.u * error + sample.comparison.dark_uncertainty * resamples.tau[:, None] * effect
    if sample.comparison.covariance == "include":
        drawn[:, keep] = resamples.error + sample.comparison.dark_uncertainty * resamples.effect
    deviations = drawn - resamples.shift[:, None]
    deviations -= deviations.mean(axis=0)
    return deviations.std(axis=0, ddof=1), np.quantile(np.abs(deviations), 0.95, axis=0)


def _leave_one_out(errors: Errors, whole: Degrees, reference: Estimate) -> tuple[Degrees, Terms]:
    """`whole`, with each counted result's d taken from the V of the others; and the terms of each V."""
    sample, columns, n = (
        errors.sample,
        {name: column.copy() for name, column in vars(whole).items()},
        len(whole.d),
    )
    weights, u_v = np.tile(reference.weights_among(sample.counted), (n, 1)), np.full(n, reference.u)
    for i, keep in sample.without_each():
        try:
            without = sample.estimate(keep)
        except NotApplicable as cause:
            raise sample.error(
                f'with one result left out, the estimator "{sample.estimator_name}" {cause}'
            ) from None
        for name, column in vars(degrees_from(sample, without, keep)).items():
            columns[name][i] = column[i]
        weights[i], u_v[i] = without.weights_among(keep), without.u
    if reference.u and (certain := np.flatnonzero(u_v == 0).tolist()):
        sample.warn(
            f"with {listing(sample.labs[i] for i in certain)} left out, the {sample.estimator.title} {TIED}"
        )
    return Degrees(**columns), errors.of_value(weights, u_v, columns["tau"], u_v)


def _with_material(degrees: Degrees, bottle: float) -> Degrees:
    """The convention, which counts one bottle in each d."""
    widened = {name: np.hypot(getattr(degrees, name), bottle) for name in ("u", "u_reference")}
    return replace(degrees, U95=np.hypot(degrees.U95, K95 * bottle), **widened)


def _rule(sample: Sample, reference: Estimate) -> Rule:
    if reference.resamples is not None:
        return "bootstrap"
    if sample.comparison.dark_uncertainty and reference.posterior is not None:
        return "predictive"
    return (
        "leave-one-out"
        if sample.comparison.leave_one_out and not sample.estimator.external
        else "propagation"
    )


def _steps(sample: Sample, rule: Rule, reference: Estimate, whole: Degrees) -> Iterator[Step]:
    if sample.estimator.external:
        yield "independent"
    elif sample.comparison.leave_one_out:
        yield "each-left-out"
    elif rule == "propagation" and sample.comparison.covariance == "ignore":
        yield "covariance-ignored"
    elif rule == "propagation" and reference.shares is None:
        yield "covariance-unknown"
    elif rule == "propagation":
        yield (
            "covariance-of-weights"
            if sample.options.correlation is None
            else "covariance-of-matrix"
        )
        if (whole.u_reference > reference.u * (1 + 1e-6)).any():
            yield "variance-raised"
    if sample.estimator.enlarges:
        yield "enlarged"
    elif reference.tau is not None and sample.counted.sum() > 1:
        yield "tau-included" if sample.comparison.dark_uncertainty else "tau-left-out"


def root_stage(sample: Sample) -> Stage | None:
    """None where no result counts. The sample's comparison asks for leave-one-out only where that is possible."""
    comparison, counted = sample.comparison, sample.counted
    if not counted.any() and not sample.estimator.external:
        sample.warn("no reference value, because no result counts")
        return None
    reference = sample.estimate(counted)
    if comparison.dark_uncertainty and reference.tau is None:
        sample.warn(
            f"dark_uncertainty has no effect, because the {sample.estimator.title} does not estimate one"
        )
    whole, value = degrees_from(sample, reference, counted), sample.origin + float(reference.value)
    errors = Errors(sample, u_material(sample, value), sample, float(whole.tau[0]))
    terms = errors.of_value(
        reference.weights_among(counted)[None], reference.u, errors.tau, reference.u
    )
    degrees, reported = (
        _leave_one_out(errors, whole, reference) if comparison.leave_one_out else (whole, terms)
    )
    rule = _rule(sample, reference)
    steps = tuple(_steps(sample, rule, reference, whole))
    whole, degrees = _with_material(whole, errors.bottle), _with_material(degrees, errors.bottle)
    model, scales = Model(errors, terms, terms, reported), np.full(len(counted), abs(value))
    return Stage(
        sample, rule, counted, reference, whole, degrees, model, comparison.unit, scales, steps
    )


def _direct_stage(
    sample: Sample, rule: Rule, degrees: Degrees, terms: Terms, scales: Array
) -> Stage:
    errors = Errors(sample, u_material(sample, float(scales.mean())), sample)
    degrees, model = _with_material(degrees, errors.bottle), Model(errors, terms, terms, terms)
    return Stage(
        sample, rule, sample.counted, None, degrees, degrees, model, sample.comparison.unit, scales
    )


def published_stage(sample: Sample, study_unit: str) -> Stage:
    """Each value is a d already, and keeps its expanded uncertainty. One in % is relative, unless x is in %."""
    comparison, results = sample.comparison, sample.results
    d = np.array([float(result.value) for result in results])
    k = np.array([float(result.k) if result.k and result.k > 1 else K95 for result in results])
    degrees = Degrees.of(
        d, sample.u, U95=k * sample.u, reference=np.nan, u_reference=np.nan, c=np.nan
    )
    known = [
        abs(assigned.value) for assigned in comparison.assigned if assigned.level == sample.level
    ]
    scale = known[0] if known else 100.0 if comparison.unit == "%" != study_unit else np.nan
    return _direct_stage(sample, "published", degrees, Terms({}), np.full(len(d), scale))


def own_reference_stage(sample: Sample) -> Stage:
    """Each result is compared with the value of its own sample."""
    if lacking := [result.lab for result in sample.results if result.reference is None]:
        raise sample.error(f"there is no reference for {listing(lacking)}. Give every result one")
    d = np.array([float(result.value - (result.reference or 0)) for result in sample.results])
    u_reference = np.array([float(result.u_reference or 0) for result in sample.results])
    in_doubt = 0.0 if sample.options.dof is None else doubt(sample.u**2, sample.options.dof)
    degrees = Degrees.of(
        d,
        np.hypot(sample.u, u_reference),
        reference=sample.x - d,
        u_reference=u_reference,
        doubt=in_doubt,
    )
    scales = np.abs(np.array([result.reference for result in sample.results], dtype=float))
    return _direct_stage(
        sample, "own-reference", degrees, Terms({Source(u_reference): np.eye(len(d))}), scales
    )
