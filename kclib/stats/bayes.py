"""Hierarchical Bayesian reference values, integrated on a grid over τ and V."""

from collections.abc import Callable

import numpy as np

from kclib.stats.arrays import TAILS, Array, mad
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options, Posterior
from kclib.stats.robust import MAD_TO_SD

LogDensity = Callable[[Array, Array, Array], Array]  # of x − V, given τ and σ, up to a constant


def _gauss(residual: Array, tau: Array, sigma: Array) -> Array:
    variance = tau**2 + sigma**2
    return -(residual**2 / variance + np.log(variance)) / 2


def _laplace(residual: Array, tau: Array, sigma: Array) -> Array:
    """The convolution of a Laplace and a Gaussian distribution, in a form that cannot overflow."""
    from scipy.special import erfcx

    z, k = np.abs(residual) / sigma / np.sqrt(2), sigma / tau
    near, far = erfcx(np.abs(k - z)), erfcx(k + z)
    # erfcx(−y) = 2·exp(y²) − erfcx(y)
    beyond = np.maximum(z - k, 0) ** 2
    total = np.where(z > k, 2 + (far - near) * np.exp(-beyond), far + near)
    return np.log(total / tau) + np.where(z > k, k * (k - 2 * z), -(z**2))


def _midpoints(low: Array, high: Array, count: int) -> Array:
    return low[..., None] + (high - low)[..., None] * (np.arange(count) + 0.5) / count


