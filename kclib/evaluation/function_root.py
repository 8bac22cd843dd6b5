"""A root comparison whose V comes from the analyst's function (docs/methods.md, F1 to F4).

The slopes ∂V/∂xⱼ take the place of an estimator's weights, so the formulas are those of `root.py`.
"""

from dataclasses import replace

import numpy as np

from kclib.evaluation.linearised import EstimateWithSlopes, Linearised
from kclib.evaluation.model import Errors, Model, u_material_of
from kclib.evaluation.reference_function import Call, Function, call, follows_the_values
from kclib.evaluation.root import with_material
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Degrees, Rule, Stage, Step
from kclib.stats.arrays import dot
from kclib.stats.freedom import variance_of_variance
from kclib.stats.terms import Terms

_EXACT = 1e-6  # in units of a result's u: how well an iterative fit passes through a point


def function_stage(function: Function, sample: Sample, *, monte_carlo: bool) -> Stage:
    """The stage of a root comparison, with the reference values that `function` returns."""
    _check_settings(sample)
    comparison = sample.comparison
    first = call(function, sample, sample.counted)
    of_all = first.linearised()
    if not first.is_common:
        of_all = _with_exact_fits(sample, of_all)
    reported = _leave_one_out(function, sample, of_all) if comparison.leave_one_out else of_all

    values = np.broadcast_to(sample.origin + of_all.value, sample.u.shape)
    u_material = u_material_of(sample, float(np.abs(values).mean()))
    errors = Errors(sample, u_material, root=sample)
    terms = errors.of_weighted_sum(of_all.slopes) + of_all.other_inputs()
    reported_terms = errors.of_weighted_sum(reported.slopes) + reported.other_inputs()

    reference = None
    if first.is_common:
        u_value = np.sqrt(of_all.variance(sample))[0]
        reference = EstimateWithSlopes(of_all.value[0], u_value, of_all.slopes[0, sample.counted])

    steps: list[Step] = ["function", _covariance_step(function, first, of_all)]
    if monte_carlo:
        steps.append("draws-from-slopes")
    return Stage(
        sample=sample,
        rule=_rule(first),
        counted=sample.counted,
        reference=reference,
        all_results=with_material(_degrees(sample, of_all), u_material),
        degrees=with_material(_degrees(sample, reported), u_material),
        model=Model(errors, for_pairs=terms, for_links=terms, as_reported=reported_terms),
        unit=comparison.unit,
        scales=np.abs(values),
        steps=tuple(steps),
        reference_welch_sum=float(of_all.terms(sample).variance_of_variance()[0]),
        function_of_all=of_all,
        function_as_reported=reported,
    )


def _check_settings(sample: Sample) -> None:
    name = f'the function "{sample.estimator_name}"'
    if sample.comparison.dark_uncertainty:
        raise sample.error(
            f"dark_uncertainty cannot be used, because {name} gives no dark uncertainty τ. "
            "Remove dark_uncertainty from study.toml or from the method"
        )
    if sample.comparison.coverage == "t":
        raise sample.error(
            f'coverage = "t" cannot be used, because the reference value of {name} does not have '
            "n − 1 degrees of freedom. Remove coverage from study.toml. "
            'For Student\'s t in the degrees of equivalence, use d_coverage = "welch"'
        )


