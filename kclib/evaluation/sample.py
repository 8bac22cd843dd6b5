"""One comparison's results at one measurand and level, as arrays."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from kclib.errors import InputError, listing
from kclib.evaluation.notices import Notices
from kclib.stats import registry
from kclib.stats.arrays import Array
from kclib.stats.covariance import contradicting
from kclib.stats.estimate import Estimate, Options
from kclib.stats.estimator import Estimator
from kclib.study import COUNTED, Comparison, Level, Result


def alphabetical(name: str) -> tuple[str, str]:
    """A sort key that ignores case and puts L2 before L10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold()), name


@dataclass(frozen=True)
class Sample:
    """The results that count or get a d, in alphabetical order, so that the order of rows changes nothing."""

    comparison: Comparison
    level: Level
    results: tuple[Result, ...]
    origin: float  # x, and all that is computed from it, is relative to this value
    x: Array
    u: Array
    correction: Array
    options: Options
    estimator: Estimator  # the link estimator, in a successor
    estimator_name: str  # in the tables
    notices: Notices

    @cached_property
    def labs(self) -> list[str]:
        return [result.lab for result in self.results]

    @cached_property
    def positions(self) -> dict[tuple[str, str], int]:
        """Where each result stands, by its laboratory and status."""
        return {(result.lab, result.status): i for i, result in enumerate(self.results)}

    @property
    def measurand(self) -> str | None:
        return self.results[0].measurand

    @cached_property
    def counted(self) -> Array:
        return np.array([result.status in COUNTED for result in self.results], dtype=bool)

    @cached_property
    def gets_d(self) -> Array:
        return np.array(
            [r.lab not in self.comparison.anchors and r.status != "expired" for r in self.results]
        )

    def without_each(self) -> Iterator[tuple[int, Array]]:
        """Each result that counts, with the others that do."""
        for i in np.flatnonzero(self.counted).tolist():
            yield i, self.counted & (np.arange(len(self.u)) != i)

    def part(self, keep: Array, more: float = 0) -> tuple[Array, Array, Options]:
        """What an estimator takes, for some of the results at their corrected values.

        `more` is the uncertainty of a further error in each, which the stated correlations do not concern.
        """
        u, options = np.hypot(self.u[keep], more), self.options.take(keep)
        if options.correlation is not None:
            correlation = options.correlation * np.outer(self.u[keep] / u, self.u[keep] / u)
            np.fill_diagonal(correlation, 1)
            options = replace(options, correlation=correlation)
        return (self.x + self.correction)[..., keep], u, options

    def estimate(self, keep: Array, more: float = 0) -> Estimate:
        """V from that `part`."""
        return self.estimator.estimate(
            *self.part(keep, more), student=self.comparison.coverage == "t"
        )

    def warn(self, text: str) -> None:
        self.notices.warn(self.comparison, self.level, text)

    def error(self, text: str) -> InputError:
        return self.notices.error(self.comparison, self.level, text)


def _correlation(comparison: Comparison, labs: Sequence[str], notices: Notices) -> Array | None:
    if not comparison.correlations:
        return None
    # Of a laboratory's two rows, the first is the one with a d.
    index, matrix = {lab: labs.index(lab) for lab in labs}, np.eye(len(labs))
    for first, second, r in comparison.correlations:
        if first in index and second in index:
            matrix[index[first], index[second]] = matrix[index[second], index[first]] = r
    if culprits := contradicting(matrix):
        raise notices.error(
            comparison,
            None,
            f"the correlations between {listing(labs[i] for i in culprits)} contradict one another: their matrix "
            "is not positive semi-definite. Check them in study.toml, where a pair that is not listed has r = 0",
        )
    return matrix


def make_sample(
    comparison: Comparison,
    level: Level,
    results: Sequence[Result],
    seed: int,
    samples: int,
    notices: Notices,
) -> Sample:
    """The sample of `results`, which all have an uncertainty."""
    results = sorted(
        results, key=lambda result: (alphabetical(result.lab), result.status in COUNTED)
    )
    # Subtracted as decimals, 10⁹ + 0.001 keeps every digit. The most precise result is the origin, because
    # its deviation from a weighted mean is the smallest number that must survive.
    central = min(results, key=lambda result: (result.status not in COUNTED, result.u))
    origin = central.value if central.corrected is None else central.corrected
    dof = np.array([result.dof or np.inf for result in results])
    assigned = [
        (float(Decimal(repr(a.value)) - origin), a.u)
        for a in comparison.assigned
        if a.level == level
    ]
    chosen = (comparison.estimator or "") if comparison.is_root else comparison.link_estimator
    return Sample(
        comparison,
        level,
        tuple(results),
        float(origin),
        x=np.array([float(r.value - origin) for r in results]),
        u=np.array([r.u for r in results]),
        correction=np.array(
            [0.0 if r.corrected is None else float(r.corrected - r.value) for r in results]
        ),
        options=Options(
            dof=dof if np.isfinite(dof).any() else None,
            correlation=_correlation(comparison, [r.lab for r in results], notices),
            kappa=comparison.kappa,
            assigned=assigned[0] if assigned else None,
            origin=float(origin),
            samples=samples,
            key=(seed, comparison.id, None if level is None else float(level)),
        ),
        estimator=registry.estimator(chosen),
        estimator_name=registry.name_of(chosen),
        notices=notices,
    )
