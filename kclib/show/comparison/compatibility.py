"""The verdict on the compatibility of results, and what it would be with other uncertainties or another value."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation, evaluate
from kclib.markdown import escape
from kclib.show.comparison.equivalence import equivalence_table
from kclib.show.figures.results import enlargement_figure
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, Place, parts, valued

_UNENLARGED = {"mean-enlarged": "mean-propagated", "weighted-mean-enlarged": "weighted-mean"}


def _incompatible(part: Part, table: pd.DataFrame) -> pd.DataFrame:
    return table[words.incompatible(table, part.settings.kappa)]


def _verdict(place: Place) -> Iterator[str]:
    own, settings = place.equivalence, place.settings
    reference = "its own reference value" if place.has_own_samples else "the reference value"
    if len(place.where("each-left-out")):
        reference += " of the others"
    if place.has_value and place.estimator.enlarges and own.tau.any():
        reference += ", with the enlarged uncertainties"
    if len(apart := _incompatible(place, own)):
        verb, whose = ("are", "their own") if len(apart) > 1 else ("is", "its own")
        yield f"{words.names(apart.lab)} {verb} not compatible with {reference.replace('its own', whose)}."
    elif own.zeta.notna().any():
        yield f"No result is incompatible with {reference}."
    if len(doubtful := apart[apart.mark == "†"]):
        yield f"For {words.names(doubtful.lab)} that is so by Monte Carlo, while the propagated interval includes zero."

    pairs = place.rows(place.evaluation.pairwise)
    pairs = pairs[(pairs.comparison_j == settings.id) & pairs.zeta.notna()]
    if pairs.empty:
        return
    worst, failing = pairs.loc[pairs.zeta.idxmax()], _incompatible(place, pairs)
    verdict, both = (
        "not compatible" if len(failing) else "compatible",
        words.names([worst.lab_j, worst.lab_i]),
    )
    if len(pairs) == 1:
        yield rf"{both} are {verdict} with each other, with $\zeta$ = {rounding.ratio(worst.zeta)}."
        return
    subject = "As reported, the set" if settings.is_root else "Without the anchors, the set"
    if settings.is_root and (own.status != "included").any():
        subject = "As reported, and with the results that do not count, the set"
    share = rf": $\zeta > \kappa$ for {len(failing)} of {len(pairs)} pairs" if len(failing) else ""
    yield rf"{subject} is {verdict}{share}. The largest $\zeta$ is {rounding.ratio(worst.zeta)}, between {both}."


def compatibility(evaluation: Evaluation) -> Text | Blocks:
    """The verdict for each measurand and level: with the reference value, and between pairs."""
    items, thresholds = [], dict[float, list[str]]()
    for part in (part for part in parts(evaluation, "compatibility") if len(part.equivalence)):
        thresholds.setdefault(part.settings.kappa, []).append(part.measurand or "")
        for place in part.places(part.equivalence):
            said = " ".join(_verdict(place)) or r"No $\zeta$ exists, since $u(d) = 0$."
            name = escape(words.place_name(evaluation.study, place))
            items.append(
                f"- **{name if part.measurand else words.sentence(name)}.** {said}"
                if name
                else said
            )
    if not items:
        return Blocks()
    each = (
        rf"$\kappa = {kappa:g}$" + (f" for {words.names(names)}" if len(thresholds) > 1 else "")
        for kappa, names in thresholds.items()
    )
    return words.text(f"The threshold is {words.shortened(each)}.", "\n".join(items))


def u_min_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """For each result that is not compatible, the smallest uncertainty with which it would have been."""
    every = parts(evaluation, "compatibility")
    found = [
        _incompatible(part, part.equivalence).assign(unit=part.settings.unit) for part in every
    ]
    frame = pd.concat([evaluation.equivalence.iloc[:0], *found]).dropna(subset="u_min")
    columns = [
        "measurand",
        "level",
        "unit",
        "lab",
        "d",
        "zeta",
        *(["a"] if frame.a.any() else []),
        "u_x",
        "u_min",
    ]
    notes = [r"$u_\mathrm{min}$ is rounded up.", words.changed_formulas(frame, u_min=True)]
    if (frame.rule == "ratio").any():
        columns.remove("d")
        notes.append(
            "For the formula, $d$ and $u(d)$ are first brought to the magnitude of this comparison."
        )
    return tables.if_any(
        evaluation.study,
        frame.assign(status_sign=frame.status.map(words.MARKS)),
        r"The results that are not compatible, with their reported $u$ and with $u_\mathrm{min}$.",
        columns,
        sections=["measurand", "level", "unit"],
        formats={"u_min": rounding.at_least},
        marks={"lab": "status_sign"},
        note=words.joined([*notes, words.legend(frame.status)]),
        label="tbl-u-min",
    )


def _under(part: Part, estimator: str) -> Evaluation:
    """This measurand alone, evaluated with another estimator."""
    study, method = part.evaluation.study, replace(part.evaluation.method, estimator=estimator)
    if len(part.evaluation.measurands) > 1:
        # A supplementary result may borrow its uncertainty from another measurand, and so cannot come along.
        alone = study.comparison(part.settings.id).for_measurand(part.measurand)
        study = replace(
            study, comparisons=(alone,), on_file=study.on_file or study
        )  # so that it keeps its name
        method = replace(method, supplementary=False)
    return evaluate(study, method, comparison=part.settings.id)


def assigned_tables(evaluation: Evaluation) -> Blocks:
    """The deviations from an assigned value that study.toml states beside the reference value."""
    blocks = Blocks()
    for part in valued(evaluation, "compatibility"):
        if part.settings.assigned and len(part.equivalence) and not part.estimator.external:
            outside = _under(part, "assigned")
            each = (
                words.amount(row.value, row.U95, row.unit) + words.at(outside.study, [row.level])
                for row in outside.reference.itertuples()
            )
            table = equivalence_table(
                outside, f"Deviations from the assigned value, {words.shortened(each)}"
            )
            blocks += [table] if isinstance(table, Table) else []
    return blocks


def _enlargement_table(before: Evaluation, place: Place) -> Table:
    study, unit = place.evaluation.study, place.settings.unit
    old_v, new_v = place.rows(before.reference).iloc[0], place.reference.iloc[0]
    frame = place.rows(before.equivalence).merge(place.equivalence, on="lab", suffixes=("", "_new"))
    frame = frame.assign(
        lab=[row.lab + words.marks([row.status]) for row in frame.itertuples()],
        u_enlarged=np.hypot(frame.u_x, frame.tau_new),
        zeta_enlarged=frame.zeta_new,
        apart=words.incompatible(frame, place.settings.kappa),
        still_apart=frame.lab.isin(_incompatible(place, place.equivalence).lab),
    )
    notes = [r"Bold: $\zeta > \kappa$."] if frame.apart.any() or frame.still_apart.any() else []
    if len(place.where("each-left-out")):
        notes.append(
            "Each result is compared with the others, and has only the enlargement that those need."
        )
    notes.append(words.legend(frame.status))
    if (
        old_v.value == new_v.value
        or rounding.like(old_v.value - new_v.value, new_v.u).strip("0.") == ""
    ):
        last = [{"lab": "Reference value", "x": new_v.value, "u_x": old_v.u, "u_enlarged": new_v.u}]
    else:  # the weights change with the uncertainties
        last = [{"lab": "Reference value, as reported", "x": old_v.value, "u_x": old_v.u}]
        last.append({"lab": "Reference value, enlarged", "x": new_v.value, "u_enlarged": new_v.u})
    square = f"{words.bracketed(unit)}²" if unit else ""
    variance = words.with_unit(rounding.significant(new_v.tau**2, 4), square)
    where = words.for_place(study, place)
    return tables.table(
        study,
        pd.concat([frame, pd.DataFrame(last).assign(unit=unit)]),
        rf"Compatibility with the reference value{where}, before and after $u^2(\delta)$ = {variance} is added.",
        ["lab", "x", "u_x", "zeta", "u_enlarged", "zeta_enlarged"],
        heads={
            "x": escape(study.symbol) or "$x$",
            "u_enlarged": "$u$",
            "zeta_enlarged": r"$\zeta$",
        },
        in_unit=["u_enlarged"],
        digits=3,  # so that the enlargement can be checked
        pairs={"x": ["u_x", "u_enlarged"], "u_enlarged": "u_enlarged"},
        formats={"zeta_enlarged": rounding.ratio},
        groups={
            "u_x": "As reported",
            "zeta": "As reported",
            "u_enlarged": "Enlarged",
            "zeta_enlarged": "Enlarged",
        },
        bold={"zeta": "apart", "zeta_enlarged": "still_apart"},
        rules=[-len(last)],
        note=words.joined(notes),
    )


def enlargement_results(before: Evaluation, after: Evaluation | None = None) -> Blocks:
    """Where the estimator enlarges the uncertainties, a table and a figure of them before and after.

    Give the evaluation alone, or else first one without the enlargement (Kessel et al. 2011, section 5).
    """
    blocks = Blocks()
    for part in valued(after or before, "compatibility"):
        if len(part.equivalence) and part.estimator.enlarges:
            plain = before if after else _under(part, _UNENLARGED[str(part.settings.estimator)])
            for i, place in enumerate(part.places(part.reference)):
                blocks += [_enlargement_table(plain, place), enlargement_figure(plain, place, i)]
    return blocks
