"""The rows of the result tables. docs/results.md describes their columns."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd

from kclib.evaluation.capability import Figures, Laboratory
from kclib.evaluation.pairs import have_pairs, pairs, relative_pairs
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.evaluation.supplementary import is_off_level
from kclib.stats.arrays import NOISE
from kclib.stats.combine import Summary
from kclib.stats.subsets import largest_consistent_subset
from kclib.study import Comparison, Level, Result, Study

Combined = Sequence[tuple[Laboratory, Figures]]
_PLACE = ["comparison", "family", "measurand", "level"]
_INTERVAL = ["d", "u", "U95", "low", "high"]
_ERRORS = ["error_d", "error_U95"]
_PERCENT = ["d_percent", "U95_percent"]
_MOST_FOR_SUBSET = 300  # results; the search for a consistent subset grows as n³


def frame(rows: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    """A table that has its columns even when it is empty. A missing level is NaN, and a missing measurand None."""
    table = pd.DataFrame(rows, columns=list(columns))
    for name, kind in (("level", float), ("measurand", object), ("apart", object), ("rests_on", object)):
        if name in columns:
            table[name] = pd.Series([row.get(name) for row in rows], dtype=kind)
    return table


def _mark(shown: Summary, propagated: Summary) -> str:
    """* for an interval that misses zero; † where it does so only because the draws leave out the scatter."""
    misses = [abs(summary.d) > summary.U95 * (1 + NOISE) for summary in (shown, propagated)]
    return "*" if all(misses) else "†" if misses[0] else ""


def reference(stages: Sequence[Stage]) -> pd.DataFrame:
    rows = [
        s.place | {"estimator": s.sample.estimator_name, "unit": s.comparison.unit} | s.reference_row() for s in stages
    ]
    numbers = ["n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "birge"]
    return frame(rows, ["comparison", "family", "level", "estimator", *numbers, "measurand", "unit"])


def _u_min(stage: Stage, i: int, summary: Summary) -> float:
    """With the weights held. A published u(d) does not tell the laboratory's own uncertainty."""
    shortfall = max(0, (summary.d / stage.comparison.kappa) ** 2 - summary.u**2)
    slope = stage.model.errors.gain * (1 - stage.degrees.a[i])
    if stage.rule == "published" or (shortfall and not slope):
        return math.nan
    return math.sqrt(stage.sample.u[i] ** 2 + (shortfall and shortfall / slope**2))


def _equivalence_row(stage: Stage, i: int, laboratory: Laboratory, summary: Summary) -> Row:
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
        "rule": "propagation" if stage.rule == "leave-one-out" and not stage.counted[i] else stage.rule,
        "mark": _mark(summary, stage.summaries[result.lab]),
        "scale": stage.scales[i],
        "factor": math.nan if left_out else laboratory.factor(stage),
        "d_percent": summary.d * stage.percent[i],
        "U95_percent": summary.U95 * stage.percent[i],
    }


def equivalence(stages: Sequence[Stage], combined: Combined, *, relative: bool) -> pd.DataFrame:
    by_name, rows = {laboratory.name: (laboratory, figures) for laboratory, figures in combined}, []
    for stage in stages:
        for lab, i in stage.index.items():
            laboratory, figures = by_name[lab]
            rows.append(_equivalence_row(stage, i, laboratory, figures.d[stage]))
    columns = ["comparison", "family", "level", "lab", "status", "x", "u_x", *_INTERVAL, "zeta", "current", *_ERRORS]
    more = ["measurand", "unit", "c", "u_min", "V", "u_V", "tau", "k", "rule", "mark", "scale", "factor"]
    return frame(rows, [*columns, *(_PERCENT if relative else []), *more, "a", "U95_full", "lapsed"])


def _pair_blocks(chain: Sequence[Stage], asked: Sequence[Stage], *, relative: bool) -> Iterator[pd.DataFrame]:
    order, wanted = {stage: n for n, stage in enumerate(chain)}, set(asked)
    alike: dict[tuple[str, str | None, Level], list[Stage]] = {}
    for stage in chain:
        alike.setdefault((stage.comparison.family, stage.measurand, stage.level), []).append(stage)
    couples = [couple for stages in alike.values() for couple in combinations_with_replacement(stages, 2)]
    for first, second in sorted(couples, key=lambda couple: [order[stage] for stage in couple]):
        both = np.outer(second.sample.gets_d, first.sample.gets_d)
        i, j = np.nonzero(np.tril(both, -1) if first is second else both)
        if second not in wanted or not len(i) or not have_pairs(first, second):
            continue
        numbers = pairs(second, i, first, j)
        if relative:
            numbers |= relative_pairs(second, i, first, j, numbers)
        names = {
            "comparison_i": second.comparison.id,
            "lab_i": np.array(second.sample.labs, dtype=object)[i],
            "comparison_j": first.comparison.id,
            "lab_j": np.array(first.sample.labs, dtype=object)[j],
            "measurand": pd.Series([second.measurand] * len(i), dtype=object),
            "unit": second.unit,
        }
        yield pd.DataFrame(second.place | names | numbers)


def pairwise(chain: Sequence[Stage], asked: Sequence[Stage], *, relative: bool) -> pd.DataFrame:
    columns = ["family", "level", "comparison_i", "lab_i", "comparison_j", "lab_j", "d", "u", "U95", "zeta"]
    columns += [*(_PERCENT if relative else []), "measurand", "unit"]
    if not (blocks := list(_pair_blocks(chain, asked, relative=relative))):
        return frame([], columns)
    return pd.concat(blocks, ignore_index=True)[columns].astype({"level": float})


