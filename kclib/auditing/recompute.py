"""Finding a printed figure in an evaluation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kclib.errors import InputError, suggestion
from kclib.evaluation.chain import Chain
from kclib.evaluation.pairs import pairs
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.method import Method
from kclib.study import Comparison, Published, Study


def edited(study: Study, edit: Callable[[Comparison], Comparison]) -> Study:
    return replace(study, comparisons=tuple(map(edit, study.comparisons)))


class Recomputation:
    """A study evaluated as it stands, or under the estimator that a printed figure names."""

    def __init__(self, study: Study, like: Published) -> None:
        def with_estimator(comparison: Comparison) -> Comparison:
            if like.estimator is None or comparison.id != like.comparison:
                return comparison
            if comparison.is_root:
                return replace(comparison, estimator=like.estimator)
            return replace(comparison, link_estimator=like.estimator)

        self.study = study
        try:
            self.stages = Chain(edited(study, with_estimator), Method()).stages
        except InputError as error:
            raise _fault(like, str(error)) if like.estimator else error from None

    def stage(self, figure: Published, comparison: str | None = None) -> Stage:
        id = comparison or figure.comparison
        own = [stage for stage in self.stages if stage.comparison.id == id]
        for stage in own:
            if stage.level == figure.level:
                return stage
        levels = ", ".join(self.study.level_name(stage.level) for stage in own if stage.level is not None)
        remedy = f"Give one of its levels: {levels}." if levels else "Leave the level empty."
        raise _fault(
            figure,
            f"{id} has no reference value at {self.study.level_name(figure.level) or 'no level'}. {remedy}",
        )

    def row(self, figure: Published) -> Row:
        """The figure, with the others that belong to the same reference value, laboratory or pair."""
        stage = self.stage(figure)
        if figure.lab is None:
            return stage.reference_row()
        i = _index(stage, figure.lab, figure)
        if figure.versus is not None:
            other = self.stage(figure, figure.versus_comparison)
            return pairs(stage, np.array(i), other, np.array(_index(other, figure.versus, figure)))
        d, u, U95, low, high, *_ = stage.summaries[figure.lab]
        (reported,) = (r for r in stage.comparison.results if (r.lab, r.level) == (figure.lab, figure.level))
        row = {"d": d, "u": u, "U95": U95, "low": low, "high": high, "zeta": zeta(d, u)}
        return row | {"x": reported.value, "u_x": stage.sample.u[i]}

    def value(self, figure: Published) -> float:
        row = self.row(figure)
        if figure.quantity not in row:
            raise _fault(figure, f'there is no quantity "{figure.quantity}" here. {suggestion(figure.quantity, row)}')
        if abs(figure.printed) >= 10**15 * 10.0 ** int(figure.printed.as_tuple().exponent):
            raise _fault(figure, "more than 15 digits cannot be checked. Subtract a round number from every value.")
        return float(row[figure.quantity])


def _fault(figure: Published, text: str) -> InputError:
    return InputError(f"published.csv, row {figure.row}: {text}")


def _index(stage: Stage, lab: str, figure: Published) -> int:
    if lab not in stage.summaries:
        text = f'"{lab}" has no degree of equivalence in {stage.comparison.id} at this level.'
        raise _fault(figure, f"{text} {suggestion(lab, stage.summaries)}")
    return stage.sample.labs.index(lab)
