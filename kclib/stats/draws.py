"""Random errors for redrawing the reported results."""

from collections.abc import Sequence

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.estimate import Options


def standard_normal(rngs: Sequence[np.random.Generator], size: int) -> Array:
    """Standard normal draws, with `size` rows and a column for each generator.

    The draws of one column lie together in memory. That makes sums over the results several times
    faster.
    """
    z = np.empty((len(rngs), size))
    for row, rng in zip(z, rngs, strict=True):
        rng.standard_normal(out=row)
    return z.T


def _square_root(correlation: Array) -> Array:
    """The symmetric square root of a correlation matrix.

    Unlike the Cholesky factor, it exists for a singular matrix, and does not depend on the order
    of the results.
    """
    eigenvalues, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T


def errors(rngs: Sequence[np.random.Generator], size: int, u: Array, options: Options) -> Array:
    """Draws of the errors of measurement, with `size` rows and a column for each result.

    An error is u·z, where z is standard normal. For a result with ν degrees of freedom it is u·t,
    where t = z·√(ν/χ²(ν)) has Student's distribution (JCGM 101, 6.4.9).
    """
    drawn = standard_normal(rngs, size).T
    if options.correlation is not None:
        drawn = _square_root(options.correlation) @ drawn
    drawn *= u[:, None]
    if options.dof is not None:
        for i in np.flatnonzero(np.isfinite(options.dof)).tolist():
            nu = options.dof[i]
            drawn[i] *= np.sqrt(nu / rngs[i].chisquare(nu, size))
    return drawn.T
