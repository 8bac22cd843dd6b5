"""The findings on the sample, and what they mean for the participants' uncertainties."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.material import SIGNIFICANT, analysed, measured
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, Place, parts
from kclib.stats.arrays import K95

_ENOUGH_BOTTLES = 10
# A term that is this fraction of an uncertainty widens the uncertainty by less than 5 %.
_NEGLIGIBLE = 0.3
# The summary warns if readings that are not used would widen a U95 by this factor.
_WIDENING_THAT_MATTERS = 1.25
_WORKED_BOTTLES = ("ms_between", "ms_within", "replicates", "dof", "s_between", "u_hidden")
_WORKED_TIME = ("slope", "u_slope", "days", "u_stab")


class _Measured(NamedTuple):
    """The standard uncertainty that the readings give for one measurand at one level."""

    place: Place
    u: float
    ratio: float  # of u to the smallest standard uncertainty that a participant reported

    @property
    def phrase(self) -> str:
        """Such as "0.69 mg/kg for Zn"."""
        unit = self.place.reference.unit.iloc[0]
        size = words.with_unit(rounding.significant(self.u), unit)
        return size + words.for_place(self.place.evaluation.study, self.place)


def _measured(part: Part) -> list[_Measured]:
    """An entry for each level of a measurand. The list is empty if there are no readings."""
    if not (part.settings.homogeneity or part.settings.stability):
        return []
    entries = []
    for place in part.places(part.reference):
        value = place.reference.value.iloc[0]
        if math.isnan(value):  # each result has its own reference value
            value = place.equivalence.scale.mean()
        u = measured(part.settings, value, place.level)
        results = place.rows(part.evaluation.results)
        reported = results.u[~results.status.isin(["withdrawn", "information"])]
        entries.append(_Measured(place, u, u / reported.min()))
    return entries


def sizes(part: Part) -> list[str]:
    """The uncertainty that the readings give at each level, in words."""
    return [entry.phrase for entry in _measured(part)]


def material_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The findings on the sample, by name. Most are the measurands of which something is true."""
    comparison = words.only(evaluation)
    bottles = analysed(comparison, "homogeneity")
    time = analysed(comparison, "stability")
    entries = [entry for part in parts(evaluation) for entry in _measured(part)]
    with_ratios = [f"{entry.phrase} ({rounding.ratio(entry.ratio)})" for entry in entries]
    proportional = [*bottles.measurand[bottles.relative], *time.measurand[time.relative]]
    return {
        "inhomogeneous": _subjects(evaluation, bottles, bottles.p < SIGNIFICANT),
        "homogeneous": _subjects(evaluation, bottles, bottles.p >= SIGNIFICANT),
        "single_readings": _subjects(evaluation, bottles, bottles.s_within.isna()),
        "few_bottles": _subjects(evaluation, bottles, bottles.bottles < _ENOUGH_BOTTLES),
        "drifting": _subjects(evaluation, time, time.p < SIGNIFICANT),
        "stable": _subjects(evaluation, time, time.p >= SIGNIFICANT),
        "proportional": _measurands(evaluation, proportional),
        **_use_phrases(evaluation, entries),
        **_worked(evaluation, "worked_bottles", bottles.dropna(subset="s_within"), _WORKED_BOTTLES),
        **_worked(evaluation, "worked_time", time, _WORKED_TIME),
        "material_formula": _formula(bottles, time),
        "material_sizes": words.shortened(with_ratios, 99),
        "material_warning": _unused_readings_warning(evaluation, entries),
    }


def _formula(bottles: pd.DataFrame, time: pd.DataFrame) -> str:
    """The uncertainty from the sample in symbols, with only the terms that were measured."""
    if len(bottles) and len(time):
        return r"$\sqrt{u_\mathrm{bb}^2 + u_\mathrm{stab}^2}$"
    if len(bottles):
        return r"$u_\mathrm{bb}$"
    return r"$u_\mathrm{stab}$" if len(time) else ""


def _name(evaluation: Evaluation, measurand: object) -> str:
    """The name of a measurand as plain text. An unnamed measurand is the study's quantity."""
    return words.measurand_of(measurand) or f"the {evaluation.study.quantity}"


def _measurands(evaluation: Evaluation, measurands: Iterable[object]) -> str:
    return words.names(dict.fromkeys(_name(evaluation, each) for each in measurands))


def _subjects(evaluation: Evaluation, frame: pd.DataFrame, chosen: "pd.Series[bool]") -> str:
    """The measurands of the chosen rows. Their levels are named if only some levels are chosen."""
    names = frame.measurand.map(lambda measurand: _name(evaluation, measurand))
    phrases = []
    for name in dict.fromkeys(names[chosen]):
        is_own = names == name
        levels = "" if chosen[is_own].all() else frame.level[is_own & chosen]
        phrases.append(escape(name) + words.at(evaluation.study, levels))
    return words.shortened(phrases)


