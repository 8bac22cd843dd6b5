"""Arithmetic and weighted means, and the χ² of results about their weighted mean."""

from dataclasses import replace

import numpy as np

from kclib.stats.arrays import Array, bisect, dot
from kclib.stats.covariance import (
    covariance_from_others,
    deviation_variance,
    is_singular,
    sum_variance,
)
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options


def weighted(x: Array, w: Array, tau: Array | None = None) -> Estimate:
    """V = Σwx/Σw with u²(V) = 1/Σw, for inverse variances w (Duewer et al. 2014, eq. 6 and 8).

    `tau` is only recorded in the estimate: the weights must already include it.
    """
    total = w.sum(axis=-1)
    value = dot(w, x) / total
    u_value = np.sqrt(1 / total)
    if u_value.shape != value.shape:  # many sets of results share the same weights
        u_value = np.full_like(value, u_value)
    return Estimate(value, u_value, weights=w, tau=tau)


def _least_squares(
    x: Array, u: Array, correlation: Array | None, tau: Array | None = None
) -> Estimate:
    """The generalised least-squares mean, with the weights w = Σ⁻¹·1.

    The covariance matrix Σ has u² + τ² on its diagonal, and rᵢⱼ·uᵢ·uⱼ elsewhere.
    """
    tau2 = 0 if tau is None else tau[..., None] ** 2
    variance = u**2 + tau2
    if correlation is None:
        return weighted(x, 1 / variance, tau)
    if is_singular(correlation):
        raise NotApplicable(
            "cannot give weights to results that are fully correlated. "
            "Exclude one of these results, or choose the estimator mean-propagated"
        )
    # Σ is scaled to a unit diagonal, so that very unequal uncertainties cost no digits.
    scale = np.sqrt(variance)
    ratio = u / scale
    identity = np.eye(len(correlation))
    scaled_matrix = (correlation - identity) * ratio[..., None] * ratio[..., None, :] + identity
    w = np.linalg.solve(scaled_matrix, 1 / scale[..., None])[..., 0] / scale
    return weighted(x, w, tau)


def chi_squared(x: Array, u: Array, correlation: Array | None = None) -> Array:
    """χ² = Σw(x − V)², where w = 1/u² and V is the weighted mean.

    For results with the correlation matrix R, χ² = zᵀR⁻¹z, where z = (x − V)/u.
    """
    if correlation is not None:
        value = _least_squares(x, u, correlation).value
        z = (x - value[..., None]) / u
        return dot(z @ np.linalg.inv(correlation), z)
    w = u**-2.0
    a = w / w.sum(axis=-1, keepdims=True)
    residuals = x - dot(a, x)[..., None]
    squares = np.square(residuals, out=residuals)  # in place, for speed
    return dot(squares, w)


def mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. The uncertainty comes only from the standard deviation
    $s$ of the results, so the reported uncertainties are not used:

    $$V = \frac{1}{n}\sum x_i, \qquad u(V) = \frac{s}{\sqrt{n}}$$
    """
    n = x.shape[-1]
    s = x.std(axis=-1, ddof=1)
    return Estimate(x.mean(axis=-1), s / np.sqrt(n), weights=np.ones(n))


def mean_propagated(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. The uncertainty of the mean is propagated from the
    reported uncertainties [@kessel2011, eq. 7]:

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \frac{1}{n^2}\sum u_i^2$$
    """
    n = x.shape[-1]
    a = np.full(n, 1 / n)
    value = x.mean(axis=-1)
    u_value = np.sqrt(sum_variance(a, u, options.correlation))
    return Estimate(value, np.broadcast_to(u_value, value.shape), weights=a)


