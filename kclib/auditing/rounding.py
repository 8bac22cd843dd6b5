"""How far the computed figures can move when the inputs move within their own rounding.

A *position* has one number from −1 to 1 for each rounded input. At 0 the input is as printed. At ±1
it is moved by half a unit of its last digit.
"""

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

# Enough for the slopes of a simulated figure, since every position uses the same random numbers.
FEW_SAMPLES = 1000
_RANDOM_CORNERS = 24
_BISECTIONS = 20
_BAYESIAN = ("bayes-gauss", "bayes-laplace")


def _moved_value(value: Decimal, uncertainty: Decimal | None, fraction: float) -> Decimal:
    place = value_place(value, uncertainty) if uncertainty else last_place(value)
    return value + Decimal(fraction) * half_unit(place)


def _moved_uncertainty(uncertainty: Decimal, fraction: float) -> Decimal:
    return uncertainty + Decimal(fraction) * half_unit(uncertainty_place(uncertainty))


def _moved_result(result: Result, position: Array) -> Result:
    """The result at a position of its value, uncertainty, reference and u_reference."""
    if result.uncertainty is None:
        return result
    absolute = None if result.percent else result.uncertainty
    result = replace(
        result,
        value=_moved_value(result.value, absolute, position[0]),
        uncertainty=_moved_uncertainty(result.uncertainty, position[1]),
        corrected=result.corrected and _moved_value(result.corrected, absolute, position[0]),
    )
    if result.reference is None or not result.u_reference:  # an exact value was not rounded
        return result
    return replace(
        result,
        reference=_moved_value(result.reference, result.u_reference, position[2]),
        u_reference=_moved_uncertainty(result.u_reference, position[3]),
    )


def _moved_assigned(assigned: Assigned, position: Array) -> Assigned:
    """The assigned value at a position of its value and its uncertainty."""
    if not assigned.u:  # an exact value was not rounded
        return assigned
    as_result = Result("", Decimal(repr(assigned.value)), Decimal(repr(assigned.u)))
    moved = _moved_result(as_result, position)
    return Assigned(float(moved.value), moved.u or 0, assigned.level)


class Inputs:
    """The rounded inputs of figures that share a comparison, measurand, level and estimator."""

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.study = study
        self.figures = figures
        self.level = figures[0].level

        keys = set()
        numbers_each = 2  # a value and its uncertainty
        for comparison in study.comparisons:
            if comparison.assigned:
                keys.add((comparison.id, "", ""))
            for result in comparison.results:
                if result.level == self.level:
                    keys.add((comparison.id, result.lab, str(result.status)))
                if result.reference is not None:
                    numbers_each = 4  # also its own reference value, with that uncertainty
        # Where the numbers of each result or assigned value begin in a position.
        self._start = {key: numbers_each * i for i, key in enumerate(sorted(keys))}
        self.size = numbers_each * len(keys)

    def _moved(self, comparison: Comparison, position: Array) -> Comparison:
        # Other levels matter only to an informal result, or in a family of several comparisons.
        comparisons = self.study.comparisons
        needs_other_levels = len(comparisons) > 1 or comparisons[0].supplementary

        results = []
        for result in comparison.results:
            if result.level == self.level:
                start = self._start[comparison.id, result.lab, result.status]
                results.append(_moved_result(result, position[start:]))
            elif needs_other_levels:
                results.append(result)

        assigned_values = []
        for assigned in comparison.assigned:
            if assigned.level == self.level:
                start = self._start[comparison.id, "", ""]
                assigned_values.append(_moved_assigned(assigned, position[start:]))
            else:
                assigned_values.append(assigned)
        return replace(comparison, results=tuple(results), assigned=tuple(assigned_values))

    def values(self, position: Array) -> Array:
        """The value of each figure, with the inputs at this position."""
        study = edited(self.study, lambda comparison: self._moved(comparison, position))
        recomputed = Recomputation(study, self.figures[0], samples=FEW_SAMPLES)
        return np.array([recomputed.value(figure) for figure in self.figures])


