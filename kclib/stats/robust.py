"""Medians and other estimators that a discordant result hardly moves."""

from collections.abc import Callable
from itertools import accumulate
from math import comb

import numpy as np

from kclib.stats import arrays
from kclib.stats.arrays import NOISE, TAILS, Array, blocks, mad
from kclib.stats.draws import errors
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options

MAD_TO_SD = 1.4826


def middle(x: Array, u: Array, options: Options = DEFAULTS) -> Array:
    """The plain median, which each of Cox's medians is within a Monte Carlo draw."""
    return arrays.median(x)


def median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Its uncertainty comes from the median absolute deviation, MAD, and not from the
    reported uncertainties (Duewer et al. 2014, eq. 10):

    $$V = \operatorname{median}(x_i), \qquad \mathrm{MAD} = \operatorname{median}(|x_i - V|), \qquad
    u(V) = \frac{1.858 \cdot \mathrm{MAD}}{\sqrt{n - 1}}$$
    """
    return _from_mad(x, 1.858 / np.sqrt(x.shape[-1] - 1))


def median_made(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Its uncertainty is that of the median of many Gaussian values, whose standard deviation is estimated from the
    median absolute deviation, MAD. The reported uncertainties are not used:

    $$V = \operatorname{median}(x_i), \qquad \mathrm{MAD} = \operatorname{median}(|x_i - V|), \qquad
    u(V) = \sqrt{\frac{\pi}{2}} \cdot \frac{1.4826 \cdot \mathrm{MAD}}{\sqrt{n}}$$
    """
    return _from_mad(x, MAD_TO_SD * np.sqrt(np.pi / 2 / x.shape[-1]))


def _from_mad(x: Array, factor: float) -> Estimate:
    estimate = Estimate(arrays.median(x), factor * mad(x))
    if (n := x.shape[-1]) < 6 and estimate.u.all():  # a MAD of 0 has a warning of its own
        return estimate.noting(
            f"takes u(V) from the MAD of only {n} results, so V ± U95 covers well under 95 %"
        )
    return estimate


def _simulate(statistic: Callable[[int], Array], n: int, options: Options) -> Array:
    return np.concatenate(
        [statistic(b.stop - b.start) for b in blocks(options.samples, n, cells=2**20)]
    )


def monte_carlo_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result is redrawn from its own distribution, and the median $m$ of the redrawn set is taken.
    This is done 50 000 times (Cox 1999, section 4):

    $$V = \operatorname{median}(m), \qquad u(V) = s(m)$$

    The 95 % interval runs from the 2.5th to the 97.5th percentile of $m$, and need not be symmetric.
    """
    rngs = [options.rng("median")] * len(x)
    medians = _simulate(
        lambda size: arrays.median(x + errors(rngs, size, u, options)), len(x), options
    )
    return Estimate.from_samples(arrays.median(medians), medians)


def binomial_probabilities(n: int) -> Array:
    """P(V ≤ x₍ₖ₎) for k = 1 … n, if each result is as likely to be high as low (Cox 1999, section 5)."""
    return np.array([total / 2**n for total in accumulate(comb(n, j) for j in range(n))])


def binomial_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""$V$ is the median. If each result is as likely to be high as low, the true value $\mu$ lies below
    the $k$-th smallest result with probability (Cox 1999, section 5)

    $$P(\mu \le x_{(k)}) = \frac{1}{2^n} \sum_{j < k} \binom{n}{j}$$

    The 95 % interval runs from $P = 0.025$ to $P = 0.975$ by linear interpolation, and need not be
    symmetric. $u(V)$ is its length divided by 3.92.
    """
    n = x.shape[-1]
    if n < 6:
        raise NotApplicable(f"needs at least 6 results to reach 95 %, and there are {n}")
    ranked = np.moveaxis(np.sort(x, axis=-1), -1, 0)
    k, part = np.divmod(np.interp(TAILS, binomial_probabilities(n), np.arange(n)), 1)
    low, high = (
        ranked[i] + f * (ranked[i + 1] - ranked[i])
        for i, f in zip(k.astype(int), part, strict=True)
    )
    estimate = Estimate(middle(x, u), (high - low) / 3.92, interval=(low, high))
    if n < 9:
        return estimate.noting(
            "depends on the two extreme values, because there are fewer than 9 results"
        )
    return estimate


