"""Hierarchical Bayesian reference values, integrated on a grid over τ and V.

The model is that of the NIST Consensus Builder:

- x = V + λ + ε, where the laboratory's effect λ has the standard deviation τ, and ε ~ N(0, σ²).
- The prior of V is flat. The prior of τ is half-Cauchy, with the scale 1.4826·MAD.
- σ = u, unless the result has ν degrees of freedom. Then ν·u²/σ² ~ χ²(ν), and the prior of σ is
  half-Cauchy with the scale median(u).

Every integral is a midpoint sum. Every density is a logarithm, and lacks its constant factor.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import TAILS, Array, mad
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options, Posterior
from kclib.stats.robust import MAD_TO_SD

LogDensity = Callable[[Array, Array, Array], Array]  # of the residual x − V, given τ and σ

_NEGLIGIBLE = 22  # a density below exp(−22) of the peak is left out
_SEARCH_POINTS = 24  # for finding the range of a density
_TAU_POINTS = 48
_VALUE_POINTS = 160
_POINTS_IN_A_CELL = 8


def _gauss(residual: Array, tau: Array, sigma: Array) -> Array:
    """The log density of λ + ε for a Gaussian effect, which is that of N(0, τ² + σ²)."""
    variance = tau**2 + sigma**2
    return -(residual**2 / variance + np.log(variance)) / 2


def _laplace(residual: Array, tau: Array, sigma: Array) -> Array:
    """The log density of λ + ε for a Laplace effect.

    With z = |residual|/(σ√2) and k = σ/τ, the density is proportional to
    exp(−z²)·(erfcx(k − z) + erfcx(k + z))/τ. For z > k, erfcx(k − z) would overflow, so it is
    replaced by 2·exp((z − k)²) − erfcx(z − k), and the exponential is taken out of the bracket.
    """
    from scipy.special import erfcx

    z = np.abs(residual) / sigma / np.sqrt(2)
    k = sigma / tau
    near = erfcx(np.abs(k - z))
    far = erfcx(k + z)
    excess = np.maximum(z - k, 0) ** 2
    bracket = np.where(z > k, 2 + (far - near) * np.exp(-excess), far + near)
    exponent = np.where(z > k, k * (k - 2 * z), -(z**2))
    return np.log(bracket / tau) + exponent


def _midpoints(low: Array, high: Array, count: int) -> Array:
    """The midpoints of `count` equal parts of each range, along a new last axis."""
    return low[..., None] + (high - low)[..., None] * (np.arange(count) + 0.5) / count


def _support(log_density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Each range, narrowed until the density matters over at least 40 % of it."""
    for _ in range(60):
        density = log_density(_midpoints(low, high, _SEARCH_POINTS))
        matters = density >= density.max(axis=-1, keepdims=True) - _NEGLIGIBLE
        # The new ends, as fractions of the old range.
        start = np.maximum(matters.argmax(axis=-1) - 0.5, 0) / _SEARCH_POINTS
        stop = 1 - np.maximum(matters[..., ::-1].argmax(axis=-1) - 0.5, 0) / _SEARCH_POINTS
        width = high - low
        high = low + width * stop
        low = low + width * start
        if (stop - start > 0.4).all():
            break
    return low, high


def _log_sum(terms: Array) -> Array:
    """ln Σexp(terms) over the last axis, without overflow."""
    peak = terms.max(axis=-1)
    return peak + np.log(np.exp(terms - peak[..., None]).sum(axis=-1))


class _UncertainSigma(NamedTuple):
    """A result with stated degrees of freedom, and the grid over which its σ is integrated."""

    x: float
    sigmas: Array
    log_weights: Array