def _without_bayes(comparison: Comparison) -> Comparison:
    """The comparison with the quick DerSimonian–Laird mean in place of a Bayesian estimator.

    Their models are nearly the same, and so are their slopes.
    """
    if comparison.estimator in _BAYESIAN:
        comparison = replace(comparison, estimator="dersimonian-laird")
    if comparison.link_estimator in _BAYESIAN:
        comparison = replace(comparison, link_estimator="dersimonian-laird")
    return comparison


class Slopes:
    """The range of each figure to first order, for an estimator that is too slow for a `Search`."""

    def __init__(self, study: Study, figures: Sequence[Published], computed: Array) -> None:
        inputs = Inputs(edited(study, _without_bayes), figures)
        centre = inputs.values(np.zeros(inputs.size))

        def change(position: Array) -> Array:
            return np.abs(inputs.values(position) - centre)

        one_at_a_time = np.sum([change(position) for position in np.eye(inputs.size)], axis=0)
        # A median moves only when tied values move together.
        ones = np.ones(inputs.size)
        all_together = np.maximum(change(ones), change(-ones))
        self.computed = computed
        self.width = 2 * np.maximum(one_at_a_time, all_together)

    def reaches(self, k: int, target: float, tolerance: float) -> bool:
        """Whether the range of figure k comes within `tolerance` of `target`."""
        return bool(abs(target - self.computed[k]) <= tolerance + self.width[k] / 2)


class Search:
    """The range of each figure, found by evaluating the study at many positions."""

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.inputs = Inputs(study, figures)
        self.positions: list[Array] = []
        self.values: list[Array] = []
        # A median moves only when tied values move together, so the search starts from corners.
        ones = np.ones(self.inputs.size)
        corners = generator("audit").choice([-1.0, 1.0], (_RANDOM_CORNERS, self.inputs.size))
        for position in (np.zeros(self.inputs.size), ones, -ones, *corners):
            self._visit(position)
        self.width = np.ptp(self.values, axis=0)

    def _visit(self, position: Array) -> Array:
        """Evaluate the figures at a position, and remember both."""
        values = self.inputs.values(position)
        self.positions.append(position)
        self.values.append(values)
        return values

    def reaches(self, k: int, target: float, tolerance: float) -> bool:
        """Whether a position is found that puts figure k within `tolerance` of `target`."""
        distance = target - self.values[0][k]
        # The random corners span at least 1/√(number of inputs) of the true range.
        widest_range = 2 * self.width[k] * np.sqrt(self.inputs.size)
        if not abs(distance) - tolerance <= widest_range:
            return False
        direction = np.sign(distance)
        position, value = self._climb(k, direction, goal=target - direction * tolerance)

        # A figure can jump, as when another cluster becomes the largest. So it is not enough to
        # pass the target: bisection must find a position that hits it.
        near = self.positions[0]
        far = position
        for _ in range(_BISECTIONS):
            if abs(value - target) <= tolerance:
                return True
            if direction * (value - target) > 0:
                far = position
            elif position is far:  # even the farthest position falls short
                return False
            else:
                near = position
            position = (near + far) / 2
            value = self._visit(position)[k]
        return False

    def _climb(self, k: int, direction: float, goal: float) -> tuple[Array, float]:
        """Move one input at a time, until figure k has reached `goal` or goes no further."""
        start = int(np.argmax([direction * values[k] for values in self.values]))
        position = self.positions[start]
        best = self.values[start][k]
        improved = True
        while improved and direction * (goal - best) > 0:
            improved = False
            for i in range(len(position)):
                for step in {-1.0, 0.0, 1.0} - {position[i]}:
                    trial = position.copy()
                    trial[i] = step
                    value = self._visit(trial)[k]
                    if direction * (value - best) > 1e-6 * self.width[k]:
                        position = trial
                        best = value
                        improved = True
        return position, best