def _use_phrases(evaluation: Evaluation, entries: list[_Measured]) -> dict[str, str]:
    """The measurands for which the readings are negligible, are used, or are not used."""
    u_material = {entry.place.measurand: entry.place.settings.u_material for entry in entries}
    noticeable = {entry.place.measurand for entry in entries if not entry.ratio <= _NEGLIGIBLE}
    measurands = {
        "material_tested": list(u_material),
        "material_negligible": [name for name in u_material if name not in noticeable],
        "material_measured": [name for name, u in u_material.items() if u == "measured"],
        "material_stated": [name for name, u in u_material.items() if u not in ("measured", 0)],
        "material_left_out": [name for name, u in u_material.items() if u == 0],
    }
    return {finding: _measurands(evaluation, names) for finding, names in measurands.items()}


def _worked(
    evaluation: Evaluation, finding: str, frame: pd.DataFrame, figures: tuple[str, ...]
) -> dict[str, str]:
    """The subject and the figures of a worked example, which is the first row of the frame."""
    if frame.empty:
        return dict.fromkeys([finding, *figures], "")
    row = frame.iloc[0]
    subject = "the readings"
    if words.measurand_of(row.measurand):
        subject += f" of {escape(row.measurand)}"
    subject += words.at(evaluation.study, [row.level])
    if row.unit:
        subject += f" in {escape(row.unit)}"
    return {finding: subject} | {name: _three_digits(float(row[name])) for name in figures}


def _three_digits(number: float) -> str:
    """A whole number, such as a count, has no decimals. Arithmetic may have changed its end."""
    if math.isclose(number, round(number), rel_tol=1e-12):
        return f"{number:.0f}".replace("-", "−")
    return rounding.significant(number, 3)


def _unused_readings_warning(evaluation: Evaluation, entries: list[_Measured]) -> str:
    """The sentences for the summary, if readings that are not used would widen some U95 much."""
    widened = [(entry, _much_widened(entry)) for entry in entries]
    widened = [(entry, rows) for entry, rows in widened if len(rows)]
    if not widened:
        return ""
    settings = [entry.place.settings for entry, _ in widened]
    effects = []
    if any(each.homogeneity for each in settings):
        effects.append("inhomogeneity")
    if any(each.stability for each in settings):
        effects.append("instability")
    is_partly_used = any(each.u_material for each in settings)
    extent = "do not fully include" if is_partly_used else "do not include"
    amounts = words.shortened(entry.phrase for entry, _ in widened)
    labs = words.labs_and_levels(evaluation, pd.concat(rows for _, rows in widened))
    size = (
        f"The readings of the sample give a standard uncertainty of {amounts}. "
        f"Including it would increase {words.U95} by a quarter or more for {labs}."
    )
    setting = 'set `u_material = "measured"` in study.toml.'
    # kclib cannot see whether the analyst's function uses the readings, as for a drift.
    if any(part.has_function for part in parts(evaluation)):
        return (
            "**Warning: check that the function for the reference value allows for the measured "
            f"{' and '.join(effects)} of the sample.** {size} If the function does not allow for "
            f"it, {setting}"
        )
    return (
        f"**Warning: the degrees of equivalence {extent} the measured {' and '.join(effects)} of "
        f"the sample.** {size} A deviation from the reference value may therefore come from the "
        f"sample, and not from the laboratory. To include this uncertainty, {setting}"
    )


def _much_widened(entry: _Measured) -> pd.DataFrame:
    """The rows of `equivalence` whose U95 would be a quarter wider with the measured u_material.

    The variance of a bottle enters u²(d) once in a root comparison. In a successor it enters
    1 + Σa² times, where a are the weights of the N anchors, and Σa² is at least 1/N.
    """
    settings = entry.place.settings
    rows = entry.place.equivalence
    if settings.u_material == "measured":
        return rows.iloc[:0]
    missing_variance = max(0, entry.u**2 - settings.u_material**2)
    if not settings.is_root:
        missing_variance *= 1 + 1 / len(settings.anchors)
    if not settings.is_root and settings.linking == "ratio":
        missing_variance *= (rows.scale / rows.V) ** 2  # d is in the unit of the root
    k = K95 if settings.d_coverage == "welch" else settings.d_coverage
    widened = np.sqrt(rows.U95**2 + k**2 * missing_variance)
    return rows[widened >= _WIDENING_THAT_MATTERS * rows.U95]