def _sigma_grid(x: float, u: float, dof: float, largest_residual: float) -> _UncertainSigma:
    """The grid for the σ of one result, in units of median(u). It is even in t = ln(σ/u).

    The grid reaches the σ that would explain the largest residual, because a large σ is how the
    model accounts for a far result.
    """

    def log_weight(t: Array) -> Array:
        log_jacobian = t
        log_likelihood = -dof * (t + np.expm1(-2 * t) / 2)  # of ν·u²/σ² ~ χ²(ν)
        log_prior = -np.log1p((u * np.exp(t)) ** 2)
        return log_jacobian + log_likelihood + log_prior

    low, high = _support(log_weight, np.array(-30.0), np.array(40.0))
    extension = np.log1p((largest_residual / u) ** 2 / dof) / 2
    count = int(np.clip(24 * (1 + extension / (high - low)), 32, 400))
    t = _midpoints(low, high + extension, count)
    return _UncertainSigma(x, u * np.exp(t), log_weight(t))


class _Model:
    """The joint posterior density of V and τ, for results in units of median(u).

    The grid of τ is even in t, where τ = tau_unit·sinh(t). So it is fine near τ = 0, and still
    reaches far into the long tail.
    """

    def __init__(self, log_density: LogDensity, x: Array, u: Array, dof: Array) -> None:
        self.log_density = log_density
        self.x = x
        self.u = u
        self.sigma_is_known = np.isinf(dof)
        self.uncertain_sigmas = [
            _sigma_grid(x[i], u[i], dof[i], np.abs(x - x[i]).max())
            for i in np.flatnonzero(~self.sigma_is_known)
        ]
        self.prior_scale = MAD_TO_SD * mad(x) or 1.0
        u_weighted_mean = np.sum(u**-2.0) ** -0.5
        self.tau_unit = min(self.prior_scale, u_weighted_mean) / 2

    def log_likelihood(self, values: Array, tau: Array) -> Array:
        """The log likelihood of each V in `values`, which has a row for each τ."""
        total = np.zeros_like(values)
        known = self.sigma_is_known
        for x, sigma in zip(self.x[known], self.u[known], strict=True):
            total += self.log_density(x - values, tau[:, None], sigma)
        for x, sigmas, log_weights in self.uncertain_sigmas:
            given_sigma = self.log_density(x - values[..., None], tau[:, None, None], sigmas)
            total += _log_sum(given_sigma + log_weights)
        return total

    def grid(self, t: Array, count: int) -> tuple[Array, Array]:
        """For each t, a row of `count` values of V, and the log posterior mass at each value."""
        tau = self.tau_unit * np.sinh(t)
        u_value = np.sum(1 / (self.u**2 + tau[:, None] ** 2), axis=-1) ** -0.5
        reach = (45 if self.uncertain_sigmas else 12) * u_value  # an uncertain σ gives long tails
        low, high = _support(
            lambda values: self.log_likelihood(values, tau),
            self.x.min() - reach,
            self.x.max() + reach,
        )
        values = _midpoints(low, high, count)
        log_area = np.log((high - low) * np.cosh(t))  # dV·dτ
        log_prior = -np.log1p((tau / self.prior_scale) ** 2)
        return values, self.log_likelihood(values, tau) + (log_area + log_prior)[:, None]

    def grid_of_t(self) -> Array:
        """Values of t that span the marginal posterior distribution of τ."""

        def log_marginal(t: Array) -> Array:
            _, log_mass = self.grid(t, _SEARCH_POINTS)
            return _log_sum(log_mass)

        largest_tau = 1e4 * (np.ptp(self.x) + self.u.max())
        low, high = _support(log_marginal, np.array(0.0), np.arcsinh(largest_tau / self.tau_unit))
        return _midpoints(low, high, _TAU_POINTS)


def _distribution_function(values: Array, mass: Array) -> tuple[Array, Array]:
    """Points in increasing order, and the posterior probability that V is below each point."""
    points = np.sort(values, axis=None)[::4]
    step = values[:, 1:2] - values[:, :1]
    upper_edges = values + step / 2
    probability = np.zeros(len(points))
    for edges, row in zip(upper_edges, mass, strict=True):
        probability += np.interp(points, edges, row.cumsum())
    return points, probability


