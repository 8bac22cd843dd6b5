"""The definition of the reference value of a root comparison, and the assumptions behind it."""

from collections.abc import Iterator

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.assertions import ASSERTIONS, needed
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.material_findings import sizes
from kclib.show.comparison.terms import MISSING_FUNCTION, U_MATERIAL
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, for_each

_KCRV = "The key comparison reference value (KCRV) $V$"
_OWN_VALUE = "Each result has its own reference value $V$, which"


def definition(evaluation: Evaluation) -> Text | Blocks:
    """Define the reference value: the chosen estimator, its formula, and any special case.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        The definition. For your own estimator or reference function, it is the docstring of that
        function. It is empty for a successor, which `link_rule` describes.
    """
    return for_each(evaluation, _definition)


def assertions(evaluation: Evaluation) -> Text | Blocks:
    """List the assumptions behind the reference value, as the assertions of Cox (1999).

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        The assertions that study.toml records, or else the assertions that the estimator implies.
        It is empty if the comparison has no common reference value.
    """
    return for_each(evaluation, _assertions)


def _definition(part: Part) -> Iterator[str]:
    """The sentences that define the reference value of one measurand."""
    if not part.settings.is_root:
        return
    estimator = part.estimator
    if part.is_unevaluated:
        yield f"No reference value has been computed. {MISSING_FUNCTION}"
        return
    if part.is_published:
        yield (
            "No reference value is computed here, because the table of results already gives the "
            "degrees of equivalence."
        )
        return
    if part.has_own_samples:
        yield (
            "Each laboratory measured a different sample. A reference value $V$ and its standard "
            "uncertainty $u(V)$ were assigned to each sample, and the table of results lists them. "
            "No common reference value is computed."
        )
    elif part.has_function:
        yield _function(part)
        yield from _correlations(part)
    elif estimator.external:
        yield f"{_KCRV} is the **{estimator.title}**. {estimator.description}"
    else:
        symbols = "$x_i$ are the $n$ results included in the KCRV"
        if "u_" in estimator.description:
            symbols += ", and $u_i$ are their standard uncertainties"
        yield (
            f"{_KCRV} is the **{escape(estimator.title)}**. In the formulas, {symbols}. "
            f"{estimator.description}"
        )
        yield from _special_cases(part)
        yield from _correlations(part)
    if part.settings.u_material:
        yield _material(part)
        if (part.reference.tau > 0).any():
            symbol = r"u(\delta)" if estimator.enlarges else r"\tau"
            yield (
                f"The estimator finds ${symbol}$ from the reported uncertainties alone, without "
                f"${U_MATERIAL}$. So ${symbol}$ includes the differences between the bottles."
            )


def _function(part: Part) -> str:
    """The definition of reference values that come from the function of `Method(reference=…)`."""
    subject = _OWN_VALUE if part.has_own_values else _KCRV
    return (
        f"{subject} is computed with the **{escape(part.estimator.title)}**. This estimator is a "
        f"function in the notebook of this report.\n\n{part.estimator.description}\n\n"
        "The standard uncertainty $u(V)$ is propagated from the uncertain inputs of that function."
    )


def _special_cases(part: Part) -> Iterator[str]:
    """The sentences on a single result, on τ = 0, and on results that the estimator leaves out."""
    table = part.reference
    single = table[table.n == 1]
    if len(single):
        yield (
            f"Only one result{part.at(single)} is included in the KCRV. The KCRV therefore has the "
            "value and the uncertainty of that result."
        )

    no_excess = table[(table.tau == 0) & (table.n > 1)]
    if len(no_excess):
        subject = f"The results{part.at(no_excess)}"
        if part.estimator.enlarges:
            yield f"{subject} are already compatible with $V$, so no uncertainty is enlarged."
        elif part.settings.estimator != "power-moderated-mean":
            yield (
                rf"{subject} scatter no more than their uncertainties explain, so $\tau = 0$. "
                "$V$ is then the weighted mean, with the weights $1/u_i^2$."
            )

    results = part.rows(part.evaluation.results)
    without_weight = results[results.counts & (results.weight == 0)]
    for _, rows in without_weight.groupby("level", dropna=False):
        yield f"The set $C${part.at(rows)} does not include {words.names(rows.lab)}."


def _correlations(part: Part) -> Iterator[str]:
    """The stated correlations, and how the estimator uses them."""
    if not part.settings.correlations:
        return
    stated = [
        f"{rounding.plain(coefficient)} between {words.names([first, second])}"
        for first, second, coefficient in part.settings.correlations
    ]
    yield f"The stated correlation coefficient is {words.shortened(stated)}."
    has_weights = part.rows(part.evaluation.results).weight.notna().any()
    if part.estimator.correlations == "fit" and has_weights and not part.has_function:
        yield (
            r"The formulas are therefore used in their general form, with the covariance matrix "
            r"$\Sigma$ of the results. A sum with the weights $a_i$ has the variance "
            r"$a^\mathrm{T} \Sigma a$, and a weighted mean becomes the generalised least-squares "
            "mean."
        )


def _material(part: Part) -> str:
    """The sentence that gives the uncertainty of the material."""
    stated = part.settings.u_material
    if stated == "measured":
        u_material = words.shortened(sizes(part))
    else:
        u_material = words.with_unit(rounding.plain(stated), part.settings.unit)
    return (
        "The standard uncertainty from the inhomogeneity and instability of the material is "
        f"${U_MATERIAL}$ = {u_material}. Its square is added to $u^2(V)$."
    )


def _assertions(part: Part) -> Iterator[str]:
    """The list of the assertions for one measurand."""
    settings = part.settings
    if not part.has_value:
        return
    if settings.assertions:
        opening = "The estimator was chosen on the following assumptions"
        numbers = list(settings.assertions)
    elif isinstance(settings.estimator, str) and not part.has_function:
        opening = "The estimator is based on the following assumptions"
        numbers = needed(settings)
    else:
        return
    items = "\n".join(f"- **Assertion {n}.** {ASSERTIONS[n]}" for n in sorted(numbers))
    yield f"{opening}. They are from the numbered list of assertions by Cox [@cox1999]:\n\n{items}"
