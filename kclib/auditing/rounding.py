"""How far figures can move when the inputs move within their own rounding."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.auditing.digits import half_unit, uncertainty_place, value_place
from kclib.auditing.recompute import Recomputation, edited
from kclib.read.table.numbers import last_place
from kclib.stats.arrays import Array
from kclib.stats.estimate import generator
from kclib.study import Assigned, Comparison, Published, Result, Study

FEW_SAMPLES = 1000  # enough for the slopes of a simulated figure, since every position has the same random numbers
_MOVED = ("value", "uncertainty", "reference", "u_reference")


def _moved(result: Result, by: Array) -> Result:
    """The result, with its `_MOVED` numbers moved by these fractions of their rounding."""

    def value(number: Decimal, uncertainty: Decimal | None, fraction: float) -> Decimal:
        place = value_place(number, uncertainty) if uncertainty else last_place(number)
        return number + Decimal(fraction) * half_unit(place)

    def spread(uncertainty: Decimal, fraction: float) -> Decimal:
        return uncertainty + Decimal(fraction) * half_unit(uncertainty_place(uncertainty))

    if result.uncertainty is None:
        return result
    absolute = None if result.percent else result.uncertainty
    result = replace(
        result,
        value=value(result.value, absolute, by[0]),
        uncertainty=spread(result.uncertainty, by[1]),
        corrected=result.corrected and value(result.corrected, absolute, by[0]),
    )
    if result.reference is None or not result.u_reference:  # exact
        return result
    reference = value(result.reference, result.u_reference, by[2])
    return replace(result, reference=reference, u_reference=spread(result.u_reference, by[3]))


def _moved_assigned(assigned: Assigned, by: Array) -> Assigned:
    if not assigned.u:  # exact
        return assigned
    moved = _moved(Result("", Decimal(repr(assigned.value)), Decimal(repr(assigned.u))), by)
    return Assigned(float(moved.value), moved.u or 0, assigned.level)


class Inputs:
    """Some figures of one comparison, measurand, level and estimator, at positions of the inputs within their rounding.

    A position has a number from −1 to 1 for each value and each uncertainty.
    """

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.study, self.figures, self.level = study, figures, figures[0].level
        inputs = [
            (c.id, r.lab, str(r.status))
            for c in study.comparisons
            for r in c.results
            if r.level == self.level
        ]
        inputs += [(c.id, "", "") for c in study.comparisons if c.assigned]
        own_references = any(r.reference is not None for c in study.comparisons for r in c.results)
        each = len(_MOVED) if own_references else 2
        self.index = {key: each * i for i, key in enumerate(sorted(set(inputs)))}
        self.size = each * len(self.index)

    def values(self, position: Array) -> Array:
        # Other levels matter only to a supplementary result, or in a family of several comparisons.
        all_levels = len(self.study.comparisons) > 1 or self.study.comparisons[0].supplementary

        def move(comparison: Comparison) -> Comparison:
            def by(lab: str, status: str) -> Array:
                return position[self.index[comparison.id, lab, status] :]

            results = (
                _moved(r, by(r.lab, r.status)) if r.level == self.level else r
                for r in comparison.results
            )
            return replace(
                comparison,
                results=tuple(r for r in results if all_levels or r.level == self.level),
                assigned=tuple(
                    _moved_assigned(a, by("", "")) if a.level == self.level else a
                    for a in comparison.assigned
                ),
            )

        recomputed = Recomputation(edited(self.study, move), self.figures[0], samples=FEW_SAMPLES)
        return np.array([recomputed.value(figure) for figure in self.figures])


def _quick(comparison: Comparison) -> Comparison:
    """The comparison with the DerSimonian–Laird mean, whose model is nearly the same, for a Bayesian one."""
    bayesian = ("bayes-gauss", "bayes-laplace")
    changes = {
        key: "dersimonian-laird"
        for key in ("estimator", "link_estimator")
        if getattr(comparison, key) in bayesian
    }
    return replace(comparison, **changes)  # type: ignore[arg-type]


class Slopes:
    """For an estimator that simulates or integrates, and so is too slow for a search: the reach to first order."""

    def __init__(self, study: Study, figures: Sequence[Published], computed: Array) -> None:
        inputs = Inputs(edited(study, _quick), figures)
        centre, *moved = (
            inputs.values(position) for position in (np.zeros(inputs.size), *np.eye(inputs.size))
        )
        # A median moves only when tied values move together.
        together = np.abs(
            [inputs.values(np.full(inputs.size, side)) - centre for side in (1.0, -1.0)]
        ).max(axis=0)
        self.computed, self.width = (
            computed,
            2 * np.maximum(np.abs(np.array(moved) - centre).sum(axis=0), together),
        )

    def reaches(self, k: int, target: float, half: float) -> bool:
        return bool(abs(target - self.computed[k]) <= half + self.width[k] / 2)


class Search:
    """The reach of the figures, by evaluating the study."""

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.inputs = Inputs(study, figures)
        self.positions: list[Array] = []
        self.values: list[Array] = []
        # A median moves only when tied values move together, so start from whole corners.
        ones = np.ones(self.inputs.size)
        for position in (
            0 * ones,
            ones,
            -ones,
            *generator("audit").choice([-1.0, 1.0], (24, len(ones))),
        ):
            self._visit(position)
        self.width = np.ptp(self.values, axis=0)

    def _visit(self, position: Array) -> Array:
        self.positions.append(position)
        self.values.append(self.inputs.values(position))
        return self.values[-1]

    def reaches(self, k: int, target: float, half: float) -> bool:
        """Whether a real evaluation can be found that puts figure `k` within `half` of `target`."""
        sign, centre = np.sign(target - self.values[0][k]), self.positions[0]
        # Random corners span at least 1/√(inputs) of the true range; far beyond that there is no hope.
        if not abs(target - self.values[0][k]) - half <= 2 * self.width[k] * np.sqrt(len(centre)):
            return False
        far, value = self._pursue(k, sign, target - sign * half)
        # A figure can jump, as when another cluster becomes the largest, so passing the target is not enough.
        near, position = centre, far
        for _ in range(20):
            if abs(value - target) <= half:
                return True
            if sign * (value - target) > 0:
                far = position
            elif position is far:
                return False
            else:
                near = position
            position = (near + far) / 2
            value = self._visit(position)[k]
        return False

    def _pursue(self, k: int, sign: float, goal: float) -> tuple[Array, float]:
        """Move one input at a time, until figure `k` has come as far as `goal` or will come no further."""
        start = int(np.argmax([sign * values[k] for values in self.values]))
        position, best, improved = self.positions[start], self.values[start][k], True
        while improved and sign * (goal - best) > 0:
            improved = False
            for i in range(len(position)):
                for step in {-1.0, 0.0, 1.0} - {position[i]}:
                    trial = np.where(np.arange(len(position)) == i, step, position)
                    if sign * ((value := self._visit(trial)[k]) - best) > 1e-6 * self.width[k]:
                        position, best, improved = trial, value, True
        return position, best
