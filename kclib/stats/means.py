"""Means, and the consistency of results with their weighted mean."""

from dataclasses import replace

import numpy as np

from kclib.stats.arrays import Array, bisect, dot
from kclib.stats.covariance import deviation_variance, is_singular, shared, sum_variance
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options


def weighted(x: Array, w: Array, tau: Array | None = None) -> Estimate:
    """The mean with inverse variances `w` as weights."""
    total = w.sum(axis=-1)
    value = dot(w, x) / total
    u = np.sqrt(1 / total)
    return Estimate(value, u if u.shape == value.shape else np.full_like(value, u), w, tau)


def _least_squares(
    x: Array, u: Array, correlation: Array | None, tau: Array | None = None
) -> Estimate:
    added = 0 if tau is None else tau[..., None] ** 2
    if correlation is None:
        return weighted(x, 1 / (u**2 + added), tau)
    if is_singular(correlation):
        raise NotApplicable(
            "cannot weigh results that are fully correlated. Exclude one of them, or choose mean-propagated"
        )
    # Solved on the scale of each result's own uncertainty, so that very unequal ones do no harm.
    scale = np.sqrt(u**2 + added)
    ratio, identity = u / scale, np.eye(len(correlation))
    matrix = (correlation - identity) * ratio[..., None] * ratio[..., None, :] + identity
    return weighted(x, np.linalg.solve(matrix, 1 / scale[..., None])[..., 0] / scale, tau)


def chi_squared(x: Array, u: Array, correlation: Array | None = None) -> Array:
    """χ² about the weighted mean, generalised where results are correlated."""
    if correlation is not None:
        z = (x - _least_squares(x, u, correlation).value[..., None]) / u
        return dot(z @ np.linalg.inv(correlation), z)
    w = u**-2.0
    residuals = x - dot(w / w.sum(axis=-1, keepdims=True), x)[..., None]
    return dot(np.square(residuals, out=residuals), w)


def mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight, and the uncertainty comes from their standard deviation $s$ alone:

    $$V = \frac{1}{n}\sum x_i, \qquad u(V) = \frac{s}{\sqrt{n}}$$
    """
    n = x.shape[-1]
    return Estimate(x.mean(axis=-1), x.std(axis=-1, ddof=1) / np.sqrt(n), np.ones(n))


def mean_propagated(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight, and the reported uncertainties are propagated (Kessel et al.
    2011, eq. 7):

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \frac{1}{n^2}\sum u_i^2$$
    """
    a = np.full(x.shape[-1], 1 / x.shape[-1])
    variance = sum_variance(a, u, options.correlation)
    return Estimate(x.mean(axis=-1), np.broadcast_to(np.sqrt(variance), x.shape[:-1]), a)


def mean_pooled(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. The uncertainty pools their standard deviation $s$ with
    $\bar{u}$, the root mean square of the reported uncertainties (Duewer et al. 2014, eq. 13):

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \frac{\bar{u}^2 + s^2}{n}$$
    """
    propagated = mean_propagated(x, u, options)
    return replace(propagated, u=np.hypot(propagated.u, mean(x, u).u))


def mean_enlarged(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. One variance $u^2(\delta)$ is added to all results, the smallest
    that makes each compatible with the mean (Kessel et al. 2011, eq. 25 and 28):

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \frac{1}{n^2}\sum \left(u_i^2 + u^2(\delta)\right)$$
    """
    n = x.shape[-1]
    plain, a = mean_propagated(x, u, options), np.full(n, 1 / n)
    variance = deviation_variance(u**2, plain.u, a, shared(a, u, options.correlation))
    shortfall = ((x - plain.value[..., None]) / options.kappa) ** 2 - variance
    added = np.maximum(shortfall.max(axis=-1), 0) * n / (n - 1)
    return replace(plain, u=np.sqrt(plain.u**2 + added / n), tau=np.sqrt(added))


def weighted_mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is weighted by its reported uncertainty, $w_i = 1/u_i^2$ (Duewer et al. 2014, eq. 6
    and 8):

    $$V = \frac{\sum w_i x_i}{\sum w_i}, \qquad u^2(V) = \frac{1}{\sum w_i}$$
    """
    return _least_squares(x, u, options.correlation)


def weighted_mean_external(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is weighted by $w_i = 1/u_i^2$, and the uncertainty is scaled to the observed scatter
    ("external consistency"; Duewer et al. 2014, eq. 9):

    $$V = \frac{\sum w_i x_i}{\sum w_i}, \qquad u^2(V) = \frac{1}{\sum w_i} \cdot \frac{\chi^2}{n - 1}$$
    """
    internal = weighted_mean(x, u, options)
    birge = np.sqrt(chi_squared(x, u, options.correlation) / (x.shape[-1] - 1))
    return replace(internal, u=internal.u * birge)


def weighted_mean_enlarged(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""One variance $u^2(\delta)$ is added to all results, the smallest that makes each compatible with
    their weighted mean (Kessel et al. 2011, eq. 29 to 31):

    $$w_i = \frac{1}{u_i^2 + u^2(\delta)}, \qquad V = \frac{\sum w_i x_i}{\sum w_i}, \qquad
    u^2(V) = \frac{1}{\sum w_i}$$
    """

    def incompatible(tau: Array) -> Array:
        fit = _least_squares(x, u, options.correlation, tau)
        a = fit.shares
        assert a is not None
        variance = deviation_variance(
            u**2 + tau[..., None] ** 2, fit.u, a, shared(a, u, options.correlation)
        )
        return ((x - fit.value[..., None]) ** 2 > options.kappa**2 * variance).any(axis=-1)

    enough = np.asarray(np.ptp(x, axis=-1) / options.kappa)
    while (short := incompatible(enough) & (enough > 0)).any():  # only with correlations
        enough = np.where(short, 2 * enough, enough)
    # The largest ζ need not fall steadily as τ grows, so find the first step that suffices.
    steps = tau_steps(u, enough)
    first = np.argmin([incompatible(tau) for tau in steps], axis=0)
    tau = bisect(incompatible, step_at(steps, first - 1), step_at(steps, first))
    return _least_squares(x, u, options.correlation, tau)


def tau_steps(u: Array, largest: Array, count: int = 48) -> Array:
    """Trial values of τ along a new first axis: evenly spaced below the smallest u, geometric above it."""
    smallest = u.min(axis=-1)
    return smallest * np.sinh(np.linspace(0, np.arcsinh(largest / smallest), count))


def step_at(steps: Array, index: Array) -> Array:
    """One of the `tau_steps` for each set of results."""
    return np.take_along_axis(steps, np.clip(index, 0, len(steps) - 1)[None], axis=0)[0]