def mean_pooled(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. The uncertainty of the mean combines the standard
    deviation $s$ of the results with $\bar{u}$, the root mean square of the reported uncertainties
    [@duewer2014, eq. 13]:

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \frac{\bar{u}^2 + s^2}{n}$$
    """
    propagated = mean_propagated(x, u, options)  # u² = ū²/n
    from_scatter = mean(x, u)  # u² = s²/n
    return replace(propagated, u=np.hypot(propagated.u, from_scatter.u))


def mean_enlarged(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Every result has the same weight. The same variance $u^2(\delta)$ is added to the variance
    of every result. It is the smallest variance that makes every result compatible with the mean
    [@kessel2011, eq. 25 and 28]:

    $$V = \frac{1}{n}\sum x_i, \qquad
    u^2(V) = \frac{1}{n^2}\sum \left(u_i^2 + u^2(\delta)\right)$$
    """
    n = x.shape[-1]
    a = np.full(n, 1 / n)
    plain = mean_propagated(x, u, options)
    d = x - plain.value[..., None]
    from_others = covariance_from_others(a, u, options.correlation)
    variance_of_d = deviation_variance(u**2, plain.u, a, from_others)
    # Compatibility needs u²(d) ≥ (d/κ)², and u²(δ) adds u²(δ)·(n − 1)/n to each u²(d).
    shortfall = (d / options.kappa) ** 2 - variance_of_d
    u2_delta = np.maximum(shortfall.max(axis=-1), 0) * n / (n - 1)
    u_value = np.sqrt(plain.u**2 + u2_delta / n)
    return replace(plain, u=u_value, tau=np.sqrt(u2_delta))


def weighted_mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result has the weight $w_i = 1/u_i^2$, so a result with a smaller uncertainty has more
    influence [@duewer2014, eq. 6 and 8]:

    $$V = \frac{\sum w_i x_i}{\sum w_i}, \qquad u^2(V) = \frac{1}{\sum w_i}$$
    """
    return _least_squares(x, u, options.correlation)


def weighted_mean_external(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result has the weight $w_i = 1/u_i^2$. The uncertainty of the mean comes from external
    consistency, which means that it is scaled to the observed scatter of the results
    [@duewer2014, eq. 9]. That scatter is measured by $\chi^2 = \sum w_i (x_i - V)^2$:

    $$V = \frac{\sum w_i x_i}{\sum w_i}, \qquad
    u^2(V) = \frac{1}{\sum w_i} \cdot \frac{\chi^2}{n - 1}$$
    """
    n = x.shape[-1]
    internal = weighted_mean(x, u, options)
    birge_ratio = np.sqrt(chi_squared(x, u, options.correlation) / (n - 1))
    return replace(internal, u=internal.u * birge_ratio)


def weighted_mean_enlarged(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The same variance $u^2(\delta)$ is added to the variance of every result. It is the smallest
    variance that makes every result compatible with the weighted mean
    [@kessel2011, eq. 29 to 31]. The weights $w_i$ include this variance:

    $$w_i = \frac{1}{u_i^2 + u^2(\delta)}, \qquad V = \frac{\sum w_i x_i}{\sum w_i}, \qquad
    u^2(V) = \frac{1}{\sum w_i}$$
    """

    def any_incompatible(u_delta: Array) -> Array:
        """Whether some result has |d| > κ·u(d) with this enlargement."""
        fit = _least_squares(x, u, options.correlation, u_delta)
        a = fit.shares
        assert a is not None
        d = x - fit.value[..., None]
        variance = u**2 + u_delta[..., None] ** 2
        from_others = covariance_from_others(a, u, options.correlation)
        variance_of_d = deviation_variance(variance, fit.u, a, from_others)
        return (d**2 > options.kappa**2 * variance_of_d).any(axis=-1)

    # The range of x over κ is enough for independent results. Correlated results may need more.
    enough = np.asarray(np.ptp(x, axis=-1) / options.kappa)
    while True:
        too_small = any_incompatible(enough) & (enough > 0)
        if not too_small.any():
            break
        enough = np.where(too_small, 2 * enough, enough)

    # The largest |d|/u(d) need not fall steadily as u(δ) grows, so find the first sufficient step.
    steps = tau_steps(u, enough)
    first = np.argmin([any_incompatible(step) for step in steps], axis=0)
    u_delta = bisect(any_incompatible, step_at(steps, first - 1), step_at(steps, first))
    return _least_squares(x, u, options.correlation, u_delta)


def tau_steps(u: Array, largest: Array, count: int = 48) -> Array:
    """Trial values of τ from 0 to `largest`, along a new first axis.

    They are evenly spaced below the smallest u, and grow geometrically above it.
    """
    smallest_u = u.min(axis=-1)
    return smallest_u * np.sinh(np.linspace(0, np.arcsinh(largest / smallest_u), count))


def step_at(steps: Array, index: Array) -> Array:
    """The trial value with this index, for each set of results. An index stops at either end."""
    index = np.clip(index, 0, len(steps) - 1)
    return np.take_along_axis(steps, index[None], axis=0)[0]
