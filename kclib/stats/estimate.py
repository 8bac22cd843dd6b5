"""What every estimator takes and returns."""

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
    """All that an estimator may need beyond x and u."""

    dof: Array | None = None  # inf where none are stated
    correlation: Array | None = None
    kappa: float = 2.0
    assigned: tuple[float, float] | None = None  # value and u
    origin: float = 0.0  # what has been subtracted from x
    key: tuple[object, ...] = ()  # seeds a simulation
    samples: int = 50_000

    def rng(self, *purpose: object) -> np.random.Generator:
        return generator(*self.key, *purpose)

    def take(self, keep: Array) -> "Options":
        """The options for some of the laboratories."""
        dof = None if self.dof is None else self.dof[keep]
        correlation = None if self.correlation is None else self.correlation[np.ix_(keep, keep)]
        if correlation is not None and not np.triu(correlation, 1).any():
            correlation = None
        return replace(self, dof=dof, correlation=correlation)


DEFAULTS = Options()


@dataclass(frozen=True)
class Resamples:
    """A parametric bootstrap, one row for each resample, in which x* = V + error + effect."""

    shift: Array  # V* − V
    tau: Array
    error: Array
    effect: Array


@dataclass(frozen=True)
class Posterior:
    """The joint posterior of V and τ, as cells."""

    mass: Array
    shift: Array  # V less its posterior mean
    variance: Array  # τ², and that of V within the cell

    def predictive(self, u: Array) -> tuple[Array, Array]:
        """The standard deviation of shift + N(0, τ² + u²), and the half-width of its centred 95 % interval."""
        from scipy.special import ndtr

        spread = np.sqrt(self.variance + u[:, None] ** 2)
        deviation = np.sqrt((spread**2 + self.shift**2) @ self.mass)

        def too_short(half: Array) -> Array:
            ends = half[:, None]
            return (
                ndtr((ends - self.shift) / spread) - ndtr((-ends - self.shift) / spread)
            ) @ self.mass < 0.95

        # By Chebyshev's inequality, 4.5 standard deviations hold more than 95 %.
        return deviation, bisect(too_short, np.zeros(len(u)), 4.5 * deviation, steps=36)


@dataclass(frozen=True)
class Estimate:
    """A reference value."""

    value: Array
    u: Array
    weights: Array | None = None  # where V is a weighted mean; on any scale
    tau: Array | None = None  # where the model has a dark uncertainty or an enlargement
    interval: tuple[Array, Array] | None = None  # where the method has its own 95 % interval
    draw: Callable[[np.random.Generator, int], Array] | None = None  # from V's own distribution
    resamples: Resamples | None = None
    posterior: Posterior | None = None
    notes: tuple[str, ...] = ()  # each completes "The estimator …"

    @classmethod
    def from_samples(cls, value: Array, samples: Array) -> "Estimate":
        low, high = np.quantile(samples, TAILS)
        return cls(value, np.std(samples - value, ddof=1), interval=(low, high))

    @property
    def shares(self) -> Array | None:
        """The coefficients a of V = Σax."""
        return (
            None
            if self.weights is None
            else self.weights / self.weights.sum(axis=-1, keepdims=True)
        )

    def weights_among(self, counted: Array) -> Array:
        """The same for all results, of which these count. They are 0 throughout for a V without weights."""
        weights = np.zeros(len(counted))
        weights[counted] = 0 if self.weights is None else self.shares
        return weights

    @property
    def limits(self) -> tuple[Array, Array]:
        """The ends of the 95 % interval."""
        return self.interval or (self.value - K95 * self.u, self.value + K95 * self.u)

    @property
    def U95(self) -> Array:
        """The larger half of the 95 % interval."""
        if self.interval is None:
            return K95 * self.u
        return np.maximum(self.value - self.interval[0], self.interval[1] - self.value)

    def widened(self, u: float) -> "Estimate":
        """The same estimate with a further, independent uncertainty."""
        if not u:
            return self
        if self.interval is None:
            return replace(self, u=np.hypot(self.u, u))
        below, above = (np.hypot(end - self.value, K95 * u) for end in self.interval)
        return replace(
            self, u=np.hypot(self.u, u), interval=(self.value - below, self.value + above)
        )

    def noting(self, note: str) -> "Estimate":
        return replace(self, notes=(*self.notes, note))
