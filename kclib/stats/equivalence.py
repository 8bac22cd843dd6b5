"""Degrees of equivalence in a root comparison (Duewer et al. 2014, eq. 1 and 2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kclib.stats.arrays import K95, Array, others
from kclib.stats.covariance import deviation_variance, shared
from kclib.stats.estimate import Estimate, Options, Resamples
from kclib.stats.estimator import Estimator
from kclib.stats.freedom import doubt


@dataclass(frozen=True)
class Degrees:
    """Each result's d = x − `reference`, with u²(d) = u² + `tau`² + `u_reference`² − 2`c` by propagation."""

    d: Array
    u: Array
    U95: Array
    reference: Array
    u_reference: Array
    tau: Array
    c: Array
    a: Array  # its own weight in `reference`, where u(d) allows for that
    doubt: Array  # u⁴(d)/ν

    @classmethod
    def of(cls, d: Array, u: Array, **parts: Array | float) -> "Degrees":
        """With U95 = 2u, no τ, no covariance and no doubt, unless `parts` has them."""
        usual: dict[str, Array | float] = {"u": u, "U95": K95 * u, "tau": 0.0, "c": 0.0, "a": 0.0, "doubt": 0.0}
        return cls(d, **{name: np.broadcast_to(part, d.shape) for name, part in (usual | parts).items()})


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
        value, u_v = reference.value[..., None], reference.u[..., None]
        d = self.x - value
        tau = reference.tau[..., None] if self.uses_tau and reference.tau is not None else np.zeros(1)
        a = np.zeros(d.shape)
        if self.covariance and (shares := reference.shares) is not None:
            a[..., keep] = shares
        if reference.resamples is not None:
            u, U95 = self._bootstrap_uncertainty(reference.resamples, keep)
            return Degrees.of(d, u, U95=U95, reference=value, u_reference=u_v, tau=tau, c=np.nan, a=a)
        if self.dark and reference.posterior is not None:
            u, U95 = reference.posterior.predictive(self.u)
            return Degrees.of(d, u, U95=U95, reference=value, u_reference=u_v, tau=tau)

        cross = shared(a, self.u, self.options.correlation)
        variance = self.u**2 + tau**2
        u = np.sqrt(deviation_variance(variance, reference.u, a, cross))
        c = a * variance + cross
        u_v, doubt = np.maximum(u_v, np.abs(c) / np.sqrt(variance)), self._doubt(reference, keep, a, tau)
        return Degrees.of(d, u, reference=value, u_reference=u_v, tau=tau, c=c, a=a, doubt=doubt)

    def _doubt(self, reference: Estimate, keep: Array, a: Array, tau: Array) -> Array:
        dof = np.inf if self.options.dof is None else self.options.dof
        in_v, scatter = self.estimator.parts_of_variance(reference, *self._part(keep)[1:])
        each = np.zeros(a.shape)
        each[..., keep] = in_v
        from_results = doubt(each * (a == 0) + ((1 - a) * self.u) ** 2, dof) + others(doubt(each, dof))
        return from_results + doubt(scatter[..., None] + tau**2 * (1 - 2 * a), max(int(keep.sum()) - 1, 1))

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

    def leave_one_out(self, whole: Degrees, reference: Estimate) -> tuple[Degrees, Array, Array]:
        """`whole`, with each counted result's d taken from the V of the others; and the weights and u of each V."""
        columns, n = {name: column.copy() for name, column in vars(whole).items()}, len(self.u)
        weights, u_v = np.tile(reference.weights_among(self.counted), (n, 1)), np.full(n, reference.u)
        for i, keep in self._without_each():
            without = self.reference(keep)
            for name, column in vars(self.degrees(without, keep)).items():
                columns[name][i] = column[i]
            weights[i], u_v[i] = without.weights_among(keep), without.u
        return Degrees(**columns), weights, u_v

    def redraw(self, drawn: Array, *, leave_one_out: bool, dark: tuple[Array, Array] | None) -> Array:
        """V in each Monte Carlo draw. The drawn results are turned into their d in place, to save memory.

        A corrected value moves with its reported one. `dark` has the laboratories' effects in units of τ, and how τ
        changes as each result is left out: a far one must not be cleared by the scatter that it alone causes.
        """
        whole, reference = self.estimator.in_draws(*self._part(self.counted)), np.empty(len(drawn))
        left_out = self._without_each() if leave_one_out else ()
        others = [(i, keep, self.estimator.in_draws(*self._part(keep))) for i, keep in left_out]
        for block in self.estimator.blocks(*drawn.shape):
            d, corrected = drawn[block], drawn[block] + self.correction
            reference[block] = whole(corrected[:, self.counted])
            d -= reference[block, None]
            for i, keep, without in others:
                x = corrected + dark[1][i] * dark[0][block] if dark else corrected
                d[:, i] = x[:, i] - self.correction[i] - without(x[:, keep])
        return reference