def _resampled(
    locate: Callable[[Array, Array], Array], x: Array, u: Array, options: Options
) -> Estimate:
    n, rng = len(x), options.rng("resample")

    def statistic(size: int) -> Array:
        picks = rng.integers(n, size=(size, n))
        return locate(x[picks], u[picks])

    return Estimate.from_samples(locate(x, u), _simulate(statistic, n, options))


def bootstrap_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The reported uncertainties are not used. A set of $n$ values is picked from the results with
    replacement, and its median $m$ is taken. This is done 50 000 times (Cox 1999, section 6):

    $$V = \operatorname{median}(x_i), \qquad u(V) = s(m)$$

    The 95 % interval runs from the 2.5th to the 97.5th percentile of $m$, and need not be symmetric.
    """
    return _resampled(middle, x, u, options)


def weighted_middle(x: Array, u: Array, options: Options = DEFAULTS) -> Array:
    """The value at half the total weight: the midpoint of two results where it falls between them."""
    order = np.argsort(x, axis=-1)
    ranked = np.take_along_axis(x, order, axis=-1)
    weight = np.cumsum(
        np.take_along_axis(np.broadcast_to(u**-2.0, x.shape), order, axis=-1), axis=-1
    )
    share = weight / weight[..., -1:]
    sides = np.stack(
        [(share < 0.5 - NOISE).sum(axis=-1), (share <= 0.5 + NOISE).sum(axis=-1)], axis=-1
    )
    return np.take_along_axis(ranked, sides, axis=-1).mean(axis=-1)


def weighted_median(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""$V$ has half of the total weight on each side, with $w_i = 1/u_i^2$:

    $$\sum_{x_i < V} w_i \le \frac{1}{2} \sum w_i, \qquad \sum_{x_i > V} w_i \le \frac{1}{2} \sum w_i$$

    Its uncertainty and 95 % interval come from 50 000 resamples of the pairs $(x_i, u_i)$.
    """
    estimate = _resampled(weighted_middle, x, u, options)
    if len(x) < 15:
        return estimate.noting(
            "has only a rough uncertainty, because resampling needs at least 15 results"
        )
    return estimate


def algorithm_a(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Starting from the median, the results are clipped to $V \pm 1.5\,s^*$, and $V$ and $s^*$ are found
    again from the clipped values $x_i^*$, until neither changes (Algorithm A of ISO 13528):

    $$V = \frac{1}{n}\sum x_i^*, \qquad s^* = 1.1334 \cdot s(x^*), \qquad u(V) = \frac{1.25\,s^*}{\sqrt{n}}$$
    """
    centre = middle(x, u)
    rows = (x - centre[..., None]).reshape(-1, x.shape[-1])
    shift, scale = np.zeros(len(rows)), MAD_TO_SD * mad(rows)
    moving = np.flatnonzero(scale)
    for _ in range(10_000):
        if not len(moving):
            break
        v, s = shift[moving], scale[moving]
        clipped = np.clip(rows[moving], (v - 1.5 * s)[:, None], (v + 1.5 * s)[:, None])
        shift[moving], scale[moving] = (
            clipped.mean(axis=-1),
            1.1333926555 * clipped.std(axis=-1, ddof=1),
        )
        moving = moving[np.abs(shift[moving] - v) + np.abs(scale[moving] - s) > 1e-12 * s]
    u_v = 1.25 * scale.reshape(centre.shape) / np.sqrt(x.shape[-1])
    return Estimate(centre + shift.reshape(centre.shape), u_v)
