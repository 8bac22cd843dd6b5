"""The sentences and formulas that say how a successor comparison is linked to its root."""

from collections.abc import Iterator

from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.comparison.consistency import SIGNIFICANT
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part, for_each
from kclib.show.shared.phrases import Findings
from kclib.study import Comparison

V_KC = r"V_\mathrm{KC}"
V_R = r"V_\mathrm{R}"
V_S = r"V_\mathrm{S}"

_ADDITIVE = rf"d = x - {V_KC} + {V_R} - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_KC})"
_RELATIVE_VARIANCES = " + ".join(
    rf"\frac{{u^2({term})}}{{{{{term}}}^2}}" for term in ("x", V_S, V_R, V_KC)
)
_LINKINGS = {
    "national-standard": (
        "The anchors are taken to deviate here as they did before [@duewer2014, eq. 12]:\n\n"
        f"$${_ADDITIVE} + u^2({V_R}) + u^2({V_S})$$"
    ),
    "offset": (
        "The anchors are taken to deviate here as they did before, and their earlier results are "
        "taken as exact:\n\n"
        f"$${_ADDITIVE} + u^2({V_S})$$"
    ),
    "capability": (
        "The anchors' value here stands in for the reference value, and their earlier deviations "
        "are not carried over [@duewer2014, eq. 15]:\n\n"
        rf"$$d = x - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_S})$$"
    ),
    "ratio": (
        "The material is of another magnitude, so the anchors are taken to have the same relative "
        "deviation as before, and $d$ is given at the magnitude of the root:\n\n"
        rf"$$R = \frac{{x}}{{{V_S}}} \cdot \frac{{{V_R}}}{{{V_KC}}}, \qquad d = {V_KC}\,(R - 1)$$"
        "\n\n"
        rf"$$u^2(d) = ({V_KC}\,R)^2 \left[ {_RELATIVE_VARIANCES} \right]$$"
    ),
}
# The terms of `Evaluation.links` that the formulas above do not have. They have no value.
FURTHER_TERMS = {
    "inherited": (
        r"The earlier links are not exact: their uncertainty $u(\delta)$ is added to $u(d)$ in "
        "quadrature."
    ),
    "effects": (
        f"It cancels only as far as the anchor's weights $a$ in ${V_R}$ and ${V_S}$ are equal, so "
        r"$u^2(\lambda) = \tau^2 \sum (a_\mathrm{R} - a_\mathrm{S})^2$ is a further term of the "
        "link."
    ),
    "bottles": (
        rf"$u({V_S})$ includes $u_\mathrm{{mat}}$ for the result's own bottle. The anchors' "
        f"bottles, with their weights $a$ in ${V_S}$, add "
        rf"$u^2(b) = u_\mathrm{{mat}}^2 \sum a_\mathrm{{S}}^2$ to $u^2({V_S})$ in the formula."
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
        It reaches that of {root} through {anchors}.
        {Unlinked} have no link to {root}.
    """)
    opening = f"This comparison has no reference value of its own. {route.markdown}"
    if evaluation.reference.empty:
        return Text(f"{opening} The warnings in the summary say why.")
    opening += " An anchor gets no new degree of equivalence."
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
    results = evaluation.results[evaluation.results.status.isin(["included", "excluded"])]
    results = results.merge(linked, how="left")
    unlinked = results[results.linked.isna()]
    return f"the results{words.places(evaluation, unlinked)}" if len(unlinked) else ""


def _linking(part: Part) -> Iterator[str]:
    """The sentences on the link of one measurand."""
    if part.reference.empty:
        return
    linking = part.settings.linking
    yield _symbols(part)
    yield f"The linking is **{linking}**. {_LINKINGS[linking]}"
    yield from _earlier_results(part)
    yield from _further_terms(part)
    yield from _anchors_here(part)


def _uses_earlier_results(part: Part) -> bool:
    """Whether the link carries the earlier deviations of the anchors into this comparison."""
    return part.settings.linking != "capability"


def _symbols(part: Part) -> str:
    if not _uses_earlier_results(part):
        return f"${V_S}$ is the anchors' value here."
    if part.settings.shortest_link:
        earlier = (
            "the earliest comparison in which each was compatible with the reference value, or "
            "else the latest"
        )
    else:
        earlier = "the latest earlier comparison that gave each a degree of equivalence"
    return (
        f"${V_KC}$ is the root's reference value, ${V_S}$ the anchors' value here, and ${V_R}$ "
        f"their value in {earlier}."
    )


def _earlier_results(part: Part) -> Iterator[str]:
    """The sentences on anything special in the earlier results of the anchors."""
    anchors = part.rows(part.evaluation.anchors)
    root = root_of(part.evaluation)
    if not anchors.compatible.all():
        failed = _failed_anchors(part.evaluation)
        yield f"Not every anchor had agreed with the reference value: {failed}."
        if _uses_earlier_results(part):
            yield "The link holds only if that deviation has stayed the same."
        else:
            yield "If that deviation has persisted, it shifts every $d$ here the other way."
    if _uses_earlier_results(part) and (anchors.earlier != root.id).any():
        yield (
            f"Not all anchors come from the root comparison, so each brings ${V_KC} + d$ with the "
            "uncertainty $u(d)$, in place of its reported result."
        )
    root_levels = root.for_measurand(part.measurand).levels
    is_new_level = [words.level_of(level) not in root_levels for level in part.reference.level]
    if any(is_new_level):
        yield words.opening(
            part.at(part.reference[is_new_level]),
            "the root comparison has no results, so the anchors stand on their other earlier ones.",
        )


def _further_terms(part: Part) -> Iterator[str]:
    """The sentences on each term of u(d) that the formula of the link does not have."""
    rows = part.equivalence
    if rows.c.any():
        yield (
            "A result with a stated correlation to an anchor has "
            rf"$2\operatorname{{cov}}(x, {V_S})$ subtracted from its $u^2(d)$, and from the "
            "variance of its differences from earlier results."
        )
    with_tau = rows[rows.tau > 0]
    if len(with_tau):
        where = part.at(with_tau) if len(with_tau) < len(rows) else ""
        if _uses_earlier_results(part):
            of_anchors = "An anchor's own effect is taken to persist."
        else:
            of_anchors = "The anchors have it too."
        yield (
            rf"The root's dark uncertainty $\tau${where} is added to $u(x)$ in quadrature. "
            + of_anchors
        )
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
            r"($\chi^2$ test, $p < 0.05$), which weakens the link.",
        )
    if (table.n == 1).any():
        yield (
            "With a single anchor, its value and uncertainty are used as they are. "
            "Nothing then checks the link."
        )
        if not part.evaluation.method.draw_count:
            yield _single_anchor_coverage(part)
    if (table.n > 1).any():
        estimator = part.estimator
        yield f"The anchors are combined by the {estimator.title}. {estimator.description}"


def _single_anchor_coverage(part: Part) -> str:
    if part.settings.d_coverage == "welch":
        return "The coverage factor rests on the stated degrees of freedom alone."
    return f"The coverage factor $k = {part.settings.d_coverage:g}$ is a judgement."
