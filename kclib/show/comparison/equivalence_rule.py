"""The sentences that say how the uncertainty of each degree of equivalence was found."""

from collections.abc import Iterator

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.method import PRESETS
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, for_each
from kclib.show.shared.words import NBSP, U95

# The three tables below have a sentence for each step in `Evaluation.steps`.
_REFERENCE_STEPS = {
    "published": (
        "That formula is not used for published figures: $d$ and $u(d)$ are taken as they stand."
    ),
    "own-reference": "Here $V$ is the reference value of the laboratory's own sample, so $c = 0$.",
}
_WEIGHTED = (
    r"Here $V = \sum a_i x_i$, so $c = {}$, where $a_i = 0$ for a result that does not count."
)
_PROPAGATION_STEPS = {
    "bootstrap": (
        f"Here $u(d)$ and {U95} come from the same bootstrap as $u(V)$, not from that formula."
    ),
    "predictive": (
        f"Here $u(d)$ and {U95} are predictive, and do not come from that formula. They are the "
        "standard deviation of the deviations that the model expects of such a result, and the "
        rf"half-width that holds 95{NBSP}% of them, over the joint posterior of $V$ and $\tau$."
    ),
    "ratio": "Here $d$ and $u(d)$ come from the formulas of the ratio link, not from that one.",
    "link": "Here $V$ is the linked reference value.",
    "independent": "The reference value does not rest on the results, so $c = 0$.",
    "covariance-ignored": "Here the covariance is ignored by choice, so $c = 0$.",
    "covariance-unknown": (
        "The covariance of a result with this reference value is neglected, so here $c = 0$."
    ),
    "covariance-of-weights": _WEIGHTED.format("a_i u_i^2"),
    "covariance-of-matrix": _WEIGHTED.format(r"(\Sigma a)_i"),
    "variance-raised": (
        "Where $u^2(V)$ is too small for that covariance, $c^2/u_i^2$ takes its place."
    ),
}
_SCATTER_STEPS = {
    "enlarged": r"The enlarged variance $u_i^2 + u^2(\delta)$ replaces $u_i^2$ throughout.",
    "tau-included": (
        r"The dark uncertainty is included: $u_i^2 + \tau^2$ replaces $u_i^2$ throughout."
    ),
    "tau-left-out": (
        r"$u_i$ is the laboratory's own claim, without $\tau$, since $d$ is there to test that "
        "claim."
    ),
}
# The sentences of these steps are true at every level, also where the step had no effect.
_TRUE_AT_EVERY_LEVEL = ("variance-raised", *_SCATTER_STEPS)


def equivalence_rule(evaluation: Evaluation) -> Text | Blocks:
    """Say how the general formula for u(d) applies under the settings of this evaluation.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        Sentences to follow the formula u²(d) = u² + u²(V) − 2c. They give the covariance c, the
        coverage factor and any further term. It is empty if no result has a degree of equivalence.
    """
    opening = _monte_carlo_words(evaluation)
    if opening:
        opening = f"That formula is not used for $u(d)$ here. {opening}"
    return for_each(evaluation, _rule, opening)


def monte_carlo(evaluation: Evaluation) -> Text | Blocks:
    """Say how the Monte Carlo figures were found, and how precise they are.

    Parameters
    ----------
    evaluation : Evaluation
        Any evaluation.

    Returns
    -------
    Text
        One paragraph. If the method has no draws, the paragraph says so. It is empty if no result
        has a degree of equivalence.
    """
    if evaluation.equivalence.empty:
        return Blocks()
    if not evaluation.method.draw_count:
        return Text("No draws were asked for, so the figures are found by propagation.")
    return Text(_monte_carlo_words(evaluation))


def overrides(evaluation: Evaluation) -> Blocks:
    """Name the settings that were given in place of the settings of the preset.

    Parameters
    ----------
    evaluation : Evaluation
        Any evaluation.

    Returns
    -------
    Blocks
        One sentence, to follow a description of the preset. It is empty if the method is the
        preset.
    """
    preset = PRESETS[evaluation.method.preset]
    changed = {}
    for key, value in evaluation.method.settings.items():
        if key in preset and preset[key] != value:
            changed[key] = value
    if not changed or evaluation.equivalence.empty:
        return Blocks()
    listed = words.settings(changed)
    return Blocks([Text(f"In this report, these settings override that description: {listed}.")])


