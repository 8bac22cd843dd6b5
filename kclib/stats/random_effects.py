"""Estimators with a between-laboratory variance τ². They differ in the way they find τ."""

from dataclasses import replace

import numpy as np

from kclib.stats.arrays import Array, bisect, dot, others
from kclib.stats.estimate import DEFAULTS, Estimate, Options, Resamples
from kclib.stats.means import chi_squared, step_at, tau_steps, weighted


def _with_tau(x: Array, u: Array, tau: Array) -> Estimate:
    # Laid out in memory like x: see `draws.errors`.
    w = np.add(u**2, (tau * tau)[..., None], out=np.empty_like(x, dtype=float))
    return weighted(x, np.divide(1, w, out=w), tau)


def _q(x: Array, u: Array, tau: Array) -> Array:
    return chi_squared(x, np.hypot(u, tau[..., None])) / (x.shape[-1] - 1)


def _slope(w: Array) -> Array:
    """Σw − Σw²/Σw, the growth of the expected χ² with τ², in a form that does not cancel."""
    return dot(w, others(w)) / w.sum(axis=-1)


def _moment_tau(chi2: Array, u: Array) -> Array:
    return np.sqrt(np.maximum(chi2 - (u.shape[-1] - 1), 0) / _slope(u**-2.0))


def _chi2_variance(w: Array, tau2: Array) -> Array:
    """The variance of χ², where results with the weights w have this dark variance."""
    # S₂ − 2S₃/S₁ + S₂²/S₁², in a form that does not cancel
    curvature = dot(w**2, others(w) ** 2 + others(w**2)) / w.sum() ** 2
    return 2 * (len(w) - 1) + 4 * _slope(w) * tau2 + 2 * curvature * tau2**2


def dark_variance(x: Array, u: Array) -> tuple[float, float]:
    """DerSimonian–Laird's τ² of at least two results, and its standard error, which is not 0 even where τ² is."""
    w, tau2 = u**-2.0, _moment_tau(chi_squared(x, u), u) ** 2
    return float(tau2), float(np.sqrt(_chi2_variance(w, tau2)) / _slope(w))


