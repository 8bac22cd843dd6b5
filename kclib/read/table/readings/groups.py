"""Whether a column that is not used divides the readings into groups that clearly differ.

The test is the F test of two nested linear models. The first model is the analysis that kclib
makes: the bottles and runs, or a line in time. The second model also has the groups.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from kclib.read.table.numbers import last_place
from kclib.read.table.readings.cells import same_groups
from kclib.read.table.readings.series import Reading
from kclib.study import Check

Array = NDArray[np.float64]

# A column that has no effect draws a warning about once in a thousand tables.
_CLEARLY = 0.001


def groups_differ(readings: Sequence[Reading], groups: Sequence[Hashable], check: Check) -> bool:
    """Whether the groups differ by clearly more than the scatter of the readings explains."""
    places = [reading.place for reading in readings]
    if not 2 <= len(set(groups)) <= max(2, len(readings) / 2) or same_groups(groups, places):
        return False
    x = np.array([float(reading.value - readings[0].value) for reading in readings])
    # Readings that were rounded can fit a model exactly. Their scatter is at least the rounding.
    resolution = 10.0 ** min(last_place(reading.value) for reading in readings)
    least_variance = resolution**2 / 12
    in_group = _indicators(groups)

    if check == "stability":
        days = np.array(places)[:, None]
        time = (days - days.mean()) / np.ptp(days)
        line = np.hstack([np.ones_like(time), time])
        own_lines = np.hstack([in_group, in_group * time])
        p_offsets = _p_value(x, line, in_group, least_variance)
        p_lines = _p_value(x, line, own_lines, least_variance)
        return min(p_offsets, p_lines) < _CLEARLY / 2

    in_bottle = _indicators(places)
    each_bottle_has_one_group = len(set(zip(places, groups, strict=True))) == len(set(places))
    if each_bottle_has_one_group:
        # The groups are groups of bottles, so they are compared with the scatter of the bottles.
        averaging = in_bottle.T / in_bottle.sum(axis=0)[:, None]
        common_mean = np.ones((len(averaging), 1))
        return _p_value(averaging @ x, common_mean, averaging @ in_group, least_variance) < _CLEARLY
    in_run = _indicators([reading.run for reading in readings])
    return _p_value(x, np.hstack([in_bottle, in_run]), in_group, least_variance) < _CLEARLY


def _indicators(labels: Sequence[Hashable]) -> Array:
    """A column for each label, which is 1 in the rows with that label and 0 in the others."""
    positions = {label: position for position, label in enumerate(dict.fromkeys(labels))}
    return np.eye(len(positions))[[positions[label] for label in labels]]


def _p_value(x: Array, model: Array, added: Array, least_variance: float) -> float:
    """The p-value of the terms that are added to a linear model. It is 1 if there is no test."""
    from scipy import stats  # slow to import, and few studies have readings

    squares_before, dof_before = _residual(x, model)
    squares_after, dof_after = _residual(x, np.hstack([model, added]))
    dof_added = dof_before - dof_after
    if not dof_added or not dof_after:
        return 1.0
    variance = max(squares_after / dof_after, least_variance)
    f_ratio = (squares_before - squares_after) / dof_added / variance
    return float(stats.f.sf(f_ratio, dof_added, dof_after))


def _residual(x: Array, model: Array) -> tuple[float, int]:
    """The residual sum of squares of a least-squares fit, and its degrees of freedom."""
    coefficients, _, rank, _ = np.linalg.lstsq(model, x, rcond=1e-10)
    residuals = x - model @ coefficients
    return float(residuals @ residuals), len(x) - int(rank)
