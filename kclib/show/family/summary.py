"""The findings of a family or of a whole study, as phrases for the sentences of its summary."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.equivalence import averaged_over, hidden_words
from kclib.show.comparison.summary import comparison_findings
from kclib.show.family.capability import named, on_one_result, sides
from kclib.show.shared import templates, words
from kclib.show.shared.phrases import Findings


def _reading(evaluation: Evaluation, rows: pd.DataFrame, side: str) -> str:
    """Such as "A reads high, with a mean deviation of 0.0088 ± 0.0031". The rows rest on the same families, if any."""
    amounts = [words.amount(row["mean"], row.U95_mean, row.unit) for _, row in rows.iterrows()]
    needed = named(evaluation, rows.rests_on.iloc[0])
    side += f" (which rests on {words.names(needed)})" if needed else ""
    verb, means = ("reads", "a mean deviation") if len(rows) == 1 else ("read", "mean deviations")
    sizes = f", with {means} of {words.shortened(amounts)}" if len(rows) <= 4 else ""
    return f"{words.names(rows.lab)} {verb} {side}{sizes}"


def _bias(evaluation: Evaluation) -> dict[str, str]:
    overall, by_family = evaluation.overall, evaluation.by_family
    side, apart = sides(overall), overall[overall.apart.notna()]
    unproven = overall.lab[(side == "") & overall.apart.isna()]
    exceeding = by_family[(by_family.mark == "*") & by_family.lab.isin(unproven)]
    where = [
        words.names(own.lab) + (f" in {escape(family)}" if by_family.family.nunique() > 1 else "")
        for family, own in exceeding.groupby("family", sort=False)
    ]
    others = (
        words.names(unproven)
        if len(unproven) <= 3
        else words.share(len(unproven), len(overall), "laboratories")
    )
    alike = overall.groupby([overall.rests_on.fillna(""), side])
    return {
        "biased": "; ".join(
            _reading(evaluation, rows, str(each)) for (_, each), rows in alike if each
        ),
        "one_result": words.names(
            overall.lab[(side != "") & overall.lab.isin(on_one_result(evaluation))]
        ),
        "without_tau": words.names(overall.lab[overall.tau.isna()]),
        "apart": words.shortened(
            f"{escape(row.lab)} ({escape(row.apart)})" for row in apart.itertuples()
        ),
        "exceeding": "; ".join(where),
        "unproven": others,
        "hidden": hidden_words(evaluation),
    }


def _method_change(first: Evaluation, second: Evaluation) -> dict[str, str]:
    """How far the second evaluation moves D or Ð, and whose interval it takes across zero."""
    both = first.overall.merge(
        second.overall, on=["lab", "unit"], suffixes=("", "_after")
    ).set_index("lab")
    if both.empty:
        return {}
    shift = (both.d_after - both.d).abs()
    size = words.with_unit(rounding.significant(shift.max()), both.unit.iloc[0])
    was, now = both.mark != "", both.mark_after != ""
    return {
        "largest_change": f"{size} ({escape(shift.idxmax())})",
        "gained": words.names(both.index[now & ~was]),
        "lost": words.names(both.index[was & ~now]),
        "discordant": averaged_over(second),
    }


def _exceptions(capability: Evaluation) -> dict[str, str]:
    """The comparisons to which some of the capability method's changes cannot apply."""
    rows, reference = capability.equivalence, capability.reference
    kept = reference[
        reference.estimator.isin(["assigned", "published"])
        & reference.comparison.isin(rows.comparison)
    ]
    return {
        "kept_references": words.names(kept.comparison.unique()),
        "kept_ratio": words.names(rows.comparison[rows.rule == "ratio"].unique()),
    }


def _why_percent(evaluation: Evaluation) -> str:
    if not evaluation.relative or evaluation.equivalence.empty:
        return ""
    if evaluation.equivalence.unit.nunique() > 1:
        return "their units differ"
    return (
        "the study asks for that"
        if evaluation.study.relative
        else "they belong to different measurands"
    )


def findings(evaluation: Evaluation, capability: Evaluation | None = None) -> Findings:
    """The phrases and figures of a summary, by name, for sentences that are written in the notebook.

    They are those of a family or a study if it has several comparisons, or a second evaluation to set beside it.
    """
    if capability is None and len(evaluation.comparisons) == 1:
        return Findings(comparison_findings(evaluation))
    ids = [comparison.id for comparison in evaluation.comparisons]
    families = list(dict.fromkeys(comparison.family for comparison in evaluation.comparisons))
    several = f"{words.count(len(families), 'family', 'families')}: {words.names(families, 20)}"
    found = {
        "comparisons": words.names(ids) if len(ids) <= 4 else words.count(len(ids), "comparison"),
        "families": several if len(families) > 1 else "",
        "laboratories": words.count(
            evaluation.equivalence.lab.nunique(), "laboratory", "laboratories"
        ),
        "quantity": words.quantity(evaluation.study, evaluation.measurands, evaluation.levels),
        "in_percent": _why_percent(evaluation),
        **_bias(evaluation),
        **dict.fromkeys(
            ("largest_change", "gained", "lost", "discordant", "kept_references", "kept_ratio"), ""
        ),
    }
    return Findings(
        found | _method_change(evaluation, capability) | _exceptions(capability)
        if capability
        else found
    )


def family_summary(official: Evaluation, capability: Evaluation) -> Text:
    """What is combined, the laboratories that stand out, and what the second method changes."""
    return findings(official, capability).text(templates.summary("family"))


def synthesis_summary(official: Evaluation, capability: Evaluation) -> Text:
    """The same for all families of a study."""
    return findings(official, capability).text(templates.summary("synthesis"))
