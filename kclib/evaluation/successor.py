"""Linking one level of a successor comparison through its anchors (Duewer et al. 2014, eq. 12 to 15)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kclib.errors import listing
from kclib.evaluation.model import Errors, Model, u_material
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Budget, Degrees, Earlier, Origin, Stage
from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import shared, sum_variance
from kclib.stats.estimate import Estimate, NotApplicable, Options
from kclib.stats.freedom import doubt, effective_dof
from kclib.stats.terms import Terms


def _origin(lab: str, stages: Sequence[Stage], *, shortest: bool) -> Origin | None:
    """The laboratory's latest included result with a d; for the shortest link, its earliest compatible one."""
    with_d = [(stage, stage.index[lab]) for stage in stages if lab in stage.index]
    included = [(stage, i) for stage, i in with_d if stage.sample.results[i].status == "included"]
    if shortest and (valid := [(stage, i) for stage, i in included if stage.is_compatible(i)]):
        return valid[0]
    return included[-1] if included else None


def _origins(sample: Sample, stages: Sequence[Stage]) -> dict[int, Origin]:
    """By the index of each anchor that links, the earlier result on which it stands."""
    comparison, origins = sample.comparison, {}
    for i, result in enumerate(sample.results):
        is_anchor = result.lab in comparison.anchors and result.status == "included"
        if is_anchor and (origin := _origin(result.lab, stages, shortest=comparison.shortest_link)):
            origins[i] = origin
    if not origins:
        sample.warn(
            "no degrees of equivalence, because no anchor has an included result both here and earlier"
        )
    elif idle := [
        lab for lab in comparison.anchors if lab not in {sample.labs[i] for i in origins}
    ]:
        sample.warn(
            f"the link does not use {listing(idle)}, for want of an included result both here and earlier"
        )
    for i, (stage, j) in origins.items():
        if not stage.is_compatible(j):
            failed = (
                f"whose result in {stage.comparison.id} was not compatible with the reference value"
            )
            sample.warn(f"the link rests on the anchor {sample.labs[i]}, {failed}")
    return origins


def _brought_u(stage: Stage, i: int, *, dark: bool) -> float:
    """u(d) of an anchor's earlier result. Its own dark effect persists, so it is left out."""
    variance = stage.all_results.u[i] ** 2
    if dark and stage.origins:
        variance -= stage.all_results.tau[i] ** 2
    elif dark:
        variance = (
            stage.model.d(np.array([i]), stage.model.complete).without("laboratory").variance()[0]
        )
    # A result that alone made V has u(d) = 0. It gets a weight that is overwhelming, but finite.
    return float(np.sqrt(max(variance, (1e-6 * stage.model.errors.gain * stage.sample.u[i]) ** 2)))


def _earlier(sample: Sample, root: Stage, origins: Sequence[Origin]) -> Earlier:
    d = np.array([stage.corrected_d(i) for stage, i in origins])
    if all(stage is root for stage, _ in origins):
        indices = np.array([i for _, i in origins])
        u, options = root.sample.u[indices], root.sample.options.take(indices)
        dof = options.dof
    else:  # Duewer et al. 2014, eq. 14, read as V_KC + d
        u = np.array(
            [_brought_u(stage, i, dark=root.comparison.dark_uncertainty) for stage, i in origins]
        )
        dof = np.array(
            [effective_dof(stage.all_results.u[i] ** 2, stage.all_results.doubt[i]) for stage, i in origins]
        )
        options = Options()
    options = replace(
        options,
        kappa=sample.options.kappa,
        samples=sample.options.samples,
        key=(*sample.options.key, "earlier"),
    )
    offset = sample.estimator.estimate(d, u, options)
    return Earlier(
        root, d, u, options, offset, sample.estimator.doubt(offset, u, replace(options, dof=dof))
    )


def _shares(estimate: Estimate, n: int) -> Array:
    """The anchors' weights in V_S or V_R. They are equal where the estimator has none."""
    return np.full(n, 1 / n) if (shares := estimate.shares) is None else shares


