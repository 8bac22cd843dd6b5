"""Degrees of equivalence in a root comparison (Duewer et al. 2014, eq. 1 and 2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kclib.stats.arrays import K95, Array
from kclib.stats.covariance import deviation_variance, shared
from kclib.stats.estimate import Estimate, Options, Resamples
from kclib.stats.estimator import Estimator


@dataclass(frozen=True)
class Degrees:
    d: Array
    u: Array
    U95: Array


@dataclass(frozen=True)
class Root:
    """The results at one level of a root comparison, and the rules for evaluating them."""

    estimator: Estimator
    x: Array  # as reported
    u: Array
    counted: Array  # true for those that count in V
    correction: Array  # added to x in V
    options: Options
    dark: bool = False
    covariance: bool = True
    student: bool = False

    @property
    def uses_tau(self) -> bool:
        return self.dark or self.estimator.enlarges

    def _part(self, keep: Array) -> tuple[Array, Array, Options]:
        return (self.x + self.correction)[..., keep], self.u[keep], self.options.take(keep)

    def reference(self, keep: Array | None = None) -> Estimate:
        """V from the counted results, or from those in `keep`."""
        return self.estimator.estimate(*self._part(self.counted if keep is None else keep), student=self.student)

    def degrees(self, reference: Estimate, keep: Array | None = None) -> Degrees:
        """Every result's d from `reference`, which rests on the counted results or on those in `keep`."""
        keep = self.counted if keep is None else keep
        d = self.x - reference.value[..., None]
        if reference.resamples is not None:
            return Degrees(d, *self._bootstrap_uncertainty(reference.resamples, keep))
        variance = self.u**2
        if self.uses_tau and reference.tau is not None:
            variance = variance + reference.tau[..., None] ** 2
        if self.covariance and (shares := reference.shares) is not None:
            a = np.zeros(d.shape)
            a[..., keep] = shares
            variance = deviation_variance(variance, reference.u, a, shared(a, self.u, self.options.correlation))
        else:
            variance = variance + reference.u[..., None] ** 2
        return Degrees(d, np.sqrt(variance), K95 * np.sqrt(variance))

    def _bootstrap_uncertainty(self, resamples: Resamples, keep: Array) -> tuple[Array, Array]:
        """The standard deviation of x* − V*, and the half-width of its centred 95 % interval."""
        error, effect = self.options.rng("outside").standard_normal((2, len(resamples.shift), 1))
        drawn = self.u * error + self.dark * resamples.tau[:, None] * effect
        if self.covariance:
            drawn[:, keep] = resamples.error + self.dark * resamples.effect
        deviations = drawn - resamples.shift[:, None]
        deviations -= deviations.mean(axis=0)
        return deviations.std(axis=0, ddof=1), np.quantile(np.abs(deviations), 0.95, axis=0)

    def _without_each(self) -> Iterator[tuple[int, Array]]:
        for i in np.flatnonzero(self.counted).tolist():
            yield i, self.counted & (np.arange(len(self.u)) != i)

    def leave_one_out(self, whole: Degrees) -> tuple[Degrees, list[int]]:
        """`whole`, with each counted result's d taken from the V of the others; and where that has u(V) = 0."""
        columns, certain = np.stack([whole.d, whole.u, whole.U95]), []
        for i, keep in self._without_each():
            reference = self.reference(keep)
            own = self.degrees(reference, keep)
            columns[:, i] = own.d[i], own.u[i], own.U95[i]
            certain += [i] * bool(reference.u == 0 and not self.estimator.external)
        return Degrees(*columns), certain

    def redraw(self, drawn: Array, *, leave_one_out: bool) -> Array:
        """V in each Monte Carlo draw. The drawn results are turned into their d in place, to save memory.

        A corrected value moves with its reported one.
        """
        whole, correction = self.estimator.in_draws(*self._part(self.counted)), self.correction[self.counted]
        left_out = self._without_each() if leave_one_out else ()
        others = [(i, self.estimator.in_draws(*self._part(keep))) for i, keep in left_out]
        against_whole = ~self.counted if leave_one_out else slice(None)
        reference = np.empty(len(drawn))
        for block in self.estimator.blocks(len(drawn), len(correction)):
            d, kept = drawn[block], drawn[block][:, self.counted]
            if correction.any():
                kept += correction
            reference[block] = whole(kept)
            d[:, against_whole] -= reference[block, None]
            for position, (i, without) in enumerate(others):
                # One exchange brings the next result to the front and keeps the rest in order, without copying them.
                kept[:, 0], kept[:, position] = kept[:, position], kept[:, 0].copy()
                d[:, i] -= without(kept[:, 1:])
        return reference
