"""Degrees of equivalence: d for each measurand and level, and D over them, for a comparison or a family."""

from collections.abc import Iterator

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import listing
from kclib.evaluation.checks import UNDERSTATED
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import PRESETS
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import Part, combined, for_each
from kclib.show.shared.words import U95

CAPTION = "Degrees of equivalence"
# The sentence for each step that an evaluation records.
_OF_REFERENCE = {
    "published": "That formula is not used for published figures: $d$ and $u(d)$ are taken as they stand.",
    "own-reference": "Here $V$ is the reference value of the laboratory's own sample, so $c = 0$.",
}
_WEIGHTED = (
    r"Here $V = \sum a_i x_i$, so $c = {}$, where $a_i = 0$ for a result that does not count."
)
_OF_FORMULA = {
    "bootstrap": f"Here $u(d)$ and {U95} come from the same bootstrap as $u(V)$, not from that formula.",
    "predictive": f"Here $u(d)$ and {U95} are predictive, and do not come from that formula. They are the standard "
    "deviation of the deviations that the model expects of such a result, and the half-width that holds "
    rf"95{words.NBSP}% of them, over the joint posterior of $V$ and $\tau$.",
    "ratio": "Here $d$ and $u(d)$ come from the formulas of the ratio link, not from that one.",
    "link": "Here $V$ is the linked reference value.",
    "independent": "The reference value does not rest on the results, so $c = 0$.",
    "covariance-ignored": "Here the covariance is ignored by choice, so $c = 0$.",
    "covariance-unknown": "The covariance of a result with this reference value is neglected, so here $c = 0$.",
    "covariance-of-weights": _WEIGHTED.format("a_i u_i^2"),
    "covariance-of-matrix": _WEIGHTED.format(r"(\Sigma a)_i"),
    "variance-raised": "Where $u^2(V)$ is too small for that covariance, $c^2/u_i^2$ takes its place.",
}
_OF_SCATTER = {
    "enlarged": r"The enlarged variance $u_i^2 + u^2(\delta)$ replaces $u_i^2$ throughout.",
    "tau-included": r"The dark uncertainty is included: $u_i^2 + \tau^2$ replaces $u_i^2$ throughout.",
    "tau-left-out": r"$u_i$ is the laboratory's own claim, without $\tau$, since $d$ is there to test that claim.",
}


def monte_carlo(evaluation: Evaluation) -> Text | Blocks:
    """How Monte Carlo figures come about, and how precise they are."""
    if evaluation.equivalence.empty:
        return Blocks()
    return Text(
        _simulation(evaluation)
        or "No draws were asked for, so the figures are found by propagation."
    )


def _simulation(evaluation: Evaluation) -> str:
    if evaluation.equivalence.empty or not evaluation.method.draw_count:
        return ""
    half = "the larger half" if evaluation.method.interval == "larger" else "half the length"
    said = (
        f"The figures are found {words.how(evaluation)}. In each draw every reported value is redrawn, and whatever "
        f"rests on it is computed again. $d$ is the median of its draws, and {U95} is {half} of "
        f"their central 95{words.NBSP}% interval."
    )
    return f"{said} {words.monte_carlo_error(evaluation.equivalence, '$d$')}"


def averaged_over(evaluation: Evaluation) -> str:
    """The discordant results, if it is the preset that takes a mean over them."""
    method = evaluation.method
    if method.preset != "capability" or method.estimator is not None:
        return ""
    reference, roots = (
        evaluation.reference,
        [each.id for each in evaluation.comparisons if each.is_root],
    )
    means = reference[
        reference.comparison.isin(roots) & (reference.estimator == "dersimonian-laird")
    ]
    rows = evaluation.discordant.merge(means[["comparison", "measurand", "level"]])
    if len(evaluation.comparisons) == 1:
        return words.labs_and_levels(evaluation, rows)
    groups = rows.groupby("comparison", sort=False)
    return listing(f"{escape(id)} ({words.labs_and_levels(evaluation, own)})" for id, own in groups)


