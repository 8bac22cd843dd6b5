"""The result tables of an evaluation. docs/results.md describes their columns."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kclib.evaluation.capability import Figures, Laboratory
from kclib.evaluation.pairs import pair_blocks
from kclib.evaluation.stage import Row, Stage, zeta
from kclib.evaluation.supplementary import is_off_level
from kclib.evaluation.u_min import own_weight, u_min
from kclib.evaluation.verdicts import excludes_zero, flagged_by_one, reason
from kclib.stats.combine import Summary
from kclib.stats.subsets import largest_consistent_subset
from kclib.study import Comparison, Result, Study

Combined = Sequence[tuple[Laboratory, Figures]]  # each laboratory, with its d, D and Ð

_MOST_FOR_SUBSET = 300  # results; the search for a consistent subset grows as n³
_COLUMN_TYPES = {"level": float, "measurand": object, "apart": object, "rests_on": object}
_PLACE = "comparison family measurand level"
_PERCENT = "d_percent U95_percent"


def frame(rows: Sequence[Row], columns: Sequence[str] | str) -> pd.DataFrame:
    """A table that has its columns even when it has no rows.

    `columns` may be one text, with spaces between the names. A missing level is NaN, and a missing
    measurand is None.
    """
    names = columns.split() if isinstance(columns, str) else list(columns)
    table = pd.DataFrame(rows, columns=names)
    for name, column_type in _COLUMN_TYPES.items():
        if name in names:
            table[name] = pd.Series([row.get(name) for row in rows], dtype=column_type)
    return table


def results(
    study: Study, comparisons: Sequence[Comparison], stages: Sequence[Stage]
) -> pd.DataFrame:
    """Every reported result, and how it was used."""
    by_place = {(stage.comparison.id, stage.measurand, stage.level): stage for stage in stages}
    rows = []
    for comparison in comparisons:
        parts = {name: comparison.for_measurand(name) for name in comparison.measurand_names}
        for result in comparison.results:
            part = parts[result.measurand]
            stage = by_place.get((comparison.id, result.measurand, result.level))
            row = {
                "comparison": comparison.id,
                "family": comparison.family,
                "unit": part.unit or study.unit,
                "anchor": result.lab in part.anchors,
            }
            rows.append(row | _as_reported(result) | _as_used(result, stage))
    return frame(
        rows,
        f"{_PLACE} unit lab status method year value u corrected reference u_reference "
        "x u_x counts weight anchor moved borrowed note",
    )


def _as_reported(result: Result) -> Row:
    row = {}
    for name in ("measurand", "level", "lab", "status", "method", "note"):
        row[name] = getattr(result, name)
    for name in ("year", "value", "u", "corrected", "reference", "u_reference"):
        number = getattr(result, name)
        row[name] = math.nan if number is None else float(number)
    return row


def _as_used(result: Result, stage: Stage | None) -> Row:
    key = (result.lab, result.status)
    if stage is None or key not in stage.sample.positions:
        return {"counts": False, "moved": False, "borrowed": False}
    i = stage.sample.positions[key]
    is_supplementary = result.status == "supplementary"
    return {
        "x": float(stage.sample.results[i].value),
        "u_x": stage.sample.u[i],
        "counts": bool(stage.counted[i]),
        "weight": _weight(stage, i),
        "moved": is_supplementary and is_off_level(result),
        "borrowed": is_supplementary and result.u is None,
    }


def _weight(stage: Stage, i: int) -> float:
    """The weight of result i in V_KC or V_S, or NaN if that value has no weights."""
    if stage.reference is None or stage.reference.weights is None:
        return math.nan
    return stage.reference.weights_among(stage.counted)[i]


def reference(stages: Sequence[Stage]) -> pd.DataFrame:
    """V_KC, or V_S in a successor, at each stage."""
    rows = []
    for stage in stages:
        names = {"estimator": stage.sample.estimator_name, "unit": stage.comparison.unit}
        rows.append(stage.place | names | stage.reference_row())
    return frame(
        rows,
        "comparison family level estimator n value u U95 low high tau chi2 p birge measurand unit "
        "chi2_without_material",
    )


def steps(stages: Sequence[Stage]) -> pd.DataFrame:
    """The rule of u(d) at each stage, and each step within that rule."""
    rows = []
    for stage in stages:
        for step in (stage.rule, *stage.steps):
            rows.append(stage.place | {"step": step})
    return frame(rows, f"{_PLACE} step")


def links(stages: Sequence[Stage]) -> pd.DataFrame:
    """The uncertainty budget of each link."""
    rows = []
    for stage in stages:
        for name, term in stage.budget.items():
            is_of_successor = name in ("V_S", "bottles", "linked")
            row = {
                "unit": stage.comparison.unit if is_of_successor else stage.unit,
                "linking": stage.comparison.linking,
                "term": name,
            }
            rows.append(stage.place | row | term._asdict())
    return frame(rows, f"{_PLACE} unit linking term value u used")


def anchors(stages: Sequence[Stage]) -> pd.DataFrame:
    """The earlier result of each anchor of each link."""
    rows = []
    for stage in stages:
        for earlier, i in stage.origins.values():
            d = earlier.corrected_d(i)
            u = earlier.all_results.u[i]
            row = {
                "unit": earlier.unit,
                "lab": earlier.sample.labs[i],
                "earlier": earlier.comparison.id,
                "d": d,
                "u": u,
                "zeta": float(zeta(d, u)),
                "compatible": earlier.is_compatible(i),
            }
            rows.append(stage.place | row)
    return frame(rows, f"{_PLACE} unit lab earlier d u zeta compatible")


def discordant(stages: Sequence[Stage]) -> pd.DataFrame:
    """The included results that are outside the largest consistent subset."""
    rows = []
    for stage in stages:
        x, u, _ = stage.sample.part(stage.counted, stage.u_material)
        if stage.reference is None or not 1 < len(x) <= _MOST_FOR_SUBSET:
            continue
        in_subset = np.asarray(largest_consistent_subset(x, u).weights) != 0
        labs = np.array(stage.sample.labs)[stage.counted]
        # Where no two results agree, no result is better than the others, and all are listed.
        outside = labs if in_subset.sum() == 1 else labs[~in_subset]
        rows += [stage.place | {"lab": str(lab)} for lab in outside]
    return frame(rows, f"{_PLACE} lab")


def differing_verdicts(stages: Sequence[Stage]) -> pd.DataFrame:
    """The results whose interval includes zero with only one of U95 and U95_full."""
    rows = []
    for stage in stages:
        for lab, i in stage.index.items():
            flagged_by = flagged_by_one(stage, i)
            if flagged_by:
                row = {
                    "unit": stage.unit,
                    "lab": lab,
                    "d": stage.degrees.d[i],
                    "U95": stage.U95[i],
                    "U95_full": stage.U95_full[i],
                    "flagged_by": flagged_by,
                    "reason": reason(stage, i),
                }
                rows.append(stage.place | row)
    return frame(rows, f"{_PLACE} unit lab d U95 U95_full flagged_by reason")


def _mark(shown: Summary, propagated: Summary) -> str:
    """* if the interval does not include zero, but † if that is so only by Monte Carlo."""
    if not excludes_zero(shown.d, shown.U95):
        return ""
    return "*" if excludes_zero(propagated.d, propagated.U95) else "†"


def equivalence(
    stages: Sequence[Stage], combined: Combined, *, relative: bool, monte_carlo: bool
) -> pd.DataFrame:
    """Each result's d."""
    by_name = {laboratory.name: (laboratory, figures) for laboratory, figures in combined}
    rows = []
    for stage in stages:
        for lab, i in stage.index.items():
            laboratory, figures = by_name[lab]
            row = _equivalence_row(stage, i, figures.d[stage], monte_carlo=monte_carlo)
            rows.append(row | _use_in_combination(stage, laboratory))
    percent = _PERCENT if relative else ""
    return frame(
        rows,
        "comparison family level lab status x u_x d u U95 low high zeta current error_d error_U95 "
        f"{percent} measurand unit c u_min V u_V tau k rule mark scale factor a U95_full lapsed",
    )


