"""How a successor comparison is linked to its root."""

from collections.abc import Iterator

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.comparison.reference import SIGNIFICANT
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, for_each
from kclib.show.shared.phrases import Findings
from kclib.study import Comparison

V_KC, V_R, V_S = (rf"V_\mathrm{{{index}}}" for index in ("KC", "R", "S"))
SYMBOLS = {"V_KC": V_KC, "V_R": V_R, "V_S": V_S, "linked": "V"}
SYMBOLS |= {"inherited": r"\delta", "effects": r"\lambda", "bottles": "b"}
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
_FURTHER = {  # the terms that the formulas above lack
    "inherited": r"The earlier links are not exact: their uncertainty $u(\delta)$ is added to $u(d)$ in quadrature.",
    "effects": rf"It cancels only as far as the anchor's weights $a$ in ${V_R}$ and ${V_S}$ are equal, so "
    rf"$u^2(\lambda) = \tau^2 \sum (a_\mathrm{{R}} - a_\mathrm{{S}})^2$ is a further term of the link.",
    "bottles": rf"$u({V_S})$ includes $u_\mathrm{{mat}}$ for the result's own bottle. The anchors' bottles, with their "
    rf"weights $a$ in ${V_S}$, add $u^2(b) = u_\mathrm{{mat}}^2 \sum a_\mathrm{{S}}^2$ to $u^2({V_S})$ in the formula.",
}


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
    results = evaluation.results[evaluation.results.status.isin(["included", "excluded"])].merge(
        linked, how="left"
    )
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


def _linking(part: Part) -> Iterator[str]:
    settings = part.settings
    if part.reference.empty:
        return
    values = f"${V_KC}$ is the root's reference value, ${V_S}$ the anchors' value here, and ${V_R}$ their value"
    earlier = f"{values} {_EARLIEST if settings.shortest_link else _LATEST}"
    yield earlier if settings.linking != "capability" else f"${V_S}$ is the anchors' value here."
    yield f"The linking is **{settings.linking}**. {_EXPLANATIONS[settings.linking]}"
    yield from _remarks(part)
    if (part.reference.n == 1).any():
        yield "With a single anchor, its value and uncertainty are used as they are. Nothing then checks the link."
        if not part.evaluation.method.draw_count:
            if settings.d_coverage == "welch":
                yield "The coverage factor rests on the stated degrees of freedom alone."
            else:
                yield f"The coverage factor $k = {settings.d_coverage:g}$ is a judgement."
    if (part.reference.n > 1).any():
        yield f"The anchors are combined by the {part.estimator.title}. {part.estimator.description}"


def _remarks(part: Part) -> Iterator[str]:
    """Whatever is special about the link for these results."""
    evaluation, table, rows = part.evaluation, part.reference, part.equivalence
    carries, anchors, root = (
        part.settings.linking != "capability",
        part.rows(evaluation.anchors),
        _root(evaluation),
    )
    if not anchors.compatible.all():
        yield f"Not every anchor had agreed with the reference value: {link_phrases(evaluation)['failed_anchors']}."
        if carries:
            yield "The link holds only if that deviation has stayed the same."
        else:
            yield "If that deviation has persisted, it shifts every $d$ here the other way."
    if carries and (anchors.earlier != root.id).any():
        brings = f"${V_KC} + d$ with the uncertainty $u(d)$, in place of its reported result"
        yield f"Not all anchors come from the root comparison, so each brings {brings}."
    levels = root.for_measurand(part.measurand).levels
    if len(rootless := table[[words.level_of(level) not in levels for level in table.level]]):
        stand = "the anchors stand on their other earlier ones"
        yield words.opening(part.at(rootless), f"the root comparison has no results, so {stand}.")
    if rows.c.any():
        less = rf"$2\operatorname{{cov}}(x, {V_S})$ subtracted from its $u^2(d)$, and from the variance of its"
        yield f"A result with a stated correlation to an anchor has {less} differences from earlier results."
    if len(dark := rows[rows.tau > 0]):
        where = part.at(dark) if len(dark) < len(rows) else ""
        effect = (
            "An anchor's own effect is taken to persist." if carries else "The anchors have it too."
        )
        yield rf"The root's dark uncertainty $\tau${where} is added to $u(x)$ in quadrature. {effect}"
    yield from (
        said for term, said in _FURTHER.items() if term in set(part.rows(evaluation.links).term)
    )
    if len(apart := table[table.p < SIGNIFICANT]):
        explain = r"their uncertainties explain ($\chi^2$ test, $p < 0.05$), which weakens the link"
        yield words.opening(
            part.at(apart), f"the anchors differ from one another by more than {explain}."
        )


def link_rule(evaluation: Evaluation) -> Text | Blocks:
    """How a successor reaches the root's reference value, with the formulas."""
    comparison, found = words.only(evaluation), Findings(link_phrases(evaluation))
    if comparison.is_root:
        return Blocks()
    reach = found.text(
        "It reaches that of {root} through {anchors}.\n{Unlinked} have no link to {root}."
    )
    said = ["This comparison has no reference value of its own.", reach.markdown]
    if evaluation.reference.empty:
        return Text(" ".join([*said, "The warnings in the summary say why."]))
    said.append("An anchor gets no new degree of equivalence.")
    return for_each(evaluation, _linking, " ".join(said))


def _budget(terms: pd.DataFrame, anchors: pd.DataFrame, root: str) -> pd.DataFrame:
    """One link's terms, with where each comes from and its share of the variance."""
    origins = {
        "V_KC": escape(root),
        "V_R": "; ".join(
            f"{words.names(own.lab)} in {escape(id)}"
            for id, own in anchors.groupby("earlier", sort=False)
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
    terms = terms.assign(value=terms.value.mask(terms.term.isin(_FURTHER)))
    return terms.assign(
        symbol=symbols, origin=terms.term.map(origins), share=shares.where(terms.used)
    )


def link_budget(evaluation: Evaluation) -> Table | tables.NoTable:
    """The terms of the link for each measurand and level, and their shares of its variance."""
    if words.only(evaluation).is_root or evaluation.links.empty:
        return tables.NoTable()
    place, root = ["measurand", "level"], _root(evaluation).id
    frame = pd.concat(
        _budget(terms, evaluation.anchors.merge(terms[place].head(1)), root)
        for _, terms in evaluation.links.groupby(place, sort=False, dropna=False)
    )
    notes = ["The linked reference value $V$ is the result that would have $d = 0$."]
    if (frame.linking == "ratio").any():
        notes.append(
            "Under a ratio link, the shares are those of the squared relative uncertainty."
        )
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
