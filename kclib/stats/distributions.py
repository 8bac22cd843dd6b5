"""Reference values that are given as a distribution: an assigned value and the linear pool."""

import numpy as np

from kclib.stats.arrays import TAILS, Array, bisect
from kclib.stats.estimate import DEFAULTS, Estimate, NotApplicable, Options


def assigned(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    """$V$ and $u(V)$ do not come from the participants' results. They are stated by the pilot laboratory,
    for example from gravimetry or from a certificate (Kessel et al. 2011, section 2.3).
    """
    if options.assigned is None:
        raise NotApplicable(
            "has no value to use. Add assigned = [{value = …, u = …}] to study.toml"
        )
    value, u_value = options.assigned
    return Estimate(
        np.array(value), np.array(u_value), draw=lambda rng, size: rng.normal(value, u_value, size)
    )


def published(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    """The degrees of equivalence are taken as they were published. No reference value is computed, and nothing
    is re-centred.
    """
    raise NotApplicable("gives no reference value")


def linear_pool(x: Array, u: Array, options: Options = DEFAULTS) -> Estimate:
    r"""The distributions of the results are mixed in equal parts. With their standard deviation $s$, and
    $\bar{u}$, the root mean square of the reported uncertainties:

    $$V = \frac{1}{n}\sum x_i, \qquad u^2(V) = \bar{u}^2 + \frac{n - 1}{n}\,s^2$$

    The 95 % interval holds the central 95 % of the mixture. It describes one result, not their mean.
    """
    from scipy.special import stdtr

    # Student's t has a variance only above 2 degrees of freedom; at 10¹⁵ it is Gaussian.
    dof = np.clip(np.full(len(x), np.inf) if options.dof is None else options.dof, 3, 1e15)
    scale = u * np.sqrt(1 - 2 / dof)

    def below(v: Array) -> Array:
        return stdtr(dof, (v[:, None] - x) / scale).mean(axis=-1) < TAILS

    def draw(rng: np.random.Generator, size: int) -> Array:
        lab = rng.integers(len(x), size=size)
        return x[lab] + scale[lab] * rng.standard_t(dof[lab])

    low, high = bisect(below, np.full(2, (x - 3 * u).min()), np.full(2, (x + 3 * u).max()))
    return Estimate(
        np.asarray(x.mean()), np.sqrt(np.mean(u**2) + x.var()), interval=(low, high), draw=draw
    )
