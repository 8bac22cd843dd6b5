"""An estimator as it is used: its function, with the rules that hold for all estimators."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kclib.stats import freedom
from kclib.stats.arrays import Array, blocks, dot, mad
from kclib.stats.covariance import covariance_from_others
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options

TIED = "gives u(V) = 0, because more than half of the values are equal (MAD = 0)"
_EQUAL = "gives u(V) = 0, because all the values are equal"


@dataclass(frozen=True)
class Estimator:
    """A way to find a reference value V from the results.

    Attributes
    ----------
    fit
        The function of x, u and the options. Its docstring is the definition that reports print.
    title
        The name of the estimator in running text.
    assertions
        The numbers of the assertions of Cox (1999, section 2) that it needs besides independence.
    correlations
        How stated correlations are used. "fit": the function uses them itself. "u": they are
        propagated into u(V) afterwards. "none": they cannot be used.
    vectorised
        Whether `fit` takes many sets of results at once. A simulation or an integration does not.
    locate
        A function that gives V alone, for Monte Carlo draws. An estimator that is not vectorised
        needs either this function or `Estimate.draw`.
    enlarges
        Whether its τ is an enlargement u(δ), which always enters u(d).
    student
        Whether u(V) is always expanded with Student's t.
    quadratic
        Whether its work grows at least as n².
    external
        Whether V comes from outside, and not from the results.
    scatter
        Whether u(V) comes from the scatter of the results alone, although V has weights.
    """

    fit: Callable[[Array, Array, Options], Estimate]
    title: str
    assertions: tuple[int, ...]
    correlations: Literal["fit", "u", "none"] = "none"
    vectorised: bool = True
    locate: Callable[[Array, Array, Options], Array] | None = None
    enlarges: bool = False
    student: bool = False
    quadratic: bool = False
    external: bool = False
    scatter: bool = False

    @property
    def description(self) -> str:
        """The definition, as Markdown."""
        return inspect.getdoc(self.fit) or ""

    @property
    def draws_itself(self) -> bool:
        """Whether Monte Carlo draws V from its own distribution, and not from redrawn results."""
        return not self.vectorised and self.locate is None

    def estimate(
        self, x: Array, u: Array, options: Options = DEFAULTS, *, student: bool = False
    ) -> Estimate:
        """V from the included results. `student` expands u(V) with Student's t, not with k = 2."""
        n = x.shape[-1]
        if self.external:
            return self.fit(x, u, options)
        if n == 0:
            raise NotApplicable(
                "has no result to use. Give at least one result the status included"
            )
        if n == 1:
            return Estimate(x[..., 0], u[..., 0], weights=np.ones(1), tau=np.zeros(x.shape[:-1]))

        estimate = self.fit(x, u, options)
        if options.correlation is not None and self.correlations != "fit":
            estimate = self._with_correlations(estimate, u, options.correlation)
        if not estimate.u.all() and not mad(x).all():
            estimate = estimate.noting(TIED if np.ptp(x) else _EQUAL)
        if (student or self.student) and estimate.interval is None:
            estimate = _with_student_interval(estimate, n)
        return estimate

    def _with_correlations(self, estimate: Estimate, u: Array, correlation: Array) -> Estimate:
        """The estimate with Σᵢ≠ⱼ aᵢaⱼ·rᵢⱼuᵢuⱼ added to u²(V) (GUM, eq. 16), where possible."""
        a = estimate.shares
        if self.correlations == "none" or a is None:
            return estimate.noting(
                "cannot use the correlations, so V and u(V) treat the results as independent"
            )
        covariances = dot(a, covariance_from_others(a, u, correlation))
        variance = np.maximum(estimate.u**2 + covariances, 0)
        return replace(estimate, u=np.sqrt(variance)).noting(
            "cannot use the correlations in its weights, so they are included only in u(V)"
        )

    def in_draws(self, x: Array, u: Array, options: Options) -> Callable[[Array], Array]:
        """The function that gives V for each Monte Carlo draw of the results x.

        An estimator that is itself a simulation is not run again within each draw.
        """
        if len(x) == 1 and not self.external:
            return lambda drawn: drawn[:, 0]
        locate = self.locate
        if locate is not None:
            return lambda drawn: locate(drawn, u, options)
        if self.vectorised:
            return lambda drawn: self.fit(drawn, u, options).value
        draw = self.fit(x, u, options).draw
        assert draw is not None
        rng = options.rng("reference")
        return lambda drawn: draw(rng, len(drawn))

    def blocks(self, rows: int, n: int) -> Iterator[slice]:
        """Slices that cut `rows` sets of n results into blocks that suit this estimator."""
        if self.quadratic:
            return blocks(rows, n * n // 4)
        # With many results, shorter blocks would be read from memory in too many small pieces.
        return blocks(rows, min(n, 24))


def _with_student_interval(estimate: Estimate, n: int) -> Estimate:
    """The estimate with the interval V ± t·u(V).

    Student's t has one degree of freedom fewer than there are results in V.
    """
    used = n if estimate.weights is None else np.count_nonzero(estimate.weights, axis=-1)
    if not np.all(used > 1):
        return estimate
    U95 = freedom.student(used - 1) * estimate.u
    return replace(estimate, interval=(estimate.value - U95, estimate.value + U95))