def by_family(study: Study, combined: Combined) -> pd.DataFrame:
    rows = []
    for family, (laboratory, figures) in product(study.families, combined):
        if summary := figures.by_family.get(family):
            stages, mark = laboratory.combined[family], _mark(summary, laboratory.propagated.by_family[family])
            row = {"family": family, "lab": laboratory.name, "n": len(stages), "comparison": stages[-1].comparison.id}
            rows.append(row | summary._asdict() | {"unit": laboratory.units[family], "mark": mark})
    return frame(rows, ["family", "lab", "n", *_INTERVAL, "comparison", *_ERRORS, "unit", "mark"])


def overall(combined: Combined) -> pd.DataFrame:
    rows = []
    for laboratory, figures in combined:
        if figures.overall and laboratory.propagated.overall:
            row = {"lab": laboratory.name, "n": len(laboratory.in_overall), "p": laboratory.agreement(figures)}
            unit, mark = (
                laboratory.units[laboratory.in_overall[0]],
                _mark(figures.overall, laboratory.propagated.overall),
            )
            rows.append(row | figures.overall._asdict() | laboratory.bias_test() | {"unit": unit, "mark": mark})
    test = ["mean", "U95_mean", "apart", "tau"]
    return frame(rows, ["lab", "n", *_INTERVAL, "p", *_ERRORS, "unit", *test, "mark", "rests_on"])


def _number(number: object) -> float:
    return math.nan if number is None else float(str(number))


def _use(result: Result, stage: Stage | None) -> Row:
    """How a reported result was used."""
    if stage is None or (i := stage.sample.positions.get((result.lab, result.status))) is None:
        return {"counts": False, "moved": False, "borrowed": False}
    shares, counts = stage.reference.shares if stage.reference else None, bool(stage.counted[i])
    weight = math.nan if shares is None else shares[stage.counted[:i].sum()] if counts else 0.0
    supplementary = result.status == "supplementary"
    return {
        "x": float(stage.sample.results[i].value),
        "u_x": stage.sample.u[i],
        "counts": counts,
        "weight": weight,
        "moved": supplementary and is_off_level(result),
        "borrowed": supplementary and result.u is None,
    }


def results(study: Study, comparisons: Sequence[Comparison], stages: Sequence[Stage]) -> pd.DataFrame:
    by_place = {(stage.comparison.id, stage.measurand, stage.level): stage for stage in stages}
    rows = []
    for comparison in comparisons:
        parts = {name: comparison.for_measurand(name) for name in comparison.measurand_names}
        for result in comparison.results:
            stage, part = by_place.get((comparison.id, result.measurand, result.level)), parts[result.measurand]
            row: Row = {"comparison": comparison.id, "family": comparison.family, "unit": part.unit or study.unit}
            row |= {name: getattr(result, name) for name in ("measurand", "level", "lab", "status", "method", "note")}
            for name in ("year", "value", "u", "corrected", "reference", "u_reference"):
                row[name] = _number(getattr(result, name))
            rows.append(row | {"anchor": result.lab in part.anchors} | _use(result, stage))
    reported = ["unit", "lab", "status", "method", "year", "value", "u", "corrected", "reference", "u_reference"]
    return frame(rows, [*_PLACE, *reported, "x", "u_x", "counts", "weight", "anchor", "moved", "borrowed", "note"])


def links(stages: Sequence[Stage]) -> pd.DataFrame:
    rows = []
    for stage in stages:
        for term, (value, u, used) in stage.budget.items():
            unit = stage.comparison.unit if term in ("V_S", "bottles", "linked") else stage.unit
            row = stage.place | {"unit": unit, "linking": stage.comparison.linking}
            rows.append(row | {"term": term, "value": value, "u": u, "used": used})
    return frame(rows, [*_PLACE, "unit", "linking", "term", "value", "u", "used"])


def steps(stages: Sequence[Stage]) -> pd.DataFrame:
    return frame([s.place | {"step": step} for s in stages for step in (s.rule, *s.steps)], [*_PLACE, "step"])


def anchors(stages: Sequence[Stage]) -> pd.DataFrame:
    rows = []
    for stage in stages:
        for origin, i in stage.origins.values():
            d, u = origin.corrected_d(i), origin.whole.u[i]
            row = {"unit": origin.unit, "lab": origin.sample.labs[i], "earlier": origin.comparison.id, "d": d, "u": u}
            rows.append(stage.place | row | {"zeta": float(zeta(d, u)), "compatible": origin.is_compatible(i)})
    return frame(rows, [*_PLACE, "unit", "lab", "earlier", "d", "u", "zeta", "compatible"])


def discordant(stages: Sequence[Stage]) -> pd.DataFrame:
    rows = []
    for stage in stages:
        x, u, _ = stage.sample.part(stage.counted, stage.u_material)
        if stage.reference and 1 < len(x) <= _MOST_FOR_SUBSET:
            outside = np.asarray(largest_consistent_subset(x, u).weights) == 0
            labs = np.array(stage.sample.labs)[stage.counted]
            # Where no two results agree, none has a better claim than the rest.
            rows += [stage.place | {"lab": str(lab)} for lab in (labs if (~outside).sum() == 1 else labs[outside])]
    return frame(rows, [*_PLACE, "lab"])
