"""Medians, and other estimators that one discordant result hardly moves."""

from collections.abc import Callable
from itertools import accumulate
from math import comb

import numpy as np

from kclib.stats import arrays
from kclib.stats.arrays import NOISE, TAILS, Array, blocks, mad
from kclib.stats.draws import errors
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options

MAD_TO_SD = 1.4826  # the standard deviation of a Gaussian distribution, divided by its MAD
_CLIPPED_TO_SD = 1.1333926555  # the same, divided by its standard deviation when clipped at 1.5σ
_MOST_ITERATIONS = 10_000


def median_value(x: Array, u: Array, options: Options = DEFAULTS) -> Array:
    """The median alone, which replaces each of Cox's medians within a Monte Carlo draw."""
    return arrays.median(x)


def median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The uncertainty of the median comes from the median absolute deviation (MAD) of the results
    [@duewer2014, eq. 10]. The reported uncertainties are not used:

    $$V = \operatorname{median}(x_i), \qquad \mathrm{MAD} = \operatorname{median}(|x_i - V|), \qquad
    u(V) = \frac{1.858 \cdot \mathrm{MAD}}{\sqrt{n - 1}}$$
    """
    n = x.shape[-1]
    return _median_with_mad(x, factor=1.858 / np.sqrt(n - 1))


def median_made(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The uncertainty of the median is found with the formula for a large sample from a Gaussian
    distribution. The standard deviation of that distribution is estimated from the median absolute
    deviation (MAD) of the results. The reported uncertainties are not used:

    $$V = \operatorname{median}(x_i), \qquad \mathrm{MAD} = \operatorname{median}(|x_i - V|), \qquad
    u(V) = \sqrt{\frac{\pi}{2}} \cdot \frac{1.4826 \cdot \mathrm{MAD}}{\sqrt{n}}$$
    """
    n = x.shape[-1]
    return _median_with_mad(x, factor=MAD_TO_SD * np.sqrt(np.pi / 2 / n))


def _median_with_mad(x: Array, factor: float) -> Estimate:
    """The median, with u(V) = factor·MAD."""
    n = x.shape[-1]
    estimate = Estimate(arrays.median(x), factor * mad(x))
    if n < 6 and estimate.u.all():  # a MAD of 0 has a separate warning
        return estimate.noting(
            f"takes u(V) from the MAD of only {n} results, so the probability that V ± U95 "
            "contains the true value is well below 95 %"
        )
    return estimate


def _simulate(draw: Callable[[int], Array], n: int, options: Options) -> Array:
    """All the draws of a statistic of n results. They are made in blocks, to limit the memory."""
    sizes = [block.stop - block.start for block in blocks(options.samples, n, cells=2**20)]
    return np.concatenate([draw(size) for size in sizes])


def monte_carlo_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""A new value is drawn for each result from the distribution that its uncertainty describes,
    and the median $m$ of the new values is taken. This is repeated 50 000 times
    [@cox1999, section 4]. $V$ is the median of all these medians, and $u(V)$ is their standard
    deviation:

    $$V = \operatorname{median}(m), \qquad u(V) = s(m)$$

    The 95 % interval runs from the 2.5th to the 97.5th percentile of these medians. It need not be
    symmetric about $V$.
    """
    n = len(x)
    rngs = [options.rng("median")] * n

    def draw_medians(size: int) -> Array:
        return arrays.median(x + errors(rngs, size, u, options))

    medians = _simulate(draw_medians, n, options)
    return Estimate.from_samples(arrays.median(medians), medians)


def binomial_probabilities(n: int) -> Array:
    """P(μ ≤ x₍ₖ₎) = Σⱼ<ₖ C(n, j)/2ⁿ, for k = 1 … n (Cox 1999, section 5)."""
    totals = accumulate(comb(n, j) for j in range(n))
    return np.array([total / 2**n for total in totals])


def binomial_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""$V$ is the median of the results, and the reported uncertainties are not used. Each result
    is assumed to be as likely above the true value $\mu$ as below it. The probability that $\mu$ is
    below $x_{(k)}$, the $k$-th smallest result, is then [@cox1999, section 5]

    $$P(\mu \le x_{(k)}) = \frac{1}{2^n} \sum_{j < k} \binom{n}{j}$$

    The 95 % interval runs from $P = 0.025$ to $P = 0.975$, with linear interpolation between the
    results. It need not be symmetric about $V$. $u(V)$ is the length of the interval divided by
    3.92.
    """
    n = x.shape[-1]
    if n < 6:
        raise NotApplicable(f"needs at least 6 results for a 95 % interval, but there are {n}")
    ranked = np.moveaxis(np.sort(x, axis=-1), -1, 0)

    def quantile(probability: float) -> Array:
        """The value at this probability, interpolated between two neighbouring results."""
        rank = np.interp(probability, binomial_probabilities(n), np.arange(n))
        k = int(rank)
        return ranked[k] + (rank - k) * (ranked[k + 1] - ranked[k])

    low = quantile(TAILS[0])
    high = quantile(TAILS[1])
    estimate = Estimate(arrays.median(x), (high - low) / 3.92, interval=(low, high))
    if n < 9:
        return estimate.noting(
            "has a 95 % interval that depends on the lowest and the highest result, "
            "because there are fewer than 9 results"
        )
    return estimate


