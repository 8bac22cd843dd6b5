"""Weighted means with a dark uncertainty τ. They differ in the way in which they find τ.

Throughout, w = 1/u² are the weights without τ, and Sᵣ = Σwʳ.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kclib.stats.arrays import Array, bisect, dot, others
from kclib.stats.estimate import DEFAULTS, Estimate, Options, Resamples
from kclib.stats.means import chi_squared, step_at, tau_steps, weighted

_MOST_BOOTSTRAP_VALUES = 5_000_000  # limits the memory that a bootstrap of many results needs


def _mean_with_tau(x: Array, u: Array, tau: Array) -> Estimate:
    """The mean with the weights 1/(u² + τ²)."""
    # For speed, one array holds both steps, and is laid out in memory like x.
    variance = np.add(u**2, (tau * tau)[..., None], out=np.empty_like(x, dtype=float))
    weights = np.divide(1, variance, out=variance)
    return weighted(x, weights, tau)


def _reduced_chi2(x: Array, u: Array, tau: Array) -> Array:
    """q = χ²/(n − 1), where each result has the variance u² + τ²."""
    n = x.shape[-1]
    return chi_squared(x, np.hypot(u, tau[..., None])) / (n - 1)


def _chi2_slope(w: Array) -> Array:
    """C = S₁ − S₂/S₁, the slope in the expected value E(χ²) = n − 1 + C·τ².

    It is computed as Σᵢ wᵢ·Σⱼ≠ᵢ wⱼ / S₁, which keeps its digits where one weight dominates.
    """
    return dot(w, others(w)) / w.sum(axis=-1)


def _tau_from_chi2(chi2: Array, u: Array) -> Array:
    """DerSimonian and Laird's τ, from τ² = max(0, χ² − n + 1)/C."""
    n = u.shape[-1]
    excess = np.maximum(chi2 - (n - 1), 0)
    return np.sqrt(excess / _chi2_slope(u**-2.0))


def _chi2_variance(w: Array, tau2: Array) -> Array:
    """The variance of χ², which is 2(n − 1) + 4C·τ² + 2(S₂ − 2S₃/S₁ + S₂²/S₁²)·τ⁴."""
    n = len(w)
    # The last bracket, in a form that keeps its digits where one weight dominates.
    bracket = dot(w**2, others(w) ** 2 + others(w**2)) / w.sum() ** 2
    return 2 * (n - 1) + 4 * _chi2_slope(w) * tau2 + 2 * bracket * tau2**2


class DarkVariance(NamedTuple):
    """The scatter of a set of results, as the test for an offset needs it."""

    tau2: float  # DerSimonian and Laird's τ²
    sigma2: float  # σ² = (n − 1)/C, the typical u² of the results
    error: float  # e, where 2e² = var(χ²)/C² is the variance of τ². It is not 0 even where τ² is


def dark_variance(x: Array, u: Array) -> DarkVariance:
    """The τ², σ² and e of at least two results (B1). For equal u, e² = (τ² + σ²)²/(n − 1)."""
    n = len(x)
    w = u**-2.0
    C = _chi2_slope(w)
    tau2 = _tau_from_chi2(chi_squared(x, u), u) ** 2
    sigma2 = (n - 1) / C
    error = np.sqrt(_chi2_variance(w, tau2) / 2) / C
    return DarkVariance(float(tau2), float(sigma2), float(error))


