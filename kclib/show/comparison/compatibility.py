"""Which results are compatible (Kessel et al. 2011), and with which uncertainty they would be."""

from collections.abc import Iterator

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words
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
    verdicts = []
    for part in judged:
        verdicts += [_verdict(place) for place in part.places(part.equivalence)]
    if not verdicts:
        return Blocks()
    return words.text(_thresholds(judged), "\n".join(verdicts))


def _thresholds(judged: list[Part]) -> str:
    """The sentence that gives the threshold, or the threshold of each measurand if they differ."""
    measurands_by_kappa: dict[float, list[str]] = {}
    for part in judged:
        measurands_by_kappa.setdefault(part.settings.kappa, []).append(part.measurand or "")
    phrases = []
    for kappa, measurands in measurands_by_kappa.items():
        phrase = rf"$\kappa = {kappa:g}$"
        if len(measurands_by_kappa) > 1:
            phrase += f" for {words.names(measurands)}"
        phrases.append(phrase)
    return f"The threshold is {words.shortened(phrases)}."


def _verdict(place: Place) -> str:
    """The verdict for one measurand and level. It is an item of a list if the place has a name."""
    sentences = " ".join([*_against_reference(place), *_between_pairs(place)])
    if not sentences:
        sentences = r"No $\zeta$ exists, since $u(d) = 0$."
    name = escape(words.place_name(place.evaluation.study, place))
    if not name:
        return sentences
    if not place.measurand:
        name = words.sentence(name)
    return f"- **{name}.** {sentences}"


def _reference_words(place: Place, plural: bool) -> str:
    """What the results are compared with."""
    if place.has_own_samples:
        reference = "their own reference value" if plural else "its own reference value"
    else:
        reference = "the reference value"
    if len(place.where("each-left-out")):
        reference += " of the others"
    if place.has_value and place.estimator.enlarges and place.equivalence.tau.any():
        reference += ", with the enlarged uncertainties"
    return reference


def _against_reference(place: Place) -> Iterator[str]:
    """The sentences on the compatibility of each result with the reference value."""
    failing = incompatible_rows(place, place.equivalence)
    plural = len(failing) > 1
    reference = _reference_words(place, plural)
    if len(failing):
        verb = "are" if plural else "is"
        yield f"{words.names(failing.lab)} {verb} not compatible with {reference}."
    elif place.equivalence.zeta.notna().any():
        yield f"No result is incompatible with {reference}."
    monte_carlo_only = failing[failing.mark == "†"]
    if len(monte_carlo_only):
        yield (
            f"For {words.names(monte_carlo_only.lab)} that is so by Monte Carlo, while the "
            "propagated interval includes zero."
        )


def _between_pairs(place: Place) -> Iterator[str]:
    """The sentences on the compatibility of the results with one another."""
    pairs = place.rows(place.evaluation.pairwise)
    pairs = pairs[(pairs.comparison_j == place.settings.id) & pairs.zeta.notna()]
    if pairs.empty:
        return
    failing = incompatible_rows(place, pairs)
    verdict = "not compatible" if len(failing) else "compatible"
    worst = pairs.loc[pairs.zeta.idxmax()]
    worst_labs = words.names([worst.lab_j, worst.lab_i])
    worst_zeta = rounding.ratio(worst.zeta)
    if len(pairs) == 1:
        yield rf"{worst_labs} are {verdict} with each other, with $\zeta$ = {worst_zeta}."
        return

    if not place.settings.is_root:
        subject = "Without the anchors, the set"
    elif (place.equivalence.status != "included").any():
        subject = "As reported, and with the results that do not count, the set"
    else:
        subject = "As reported, the set"
    if len(failing):
        verdict += rf": $\zeta > \kappa$ for {len(failing)} of {len(pairs)} pairs"
    yield f"{subject} is {verdict}."
    yield rf"The largest $\zeta$ is {worst_zeta}, between {worst_labs}."


def u_min_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """The smallest standard uncertainty with which each incompatible result would be compatible.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        One row for each result that is not compatible with the reference value, with the label
        "tbl-u-min". It is empty if all results are compatible.
    """
    frame = _u_min_frame(evaluation)

    has_ratio_link = (frame.rule == "ratio").any()
    columns = ["measurand", "level", "unit", "lab"]
    if not has_ratio_link:
        columns.append("d")
    columns.append("zeta")
    if frame.a.any():
        columns.append("a")
    columns += ["u_x", "u_min"]

    notes = [r"$u_\mathrm{min}$ is rounded up.", words.changed_formulas(frame, u_min=True)]
    if has_ratio_link:
        notes.append(
            "For the formula, $d$ and $u(d)$ are first brought to the magnitude of this comparison."
        )
    notes.append(words.legend(frame.status))
    return tables.if_any(
        evaluation.study,
        frame,
        r"The results that are not compatible, with their reported $u$ and with $u_\mathrm{min}$.",
        columns,
        sections=["measurand", "level", "unit"],
        formats={"u_min": rounding.at_least},
        marks={"lab": "status_sign"},
        note=words.joined(notes),
        label="tbl-u-min",
    )


def _u_min_frame(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `equivalence` that are not compatible, with the unit of their reported u."""
    frames = [evaluation.equivalence.iloc[:0]]
    for part in parts(evaluation, "compatibility"):
        failing = incompatible_rows(part, part.equivalence)
        frames.append(failing.assign(unit=part.settings.unit))
    frame = pd.concat(frames).dropna(subset="u_min")
    return frame.assign(status_sign=frame.status.map(words.MARKS))
