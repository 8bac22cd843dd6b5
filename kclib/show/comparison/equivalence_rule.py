"""The sentences that say how the uncertainty of each degree of equivalence was found."""

from collections.abc import Iterator

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.method import PRESETS
from kclib.show.comparison.terms import U_MATERIAL, from_to
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, for_each
from kclib.show.shared.words import NBSP, U95

# The three tables below have a sentence for each step in `Evaluation.steps`.
_REFERENCE_STEPS = {
    "published": (
        "Here $d$ and $u(d)$ are not computed. They are taken from the table of results."
    ),
    "own-reference": (
        "Here $V$ is the reference value of the laboratory's own sample. That value does not "
        "depend on the result, so $c = 0$."
    ),
}
_WEIGHTED = (
    r"The KCRV is a weighted sum of the results, $V = \sum a_i x_i$, so the covariance is "
    "$c = {}$. A result that is not included in the KCRV has the weight $a_i = 0$."
)
_PROPAGATION_STEPS = {
    "bootstrap": (
        f"Here no formula is used for $u(d)$ and {U95}. They come from the same bootstrap as "
        "$u(V)$."
    ),
    "predictive": (
        f"Here no formula is used for $u(d)$ and {U95}. They are predictive: they describe the "
        "deviations that the Bayesian model expects of such a result, over the joint posterior "
        r"distribution of $V$ and $\tau$. $u(d)$ is the standard deviation of these deviations, "
        f"and the interval of ±{U95} contains 95{NBSP}% of them."
    ),
    "ratio": "Here $d$ and $u(d)$ come from the formulas of the ratio link.",
    "link": "Here $V$ is the linked reference value.",
    "independent": "The reference value does not depend on the results, so $c = 0$.",
    "covariance-ignored": "The settings of this report say to ignore the covariance, so $c = 0$.",
    "covariance-unknown": (
        "The estimator of the reference value has no formula for the covariance. "
        "The covariance is therefore neglected: $c = 0$."
    ),
    "covariance-of-weights": _WEIGHTED.format("a_i u_i^2"),
    "covariance-of-matrix": _WEIGHTED.format(r"(\Sigma a)_i"),
    "covariance-of-slopes": (
        "The reference value depends on the included results $x_j$, with the sensitivity "
        r"coefficients $a_j = \partial V/\partial x_j$. The covariance is therefore "
        r"$c = \sum_j a_j \operatorname{cov}(x_i, x_j)$, which is $a_i u_i^2$ for an uncorrelated "
        "result."
    ),
    "variance-raised": (
        "If $u^2(V)$ is smaller than $c^2/u_i^2$, it is too small for that covariance, and "
        "$c^2/u_i^2$ is used in its place."
    ),
}
_SCATTER_STEPS = {
    "enlarged": r"The enlarged variance $u_i^2 + u^2(\delta)$ is used in place of $u_i^2$.",
    "tau-included": (
        r"The dark uncertainty $\tau$ is included: $u_i^2 + \tau^2$ is used in place of $u_i^2$."
    ),
    "tau-left-out": (
        r"The dark uncertainty $\tau$ is not added to $u_i$, because $d$ is meant to test the "
        "uncertainty that the laboratory reported."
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
        opening = f"Here no formula is used for $u(d)$. {opening}"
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
        return Text(
            "The Monte Carlo method is not used. The uncertainties are found by "
            "propagation of uncertainty."
        )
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
    return Blocks([Text(f"This report departs from that description in these settings: {listed}.")])


def _monte_carlo_words(evaluation: Evaluation) -> str:
    """The description of the Monte Carlo method, or nothing if it was not used."""
    if evaluation.equivalence.empty or not evaluation.method.draw_count:
        return ""
    if evaluation.method.interval == "larger":
        size = "the distance from $d$ to the farther end"
    else:
        size = "half the length"
    remarks = [words.monte_carlo_error(evaluation.equivalence, "$d$")]
    if evaluation.method.reference:
        remarks.append(
            "The function for the reference value is not called again in each draw. Its linear "
            "approximation is used."
        )
    return (
        f"The degrees of equivalence are computed {words.how(evaluation)}. In each draw, every "
        "reported value is replaced by a random value from its distribution, and the evaluation "
        "is repeated. Each $d$ is the median of its simulated values. The central "
        f"95{NBSP}% of these values form an interval, and {U95} is {size} of that interval. "
        f"{words.joined(remarks)}"
    )


def _rule(part: Part) -> Iterator[str]:
    """The sentences for one measurand."""
    if part.equivalence.empty:
        return
    steps = set(part.rows(part.evaluation.steps).step)
    uses_formula = set(part.equivalence.rule) - {"bootstrap", "predictive", "published"}
    if uses_formula and not part.evaluation.method.draw_count:
        yield _coverage_factor(part)
    if part.has_own_values:
        yield "Here $V$ is the reference value that the function gives for the result."
    else:
        yield from _steps_taken(part, _REFERENCE_STEPS)
    yield from _leave_one_out(part)
    if not part.evaluation.method.draw_count:
        yield from _propagation(part, steps)
    yield from _scatter(part, steps)
    if steps & {"link", "ratio"}:
        yield "The anchors keep their earlier degrees of equivalence."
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
            f"Each included result{where} is compared with a reference value that is computed from "
            "the other results only (leave one out)."
        )


def _propagation(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentences on the covariance of a result and its reference value."""
    has_covariance = part.equivalence.c.any()
    if "each-left-out" in steps and steps & {"leave-one-out", "own-reference"}:
        if has_covariance:
            yield "The covariance $c$ then comes only from the stated correlations."
        else:
            yield "The covariance is then $c = 0$."
    yield from _steps_taken(part, _PROPAGATION_STEPS)
    if "link" in steps and not has_covariance:
        yield "The linked reference value does not depend on the result, so $c = 0$."


def _coverage_factor(part: Part) -> str:
    if part.settings.d_coverage != "welch":
        return f"The coverage factor is $k = {part.settings.d_coverage:g}$."
    factors = from_to(map(rounding.ratio, part.equivalence.k.agg(["min", "max"])))
    return (
        "The coverage factor is Student's $t$ for the effective degrees of freedom of $u(d)$, from "
        f"the Welch–Satterthwaite formula. This gives $k$ = {factors}."
    )


def _scatter(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentences on dark uncertainty, and on enlarged uncertainties."""
    if "tau-reduced" in steps:
        yield _scatter_without_bottles(part)
    else:
        yield from _steps_taken(part, _SCATTER_STEPS)
    if {"enlarged", "each-left-out"} <= steps:
        yield (
            r"The enlargement $u(\delta)$ also comes from the other results only. The result that "
            "is left out may therefore still be incompatible."
        )
    if not part.settings.is_root and part.equivalence.tau.any() and "tau-reduced" not in steps:
        yield (
            r"The dark uncertainty $\tau$ of the root comparison is included: "
            r"$u_i^2 + \tau^2$ is used in place of $u_i^2$."
        )


def _scatter_without_bottles(part: Part) -> str:
    """The sentence on a τ or u(δ) from which the bottles are taken out, since u(d) has them."""
    if not part.settings.is_root:
        subject = r"The dark uncertainty $\tau$ of the root comparison"
        variance = r"\tau^2"
    elif part.estimator.enlarges:
        subject = r"The enlargement $u(\delta)$"
        variance = r"u^2(\delta)"
    else:
        subject = r"The dark uncertainty $\tau$"
        variance = r"\tau^2"
    sentences = (
        f"{subject} is included, but without the part that the differences between the bottles "
        rf"explain: $u_i^2 + \max(0,\; {variance} - {U_MATERIAL}^2)$ is used in place of $u_i^2$."
    )
    if not part.equivalence.tau.any():
        sentences += " Here the bottles explain all of it, so nothing is added."
    return sentences


def _material(part: Part, steps: set[str]) -> Iterator[str]:
    """The sentence on the uncertainty of the material, if it has one."""
    if not part.settings.u_material:
        return
    if part.evaluation.method.draw_count:
        yield f"In each draw, every bottle also has a random error of the size ${U_MATERIAL}$."
    elif part.settings.is_root and "published" not in steps:
        yield f"$u^2(d)$ includes the variance of the material, ${U_MATERIAL}^2$, once."
