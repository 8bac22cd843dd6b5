"""The sentences and formulas that say how a successor comparison is linked to its root."""

from collections.abc import Iterator

from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.comparison.consistency import SIGNIFICANT
from kclib.show.comparison.terms import MISSING_FUNCTION
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, for_each, parts, rows_of
from kclib.show.shared.phrases import Findings
from kclib.study import Comparison

V_KC = r"V_\mathrm{KC}"
V_R = r"V_\mathrm{R}"
V_S = r"V_\mathrm{S}"

_ADDITIVE = rf"d = x - {V_KC} + {V_R} - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_KC})"
_RELATIVE_VARIANCES = " + ".join(
    rf"\frac{{u^2({term})}}{{{{{term}}}^2}}" for term in ("x", V_S, V_R, V_KC)
)
FORMULAS = {
    "national-standard": f"$${_ADDITIVE} + u^2({V_R}) + u^2({V_S})$$",
    "offset": f"$${_ADDITIVE} + u^2({V_S})$$",
    "capability": rf"$$d = x - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_S})$$",
    "ratio": (
        rf"$$R = \frac{{x}}{{{V_S}}} \cdot \frac{{{V_R}}}{{{V_KC}}}, \qquad d = {V_KC}\,(R - 1)$$"
        "\n\n"
        rf"$$u^2(d) = ({V_KC}\,R)^2 \left[ {_RELATIVE_VARIANCES} \right]$$"
    ),
}
_ASSUMPTIONS = {
    "national-standard": (
        "It assumes that the anchors have the same deviation in this comparison as they had before "
        "[@duewer2014, eq. 12]."
    ),
    "offset": (
        "It assumes that the anchors have the same deviation in this comparison as they had "
        "before. It treats their earlier results as exact."
    ),
    "capability": (
        f"It uses ${V_S}$ as the reference value, and does not use the earlier deviations of the "
        "anchors [@duewer2014, eq. 15]."
    ),
    "ratio": (
        "It is meant for a material whose value has another magnitude. It assumes that the anchors "
        "have the same relative deviation in this comparison as they had before. It gives $d$ at "
        "the magnitude of the root comparison."
    ),
}
# The terms of `Evaluation.links` that the formulas above do not have. They have no value.
FURTHER_TERMS = {
    "inherited": (
        r"The earlier links are not exact. Their variance $u^2(\delta)$ is added to $u^2(d)$."
    ),
    "effects": (
        f"The offset of an anchor cancels only if its weights $a$ in ${V_R}$ and ${V_S}$ are "
        r"equal. Here they differ, so the link has the further variance "
        r"$u^2(\lambda) = \tau^2 \sum (a_\mathrm{R} - a_\mathrm{S})^2$."
    ),
    "bottles": (
        rf"$u({V_S})$ includes the uncertainty of the material, $u_\mathrm{{mat}}$, for the bottle "
        "of the linked laboratory. The bottles of the anchors add the further variance "
        rf"$u^2(b) = u_\mathrm{{mat}}^2 \sum a_\mathrm{{S}}^2$ to $u^2({V_S})$, where "
        rf"$a_\mathrm{{S}}$ is the weight of an anchor in ${V_S}$."
    ),
}


def link_rule(evaluation: Evaluation) -> Text | Blocks:
    """Say how a successor comparison is linked to the reference value of its root.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        The anchors, the formulas of the link, and any special case. It is empty for a root
        comparison.
    """
    if words.only(evaluation).is_root:
        return Blocks()
    route = Findings(link_phrases(evaluation)).text("""
        This comparison is a successor of the root comparison {root}, and has no KCRV of its own.
        Its results are linked to {root} through {anchors}.
        {Unlinked} could not be linked to {root}.
    """)
    opening = route.markdown
    if evaluation.unevaluated:
        opening += f" The root comparison has no reference value yet. {MISSING_FUNCTION}"
    elif evaluation.reference.empty:
        opening += " The warnings in the summary give the reason."
    if evaluation.reference.empty:
        return Text(opening)
    opening += (
        " A laboratory that links two comparisons, because it took part in both, is called an "
        "anchor. An anchor gets no new degree of equivalence."
    )
    own = evaluation.own_estimator
    if own:
        opening += (
            f"\n\nThe KCRV of {escape(root_of(evaluation).id)} is computed with the "
            f"**{escape(own.title)}**, which is a function in the notebook of this report. "
            f"{own.description}"
        )
    return for_each(evaluation, _linking, opening)


