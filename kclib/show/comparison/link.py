"""How a successor comparison is linked to its root."""

from collections.abc import Iterator

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.comparison.reference import SIGNIFICANT
from kclib.show.shared import tables, templates, words
from kclib.show.shared.phrases import Findings
from kclib.show.shared.tables import NoTable
from kclib.stats.linking import LINKINGS
from kclib.study import Comparison

V_KC, V_R, V_S = (rf"V_\mathrm{{{index}}}" for index in ("KC", "R", "S"))
SYMBOLS = {
    "V_KC": V_KC,
    "V_R": V_R,
    "V_S": V_S,
    "inherited": r"\delta",
    "effects": r"\lambda",
    "bottles": "b",
    "linked": "V",
}
_OFFSET = rf"d = x - {V_KC} + {V_R} - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_KC})"
_RELATIVE = " + ".join(rf"\frac{{u^2({term})}}{{{{{term}}}^2}}" for term in ("x", V_S, V_R, V_KC))
_EXPLANATIONS = {
    "national-standard": "The anchors are taken to deviate here as they did before [@duewer2014, eq. 12]:"
    f"\n\n$${_OFFSET} + u^2({V_R}) + u^2({V_S})$$",
    "offset": "The anchors are taken to deviate here as they did before, and their earlier results are taken as exact:"
    f"\n\n$${_OFFSET} + u^2({V_S})$$",
    "capability": "The anchors' value here stands in for the reference value, and their earlier deviations are not "
    "carried over [@duewer2014, eq. 15]:"
    "\n\n"
    rf"$$d = x - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_S})$$",
    "ratio": "The material is of another magnitude, so the anchors are taken to have the same relative deviation as "
    "before, and $d$ is given at the magnitude of the root:\n\n"
    rf"$$R = \frac{{x}}{{{V_S}}} \cdot \frac{{{V_R}}}{{{V_KC}}}, \qquad d = {V_KC}\,(R - 1)$$"
    "\n\n"
    rf"$$u^2(d) = ({V_KC}\,R)^2 \left[ {_RELATIVE} \right]$$",
}
_EARLIEST = "in the earliest comparison in which each was compatible with the reference value, or else the latest."
_LATEST = "in the latest earlier comparison that gave each a degree of equivalence."


def _root(evaluation: Evaluation) -> Comparison:
    family = evaluation.study.families[words.only(evaluation).family]
    roots = [each for each in family if each.is_root]
    return next((each for each in roots if not is_direct(each)), roots[0])


def link_phrases(evaluation: Evaluation) -> dict[str, str]:
    """A successor's root, the anchors that are in fact used, those that had failed, and what could not be linked."""
    if words.only(evaluation).is_root:
        return dict.fromkeys(("root", "anchors", "failed_anchors", "unlinked"), "")
    anchors = evaluation.anchors
    linked = evaluation.reference[["measurand", "level"]].assign(linked=True)
    results = evaluation.results[evaluation.results.status.isin(["included", "excluded"])].merge(linked, how="left")
    unlinked = results[results.linked.isna()]
    failed = [
        f"{words.labs_and_levels(evaluation, own)} in {escape(earlier)}"
        for earlier, own in anchors[~anchors.compatible.astype(bool)].groupby("earlier", sort=False)
    ]
    return {
        "root": escape(_root(evaluation).id),
        "anchors": words.names(anchors.lab.unique()),
        "failed_anchors": "; ".join(failed),
        "unlinked": f"the results{words.places(evaluation, unlinked)}" if len(unlinked) else "",
    }


