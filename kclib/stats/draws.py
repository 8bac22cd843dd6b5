"""Redrawing reported results."""

from collections.abc import Sequence

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.estimate import Options


def standard_normal(rngs: Sequence[np.random.Generator], size: int) -> Array:
    """`size` draws for each laboratory, from its own generator.

    A laboratory's draws lie together in memory, which makes sums over the laboratories several times faster.
    """
    z = np.empty((len(rngs), size))
    for row, rng in zip(z, rngs, strict=True):
        rng.standard_normal(out=row)
    return z.T


def errors(rngs: Sequence[np.random.Generator], size: int, u: Array, options: Options) -> Array:
    """`size` draws of each result's error: u·z, or u·t where it has degrees of freedom."""
    z = standard_normal(rngs, size).T
    if options.correlation is not None:
        # The symmetric root exists for a singular matrix too, and does not depend on the order of rows.
        eigenvalues, vectors = np.linalg.eigh(options.correlation)
        z = (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T @ z
    z *= u[:, None]
    for i, rng in enumerate(rngs):
        if options.dof is not None and np.isfinite(dof := options.dof[i]):
            z[i] *= np.sqrt(dof / rng.chisquare(dof, size))
    return z.T