def _equivalence_row(stage: Stage, i: int, summary: Summary, *, monte_carlo: bool) -> Row:
    result = stage.sample.results[i]
    degrees = stage.degrees
    rule = stage.rule
    if rule == "leave-one-out" and not stage.counted[i]:
        rule = "propagation"
    return {
        **stage.place,
        **summary._asdict(),
        "lab": result.lab,
        "status": result.status,
        "x": float(result.value),
        "u_x": result.u,
        "zeta": float(zeta(summary.d, summary.u)),
        "unit": stage.unit,
        "c": degrees.c[i],
        "a": own_weight(stage, i, monte_carlo=monte_carlo),
        "u_min": u_min(stage, i, summary, monte_carlo=monte_carlo),
        "U95_full": stage.U95_full[i],
        "V": stage.sample.origin + degrees.reference[i],
        "u_V": degrees.u_reference[i],
        "tau": degrees.tau[i],
        "k": summary.U95 / summary.u if summary.u else math.nan,
        "rule": rule,
        "mark": _mark(summary, stage.summaries[result.lab]),
        "scale": stage.scales[i],
        "d_percent": summary.d * stage.percent[i],
        "U95_percent": summary.U95 * stage.percent[i],
    }


def _use_in_combination(stage: Stage, laboratory: Laboratory) -> Row:
    """The columns that say whether, and how, the laboratory's d at this stage enters its D."""
    family = stage.comparison.family
    is_current = stage in laboratory.current[family]
    cannot_be_combined = is_current and stage not in laboratory.combined.get(family, ())
    return {
        "current": is_current,
        "lapsed": stage in laboratory.lapsed,
        "factor": math.nan if cannot_be_combined else laboratory.factor(stage),
    }


