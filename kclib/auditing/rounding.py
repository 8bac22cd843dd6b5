"""How far figures can move when the inputs move within their own rounding."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.auditing.recompute import Recomputation, edited
from kclib.stats.arrays import Array
from kclib.stats.estimate import generator
from kclib.study import Assigned, Comparison, Published, Result, Study


def half_unit(*numbers: Decimal) -> Decimal:
    """Half a unit of the last digit of the number that has most decimals."""
    return Decimal("0.5").scaleb(min(int(number.as_tuple().exponent) for number in numbers))


def _moved(result: Result, by_value: float, by_uncertainty: float) -> Result:
    """The result, moved by these fractions of its rounding."""
    if result.uncertainty is None:
        return result
    # Spreadsheets drop trailing zeros, so 9.14 ± 0.0045 is taken as 9.1400.
    digits = (result.value,) if result.percent else (result.value, result.uncertainty)
    return replace(
        result,
        value=result.value + Decimal(by_value) * half_unit(*digits),
        uncertainty=result.uncertainty + Decimal(by_uncertainty) * half_unit(result.uncertainty),
        corrected=result.corrected and result.corrected + Decimal(by_value) * half_unit(result.corrected, *digits),
    )


def _moved_assigned(assigned: Assigned, by_value: float, by_uncertainty: float) -> Assigned:
    if not assigned.u:  # exact
        return assigned
    moved = _moved(Result("", Decimal(repr(assigned.value)), Decimal(repr(assigned.u))), by_value, by_uncertainty)
    return Assigned(float(moved.value), moved.u or 0, assigned.level)


class Reach:
    """Some figures of one comparison, level and estimator, at positions of the inputs within their rounding.

    A position has two numbers from −1 to 1 for each input: one for its value, and one for its uncertainty.
    """

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.study, self.figures, level = study, figures, figures[0].level
        inputs = [(c.id, r.lab) for c in study.comparisons for r in c.results if r.level == level]
        inputs += [(c.id, "") for c in study.comparisons if c.assigned]
        self.index = {key: 2 * i for i, key in enumerate(sorted(inputs))}
        self.positions: list[Array] = []
        self.values: list[Array] = []
        # A median moves only when tied values move together, so start from whole corners.
        size = 2 * len(inputs)
        for position in (
            np.zeros(size),
            np.ones(size),
            -np.ones(size),
            *generator("audit").choice([-1, 1], (24, size)),
        ):
            self._visit(position.astype(float))
        self.width = np.ptp(self.values, axis=0)

    def _visit(self, position: Array) -> Array:
        level = self.figures[0].level
        # Other levels matter only to a supplementary result, and to a link at a level that the root lacks.
        all_levels = any(c.supplementary or not c.is_root for c in self.study.comparisons)

        def move(comparison: Comparison) -> Comparison:
            def by(lab: str) -> Array:
                return position[self.index[comparison.id, lab] :][:2]

            results = (_moved(r, *by(r.lab)) if r.level == level else r for r in comparison.results)
            return replace(
                comparison,
                results=tuple(r for r in results if all_levels or r.level == level),
                assigned=tuple(_moved_assigned(a, *by("")) if a.level == level else a for a in comparison.assigned),
            )

        recomputed = Recomputation(edited(self.study, move), self.figures[0])
        self.positions.append(position)
        self.values.append(np.array([recomputed.value(figure) for figure in self.figures]))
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
