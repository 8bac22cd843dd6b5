"""The table of the results that were left out or adjusted, with what was done to each."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table, Text
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.results import edited_results
from kclib.show.comparison.terms import is_based_on_results
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Place, places
from kclib.study import Result

_STATUS_NAMES = {
    "excluded": "Excluded",
    "withdrawn": "Withdrawn",
    "expired": "Expired",
    "supplementary": "Informal result",
    "information": "For information only",
}


@dataclass(frozen=True)
class _Use:
    """A result, and how the evaluation used it. `row` is its row of `Evaluation.results`."""

    place: Place
    result: Result
    row: Any

    @property
    def has_degree(self) -> bool:
        degrees = self.place.equivalence
        return ((degrees.lab == self.result.lab) & (degrees.status == self.result.status)).any()

    @property
    def is_included(self) -> bool:
        """Whether the result enters the `target`."""
        return self.row.counts and is_based_on_results(self.place)

    @property
    def target(self) -> str:
        """What the included results of this comparison are used for."""
        if not self.place.settings.is_root:
            return "the link"
        return "the KCRV" if self.place.has_value else "the calculation of the reference values"

    def with_unit(self, number: str) -> str:
        """A number and its unit as plain text, since the cells of this table are not Markdown."""
        return f"{number} {self.row.unit}".strip()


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
        return Text("No result was left out, and no value was adjusted.")
    frame = _measurands_together(frame)

    return tables.table(
        evaluation.study,
        tables.by_lab(frame),
        "Results that were left out or adjusted, or that have a note.",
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
        use = _Use(place_of[result.measurand, result.level], result, row)
        sentences += _special_treatment(use)
        if result.note and not sentences:
            sentences.append(_ordinary_treatment(use))
        treatments.append(" ".join(sentences))
    frame = evaluation.results.assign(treatment=treatments)
    return frame[frame.treatment != ""]


def _measurands_together(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for all the measurands of a laboratory that have the same treatment and note."""
    same = ["lab", "method", "year", "level", "treatment", "note"]
    groups = frame.groupby(same, sort=False, dropna=False)
    measurands = groups.measurand.agg(lambda names: listing(names.dropna()))
    frame = measurands.reset_index().astype({"note": object})
    return frame.replace({"note": {"": None}})


def _special_treatment(use: _Use) -> Iterator[str]:
    """The sentences on how a result differs from an ordinary result."""
    result = use.result
    if use.place.is_unevaluated:
        yield from _as_listed(use)
        return
    if result.status == "supplementary" and use.has_degree:
        yield from _informal(use)
    elif result.status != "included":
        yield _status(use)
    elif not use.has_degree and result.lab not in use.place.settings.anchors:
        yield "It has no degree of equivalence, because it could not be linked."
    if result.corrected is not None:
        yield from _correction(use, result.corrected)


def _as_listed(use: _Use) -> Iterator[str]:
    """The status and the correction of a result in a comparison that is not evaluated."""
    if use.result.status != "included":
        yield f"{_STATUS_NAMES[use.result.status]}."
    if use.result.corrected is not None:
        yield f"Corrected to {use.with_unit(rounding.as_reported(use.result.corrected))}."


def _ordinary_treatment(use: _Use) -> str:
    """The value that was used, and where, for a result that is listed only for its note."""
    uses = []
    if use.is_included:
        uses.append(use.target)
    if use.has_degree:
        uses.append("its degree of equivalence")
    if not uses:
        return "The result is not used in this report."
    value = use.with_unit(rounding.as_reported(use.result.value))
    return f"The value {value} is used for {' and for '.join(uses)}."


def _informal(use: _Use) -> Iterator[str]:
    """How an informal result was prepared for its degree of equivalence."""
    evaluation = use.place.evaluation
    value, u = rounding.pair(use.row.x, use.row.u_x)
    yield f"Informal result. It is not included in {use.target}."
    yield f"Its degree of equivalence uses {use.with_unit(value)}, with u = {use.with_unit(u)}."
    if use.row.moved:
        measured_at = evaluation.study.level_name(use.result.measured_at)
        yield (
            f"It was measured at {measured_at}, and was adjusted with the trend of the reference "
            "values. One tenth of the adjustment was added to u in quadrature."
        )
    if use.row.borrowed:
        largest = "largest relative" if evaluation.relative else "largest"
        yield (
            f"It was reported without an uncertainty. It is given the {largest} uncertainty that "
            "the laboratory reported in this or an earlier comparison."
        )


def _status(use: _Use) -> str:
    """What the status of a result means for the reference value and its degree of equivalence."""
    status = _STATUS_NAMES[use.result.status]
    degree = "has a degree of equivalence" if use.has_degree else "has no degree of equivalence"
    if not is_based_on_results(use.place):
        return f"{status}. It {degree}."
    membership = "is included in" if use.is_included else "is not included in"
    conjunction = "and" if use.is_included == use.has_degree else "but"
    return f"{status}. It {membership} {use.target}, {conjunction} it {degree}."


def _correction(use: _Use, corrected: Decimal) -> Iterator[str]:
    """Where the corrected value of a result is used, and where the value first reported."""
    subject = f"The corrected value {use.with_unit(rounding.as_reported(corrected))}"
    if not use.is_included:
        yield f"{subject} is not used in this comparison."
    elif use.place.settings.is_root and use.place.has_value:
        yield f"{subject} is used for the KCRV and for any later link."
    else:
        yield f"{subject} is used for {use.target}."
    if use.has_degree and use.result.status != "supplementary":
        first = use.with_unit(rounding.as_reported(use.result.value))
        yield f"Its degree of equivalence uses the value first reported, {first}."
