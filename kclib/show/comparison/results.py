"""The results of one comparison as they were reported, and what was done with them."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table, Text
from kclib.document.rounding import as_reported
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Place, parts, places
from kclib.study import Result

CORRECTED, EDITED = "ᶜ", "ᵉᵈ"


def _edited(evaluation: Evaluation) -> list[bool]:
    """For each result, whether its value, its uncertainty or its own reference value was edited in the notebook."""

    def numbers(result: Result) -> tuple[Any, ...]:
        own = result.value, result.uncertainty, result.k, result.reference, result.u_reference
        return result.measurand, result.level, result.lab, *own

    comparison, on_file = words.only(evaluation), evaluation.study.on_file or evaluation.study
    reported = set(map(numbers, on_file.comparison(comparison.id).results))
    return [numbers(result) not in reported for result in comparison.results]


def _standard(result: Result) -> Decimal | None:
    """u in the form in which the uncertainty was reported: U/k has at most one digit more than U."""
    if result.uncertainty is None or result.k is None:
        return result.uncertainty
    u, digits = result.uncertainty / result.k, len(result.uncertainty.as_tuple().digits)
    if len(u.as_tuple().digits) <= digits + 1:
        return u
    return u.quantize(Decimal(1).scaleb(rounding.last_place(float(u), max(digits, 2))))


def _reported(evaluation: Evaluation) -> pd.DataFrame:
    """`Evaluation.results`, with each number as the Decimal that was typed."""
    comparison, rows = words.only(evaluation), []
    for result, edited in zip(comparison.results, _edited(evaluation), strict=True):
        mark = words.marks([result.status]) + (EDITED if edited else "")
        u, k, U = result.stated or (
            _standard(result),
            result.k,
            result.uncertainty if result.k else None,
        )
        rows.append(
            {
                "x": result.value,
                "u": u,
                "k": None if U is None else k,
                "U": U,
                "dof": None if result.uncertainty is None else result.dof or float("inf"),
                "reference": result.reference,
                "u_reference": result.u_reference,
                "mark": mark if result.corrected is None else mark + CORRECTED,
                "percent": result.percent,
                "both": result.stated is not None,
            }
        )
    return evaluation.results.assign(
        **pd.DataFrame(rows, index=evaluation.results.index, dtype=object)
    )


def _uncertainty_columns(frame: pd.DataFrame, several_levels: bool) -> tuple[list[str], str]:
    """The columns that give the uncertainties, and the caption's words for them."""
    factors = set(frame.k[frame.u.notna()])
    if frame.U.isna().all():
        return ["u"], "standard uncertainties $u$"
    if frame.k.isna().all():
        return ["u", "U"], "standard uncertainties $u$ and expanded uncertainties $U$"
    if (
        len(factors) == 1 and several_levels and not frame.both.any()
    ):  # u and k would only widen the table
        return ["U"], f"expanded uncertainties $U$ ($k = {factors.pop()}$)"
    return [
        "u",
        "k",
        "U",
    ], "standard uncertainties $u$, coverage factors $k$ and expanded uncertainties $U$"


def results_table(evaluation: Evaluation) -> Table:
    """Every result with the digits that were reported, whatever its status."""
    study, comparison, frame = evaluation.study, words.only(evaluation), _reported(evaluation)
    uncertainties, kind = _uncertainty_columns(frame, len(comparison.levels) > 1)
    spread, notes = ["x", *uncertainties], []
    published = all(part.is_published for part in parts(evaluation))
    caption = f"{'Degrees of equivalence as published' if published else 'Results as reported'}, with their {kind}"
    if any(_edited(evaluation)):
        caption = f"Results as reported or, where marked, as edited, with their {kind}"
        notes.append(f"{EDITED}{words.NBSP}Not as reported: edited in the notebook of this report.")
    if "k" in spread and any(result.k and not result.stated for result in comparison.results):
        notes.append("Where only $U$ was reported, $u = U/k$.")
    if any(result.dof for result in comparison.results):
        spread.append("dof")
        notes.append(
            r"$\nu$ is the number of degrees of freedom, taken as ∞ where none was stated."
        )
    if frame.reference.notna().any():
        spread += ["reference", "u_reference"]
        notes.append("$V$ is the reference value of the laboratory's own sample.")
    if comparison.anchors:
        notes.append("Anchor laboratories are in bold.")
    notes.append(words.legend(frame.status))
    if any(result.corrected is not None for result in comparison.results):
        notes.append(
            f"{CORRECTED}{words.NBSP}Corrected later. The table of adjusted results has the new value."
        )

    relative = frame.percent[frame.u.notna()]
    all_relative = len(relative) > 0 and relative.all()
    for name in ("u", "U"):
        signed = frame.percent.astype(bool) & frame[name].notna() & (not all_relative)
        frame[f"{name}_sign"] = signed.map({True: " %", False: ""})
    frame["anchor"] = frame.lab.isin(comparison.anchors)
    heads = {
        "x": "$d$" if published else escape(study.symbol) or "$x$",
        "U": "$U$",
        "dof": r"$\nu$",
    }
    return tables.table(
        study,
        tables.by_level(study, tables.by_lab(frame, "measurand")),
        f"{caption}.",
        ["measurand", "unit", "lab", "method", "year", *spread],
        across="at",
        sections=["measurand", "unit"],
        heads=heads | {"reference": "$V$", "u_reference": "$u(V)$"},
        in_unit=["U", "reference", "u_reference"],
        units={"u": "%", "U": "%"} if all_relative else {},
        formats=dict.fromkeys(("x", "u"), as_reported)
        | {"dof": lambda dof: rounding.plain(dof).replace("inf", "∞")},
        marks={"x": "mark", "u": "u_sign", "U": "U_sign"},
        bold={"lab": "anchor"},
        note=words.joined(notes),
        label="tbl-results",
    )


