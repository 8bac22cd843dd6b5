"""Finding a printed figure in an evaluation."""

from collections.abc import Callable
from contextlib import suppress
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


def edited(study: Study, edit: Callable[[Comparison], Comparison]) -> Study:
    return replace(study, comparisons=tuple(map(edit, study.comparisons)))


def subject_of(study: Study, like: Published) -> Study:
    """The family of a printed figure, with its measurand alone, under the estimator that the figure names."""
    comparison = study.comparison(like.comparison)
    names = comparison.measurand_names
    if names != [None] and like.measurand not in names:
        remedy = suggestion(like.measurand or "", filter(None, names))
        raise _fault(
            like, f"the column measurand must name one of those of {comparison.id}. {remedy}"
        )

    def completed(result: Result, each: Comparison) -> Result:
        """With the uncertainty that it borrows, which may come from another measurand."""
        if result.status == "supplementary" and result.u is None:
            with suppress(Unusable):  # the evaluation deals with it
                return replace(
                    result,
                    uncertainty=Decimal(repr(borrowed(result, each, study))),
                    k=None,
                    percent=False,
                )
        return result

    def alone(each: Comparison) -> Comparison:
        each = replace(each, results=tuple(completed(result, each) for result in each.results))
        if names != [None] and like.measurand in each.measurand_names:
            each = each.for_measurand(like.measurand)
        if like.estimator is None or each.id != like.comparison:
            return each
        return (
            replace(each, estimator=like.estimator)
            if each.is_root
            else replace(each, link_estimator=like.estimator)
        )

    return edited(study.family(comparison.family), alone)


class Recomputation:
    """A study that `subject_of` gave, evaluated."""

    def __init__(
        self, study: Study, like: Published, *, seed: int = 1, samples: int = DEFAULTS.samples
    ) -> None:
        self.study = study
        try:
            self.stages = Chain(study, Method(seed=seed), samples).stages
        except InputError as error:
            raise _fault(like, str(error)) if like.estimator else error from None

    def stage(self, figure: Published, comparison: str | None = None) -> Stage:
        id = comparison or figure.comparison
        own = [
            s
            for s in self.stages
            if s.comparison.id == id and s.measurand in (None, figure.measurand)
        ]
        for stage in own:
            if stage.level == figure.level:
                return stage
        levels = ", ".join(
            self.study.level_name(stage.level) for stage in own if stage.level is not None
        )
        remedy = f"Give one of its levels: {levels}." if levels else "Leave the level empty."
        level = self.study.level_name(figure.level) or "no level"
        raise _fault(figure, f"{id} has no reference value at {level}. {remedy}")

    def row(self, figure: Published) -> Row:
        """The figure, with the others that belong to the same reference value, laboratory or pair."""
        stage = self.stage(figure)
        if figure.lab is None:
            if not stage.reference:
                raise _fault(
                    figure,
                    f"{stage.comparison.id} has no common reference value. Name a laboratory.",
                )
            return stage.reference_row()
        i = _index(stage, figure.lab, figure)
        if figure.versus is not None:
            other = self.stage(figure, figure.versus_comparison)
            if not have_pairs(stage, other):
                raise _fault(
                    figure,
                    "kclib has no figure for this pair: the covariance of its results is unknown.",
                )
            return pairs(stage, np.array(i), other, np.array(_index(other, figure.versus, figure)))
        summary, used = stage.summaries[figure.lab], stage.sample.results[i]
        same = (
            r
            for r in stage.comparison.results
            if (r.lab, r.level, r.status) == (used.lab, used.level, used.status)
        )
        row = {name: getattr(summary, name) for name in ("d", "u", "U95", "low", "high")}
        return row | {
            "zeta": zeta(summary.d, summary.u),
            "x": next(same).value,
            "u_x": stage.sample.u[i],
        }

    def value(self, figure: Published) -> float:
        row = self.row(figure)
        if figure.quantity not in row:
            raise _fault(
                figure,
                f'there is no quantity "{figure.quantity}" here. {suggestion(figure.quantity, row)}',
            )
        if abs(figure.printed) >= 10**15 * 10.0 ** last_place(figure.printed):
            raise _fault(
                figure,
                "more than 15 digits cannot be checked. Subtract a round number from every value.",
            )
        return float(row[figure.quantity])

    def unit(self, figure: Published) -> str:
        stage = self.stage(figure)
        if figure.quantity in ("n", "chi2", "p", "birge", "zeta"):
            return ""
        return (
            stage.comparison.unit
            if figure.lab is None or figure.quantity in ("x", "u_x")
            else stage.unit
        )


def _fault(figure: Published, text: str) -> InputError:
    return InputError(f"published.csv, row {figure.row}: {text}")


def _index(stage: Stage, lab: str, figure: Published) -> int:
    if lab not in stage.index:
        text = f'"{lab}" has no degree of equivalence in {stage.comparison.id} at this level.'
        raise _fault(figure, f"{text} {suggestion(lab, stage.index)}")
    return stage.index[lab]