def _cells(mass: Array, shift: Array, tau: Array) -> Posterior:
    """The grid with neighbouring values of V merged into cells, which keep mean and variance."""
    mass = mass.reshape(len(tau), -1, _POINTS_IN_A_CELL)
    shift = shift.reshape(len(tau), -1, _POINTS_IN_A_CELL)
    cell_mass = mass.sum(axis=-1)
    share = mass / np.maximum(cell_mass, np.finfo(float).tiny)[..., None]
    cell_mean = np.sum(share * shift, axis=-1)
    cell_variance = np.sum(share * (shift - cell_mean[..., None]) ** 2, axis=-1)
    tau2 = np.broadcast_to(tau[:, None] ** 2, cell_mass.shape)
    return Posterior(cell_mass.ravel(), cell_mean.ravel(), cell_variance.ravel(), tau2.ravel())


def _posterior(log_density: LogDensity, x: Array, u: Array, options: Options) -> Estimate:
    """The posterior mean, standard deviation and percentiles of V, and the posterior mean of τ."""
    if len(x) < 3:
        raise NotApplicable(
            "needs at least 3 results, because with 2 results its uncertainty is infinite"
        )
    # The results are centred and scaled, so that the grid is the same in any unit.
    origin = np.median(x)
    unit = np.median(u)
    dof = np.full(len(x), np.inf) if options.dof is None else options.dof
    model = _Model(log_density, (x - origin) / unit, u / unit, dof)

    t = model.grid_of_t()
    values, log_mass = model.grid(t, _VALUE_POINTS)
    mass = np.exp(log_mass - _log_sum(log_mass.ravel()))
    mean = np.sum(mass * values)
    variance = np.sum(mass * (values - mean) ** 2)
    tau = unit * model.tau_unit * np.sinh(t)
    points, probability = _distribution_function(values, mass)

    def quantile(p: Array) -> Array:
        return origin + unit * np.interp(p, probability, points)

    low, high = quantile(np.array(TAILS))
    return Estimate(
        value=origin + unit * mean,
        u=unit * np.sqrt(variance),
        tau=tau @ mass.sum(axis=-1),
        interval=(low, high),
        draw=lambda rng, size: quantile(rng.random(size)),
        posterior=_cells(mass, unit * (values - mean), tau),
    )


def bayes_gauss(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is the sum of the true value $\mu$, an effect $\lambda_i$ of the laboratory, and
    an error $\varepsilon_i$ that the reported uncertainty describes:

    $$x_i = \mu + \lambda_i + \varepsilon_i$$

    The effects have a Gaussian distribution, whose standard deviation is the dark uncertainty
    $\tau$.
    The prior distribution of $\mu$ is flat. The prior distribution of $\tau$ is half-Cauchy, and
    its scale is the robust standard deviation of the results. $V$ and $u(V)$ are the mean and the
    standard deviation of the posterior distribution of $\mu$. The 95 % interval contains the
    central 95 % of that distribution.
    """
    return _posterior(_gauss, x, u, options)


def bayes_laplace(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is the sum of the true value $\mu$, an effect $\lambda_i$ of the laboratory, and
    an error $\varepsilon_i$ that the reported uncertainty describes:

    $$x_i = \mu + \lambda_i + \varepsilon_i$$

    The effects have a Laplace distribution, whose standard deviation is the dark uncertainty
    $\tau$. The long tails of this distribution give a discordant result less influence.
    The prior distribution of $\mu$ is flat. The prior distribution of $\tau$ is half-Cauchy, and
    its scale is the robust standard deviation of the results. $V$ and $u(V)$ are the mean and the
    standard deviation of the posterior distribution of $\mu$. The 95 % interval contains the
    central 95 % of that distribution.
    """
    return _posterior(_laplace, x, u, options)
