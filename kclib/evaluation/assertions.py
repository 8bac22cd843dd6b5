"""The assertions of Cox (1999, section 2), on which a choice of reference value rests."""

import numpy as np

from kclib.errors import listing
from kclib.evaluation.stage import Stage
from kclib.stats import registry
from kclib.study import Comparison

ASSERTIONS = {
    1: "Any reported value may be biased, upwards or downwards.",
    2: "Any reported uncertainty may be too large or too small.",
    3: "The errors of the results are independent of one another.",
    4: "Each laboratory is as likely to read high as low.",
    5: "Every reported uncertainty is credible.",
    6: "No reported uncertainty is relied on.",
    7: "Some uncertainties are credible, but nobody can say beforehand which.",
    8: "Where a sizeable group of results agrees, it represents the quantity and the others do not.",
    9: "A named group of results is biased in the same direction, for example by a common standard.",
    10: "A named group of results is biased in known directions, by unknown amounts.",
    11: "Some errors are correlated and the rest independent, and it is known which.",
    12: "Some uncertainties are credible, and it is known which.",
    13: "The correlations between errors can be quantified.",
}
_EXCLUSIVE = ((5, 6), (5, 7), (6, 7), (6, 12), (7, 12), (3, 9), (3, 11))


def needed(comparison: Comparison) -> list[int]:
    """The assertions on which the estimator of a comparison, or of one of its measurands, rests."""
    estimator = registry.estimator(comparison.estimator or "")
    uses_correlations = comparison.correlations and estimator.correlations != "none"
    return sorted((*((11, 13) if uses_correlations else (3,)), *estimator.assertions))


def check(stage: Stage) -> None:
    """Warn where a root's estimator needs an assertion that was not made, or the data contradict one."""
    if stage.origins or not stage.reference:
        return
    comparison, sample, notices = stage.comparison, stage.sample, stage.sample.notices
    made = comparison.assertions or needed(comparison)
    if missing := [str(number) for number in needed(comparison) if number not in made]:
        words = f"Cox's {'assertions' if len(missing) > 1 else 'assertion'} {listing(missing)}"
        text = f"the {sample.estimator.title} rests on {words}, which study.toml does not record"
        notices.warn(comparison, None, text)
    for first, second in _EXCLUSIVE:
        if first in made and second in made:
            notices.warn(comparison, None, f"assertions {first} and {second} contradict each other")
    if 3 in made and any(r for *_, r in comparison.correlations):
        notices.warn(
            comparison,
            None,
            "the stated correlations contradict assertion 3, that errors are independent",
        )
    if 5 in made and stage.reference_row()["p"] < 0.05:
        sample.warn(
            "the data contradict assertion 5, that every uncertainty is credible: χ² fails at the 5 % level"
        )
    weights = stage.reference.weights
    if 8 in made and weights is not None and 2 * np.count_nonzero(weights) <= len(weights):
        sample.warn(
            "the data contradict assertion 8, that a sizeable group agrees: it holds at most half the results"
        )