def _remarks(evaluation: Evaluation, found: Findings) -> Iterator[str]:
    comparison, table, anchors = words.only(evaluation), evaluation.reference, evaluation.anchors
    carries = LINKINGS[comparison.linking].offset
    if found.failed_anchors:
        yield found.text(templates.summary("comparison", "failed_anchors")).markdown
        if carries:
            yield "The link holds only if that deviation has stayed the same."
        else:
            yield "If that deviation has persisted, it shifts every $d$ here the other way."
    if carries and (anchors.earlier != _root(evaluation).id).any():
        yield "Not all anchors come from the root comparison, so each brings"
        yield f"${V_KC} + d$ with the uncertainty $u(d)$, in place of its reported result."
    if (evaluation.links.term == "inherited").any():
        yield "The earlier links are not exact: their uncertainty $u(\\delta)$ is added to $u(d)$ in quadrature."
    in_root = {(result.measurand, result.level) for result in _root(evaluation).results}
    rootless = [(row.measurand, words.level_of(row.level)) not in in_root for row in table.itertuples()]
    if any(rootless):
        yield words.opening(words.places(evaluation, table[rootless]), "the root comparison has no results, so the")
        yield "anchors stand on their other earlier ones."
    if evaluation.equivalence.c.any():
        yield rf"A result with a stated correlation to an anchor has $2\operatorname{{cov}}(x, {V_S})$ subtracted"
        yield "from its $u^2(d)$, and from the variance of its differences from earlier results."
    if evaluation.equivalence.tau.any():
        where = words.places(evaluation, evaluation.equivalence.query("tau > 0"), among=evaluation.equivalence)
        yield rf"The root's dark uncertainty $\tau${where} is added to $u(x)$ in quadrature."
        yield "An anchor's own effect is taken to persist, and so cancels." if carries else "The anchors have it too."
    if any(comparison.for_measurand(name).u_material for name in evaluation.measurands):
        yield rf"$u({V_S})$ includes $u_\mathrm{{mat}}$, as stated for the material's inhomogeneity and instability."
    if len(apart := table[table.p < SIGNIFICANT]):
        yield words.opening(words.places(evaluation, apart), "the anchors differ from one another by more than their")
        yield r"uncertainties explain ($\chi^2$ test, $p < 0.05$), which weakens the link."
    if (table.n == 1).any():
        yield "With a single anchor, its value and uncertainty are used as they are. Nothing then checks the link."
        if not evaluation.method.draw_count:
            if comparison.d_coverage == "welch":
                yield "The coverage factor rests on the stated degrees of freedom alone."
            else:
                yield f"The coverage factor $k = {comparison.d_coverage:g}$ is a judgement."
    if (table.n > 1).any():
        estimator = evaluation.estimator(comparison.link_estimator)
        yield f"The anchors are combined by the {estimator.title}. {estimator.description}"


def link_rule(evaluation: Evaluation) -> Text | Blocks:
    """How a successor reaches the root's reference value, with the formulas."""
    comparison, found = words.only(evaluation), Findings(link_phrases(evaluation))
    if comparison.is_root:
        return Blocks()
    linked = found.text(templates.summary("comparison", "anchors", "unlinked"))
    said = ["This comparison has no reference value of its own.", linked.markdown]
    if evaluation.reference.empty:
        return Text(" ".join([*said, "The warnings in the summary say why."]))
    said.append("An anchor gets no new degree of equivalence.")
    if not LINKINGS[comparison.linking].offset:
        said.append(f"${V_S}$ is the anchors' value here.")
    else:
        said.append(f"${V_KC}$ is the root's reference value, ${V_S}$ the anchors' value here, and ${V_R}$ their value")
        said.append(_EARLIEST if comparison.shortest_link else _LATEST)
    said.append(f"The linking is **{comparison.linking}**. {_EXPLANATIONS[comparison.linking]}")
    return words.text(" ".join(said), " ".join(_remarks(evaluation, found)))


def _budget(terms: pd.DataFrame, anchors: pd.DataFrame, root: str) -> pd.DataFrame:
    """One link's terms, with where each comes from and its share of the variance."""
    origins = {
        "V_KC": escape(root),
        "V_R": "; ".join(
            f"{words.names(own.lab)} in {escape(id)}" for id, own in anchors.groupby("earlier", sort=False)
        ),
        "inherited": "the earlier links",
        "effects": "the anchors' own effects",
        "bottles": "the anchors' bottles",
        "V_S": f"{words.names(anchors.lab)} here",
        "linked": "the linked reference value",
    }
    sizes = terms.u / terms.value if terms.linking.iloc[0] == "ratio" else terms.u
    shares = 100 * (sizes / sizes[terms.term == "linked"].item()) ** 2
    symbols = "$" + terms.term.map(SYMBOLS) + "$"
    return terms.assign(symbol=symbols, origin=terms.term.map(origins), share=shares.where(terms.used))


def link_budget(evaluation: Evaluation) -> Table | NoTable:
    """The terms of the link for each measurand and level, and their shares of its variance."""
    if words.only(evaluation).is_root or evaluation.links.empty:
        return NoTable()
    place, root = ["measurand", "level"], _root(evaluation).id
    frame = pd.concat(
        _budget(terms, evaluation.anchors.merge(terms[place].head(1)), root)
        for _, terms in evaluation.links.groupby(place, sort=False, dropna=False)
    )
    notes = ["The linked reference value $V$ is the result that would have $d = 0$."]
    if (frame.linking == "ratio").any():
        notes.append("The shares are those of the squared relative uncertainty.")
    if not frame.used.all():
        notes.append("The uncertainty of a term with no share is not used.")
    return tables.table(
        evaluation.study,
        frame,
        "Uncertainty budget of the link.",
        [*place, "symbol", "origin", "value", "u", "unit", "share"],
        sections=place,
        heads={"symbol": "Term", "origin": "From", "value": "Value"},
        pairs={"value": "u"},
        markdown=["symbol", "origin"],
        note=" ".join(notes),
        label="tbl-link",
    )
