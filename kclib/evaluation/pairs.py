"""Pairwise degrees of equivalence (docs/methods.md, formulas P1 to P3)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from kclib.evaluation.stage import Row, Stage, zeta
from kclib.stats.arrays import K95, Array
from kclib.stats.terms import difference_variance

# Under these rules, one reference value is subtracted from all results of a stage.
_COMMON_REFERENCE = ("propagation", "leave-one-out", "bootstrap", "predictive", "link")


def have_pairs(first: Stage, second: Stage) -> bool:
    """Whether two stages have pairs. Published d have none, since their covariances are unknown."""
    return "published" not in (first.rule, second.rule) and first.unit == second.unit


def pairs(stage: Stage, i: Array, other: Stage, j: Array) -> Row:
    """dᵢ − dⱼ and its uncertainty, for the results `i` of `stage` and `j` of `other`."""
    sample = stage.sample
    if other is stage and stage.rule in _COMMON_REFERENCE:
        # Formula P1. The reference value cancels.
        correlation = sample.options.correlation
        r = 0 if correlation is None else correlation[i, j]
        u_i = sample.u[i]
        u_j = sample.u[j]
        d = sample.x[i] - sample.x[j]
        # uᵢ² + uⱼ² − 2r·uᵢuⱼ, in a form that loses no digits where r is near 1
        from_measurement = (u_i - u_j) ** 2 + 2 * (1 - r) * u_i * u_j
        variance = from_measurement + 2 * stage.u_material**2
    else:
        # Formula P2. The terms that the two d share cancel.
        d = stage.all_results.d[i] - other.all_results.d[j]
        variance = difference_variance(stage.model.d_in_pairs(), other.model.d_in_pairs())[i, j]
    u = np.sqrt(variance)
    return {"d": d, "u": u, "U95": K95 * u, "zeta": zeta(d, u)}


def _in_percent(stage: Stage, i: Array, other: Stage, j: Array, absolute: Row) -> Row:
    """The difference of the two d in %, which may be percentages of different values (P3)."""
    if np.array_equal(stage.percent[i], other.percent[j]):
        return {
            "d_percent": absolute["d"] * stage.percent[i],
            "U95_percent": absolute["U95"] * stage.percent[i],
        }
    d = stage.all_results.d[i] * stage.percent[i] - other.all_results.d[j] * other.percent[j]
    terms = stage.model.d_in_pairs().times(stage.percent)
    other_terms = other.model.d_in_pairs().times(other.percent)
    variance = difference_variance(terms, other_terms)[i, j]
    return {"d_percent": d, "U95_percent": K95 * np.sqrt(variance)}


def pair_blocks(
    chain: Sequence[Stage], asked: Sequence[Stage], *, relative: bool
) -> Iterator[pd.DataFrame]:
    """The rows of the table `pairwise`, in a block for each two stages.

    Each stage in `asked` is paired with itself, and with each earlier stage in `chain` that has the
    same family, measurand and level.
    """
    asked_by_place: dict[tuple[object, ...], list[Stage]] = {}
    for stage in asked:
        asked_by_place.setdefault(stage.place_in_family, []).append(stage)
    position = {stage: n for n, stage in enumerate(chain)}

    for earlier in chain:
        for later in asked_by_place.get(earlier.place_in_family, ()):
            if position[later] < position[earlier] or not have_pairs(earlier, later):
                continue
            both_have_d = np.outer(later.sample.gets_d, earlier.sample.gets_d)
            if later is earlier:
                both_have_d = np.tril(both_have_d, -1)  # each pair once
            i, j = np.nonzero(both_have_d)
            if len(i):
                yield _block(later, i, earlier, j, relative=relative)


def _block(stage: Stage, i: Array, other: Stage, j: Array, *, relative: bool) -> pd.DataFrame:
    numbers = pairs(stage, i, other, j)
    if relative:
        numbers |= _in_percent(stage, i, other, j, numbers)
    names = {
        "comparison_i": stage.comparison.id,
        "lab_i": np.array(stage.sample.labs, dtype=object)[i],
        "comparison_j": other.comparison.id,
        "lab_j": np.array(other.sample.labs, dtype=object)[j],
        "measurand": pd.Series([stage.measurand] * len(i), dtype=object),
        "unit": stage.unit,
    }
    return pd.DataFrame(stage.place | names | numbers)
