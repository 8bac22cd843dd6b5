"""Evaluating a study for a printed figure, and finding that figure in the evaluation."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.errors import InputError, suggestion
from kclib.evaluation.chain import Chain
from kclib.evaluation.pairs import have_pairs, pairs
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.evaluation.supplementary import Unusable, borrowed
from kclib.method import Method
from kclib.read.table.numbers import last_place
from kclib.stats.estimate import DEFAULTS
from kclib.study import Comparison, Published, Result, Study

_WITHOUT_UNIT = ("n", "chi2", "p", "birge", "zeta")


def edited(study: Study, edit: Callable[[Comparison], Comparison]) -> Study:
    """The study with `edit` applied to each comparison."""
    return replace(study, comparisons=tuple(map(edit, study.comparisons)))


def _with_uncertainty(result: Result, comparison: Comparison, study: Study) -> Result:
    """The result, with the uncertainty that it borrows if it is informal and has none."""
    if result.status != "supplementary" or result.u is not None:
        return result
    try:
        u = borrowed(result, comparison, study)
    except Unusable:  # the evaluation reports this
        return result
    return replace(result, uncertainty=Decimal(repr(u)), k=None, percent=False)


def study_for(study: Study, figure: Published) -> Study:
    """The part of a study that a printed figure needs: its family, measurand and estimator."""
    audited = study.comparison(figure.comparison)
    measurands = audited.measurand_names
    has_measurands = measurands != [None]
    if has_measurands and figure.measurand not in measurands:
        remedy = suggestion(figure.measurand or "", filter(None, measurands))
        raise _error(
            figure, f"the column measurand must name a measurand of {audited.id}. {remedy}"
        )

    def narrowed(comparison: Comparison) -> Comparison:
        # An uncertainty may be borrowed from another measurand, so this step comes first.
        results = [_with_uncertainty(result, comparison, study) for result in comparison.results]
        comparison = replace(comparison, results=tuple(results))
        if has_measurands and figure.measurand in comparison.measurand_names:
            comparison = comparison.for_measurand(figure.measurand)
        if figure.estimator is None or comparison.id != audited.id:
            return comparison
        if comparison.is_root:
            return replace(comparison, estimator=figure.estimator)
        return replace(comparison, link_estimator=figure.estimator)

    return edited(study.family(audited.family), narrowed)


class Recomputation:
    """The evaluation of a study that `study_for` made for the printed figure `example`."""

    def __init__(
        self, study: Study, example: Published, *, seed: int = 1, samples: int = DEFAULTS.samples
    ) -> None:
        self.study = study
        try:
            self.stages = Chain(study, Method(seed=seed), samples).stages
        except InputError as error:
            if example.estimator:  # the cause may be the estimator that this row names
                raise _error(example, str(error)) from None
            raise

    def stage(self, figure: Published, comparison: str | None = None) -> Stage:
        """The stage at the figure's measurand and level, in its own or in another comparison."""
        comparison = comparison or figure.comparison
        stages = [
            stage
            for stage in self.stages
            if stage.comparison.id == comparison and stage.measurand in (None, figure.measurand)
        ]
        for stage in stages:
            if stage.level == figure.level:
                return stage
        levels = [self.study.level_name(s.level) for s in stages if s.level is not None]
        remedy = "Leave the level empty."
        if levels:
            remedy = f"Give one of its levels: {', '.join(levels)}."
        level = self.study.level_name(figure.level) or "no level"
        raise _error(figure, f"{comparison} has no reference value at {level}. {remedy}")

    def row(self, figure: Published) -> Row:
        """All the numbers of the reference value, laboratory or pair that a figure belongs to."""
        stage = self.stage(figure)
        if figure.lab is None:
            return _reference_row(stage, figure)
        i = _index(stage, figure.lab, figure)
        if figure.versus is None:
            return _laboratory_row(stage, i)
        other = self.stage(figure, figure.versus_comparison)
        if not have_pairs(stage, other):
            raise _error(
                figure,
                "kclib cannot compute this pair, because the covariance of its results is unknown.",
            )
        j = _index(other, figure.versus, figure)
        return pairs(stage, np.array(i), other, np.array(j))

    def value(self, figure: Published) -> float:
        """The recomputed value of a printed figure."""
        row = self.row(figure)
        if figure.quantity not in row:
            remedy = suggestion(figure.quantity, row)
            raise _error(figure, f'there is no quantity "{figure.quantity}" here. {remedy}')
        if abs(figure.printed) >= 10**15 * 10.0 ** last_place(figure.printed):
            raise _error(
                figure,
                "more than 15 digits cannot be checked. Subtract a round number from every value.",
            )
        return float(row[figure.quantity])

    def unit(self, figure: Published) -> str:
        """The unit of a printed figure."""
        stage = self.stage(figure)
        if figure.quantity in _WITHOUT_UNIT:
            return ""
        if figure.lab is None or figure.quantity in ("x", "u_x"):
            return stage.comparison.unit
        return stage.unit


def _reference_row(stage: Stage, figure: Published) -> Row:
    """The numbers of the reference value."""
    if not stage.reference:
        raise _error(
            figure,
            f"{stage.comparison.id} has no common reference value. "
            "Name a laboratory in the column lab.",
        )
    return stage.reference_row()


def _laboratory_row(stage: Stage, i: int) -> Row:
    """The numbers of the result with index i. Its `x` is the value as it was reported."""
    used = stage.sample.results[i]
    summary = stage.summaries[used.lab]
    reported = next(
        result
        for result in stage.comparison.results
        if (result.lab, result.level, result.status) == (used.lab, used.level, used.status)
    )
    return {
        "d": summary.d,
        "u": summary.u,
        "U95": summary.U95,
        "low": summary.low,
        "high": summary.high,
        "zeta": zeta(summary.d, summary.u),
        "x": reported.value,
        "u_x": stage.sample.u[i],
    }


def _error(figure: Published, text: str) -> InputError:
    return InputError(f"published.csv, row {figure.row}: {text}")


def _index(stage: Stage, lab: str, figure: Published) -> int:
    """The index of a laboratory's result in the arrays of a stage."""
    if lab not in stage.index:
        text = f'"{lab}" has no degree of equivalence in {stage.comparison.id} at this level.'
        raise _error(figure, f"{text} {suggestion(lab, stage.index)}")
    return stage.index[lab]
