"""One comparison's results at one measurand and level, as arrays."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from kclib.errors import InputError, listing
from kclib.evaluation.estimators import estimator_for, name_of
from kclib.evaluation.notices import Notices
from kclib.method import Method
from kclib.stats.arrays import K95, Array
from kclib.stats.covariance import contradicting
from kclib.stats.estimate import Estimate, Options
from kclib.stats.estimator import Estimator
from kclib.stats.terms import Source
from kclib.study import COUNTED, Comparison, Level, Result


def alphabetical(name: str) -> tuple[str, str]:
    """A sort key that ignores case and puts L2 before L10."""
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
    return padded, name


@dataclass(frozen=True)
class Sample:
    """The results that are included in the reference value or get a d.

    They are in alphabetical order, so that the order of the rows in the file changes nothing.
    """

    comparison: Comparison
    level: Level
    results: tuple[Result, ...]
    origin: float  # this value is subtracted from x, and from every value that is computed from x
    x: Array  # the values as they were first reported
    u: Array
    correction: Array  # the corrected value minus x, or 0
    options: Options
    estimator: Estimator  # in a successor, the link estimator
    estimator_name: str  # as the result tables give it
    notices: Notices

    @cached_property
    def labs(self) -> list[str]:
        return [result.lab for result in self.results]

    @cached_property
    def positions(self) -> dict[tuple[str, str], int]:
        """The index of each result, by its laboratory and status."""
        return {(result.lab, result.status): i for i, result in enumerate(self.results)}

    @property
    def measurand(self) -> str | None:
        return self.results[0].measurand

    @cached_property
    def counted(self) -> Array:
        """True for each result whose status includes it in the reference value."""
        return np.array([result.status in COUNTED for result in self.results], dtype=bool)

    @cached_property
    def gets_d(self) -> Array:
        """True for each result that gets a degree of equivalence."""
        is_anchor = np.array([result.lab in self.comparison.anchors for result in self.results])
        is_expired = np.array([result.status == "expired" for result in self.results])
        return ~is_anchor & ~is_expired

    @cached_property
    def published_k(self) -> Array:
        """The coverage factor of each published d. It is 2 where the table gives only u."""
        stated = np.array([float(result.k or 1) for result in self.results])
        return np.where(stated > 1, stated, K95)

    @cached_property
    def measurement_errors(self) -> Source:
        """The errors of measurement, with the reported u, correlations and degrees of freedom."""
        return Source(self.u, self.options.correlation, self.options.dof)

    def without_each(self) -> Iterator[tuple[int, Array]]:
        """The index of each included result, with a mask of the other included results."""
        for i in np.flatnonzero(self.counted).tolist():
            others = self.counted.copy()
            others[i] = False
            yield i, others

    def part(self, included: Array, u_extra: float = 0) -> tuple[Array, Array, Options]:
        """The arguments of an estimator: x, u and the options of the `included` results.

        x has the corrected values. `u_extra` is the standard deviation of a further error in each
        result. That error is independent, so the stated covariances stay the same.
        """
        x = (self.x + self.correction)[..., included]
        u = np.hypot(self.u[included], u_extra)
        options = self.options.take(included)
        if options.correlation is not None:
            reported_share = self.u[included] / u
            correlation = options.correlation * np.outer(reported_share, reported_share)
            np.fill_diagonal(correlation, 1)
            options = replace(options, correlation=correlation)
        return x, u, options

    def estimate(self, included: Array, u_extra: float = 0) -> Estimate:
        """The estimator's V from the `included` results. `part` explains `u_extra`."""
        x, u, options = self.part(included, u_extra)
        return self.estimator.estimate(x, u, options, student=self.comparison.coverage == "t")

    def warn(self, text: str) -> None:
        """Record a warning about this comparison, measurand and level."""
        self.notices.warn(self.comparison, self.level, text)

    def error(self, text: str) -> InputError:
        """An error that names this comparison, measurand and level."""
        return self.notices.error(self.comparison, self.level, text)


def make_sample(
    comparison: Comparison,
    level: Level,
    results: Sequence[Result],
    method: Method,
    samples: int,
    notices: Notices,
) -> Sample:
    """The sample of `results`, which all have an uncertainty.

    `samples` is the size of the simulation within an estimator that has one.
    """
    # Of a laboratory's two rows, the one that is not included comes first.
    results = sorted(results, key=lambda each: (alphabetical(each.lab), each.status in COUNTED))
    origin = _origin(results)
    dof = np.array([result.dof or np.inf for result in results])
    options = Options(
        dof=dof if np.isfinite(dof).any() else None,
        correlation=_correlation(comparison, [result.lab for result in results], notices),
        kappa=comparison.kappa,
        assigned=_assigned(comparison, level, origin),
        origin=float(origin),
        samples=samples,
        key=(method.seed, comparison.id, None if level is None else float(level)),
    )
    chosen = (comparison.estimator or "") if comparison.is_root else comparison.link_estimator
    return Sample(
        comparison=comparison,
        level=level,
        results=tuple(results),
        origin=float(origin),
        x=np.array([float(result.value - origin) for result in results]),
        u=np.array([result.u for result in results]),
        correction=np.array([_correction(result) for result in results]),
        options=options,
        estimator=estimator_for(chosen, method),
        estimator_name=name_of(chosen, method),
        notices=notices,
    )


def _origin(results: Sequence[Result]) -> Decimal:
    """The value that is subtracted from all results, as a decimal, so that no digit is lost.

    It is the most precise included result, because that result's deviation from a weighted mean is
    the smallest number that must survive.
    """
    central = min(results, key=lambda result: (result.status not in COUNTED, result.u))
    return central.value if central.corrected is None else central.corrected


def _correction(result: Result) -> float:
    if result.corrected is None:
        return 0.0
    return float(result.corrected - result.value)


def _assigned(comparison: Comparison, level: Level, origin: Decimal) -> tuple[float, float] | None:
    """The assigned value at this level, relative to the origin, and its uncertainty."""
    for assigned in comparison.assigned:
        if assigned.level == level:
            return float(Decimal(repr(assigned.value)) - origin), assigned.u
    return None


def _correlation(comparison: Comparison, labs: Sequence[str], notices: Notices) -> Array | None:
    """The matrix of the stated correlations between these laboratories, if any are stated."""
    if not comparison.correlations:
        return None
    matrix = np.eye(len(labs))
    for first, second, r in comparison.correlations:
        if first in labs and second in labs:
            # Of a laboratory's two rows, the first is the one that has a d.
            i = labs.index(first)
            j = labs.index(second)
            matrix[i, j] = r
            matrix[j, i] = r

    contradictory = [labs[i] for i in contradicting(matrix)]
    if contradictory:
        raise notices.error(
            comparison,
            None,
            f"the correlations between {listing(contradictory)} contradict one another: "
            "their matrix is not positive semi-definite. "
            "Check the correlations in study.toml. A pair that is not listed there has r = 0",
        )
    return matrix