def _support(log_density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Narrow each range until the density is not negligible over much of it."""
    count = 24
    for _ in range(60):
        density = log_density(_midpoints(low, high, count))
        alive = density >= density.max(axis=-1, keepdims=True) - 22
        first = np.maximum(alive.argmax(axis=-1) - 0.5, 0) / count
        last = 1 - np.maximum(alive[..., ::-1].argmax(axis=-1) - 0.5, 0) / count
        low, high = low + (high - low) * first, low + (high - low) * last
        if (last - first > 0.4).all():
            break
    return low, high


def _log_sum(terms: Array) -> Array:
    peak = terms.max(axis=-1)
    return peak + np.log(np.exp(terms - peak[..., None]).sum(axis=-1))


def _sigma_nodes(u: float, dof: float, residual: float) -> tuple[Array, Array]:
    """Nodes and log weights for the σ that u estimates on `dof` degrees of freedom, in units of median(u).

    They reach as far as the σ that would explain `residual`, which is how the model accounts for a far result.
    """

    def log_weight(t: Array) -> Array:  # t = ln(σ/u)
        return t - dof * (t + np.expm1(-2 * t) / 2) - np.log1p((u * np.exp(t)) ** 2)

    low, high = _support(log_weight, np.array(-30.0), np.array(40.0))
    further = np.log1p((residual / u) ** 2 / dof) / 2
    t = _midpoints(low, high + further, int(np.clip(24 * (1 + further / (high - low)), 32, 400)))
    return u * np.exp(t), log_weight(t)


def _cells(mass: Array, shift: Array, tau: Array) -> Posterior:
    """The grid with every eight neighbours in V as one cell, which keeps their mean and variance."""
    mass, shift = mass.reshape(len(tau), -1, 8), shift.reshape(len(tau), -1, 8)
    total = mass.sum(axis=-1)
    within = mass / np.maximum(total, np.finfo(float).tiny)[..., None]
    centre = np.sum(within * shift, axis=-1)
    variance = tau[:, None] ** 2 + np.sum(within * (shift - centre[..., None]) ** 2, axis=-1)
    return Posterior(total.ravel(), centre.ravel(), variance.ravel())


def _posterior(density: LogDensity, x: Array, u: Array, options: Options) -> Estimate:
    if len(x) < 3:
        raise NotApplicable(
            "needs at least 3 results: with 2, the posterior standard deviation is infinite"
        )
    # In units of the typical uncertainty, about the median, the grid is the same in any unit.
    origin, unit = np.median(x), np.median(u)
    x, u = (x - origin) / unit, u / unit
    prior = MAD_TO_SD * mad(x) or 1.0
    dof = np.full(len(x), np.inf) if options.dof is None else options.dof
    exact = np.isinf(dof)
    nodes = [
        (x[i], *_sigma_nodes(u[i], dof[i], np.abs(x - x[i]).max())) for i in np.flatnonzero(~exact)
    ]
    floor = min(prior, np.sum(u**-2.0) ** -0.5) / 2

    def slices(t: Array, count: int) -> tuple[Array, Array]:
        """For each τ = floor·sinh(t), its own grid of V, and the log posterior mass of each cell."""
        tau = floor * np.sinh(t)

        def likelihood(v: Array) -> Array:
            total = np.zeros_like(v)
            for value, sigma in zip(x[exact], u[exact], strict=True):
                total += density(value - v, tau[:, None], sigma)
            for value, sigmas, log_weights in nodes:
                total += _log_sum(
                    density(value - v[..., None], tau[:, None, None], sigmas) + log_weights
                )
            return total

        reach = (45 if nodes else 12) * np.sum(1 / (u**2 + tau[:, None] ** 2), axis=-1) ** -0.5
        low, high = _support(likelihood, x.min() - reach, x.max() + reach)
        v = _midpoints(low, high, count)
        measure = np.log((high - low) * np.cosh(t)) - np.log1p((tau / prior) ** 2)
        return v, likelihood(v) + measure[:, None]

    largest = np.arcsinh(1e4 * (np.ptp(x) + u.max()) / floor)
    t = _midpoints(*_support(lambda t: _log_sum(slices(t, 24)[1]), np.array(0.0), largest), 48)
    v, log_mass = slices(t, 160)
    mass = np.exp(log_mass - _log_sum(log_mass.ravel()))
    value = np.sum(mass * v)

    points = np.sort(v, axis=None)[::4]
    upper_edges = v + (v[:, 1:2] - v[:, :1]) / 2
    cdf = sum(
        np.interp(points, edges, row.cumsum()) for edges, row in zip(upper_edges, mass, strict=True)
    )

    def quantile(p: Array) -> Array:
        return origin + unit * np.interp(p, cdf, points)

    low, high = quantile(np.array(TAILS))
    return Estimate(
        origin + unit * value,
        unit * np.sqrt(np.sum(mass * (v - value) ** 2)),
        tau=unit * floor * np.sinh(t) @ mass.sum(axis=-1),
        interval=(low, high),
        draw=lambda rng, size: quantile(rng.random(size)),
        posterior=_cells(mass, unit * (v - value), unit * floor * np.sinh(t)),
    )


def bayes_gauss(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is the true value $\mu$, plus a Gaussian laboratory effect $\lambda_i$ of standard
    deviation $\tau$, plus an error $\varepsilon_i$ that its uncertainty describes:

    $$x_i = \mu + \lambda_i + \varepsilon_i$$

    The prior is flat for $\mu$, and half-Cauchy for $\tau$ with the robust standard deviation of the results
    as its scale. $V$, $u(V)$ and the interval are the posterior mean, standard deviation and percentiles.
    """
    return _posterior(_gauss, x, u, options)


def bayes_laplace(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is the true value $\mu$, plus a laboratory effect $\lambda_i$ of standard deviation
    $\tau$, plus an error $\varepsilon_i$ that its uncertainty describes:

    $$x_i = \mu + \lambda_i + \varepsilon_i$$

    The effects have a Laplace distribution, whose long tails give a discordant result less influence. The
    prior is flat for $\mu$, and half-Cauchy for $\tau$ with the robust standard deviation of the results as
    its scale. $V$, $u(V)$ and the interval are the posterior mean, standard deviation and percentiles.
    """
    return _posterior(_laplace, x, u, options)
