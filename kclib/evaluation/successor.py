"""Linking one level of a successor comparison through its anchors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Earlier, Stage
from kclib.stats.arrays import K95, Array
from kclib.stats.covariance import shared
from kclib.stats.equivalence import Degrees
from kclib.stats.estimate import Options
from kclib.stats.linking import LINKINGS
from kclib.stats.registry import ESTIMATORS


def _origin(lab: str, stages: Sequence[Stage], *, earliest: bool) -> tuple[Stage, int] | None:
    """The latest or earliest of `stages` in which the laboratory has an included result with a d."""
    for stage in stages if earliest else reversed(stages):
        if lab in stage.summaries and stage.sample.results[i := stage.sample.labs.index(lab)].status == "included":
            return stage, i
    return None


def _earlier(sample: Sample, root: Stage, origins: Sequence[tuple[Stage, int]]) -> Earlier:
    d = np.array([stage.whole.d[i] + stage.sample.correction[i] for stage, i in origins])
    if all(stage is root for stage, _ in origins):
        indices = np.array([i for _, i in origins])
        u, options = root.sample.u[indices], root.sample.options.take(indices)
    else:  # Duewer et al. 2014, eq. 14, read as V_KC + d
        u, options = np.array([stage.whole.u[i] for stage, i in origins]), Options()
    options = replace(options, kappa=sample.options.kappa, key=(*sample.options.key, "earlier"))
    offset = ESTIMATORS[sample.comparison.link_estimator].estimate(d, u, options)
    return Earlier(root, tuple(origins), d, u, options, offset)


def link(sample: Sample, before: Sequence[Stage], notices: Notices) -> Stage | None:
    """The stage of a successor, given the stages of the family's earlier comparisons; None if nothing links."""
    comparison, level = sample.comparison, sample.level
    linking = LINKINGS[comparison.linking]
    same_level = [stage for stage in before if stage.level == level]
    root = next((stage for stage in same_level if stage.root), None)
    if root is None and linking.offset:
        text = "no degrees of equivalence, because the root comparison has no reference value there"
        notices.warn(comparison, level, f"{text}. Only capability linking can do without one")
        return None

    # At a level that the root lacks, an anchor stands on its results at the other levels.
    origins = {
        result.lab: origin
        for result in sample.results
        if result.lab in comparison.anchors and result.status == "included"
        if (origin := _origin(result.lab, same_level if root else before, earliest=comparison.shortest_link))
    }
    if not origins:
        text = "no degrees of equivalence, because no anchor has an included result both here and earlier"
        notices.warn(comparison, level, text)
        return None
    if idle := [lab for lab in comparison.anchors if lab not in origins]:
        text = f"the link does not use {listing(idle)}, for want of an included result both here and earlier"
        notices.warn(comparison, level, text)

    counted = np.array([lab in origins for lab in sample.labs])
    estimator = ESTIMATORS[comparison.link_estimator]
    reference = estimator.estimate(*sample.part(counted), student=comparison.coverage == "t")
    earlier = _earlier(sample, root, list(origins.values())) if root else None
    offset: Array = earlier.offset.value if earlier else np.zeros(())
    u_r, u_kc = (float(earlier.offset.u), earlier.root.u_kc) if earlier else (0.0, 0.0)
    covariance = np.zeros(len(counted))
    if (shares := reference.shares) is not None:
        covariance[counted] = shares
        covariance = shared(covariance, sample.u, sample.options.correlation)
    u = linking.u(sample.u, covariance, float(reference.u), u_r, u_kc)
    degrees = Degrees(linking.d(sample.x, reference.value, offset), u, K95 * u)
    gets_d = np.array([r.lab not in comparison.anchors and r.status != "expired" for r in sample.results])
    return Stage(
        sample,
        comparison.link_estimator,
        counted,
        gets_d,
        reference,
        degrees,
        degrees,
        earlier=earlier,
        covariance=covariance,
    )
