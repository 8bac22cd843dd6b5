"""The degrees of equivalence of a root comparison (docs/methods.md, formulas R1 to R9).

`degrees_from` has the main formulas, so read it first. The section "From a formula to the code" of
docs/methods.md explains the names `Stage`, `Sample`, `Estimate` and `Terms`.
"""

from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation import welch
from kclib.evaluation.model import Errors, Model, laboratory_tau, u_material_of
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Degrees, Rule, Stage, Step
from kclib.stats.arrays import K95, Array
from kclib.stats.covariance import covariance_from_others, deviation_variance
from kclib.stats.estimate import Estimate, NotApplicable, Resamples
from kclib.stats.estimator import TIED
from kclib.stats.terms import Terms


def root_stage(sample: Sample) -> Stage | None:
    """The stage of a root comparison whose estimator gives V, or None if no result is included.

    The sample's comparison asks for leave-one-out only where there are enough results for it.
    """
    comparison = sample.comparison
    included = sample.counted
    if not included.any() and not sample.estimator.external:
        sample.warn("there is no reference value, because no result is included")
        return None

    reference = sample.estimate(included)
    if comparison.dark_uncertainty and reference.tau is None:
        sample.warn(
            "dark_uncertainty has no effect, "
            f"because the {sample.estimator.title} does not estimate a dark uncertainty"
        )
    v_kc = sample.origin + float(reference.value)  # the origin was subtracted from every x
    u_material = u_material_of(sample, v_kc)

    all_results = degrees_from(sample, reference, included, u_material)

    # The model of the errors (model.py), which gives U95_full and the pairs
    tau_lab = float(all_results.tau[0])  # every result has the same
    errors = Errors(sample, u_material, root=sample, tau=tau_lab)
    terms = errors.of_reference(
        weights=reference.weights_among(included)[None],  # one row, because there is one V
        u=reference.u,
        tau=_tau_in_use(sample, reference),
        dof=_dof_of_added_term(sample, int(included.sum())),
    )

    reported = all_results
    reported_terms = terms
    if comparison.leave_one_out:
        reported, reported_terms = _leave_one_out(errors, reference, all_results, terms)

    rule = _rule(sample, reference)
    _, u, options = sample.part(included)
    return Stage(
        sample=sample,
        rule=rule,
        counted=included,
        reference=reference,
        all_results=with_material(all_results, u_material),
        degrees=with_material(reported, u_material),
        model=Model(errors, for_pairs=terms, for_links=terms, as_reported=reported_terms),
        unit=comparison.unit,
        scales=np.full(len(included), abs(v_kc)),
        steps=_steps(sample, rule, reference, all_results, reported, u_material),
        reference_welch_sum=welch.sum_for_reference(sample.estimator, reference, u, options),
    )


