"""Common slips, and what a figure would be under each."""

import math
from collections.abc import Callable
from dataclasses import replace

from kclib.auditing.recompute import Recomputation
from kclib.stats.arrays import K95
from kclib.study import COUNTED, Comparison, Published


def _count_excluded(comparison: Comparison) -> Comparison:
    left_out = ("excluded", "withdrawn")
    counted = {(r.lab, r.level) for r in comparison.results if r.status in COUNTED}
    results = []
    for result in comparison.results:
        joins = result.status in left_out and result.u and (result.lab, result.level) not in counted
        results.append(replace(result, status="included") if joins else result)
        if joins:
            counted.add((result.lab, result.level))
    return replace(comparison, results=tuple(results))


# The slips that need a new evaluation.
OTHER_SETTINGS: dict[str, Callable[[Comparison], Comparison]] = {
    "the covariance with the reference value ignored": lambda c: replace(c, covariance="ignore"),
    "an excluded result counted": _count_excluded,
}


def misread(figure: Published, recomputed: Recomputation) -> dict[str, float]:
    """The slips that need no new evaluation."""
    row, quantity, slips = recomputed.row(figure), figure.quantity, {}
    if quantity == "U95":
        slips["a standard uncertainty given for an expanded one"] = float(row["u"])
    if quantity == "u":
        slips["an expanded uncertainty given for a standard one"] = float(row["U95"])
    if quantity in ("d", "value"):
        slips["a reversed sign"] = -float(row[quantity])
    if figure.lab and not figure.versus and quantity in ("u", "U95", "zeta"):
        stage = recomputed.stage(figure)
        variance, u_v = row["u"] ** 2, float(stage.degrees.u_reference[stage.index[figure.lab]])
        if stage.has_v_kc:
            u_v = stage.u_value
        elif stage.origins:
            _, u_v, used = stage.budget.get("V_KC", (0, 0, False))
            u_v = u_v if used else 0
        for slip, changed in {
            "u(V) halved": variance - 0.75 * u_v**2,
            "u(V) doubled": variance + 3 * u_v**2,
            "u(V) left out": row["u_x"] ** 2 if stage.has_v_kc else variance - u_v**2,
        }.items():
            if changed > 0:
                u = math.sqrt(changed)
                slips[slip] = {"u": u, "U95": K95 * u, "zeta": abs(row["d"]) / u}[quantity]
    return slips
