"""Linking one level of a successor comparison through its anchors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kclib.evaluation.anchors import earlier_of, origins_of
from kclib.evaluation.model import Errors, Model, u_material
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Budget, Earlier, Link, Stage
from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import shared
from kclib.stats.equivalence import Degrees
from kclib.stats.estimate import Estimate, NotApplicable
from kclib.stats.freedom import doubt
from kclib.stats.linking import LINKINGS, Linking
from kclib.stats.registry import ESTIMATORS
from kclib.stats.terms import Source, Terms


def _shares(estimate: Estimate, n: int) -> Array:
    """The anchors' weights in V_S or V_R. They are equal where the estimator has none."""
    return np.full(n, 1 / n) if (shares := estimate.shares) is None else shares


@dataclass(frozen=True)
class _Successor:
    """The arithmetic of one link. Its slopes are all 1 unless it is a ratio."""

    sample: Sample
    linking: Linking
    counted: Array
    root: Stage | None  # None where the root has no reference value here
    earlier: Earlier | None  # where d includes it

    @property
    def tau(self) -> float:
        """The participants' dark uncertainty in u(d)."""
        return self.root.model.errors.tau if self.root and self.root.comparison.dark_uncertainty else 0.0

    @property
    def anchors_tau(self) -> float:
        """That in V_S. Where V_R enters, an anchor's effect is the same at both ends of the link."""
        return 0.0 if self.linking.offset else self.tau

    def _estimate(self, tau: float) -> Estimate:
        estimator, student = ESTIMATORS[self.sample.comparison.link_estimator], self.sample.comparison.coverage == "t"
        return estimator.estimate(*self.sample.part(self.counted, tau), student=student)

    @cached_property
    def v_s(self) -> Estimate:
        return self._estimate(self.anchors_tau)

    @property
    def _v_s(self) -> float:
        return self.sample.origin + float(self.v_s.value)

    @cached_property
    def _weights(self) -> Array:
        return _shares(self.v_s, int(self.counted.sum()))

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
        weights, total = _shares(earlier.offset, len(earlier.d)), Terms({})
        with_results = complete or self.linking.earlier
        for weight, (stage, i) in zip(weights, earlier.origins, strict=True):
            row, reference = np.array([i]), stage.model.complete if complete else stage.model.reference
            total += (stage.model.d(row, reference) if with_results else reference.take(row).times(-1)).times(weight)
        if with_results:
            propagated = Terms({Source(earlier.u, earlier.options.correlation): weights[None]}).variance()
            total += Terms.alone(earlier.offset.u**2 - propagated)
        return total

    @cached_property
    def model(self) -> Model:
        sample, root = self.sample, self.root
        family = (root.sample, root.model.errors.tau) if root else (sample, 0.0)
        errors = Errors(sample, u_material(sample, self._v_s), *family, self.gain)
        weights = np.zeros((1, len(sample.u)))
        weights[0, self.counted] = self._weights
        plain = self._estimate(0) if self.anchors_tau else self.v_s
        v_s = errors.of_value(weights, self.v_s.u, self.anchors_tau, plain.u, linear=self.v_s.weights is not None)
        brought, complete = (self._brought(complete=each) for each in (False, True))

        def reference(offset: Terms, size: Array) -> Terms:
            terms = (v_s.times(self.gain) - offset).times(size)
            return terms - root.model.reference.times(size - 1) if self.linking.ratio and root else terms

        corrected = self._size + sample.correction / self._v_s if self.linking.ratio else self._size
        return Model(
            errors, reference(brought, self._size), reference(complete, corrected), reference(complete, self._size)
        )

    def _earlier_budget(self, earlier: Earlier) -> Budget:
        root = earlier.root
        budget = {"V_KC": (root.value, root.u_value, True)}
        budget["V_R"] = (self._v_r, float(earlier.offset.u), self.linking.earlier)
        if not self.linking.earlier and any(stage is not root for stage, _ in earlier.origins):
            both = (self._brought(complete=False), root.model.reference)
            inherited, of_root = (float(terms.without("laboratory").variance()[0]) for terms in both)
            has_v_kc = inherited >= of_root * (1 - NOISE)  # a capability link on the way has none
            budget["V_KC"] = (root.value, root.u_value, has_v_kc)
            budget["inherited"] = (math.nan, math.sqrt(max(inherited - has_v_kc * of_root, 0)), True)
        # An anchor's own effect cancels only as far as its weights in V_R and V_S are equal.
        unequal = math.dist(_shares(earlier.offset, len(earlier.d)), self._weights)
        if self.tau and unequal > NOISE:
            budget["effects"] = (self._v_r if self.linking.ratio else math.nan, self.tau * unequal, True)
        return budget

    @cached_property
    def budget(self) -> Budget:
        """The terms of the convention, which takes them as independent."""
        budget, bottle = self._earlier_budget(self.earlier) if self.earlier else {}, self.model.errors.bottle
        budget["V_S"] = (self._v_s, math.hypot(float(self.v_s.u), bottle), True)  # with the participant's bottle
        if bottle:
            value = self._v_s if self.linking.ratio else math.nan
            budget["bottles"] = (value, bottle * math.hypot(*self._weights), True)
        if self.linking.ratio:
            linked = budget["V_KC"][0] / self.gain
            u = abs(linked) * math.hypot(*(u / value for value, u, _ in budget.values()))
        else:
            linked = self._v_s - float(self._offset)
            u = math.hypot(*(u for _, u, used in budget.values() if used))
        return budget | {"linked": (linked, u, True)}

    @cached_property
    def degrees(self) -> Degrees:
        sample, (linked, u_linked, _) = self.sample, self.budget["linked"]
        d = self.linking.d(sample.x - self.v_s.value, self._offset, np.array(self.gain))
        # From a stated correlation with an anchor.
        c = shared(self.v_s.weights_among(self.counted), sample.u, sample.options.correlation)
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
        _, u, options = sample.part(self.counted, self.anchors_tau)
        total = (self.gain * self._size) ** 4 * estimator.doubt(self.v_s, u, options)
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
    successor = _Successor(sample, linking, counted, root, earlier if linking.offset else None)
    return Stage(
        sample,
        comparison.link_estimator,
        "ratio" if linking.ratio else "link",
        counted,
        np.array([r.lab not in comparison.anchors and r.status != "expired" for r in sample.results]),
        successor.v_s,
        successor.degrees,
        successor.degrees,
        successor.model,
        root.unit if root else comparison.unit,
        np.full(len(counted), abs(root.value if root else sample.origin + float(successor.v_s.value))),
        link=Link(tuple(origins.values()), earlier, successor.anchors_tau, successor.budget),
    )