def degrees_from(
    sample: Sample, reference: Estimate, included: Array, u_material: float = 0.0
) -> Degrees:
    """Every result's d and u(d), from a `reference` that is based on the `included` results.

    These are formulas R1 to R5 (Duewer et al. 2014, eq. 1 and 2). The last axis of each array is
    the results. In a coverage study, a first axis holds the simulated comparisons. `u_material`
    only reduces τ here, and `with_material` adds it afterwards.
    """
    value = reference.value[..., None]  # V
    u_value = reference.u[..., None]  # u(V)
    d = sample.x - value  # formula R1
    tau = laboratory_tau(_tau_in_use(sample, reference), u_material)  # formula M2

    # The weights a in V = Σax. They stay 0 where the covariance is ignored or V has no weights.
    a = np.zeros(d.shape)
    if sample.comparison.covariance == "include" and reference.weights is not None:
        a[..., included] = reference.shares  # the estimator's weights, divided by their sum

    if reference.resamples is not None:
        u, U95 = _bootstrap_uncertainty(sample, reference.resamples, included, u_material)  # R8
        return Degrees.of(d, u, value, u_value, U95=U95, tau=tau, c=np.nan, a=a)
    if sample.comparison.dark_uncertainty and reference.posterior is not None:
        # Formula R9 is `Posterior.predictive` in kclib/stats/estimate.py.
        u, U95 = reference.posterior.predictive(sample.u, u_material)
        return Degrees.of(d, u, value, u_value, U95=U95, tau=tau)

    variance = sample.u**2 + tau**2  # formula R5
    from_others = covariance_from_others(a, sample.u, sample.options.correlation)  # uᵢ·Σaⱼuⱼrᵢⱼ
    c = a * variance + from_others  # formula R3
    u_value_raised = np.maximum(u_value, np.abs(c) / np.sqrt(variance))  # formula R4

    # Formula R2: u²(d) = variance + u_value_raised² − 2c. Written so, it can lose every digit.
    # `deviation_variance` in kclib/stats/covariance.py rearranges it, and applies R3 and R4 itself.
    u = np.sqrt(deviation_variance(variance, reference.u, a, from_others))

    welch_sum = welch.sum_for_d(sample, reference, included, a, tau)
    return Degrees.of(d, u, value, u_value_raised, tau=tau, c=c, a=a, welch_sum=welch_sum)


def _tau_in_use(sample: Sample, reference: Estimate) -> Array:
    """The estimator's τ or u(δ) if u(d) includes it, and otherwise 0 (formula R5)."""
    is_used = sample.comparison.dark_uncertainty or sample.estimator.enlarges
    if is_used and reference.tau is not None:
        return reference.tau[..., None]
    return np.zeros(1)


def _dof_of_added_term(sample: Sample, n: int) -> float:
    """The degrees of freedom of what the estimator adds to u²(V) of n results (formula M3)."""
    if sample.estimator.external:  # V is assigned, and does not come from the results
        return np.inf
    return welch.scatter_dof(n)


def _bootstrap_uncertainty(
    sample: Sample, resamples: Resamples, included: Array, u_material: float
) -> tuple[Array, Array]:
    """u(d) and U95 from the resamples x* − V* of the estimator's bootstrap (formula R8).

    Each array has a row for each resample. The estimator drew every included result as
    x* = V + `resamples.error` + `resamples.effect`, with the variances u² and τ*².
    """
    comparison = sample.comparison
    count = len(resamples.shift)
    generator = sample.options.rng("outside")  # random numbers that the estimator did not use
    z_measurement, z_laboratory = generator.standard_normal((2, count, 1))

    tau = laboratory_tau(resamples.tau, u_material)[:, None]  # formula M2

    # x* − V, drawn independently of V*
    drawn = sample.u * z_measurement
    if comparison.dark_uncertainty:
        drawn += tau * z_laboratory
    if comparison.covariance == "include":
        # An included result keeps the draws from which V* was computed.
        drawn[:, included] = resamples.error
        if comparison.dark_uncertainty:
            # Its effect is the laboratory's error plus the bottle's error. R7 adds the bottle
            # later, so the laboratory's error is drawn here from its distribution given that sum.
            whole_tau = np.where(tau > 0, resamples.tau[:, None], 1)  # 1 avoids 0/0
            share = (tau / whole_tau) ** 2  # τ²_lab/τ², which is 1 without u_material
            conditional_mean = share * resamples.effect
            conditional_sd = np.sqrt(1 - share) * tau
            drawn[:, included] += conditional_mean + conditional_sd * z_laboratory

    deviations = drawn - resamples.shift[:, None]  # (x* − V) − (V* − V)
    deviations -= deviations.mean(axis=0)
    u = deviations.std(axis=0, ddof=1)
    U95 = np.quantile(np.abs(deviations), 0.95, axis=0)
    return u, U95


