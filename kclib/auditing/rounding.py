"""How far figures can move when the inputs move within their own rounding."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kclib.auditing.recompute import Recomputation, edited
from kclib.stats.arrays import Array
from kclib.stats.estimate import generator
from kclib.study import Comparison, Published, Result, Study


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


class Reach:
    """The range of some figures of one comparison, level and estimator, as far as it has been explored.

    Every value in the range has been reached by a real evaluation, or lies between two that have.
    """

    def __init__(self, study: Study, figures: Sequence[Published]) -> None:
        self.study, self.figures, level = study, figures, figures[0].level
        inputs = [(c.id, r.lab) for c in study.comparisons for r in c.results if r.level == level]
        self.index = {key: 2 * i for i, key in enumerate(sorted(inputs))}
        size = 2 * len(inputs)
        self.centre = self._at(np.zeros(size))
        self.low, self.high = self.centre.copy(), self.centre.copy()
        # A median moves only when tied values move together, so start from whole corners as well.
        corners = generator("audit").choice([-1.0, 1.0], size=(24, size))
        self.starts = np.vstack([np.zeros(size), np.ones(size), -np.ones(size), corners])
        self.at_starts = np.array([self._visit(start) for start in self.starts])

    def _at(self, position: Array) -> Array:
        level = self.figures[0].level

        def move(comparison: Comparison) -> Comparison:
            here = [(r, self.index[comparison.id, r.lab]) for r in comparison.results if r.level == level]
            # Another level matters only to a supplementary result, which is moved along all of them.
            rest = [r for r in comparison.results if r.level != level and self._needs_all_levels]
            moved = [_moved(r, *position[i : i + 2]) for r, i in here]
            return replace(comparison, results=(*moved, *rest))

        recomputed = Recomputation(edited(self.study, move), self.figures[0])
        return np.array([recomputed.value(figure) for figure in self.figures])

    @property
    def _needs_all_levels(self) -> bool:
        return any(c.supplementary or not c.is_root for c in self.study.comparisons)

    def _visit(self, position: Array) -> Array:
        values = self._at(position)
        self.low, self.high = np.fmin(self.low, values), np.fmax(self.high, values)
        return values

    def pursue(self, k: int, target: float) -> None:
        """Move one input at a time, to bring figure `k` as near to `target` as it will come."""
        sign, width = np.sign(target - self.centre[k]), self.high[k] - self.low[k]
        # Random corners span at least 1/√(inputs) of the true range; far beyond that there is no hope.
        if not abs(target - self.centre[k]) <= 2 * width * np.sqrt(self.starts.shape[1]):
            return
        start = int(np.argmax(sign * self.at_starts[:, k]))
        position, best, improved = self.starts[start], sign * self.at_starts[start, k], True
        while improved and best < sign * target:
            improved = False
            for i in range(len(position)):
                for step in {-1.0, 0.0, 1.0} - {position[i]}:
                    trial = np.where(np.arange(len(position)) == i, step, position)
                    if (value := sign * self._visit(trial)[k]) > best + 1e-6 * width:
                        position, best, improved = trial, value, True
