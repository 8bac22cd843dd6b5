"""The stages that rest on no other: with a reference value of their own, or with each d given outright."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation.model import Errors, Model, u_material
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Rule, Stage, Step
from kclib.stats import registry
from kclib.stats.arrays import K95, Array
from kclib.stats.equivalence import Degrees, Root
from kclib.stats.estimate import Estimate, NotApplicable
from kclib.stats.estimator import TIED, Estimator
from kclib.stats.terms import Source, Terms


def root_of(sample: Sample, estimator: Estimator) -> Root:
    """The sample with its comparison's rules, under any estimator."""
    comparison = sample.comparison
    return Root(
        estimator,
        sample.x,
        sample.u,
        sample.counted,
        sample.correction,
        sample.options,
        dark=comparison.dark_uncertainty,
        covariance=comparison.covariance == "include",
        student=comparison.coverage == "t",
    )


def _with_material(degrees: Degrees, bottle: float) -> Degrees:
    """The convention, which counts one bottle in each d."""
    widened = {name: np.hypot(getattr(degrees, name), bottle) for name in ("u", "u_reference")}
    return replace(degrees, U95=np.hypot(degrees.U95, K95 * bottle), **widened)


def _gets_d(sample: Sample) -> Array:
    return np.array([result.status != "expired" for result in sample.results])


def _rule(root: Root, reference: Estimate, *, leave_one_out: bool) -> Rule:
    if reference.resamples is not None:
        return "bootstrap"
    if root.dark and reference.posterior is not None:
        return "predictive"
    return "leave-one-out" if leave_one_out and not root.estimator.external else "propagation"


def _steps(root: Root, rule: Rule, reference: Estimate, whole: Degrees, *, leave_one_out: bool) -> Iterator[Step]:
    if root.estimator.external:
        yield "independent"
    elif leave_one_out:
        yield "each-left-out"
    elif rule == "propagation" and not root.covariance:
        yield "covariance-ignored"
    elif rule == "propagation" and reference.shares is None:
        yield "covariance-unknown"
    elif rule == "propagation":
        yield "covariance-of-weights" if root.options.correlation is None else "covariance-of-matrix"
        if (whole.u_reference > reference.u * (1 + 1e-6)).any():
            yield "variance-raised"
    if root.estimator.enlarges:
        yield "enlarged"
    elif reference.tau is not None and root.counted.sum() > 1:
        yield "tau-included" if root.dark else "tau-left-out"


def root_stage(sample: Sample, notices: Notices) -> Stage | None:
    """None where no result counts. The sample's comparison asks for leave-one-out only where that is possible."""
    comparison, level = sample.comparison, sample.level
    chosen = comparison.estimator or ""
    root = root_of(sample, registry.estimator(chosen))
    if not root.counted.any() and not root.estimator.external:
        notices.warn(comparison, level, "no reference value, because no result counts")
        return None
    reference = root.reference()
    if comparison.dark_uncertainty and reference.tau is None:
        text = f"dark_uncertainty has no effect, because the {root.estimator.title} does not estimate one"
        notices.warn(comparison, level, text)
    degrees = whole = root.degrees(reference)
    value = sample.origin + float(reference.value)
    errors = Errors(sample, u_material(sample, value), sample, float(whole.tau[0]))
    reported = terms = errors.of_value(
        reference.weights_among(root.counted)[None], reference.u, errors.tau, reference.u
    )
    if comparison.leave_one_out:
        try:
            degrees, weights, u_v = root.leave_one_out(whole, reference)
        except NotApplicable as cause:
            text = f'with one result left out, the estimator "{registry.name_of(chosen)}" {cause}'
            raise notices.error(comparison, level, text) from None
        reported = errors.of_value(weights, u_v, degrees.tau, u_v)
        if reference.u and (certain := np.flatnonzero(u_v == 0).tolist()):
            text = f"with {listing(sample.labs[i] for i in certain)} left out, the {root.estimator.title} {TIED}"
            notices.warn(comparison, level, text)
    rule = _rule(root, reference, leave_one_out=comparison.leave_one_out)
    return Stage(
        sample,
        registry.name_of(chosen),
        rule,
        root.counted,
        _gets_d(sample),
        reference,
        _with_material(whole, errors.bottle),
        _with_material(degrees, errors.bottle),
        Model(errors, terms, terms, reported),
        comparison.unit,
        np.full(len(sample.u), abs(value)),
        root=root,
        steps=tuple(_steps(root, rule, reference, whole, leave_one_out=comparison.leave_one_out)),
    )


def _direct_stage(sample: Sample, rule: Rule, degrees: Degrees, terms: Terms, scales: Array) -> Stage:
    comparison, errors = sample.comparison, Errors(sample, u_material(sample, float(scales.mean())), sample)
    degrees, model = _with_material(degrees, errors.bottle), Model(errors, terms, terms, terms)
    name, counted, gets_d = str(comparison.estimator), sample.counted, _gets_d(sample)
    return Stage(sample, name, rule, counted, gets_d, None, degrees, degrees, model, comparison.unit, scales)


def published_stage(sample: Sample, study_unit: str) -> Stage:
    """Each value is a d already, and keeps its expanded uncertainty. One in % is relative, unless x is in %."""
    comparison, results = sample.comparison, sample.results
    d = np.array([float(result.value) for result in results])
    k = np.array([float(result.k) if result.k and result.k > 1 else K95 for result in results])
    degrees = Degrees.of(d, sample.u, U95=k * sample.u, reference=np.nan, u_reference=np.nan, c=np.nan)
    known = [abs(assigned.value) for assigned in comparison.assigned if assigned.level == sample.level]
    scale = known[0] if known else 100.0 if comparison.unit == "%" != study_unit else np.nan
    return _direct_stage(sample, "published", degrees, Terms({}), np.full(len(d), scale))


def own_reference_stage(sample: Sample, notices: Notices) -> Stage:
    """Each result is compared with the value of its own sample."""
    references = [result.reference for result in sample.results if result.reference is not None]
    if len(references) < len(sample.results):
        lacking = listing(result.lab for result in sample.results if result.reference is None)
        raise notices.error(
            sample.comparison, sample.level, f"there is no reference for {lacking}. Give every result one"
        )
    d = np.array(
        [float(result.value - reference) for result, reference in zip(sample.results, references, strict=True)]
    )
    u_reference = np.array([float(result.u_reference or 0) for result in sample.results])
    doubt = 0.0 if sample.options.dof is None else sample.u**4 / sample.options.dof
    degrees = Degrees.of(
        d, np.hypot(sample.u, u_reference), reference=sample.x - d, u_reference=u_reference, doubt=doubt
    )
    terms = Terms({Source(u_reference): np.eye(len(d))})
    return _direct_stage(sample, "own-reference", degrees, terms, np.abs(np.array(references, dtype=float)))