def _degrees(sample: Sample, reference: Linearised) -> Degrees:
    """Each result's d and u(d) (formulas R1 and F3)."""
    n = len(sample.u)
    identity = np.eye(n)
    slopes = np.broadcast_to(reference.slopes, (n, n))
    d = sample.x - reference.value
    u_value = np.sqrt(reference.variance(sample))

    if sample.comparison.covariance == "ignore":
        a = np.zeros(n)
        c = np.zeros(n)
        u = np.hypot(sample.u, u_value)
        contributions = (identity + slopes**2) * sample.u**2
    else:
        correlation = sample.options.correlation
        covariances = np.outer(sample.u, sample.u) * (
            identity if correlation is None else correlation
        )
        a = slopes.diagonal()
        c = dot(slopes, covariances)  # Σⱼ (∂Vᵢ/∂xⱼ)·cov(xᵢ, xⱼ)
        # u² + u²(V) − 2c, as the variance of the terms of x − V, which loses fewer digits
        results = Terms({sample.measurement_errors: identity})
        u = np.sqrt((results - reference.terms(sample)).variance())
        contributions = (identity - slopes) ** 2 * sample.u**2

    dof = np.inf if sample.options.dof is None else sample.options.dof
    of_results = variance_of_variance(contributions, dof).sum(axis=-1)
    of_other_inputs = variance_of_variance(reference.u_other**2, reference.dof_other)
    welch_sum = of_results + of_other_inputs
    return Degrees.of(d, u, reference.value, u_value, c=c, a=a, welch_sum=welch_sum)


def _with_exact_fits(sample: Sample, reference: Linearised) -> Linearised:
    """The reference values without rounding errors where V is the result itself.

    That happens where a line is fitted to two results. Both d and u(d) are then rounding errors,
    and their ratio must not decide a verdict.
    """
    identity = np.eye(len(sample.u))
    corrected = sample.x + sample.correction
    tolerance = _EXACT * sample.u
    is_exact = (
        (np.abs(reference.value - corrected) < tolerance)
        & ((np.abs(reference.slopes - identity) * sample.u).max(axis=-1) < tolerance)
        & (reference.u_other < tolerance)
    )
    return replace(
        reference,
        value=np.where(is_exact, corrected, reference.value),
        slopes=np.where(is_exact[:, None], identity, reference.slopes),
        u_other=np.where(is_exact, 0, reference.u_other),
    )


def _leave_one_out(function: Function, sample: Sample, of_all: Linearised) -> Linearised:
    """For each included result, the V from a call in which it is not included (formula R6)."""
    n = len(sample.u)
    value = np.broadcast_to(of_all.value, n).copy()
    slopes = np.broadcast_to(of_all.slopes, (n, n)).copy()
    u_other = np.broadcast_to(of_all.u_other, n).copy()
    dof_other = np.broadcast_to(of_all.dof_other, n).copy()
    for i, others in sample.without_each():
        without = call(function, sample, others).linearised_for(i)
        value[i] = without.value[0]
        slopes[i] = without.slopes[0]
        u_other[i] = without.u_other[0]
        dof_other[i] = without.dof_other[0]
    # Pairs and links use the V of all results, so no figure needs the correlations of these rows.
    return Linearised(value, slopes, u_other, dof_other, correlation_other=np.eye(n))


def _rule(first: Call) -> Rule:
    if not first.is_common:
        return "own-reference"
    return "leave-one-out" if first.sample.comparison.leave_one_out else "propagation"


def _covariance_step(function: Function, first: Call, of_all: Linearised) -> Step:
    """How u(d) allows for the covariance of a result and V. Warns if that covariance is lost."""
    sample = first.sample
    comparison = sample.comparison
    has_slopes = bool(of_all.slopes.any())
    hides_dependence = not has_slopes and follows_the_values(function, first)
    if hides_dependence and comparison.covariance == "include":
        sample.warn(
            f'the function "{sample.estimator_name}" uses the values of the results without their '
            "uncertainties, so the covariance of a result with its reference value is neglected. "
            "Compute with the uncertain numbers in results.x, and fit with GTC's type_b and not "
            'type_a. To neglect the covariance on purpose, set covariance = "ignore"'
        )

    if comparison.leave_one_out:
        return "each-left-out"
    if not has_slopes and not hides_dependence:
        return "independent"
    if comparison.covariance == "ignore":
        return "covariance-ignored"
    return "covariance-of-slopes" if has_slopes else "covariance-unknown"
