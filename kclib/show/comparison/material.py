"""The sample's homogeneity and stability, and what they mean beside the participants' uncertainties."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.material import COLUMNS, SIGNIFICANT, analysed, measured
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, parts
from kclib.study import CHECKS, Check

ENOUGH_BOTTLES = 10
NEGLIGIBLE = 0.3  # of an uncertainty, which it then widens by less than 5 %
_HEADS = {"n": "Readings", "F": "$F$", "slope": "$b$ per day", "days": "$T$ / d"}
_SPREADS = {"s_within": r"$s_\mathrm{w}$", "s_between": r"$s_\mathrm{bb}$", "u_hidden": r"$u_\mathrm{hid}$"}
_SPREADS |= {"u_bb": r"$u_\mathrm{bb}$", "u_slope": "$u(b)$ per day", "u_stab": r"$u_\mathrm{stab}$"}


def material_table(evaluation: Evaluation, check: Check) -> Table | tables.NoTable:
    """The analysis of variance of the bottles, or the slope over time."""
    frame = analysed(words.only(evaluation), check).dropna(axis=1, how="all")
    if frame.empty:
        return tables.NoTable()
    return tables.table(
        evaluation.study,
        frame,
        f"{words.sentence(check)} of the sample.",
        [name for name in ("measurand", "unit", *COLUMNS[check][1:], "days") if name in frame],
        in_unit=["mean", "slope", *_SPREADS],
        heads=_HEADS | _SPREADS,
        pairs={name: name for name in _SPREADS} | {"mean": "u_bb" if "u_bb" in frame else "u_stab", "slope": "u_slope"},
        formats={"F": rounding.ratio},
        label=f"tbl-sample-{check}",
    )


def sizes(part: Part) -> dict[str, float]:
    """The uncertainty that the readings give at each level, in words, and its ratio to the smallest reported u."""
    found = {}
    for place in part.places(part.reference) if part.settings.homogeneity or part.settings.stability else ():
        results = place.rows(part.evaluation.results).query("status not in ('withdrawn', 'information')")
        row = place.reference.iloc[0]
        u = measured(part.settings, place.equivalence.scale.mean() if part.has_own_samples else row.value)
        size = words.with_unit(rounding.significant(u), row.unit)
        found[size + words.for_place(part.evaluation.study, place)] = u / results.u.min()
    return found


def _first(subject: str, frame: pd.DataFrame, names: str) -> dict[str, str]:
    """The first measurand and its figures, for a worked line."""
    if frame.empty:
        return dict.fromkeys([f"worked_{subject}", *names.split()], "")
    row = frame.iloc[0]
    about = "the readings" + (f" of {escape(row.measurand)}" if row.measurand else "")
    about += f" in {escape(row.unit)}" if row.unit else ""
    numbers = row[names.split()].astype(float).items()
    return {f"worked_{subject}": about} | {n: rounding.significant(x, 3) if x % 1 else f"{x:.0f}" for n, x in numbers}


def material_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The measurands of which each finding on the sample holds."""
    bottles, time = (analysed(words.only(evaluation), check) for check in CHECKS)
    tested = [part for part in parts(evaluation) if sizes(part)]
    subjects = {
        "inhomogeneous": bottles.measurand[bottles.p < SIGNIFICANT],
        "homogeneous": bottles.measurand[bottles.p >= SIGNIFICANT],
        "single_readings": bottles.measurand[bottles.s_within.isna()],
        "few_bottles": bottles.measurand[bottles.bottles < ENOUGH_BOTTLES],
        "drifting": time.measurand[time.p < SIGNIFICANT],
        "stable": time.measurand[time.p >= SIGNIFICANT],
        "proportional": [*bottles.measurand[bottles.relative], *time.measurand[time.relative]],
        "material_tested": [part.measurand for part in tested],
        "material_negligible": [part.measurand for part in tested if max(sizes(part).values()) <= NEGLIGIBLE],
        "material_measured": [part.measurand for part in tested if part.settings.u_material == "measured"],
        "material_stated": [part.measurand for part in tested if part.settings.u_material not in ("measured", 0)],
        "material_left_out": [part.measurand for part in tested if not part.settings.u_material],
    }
    unnamed = f"the {evaluation.study.quantity}"
    found = {key: words.names(dict.fromkeys(name or unnamed for name in names)) for key, names in subjects.items()}
    each = (f"{size} ({rounding.ratio(ratio)})" for part in tested for size, ratio in sizes(part).items())
    found |= _first(
        "bottles", bottles.dropna(subset="s_within"), "ms_between ms_within replicates dof s_between u_hidden"
    )
    found |= _first("time", time, "slope u_slope days u_stab")
    return found | {"material_sizes": words.shortened(each, 99)}
