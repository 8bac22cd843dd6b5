"""The degrees of equivalence of a successor (docs/methods.md, formulas L3 to L10).

These are the formulas of Duewer et al. (2014, eq. 12 to 15), which take V_KC, V_R and V_S as
independent. `link.py` computes V_S and V_R, and `link_terms.py` has the terms of `U95_full`.

All four kinds of linking are computed in the same three steps:

1. `_budget` lists the uncertainties of V_KC, V_R and V_S, and the further terms L7, L8 and L10.
2. `_linked_reference` adds them in quadrature, which gives the uncertainty of the link.
3. `_degrees` computes d, and adds each result's own uncertainty to that of the link.

The section "From a formula to the code" of docs/methods.md explains the names.
"""

import math
from collections.abc import Sequence

import numpy as np

from kclib.evaluation import welch
from kclib.evaluation.anchors import find_origins
from kclib.evaluation.link import Link, anchor_weights, make_link
from kclib.evaluation.link_terms import link_model, terms_of_offset
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Budget, BudgetTerm, Degrees, Earlier, Stage, Step
from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import covariance_from_others
from kclib.stats.freedom import variance_of_variance


def successor_stage(sample: Sample, before: Sequence[Stage]) -> Stage | None:
    """The stage of a successor, or None if it cannot be linked.

    `before` holds the stages of the family's earlier comparisons.
    """
    _check_root_has_common_value(sample, before)
    root = _root_at(sample, before)
    obstacle = _obstacle(sample, root)
    if obstacle:
        sample.warn(f"there are no degrees of equivalence, because {obstacle}")
        return None
    origins = find_origins(sample, before)  # each anchor's earlier result
    if not origins:
        return None

    link = make_link(sample, root, origins)
    budget = _budget(link)
    linked = _linked_reference(link, budget)
    degrees = _degrees(link, linked, _welch_sum(link, budget))
    return Stage(
        sample=sample,
        rule="ratio" if link.is_ratio else "link",
        counted=link.is_anchor,
        reference=link.estimate,
        all_results=degrees,
        degrees=degrees,
        model=link_model(link),
        unit=root.unit if root else sample.comparison.unit,
        scales=np.full(len(sample.u), abs(root.value if root else link.v_s)),
        steps=_steps(root),
        origins=origins,
        earlier=link.earlier,
        anchors_tau=link.anchors_tau,
        budget=budget | {"linked": linked},
    )


def _check_root_has_common_value(sample: Sample, before: Sequence[Stage]) -> None:
    for stage in before:
        is_root = stage.function_of_all is not None and stage.measurand == sample.measurand
        if is_root and not stage.has_v_kc:
            raise sample.error(
                f"it cannot be linked to {stage.comparison.id}, because the function "
                f'"{stage.sample.estimator_name}" returns a reference value for each result. '
                "A link needs one common reference value. Return one uncertain number, "
                f"or evaluate {sample.comparison.id} as a root, without anchors"
            )


def _steps(root: Stage | None) -> tuple[Step, ...]:
    """The step "tau-reduced", if u(d) has the root's τ without the root's bottles (formula M2)."""
    if root and root.comparison.dark_uncertainty and "tau-reduced" in root.steps:
        return ("tau-reduced",)
    return ()


def _root_at(sample: Sample, before: Sequence[Stage]) -> Stage | None:
    """The stage that has V_KC at the sample's measurand and level."""
    for stage in before:
        if stage.has_v_kc and stage.measurand == sample.measurand and stage.level == sample.level:
            return stage
    return None


def _obstacle(sample: Sample, root: Stage | None) -> str:
    """The reason why the sample cannot be linked to this root, or an empty text."""
    comparison = sample.comparison
    if root is None and comparison.linking != "capability":
        return (
            "the root comparison has no reference value for these results. "
            "Only capability linking is possible without that value"
        )
    if root and root.unit != comparison.unit and comparison.linking != "ratio":
        return (
            f'this comparison has the unit "{comparison.unit}", and the root has "{root.unit}". '
            'Give both the same unit, or use linking = "ratio"'
        )
    return ""


