"""Which results are compatible with the reference value and with one another (Kessel 2011)."""

from collections.abc import Iterator

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.consistency import SIGNIFICANT
from kclib.show.comparison.terms import reference_name
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, Place, parts


def incompatible_rows(part: Part, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a result table whose ζ exceeds the threshold of this measurand."""
    return table[words.incompatible(table, part.settings.kappa)]


def compatibility(evaluation: Evaluation) -> Text | Blocks:
    """Say which results are compatible with the reference value, and with one another.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        The threshold, and a verdict for each measurand and level. It is empty if no result has a
        degree of equivalence, or if the key `omit` of study.toml has "compatibility".
    """
    judged = [part for part in parts(evaluation, "compatibility") if len(part.equivalence)]
    places = []
    for part in judged:
        places += part.places(part.equivalence)
    if not places:
        return Blocks()
    verdicts = "\n".join(_verdict(place) for place in places)
    return words.text(_thresholds(judged), verdicts, _why_tests_differ(evaluation, places))


def _thresholds(judged: list[Part]) -> str:
    """The sentence that gives the threshold, or the threshold of each measurand if they differ."""
    measurands_by_kappa: dict[float, list[str]] = {}
    for part in judged:
        measurands_by_kappa.setdefault(part.settings.kappa, []).append(part.measurand or "")
    phrases = []
    for kappa, measurands in measurands_by_kappa.items():
        phrase = rounding.plain(kappa)
        if len(measurands_by_kappa) > 1:
            phrase += f" for {words.names(measurands)}"
        phrases.append(phrase)
    return rf"In this report, the threshold for $\zeta$ is {words.shortened(phrases)}."


def _verdict(place: Place) -> str:
    """The verdict for one measurand and level. It is an item of a list if the place has a name."""
    sentences = " ".join([*_against_reference(place), *_between_pairs(place)])
    if not sentences:
        sentences = r"$\zeta$ cannot be computed, because $u(d) = 0$."
    name = escape(words.place_name(place.evaluation.study, place))
    if not name:
        return sentences
    if not place.measurand:
        name = words.sentence(name)
    return f"- **{name}.** {sentences}"


def _reference_words(place: Place, plural: bool) -> str:
    """What the results are compared with."""
    reference = reference_name(place)
    if len(place.where("each-left-out")):
        reference = "the reference value of the other results"
    elif plural and reference == "its own reference value":
        reference = "their own reference values"
    if place.has_value and place.estimator.enlarges and place.equivalence.tau.any():
        reference += ", when the enlarged uncertainties are used"
    return reference


def _against_reference(place: Place) -> Iterator[str]:
    """The sentences on the compatibility of each result with the reference value."""
    failing = incompatible_rows(place, place.equivalence)
    labs = words.names(failing.lab)
    reference = _reference_words(place, plural=len(failing) > 1)
    has_zeta = place.equivalence.zeta.notna()
    if len(failing) > 1:
        yield f"The results of {labs} are not compatible with {reference}."
    elif len(failing) == 1:
        yield f"The result of {labs} is not compatible with {reference}."
    elif has_zeta.all() and len(has_zeta) == 1:
        yield f"The result of {words.names(place.equivalence.lab)} is compatible with {reference}."
    elif has_zeta.all():
        yield f"Every result is compatible with {reference}."
    elif has_zeta.any():
        yield rf"Every result that has a value of $\zeta$ is compatible with {reference}."
    monte_carlo_only = failing[failing.mark == "†"]
    if len(monte_carlo_only):
        yield (
            f"For {words.names(monte_carlo_only.lab)}, only the Monte Carlo method gives that "
            "verdict. The interval from propagation of uncertainty includes zero."
        )


def _pairs(place: Place) -> pd.DataFrame:
    """The pairs of results within this comparison that have a value of ζ."""
    pairs = place.rows(place.evaluation.pairwise)
    return pairs[(pairs.comparison_j == place.settings.id) & pairs.zeta.notna()]


def _between_pairs(place: Place) -> Iterator[str]:
    """The sentences on the compatibility of the results with one another."""
    pairs = _pairs(place)
    if pairs.empty:
        return
    failing = incompatible_rows(place, pairs)
    verdict = "not compatible" if len(failing) else "compatible"
    worst = pairs.loc[pairs.zeta.idxmax()]
    worst_labs = words.names([worst.lab_j, worst.lab_i])
    worst_zeta = rounding.ratio(worst.zeta)
    if len(pairs) == 1:
        yield (
            f"The results of {worst_labs} are {verdict} with each other "
            rf"($\zeta$ = {worst_zeta})."
        )
    else:
        subject = "The set of results" if place.settings.is_root else "The set of linked results"
        share = f"{len(failing) or 'none'} of the {len(pairs)} pairs"
        yield rf"{subject} is {verdict}: $\zeta$ exceeds the threshold for {share}."
        yield rf"The pair with the largest $\zeta$ is {worst_labs}, with {worst_zeta}."
    if place.equivalence.tau.any():
        yield "For the pairs, the reported uncertainties are used."


def _why_tests_differ(evaluation: Evaluation, places: list[Place]) -> str:
    """A paragraph for results that pass the χ² test, although some of them are not compatible."""
    differing = []
    for place in places:
        passes = place.settings.is_root and (place.reference.p >= SIGNIFICANT).any()
        failing_results = incompatible_rows(place, place.equivalence)
        failing_pairs = incompatible_rows(place, _pairs(place))
        if passes and (len(failing_results) or len(failing_pairs)):
            differing.append(place)
    if not differing:
        return ""
    where = words.places(evaluation, pd.concat(place.reference for place in differing))
    paragraph = (
        rf"The results{where} pass the $\chi^2$ test of consistency, but not every $\zeta$ test of "
        r"compatibility. The two tests can differ, because the $\chi^2$ test looks at the scatter "
        r"as a whole, and a $\zeta$ test looks at one result or one pair."
    )
    if any((place.equivalence.status != "included").any() for place in differing):
        paragraph += (
            r" The $\zeta$ tests are also made for results that the $\chi^2$ test leaves out, such "
            "as an excluded result."
        )
    return paragraph