def dersimonian_laird(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights $W_i$ include a dark uncertainty $\tau$, which describes the scatter that the
    reported uncertainties do not explain [@duewer2014, eq. 7 and 11]:

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}, \qquad
    u^2(V) = \frac{1}{\sum W_i}$$

    $\tau$ is estimated from $\chi^2 = \sum w_i (x_i - x_w)^2$, where $w_i = 1/u_i^2$ and $x_w$ is
    the mean with the weights $w_i$:

    $$\tau^2 = \max\left(0, \frac{\chi^2 - n + 1}{\sum w_i - \sum w_i^2 / \sum w_i}\right)$$
    """
    tau = _tau_from_chi2(chi_squared(x, u), u)
    return _mean_with_tau(x, u, tau)


def dersimonian_laird_value(x: Array, u: Array, options: Options = DEFAULTS) -> Array:
    """The DerSimonian–Laird mean alone, which replaces its bootstrap within a Monte Carlo draw."""
    return dersimonian_laird(x, u).value


def dersimonian_laird_hartung(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result has the weight $W_i = 1/(u_i^2 + \tau^2)$. The dark uncertainty $\tau$ describes
    the scatter that the reported uncertainties do not explain, and is estimated by the method of
    DerSimonian and Laird. Because $\tau$ is only an estimate, $u^2(V)$ is multiplied by the factor
    $q$ if $q$ is greater than 1 (the truncated Knapp–Hartung adjustment):

    $$V = \frac{\sum W_i x_i}{\sum W_i}, \qquad q = \frac{\sum W_i (x_i - V)^2}{n - 1}, \qquad
    u^2(V) = \frac{\max(1, q)}{\sum W_i}$$

    The coverage factor of $V$ is Student's $t$ with $n - 1$ degrees of freedom.
    """
    tau = _tau_from_chi2(chi_squared(x, u), u)
    plain = _mean_with_tau(x, u, tau)
    q = _reduced_chi2(x, u, tau)
    return replace(plain, u=plain.u * np.sqrt(np.maximum(q, 1)))


def _draw_tau(x: Array, u: Array, size: int, rng: np.random.Generator) -> Array:
    """Draws of τ, from a gamma distribution that has the observed χ² and the variance of χ²."""
    n = len(x)
    w = u**-2.0
    chi2 = chi_squared(x, u)
    untruncated_tau2 = (chi2 - n + 1) / _chi2_slope(w)
    variance = _chi2_variance(w, untruncated_tau2)
    if chi2 > 0 and variance > 0:
        drawn_chi2 = rng.gamma(shape=chi2**2 / variance, scale=variance / chi2, size=size)
    else:
        drawn_chi2 = np.full(size, chi2)
    return _tau_from_chi2(drawn_chi2, u)


def _draw_u(u: Array, dof: Array | None, size: int, rng: np.random.Generator) -> Array:
    """Draws of the uncertainties: u·√(ν/χ²(ν)) where ν is stated, and u itself elsewhere."""
    drawn = np.tile(u, (size, 1))
    if dof is not None:
        stated = np.isfinite(dof)
        nu = dof[stated]
        drawn[:, stated] *= np.sqrt(nu / rng.chisquare(nu, (size, len(nu))))
    return drawn


def dersimonian_laird_bootstrap(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights $W_i$ include a dark uncertainty $\tau$, which describes the scatter that the
    reported uncertainties do not explain. It is estimated by the method of DerSimonian and Laird:

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}$$

    The uncertainty of $V$ and its 95 % interval come from a parametric bootstrap. This simulation
    draws new values of $\tau$ and of the results many times, and computes $V$ each time. It also
    draws a new value of each uncertainty that has stated degrees of freedom.
    """
    n = len(x)
    size = min(options.samples, _MOST_BOOTSTRAP_VALUES // n)
    tau = _draw_tau(x, u, size, options.rng("bootstrap"))

    # A separate random stream, because the gamma sampler uses a varying amount of its stream.
    rng = options.rng("results")
    error = u * rng.standard_normal((size, n))
    effect = tau[:, None] * rng.standard_normal((size, n))
    drawn_u = _draw_u(u, options.dof, size, rng)
    shift = dersimonian_laird(error + effect, drawn_u).value  # V* − V

    plain = dersimonian_laird(x, u)
    simulated = Estimate.from_samples(plain.value, plain.value + shift)
    resamples = Resamples(shift, tau, error, effect)
    return replace(simulated, weights=plain.weights, tau=plain.tau, resamples=resamples)


def _paule_mandel_tau(x: Array, u: Array) -> Array:
    """The τ that solves q = 1, or 0 if q ≤ 1 without it.

    q falls steadily as τ grows, and q ≤ 1 when τ is the standard deviation s of the results.
    The search is over t, where τ = min(u)·sinh(t), so that a tiny τ is found precisely too.
    """
    unit = u.min(axis=-1)

    def too_small(t: Array) -> Array:
        return _reduced_chi2(x, u, unit * np.sinh(t)) > 1

    s = x.std(axis=-1, ddof=1)
    high = np.arcsinh(s / unit)
    low = np.zeros_like(high)
    high = np.where(too_small(low), high, 0)
    return unit * np.sinh(bisect(too_small, low, high))


def paule_mandel(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights $W_i$ include a dark uncertainty $\tau$, which describes the scatter that the
    reported uncertainties do not explain:

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}, \qquad
    u^2(V) = \frac{1}{\sum W_i}$$

    $\tau$ is chosen so that $\sum W_i (x_i - V)^2 = n - 1$. If this sum is less than $n - 1$ even
    without a dark uncertainty, then $\tau = 0$.
    """
    return _mean_with_tau(x, u, _paule_mandel_tau(x, u))