def _bootstrap(
    statistic: Callable[[Array, Array], Array], x: Array, u: Array, options: Options
) -> Estimate:
    """A statistic, with its uncertainty from resampling the pairs (x, u) with replacement."""
    n = len(x)
    rng = options.rng("resample")

    def resample(size: int) -> Array:
        picks = rng.integers(n, size=(size, n))
        return statistic(x[picks], u[picks])

    return Estimate.from_samples(statistic(x, u), _simulate(resample, n, options))


def bootstrap_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The reported uncertainties are not used. Instead, $n$ values are picked at random from the
    results, with replacement, and their median $m$ is taken. This is repeated 50 000 times
    [@cox1999, section 6]. $u(V)$ is the standard deviation of these medians:

    $$V = \operatorname{median}(x_i), \qquad u(V) = s(m)$$

    The 95 % interval runs from the 2.5th to the 97.5th percentile of these medians. It need not be
    symmetric about $V$.
    """
    return _bootstrap(median_value, x, u, options)


def weighted_median_value(x: Array, u: Array, options: Options = DEFAULTS) -> Array:
    """The value at which the cumulative weight reaches one half, with w = 1/u².

    Where that point falls between two results, the value is their midpoint.
    """
    order = np.argsort(x, axis=-1)
    ranked = np.take_along_axis(x, order, axis=-1)
    w = np.take_along_axis(np.broadcast_to(u**-2.0, x.shape), order, axis=-1)
    cumulative = np.cumsum(w, axis=-1)
    share = cumulative / cumulative[..., -1:]
    # These two indices are equal, unless a share is one half to within rounding.
    lower = (share < 0.5 - NOISE).sum(axis=-1)
    upper = (share <= 0.5 + NOISE).sum(axis=-1)
    neighbours = np.take_along_axis(ranked, np.stack([lower, upper], axis=-1), axis=-1)
    return neighbours.mean(axis=-1)


def weighted_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result has the weight $w_i = 1/u_i^2$. $V$ is the value that has at most half of the
    total weight on each side:

    $$\sum_{x_i < V} w_i \le \frac{1}{2} \sum w_i, \qquad
    \sum_{x_i > V} w_i \le \frac{1}{2} \sum w_i$$

    The uncertainty of $V$ and its 95 % interval come from a bootstrap. It picks $n$ results at
    random, with replacement, and computes their weighted median. This is repeated 50 000 times.
    """
    estimate = _bootstrap(weighted_median_value, x, u, options)
    if len(x) < 15:
        return estimate.noting(
            "has only a rough uncertainty, because there are fewer than 15 results"
        )
    return estimate


def algorithm_a(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""This is Algorithm A of ISO 13528. It starts with the median as $V$, and with a robust
    standard deviation $s^*$. Each result outside $V \pm 1.5\,s^*$ is moved to the nearer of these
    two limits, which gives the values $x_i^*$. New values of $V$ and $s^*$ are computed from the
    mean and the standard deviation $s(x^*)$ of the $x_i^*$. These steps are repeated until $V$ and
    $s^*$ no longer change:

    $$V = \frac{1}{n}\sum x_i^*, \qquad s^* = 1.1334 \cdot s(x^*), \qquad
    u(V) = \frac{1.25\,s^*}{\sqrt{n}}$$
    """
    n = x.shape[-1]
    start = arrays.median(x)
    sets = (x - start[..., None]).reshape(-1, n)  # a row for each set of results
    shift = np.zeros(len(sets))  # V − median
    s_star = MAD_TO_SD * mad(sets)

    active = np.flatnonzero(s_star)  # the sets that have not yet converged
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        old_shift = shift[active]
        old_s = s_star[active]
        low = old_shift - 1.5 * old_s
        high = old_shift + 1.5 * old_s
        clipped = np.clip(sets[active], low[:, None], high[:, None])
        shift[active] = clipped.mean(axis=-1)
        s_star[active] = _CLIPPED_TO_SD * clipped.std(axis=-1, ddof=1)
        change = np.abs(shift[active] - old_shift) + np.abs(s_star[active] - old_s)
        active = active[change > 1e-12 * old_s]

    value = start + shift.reshape(start.shape)
    u_value = 1.25 * s_star.reshape(start.shape) / np.sqrt(n)
    return Estimate(value, u_value)