def _leave_one_out(
    errors: Errors, reference: Estimate, all_results: Degrees, terms_of_all: Terms
) -> tuple[Degrees, Terms]:
    """Each included result's d from the V of the other results (formula R6).

    A result that is not included keeps its d from `all_results`. Also returns the terms of each V.
    """
    sample = errors.sample
    n = len(sample.u)
    degrees = all_results.copy()
    # Row i describes the V without result i. It stays 0 for a result that is not included.
    weights = np.zeros((n, n))
    u_values = np.zeros(n)
    taus = np.zeros(n)

    for i, others in sample.without_each():
        try:
            estimate = sample.estimate(others)
        except NotApplicable as cause:
            raise sample.error(
                f'with one result left out, the estimator "{sample.estimator_name}" {cause}'
            ) from None
        degrees.replace_result(i, degrees_from(sample, estimate, others, errors.u_material))
        weights[i] = estimate.weights_among(others)
        u_values[i] = estimate.u
        taus[i] = _tau_in_use(sample, estimate)[0]

    tied = [sample.labs[i] for i in np.flatnonzero(sample.counted & (u_values == 0))]
    if reference.u and tied:
        sample.warn(f"with {listing(tied)} left out, the {sample.estimator.title} {TIED}")

    dof = _dof_of_added_term(sample, int(sample.counted.sum()) - 1)
    terms_for_included = errors.of_reference(weights=weights, u=u_values, tau=taus, dof=dof)
    terms_for_the_rest = terms_of_all.times(~sample.counted)  # 0 in the rows of included results
    return degrees, terms_for_included + terms_for_the_rest


def with_material(degrees: Degrees, u_material: float) -> Degrees:
    """The degrees of equivalence with u²_material added once to u²(V) and u²(d) (formula R7)."""
    return replace(
        degrees,
        u=np.hypot(degrees.u, u_material),
        u_reference=np.hypot(degrees.u_reference, u_material),
        U95=np.hypot(degrees.U95, K95 * u_material),  # this also widens the U95 of R8 and R9
    )


def _rule(sample: Sample, reference: Estimate) -> Rule:
    """The name of the rule by which u(d) was found."""
    if reference.resamples is not None:
        return "bootstrap"
    if sample.comparison.dark_uncertainty and reference.posterior is not None:
        return "predictive"
    if sample.comparison.leave_one_out and not sample.estimator.external:
        return "leave-one-out"
    return "propagation"


def _steps(
    sample: Sample,
    rule: Rule,
    reference: Estimate,
    all_results: Degrees,
    reported: Degrees,
    u_material: float,
) -> tuple[Step, ...]:
    """The choices that were made within the rule, so that a report can describe them."""
    comparison = sample.comparison
    steps: list[Step] = []
    if sample.estimator.external:
        steps.append("independent")
    elif comparison.leave_one_out:
        steps.append("each-left-out")
    elif rule == "propagation":
        steps += _covariance_steps(sample, reference, all_results)

    if sample.estimator.enlarges:
        steps.append("enlarged")
    elif reference.tau is not None and sample.counted.sum() > 1:
        steps.append("tau-included" if comparison.dark_uncertainty else "tau-left-out")
    if u_material and (_tau_in_use(sample, reference).any() or reported.tau.any()):
        steps.append("tau-reduced")
    return tuple(steps)


def _covariance_steps(sample: Sample, reference: Estimate, all_results: Degrees) -> list[Step]:
    """How the covariance c of formula R3 was found, and whether formula R4 raised u(V)."""
    if sample.comparison.covariance == "ignore":
        return ["covariance-ignored"]
    if reference.weights is None:
        return ["covariance-unknown"]
    is_correlated = sample.options.correlation is not None
    steps: list[Step] = ["covariance-of-matrix" if is_correlated else "covariance-of-weights"]
    if sample.estimator.scatter and sample.counted.sum() > 1:
        steps.append("u-from-scatter")
    if (all_results.u_reference > reference.u * (1 + 1e-6)).any():
        steps.append("variance-raised")
    return steps
