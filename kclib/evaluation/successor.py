"""Linking one level of a successor comparison through its anchors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kclib.evaluation.anchors import earlier_of, origins_of
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample
from kclib.evaluation.shared import Shared, added, sources, value_terms
from kclib.evaluation.stage import Earlier, Link, Stage
from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import shared
from kclib.stats.equivalence import Degrees
from kclib.stats.estimate import Estimate, NotApplicable
from kclib.stats.freedom import doubt
from kclib.stats.linking import LINKINGS, Linking
from kclib.stats.registry import ESTIMATORS
from kclib.stats.terms import Source, Terms


@dataclass(frozen=True)
class _Successor:
    """The arithmetic of one link. Its slopes are all 1 unless it is a ratio."""

    sample: Sample
    linking: Linking
    counted: Array
    v_s: Estimate
    earlier: Earlier | None  # where d includes it
    tau: float = 0.0  # the participants' dark uncertainty, in the unit of d
    anchors_tau: float = 0.0

    @property
    def _v_s(self) -> float:
        return self.sample.origin + float(self.v_s.value)

    @property
    def _u_s(self) -> float:
        return math.hypot(float(self.v_s.u), self.sample.comparison.u_material)

    @property
    def _offset(self) -> Array:
        return self.earlier.offset.value if self.earlier else np.zeros(())

    @property
    def _v_r(self) -> float:
        return self.earlier.root.value + float(self._offset) if self.earlier else math.nan

    @cached_property
    def gain(self) -> float:
        if self.linking.ratio and self.earlier and not (self._v_s and self._v_r and self.earlier.root.value):
            raise NotApplicable("gives a value of 0, so there is no ratio. Choose another linking")
        return float(self.linking.gain(np.array(self._v_s), np.array(self._v_r)))

    @cached_property
    def _size(self) -> Array:
        """x/V_S, the slope of d with respect to V_R."""
        return (self.sample.origin + self.sample.x) / self._v_s if self.linking.ratio else np.ones(1)

    def _brought(self, *, complete: bool) -> Terms:
        """The terms of V_R − V_KC. `offset` takes the anchors' own earlier results as exact, and nothing else."""
        if not (earlier := self.earlier):
            return Terms({})
        weights = earlier.offset.shares
        if weights is None:
            weights = np.full(len(earlier.d), 1 / len(earlier.d))
        with_results, total = complete or self.linking.earlier, Terms({})
        for weight, (stage, i) in zip(weights, earlier.origins, strict=True):
            row = np.array([i])
            if with_results:
                total += stage.shared.d(row, complete=complete).times(weight)
            else:
                total -= stage.shared.reference.take(row).times(weight)
        if with_results:
            total += added(earlier.offset, weights, Source(earlier.u, earlier.options.correlation))
        return total

    @cached_property
    def shared(self) -> Shared:
        results, material = sources(self.sample)
        v_s = value_terms(self.v_s, results, material, self.counted, self.anchors_tau)
        references = []
        for complete in (False, True):
            reference = v_s.times(self.gain * self._size) - self._brought(complete=complete).times(self._size)
            if self.linking.ratio and self.earlier:
                reference -= self.earlier.root.shared.reference.times(self._size - 1)
            references.append(reference)
        return Shared(results, material, references[0], references[1], self.gain)

    @cached_property
    def budget(self) -> dict[str, tuple[float, float, bool]]:
        """The terms of the convention, which takes them as independent."""
        if not (earlier := self.earlier):
            return {"V_S": (self._v_s, self._u_s, True), "linked": (self._v_s, self._u_s, True)}
        v_kc, u_kc, u_r = earlier.root.value, earlier.root.u_value, float(earlier.offset.u)
        budget = {"V_KC": (v_kc, u_kc, True), "V_R": (self._v_r, u_r, self.linking.earlier)}
        if not self.linking.earlier and any(stage is not earlier.root for stage, _ in earlier.origins):
            inherited = float(self._brought(complete=False).variance(as_stated=True)[0])
            has_v_kc = inherited >= u_kc**2 * (1 - NOISE)  # a capability link on the way has none
            budget["V_KC"] = (v_kc, u_kc, has_v_kc)
            budget["inherited"] = (math.nan, math.sqrt(max(inherited - u_kc**2, 0) if has_v_kc else inherited), True)
        budget["V_S"] = (self._v_s, self._u_s, True)
        if self.linking.ratio:
            linked = v_kc / self.gain
            u = abs(linked) * math.hypot(*(u / value for value, u, _ in budget.values()))
        else:
            linked = self._v_s - float(self._offset)
            u = math.hypot(*(u for _, u, used in budget.values() if used))
        return budget | {"linked": (linked, u, True)}

    @cached_property
    def degrees(self) -> Degrees:
        sample, (linked, u_linked, _) = self.sample, self.budget["linked"]
        d = self.linking.d(sample.x - self.v_s.value, self._offset, np.array(self.gain))
        weights = np.zeros(len(d))
        if (shares := self.v_s.shares) is not None:
            weights[self.counted] = shares
        c = shared(weights, sample.u, sample.options.correlation)  # from a stated correlation with an anchor
        # In the unit of x, until `gain` brings it to that of d.
        of_link = u_linked * (sample.origin + sample.x) / linked if self.linking.ratio else u_linked
        variance = self.gain**2 * np.maximum(sample.u**2 + of_link**2 - 2 * c * self._size, 0)
        return Degrees.of(
            d,
            np.sqrt(variance + self.tau**2),
            reference=linked - sample.origin if self.linking.ratio else sample.x - d,
            u_reference=u_linked,
            tau=self.tau,
            c=c,
            doubt=self._doubt(),
        )

    def _doubt(self) -> Array:
        sample, estimator = self.sample, ESTIMATORS[self.sample.comparison.link_estimator]
        _, u, options = sample.part(self.counted)
        total = (self.gain * self._size) ** 4 * estimator.doubt(self.v_s, np.hypot(u, self.anchors_tau), options)
        if sample.options.dof is not None:
            total = total + doubt((self.gain * sample.u) ** 2, sample.options.dof)
        if (earlier := self.earlier) and (root := earlier.root.root) and earlier.root.reference:
            of_root = root.estimator.doubt(earlier.root.reference, *earlier.root.sample.part(root.counted)[1:])
            of_root += float(doubt(self.tau**2, max(int(root.counted.sum()) - 1, 1)))
            total = total + self._size**4 * (of_root + (earlier.doubt if self.linking.earlier else 0))
        return total