def hidden(evaluation: Evaluation) -> pd.DataFrame:
    """The d that miss zero within a D over several measurands that does not, the largest ζ first.

    Their `amount` is in the unit of D.
    """
    rows = evaluation.equivalence[evaluation.equivalence.current.astype(bool)]
    several = rows.groupby(["family", "lab"]).measurand.transform("nunique") > 1
    including = evaluation.by_family.query("mark == ''")[["family", "lab", "unit"]]
    rows = rows[several & (rows.mark == "*")].drop(columns="unit").merge(including)
    amounts = [
        words.amount(row.d * row.factor, row.U95 * row.factor, row.unit)
        for row in rows.itertuples()
    ]
    return rows.assign(amount=amounts).sort_values("zeta", ascending=False)


def hidden_words(evaluation: Evaluation) -> str:
    """Such as "A deviates by (16.2 ± 2.1) % for Cd"."""
    study, rows = evaluation.study, hidden(evaluation).itertuples()
    return words.shortened(
        f"{escape(row.lab)} deviates by {row.amount}{words.for_place(study, row)}" for row in rows
    )


def overrides(evaluation: Evaluation) -> Blocks:
    """The settings that were given in place of the preset's, if there are any."""
    preset = PRESETS[evaluation.method.preset]
    given = {
        key: value
        for key, value in evaluation.method.settings.items()
        if preset.get(key, value) != value
    }
    if not given or evaluation.equivalence.empty:
        return Blocks()
    return Blocks(
        [
            Text(
                f"In this report, these settings override that description: {words.settings(given)}."
            )
        ]
    )


def _steps_taken(part: Part, sentences: dict[str, str]) -> Iterator[str]:
    """The sentences of the steps that were taken. One on the formula names its levels, unless it holds at all."""
    for step, sentence in sentences.items():
        if len(rows := part.where(step)):
            everywhere = len(rows) == len(part.reference) or step in (
                "variance-raised",
                *_OF_SCATTER,
            )
            yield sentence if everywhere else f"{words.sentence(part.at(rows).strip())}: {sentence}"


def _coverage(part: Part) -> str:
    if part.settings.d_coverage == "welch":
        factors = dict.fromkeys(map(rounding.ratio, part.equivalence.k.agg(["min", "max"])))
        return (
            "The coverage factor is Student's $t$ on the Welch–Satterthwaite degrees of freedom of $u(d)$: "
            f"$k$ = {' to '.join(factors)}."
        )
    return f"The coverage factor is $k = {part.settings.d_coverage:g}$."


def _rule(part: Part) -> Iterator[str]:
    rows, steps = part.equivalence, set(part.rows(part.evaluation.steps).step)
    if rows.empty:
        return
    yield from _steps_taken(part, _OF_REFERENCE)
    if len(alone := part.where("each-left-out")):
        where = part.at(alone) if len(alone) < len(part.reference) else ""
        yield f"Each result that counts{where} is compared with the reference value of the others (leave one out)."
    if not part.evaluation.method.draw_count:
        if "leave-one-out" in steps:
            yield (
                "For such a result $c = 0$, unless a correlation is stated."
                if rows.c.any()
                else "So $c = 0$."
            )
        yield from _steps_taken(part, _OF_FORMULA)
        if "link" in steps and not rows.c.any():
            yield "It does not rest on the result, so $c = 0$."
        if not set(rows.rule) <= {"bootstrap", "predictive"}:
            yield _coverage(part)
    yield from _steps_taken(part, _OF_SCATTER)
    if {"enlarged", "each-left-out"} <= steps:
        yield r"$u(\delta)$ too comes from the others, so the result that is left out may still be incompatible."
    if steps & {"link", "ratio"}:
        if rows.tau.any():
            yield r"The dark uncertainty $\tau$ of the root comparison is included: $u_i^2 + \tau^2$ replaces $u_i^2$."
        yield "The anchors keep the degrees of equivalence that they had."
    if part.settings.u_material and part.evaluation.method.draw_count:
        yield r"Every result's bottle is redrawn too, with $u_\mathrm{mat}$."
    elif part.settings.u_material and part.settings.is_root and "published" not in steps:
        yield r"$u^2(d)$ includes $u_\mathrm{mat}^2$ once."


def equivalence_rule(evaluation: Evaluation) -> Text | Blocks:
    """What the settings make of the general formula for u(d)."""
    simulation = _simulation(evaluation)
    return for_each(
        evaluation, _rule, simulation and f"That formula is not used for $u(d)$ here. {simulation}"
    )


