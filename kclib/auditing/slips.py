"""Common slips in a report, and the value that a figure would have under each slip."""

import math
from collections.abc import Callable
from dataclasses import replace

from kclib.auditing.recompute import Recomputation
from kclib.evaluation.stage import Row, Stage
from kclib.stats.arrays import K95
from kclib.study import COUNTED, Comparison, Published


def _ignore_covariance(comparison: Comparison) -> Comparison:
    return replace(comparison, covariance="ignore")


def _include_excluded(comparison: Comparison) -> Comparison:
    """Include each excluded or withdrawn result whose laboratory has no other in V."""
    included = {(r.lab, r.level) for r in comparison.results if r.status in COUNTED}
    results = []
    for result in comparison.results:
        key = (result.lab, result.level)
        if result.status in ("excluded", "withdrawn") and result.u and key not in included:
            included.add(key)
            results.append(replace(result, status="included"))
        else:
            results.append(result)
    return replace(comparison, results=tuple(results))


# The slips that need a new evaluation.
OTHER_SETTINGS: dict[str, Callable[[Comparison], Comparison]] = {
    "the covariance with the reference value ignored": _ignore_covariance,
    "an excluded result counted": _include_excluded,
}


def _u_reference_in_d(stage: Stage, lab: str) -> float:
    """The uncertainty of the reference value, as far as it enters a laboratory's u(d)."""
    if stage.has_v_kc:
        return stage.u_value
    if stage.origins:
        _, u, is_used = stage.budget.get("V_KC", (0, 0, False))
        return u if is_used else 0
    return float(stage.degrees.u_reference[stage.index[lab]])


def _with_wrong_u_reference(stage: Stage, lab: str, row: Row, quantity: str) -> dict[str, float]:
    """A laboratory's u, U95 or zeta under each slip in u(V)."""
    variance = row["u"] ** 2
    u_reference = _u_reference_in_d(stage, lab)
    variances = {
        "u(V) halved": variance - 0.75 * u_reference**2,
        "u(V) doubled": variance + 3 * u_reference**2,
        "u(V) left out": row["u_x"] ** 2 if stage.has_v_kc else variance - u_reference**2,
    }
    values = {}
    for slip, wrong_variance in variances.items():
        if wrong_variance > 0:
            u = math.sqrt(wrong_variance)
            wrong_row = {"u": u, "U95": K95 * u, "zeta": abs(row["d"]) / u}
            values[slip] = wrong_row[quantity]
    return values


def under_simple_slips(figure: Published, recomputed: Recomputation) -> dict[str, float]:
    """The value of a figure under each slip that needs no new evaluation."""
    row = recomputed.row(figure)
    quantity = figure.quantity
    values = {}
    if quantity == "U95":
        values["a standard uncertainty given for an expanded one"] = float(row["u"])
    if quantity == "u":
        values["an expanded uncertainty given for a standard one"] = float(row["U95"])
    if quantity in ("d", "value"):
        values["a reversed sign"] = -float(row[quantity])
    if figure.lab and not figure.versus and quantity in ("u", "U95", "zeta"):
        values |= _with_wrong_u_reference(recomputed.stage(figure), figure.lab, row, quantity)
    return values
