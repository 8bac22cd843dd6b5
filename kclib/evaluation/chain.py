"""The evaluation of each family, from its root through its successors, by propagation."""

from collections.abc import Sequence
from dataclasses import replace

from kclib.errors import InputError, suggestion
from kclib.evaluation.direct import own_reference_stage, published_stage
from kclib.evaluation.notices import Notices
from kclib.evaluation.root import root_stage
from kclib.evaluation.sample import Sample, make_sample
from kclib.evaluation.stage import Stage
from kclib.evaluation.successor import successor_stage
from kclib.evaluation.supplementary import TooEarly, Unusable, complete, is_off_level
from kclib.method import NOTEBOOK, Method, is_direct, root_without_function
from kclib.stats import registry
from kclib.stats.estimate import DEFAULTS, NotApplicable
from kclib.study import COUNTED, Comparison, Level, Result, Study

LINK_ESTIMATORS = [name for name, each in registry.ESTIMATORS.items() if not each.external]
FEWEST_FOR_LEAVE_ONE_OUT = 3


class Chain:
    """The stages of a study under a method, oldest first within each family.

    In the methods below, `written` is the comparison of one measurand as study.toml has it, before
    the method's settings are applied. `before` holds the stages of the family's earlier
    comparisons.
    """

    def __init__(self, study: Study, method: Method, samples: int = DEFAULTS.samples) -> None:
        """`samples` is the size of the simulation within an estimator that has one."""
        self.study = study
        self.method = method
        self.samples = samples
        self.notices = Notices(study)
        self.stages: list[Stage] = []
        for family in study.families.values():
            before: list[Stage] = []
            for comparison in family:
                before += self._comparison_stages(comparison, before)
            self.stages += before
        if method.reference and not any(stage.function_of_all for stage in self.stages):
            raise InputError(
                "The reference function cannot be used, because the tables hold published degrees "
                "of equivalence, and no results. Remove reference from the method."
            )

    def _comparison_stages(self, comparison: Comparison, before: Sequence[Stage]) -> list[Stage]:
        stages = []
        needs_function = False
        for measurand in comparison.measurand_names:
            written = comparison.for_measurand(measurand)
            written = replace(written, unit=written.unit or self.study.unit)
            root = root_without_function(self.method, self.study, comparison, measurand)
            if root:
                self._warn_of_missing_function(written, root)
                needs_function = True
            else:
                stages += self._measurand_stages(written, before)
        if comparison.is_root and not stages and not needs_function:
            text = 'no result is included. Give at least one result the status "included"'
            raise self.notices.error(comparison, None, text)
        return stages

    def _warn_of_missing_function(self, written: Comparison, root: Comparison) -> None:
        whose = "its reference value" if written.is_root else f"the reference value of {root.id}"
        text = (
            f"the study's files alone do not give {whose} "
            '(estimator = "notebook"), so the study\'s tables leave it out. Only the report and '
            "the workbook from its own notebook have its degrees of equivalence"
        )
        self.notices.warn(written, None, text)

    def _measurand_stages(self, written: Comparison, before: Sequence[Stage]) -> list[Stage]:
        comparison = self.method.apply(written)
        self._check_estimator_names(comparison)
        self._check_overrides(written)

        official = [each for each in comparison.results if each.status in (*COUNTED, "excluded")]
        for result in filter(is_off_level, official):
            text = (
                f"the result of {result.lab} is used as it was reported, although measured_at "
                "differs from its level. Only an informal result is moved to the design level"
            )
            self.notices.warn(comparison, result.level, text)

        supplementary = []
        informal = [each for each in comparison.results if each.status == "supplementary"]
        if comparison.supplementary and informal:
            known = before
            if comparison.is_root and any(map(is_off_level, informal)):
                # Such a result is moved along the root's reference values. So the root is first
                # evaluated without its informal results.
                known = self._level_stages(written, official, before)
            supplementary = self._supplementary_results(written, known)

        stages = self._level_stages(written, official + supplementary, before)
        for stage in stages:
            _pass_on_notes(stage)
        return stages

    def _level_stages(
        self, written: Comparison, results: Sequence[Result], before: Sequence[Stage]
    ) -> list[Stage]:
        comparison = self.method.apply(written)
        stages = []
        for level in comparison.levels:
            at_level = [result for result in results if result.level == level]
            if not at_level:
                self.notices.warn(
                    comparison, level, "there is no reference value, because no result is included"
                )
                continue
            sample = make_sample(
                comparison, level, at_level, self.method, self.samples, self.notices
            )
            try:
                stage = self._stage(written, sample, before)
            except NotApplicable as cause:
                raise sample.error(f'the estimator "{sample.estimator_name}" {cause}') from None
            if stage:
                stages.append(stage)
        _check_one_form_at_all_levels(stages)
        return stages

    def _stage(self, written: Comparison, sample: Sample, before: Sequence[Stage]) -> Stage | None:
        comparison = sample.comparison
        if not comparison.is_root:
            return successor_stage(sample, before)
        if comparison.estimator == "published":
            return published_stage(sample, self.study.unit)
        if is_direct(comparison):
            return own_reference_stage(sample)
        sample = self._with_possible_leave_one_out(written, sample)
        if self.method.reference:
            from kclib.evaluation.function_root import function_stage  # GTC is slow to import

            monte_carlo = bool(self.method.draw_count)
            return function_stage(self.method.reference, sample, monte_carlo=monte_carlo)
        return root_stage(sample)

    def _with_possible_leave_one_out(self, written: Comparison, sample: Sample) -> Sample:
        """The sample, without leave-one-out if it has too few included results for that."""
        comparison = sample.comparison
        n = int(sample.counted.sum())
        is_needed = comparison.leave_one_out and comparison.estimator != "assigned"
        if not is_needed or n == 0 or n >= FEWEST_FOR_LEAVE_ONE_OUT:
            return sample
        verb = "is" if n == 1 else "are"
        self._refuse_or_warn(
            written,
            sample.level,
            setting="leave_one_out",
            reason=f"leave-one-out needs at least 3 results that are included, "
            f"and there {verb} {n}",
            instead="the reference value of all results is used",
        )
        return replace(sample, comparison=replace(comparison, leave_one_out=False))

    def _supplementary_results(self, written: Comparison, known: Sequence[Stage]) -> list[Result]:
        """The informal results that can be used, each at its level and with an uncertainty."""
        comparison = self.method.apply(written)
        references = {
            stage.level: stage.value
            for stage in known
            if stage.has_v_kc and stage.measurand in comparison.measurand_names
        }
        completed = []
        for result in written.results:
            if result.status != "supplementary":
                continue
            try:
                completed.append(complete(result, comparison, self.study, references))
            except Unusable as cause:
                reason = f"the informal result of {result.lab} {cause}"
                instead = "it gets no degree of equivalence"
                if isinstance(cause, TooEarly):
                    self.notices.warn(written, result.level, f"{reason}, so {instead}")
                else:
                    self._refuse_or_warn(written, result.level, "supplementary", reason, instead)
        return completed

    def _refuse_or_warn(
        self, written: Comparison, level: Level, setting: str, reason: str, instead: str
    ) -> None:
        """Refuse a setting that cannot apply. If only the preset asks for it, warn instead."""
        if getattr(written, setting) or getattr(self.method, setting):
            raise self.notices.error(written, level, f"{reason}. Evaluate it without {setting}")
        self.notices.warn(written, level, f"{reason}, so {instead}")

    def _check_estimator_names(self, comparison: Comparison) -> None:
        for kind, chosen, known in (
            ("estimator", comparison.estimator, [*registry.ESTIMATORS, "published", NOTEBOOK]),
            ("link estimator", comparison.link_estimator, LINK_ESTIMATORS),
        ):
            if isinstance(chosen, str) and chosen not in known:
                text = f'there is no {kind} "{chosen}". {suggestion(chosen, known)}'
                raise self.notices.error(comparison, None, text)

    def _check_overrides(self, written: Comparison) -> None:
        """Refuse, or warn about, a setting of the method that does not suit the comparison."""
        method = self.method
        changes_estimator = method.estimator not in (None, written.estimator)
        has_study_toml = bool(self.study.sources)
        claims_published = changes_estimator and method.estimator == "published"
        if claims_published and written.is_root and has_study_toml:
            text = (
                "only study.toml can say that a table holds published degrees of equivalence. "
                'Set estimator = "published" there'
            )
            raise self.notices.error(written, None, text)
        has_other_reference = changes_estimator or method.reference or method.dark_uncertainty
        if has_other_reference and is_direct(method.apply(written)):
            text = (
                "the table gives each degree of equivalence directly, "
                "so no estimator, reference function or dark uncertainty is used"
            )
            self.notices.warn(written, None, text)
        if written.linking == "ratio" and method.chosen.get("linking") == "capability":
            text = (
                "the ratio link is kept, "
                "because capability linking needs a material of the same magnitude"
            )
            self.notices.warn(written, None, text)


def _check_one_form_at_all_levels(stages: Sequence[Stage]) -> None:
    """Refuse a function that returns a common value at some levels, and a list at others."""
    for stage in stages:
        if stage.has_v_kc != stages[0].has_v_kc:
            raise stage.sample.error(
                f'the function "{stage.sample.estimator_name}" returns one common reference value '
                "at one level, and a value for each row at another. Return the same form at all"
                " levels"
            )


def _pass_on_notes(stage: Stage) -> None:
    """Turn the estimator's notes about V_KC, V_S and V_R into warnings."""
    notes: list[str] = []
    if stage.reference:
        notes += stage.reference.notes
    if stage.earlier:
        notes += stage.earlier.offset.notes
    for note in notes:
        stage.sample.warn(f"the {stage.sample.estimator.title} {note}")
