"""What the report on a comparison calls its reference value, and the results behind that value."""

from collections.abc import Iterable

from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, valued

U_MATERIAL = r"u_\mathrm{mat}"
MISSING_FUNCTION = (
    'study.toml has `estimator = "notebook"`, which means that a function in a notebook gives the '
    "reference value. No such function was given. Run `kclib notebook` on this study, change the "
    "function in the notebook that it writes, and then run `kclib report` again."
)


def reference_name(part: Part) -> str:
    """What one result of this measurand is compared with."""
    if not part.settings.is_root:
        return "the linked reference value"
    if part.has_value:
        return "the KCRV"
    return "the reference value" if part.is_published else "its own reference value"


def is_based_on_results(part: Part) -> bool:
    """Whether the reference value depends on the results. An assigned value does not."""
    return not part.estimator.external and part.where("independent").empty


def included_results(evaluation: Evaluation) -> str:
    """The name of the results that the χ² test uses.

    They are not said to be in the KCRV if the KCRV is assigned, or is the mean of a subset.
    """
    if not words.only(evaluation).is_root:
        return "results of the anchors"
    results = evaluation.results
    has_subset = (results.counts & (results.weight == 0)).any()
    if has_subset or not all(is_based_on_results(part) for part in valued(evaluation)):
        return "accepted results"
    return "results included in the KCRV"


def bold_if_incompatible(threshold: float) -> str:
    """The note of a table in which incompatible results are bold.

    The threshold is printed as a number, because its symbol κ is also that of conductivity.
    """
    return rf"Bold: not compatible, because $\zeta > {rounding.plain(threshold)}$."


def from_to(printed: Iterable[str]) -> str:
    """The words "1.8 to 2.4" for the two ends of a range, or one number if they are alike."""
    return " to ".join(dict.fromkeys(printed))
