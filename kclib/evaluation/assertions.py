"""The assertions of Cox (1999, section 2), on which a choice of reference value is based."""

from collections.abc import Iterator, Sequence

import numpy as np

from kclib.errors import listing
from kclib.evaluation.estimators import estimator_for
from kclib.evaluation.stage import Stage
from kclib.method import Method
from kclib.study import Comparison

ASSERTIONS = {
    1: "Any reported value may be biased, upwards or downwards.",
    2: "Any reported uncertainty may be too large or too small.",
    3: "The errors of the results are independent of one another.",
    4: "Each result is as likely to be too high as too low.",
    5: "Every reported uncertainty is credible.",
    6: "No reported uncertainty is relied on.",
    7: "Some uncertainties are credible, but nobody can say beforehand which.",
    8: "Where a sizeable group of results agrees, "
    "it represents the quantity and the others do not.",
    9: "A named group of results is biased in the same direction, "
    "for example by a common standard.",
    10: "A named group of results is biased in known directions, by unknown amounts.",
    11: "Some errors are correlated and the rest independent, and it is known which.",
    12: "Some uncertainties are credible, and it is known which.",
    13: "The correlations between errors can be quantified.",
}
_CONTRADICTORY = ((5, 6), (5, 7), (6, 7), (6, 12), (7, 12), (3, 9), (3, 11))


def needed(comparison: Comparison) -> list[int]:
    """The assertions that the estimator of a comparison, or of one of its measurands, needs."""
    estimator = estimator_for(comparison.estimator or "", Method())
    uses_correlations = comparison.correlations and estimator.correlations != "none"
    about_independence = (11, 13) if uses_correlations else (3,)
    return sorted((*about_independence, *estimator.assertions))


def check(stage: Stage) -> None:
    """Warn where a root's estimator needs an assertion that was not made or does not hold."""
    if not stage.has_v_kc:
        return
    comparison = stage.comparison
    made = comparison.assertions or needed(comparison)
    for text in _faults_of_the_list(stage, made):
        stage.sample.notices.warn(comparison, None, text)
    for text in _contradicted_by_the_data(stage, made):
        stage.sample.warn(text)


def _faults_of_the_list(stage: Stage, made: Sequence[int]) -> Iterator[str]:
    comparison = stage.comparison
    missing = [str(number) for number in needed(comparison) if number not in made]
    if missing:
        noun = "assertions" if len(missing) > 1 else "assertion"
        yield (
            f"the {stage.sample.estimator.title} is based on Cox's {noun} {listing(missing)}, "
            "which study.toml does not record"
        )
    for first, second in _CONTRADICTORY:
        if first in made and second in made:
            yield f"assertions {first} and {second} contradict each other"
    if 3 in made and any(r for _, _, r in comparison.correlations):
        yield "the stated correlations contradict assertion 3, that errors are independent"


def _contradicted_by_the_data(stage: Stage, made: Sequence[int]) -> Iterator[str]:
    if 5 in made and stage.reference_row()["p"] < 0.05:
        yield (
            "the data contradict assertion 5, that every uncertainty is credible: "
            "the results fail the χ² test at the 5\N{NO-BREAK SPACE}% level"
        )
    weights = stage.reference.weights if stage.reference else None
    if 8 in made and weights is not None and 2 * np.count_nonzero(weights) <= len(weights):
        yield (
            "the data contradict assertion 8, that a sizeable group agrees: "
            "the group has at most half of the results"
        )
