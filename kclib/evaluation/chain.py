"""Evaluating each family from its root through its successors, by propagation."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from kclib.errors import listing, suggestion
from kclib.evaluation.notices import Notices
from kclib.evaluation.sample import Sample, make_sample
from kclib.evaluation.stage import Stage
from kclib.evaluation.successor import link
from kclib.evaluation.supplementary import Unusable, complete, is_off_level
from kclib.method import Method
from kclib.stats.equivalence import Root
from kclib.stats.estimate import NotApplicable
from kclib.stats.estimator import TIED
from kclib.stats.registry import ESTIMATORS
from kclib.study import COUNTED, Comparison, Level, Result, Study

LINK_ESTIMATORS = [name for name, estimator in ESTIMATORS.items() if not estimator.external]


def root_of(sample: Sample, estimator: str) -> Root:
    """The sample with its comparison's rules, under any estimator."""
    comparison = sample.comparison
    return Root(
        ESTIMATORS[estimator],
        sample.x,
        sample.u,
        sample.counted,
        sample.correction,
        sample.options,
        dark=comparison.dark_uncertainty,
        covariance=comparison.covariance == "include",
        student=comparison.coverage == "t",
    )


def _estimator_name(comparison: Comparison) -> str:
    return (comparison.estimator or "") if comparison.is_root else comparison.link_estimator


class Chain:
    """The stages of a study under a method, oldest first within each family."""

    def __init__(self, study: Study, method: Method) -> None:
        self.study, self.method, self.notices = study, method, Notices(study)
        self.stages: list[Stage] = []
        for family in study.families.values():
            first = len(self.stages)
            for written in family:
                self.stages += self._comparison(written, self.stages[first:])

    def _comparison(self, written: Comparison, before: Sequence[Stage]) -> list[Stage]:
        comparison = self.method.apply(written)
        self._check_names(comparison)
        name = _estimator_name(comparison)
        formal = [r for r in comparison.results if r.status in (*COUNTED, "excluded")]
        for result in filter(is_off_level, formal):
            text = f"{result.lab}'s result is used as it stands: only a supplementary one is moved from measured_at"
            self.notices.warn(comparison, result.level, text)
        extra = []
        if comparison.supplementary and any(r.status == "supplementary" for r in comparison.results):
            roots = self._stages(written, formal, before) if comparison.is_root else before
            extra = self._supplementary(written, {stage.level: stage.value for stage in roots if stage.root})
        stages = self._stages(written, formal + extra, before)
        if comparison.is_root and not stages:
            raise self.notices.error(comparison, None, "no result counts. Give at least one the status included")
        for stage in stages:
            self._check_numbers(stage)
            for note in stage.reference.notes + (stage.earlier.offset.notes if stage.earlier else ()):
                self.notices.warn(comparison, stage.level, f"the {ESTIMATORS[name].title} {note}")
        return stages

    def _check_numbers(self, stage: Stage) -> None:
        sample, texts = stage.sample, []
        if math.ulp(stage.value) > sample.u.min() / 100:
            texts.append(
                "the values have more digits than a computer's numbers hold, so the reference value is printed with "
                "fewer. The degrees of equivalence are exact. Subtract a round number from every value"
            )
        if stage.comparison.coverage == "t" and stage.counted.sum() == 1:
            texts.append("Student's t needs two results that count, so k = 2 is used")
        if self.method.draw_count and (few := [r.lab for r in sample.results if r.dof and r.dof <= 2]):
            texts.append(
                f"with 2 degrees of freedom or fewer for {listing(few)}, the draws have no finite variance. "
                "Rely on the Monte Carlo intervals, and not on u or ζ"
            )
        for text in texts:
            self.notices.warn(stage.comparison, stage.level, text)

    def _check_names(self, comparison: Comparison) -> None:
        for kind, chosen, known in (
            ("estimator", comparison.estimator, list(ESTIMATORS)),
            ("link estimator", comparison.link_estimator, LINK_ESTIMATORS),
        ):
            if chosen is not None and chosen not in known:
                raise self.notices.error(
                    comparison, None, f'there is no {kind} "{chosen}". {suggestion(chosen, known)}'
                )

    def _refuse(self, written: Comparison, level: Level, setting: str, reason: str, instead: str) -> None:
        """A setting that was asked for by name is refused. One that only the preset brings is passed over."""
        if getattr(written, setting) or getattr(self.method, setting):
            raise self.notices.error(written, level, f"{reason}. Evaluate it without {setting}")
        self.notices.warn(written, level, f"{reason}, so {instead}")

    def _supplementary(self, written: Comparison, references: dict[Level, float]) -> list[Result]:
        completed = []
        for result in written.results:
            try:
                if result.status == "supplementary":
                    completed.append(complete(result, self.study, references))
            except Unusable as cause:
                reason = f"the supplementary result of {result.lab} {cause}"
                self._refuse(written, result.level, "supplementary", reason, "it gets no degree of equivalence")
        return completed

    @contextmanager
    def _applying(self, comparison: Comparison, level: Level, circumstance: str = "") -> Iterator[None]:
        try:
            yield
        except NotApplicable as cause:
            text = f'{circumstance}the estimator "{_estimator_name(comparison)}" {cause}'
            raise self.notices.error(comparison, level, text) from None

    def _stages(self, written: Comparison, results: Sequence[Result], before: Sequence[Stage]) -> list[Stage]:
        comparison, stages = self.method.apply(written), []
        for level in comparison.levels:
            if not (here := [result for result in results if result.level == level]):
                self.notices.warn(comparison, level, "no reference value, because no result counts")
                continue
            sample = make_sample(comparison, level, here, self.method.seed, self.notices)
            with self._applying(comparison, level):
                stage = self._root(written, sample) if comparison.is_root else link(sample, before, self.notices)
            if stage:
                stages.append(stage)
        return stages

    def _root(self, written: Comparison, sample: Sample) -> Stage | None:
        comparison, level = sample.comparison, sample.level
        name = _estimator_name(comparison)
        root = root_of(sample, name)
        n = int(root.counted.sum())
        if n == 0 and not root.estimator.external:
            self.notices.warn(comparison, level, "no reference value, because no result counts")
            return None
        reference = root.reference()
        if comparison.dark_uncertainty and reference.tau is None:
            text = f"dark_uncertainty has no effect, because the {root.estimator.title} does not estimate one"
            self.notices.warn(comparison, level, text)
        degrees = whole = root.degrees(reference)
        if comparison.leave_one_out and n < 3 and not root.estimator.external:
            reason = f"leave-one-out needs at least 3 results that count, and there {'is' if n == 1 else 'are'} {n}"
            self._refuse(written, level, "leave_one_out", reason, "the reference value of all results is used")
            sample = replace(sample, comparison=replace(comparison, leave_one_out=False))
        elif comparison.leave_one_out:
            with self._applying(comparison, level, "with one result left out, "):
                degrees, certain = root.leave_one_out(whole)
            if certain and reference.u:
                text = f"with {listing(sample.labs[i] for i in certain)} left out, the {root.estimator.title} {TIED}"
                self.notices.warn(comparison, level, text)
        gets_d = np.array([result.status != "expired" for result in sample.results])
        return Stage(sample, name, root.counted, gets_d, reference, whole, degrees, root=root)
