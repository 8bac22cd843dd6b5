"""Evaluating each family from its root through its successors, by propagation."""

from collections.abc import Sequence
from dataclasses import replace

from kclib.errors import suggestion
from kclib.evaluation.notices import Notices
from kclib.evaluation.root import own_reference_stage, published_stage, root_stage
from kclib.evaluation.sample import Sample, make_sample
from kclib.evaluation.stage import Stage
from kclib.evaluation.successor import link
from kclib.evaluation.supplementary import TooEarly, Unusable, complete, is_off_level
from kclib.method import Method, is_direct
from kclib.stats import registry
from kclib.stats.estimate import DEFAULTS, NotApplicable
from kclib.study import COUNTED, Comparison, Level, Result, Study

LINK_ESTIMATORS = [
    name for name, estimator in registry.ESTIMATORS.items() if not estimator.external
]


class Chain:
    """The stages of a study under a method, oldest first within each family."""

    def __init__(self, study: Study, method: Method, samples: int = DEFAULTS.samples) -> None:
        """`samples` is the size of the simulation within an estimator that has one."""
        self.samples = samples
        self.study, self.method, self.notices = study, method, Notices(study)
        self.stages: list[Stage] = []
        for family in study.families.values():
            first = len(self.stages)
            for comparison in family:
                before = self.stages[first:]
                for measurand in comparison.measurand_names:
                    part = comparison.for_measurand(measurand)
                    self.stages += self._measurand(
                        replace(part, unit=part.unit or study.unit), before
                    )
                if comparison.is_root and len(self.stages) == first + len(before):
                    raise self.notices.error(
                        comparison, None, "no result counts. Give at least one the status included"
                    )

    def _measurand(self, written: Comparison, before: Sequence[Stage]) -> list[Stage]:
        comparison = self.method.apply(written)
        self._check_names(comparison)
        self._check_overrides(written)
        formal = [r for r in comparison.results if r.status in (*COUNTED, "excluded")]
        for result in filter(is_off_level, formal):
            text = f"{result.lab}'s result is used as it stands: only a supplementary one is moved from measured_at"
            self.notices.warn(comparison, result.level, text)
        extra = []
        if comparison.supplementary and any(
            r.status == "supplementary" for r in comparison.results
        ):
            roots = self._stages(written, formal, before) if comparison.is_root else before
            roots = [stage for stage in roots if stage.measurand in comparison.measurand_names]
            extra = self._supplementary(
                written, {stage.level: stage.value for stage in roots if stage.has_v_kc}
            )
        stages = self._stages(written, formal + extra, before)
        for stage in stages:
            for estimate in filter(
                None, (stage.reference, stage.earlier.offset if stage.earlier else None)
            ):
                for note in estimate.notes:
                    stage.sample.warn(f"the {stage.sample.estimator.title} {note}")
        return stages

    def _check_names(self, comparison: Comparison) -> None:
        for kind, chosen, known in (
            ("estimator", comparison.estimator, [*registry.ESTIMATORS, "published"]),
            ("link estimator", comparison.link_estimator, LINK_ESTIMATORS),
        ):
            if isinstance(chosen, str) and chosen not in known:
                text = f'there is no {kind} "{chosen}". {suggestion(chosen, known)}'
                raise self.notices.error(comparison, None, text)

    def _check_overrides(self, written: Comparison) -> None:
        """Say where the method asks for what does not suit the comparison."""
        method = self.method
        if (
            method.estimator == "published" != written.estimator
            and written.is_root
            and self.study.sources
        ):
            text = 'only study.toml can say that a table holds published figures. Set estimator = "published" there'
            raise self.notices.error(written, None, text)
        if is_direct(written) and (
            method.estimator not in (None, written.estimator) or method.dark_uncertainty
        ):
            text = "its table gives each degree of equivalence outright, so no estimator or dark uncertainty applies"
            self.notices.warn(written, None, text)
        if written.linking == "ratio" and method.chosen.get("linking") == "capability":
            text = "its ratio link stays, because capability linking needs a material of the same magnitude"
            self.notices.warn(written, None, text)

    def _refuse(
        self, written: Comparison, level: Level, setting: str, reason: str, instead: str
    ) -> None:
        """A setting that was asked for by name is refused. One that only the preset brings is passed over."""
        if getattr(written, setting) or getattr(self.method, setting):
            raise self.notices.error(written, level, f"{reason}. Evaluate it without {setting}")
        self.notices.warn(written, level, f"{reason}, so {instead}")

    def _supplementary(self, written: Comparison, references: dict[Level, float]) -> list[Result]:
        completed = []
        for result in written.results:
            try:
                if result.status == "supplementary":
                    completed.append(
                        complete(result, self.method.apply(written), self.study, references)
                    )
            except TooEarly as cause:
                text = f"the supplementary result of {result.lab} {cause}, so it gets no degree of equivalence"
                self.notices.warn(written, result.level, text)
            except Unusable as cause:
                reason = f"the supplementary result of {result.lab} {cause}"
                self._refuse(
                    written,
                    result.level,
                    "supplementary",
                    reason,
                    "it gets no degree of equivalence",
                )
        return completed

    def _stages(
        self, written: Comparison, results: Sequence[Result], before: Sequence[Stage]
    ) -> list[Stage]:
        comparison, stages = self.method.apply(written), []
        for level in comparison.levels:
            if not (here := [result for result in results if result.level == level]):
                self.notices.warn(comparison, level, "no reference value, because no result counts")
                continue
            sample = make_sample(
                comparison, level, here, self.method.seed, self.samples, self.notices
            )
            try:
                stages.append(self._stage(written, sample, before))
            except NotApplicable as cause:
                raise sample.error(f'the estimator "{sample.estimator_name}" {cause}') from None
        return list(filter(None, stages))

    def _stage(self, written: Comparison, sample: Sample, before: Sequence[Stage]) -> Stage | None:
        comparison = sample.comparison
        if not comparison.is_root:
            return link(sample, before)
        if comparison.estimator == "published":
            return published_stage(sample, self.study.unit)
        if is_direct(comparison):
            return own_reference_stage(sample)
        n = int(sample.counted.sum())
        if comparison.leave_one_out and 0 < n < 3 and comparison.estimator != "assigned":
            reason = f"leave-one-out needs at least 3 results that count, and there {'is' if n == 1 else 'are'} {n}"
            self._refuse(
                written,
                sample.level,
                "leave_one_out",
                reason,
                "the reference value of all results is used",
            )
            sample = replace(sample, comparison=replace(comparison, leave_one_out=False))
        return root_stage(sample)