def _obstacle(sample: Sample, root: Stage | None) -> str:
    linking = LINKINGS[sample.comparison.linking]
    if root is None and linking.offset:
        return "the root comparison has no reference value there. Only capability linking can do without one"
    if root and root.unit != sample.comparison.unit and not linking.ratio:
        units = f'its unit is "{sample.comparison.unit}" and that of the root is "{root.unit}"'
        return f'{units}. Give both the same unit, or use linking = "ratio"'
    return ""


def _earlier_stages(sample: Sample, before: Sequence[Stage]) -> list[Stage]:
    """Where the anchors' earlier results are sought: here, else at the other levels, else for the other measurands."""
    computed = [stage for stage in before if stage.rule != "published"]
    of_measurand = [stage for stage in computed if stage.measurand == sample.measurand]
    here = [stage for stage in of_measurand if stage.level == sample.level]
    return next((stages for stages in (here, of_measurand) if any(not stage.link for stage in stages)), computed)


def link(sample: Sample, before: Sequence[Stage], notices: Notices) -> Stage | None:
    """The stage of a successor, given the stages of the family's earlier comparisons; None if nothing links."""
    comparison, linking = sample.comparison, LINKINGS[sample.comparison.linking]
    root = next((s for s in before if s.root and (s.measurand, s.level) == (sample.measurand, sample.level)), None)
    if obstacle := _obstacle(sample, root):
        notices.warn(comparison, sample.level, f"no degrees of equivalence, because {obstacle}")
        return None
    if not (origins := origins_of(sample, _earlier_stages(sample, before), notices)):
        return None
    earlier = earlier_of(sample, root, list(origins.values())) if root else None

    counted = np.isin(np.arange(len(sample.u)), list(origins))
    x, u, options = sample.part(counted)
    estimator, student = ESTIMATORS[comparison.link_estimator], comparison.coverage == "t"
    v_s = estimator.estimate(x, u, options, student=student)
    successor = plain = _Successor(sample, linking, counted, v_s, earlier if linking.offset else None)
    if root and root.reference and root.reference.tau is not None and root.comparison.dark_uncertainty:
        tau = float(root.reference.tau)
        successor = replace(plain, tau=tau)
        if not linking.offset:  # otherwise an anchor's effect is the same at both ends of the link, and cancels
            v_s = estimator.estimate(x, np.hypot(u, tau), options, student=student)
            successor = replace(successor, v_s=v_s, anchors_tau=tau)
    degrees = replace(successor.degrees, u_plain=plain.degrees.u)
    return Stage(
        sample,
        comparison.link_estimator,
        "ratio" if linking.ratio else "link",
        counted,
        np.array([r.lab not in comparison.anchors and r.status != "expired" for r in sample.results]),
        v_s,
        degrees,
        degrees,
        successor.shared,
        root.unit if root else comparison.unit,
        np.full(len(counted), abs(root.value if root else sample.origin + float(v_s.value))),
        link=Link(tuple(origins.values()), earlier, successor.anchors_tau, successor.budget),
    )