class _Link:
    """The arithmetic of d = gain·(x − V_S) + V_R − V_KC. Under `capability`, d = x − V_S.

    Its slopes are all 1 unless it is a ratio. Then gain = V_R/V_S, and d = V_KC·(R − 1) with R = (x/V_S)·(V_R/V_KC).
    """

    def __init__(self, sample: Sample, root: Stage | None, origins: dict[int, Origin]) -> None:
        """`root` is None where the root has no reference value here."""
        self.sample, self.root, self.origins, linking = (
            sample,
            root,
            origins,
            sample.comparison.linking,
        )
        self.ratio = linking == "ratio"
        self.with_u_r = linking in ("national-standard", "ratio")  # u(d) includes u(V_R)
        self.earlier = _earlier(sample, root, list(origins.values())) if root else None
        self.carried = None if linking == "capability" else self.earlier  # where d includes it
        self.counted = np.isin(np.arange(len(sample.u)), list(origins))
        # The participants' dark uncertainty in u(d), and the anchors' in V_S.
        # Where V_R enters, an anchor's effect is the same at both ends of the link.
        self.tau = root.model.errors.tau if root and root.comparison.dark_uncertainty else 0.0
        self.anchors_tau = 0.0 if self.carried else self.tau
        self.estimate = sample.estimate(self.counted, self.anchors_tau)
        self.weights = _shares(self.estimate, len(origins))
        self.v_s = sample.origin + float(self.estimate.value)
        self.offset = float(self.carried.offset.value) if self.carried else 0.0
        self.v_r = root.value + self.offset if root else math.nan
        if self.ratio and not (root and self.v_s and self.v_r and root.value):
            raise NotApplicable("gives a value of 0, so there is no ratio. Choose another linking")
        # The slopes of d with respect to x and to V_R.
        self.gain = self.v_r / self.v_s if self.ratio else 1.0
        self.size = (sample.origin + sample.x) / self.v_s if self.ratio else np.ones(1)
        self.bottle = u_material(sample, self.v_s)

    def _brought(self, *, complete: bool) -> Terms:
        """The terms of V_R − V_KC. `offset` takes the anchors' own earlier results as exact, and nothing else."""
        if not (earlier := self.carried):
            return Terms({})
        weights, total = _shares(earlier.offset, len(earlier.d)), Terms({})
        with_results = complete or self.with_u_r
        for weight, (stage, i) in zip(weights, self.origins.values(), strict=True):
            row, reference = (
                np.array([i]),
                stage.model.complete if complete else stage.model.reference,
            )
            total += (
                stage.model.d(row, reference) if with_results else reference.take(row).times(-1)
            ).times(weight)
        if with_results:
            total += Terms.alone(
                earlier.offset.u**2 - sum_variance(weights, earlier.u, earlier.options.correlation)
            )
        return total

    def _model(self) -> Model:
        sample, root, estimate = self.sample, self.root, self.estimate
        family = (root.sample, root.model.errors.tau) if root else (sample, 0.0)
        errors = Errors(sample, self.bottle, *family, self.gain)
        weights = np.zeros((1, len(sample.u)))
        weights[0, self.counted] = self.weights
        plain = sample.estimate(self.counted) if self.anchors_tau else estimate
        v_s = errors.of_value(
            weights, estimate.u, self.anchors_tau, plain.u, linear=estimate.weights is not None
        )
        brought, complete = (self._brought(complete=each) for each in (False, True))

        def reference(offset: Terms, size: Array) -> Terms:
            terms = (v_s.times(self.gain) - offset).times(size)
            return terms - root.model.reference.times(size - 1) if self.ratio and root else terms

        corrected = self.size + sample.correction / self.v_s if self.ratio else self.size
        return Model(
            errors,
            reference(brought, self.size),
            reference(complete, corrected),
            reference(complete, self.size),
        )

    def _earlier_budget(self, earlier: Earlier) -> Budget:
        root = earlier.root
        budget = {"V_KC": (root.value, root.u_value, True)}
        budget["V_R"] = (self.v_r, float(earlier.offset.u), self.with_u_r)
        if not self.with_u_r and any(stage is not root for stage, _ in self.origins.values()):
            both = (self._brought(complete=False), root.model.reference)
            inherited, of_root = (
                float(terms.without("laboratory").variance()[0]) for terms in both
            )
            has_v_kc = inherited >= of_root * (1 - NOISE)  # a capability link on the way has none
            budget["V_KC"] = (root.value, root.u_value, has_v_kc)
            budget["inherited"] = (
                math.nan,
                math.sqrt(max(inherited - has_v_kc * of_root, 0)),
                True,
            )
        # An anchor's own effect cancels only as far as its weights in V_R and V_S are equal.
        unequal = math.dist(_shares(earlier.offset, len(earlier.d)), self.weights)
        if self.tau and unequal > NOISE:
            budget["effects"] = (self.v_r if self.ratio else math.nan, self.tau * unequal, True)
        return budget

    def _budget(self) -> Budget:
        """The terms of the convention, which takes them as independent."""
        budget = self._earlier_budget(self.carried) if self.carried else {}
        u_s = math.hypot(float(self.estimate.u), self.bottle)  # with the participant's bottle
        budget["V_S"] = (self.v_s, u_s, True)
        if self.bottle:
            budget["bottles"] = (
                self.v_s if self.ratio else math.nan,
                self.bottle * math.hypot(*self.weights),
                True,
            )
        if self.ratio:
            linked = budget["V_KC"][0] / self.gain
            u = abs(linked) * math.hypot(*(u / value for value, u, _ in budget.values()))
        else:
            linked = self.v_s - self.offset
            u = math.hypot(*(u for _, u, used in budget.values() if used))
        return budget | {"linked": (linked, u, True)}

    def _degrees(self, linked: float, u_linked: float) -> Degrees:
        sample = self.sample
        d = self.gain * (sample.x - self.estimate.value) + self.offset
        # From a stated correlation with an anchor.
        c = shared(self.estimate.weights_among(self.counted), sample.u, sample.options.correlation)
        # In the unit of x, until `gain` brings it to that of d.
        of_link = u_linked * (sample.origin + sample.x) / linked if self.ratio else u_linked
        u = np.sqrt(
            self.gain**2 * np.maximum(sample.u**2 + of_link**2 - 2 * c * self.size, 0) + self.tau**2
        )
        reference = linked - sample.origin if self.ratio else sample.x - d
        return Degrees.of(
            d, u, reference=reference, u_reference=u_linked, tau=self.tau, c=c, doubt=self._doubt()
        )

    def _doubt(self) -> Array:
        sample = self.sample
        _, u, options = sample.part(self.counted, self.anchors_tau)
        total = (self.gain * self.size) ** 4 * sample.estimator.doubt(self.estimate, u, options)
        if sample.options.dof is not None:
            total = total + doubt((self.gain * sample.u) ** 2, sample.options.dof)
        if (earlier := self.carried) and (root := earlier.root).reference:
            of_root = root.sample.estimator.doubt(
                root.reference, *root.sample.part(root.counted)[1:]
            )
            of_root += float(doubt(self.tau**2, max(int(root.counted.sum()) - 1, 1)))
            total = total + self.size**4 * (of_root + (earlier.doubt if self.with_u_r else 0))
        return total

    def stage(self) -> Stage:
        sample, root, budget = self.sample, self.root, self._budget()
        degrees = self._degrees(*budget["linked"][:2])
        return Stage(
            sample,
            "ratio" if self.ratio else "link",
            self.counted,
            self.estimate,
            degrees,
            degrees,
            self._model(),
            root.unit if root else sample.comparison.unit,
            np.full(len(sample.u), abs(root.value if root else self.v_s)),
            origins=self.origins,
            earlier=self.earlier,
            anchors_tau=self.anchors_tau,
            budget=budget,
        )


