"""How successor comparisons are linked to their root."""

import math
from collections.abc import Iterator

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.evaluation.stage import Stage
from kclib.show import words
from kclib.stats.linking import LINKINGS
from kclib.stats.registry import ESTIMATORS

V_KC, V_R, V_S = (rf"V_\mathrm{{{index}}}" for index in ("KC", "R", "S"))
_OFFSET = rf"d = x - {V_KC} + {V_R} - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_KC})"
_EXPLANATIONS = {
    "national-standard": "The anchors are taken to have the same bias as they had before (Duewer et al. 2014, eq. 12):"
    f"\n\n$${_OFFSET} + u^2({V_R}) + u^2({V_S})$$",
    "offset": "The anchors are taken to have the same bias as they had before, and that bias is taken as known:"
    f"\n\n$${_OFFSET} + u^2({V_S})$$",
    "capability": "The anchors' earlier results show that they can measure without bias, so their value here stands "
    "in for the reference value (Duewer et al. 2014, eq. 15):"
    "\n\n"
    rf"$$d = x - {V_S}, \qquad u^2(d) = u^2(x) + u^2({V_S})$$",
}


def linked_through(evaluation: Evaluation) -> str:
    """To which root a successor is linked, and through the anchors that are in fact used."""
    comparison = words.only(evaluation)
    root = escape(evaluation.study.families[comparison.family][0].id)
    if not (anchors := dict.fromkeys(lab for stage in evaluation._stages for lab in stage.counted_labs)):
        return f"The results could not be linked to {root}."
    return f"The results are linked to {root} through {words.names(anchors)}, which had taken part before."


def _link_remarks(evaluation: Evaluation) -> Iterator[str]:
    study, stages, table = evaluation.study, evaluation._stages, evaluation.reference
    if any(s.earlier and any(not origin.root for origin, _ in s.earlier.origins) for s in stages):
        yield "Not all anchors come from the root comparison, so each brings"
        yield f"${V_KC} + d$ with the uncertainty $u(d)$, in place of its reported result."
    if rootless := [stage.level for stage in stages if not stage.earlier]:
        yield words.opening(words.at(study, rootless), "the root comparison has no reference value, so the anchors")
        yield "stand on their earlier results at other levels."
    if any(s.covariance is not None and s.covariance[s.gets_d].any() for s in stages):
        yield rf"A result with a stated correlation to an anchor has $2\operatorname{{cov}}(x, {V_S})$ subtracted"
        yield "from its $u^2(d)$, and from the variance of its differences from earlier results."
    if len(apart := table[table.p < 0.05]):
        yield words.opening(words.at(study, apart.level), "the anchors differ from one another by more than their")
        yield r"uncertainties explain ($\chi^2$ test, $p < 0.05$), which weakens the link."
    if (table.n == 1).any():
        yield "With a single anchor, its value and uncertainty are used as they are. Nothing then checks the"
        yield "link, and the coverage factor $k = 2$ is a judgement."
    if (table.n > 1).any():
        estimator = ESTIMATORS[words.only(evaluation).link_estimator]
        yield f"The anchors are combined by the {estimator.title}. {estimator.description}"


def link_rule(evaluation: Evaluation) -> Text:
    """How a successor reaches the root's reference value, with the formulas."""
    comparison = words.only(evaluation)
    opening = f"This comparison had a sample of its own. {linked_through(evaluation)}"
    if not evaluation._stages:
        return Text(f"{opening} The warnings in the summary say why.")
    terms = f"${V_S}$ is the anchors' value here"
    if LINKINGS[comparison.linking].offset:
        terms = (
            f"${V_KC}$ is the root's reference value, {terms}, and ${V_R}$ their value in the "
            f"{'earliest' if comparison.shortest_link else 'latest'} earlier comparison that gave each a degree of "
            "equivalence"
        )
    return Text(
        f"{opening} Such an anchor gets no new degree of equivalence. {terms}. "
        f"The linking is **{comparison.linking}**. {_EXPLANATIONS[comparison.linking]}\n\n"
        + " ".join(_link_remarks(evaluation))
    )


def _budget(stage: Stage) -> list[tuple[str, str, float, float, bool]]:
    """Each term's symbol, origin, value and uncertainty, and whether u(d) includes it."""
    linking, earlier = LINKINGS[stage.comparison.linking], stage.earlier
    terms = [(V_S, f"{words.names(stage.counted_labs)} here", stage.value, float(stage.reference.u), True)]
    if earlier and linking.offset:
        origins = (f"{escape(s.sample.labs[i])} in {escape(s.comparison.id)}" for s, i in earlier.origins)
        v_r = earlier.root.value + float(earlier.offset.value)
        terms[:0] = [
            (V_KC, escape(earlier.root.comparison.id), earlier.root.value, stage.u_kc, True),
            (V_R, words.shortened(origins), v_r, float(earlier.offset.u), linking.earlier),
        ]
    return terms


def link_budget(evaluation: Evaluation) -> Table:
    """The terms of the link at each level, and their shares of its variance."""
    study, rules = evaluation.study, []
    rows: list[list[str]] = []
    for stage in evaluation._stages:
        rules.append(len(rows))
        total, level = stage.link_variance + stage.u_kc**2, words.level_cells(stage.level)
        for i, (symbol, origin, value, u, used) in enumerate(_budget(stage)):
            share = rounding.fixed(100 * u**2 / total, 0) if used and total else "not used"
            rows.append(
                [*(level if i == 0 else [""] * len(level)), f"${symbol}$", origin, *rounding.pair(value, u), share]
            )
        offset = float(stage.earlier.offset.value) if stage.earlier and LINKINGS[stage.comparison.linking].offset else 0
        linked = rounding.pair(stage.value - offset, math.sqrt(total))
        rows.append([*[""] * len(level), "$x - d$", "the linked reference value", *linked, "100"])
    columns = [
        *words.level_columns(study, evaluation.levels),
        Column("Term", "left", markdown=True),
        Column("From", "left", markdown=True),
        Column(words.head("Value", study.unit)),
        Column(words.head("$u$", study.unit)),
        Column("Share of $u^2$ / %"),
    ]
    note = "The formula above adds each laboratory's own $u(x)$ to the uncertainty of the linked reference value."
    return Table("Uncertainty budget of the link.", columns, rows, note, rules=rules[1:])
