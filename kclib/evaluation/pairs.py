"""Degrees of equivalence between two results."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from kclib.evaluation.stage import Row, Stage, zeta
from kclib.stats.arrays import K95, Array
from kclib.stats.terms import difference_variance


def have_pairs(first: Stage, second: Stage) -> bool:
    """Published figures give none, because their covariances are unknown."""
    return "published" not in (first.rule, second.rule) and first.unit == second.unit


def pairs(stage: Stage, i: Array, other: Stage, j: Array) -> Row:
    """d_i − d_j between results `i` of `stage` and `j` of `other`, with the reported uncertainties."""
    sample = stage.sample
    if other is stage and stage.rule in (
        "propagation",
        "leave-one-out",
        "bootstrap",
        "predictive",
        "link",
    ):
        # The common reference value cancels, and this form keeps every digit.
        u_i, u_j, correlation = sample.u[i], sample.u[j], sample.options.correlation
        r = 0 if correlation is None else correlation[i, j]
        d = sample.x[i] - sample.x[j]
        variance = (u_i - u_j) ** 2 + 2 * (1 - r) * u_i * u_j + 2 * stage.u_material**2
    else:
        d = stage.all_results.d[i] - other.all_results.d[j]
        variance = difference_variance(stage.model.in_pairs(), other.model.in_pairs())[i, j]
    u = np.sqrt(variance)
    return {"d": d, "u": u, "U95": K95 * u, "zeta": zeta(d, u)}


def _in_percent(stage: Stage, i: Array, other: Stage, j: Array, absolute: Row) -> Row:
    """The same in %: the difference of the two d in %, which may be percentages of different values."""
    if np.array_equal(stage.percent[i], other.percent[j]):
        return {f"{name}_percent": absolute[name] * stage.percent[i] for name in ("d", "U95")}
    terms = (each.model.in_pairs().times(each.percent) for each in (stage, other))
    d = stage.all_results.d[i] * stage.percent[i] - other.all_results.d[j] * other.percent[j]
    return {"d_percent": d, "U95_percent": K95 * np.sqrt(difference_variance(*terms)[i, j])}


def pair_blocks(
    chain: Sequence[Stage], asked: Sequence[Stage], *, relative: bool
) -> Iterator[pd.DataFrame]:
    """The pairs within each stage that is asked for, and with each earlier one of its family, measurand and level."""
    alike: dict[tuple[object, ...], list[Stage]] = {}
    for stage in asked:
        alike.setdefault((stage.comparison.family, stage.measurand, stage.level), []).append(stage)
    order = {stage: n for n, stage in enumerate(chain)}
    for first in chain:
        for second in alike.get((first.comparison.family, first.measurand, first.level), ()):
            both = np.outer(second.sample.gets_d, first.sample.gets_d)
            i, j = np.nonzero(np.tril(both, -1) if first is second else both)
            if order[second] < order[first] or not len(i) or not have_pairs(first, second):
                continue
            numbers = pairs(second, i, first, j)
            if relative:
                numbers |= _in_percent(second, i, first, j, numbers)
            names = {
                "comparison_i": second.comparison.id,
                "lab_i": np.array(second.sample.labs, dtype=object)[i],
                "comparison_j": first.comparison.id,
                "lab_j": np.array(first.sample.labs, dtype=object)[j],
                "measurand": pd.Series([second.measurand] * len(i), dtype=object),
                "unit": second.unit,
            }
            yield pd.DataFrame(second.place | names | numbers)