def _monte_carlo_words(evaluation: Evaluation) -> str:
    """The description of the Monte Carlo method, or nothing if it was not used."""
    if evaluation.equivalence.empty or not evaluation.method.draw_count:
        return ""
    half = "the larger half" if evaluation.method.interval == "larger" else "half the length"
    precision = words.monte_carlo_error(evaluation.equivalence, "$d$")
    return (
        f"The figures are found {words.how(evaluation)}. In each draw every reported value is "
        "redrawn, and whatever rests on it is computed again. $d$ is the median of its draws, and "
        f"{U95} is {half} of their central 95{NBSP}% interval. {precision}"
    )


def _rule(part: Part) -> Iterator[str]:
    """The sentences for one measurand."""
    if part.equivalence.empty:
        return
    steps = set(part.rows(part.evaluation.steps).step)
    yield from _steps_taken(part, _REFERENCE_STEPS)
    yield from _leave_one_out(part)
    if not part.evaluation.method.draw_count:
        yield from _propagation(part, steps)
    yield from _scatter(part, steps)
    if steps & {"link", "ratio"}:
        yield "The anchors keep the degrees of equivalence that they had."
    yield from _material(part, steps)


def _steps_taken(part: Part, sentences: dict[str, str]) -> Iterator[str]:
    """The sentence of each step that was taken, with its levels if it was not taken at all."""
    for step, sentence in sentences.items():
        rows = part.where(step)
        if rows.empty:
            continue
        if len(rows) == len(part.reference) or step in _TRUE_AT_EVERY_LEVEL:
            yield sentence
        else:
            yield f"{words.sentence(part.at(rows).strip())}: {sentence}"


def _leave_one_out(part: Part) -> Iterator[str]:
    rows = part.where("each-left-out")
    if len(rows):
        where = part.at(rows) if len(rows) < len(part.reference) else ""
        yield (
            f"Each result that counts{where} is compared with the reference value of the others "
            "(leave one out)."
        )


def _propagation(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentences on the covariance and the coverage factor."""
    has_covariance = part.equivalence.c.any()
    if "leave-one-out" in steps:
        if has_covariance:
            yield "For such a result $c = 0$, unless a correlation is stated."
        else:
            yield "So $c = 0$."
    yield from _steps_taken(part, _PROPAGATION_STEPS)
    if "link" in steps and not has_covariance:
        yield "It does not rest on the result, so $c = 0$."
    has_coverage_factor = set(part.equivalence.rule) - {"bootstrap", "predictive"}
    if has_coverage_factor:
        yield _coverage_factor(part)


def _coverage_factor(part: Part) -> str:
    if part.settings.d_coverage != "welch":
        return f"The coverage factor is $k = {part.settings.d_coverage:g}$."
    smallest = rounding.ratio(part.equivalence.k.min())
    largest = rounding.ratio(part.equivalence.k.max())
    factors = smallest if smallest == largest else f"{smallest} to {largest}"
    return (
        "The coverage factor is Student's $t$ on the Welch–Satterthwaite degrees of freedom of "
        f"$u(d)$: $k$ = {factors}."
    )


def _scatter(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentences on dark uncertainty, and on enlarged uncertainties."""
    yield from _steps_taken(part, _SCATTER_STEPS)
    if {"enlarged", "each-left-out"} <= steps:
        yield (
            r"$u(\delta)$ too comes from the others, so the result that is left out may still be "
            "incompatible."
        )
    if steps & {"link", "ratio"} and part.equivalence.tau.any():
        yield (
            r"The dark uncertainty $\tau$ of the root comparison is included: "
            r"$u_i^2 + \tau^2$ replaces $u_i^2$."
        )


def _material(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentence on the uncertainty of the material, if it has one."""
    if not part.settings.u_material:
        return
    if part.evaluation.method.draw_count:
        yield r"Every result's bottle is redrawn too, with $u_\mathrm{mat}$."
    elif part.settings.is_root and "published" not in steps:
        yield r"$u^2(d)$ includes $u_\mathrm{mat}^2$ once."
