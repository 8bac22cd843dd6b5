"""The findings of one comparison, as phrases for the sentences of its summary."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.equivalence import averaged_over, hidden_words
from kclib.show.comparison.link import link_phrases
from kclib.show.comparison.material import material_phrases
from kclib.show.comparison.reference import consistency_phrases
from kclib.show.shared import templates, words
from kclib.show.shared.per_measurand import combined, parts, rows_of, valued
from kclib.show.shared.phrases import Findings

_STATUSES = {
    status: f"{status} {{}}" for status in ("excluded", "withdrawn", "expired", "supplementary")
}
_STATUSES["information"] = "{} for information only"


def _value(row: pd.Series) -> str:
    if not words.is_asymmetric(row):
        return words.amount(row.value, row.U95, row.unit)
    value, low, high = (rounding.like(number, row.U95) for number in (row.value, row.low, row.high))
    return f"{words.with_unit(value, row.unit)} (from {low} to {high})"


def _reference(evaluation: Evaluation) -> dict[str, str]:
    table = rows_of(evaluation.reference, valued(evaluation))
    estimators = [
        f"the {escape(words.title_of(name))}{words.places(evaluation, own, among=table)}"
        for name, own in table.groupby("estimator", sort=False)
    ]
    steps = evaluation.steps.merge(evaluation.reference)
    subjects = {
        "own_samples": steps[steps.step == "own-reference"],
        "published": steps[steps.step == "published"],
        "enlarged": steps[(steps.step == "enlarged") & (steps.tau > 0)],
        "left_one_out": steps[steps.step == "each-left-out"],
    }
    found = {
        "estimator": ", and ".join(filter(None, [", ".join(estimators[:-1]), *estimators[-1:]])),
        "reference_values": words.shortened(
            f"**{_value(row)}**{words.for_place(evaluation.study, row)}"
            for _, row in table.iterrows()
        ),
    }
    for name, rows in subjects.items():
        found[name] = (
            f"the results{words.places(evaluation, rows, among=evaluation.reference)}"
            if len(rows)
            else ""
        )
    return found


def _deviations(evaluation: Evaluation) -> dict[str, str]:
    table, degrees = evaluation.equivalence, ""
    if not words.only(evaluation).is_root and len(table) <= 4:
        degrees = words.shortened(
            f"**{words.amount(row.d, row.U95, row.unit)}** for {words.labs_and_levels(evaluation, table.iloc[[i]])}"
            for i, row in enumerate(table.itertuples())
        )
    within = table[table.mark == ""]
    counted = len(within) and len(table) > 1
    stated = {part.settings.d_coverage for part in parts(evaluation)} - {2, "welch"}
    factors = (
        [] if evaluation.method.draw_count else sorted(rounding.plain(float(k)) for k in stated)
    )
    return {
        "degrees": degrees,
        "no_d": "no result" if table.empty else "",
        "coverage": "" if factors else f"about 95{words.NBSP}%",
        "coverage_factor": " or ".join(factors),
        "within": words.share(len(within), len(table), "results")
        if counted
        else words.names(within.lab),
        "beyond": words.labs_and_levels(evaluation, table[table.mark == "*"]),
        "beyond_by_monte_carlo": words.labs_and_levels(evaluation, table[table.mark == "†"]),
        "discordant": averaged_over(evaluation),
    }


def _statuses(evaluation: Evaluation) -> str:
    said = []
    for status, phrase in _STATUSES.items():
        if len(rows := evaluation.results[evaluation.results.status == status]):
            verb, noun = ("is", "result") if len(rows) == 1 else ("are", "results")
            which = words.labs_and_levels(evaluation, rows)
            said.append(f"there {verb} {words.number(len(rows))} {phrase.format(noun)}: {which}")
    return ". ".join([*said[:1], *map(words.sentence, said[1:])])


def comparison_findings(evaluation: Evaluation) -> dict[str, str]:
    study, comparison = evaluation.study, words.only(evaluation)
    return {
        "comparison": escape(comparison.id) + (f" ({comparison.year})" if comparison.year else ""),
        "laboratories": words.count(evaluation.results.lab.nunique(), "laboratory", "laboratories"),
        "quantity": words.quantity(
            study, comparison.measurand_names, comparison.levels, study.symbol
        ),
        **_reference(evaluation),
        **link_phrases(evaluation),
        **consistency_phrases(evaluation),
        **_deviations(evaluation),
        **material_phrases(evaluation),
        "statuses": _statuses(evaluation),
    }


def comparison_summary(evaluation: Evaluation) -> Text:
    """Who measured what, the reference value or the link, and which results stand out."""
    return Findings(comparison_findings(evaluation)).text(templates.summary("comparison"))


def combined_summary(evaluation: Evaluation) -> Text | Blocks:
    """Which laboratories' D leaves out zero. Nothing, where each D is just one d."""
    table = combined(evaluation)
    if table.empty or (len(evaluation.comparisons) == 1 == len(evaluation.reference)):
        return Blocks()
    said = []
    if evaluation.method.draw_count:
        said.append(
            "Monte Carlo takes the place of that formula: $D$ and its interval come from all of a laboratory's"
        )
        said.append("simulated values of $d$, taken together.")
    if (
        evaluation.relative
        and (table.unit == "%").all()
        and not evaluation.equivalence.unit.eq("%").all()
    ):
        said.append("Each $d$ and its uncertainty are first put in % of the reference value.")
    how = {"*": "", "†": " by Monte Carlo alone"}
    missing = words.shortened(
        f"{escape(row.lab)} with {words.amount(row.d, row.U95, row.unit)}{how[row.mark]}"
        for row in table[table.mark != ""].itertuples()
    )
    outcome = f"misses zero for {missing}" if missing else "includes zero for every laboratory"
    said.append(rf"The interval $D \pm U_{{95}}$ {outcome}.")
    if hidden := hidden_words(evaluation):
        said.append(f"Within a $D$ that includes zero, a single $d$ can still miss it: {hidden}.")
    return Text(" ".join(said))