def _budget(link: Link) -> Budget:
    """The terms of the uncertainty of the link, as the table `links` shows them.

    Each term has a value and a standard uncertainty u. A ratio link uses u/value. So a term that
    is only an uncertainty has the value to which it is relative, or NaN in any other link.
    """
    earlier = link.earlier_in_d  # None for a capability link, whose d has neither V_KC nor V_R
    budget = _budget_of_earlier_results(link, earlier) if earlier else {}

    # Formula L7: u²_material·(1 + Σa²_S). The participant's bottle is listed within u(V_S).
    u_material = link.u_material
    budget["V_S"] = BudgetTerm(link.v_s, math.hypot(float(link.estimate.u), u_material))
    if u_material:
        relative_to = link.v_s if link.is_ratio else math.nan
        of_anchors_bottles = u_material * math.hypot(*link.weights)  # u_material·√Σa²_S
        budget["bottles"] = BudgetTerm(relative_to, of_anchors_bottles)
    return budget


def _budget_of_earlier_results(link: Link, earlier: Earlier) -> Budget:
    """The terms that come from the earlier comparisons: V_KC, V_R, L10 and a part of L8."""
    root = earlier.root
    u_v_r = float(earlier.offset.u)  # the estimate of V_R − V_KC takes V_KC as a constant
    budget = {
        "V_KC": BudgetTerm(root.value, root.u_value),
        "V_R": BudgetTerm(link.v_r, u_v_r, used=link.includes_u_r),
    }

    has_linked_anchor = any(stage is not root for stage, _ in link.origins.values())
    if has_linked_anchor and not link.includes_u_r:
        budget |= _inherited_terms(link, root)

    # The term "effects" is the second term of formula L8. An anchor's laboratory error cancels as
    # far as its weights in V_R and V_S agree.
    weights_in_v_r = anchor_weights(earlier.offset, len(earlier.d))
    distance = math.dist(weights_in_v_r, link.weights)  # √Σ(a_R − a_S)²
    if link.tau and distance > NOISE:
        relative_to = link.v_r if link.is_ratio else math.nan
        budget["effects"] = BudgetTerm(relative_to, link.tau * distance)
    return budget


def _inherited_terms(link: Link, root: Stage) -> Budget:
    """What an offset link inherits from the links of its anchors' earlier results (formula L10).

    The variance of the values with which the anchors were compared is split into u²(V_KC) and
    the rest, which is the term "inherited".
    """
    compared_with = terms_of_offset(link, complete=False)  # without the anchors' own results
    total = float(compared_with.without("laboratory").variance()[0])
    of_v_kc = float(root.model.for_pairs.without("laboratory").variance()[0])

    # An anchor that was linked by capability has no u(V_KC) to pass on.
    includes_v_kc = total >= of_v_kc * (1 - NOISE)
    inherited = total - of_v_kc if includes_v_kc else total
    return {
        "V_KC": BudgetTerm(root.value, root.u_value, used=includes_v_kc),
        "inherited": BudgetTerm(math.nan, math.sqrt(max(inherited, 0))),
    }


def _linked_reference(link: Link, budget: Budget) -> BudgetTerm:
    """The value in the successor that corresponds to d = 0, with its uncertainty."""
    if link.is_ratio:
        # Formula L6 has d = 0 at x = V_KC·V_S/V_R. The relative uncertainties add in quadrature.
        value = budget["V_KC"].value / link.sensitivity  # the sensitivity is V_R/V_S
        u_relative = math.hypot(*(term.u / term.value for term in budget.values()))
        return BudgetTerm(value, abs(value) * u_relative)

    # Formulas L3 and L4 have d = 0 at x = V_S − (V_R − V_KC), and L5 at x = V_S. The uncertainties
    # in use add in quadrature. L3 uses V_KC, V_R and V_S; L4 uses V_KC and V_S; L5 uses V_S alone.
    value = link.v_s - link.offset
    u = math.hypot(*(term.u for term in budget.values() if term.used))
    return BudgetTerm(value, u)