def _obstacle(sample: Sample, root: Stage | None) -> str:
    if root is None and sample.comparison.linking != "capability":
        return "the root comparison has no reference value there. Only capability linking can do without one"
    if root and root.unit != sample.comparison.unit and sample.comparison.linking != "ratio":
        units = f'its unit is "{sample.comparison.unit}" and that of the root is "{root.unit}"'
        return f'{units}. Give both the same unit, or use linking = "ratio"'
    return ""


def _earlier_stages(sample: Sample, before: Sequence[Stage]) -> list[Stage]:
    """Where the anchors' earlier results are sought: here, else at the other levels, else for the other measurands."""
    computed = [stage for stage in before if stage.rule != "published"]
    of_measurand = [stage for stage in computed if stage.measurand == sample.measurand]
    here = [stage for stage in of_measurand if stage.level == sample.level]
    return next(
        (stages for stages in (here, of_measurand) if any(not stage.origins for stage in stages)),
        computed,
    )


def link(sample: Sample, before: Sequence[Stage]) -> Stage | None:
    """The stage of a successor, given the stages of the family's earlier comparisons; None if nothing links."""
    root = next(
        (
            s
            for s in before
            if s.has_v_kc and (s.measurand, s.level) == (sample.measurand, sample.level)
        ),
        None,
    )
    if obstacle := _obstacle(sample, root):
        sample.warn(f"no degrees of equivalence, because {obstacle}")
        return None
    origins = _origins(sample, _earlier_stages(sample, before))
    return _Link(sample, root, origins).stage() if origins else None
