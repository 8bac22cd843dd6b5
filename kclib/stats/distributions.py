"""Reference values that are given as a distribution: an assigned value and the linear pool."""

import numpy as np

from kclib.stats.arrays import TAILS, Array, bisect
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options


def assigned(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    """$V$ and $u(V)$ are not computed from the participants' results. The pilot laboratory states
    them, for example from gravimetry or from a certificate [@kessel2011, section 2.3].
    """
    if options.assigned is None:
        raise NotApplicable(
            "has no value to use. Add assigned = [{value = …, u = …}] to study.toml"
        )
    value, u_value = options.assigned

    def draw(rng: np.random.Generator, size: int) -> Array:
        return rng.normal(value, u_value, size)

    return Estimate(np.array(value), np.array(u_value), draw=draw)


def published(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    """The degrees of equivalence are used as they were published. No reference value is computed,
    and the degrees of equivalence are not shifted.
    """
    raise NotApplicable("gives no reference value")


def linear_pool(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""Each result, with its uncertainty, describes a probability distribution. These distributions
    are mixed in equal parts. $V$ and $u(V)$ are the mean and the standard deviation of the mixture:

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \bar{u}^2 + \frac{n - 1}{n}\,s^2$$

    Here $s$ is the standard deviation of the results, and $\bar{u}$ is the root mean square of the
    reported uncertainties. The 95 % interval contains the central 95 % of the mixture. So it
    describes the spread of a single result, and not the uncertainty of a mean.
    """
    from scipy.special import stdtr

    # Each result has a Student's t distribution, scaled to the standard deviation u. That needs
    # more than 2 degrees of freedom. With 10¹⁵ degrees of freedom, the distribution is Gaussian.
    n = len(x)
    stated_dof = np.full(n, np.inf) if options.dof is None else options.dof
    dof = np.clip(stated_dof, 3, 1e15)
    scale = u * np.sqrt(1 - 2 / dof)

    def too_small(ends: Array) -> Array:
        """Whether the mixture has less than 2.5 % and 97.5 % below these two ends."""
        probability = stdtr(dof, (ends[:, None] - x) / scale).mean(axis=-1)
        return probability < TAILS

    def draw(rng: np.random.Generator, size: int) -> Array:
        picks = rng.integers(n, size=size)
        return x[picks] + scale[picks] * rng.standard_t(dof[picks])

    value = np.asarray(x.mean())
    u_value = np.sqrt(np.mean(u**2) + x.var())  # x.var() is s²·(n − 1)/n
    lowest = np.full(2, (x - 3 * u).min())
    highest = np.full(2, (x + 3 * u).max())
    low, high = bisect(too_small, lowest, highest)
    return Estimate(value, u_value, interval=(low, high), draw=draw)
