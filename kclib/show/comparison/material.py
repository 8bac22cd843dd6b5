"""The sample's homogeneity and stability, and what they mean beside the participants' uncertainties."""

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures, Table
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.markdown import escape
from kclib.material import COLUMNS, SIGNIFICANT, analysed, measured
from kclib.show.figures import canvas
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, parts
from kclib.study import CHECKS, Check

ENOUGH_BOTTLES = 10
NEGLIGIBLE = 0.3  # of an uncertainty, which it then widens by less than 5 %
_HEADS = {"n": "Readings", "F": "$F$", "slope": "$b$ per day", "days": "$T$ / d"}
_SPREADS = {
    "s_within": r"$s_\mathrm{w}$",
    "s_between": r"$s_\mathrm{bb}$",
    "u_hidden": r"$u_\mathrm{hid}$",
}
_SPREADS |= {
    "u_bb": r"$u_\mathrm{bb}$",
    "u_slope": "$u(b)$ per day",
    "u_stab": r"$u_\mathrm{stab}$",
}
_CAPTIONS = {"homogeneity": "The readings of each bottle.", "stability": "The readings over time."}


def material_table(evaluation: Evaluation, check: Check) -> Table | tables.NoTable:
    """The analysis of variance of the bottles, or the slope over time."""
    frame = analysed(words.only(evaluation), check).dropna(axis=1, how="all")
    return tables.if_any(
        evaluation.study,
        frame,
        f"{words.sentence(check)} of the sample.",
        [name for name in ("measurand", "unit", *COLUMNS[check][1:], "days") if name in frame],
        in_unit=["mean", "slope", *_SPREADS],
        heads=_HEADS | _SPREADS,
        pairs={name: name for name in _SPREADS}
        | {"mean": "u_bb" if "u_bb" in frame else "u_stab", "slope": "u_slope"},
        formats={"F": rounding.ratio},
        label=f"tbl-sample-{check}",
    )


def sizes(part: Part) -> dict[str, float]:
    """The uncertainty that the readings give at each level, in words, and its ratio to the smallest reported u."""
    found = {}
    for place in (
        part.places(part.reference) if part.settings.homogeneity or part.settings.stability else ()
    ):
        results = place.rows(part.evaluation.results).query(
            "status not in ('withdrawn', 'information')"
        )
        row = place.reference.iloc[0]
        u = measured(
            part.settings, place.equivalence.scale.mean() if part.has_own_samples else row.value
        )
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
    return {f"worked_{subject}": about} | {
        n: rounding.significant(x, 3) if x % 1 else f"{x:.0f}" for n, x in numbers
    }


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
        "material_negligible": [
            part.measurand for part in tested if max(sizes(part).values()) <= NEGLIGIBLE
        ],
        "material_measured": [
            part.measurand for part in tested if part.settings.u_material == "measured"
        ],
        "material_stated": [
            part.measurand for part in tested if part.settings.u_material not in ("measured", 0)
        ],
        "material_left_out": [part.measurand for part in tested if not part.settings.u_material],
    }
    unnamed = f"the {evaluation.study.quantity}"
    found = {
        key: words.names(dict.fromkeys(name or unnamed for name in names))
        for key, names in subjects.items()
    }
    each = (
        f"{size} ({rounding.ratio(ratio)})"
        for part in tested
        for size, ratio in sizes(part).items()
    )
    repeated = bottles.dropna(subset="s_within")
    found |= _first("bottles", repeated, "ms_between ms_within replicates dof s_between u_hidden")
    found |= _first("time", time, "slope u_slope days u_stab")
    return found | {"material_sizes": words.shortened(each, 99)}


def material_figure(
    evaluation: Evaluation, check: Check, *, size: canvas.Size = None
) -> Figure | Figures:
    """A panel for each measurand: the readings with their mean ± u_bb, or with their line."""
    study, frame = evaluation.study, analysed(words.only(evaluation), check)
    if frame.empty:
        return Figures()
    across = 2 if len(frame) == 4 else min(len(frame), 3)
    with canvas.canvas(min(0.6 + 1.8 * -(-len(frame) // across), 8.2), size) as drawing:
        for ax, row in zip(
            canvas.panels(drawing, len(frame), across), frame.itertuples(), strict=True
        ):
            if check == "stability":
                at = np.array(row.readings.at)
                ax.plot(
                    at,
                    row.mean + row.slope * (at - at.mean()),
                    color=canvas.COLOURS[0],
                    label="fitted line",
                )
                ax.set_xlabel("time / d")
            else:
                bottles = sorted(set(row.readings.at), key=alphabetical)
                at = np.array([bottles.index(bottle) for bottle in row.readings.at])
                ax.axhspan(
                    row.mean - row.u_bb,
                    row.mean + row.u_bb,
                    color=canvas.BAND,
                    label=r"mean ± $u_\mathrm{bb}$",
                )
                canvas.name_slots(
                    ax, bottles, len(bottles), 72 * canvas.width_of(size) / across - canvas.MARGIN
                )
                ax.set_xlabel("bottle")
            ax.plot(
                at,
                row.readings.values,
                "o",
                color="black",
                mfc="white",
                mew=0.7,
                ms=3.5,
                label="reading",
            )
            ax.set_title(row.measurand or "", parse_math=False)
            ax.set_ylabel(canvas.axis_label("reading", row.unit))
        label = f"fig-sample-{check}"
        return canvas.finish(
            drawing, check, [_CAPTIONS[check]], label, simulated=study.simulated, legend=[ax]
        )