def dersimonian_laird(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The excess of $\chi^2$ over its expected value gives a dark uncertainty $\tau$, which is added to
    every result before it is weighted (Duewer et al. 2014, eq. 7 and 11). With $w_i = 1/u_i^2$:

    $$\tau^2 = \max\left(0, \frac{\chi^2 - n + 1}{\sum w_i - \sum w_i^2 / \sum w_i}\right), \quad
    W_i = \frac{1}{u_i^2 + \tau^2}, \quad V = \frac{\sum W_i x_i}{\sum W_i}, \quad
    u^2(V) = \frac{1}{\sum W_i}$$
    """
    return _with_tau(x, u, _moment_tau(chi_squared(x, u), u))


def dersimonian_laird_hartung(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The DerSimonian–Laird mean, with weights $W_i = 1/(u_i^2 + \tau^2)$ and dark uncertainty $\tau$. Its
    uncertainty allows for $\tau$ being estimated (the truncated Knapp–Hartung adjustment), and is expanded
    with Student's $t$ on $n - 1$ degrees of freedom:

    $$V = \frac{\sum W_i x_i}{\sum W_i}, \qquad q = \frac{\sum W_i (x_i - V)^2}{n - 1}, \qquad
    u^2(V) = \frac{\max(1, q)}{\sum W_i}$$
    """
    tau = _moment_tau(chi_squared(x, u), u)
    plain = _with_tau(x, u, tau)
    return replace(plain, u=plain.u * np.sqrt(np.maximum(_q(x, u, tau), 1)))


def dersimonian_laird_bootstrap(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The DerSimonian–Laird mean, with dark uncertainty $\tau$:

    $$V = \frac{\sum W_i x_i}{\sum W_i}, \qquad W_i = \frac{1}{u_i^2 + \tau^2}$$

    Its uncertainty and 95 % interval, and those of the degrees of equivalence, come from a parametric
    bootstrap that redraws $\tau$, the results and their uncertainties.
    """
    n, w, chi2 = len(x), u**-2.0, chi_squared(x, u)
    size = min(options.samples, 5_000_000 // n)
    rng = options.rng("bootstrap")
    variance = _chi2_variance(w, (chi2 - n + 1) / _slope(w))
    spread = chi2 > 0 and variance > 0
    tau = _moment_tau(
        rng.gamma(chi2**2 / variance, variance / chi2, size) if spread else np.full(size, chi2), u
    )

    rng = options.rng(
        "results"
    )  # a stream of its own: the gamma sampler uses a varying amount of one
    error, effect = (
        u * rng.standard_normal((size, n)),
        tau[:, None] * rng.standard_normal((size, n)),
    )
    redrawn = np.tile(u, (size, 1))
    if options.dof is not None:
        dof = options.dof[stated := np.isfinite(options.dof)]
        redrawn[:, stated] *= np.sqrt(dof / rng.chisquare(dof, (size, len(dof))))
    shift = dersimonian_laird(error + effect, redrawn).value

    plain = dersimonian_laird(x, u)
    simulated = Estimate.from_samples(plain.value, plain.value + shift)
    return replace(
        simulated,
        weights=plain.weights,
        tau=plain.tau,
        resamples=Resamples(shift, tau, error, effect),
    )


def _paule_mandel_tau(x: Array, u: Array) -> Array:
    # q falls steadily as τ grows, and q ≤ 1 at τ = s. On the asinh scale a tiny τ is found as precisely.
    unit = u.min(axis=-1)
    high = np.arcsinh(x.std(axis=-1, ddof=1) / unit)
    high = np.where(_q(x, u, np.zeros_like(high)) > 1, high, 0)
    return unit * np.sinh(
        bisect(lambda t: _q(x, u, unit * np.sinh(t)) > 1, np.zeros_like(high), high)
    )


def paule_mandel(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""A dark uncertainty $\tau$ is added to every result, just large enough that
    $\sum W_i (x_i - V)^2 = n - 1$, or zero if the sum is smaller without it:

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}, \qquad
    u^2(V) = \frac{1}{\sum W_i}$$
    """
    return _with_tau(x, u, _paule_mandel_tau(x, u))


def reml(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""A dark uncertainty $\tau \ge 0$ is added to every result. It maximises the restricted likelihood, so
    it minimises $\sum W_i (x_i - V)^2 - \sum \ln W_i + \ln \sum W_i$, where

    $$W_i = \frac{1}{u_i^2 + \tau^2}, \qquad V = \frac{\sum W_i x_i}{\sum W_i}, \qquad
    u^2(V) = \frac{1}{\sum W_i}$$
    """

    def fit(tau: Array) -> tuple[Array, Array]:
        w = 1 / (u**2 + tau[..., None] ** 2)
        return w, (x - weighted(x, w).value[..., None]) ** 2

    def deviance(tau: Array) -> Array:
        w, squares = fit(tau)
        return dot(w, squares) - np.log(w).sum(axis=-1) + np.log(w.sum(axis=-1))

    def falling(tau: Array) -> Array:
        w, squares = fit(tau)
        return dot(w * w, squares) > _slope(w)

    # The deviance can have several minima, so scan for the deepest before closing in on it.
    steps = tau_steps(u, 2 * np.ptp(x, axis=-1), count=96)
    best = np.argmin([deviance(tau) for tau in steps], axis=0)
    low = step_at(steps, best - 1)
    tau = bisect(falling, low, step_at(steps, best + 1))
    return _with_tau(x, u, np.where((best == 0) & ~falling(low), 0, tau))


def power_moderated_mean(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The weights lie between those of the Paule–Mandel mean, with its dark uncertainty $\tau$ and
    uncertainty $u_\mathrm{PM}$, and equal ones. With $\alpha = 2 - 3/n$, the
    standard deviation $s$, and $S^2 = \max(s^2, n\,u_\mathrm{PM}^2)$:

    $$g_i = \frac{S^{\alpha - 2}}{(u_i^2 + \tau^2)^{\alpha/2}}, \qquad V = \frac{\sum g_i x_i}{\sum g_i},
    \qquad u^2(V) = \frac{1}{\sum g_i}$$
    """
    n, tau = x.shape[-1], _paule_mandel_tau(x, u)
    typical = np.maximum(x.var(axis=-1, ddof=1), n * _with_tau(x, u, tau).u ** 2)[..., None]
    g = (typical / (u**2 + tau[..., None] ** 2)) ** (1 - 1.5 / n) / typical
    return weighted(x, g, tau)
