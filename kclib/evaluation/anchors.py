"""Which anchors link a stage, and what each showed before."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Earlier, Stage
from kclib.stats.arrays import NOISE
from kclib.stats.estimate import Options
from kclib.stats.freedom import effective_dof
from kclib.stats.registry import ESTIMATORS

Origin = tuple[Stage, int]  # an earlier result: its stage, and its index there


def is_compatible(origin: Origin) -> bool:
    """Whether the result, corrected if it was, agreed with the reference value."""
    stage, i = origin
    return bool(abs(stage.corrected_d(i)) <= stage.comparison.kappa * stage.whole.u[i] * (1 + NOISE))


def _origin(lab: str, stages: Sequence[Stage], *, shortest: bool) -> Origin | None:
    """The laboratory's latest included result with a d; for the shortest link, its earliest compatible one."""
    with_d = [(stage, stage.index[lab]) for stage in stages if lab in stage.index]
    included = [(stage, i) for stage, i in with_d if stage.sample.results[i].status == "included"]
    if shortest and (valid := [origin for origin in included if is_compatible(origin)]):
        return valid[0]
    return included[-1] if included else None


def origins_of(sample: Sample, stages: Sequence[Stage], notices: Notices) -> dict[int, Origin]:
    """By the index of each anchor that links, the earlier result on which it stands."""
    comparison, level = sample.comparison, sample.level
    origins = {}
    for i, result in enumerate(sample.results):
        is_anchor = result.lab in comparison.anchors and result.status == "included"
        if is_anchor and (origin := _origin(result.lab, stages, shortest=comparison.shortest_link)):
            origins[i] = origin
    if not origins:
        text = "no degrees of equivalence, because no anchor has an included result both here and earlier"
        notices.warn(comparison, level, text)
    elif idle := [lab for lab in comparison.anchors if lab not in {sample.labs[i] for i in origins}]:
        text = f"the link does not use {listing(idle)}, for want of an included result both here and earlier"
        notices.warn(comparison, level, text)
    for i, origin in origins.items():
        if not is_compatible(origin):
            text = (
                f"the link rests on the anchor {sample.labs[i]}, whose result in {origin[0].comparison.id} was not "
                "compatible with the reference value"
            )
            notices.warn(comparison, level, text)
    return origins


def _brought_u(stage: Stage, i: int, *, dark: bool) -> float:
    """u(d) of an anchor's earlier result. Its own dark effect persists, so it is left out."""
    variance = stage.whole.u[i] ** 2
    if dark and stage.link:
        variance -= stage.whole.tau[i] ** 2
    elif dark:
        variance = stage.model.d(np.array([i]), stage.model.complete).without("laboratory").variance()[0]
    # A result that alone made V has u(d) = 0. It gets a weight that is overwhelming, but finite.
    return float(np.sqrt(max(variance, (1e-6 * stage.model.errors.gain * stage.sample.u[i]) ** 2)))


def earlier_of(sample: Sample, root: Stage, origins: Sequence[Origin]) -> Earlier:
    d = np.array([stage.corrected_d(i) for stage, i in origins])
    if all(stage is root for stage, _ in origins):
        indices = np.array([i for _, i in origins])
        u, options = root.sample.u[indices], root.sample.options.take(indices)
        dof = options.dof
    else:  # Duewer et al. 2014, eq. 14, read as V_KC + d
        u = np.array([_brought_u(stage, i, dark=root.comparison.dark_uncertainty) for stage, i in origins])
        dof = np.array([effective_dof(stage.whole.u[i] ** 2, stage.whole.doubt[i]) for stage, i in origins])
        options = Options()
    options = replace(
        options, kappa=sample.options.kappa, samples=sample.options.samples, key=(*sample.options.key, "earlier")
    )
    estimator = ESTIMATORS[sample.comparison.link_estimator]
    offset = estimator.estimate(d, u, options)
    return Earlier(root, tuple(origins), d, u, options, offset, estimator.doubt(offset, u, replace(options, dof=dof)))