def equivalence_table(evaluation: Evaluation, caption: str = CAPTION) -> Table | tables.NoTable:
    """d ± U95 for each measurand and level and, over several levels, D. One comparison's table has ζ, too."""
    study, family = evaluation.study, len(evaluation.comparisons) > 1
    frame = tables.signed(evaluation, evaluation.equivalence)
    spread, of_all, units = ["d", "U95"], [], evaluation.by_family.unit
    if evaluation.relative and frame.d_percent.notna().any():
        spread += ["d_percent", "U95_percent"]
    if not family:
        spread.append("zeta")
    if len(evaluation.levels) > 1 and len(evaluation.measurands) == 1 and len(combined(evaluation)):
        names = {"d": "D", "U95": "U95_D", "signs": "signs_D", "bold": "bold_D"}
        own = tables.signed(evaluation, evaluation.by_family)[["comparison", "lab", *names]].rename(
            columns=names
        )
        frame = frame.merge(own, how="left", on=["comparison", "lab"])
        of_all = ["D", "U95_D"]
    notes = [
        words.meanings(frame.signs, frame.get("signs_D", [])),
        words.changed_formulas(frame, combined=bool(of_all)),
    ]
    if not evaluation.method.draw_count and (UNDERSTATED * frame.U95_full > frame.U95).any():
        spread.insert(2, "U95_full")
        notes.append(
            f"{tables.HEADS['U95_full']} holds every error that enters $d$; some {U95} fall short of it."
        )
    if "d_percent" in spread and frame.rule.isin(["link", "ratio"]).any():
        notes.append(
            "A linked result's percentages are of the root's reference value, where it has one."
        )
    if not frame.current.all():
        notes.append(words.SUPERSEDED)
    frame = tables.by_lab(frame, "measurand", "comparison")
    frame = frame.assign(
        lab=frame.lab.where(frame.current, "(" + frame.lab + ")"), step=_steps(evaluation, frame)
    )
    keys = ["measurand", "comparison", "unit", "lab"] if family else ["measurand", "unit", "lab"]
    return tables.if_any(
        study,
        tables.by_level(study, frame),
        f"{caption}, {words.how_d(evaluation)}.",
        [*keys, *spread, *of_all],
        across="at",
        spread=spread,
        sections=keys[:-1],
        pairs={"d": "step", "U95": "step"},
        units=dict.fromkeys(
            of_all, units.iloc[0] if units.nunique() == 1 else "%" if evaluation.relative else ""
        ),
        groups=dict.fromkeys(of_all, "Combined"),
        note=words.joined(notes),
        label="tbl-equivalence" if caption == CAPTION else "",
    )


def _steps(evaluation: Evaluation, frame: pd.DataFrame) -> list[float]:
    """The uncertainty to which each d is rounded: its U95, or for a published d one that keeps the typed digits."""
    typed = {}
    for comparison in evaluation.comparisons if not evaluation.method.draw_count else ():
        for r in comparison.results:
            if r.uncertainty is not None and not r.percent:
                place = min(int(number.as_tuple().exponent) for number in (r.value, r.uncertainty))
                typed[comparison.id, r.measurand, r.level, r.lab, r.status] = 10.0 ** (place + 1)
    steps = []
    for row in frame.itertuples():
        key = (
            row.comparison,
            words.measurand_of(row.measurand),
            words.level_of(row.level),
            row.lab,
            row.status,
        )
        # A table that a computer wrote has far more digits than anybody published.
        keeps = row.rule == "published" and typed.get(key, 0) > row.U95 / 1000
        steps.append(typed[key] if keeps else row.U95)
    return steps


def combined_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """D over several measurands. Over levels alone, it stands in `equivalence_table`."""
    if len(evaluation.measurands) < 2 or combined(evaluation).empty:
        return tables.NoTable()
    frame = tables.signed(evaluation, evaluation.by_family)
    keys = ["family", "lab"] if frame.family.nunique() > 1 else ["lab"]
    return tables.table(
        evaluation.study,
        tables.by_lab(frame, "family"),
        f"Each laboratory's $N$ degrees of equivalence combined, {words.how(evaluation)}.",
        [*keys, "n", "d", "U95", "unit"],
        sections=["family"],
        heads={"n": "$N$", "d": "$D$"},
        note=words.joined(
            [
                words.meanings(frame.signs),
                words.changed_formulas(evaluation.equivalence, combined=True),
            ]
        ),
        label="tbl-combined",
    )