def _treatment(place: Place, result: Result, used: Any) -> Iterator[str]:
    """Whatever sets this result apart from an ordinary one. `used` is its row of `Evaluation.results`."""
    study, degrees = place.evaluation.study, place.equivalence
    gets_d = ((degrees.lab == result.lab) & (degrees.status == result.status)).any()
    target = "the reference value" if place.settings.is_root else "the link"
    counts = used.counts and not place.estimator.external
    if result.status == "supplementary" and gets_d:
        value, u = (f"{number} {used.unit}".strip() for number in rounding.pair(used.x, used.u_x))
        yield f"Supplementary: not in {target}, and used as {value} with u = {u}."
        if used.moved:
            yield f"It was moved from {study.level_name(result.measured_at)} along the reference values,"
            yield "and a tenth of the shift was added to u in quadrature."
        if used.borrowed:
            largest = "largest relative one" if place.evaluation.relative else "largest"
            yield f"It has no uncertainty, and takes the {largest} that the laboratory reported here or earlier."
    elif result.status != "included":
        status = "For information" if result.status == "information" else result.status.capitalize()
        degree = f"has {'a' if gets_d else 'no'} degree of equivalence"
        if place.estimator.external:
            yield f"{status}, {'but' if gets_d else 'and'} {degree}."
        else:
            yield f"{status}: {'in' if counts else 'not in'} {target}, {'and' if counts == gets_d else 'but'} {degree}."
    elif not gets_d and result.lab not in place.settings.anchors:
        yield "No degree of equivalence: it could not be linked."
    if result.corrected is None:
        return
    corrected = f"{as_reported(result.corrected)} {used.unit}".strip()
    if not counts:
        yield f"The corrected value {corrected} is not used in this comparison."
        return
    yield f"Corrected to {corrected} for {'the reference value and for links' if place.settings.is_root else target}."
    if gets_d:
        yield "Its own degree of equivalence uses the value first reported."


def left_out(evaluation: Evaluation) -> Table | Text:
    """Every result that was left out, adjusted or has a note, with the reason."""
    at = {(place.measurand, place.level): place for place in places(evaluation, evaluation.results)}
    reported, treatments = words.only(evaluation).results, []
    for result, used, edited in zip(
        reported, evaluation.results.itertuples(), _edited(evaluation), strict=True
    ):
        said = ["Edited in the notebook."] if edited else []
        treatments.append(
            " ".join([*said, *_treatment(at[result.measurand, result.level], result, used)])
        )
    frame = evaluation.results.assign(treatment=treatments)
    frame = frame[(frame.treatment != "") | (frame.note.fillna("") != "")]
    if frame.empty:
        return Text("Of the results in this report, none was left out, and no value was adjusted.")
    same = ["lab", "method", "year", "level", "treatment", "note"]
    frame = frame.groupby(same, sort=False, dropna=False).measurand.agg(
        lambda names: listing(names.dropna())
    )
    frame = frame.reset_index().astype({"note": object})
    frame = frame.replace({"treatment": {"": "Used as reported."}, "note": {"": None}})
    return tables.table(
        evaluation.study,
        tables.by_lab(frame),
        "Results that were left out or adjusted, or that carry a note.",
        ["lab", "method", "year", "measurand", "level", "treatment", "note"],
        heads={"note": "Reason or note"},
        label="tbl-left-out",
    )
