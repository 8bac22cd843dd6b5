"""What the result tables are made of. docs/results.md describes their columns."""

import math
from collections.abc import Sequence

import pandas as pd

from kclib.evaluation.capability import Figures, Laboratory
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.evaluation.supplementary import is_off_level
from kclib.stats.arrays import NOISE
from kclib.stats.combine import Summary
from kclib.study import Result


def frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    """A table that has its columns even when it is empty. A missing level is NaN, and a missing measurand None."""
    table = pd.DataFrame(rows, columns=list(columns))
    for name, kind in (
        ("level", float),
        ("measurand", object),
        ("apart", object),
        ("rests_on", object),
    ):
        if name in columns:
            table[name] = pd.Series([row.get(name) for row in rows], dtype=kind)
    return table


def mark_of(shown: Summary, propagated: Summary) -> str:
    """* for an interval that misses zero; † where it does so only because the draws leave out the scatter."""
    misses = [abs(summary.d) > summary.U95 * (1 + NOISE) for summary in (shown, propagated)]
    return "*" if all(misses) else "†" if misses[0] else ""


def _u_min(stage: Stage, i: int, summary: Summary) -> float:
    """With the weights held. A published u(d) does not tell the laboratory's own uncertainty."""
    shortfall = max(0, (summary.d / stage.comparison.kappa) ** 2 - summary.u**2)
    slope = stage.model.errors.gain * (1 - stage.degrees.a[i])
    if stage.rule == "published" or (shortfall and not slope):
        return math.nan
    return math.sqrt(stage.sample.u[i] ** 2 + (shortfall and shortfall / slope**2))


def equivalence_row(stage: Stage, i: int, laboratory: Laboratory, figures: Figures) -> Row:
    summary = figures.d[stage]
    result, degrees, family = stage.sample.results[i], stage.degrees, stage.comparison.family
    current = stage in laboratory.current[family]
    left_out = current and stage not in laboratory.combined.get(family, ())
    row = stage.place | summary._asdict()
    return row | {
        "lab": result.lab,
        "status": result.status,
        "x": float(result.value),
        "u_x": result.u,
        "zeta": float(zeta(summary.d, summary.u)),
        "current": current,
        "unit": stage.unit,
        "c": degrees.c[i],
        "lapsed": stage in laboratory.lapsed,
        "a": degrees.a[i],
        "u_min": _u_min(stage, i, summary),
        "U95_full": stage.U95_full[i],
        "V": stage.sample.origin + degrees.reference[i],
        "u_V": degrees.u_reference[i],
        "tau": degrees.tau[i],
        "k": summary.U95 / summary.u if summary.u else math.nan,
        "rule": "propagation"
        if stage.rule == "leave-one-out" and not stage.counted[i]
        else stage.rule,
        "mark": mark_of(summary, stage.summaries[result.lab]),
        "scale": stage.scales[i],
        "factor": math.nan if left_out else laboratory.factor(stage),
        "d_percent": summary.d * stage.percent[i],
        "U95_percent": summary.U95 * stage.percent[i],
    }


def result_row(result: Result, stage: Stage | None) -> Row:
    """A result as it was reported, and how it was used."""
    row = {
        name: getattr(result, name)
        for name in ("measurand", "level", "lab", "status", "method", "note")
    }
    for name in ("year", "value", "u", "corrected", "reference", "u_reference"):
        row[name] = math.nan if getattr(result, name) is None else float(getattr(result, name))
    if stage is None or (i := stage.sample.positions.get((result.lab, result.status))) is None:
        return row | {"counts": False, "moved": False, "borrowed": False}
    shares, counts = stage.reference.shares if stage.reference else None, bool(stage.counted[i])
    weight = math.nan if shares is None else shares[stage.counted[:i].sum()] if counts else 0.0
    supplementary = result.status == "supplementary"
    return row | {
        "x": float(stage.sample.results[i].value),
        "u_x": stage.sample.u[i],
        "counts": counts,
        "weight": weight,
        "moved": supplementary and is_off_level(result),
        "borrowed": supplementary and result.u is None,
    }