def root_of(evaluation: Evaluation) -> Comparison:
    """The root comparison to which a successor is linked."""
    family = evaluation.study.families[words.only(evaluation).family]
    roots = [comparison for comparison in family if comparison.is_root]
    with_common_value = [root for root in roots if not is_direct(root)]
    return (with_common_value or roots)[0]


def link_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The findings on a link: its root, its anchors, and the results that could not be linked."""
    if words.only(evaluation).is_root:
        return dict.fromkeys(("root", "anchors", "failed_anchors", "unlinked"), "")
    return {
        "root": escape(root_of(evaluation).id),
        "anchors": words.names(evaluation.anchors.lab.unique()),
        "failed_anchors": _failed_anchors(evaluation),
        "unlinked": _unlinked(evaluation),
    }


def _failed_anchors(evaluation: Evaluation) -> str:
    """The anchors whose earlier result was not compatible, each with its earlier comparison."""
    anchors = evaluation.anchors
    failed = anchors[~anchors.compatible.astype(bool)]
    return "; ".join(
        f"{words.labs_and_levels(evaluation, rows)} in {escape(earlier)}"
        for earlier, rows in failed.groupby("earlier", sort=False)
    )


def _unlinked(evaluation: Evaluation) -> str:
    """The results at the measurands and levels that have no link."""
    linked = evaluation.reference[["measurand", "level"]].assign(linked=True)
    evaluated = [part for part in parts(evaluation) if not part.is_unevaluated]
    results = rows_of(evaluation.results, evaluated)
    results = results[results.status.isin(["included", "excluded"])].merge(linked, how="left")
    unlinked = results[results.linked.isna()]
    return f"the results{words.places(evaluation, unlinked)}" if len(unlinked) else ""


def _linking(part: Part) -> Iterator[str]:
    """The sentences on the link of one measurand."""
    if part.reference.empty:
        return
    linking = part.settings.linking
    yield _symbols(part)
    yield (
        f"The link is of the type **{linking}**. {_ASSUMPTIONS[linking]} "
        f"A result $x$ then has the degree of equivalence $d$:\n\n{FORMULAS[linking]}"
    )
    if linking == "national-standard":
        yield _neglected_correlation(part)
    yield from _earlier_results(part)
    yield from _further_terms(part)
    yield from _anchors_here(part)


def _uses_earlier_results(part: Part) -> bool:
    """Whether the link carries the earlier deviations of the anchors into this comparison."""
    return part.settings.linking != "capability"


def _symbols(part: Part) -> str:
    here = f"${V_S}$ is the value that the anchors found in this comparison."
    if not _uses_earlier_results(part):
        return here
    if part.settings.shortest_link:
        earlier = (
            "Each anchor contributes its earliest result that was compatible with the reference "
            "value, or its latest result if none was compatible."
        )
    else:
        earlier = "Each anchor contributes its latest result that has a degree of equivalence."
    return (
        f"${V_KC}$ is the KCRV of the root comparison. {here} ${V_R}$ is the value that the "
        f"anchors found before. {earlier}"
    )


def _neglected_correlation(part: Part) -> str:
    """How the formula of a national-standard link departs from Duewer et al. (2014), eq. 12."""
    term = f"Equation 12 of that paper also has a term for the correlation of ${V_R}$ and ${V_KC}$."
    if part.evaluation.method.draw_count:
        return f"{term} The formula above neglects it, but the Monte Carlo method includes it."
    return f"{term} That term is neglected here, as it is in published reports."


def _corrected_anchors(part: Part) -> list[str]:
    """The anchors whose earlier result was corrected, each with its earlier comparison."""
    corrected = []
    for anchor in part.rows(part.evaluation.anchors).itertuples():
        used = (anchor.lab, part.measurand, words.level_of(anchor.level), "included")
        for result in part.evaluation.study.comparison(anchor.earlier).results:
            is_used = (result.lab, result.measurand, result.level, result.status) == used
            if is_used and result.corrected is not None:
                corrected.append(f"{anchor.lab} in {anchor.earlier}")
    return list(dict.fromkeys(corrected))


def _earlier_results(part: Part) -> Iterator[str]:
    """The sentences on anything special in the earlier results of the anchors."""
    anchors = part.rows(part.evaluation.anchors)
    root = root_of(part.evaluation)
    if not anchors.compatible.all():
        if _uses_earlier_results(part):
            consequence = "The link is valid only if that deviation has stayed the same."
        else:
            consequence = "If that deviation remains, it shifts every $d$ the opposite way."
        yield (
            "The earlier result of an anchor was not compatible with the reference value: "
            f"{_failed_anchors(part.evaluation)}. {consequence}"
        )
    corrected = _corrected_anchors(part)
    if _uses_earlier_results(part) and corrected:
        yield f"${V_R}$ uses the corrected value of {words.names(corrected)}."
    if _uses_earlier_results(part) and (anchors.earlier != root.id).any():
        yield (
            "At least one of the earlier results is not from the root comparison, and belongs to "
            f"another sample. Each anchor therefore enters ${V_R}$ with the value ${V_KC} + d$ and "
            "the uncertainty $u(d)$, where $d$ is its earlier degree of equivalence."
        )
    root_levels = root.for_measurand(part.measurand).levels
    is_new_level = [words.level_of(level) not in root_levels for level in part.reference.level]
    if any(is_new_level):
        yield words.opening(
            part.at(part.reference[is_new_level]),
            "the root comparison has no results. There, the anchors are accepted because of their "
            "other earlier results.",
        )


def _further_terms(part: Part) -> Iterator[str]:
    """The sentences on each term of u(d) that the formula of the link does not have."""
    rows = part.equivalence
    if rows.c.any():
        yield (
            "If a result has a stated correlation to an anchor, "
            rf"$2\operatorname{{cov}}(x, {V_S})$ is subtracted from its $u^2(d)$. It is also "
            "subtracted from the variance of its difference from each earlier result."
        )
    with_tau = rows[rows.tau > 0]
    if len(with_tau):
        where = part.at(with_tau) if len(with_tau) < len(rows) else ""
        if _uses_earlier_results(part):
            of_anchors = "Each anchor is assumed to have the same offset as before."
        else:
            of_anchors = "It is also added to the uncertainties of the anchors."
        yield (
            rf"The dark uncertainty $\tau$ of the root comparison{where} is added to $u(x)$ in "
            f"quadrature. {of_anchors}"
        )
        if len(part.where("tau-reduced")):
            yield r"Here $\tau$ leaves out the scatter that the bottles of the root explain."
    terms = set(part.rows(part.evaluation.links).term)
    for term, sentence in FURTHER_TERMS.items():
        if term in terms:
            yield sentence


def _anchors_here(part: Part) -> Iterator[str]:
    """The sentences on the results of the anchors in this comparison."""
    table = part.reference
    inconsistent = table[table.p < SIGNIFICANT]
    if len(inconsistent):
        yield words.opening(
            part.at(inconsistent),
            "the anchors differ from one another by more than their uncertainties explain "
            r"($\chi^2$ test, $p < 0.05$). This makes the link less reliable.",
        )
    if (table.n == 1).any():
        single = table[table.n == 1]
        yield words.opening(
            part.at(single) if len(single) < len(table) else "",
            f"there is only one anchor, so ${V_S}$ is the result of that anchor. No second anchor "
            "checks the link.",
        )
        if not part.evaluation.method.draw_count:
            yield _single_anchor_coverage(part)
    if (table.n > 1).any():
        estimator = part.estimator
        yield (
            f"\n\nThe value of the anchors is the **{estimator.title}** of their results. In the "
            f"following definition, $V$ is that value. {estimator.description}"
        )


def _single_anchor_coverage(part: Part) -> str:
    if part.settings.d_coverage == "welch":
        return "With one anchor, the coverage factor uses only the stated degrees of freedom."
    return (
        "One anchor gives no information on the scatter, so the coverage factor "
        f"$k = {part.settings.d_coverage:g}$ is a matter of judgement."
    )
