"""The model of the errors across a link (docs/methods.md, formula M8).

These terms keep what V_KC, V_R and V_S have in common. They give `U95_full` and the pairs.
`successor.py` has the conventional u(d), which takes the three values as independent.
"""

import numpy as np

from kclib.evaluation.link import Link, anchor_weights
from kclib.evaluation.model import Errors, Model
from kclib.evaluation.welch import scatter_dof
from kclib.stats.arrays import Array
from kclib.stats.covariance import sum_variance
from kclib.stats.terms import Terms


def link_model(link: Link) -> Model:
    """The terms of each d of a successor."""
    sample = link.sample
    if link.root:
        root_sample = link.root.sample
        tau = link.root.model.errors.tau
    else:
        root_sample = sample
        tau = 0.0
    errors = Errors(sample, link.u_material, root_sample, tau, link.sensitivity)

    v_s = _terms_of_v_s(link, errors)
    conventional_offset = terms_of_offset(link, complete=False)
    complete_offset = terms_of_offset(link, complete=True)

    slope = link.sensitivity_to_v_r
    corrected_slope = slope + sample.correction / link.v_s if link.is_ratio else slope
    return Model(
        errors,
        for_pairs=_terms_of_reference(link, v_s, conventional_offset, slope),
        for_links=_terms_of_reference(link, v_s, complete_offset, corrected_slope),
        as_reported=_terms_of_reference(link, v_s, complete_offset, slope),
    )


def _terms_of_v_s(link: Link, errors: Errors) -> Terms:
    """The terms of V_S, the anchors' value in the successor."""
    sample = link.sample
    weights = np.zeros((1, len(sample.u)))
    weights[0, link.is_anchor] = link.weights
    without_tau = sample.estimate(link.is_anchor) if link.anchors_tau else link.estimate
    return errors.of_reference(
        weights=weights,
        u=link.estimate.u,
        tau=link.anchors_tau,
        dof=scatter_dof(len(link.origins)),
        u_stated=without_tau.u,
        is_weighted_sum=link.estimate.weights is not None,
    )


def terms_of_offset(link: Link, *, complete: bool) -> Terms:
    """The terms of V_R − V_KC, which is a weighted sum of the anchors' earlier d.

    By convention, an offset link takes the anchors' own earlier results as exact, and keeps only
    the terms of the values with which they were compared. With `complete`, no term is left out.
    """
    total = Terms({})
    earlier = link.earlier_in_d
    if earlier is None:
        return total

    with_results = complete or link.includes_u_r
    weights = anchor_weights(earlier.offset, len(earlier.d))
    for weight, (stage, i) in zip(weights, link.origins.values(), strict=True):
        index = np.array([i])
        reference = stage.model.for_links if complete else stage.model.for_pairs
        d = stage.model.d(index, reference) if with_results else reference.take(index).times(-1)
        total += d.times(weight)

    if with_results:
        propagated = sum_variance(weights, earlier.u, earlier.options.correlation)
        added = earlier.offset.u**2 - propagated  # formula M3
        total += Terms.independent(added, "added", scatter_dof(len(weights)))
    return total


def _terms_of_reference(link: Link, v_s: Terms, offset: Terms, slope: Array) -> Terms:
    """The terms of what is subtracted from sensitivity·x to give d. `slope` is ∂d/∂V_R.

    For an additive link that is V_S − (V_R − V_KC). For a ratio link, d = x·V_R/V_S − V_KC is
    linearised, and V_KC enters both through V_R and by itself.
    """
    terms = (v_s.times(link.sensitivity) - offset).times(slope)
    if link.is_ratio and link.root:
        return terms - link.root.model.for_pairs.times(slope - 1)
    return terms
