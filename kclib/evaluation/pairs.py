"""Degrees of equivalence between two results."""

import numpy as np

from kclib.evaluation.stage import Row, Stage, zeta
from kclib.stats.arrays import K95, Array
from kclib.stats.terms import difference_variance


def have_pairs(first: Stage, second: Stage) -> bool:
    """Published figures give none, because their covariances are unknown."""
    return "published" not in (first.rule, second.rule) and first.unit == second.unit


def pairs(stage: Stage, i: Array, other: Stage, j: Array) -> Row:
    """d_i − d_j between results `i` of `stage` and `j` of `other`, with the reported uncertainties."""
    sample = stage.sample
    if other is stage and stage.rule in ("propagation", "leave-one-out", "bootstrap", "predictive", "link"):
        # The common reference value cancels, and this form keeps every digit.
        u_i, u_j, correlation = sample.u[i], sample.u[j], sample.options.correlation
        r = 0 if correlation is None else correlation[i, j]
        d = sample.x[i] - sample.x[j]
        variance = (u_i - u_j) ** 2 + 2 * (1 - r) * u_i * u_j + 2 * stage.u_material**2
    else:
        d = stage.whole.d[i] - other.whole.d[j]
        variance = difference_variance(stage.model.in_pairs(), other.model.in_pairs())[i, j]
    u = np.sqrt(variance)
    return {"d": d, "u": u, "U95": K95 * u, "zeta": zeta(d, u)}


def relative_pairs(stage: Stage, i: Array, other: Stage, j: Array, absolute: Row) -> Row:
    """The same in %: the difference of the two d in %, which may be percentages of different values."""
    if np.array_equal(stage.percent[i], other.percent[j]):
        return {f"{name}_percent": absolute[name] * stage.percent[i] for name in ("d", "U95")}
    terms = (each.model.in_pairs().times(each.percent) for each in (stage, other))
    d = stage.whole.d[i] * stage.percent[i] - other.whole.d[j] * other.percent[j]
    return {"d_percent": d, "U95_percent": K95 * np.sqrt(difference_variance(*terms)[i, j])}