def reml(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights $W_i$ include a dark uncertainty $\tau$, which describes the scatter that the
    reported uncertainties do not explain:

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}, \qquad
    u^2(V) = \frac{1}{\sum W_i}$$

    $\tau$ is the value that maximises the restricted likelihood. This is the value $\tau \ge 0$
    that minimises $\sum W_i (x_i - V)^2 - \sum \ln W_i + \ln \sum W_i$.
    """

    def weights_and_squares(tau: Array) -> tuple[Array, Array]:
        """W = 1/(u² + τ²), and the squares (x − V)²."""
        W = 1 / (u**2 + tau[..., None] ** 2)
        value = weighted(x, W).value
        return W, (x - value[..., None]) ** 2

    def deviance(tau: Array) -> Array:
        W, squares = weights_and_squares(tau)
        return dot(W, squares) - np.log(W).sum(axis=-1) + np.log(W.sum(axis=-1))

    def is_falling(tau: Array) -> Array:
        """Whether the derivative of the deviance, ΣW − ΣW²/ΣW − ΣW²(x − V)², is negative."""
        W, squares = weights_and_squares(tau)
        return dot(W * W, squares) > _chi2_slope(W)

    # The deviance can have several minima. A scan finds the deepest, and bisection refines it.
    steps = tau_steps(u, 2 * np.ptp(x, axis=-1), count=96)
    best = np.argmin([deviance(step) for step in steps], axis=0)
    low = step_at(steps, best - 1)
    high = step_at(steps, best + 1)
    tau = bisect(is_falling, low, high)
    minimum_is_at_zero = (best == 0) & ~is_falling(low)
    return _mean_with_tau(x, u, np.where(minimum_is_at_zero, 0, tau))


def power_moderated_mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights $g_i$ are a compromise between equal weights and the weights of the Paule–Mandel
    mean:

    $$g_i = \frac{S^{\alpha - 2}}{(u_i^2 + \tau^2)^{\alpha/2}}, \qquad
    V = \frac{\sum g_i x_i}{\sum g_i}, \qquad u^2(V) = \frac{1}{\sum g_i}$$

    The power is $\alpha = 2 - 3/n$. The dark uncertainty $\tau$, which describes the scatter that
    the reported uncertainties do not explain, is that of the Paule–Mandel mean. The scale $S$ is
    given by $S^2 = \max(s^2, n\,u_\mathrm{PM}^2)$, where $s$ is the standard deviation of the
    results and $u_\mathrm{PM}$ is the standard uncertainty of the Paule–Mandel mean.
    """
    n = x.shape[-1]
    half_alpha = 1 - 1.5 / n
    tau = _paule_mandel_tau(x, u)
    u_paule_mandel = _mean_with_tau(x, u, tau).u
    S2 = np.maximum(x.var(axis=-1, ddof=1), n * u_paule_mandel**2)[..., None]
    variance = u**2 + tau[..., None] ** 2
    g = (S2 / variance) ** half_alpha / S2
    return weighted(x, g, tau)
