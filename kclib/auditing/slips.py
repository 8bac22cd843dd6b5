"""Common slips, and what a figure would be under each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from kclib.auditing.recompute import Recomputation, edited
from kclib.errors import InputError
from kclib.stats.arrays import K95
from kclib.study import Comparison, Published, Study


def _count_excluded(comparison: Comparison) -> Comparison:
    left_out = ("excluded", "withdrawn")
    results = [replace(r, status="included") if r.status in left_out and r.u else r for r in comparison.results]
    return replace(comparison, results=tuple(results))


_OTHER_SETTINGS: dict[str, Callable[[Comparison], Comparison]] = {
    "the covariance with the reference value ignored": lambda c: replace(c, covariance="ignore"),
    "an excluded result counted": _count_excluded,
}


def _misread(figure: Published, recomputed: Recomputation) -> dict[str, float]:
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
        variance, u_v = row["u"] ** 2, stage.earlier.root.u_value if stage.earlier else stage.u_value
        for slip, changed in {
            "u(V) halved": variance - 0.75 * u_v**2,
            "u(V) doubled": variance + 3 * u_v**2,
            "u(V) left out": row["u_x"] ** 2 if stage.root else variance - u_v**2,
        }.items():
            if changed > 0:
                u = math.sqrt(changed)
                slips[slip] = {"u": u, "U95": K95 * u, "zeta": abs(row["d"]) / u}[quantity]
    return slips


def under_slips(study: Study, figures: Sequence[Published], recomputed: Recomputation) -> list[dict[str, float]]:
    """For each figure of one comparison and estimator, its value under each slip that could touch it."""
    values = [_misread(figure, recomputed) for figure in figures]
    for slip, edit in _OTHER_SETTINGS.items():
        try:
            other = Recomputation(edited(study, edit), figures[0])
            for figure, slips in zip(figures, values, strict=True):
                slips[slip] = other.value(figure)
        except InputError:  # the study cannot be evaluated that way, so nobody did
            continue
    return values
