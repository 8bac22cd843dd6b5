"""The table of the results that were left out or adjusted, with what was done to each."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.results import edited_results
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Place, places
from kclib.study import Result


def left_out(evaluation: Evaluation) -> Table | Text:
    """The table of every result that was left out, was adjusted or has a note.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table or Text
        How each such result was treated, and the reason. The table has the label "tbl-left-out".
        If there is no such result, one sentence says so.
    """
    frame = _special_results(evaluation)
    if frame.empty:
        return Text("Of the results in this report, none was left out, and no value was adjusted.")
    frame = _measurands_together(frame)

    return tables.table(
        evaluation.study,
        tables.by_lab(frame),
        "Results that were left out or adjusted, or that carry a note.",
        ["lab", "method", "year", "measurand", "level", "treatment", "note"],
        heads={"note": "Reason or note"},
        label="tbl-left-out",
    )


def _special_results(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `Evaluation.results` that have a note, or a `treatment` to describe."""
    every_place = places(evaluation, evaluation.results)
    place_of = {(place.measurand, place.level): place for place in every_place}
    reported = words.only(evaluation).results
    rows = evaluation.results.itertuples()
    treatments = []
    for result, row, edited in zip(reported, rows, edited_results(evaluation), strict=True):
        sentences = ["Edited in the notebook."] if edited else []
        sentences += _treatment(place_of[result.measurand, result.level], result, row)
        treatments.append(" ".join(sentences))
    frame = evaluation.results.assign(treatment=treatments)
    return frame[(frame.treatment != "") | (frame.note.fillna("") != "")]


def _measurands_together(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for all the measurands of a laboratory that have the same treatment and note."""
    same = ["lab", "method", "year", "level", "treatment", "note"]
    groups = frame.groupby(same, sort=False, dropna=False)
    measurands = groups.measurand.agg(lambda names: listing(names.dropna()))
    frame = measurands.reset_index().astype({"note": object})
    return frame.replace({"treatment": {"": "Used as reported."}, "note": {"": None}})


def _treatment(place: Place, result: Result, row: Any) -> Iterator[str]:
    """How a result differs from an ordinary result. `row` is its row of `Evaluation.results`."""
    degrees = place.equivalence
    has_degree = ((degrees.lab == result.lab) & (degrees.status == result.status)).any()
    is_included = row.counts and not place.estimator.external
    if result.status == "supplementary" and has_degree:
        yield from _informal(place, result, row)
    elif result.status != "included":
        yield _status(place, result, is_included, has_degree)
    elif not has_degree and result.lab not in place.settings.anchors:
        yield "No degree of equivalence: it could not be linked."
    if result.corrected is not None:
        corrected = _with_unit(rounding.as_reported(result.corrected), row.unit)
        yield from _correction(place, corrected, is_included, has_degree)


def _with_unit(number: str, unit: str) -> str:
    """A number and its unit as plain text, since the cells of this table are not Markdown."""
    return f"{number} {unit}".strip()


def _target(place: Place) -> str:
    """What the included results of this comparison are used for."""
    return "the reference value" if place.settings.is_root else "the link"


def _informal(place: Place, result: Result, row: Any) -> Iterator[str]:
    """How an informal result was prepared for its degree of equivalence."""
    value, u = rounding.pair(row.x, row.u_x)
    yield (
        f"Supplementary: not in {_target(place)}, and used as {_with_unit(value, row.unit)} with "
        f"u = {_with_unit(u, row.unit)}."
    )
    if row.moved:
        measured_at = place.evaluation.study.level_name(result.measured_at)
        yield (
            f"It was moved from {measured_at} along the reference values, and a tenth of the shift "
            "was added to u in quadrature."
        )
    if row.borrowed:
        largest = "largest relative one" if place.evaluation.relative else "largest"
        yield (
            f"It has no uncertainty, and takes the {largest} that the laboratory reported here or "
            "earlier."
        )


def _status(place: Place, result: Result, is_included: bool, has_degree: bool) -> str:
    """What the status of a result means for the reference value and its degree of equivalence."""
    status = "For information" if result.status == "information" else result.status.capitalize()
    degree = "has a degree of equivalence" if has_degree else "has no degree of equivalence"
    if place.estimator.external:
        conjunction = "but" if has_degree else "and"
        return f"{status}, {conjunction} {degree}."
    membership = "in" if is_included else "not in"
    conjunction = "and" if is_included == has_degree else "but"
    return f"{status}: {membership} {_target(place)}, {conjunction} {degree}."


def _correction(place: Place, corrected: str, is_included: bool, has_degree: bool) -> Iterator[str]:
    """Where the corrected value of a result is used."""
    if not is_included:
        yield f"The corrected value {corrected} is not used in this comparison."
        return
    uses = "the reference value and for links" if place.settings.is_root else "the link"
    yield f"Corrected to {corrected} for {uses}."
    if has_degree:
        yield "Its own degree of equivalence uses the value first reported."