def pairwise(chain: Sequence[Stage], stages: Sequence[Stage], *, relative: bool) -> pd.DataFrame:
    """The pairs within these stages, and their pairs with the earlier stages of the chain."""
    percent = _PERCENT if relative else ""
    columns = (
        f"family level comparison_i lab_i comparison_j lab_j d u U95 zeta {percent} measurand unit"
    )
    blocks = list(pair_blocks(chain, stages, relative=relative))
    if not blocks:
        return frame([], columns)
    return pd.concat(blocks, ignore_index=True)[columns.split()].astype({"level": float})


def by_family(study: Study, combined: Combined) -> pd.DataFrame:
    """Each laboratory's D in each family."""
    rows = []
    for family in study.families:
        for laboratory, figures in combined:
            if family not in figures.by_family:
                continue
            summary = figures.by_family[family]
            stages = laboratory.combined[family]
            row = {
                "family": family,
                "lab": laboratory.name,
                "unit": laboratory.units[family],
                "mark": _mark(summary, laboratory.propagated.by_family[family]),
                "n": len(stages),
                "comparison": stages[-1].comparison.id,
            }
            rows.append(row | summary._asdict())
    return frame(rows, "family lab n d u U95 low high comparison error_d error_U95 unit mark")


def overall(combined: Combined) -> pd.DataFrame:
    """Each laboratory's Ð, and its test for an offset."""
    rows = []
    for laboratory, figures in combined:
        propagated = laboratory.propagated.overall
        if figures.overall is None or propagated is None:
            continue
        row = {
            "lab": laboratory.name,
            "n": len(laboratory.in_overall),
            "p": laboratory.agreement(figures),
            "unit": laboratory.units[laboratory.in_overall[0]],
            "mark": _mark(figures.overall, propagated),
        }
        rows.append(row | figures.overall._asdict() | laboratory.bias_test())
    return frame(
        rows,
        "lab n d u U95 low high p error_d error_U95 unit mean U95_mean apart tau mark rests_on",
    )
