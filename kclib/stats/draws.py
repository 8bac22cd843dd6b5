"""Redrawing reported results."""

from collections.abc import Sequence

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.estimate import Options


def errors(rngs: Sequence[np.random.Generator], size: int, u: Array, options: Options, tau: float = 0) -> Array:
    """`size` draws of each result's error: u·z, or u·t where it has degrees of freedom, plus τ·z.

    Each laboratory has its own generator. Its draws lie together in memory, which makes sums over
    the laboratories several times faster.
    """
    z = np.empty((len(u), size))
    for row, rng in zip(z, rngs, strict=True):
        rng.standard_normal(out=row)
    if options.correlation is not None:
        # The symmetric root exists for a singular matrix too, and does not depend on the order of rows.
        eigenvalues, vectors = np.linalg.eigh(options.correlation)
        z = (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T @ z
    z *= u[:, None]
    for i, rng in enumerate(rngs):
        if options.dof is not None and np.isfinite(dof := options.dof[i]):
            z[i] *= np.sqrt(dof / rng.chisquare(dof, size))
        if tau:
            z[i] += tau * rng.standard_normal(size)
    return z.T
