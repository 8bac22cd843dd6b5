"""An estimator as it is used: its function, with the rules that hold for all of them."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kclib.stats import freedom
from kclib.stats.arrays import Array, blocks, dot, mad
from kclib.stats.covariance import shared, sum_variance
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options

TIED = "by itself has u(V) = 0, because more than half of the values are equal (MAD = 0)"
_EQUAL = "by itself has u(V) = 0, because all the values are equal"


@dataclass(frozen=True)
class Estimator:
    fit: Callable[[Array, Array, Options], Estimate]
    title: str  # in running text
    assertions: tuple[int, ...]  # of Cox (1999), on which it rests beside independence
    # "fit" uses them itself; "u" has them propagated into u(V) afterwards; "none" cannot use them.
    correlations: Literal["fit", "u", "none"] = "none"
    # False where `fit` simulates or integrates, and so takes one set of results at a time.
    vectorised: bool = True
    # V alone, for a Monte Carlo draw. Without it, a V that is not vectorised has its own `Estimate.draw`.
    locate: Callable[[Array, Array, Options], Array] | None = None
    enlarges: bool = False  # its τ always enters u(d)
    student: bool = False  # always expanded with Student's t
    quadratic: bool = False  # its work grows at least as n²
    external: bool = False  # does not rest on the results
    scatter: bool = False  # u(V) comes from the scatter alone, although V has weights

    @property
    def description(self) -> str:
        """The definition, as Markdown."""
        return inspect.getdoc(self.fit) or ""

    @property
    def draws_itself(self) -> bool:
        """Whether V is drawn from its own distribution, and not computed from the redrawn results."""
        return not self.vectorised and self.locate is None

    def estimate(
        self, x: Array, u: Array, options: Options = DEFAULTS, *, student: bool = False
    ) -> Estimate:
        """V from the results that count. `student` expands u(V) with Student's t in place of k = 2."""
        n = x.shape[-1]
        if self.external:
            return self.fit(x, u, options)
        if n == 0:
            raise NotApplicable("has no result that counts. Give at least one the status included")
        if n == 1:
            return Estimate(x[..., 0], u[..., 0], np.ones(1), tau=np.zeros(x.shape[:-1]))
        estimate = self.fit(x, u, options)
        if options.correlation is not None and self.correlations != "fit":
            estimate = self._allow_for(options.correlation, estimate, u)
        if not estimate.u.all() and not mad(x).all():
            estimate = estimate.noting(TIED if np.ptp(x) else _EQUAL)
        if (student or self.student) and estimate.interval is None:
            used = n if estimate.weights is None else np.count_nonzero(estimate.weights, axis=-1)
            if np.all(used > 1):
                half = freedom.student(used - 1) * estimate.u
                estimate = replace(
                    estimate, interval=(estimate.value - half, estimate.value + half)
                )
        return estimate

    def _allow_for(self, correlation: Array, estimate: Estimate, u: Array) -> Estimate:
        a = estimate.shares
        if self.correlations == "none" or a is None:
            return estimate.noting(
                "cannot use the correlations: V and u(V) treat the results as independent"
            )
        variance = np.maximum(estimate.u**2 + dot(a, shared(a, u, correlation)), 0)
        return replace(estimate, u=np.sqrt(variance)).noting(
            "cannot use the correlations in its weights, which treat the results as independent; u(V) includes them"
        )

    def parts_of_variance(
        self, estimate: Estimate, u: Array, options: Options
    ) -> tuple[Array, Array]:
        """What each result's own uncertainty gives to u²(V), and what their scatter gives."""
        a, nothing = estimate.shares, np.zeros(len(u))
        if self.external:
            return nothing, np.zeros(())
        if a is None or (self.scatter and len(u) > 1):
            return nothing, estimate.u**2
        return (a * u) ** 2, np.maximum(estimate.u**2 - sum_variance(a, u, options.correlation), 0)

    def doubt(self, estimate: Estimate, u: Array, options: Options) -> float:
        """u⁴(V)/ν, where what comes from the scatter of n results has n − 1 degrees of freedom."""
        each, scatter = self.parts_of_variance(estimate, u, options)
        stated = 0.0 if options.dof is None else freedom.doubt(each, options.dof).sum()
        return float(stated + freedom.doubt(scatter, max(len(u) - 1, 1)))

    def in_draws(self, x: Array, u: Array, options: Options) -> Callable[[Array], Array]:
        """The function that gives V in each Monte Carlo draw of the results x. Simulations are not nested."""
        if len(x) == 1 and not self.external:
            return lambda drawn: drawn[:, 0]
        if locate := self.locate:
            return lambda drawn: locate(drawn, u, options)
        if self.vectorised:
            return lambda drawn: self.fit(drawn, u, options).value
        draw, rng = self.fit(x, u, options).draw, options.rng("reference")
        assert draw is not None
        return lambda drawn: draw(rng, len(drawn))

    def blocks(self, rows: int, n: int) -> Iterator[slice]:
        """Slices that cut many sets of n results into as many as this estimator handles well at once."""
        # With many results, short blocks would be read from memory in too many small pieces.
        return blocks(rows, n * n // 4 if self.quadratic else min(n, 24))
