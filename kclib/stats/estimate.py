"""What every estimator takes (`Options`) and what it returns (`Estimate`)."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kclib.stats.arrays import K95, TAILS, Array, bisect


class NotApplicable(ValueError):
    """An estimator cannot be used on these results. The message completes "The estimator …"."""


def generator(*key: object) -> np.random.Generator:
    """A random stream that depends on its key alone, so that no stream disturbs another."""
    seed = int.from_bytes(hashlib.sha256(repr(key).encode()).digest())
    return np.random.Generator(np.random.SFC64(seed))  # the fastest of NumPy's generators


@dataclass(frozen=True, kw_only=True)
class Options:
    """Everything that an estimator may need besides x and u.

    Attributes
    ----------
    dof
        The degrees of freedom of each u. They are infinite where none are stated.
    correlation
        The correlation matrix of the results, or None if they are independent.
    kappa
        The threshold κ. A result is compatible with V if |d| ≤ κ·u(d).
    assigned
        An assigned value and its standard uncertainty.
    origin
        The constant that has been subtracted from every x.
    key
        The seed of any simulation.
    samples
        The number of draws in a simulation.
    """

    dof: Array | None = None
    correlation: Array | None = None
    kappa: float = 2.0
    assigned: tuple[float, float] | None = None
    origin: float = 0.0
    key: tuple[object, ...] = ()
    samples: int = 50_000

    def rng(self, *purpose: object) -> np.random.Generator:
        """The random stream for one purpose."""
        return generator(*self.key, *purpose)

    def take(self, keep: Array) -> "Options":
        """The options for the results that `keep` selects."""
        dof = None if self.dof is None else self.dof[keep]
        correlation = None if self.correlation is None else self.correlation[np.ix_(keep, keep)]
        if correlation is not None and not np.triu(correlation, 1).any():
            correlation = None
        return replace(self, dof=dof, correlation=correlation)


DEFAULTS = Options()


@dataclass(frozen=True)
class Resamples:
    """The resamples of a parametric bootstrap, one in each row, with x* = V + error + effect."""

    shift: Array  # V* − V
    tau: Array  # τ*
    error: Array  # the error of measurement of each result, from N(0, u²)
    effect: Array  # the effect of each laboratory, from N(0, τ*²)


@dataclass(frozen=True)
class Posterior:
    """The joint posterior distribution of V and τ, divided into cells."""

    mass: Array  # the probability of each cell
    shift: Array  # the mean of V in the cell, minus the posterior mean of V
    variance: Array  # the variance of V within the cell
    tau2: Array  # τ²

    def predictive(self, u: Array, u_material: float = 0.0) -> tuple[Array, Array]:
        """The predictive u(d) and U95(d) of results with the uncertainties u.

        The predictive distribution of d is the mixture of N(shift, variance + τ² + u²) over the
        cells. u(d) is its standard deviation, and ±U95(d) holds 95 % of it.

        The estimated τ includes the differences between the bottles. The caller adds `u_material`
        to u(d), so τ² is replaced here by max(0, τ² − u²_material).
        """
        from scipy.special import ndtr

        laboratory_variance = np.maximum(self.tau2 - u_material**2, 0)
        sd_in_cell = np.sqrt(self.variance + laboratory_variance + u[:, None] ** 2)
        u_d = np.sqrt((sd_in_cell**2 + self.shift**2) @ self.mass)

        def too_short(half_width: Array) -> Array:
            end = half_width[:, None]
            below_upper_end = ndtr((end - self.shift) / sd_in_cell)
            below_lower_end = ndtr((-end - self.shift) / sd_in_cell)
            return (below_upper_end - below_lower_end) @ self.mass < 0.95

        # By Chebyshev's inequality, 4.5 standard deviations hold more than 95 %.
        U95 = bisect(too_short, np.zeros(len(u)), 4.5 * u_d, steps=36)
        return u_d, U95


@dataclass(frozen=True)
class Estimate:
    """A reference value V, or one V for each of many sets of results.

    Attributes
    ----------
    value, u
        V and its standard uncertainty u(V).
    weights
        The weights, on any scale, if V is a weighted mean.
    tau
        The dark uncertainty τ or the enlargement u(δ), if the estimator has one.
    interval
        The two ends of the 95 % interval, if it is not V ± 2u(V).
    draw
        A function of a generator and a size, which draws from the distribution of V.
    resamples, posterior
        The bootstrap or the posterior distribution, if V comes from one.
    notes
        Warnings. Each completes the sentence "The estimator …".
    """

    value: Array
    u: Array
    weights: Array | None = None
    tau: Array | None = None
    interval: tuple[Array, Array] | None = None
    draw: Callable[[np.random.Generator, int], Array] | None = None
    resamples: Resamples | None = None
    posterior: Posterior | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def from_samples(cls, value: Array, samples: Array) -> "Estimate":
        """V with the standard deviation and the central 95 % interval of its simulated values."""
        u = np.std(samples - value, ddof=1)
        low, high = np.quantile(samples, TAILS)
        return cls(value, u, interval=(low, high))

    @property
    def shares(self) -> Array | None:
        """The normalised weights a = w/Σw, with which V = Σax."""
        if self.weights is None:
            return None
        return self.weights / self.weights.sum(axis=-1, keepdims=True)

    def weights_among(self, counted: Array) -> Array:
        """The normalised weights of all results, where V is based on those that `counted` marks.

        The other results have the weight 0. So have all results if V is not a weighted mean.
        """
        a = np.zeros(len(counted))
        if self.weights is not None:
            a[counted] = self.shares
        return a

    @property
    def limits(self) -> tuple[Array, Array]:
        """The two ends of the 95 % interval."""
        if self.interval is not None:
            return self.interval
        return self.value - K95 * self.u, self.value + K95 * self.u

    @property
    def U95(self) -> Array:
        """The larger half of the 95 % interval."""
        if self.interval is None:
            return K95 * self.u
        low, high = self.interval
        return np.maximum(self.value - low, high - self.value)

    def widened(self, u: float) -> "Estimate":
        """This estimate with a further independent uncertainty u, added in quadrature."""
        if not u:
            return self
        combined = np.hypot(self.u, u)
        if self.interval is None:
            return replace(self, u=combined)
        low, high = self.interval
        lower_half = np.hypot(low - self.value, K95 * u)
        upper_half = np.hypot(high - self.value, K95 * u)
        interval = (self.value - lower_half, self.value + upper_half)
        return replace(self, u=combined, interval=interval)

    def noting(self, note: str) -> "Estimate":
        """This estimate with one more note."""
        return replace(self, notes=(*self.notes, note))
