"""The anchors of a link: which of them are used, and the value V_R of their earlier results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation import welch
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Earlier, Origin, Stage
from kclib.stats.estimate import Options
from kclib.stats.freedom import effective_dof


def find_origins(sample: Sample, before: Sequence[Stage]) -> dict[int, Origin]:
    """The earlier result of each anchor that links, by the anchor's index in the sample.

    `before` holds the stages of the family's earlier comparisons.
    """
    comparison = sample.comparison
    stages = _stages_to_search(sample, before)
    origins = {}
    for i, result in enumerate(sample.results):
        if result.lab in comparison.anchors and result.status == "included":
            origin = _origin(result.lab, stages, shortest=comparison.shortest_link)
            if origin:
                origins[i] = origin
    _warn_about_anchors(sample, origins)
    return origins


def _stages_to_search(sample: Sample, before: Sequence[Stage]) -> list[Stage]:
    """The stages in which the anchors' earlier results are sought.

    They are the stages of the same measurand and level. If the root lacks that level, they are the
    stages of the same measurand. If the root lacks the measurand too, they are all stages.
    """
    computed = [stage for stage in before if stage.rule != "published"]
    same_measurand = [stage for stage in computed if stage.measurand == sample.measurand]
    same_level = [stage for stage in same_measurand if stage.level == sample.level]
    for stages in (same_level, same_measurand):
        if any(not stage.origins for stage in stages):
            return stages
    return computed


def _origin(lab: str, stages: Sequence[Stage], *, shortest: bool) -> Origin | None:
    """The laboratory's latest included result that has a d.

    For the shortest link, it is the earliest such result that is compatible, if there is one.
    """
    latest = None
    for stage in stages:
        i = stage.index.get(lab)
        if i is None or stage.sample.results[i].status != "included":
            continue
        if shortest and stage.is_compatible(i):
            return stage, i
        latest = (stage, i)
    return latest


def _warn_about_anchors(sample: Sample, origins: dict[int, Origin]) -> None:
    used = {sample.labs[i] for i in origins}
    unused = [lab for lab in sample.comparison.anchors if lab not in used]
    if not used:
        sample.warn(
            "there are no degrees of equivalence, because no anchor has an included result "
            "both in this comparison and in an earlier one"
        )
    elif unused:
        sample.warn(
            f"the link does not use {listing(unused)}. An anchor needs an included result "
            "both in this comparison and in an earlier one"
        )
    for i, (stage, j) in origins.items():
        if not stage.is_compatible(j):
            sample.warn(
                f"the link is based on the anchor {sample.labs[i]}, whose result in "
                f"{stage.comparison.id} was not compatible with the reference value"
            )


def earlier_results(sample: Sample, root: Stage, origins: Sequence[Origin]) -> Earlier:
    """V_R − V_KC: the link estimator, applied to the anchors' earlier d (formula L2)."""
    d = np.array([stage.corrected_d(i) for stage, i in origins])
    if all(stage is root for stage, _ in origins):
        # Each anchor enters with the uncertainty that it reported in the root.
        indices = np.array([i for _, i in origins])
        u = root.sample.u[indices]
        options = root.sample.options.take(indices)
        dof = options.dof
    else:
        # Each anchor enters with its u(d) (Duewer et al. 2014, eq. 14, read as V_KC + d).
        dark = root.comparison.dark_uncertainty
        u = np.array([_anchor_uncertainty(stage, i, dark=dark) for stage, i in origins])
        options = Options()
        dof = np.array([_anchor_dof(stage, i) for stage, i in origins])

    options = replace(
        options,
        kappa=sample.options.kappa,
        samples=sample.options.samples,
        key=(*sample.options.key, "earlier"),
    )
    offset = sample.estimator.estimate(d, u, options)
    welch_sum = welch.sum_for_reference(sample.estimator, offset, u, replace(options, dof=dof))
    return Earlier(root, d, u, options, offset, welch_sum)


def _anchor_uncertainty(stage: Stage, i: int, *, dark: bool) -> float:
    """u(d) of an anchor's earlier result, without its laboratory's error.

    That error is the same in the successor, so it cancels across the link (formula L8).
    """
    variance = stage.all_results.u[i] ** 2
    if dark and stage.origins:
        variance -= stage.all_results.tau[i] ** 2
    elif dark:
        d = stage.model.d(np.array([i]), stage.model.for_links)
        variance = d.without("laboratory").variance()[0]

    # A result that alone made V has u(d) = 0. This limit gives it a very large but finite weight.
    smallest = (1e-6 * stage.model.errors.sensitivity * stage.sample.u[i]) ** 2
    return float(np.sqrt(max(variance, smallest)))


def _anchor_dof(stage: Stage, i: int) -> float:
    """The effective degrees of freedom of the u(d) of an anchor's earlier result."""
    degrees = stage.all_results
    return float(effective_dof(degrees.u[i] ** 2, degrees.welch_sum[i]))