def _degrees(link: Link, linked: BudgetTerm, welch_sum: Array) -> Degrees:
    """Each result's d and u(d) (formulas L3 to L6, with L8 and L9).

    One expression gives every d: sensitivity·(x − V_S) + offset.

        L3, L4   1·(x − V_S) + (V_R − V_KC)
        L5       1·(x − V_S) + 0
        L6       (V_R/V_S)·(x − V_S) + (V_R − V_KC), which is x·V_R/V_S − V_KC = V_KC·(R − 1)
    """
    sample = link.sample
    x_minus_v_s = sample.x - link.estimate.value  # `sample.origin` was subtracted from both
    d = link.sensitivity * x_minus_v_s + link.offset

    if link.is_ratio:
        reference: Array | float = linked.value - sample.origin
        # V_KC·R = sensitivity·x, so L6 is u²(d) = sensitivity²·(u² + u_link²), where u_link is x
        # times the relative uncertainty of the link.
        x = sample.origin + sample.x
        u_link: Array | float = linked.u * x / linked.value
    else:
        reference = sample.x - d
        u_link = linked.u

    # Formula L9: c = cov(x, V_S), which is 0 without a stated correlation with an anchor.
    weights = link.estimate.weights_among(link.is_anchor)
    c = covariance_from_others(weights, sample.u, sample.options.correlation)

    # V_S changes d by this factor more than x does. It is x/V_S in a ratio link, and otherwise 1.
    v_s_against_x = link.sensitivity_to_v_r
    variance_in_unit_of_x = sample.u**2 + u_link**2 - 2 * c * v_s_against_x
    variance = link.sensitivity**2 * np.maximum(variance_in_unit_of_x, 0)
    u = np.sqrt(variance + link.tau**2)  # the first term of formula L8
    return Degrees.of(d, u, reference, linked.u, tau=link.tau, c=c, welch_sum=welch_sum)


def _welch_sum(link: Link, budget: Budget) -> Array:
    """Σuᵢ⁴/νᵢ of each d, over the result, V_S, τ and the earlier comparisons (formula C5).

    Each part of u²(d) is scaled by the square of its sensitivity, so its u⁴/ν is scaled by the
    fourth power.
    """
    sample = link.sample
    of_v_s, tau_in_v_s = welch.sum_for_v_s(sample, link.estimate, link.is_anchor, link.anchors_tau)
    total = link.sensitivity_to_v_s**4 * of_v_s

    if sample.options.dof is not None:
        total = total + variance_of_variance((link.sensitivity * sample.u) ** 2, sample.options.dof)

    if link.root:
        # All these terms come from one estimate of τ, so together they are one part.
        u_effects = budget["effects"].u if "effects" in budget else 0.0
        from_tau = link.tau**2 + tau_in_v_s + (link.sensitivity_to_v_r * u_effects) ** 2
        dof_of_tau = welch.scatter_dof(int(link.root.counted.sum()))
        total = total + variance_of_variance(from_tau, dof_of_tau)

    earlier = link.earlier_in_d
    if earlier:
        total = total + _welch_sum_of_earlier_results(link, earlier, budget)
    return total


def _welch_sum_of_earlier_results(link: Link, earlier: Earlier, budget: Budget) -> Array:
    """Σuᵢ⁴/νᵢ over V_KC, V_R and the inherited term of formula L10, where u(d) includes them."""
    root = earlier.root
    total = np.zeros(1)
    if budget["V_KC"].used:
        total = total + link.sensitivity_to_v_kc**4 * root.reference_welch_sum
    if budget["V_R"].used:
        total = total + link.sensitivity_to_v_r**4 * earlier.welch_sum
    if "inherited" in budget:
        # V_KC is split off in the same way as in `_inherited_terms`.
        of_inherited = terms_of_offset(link, complete=False).variance_of_variance()
        if budget["V_KC"].used:
            of_inherited = of_inherited - root.model.for_pairs.variance_of_variance()
        total = total + np.maximum(of_inherited, 0)
    return total
