"""The findings of one comparison, as phrases for the sentences of its summary."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.averaged import discordant_words
from kclib.show.comparison.consistency import consistency_phrases
from kclib.show.comparison.link import link_phrases
from kclib.show.comparison.material_findings import material_phrases
from kclib.show.comparison.terms import reference_name
from kclib.show.comparison.verdicts import verdict_phrases
from kclib.show.shared import templates, words
from kclib.show.shared.per_measurand import parts, rows_of, valued
from kclib.show.shared.phrases import Findings

# The braces stand for "result" or "results".
_STATUS_PHRASES = {
    "excluded": "excluded {}",
    "withdrawn": "withdrawn {}",
    "expired": "expired {}",
    "supplementary": "informal {}",
    "information": "{} for information only",
}
_MOST_DEGREES_QUOTED = 4  # a successor's summary quotes each d if it has no more than these


def comparison_summary(evaluation: Evaluation) -> Text:
    """The summary of a comparison, in the sentences of the standard notebook.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Text
        Who measured what, the reference value or the link, and which results deviate. To write
        other sentences, use `show.findings`.
    """
    return Findings(comparison_findings(evaluation)).text(templates.summary("comparison"))


def comparison_findings(evaluation: Evaluation) -> dict[str, str]:
    """Every finding of one comparison, by name. A finding that does not apply is empty."""
    study = evaluation.study
    comparison = words.only(evaluation)
    year = f" ({comparison.year})" if comparison.year else ""
    laboratories = evaluation.results.lab.nunique()
    quantity = words.quantity(study, comparison.measurand_names, comparison.levels, study.symbol)
    return {
        "comparison": escape(comparison.id) + year,
        "laboratories": words.count(laboratories, "laboratory", "laboratories"),
        "quantity": quantity,
        **_reference_phrases(evaluation),
        **_step_phrases(evaluation),
        **link_phrases(evaluation),
        **consistency_phrases(evaluation),
        **_deviation_phrases(evaluation),
        **verdict_phrases(evaluation),
        **material_phrases(evaluation),
        "statuses": _statuses(evaluation),
    }


def _value_with_interval(row: pd.Series) -> str:
    """A reference value with its U95, or with the two ends of an asymmetric interval."""
    if not words.is_asymmetric(row):
        return words.amount(row.value, row.U95, row.unit)
    value = rounding.like(row.value, row.U95)
    low = rounding.like(row.low, row.U95)
    high = rounding.like(row.high, row.U95)
    return f"{words.with_unit(value, row.unit)} (95{words.NBSP}% interval: {low} to {high})"


def _reference_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The estimators and the values of the common reference values."""
    table = rows_of(evaluation.reference, valued(evaluation))
    estimators = []
    for name, rows in table.groupby("estimator", sort=False):
        where = words.places(evaluation, rows, among=table)
        estimators.append(f"the {escape(words.title_of(name))}{where}")
    if len(estimators) > 1:
        # The comma is needed because each phrase may have an "and" of its own.
        estimators[-1] = f"and {estimators[-1]}"
    values = [
        f"**{_value_with_interval(row)}**{words.for_place(evaluation.study, row)}"
        for _, row in table.iterrows()
    ]
    return {"estimator": ", ".join(estimators), "reference_values": words.shortened(values)}


def _step_phrases(evaluation: Evaluation) -> dict[str, str]:
    """For each special kind of evaluation, the results to which it was applied."""
    steps = evaluation.steps.merge(evaluation.reference)

    def results_of(rows: pd.DataFrame) -> str:
        if rows.empty:
            return ""
        return f"the results{words.places(evaluation, rows, among=evaluation.reference)}"

    every_part = parts(evaluation)
    own_samples = [part for part in every_part if part.has_own_samples]
    own_values = [part for part in every_part if part.has_own_values]
    unevaluated = rows_of(evaluation.results, [part for part in every_part if part.is_unevaluated])
    where_unevaluated = words.places(evaluation, unevaluated, among=evaluation.results)
    return {
        "own_samples": results_of(rows_of(evaluation.reference, own_samples)),
        "own_values": results_of(rows_of(evaluation.reference, own_values)),
        "function": f"the {escape(own_values[0].estimator.title)}" if own_values else "",
        "unevaluated": f"the results{where_unevaluated}" if len(unevaluated) else "",
        "published": results_of(steps[steps.step == "published"]),
        "enlarged": results_of(steps[(steps.step == "enlarged") & (steps.tau > 0)]),
        "left_one_out": results_of(steps[steps.step == "each-left-out"]),
    }


def _deviation_phrases(evaluation: Evaluation) -> dict[str, str]:
    """The results whose interval includes zero, and the results whose interval does not."""
    table = evaluation.equivalence
    within = table[table.mark == ""]
    beyond = table[table.mark == "*"]
    if len(within) and len(table) > 1:
        noun = "evaluated results" if len(table) < len(evaluation.results) else "results"
        within_words = words.share(len(within), len(table), noun)
    else:
        within_words = words.names(within.lab)
    factors = _stated_coverage_factors(evaluation)
    return {
        "compared_with": _compared_with(evaluation),
        "degrees": _quoted_degrees(evaluation),
        "no_d": "no result" if table.empty else "",
        "coverage": "" if factors or evaluation.reference.empty else f"about 95{words.NBSP}%",
        "coverage_factor": " or ".join(factors),
        "within": within_words,
        "beyond": words.labs_and_levels(evaluation, beyond),
        "beyond_count": words.count(len(beyond), "result") if len(beyond) else "",
        "beyond_by_monte_carlo": words.labs_and_levels(evaluation, table[table.mark == "†"]),
        "discordant": discordant_words(evaluation),
    }


def _compared_with(evaluation: Evaluation) -> str:
    """What a degree of equivalence is the deviation from."""
    names = {reference_name(part) for part in parts(evaluation) if len(part.equivalence)}
    if len(names) > 1:
        return "its reference value"
    return "".join(names)


def _quoted_degrees(evaluation: Evaluation) -> str:
    """Each d ± U95 of a successor that has only a few."""
    table = evaluation.equivalence
    if words.only(evaluation).is_root or len(table) > _MOST_DEGREES_QUOTED:
        return ""
    phrases = []
    for i, row in enumerate(table.itertuples()):
        whose = words.labs_and_levels(evaluation, table.iloc[[i]])
        phrases.append(f"**{words.amount(row.d, row.U95, row.unit)}** for {whose}")
    return words.shortened(phrases)


def _stated_coverage_factors(evaluation: Evaluation) -> list[str]:
    """The coverage factors of d that study.toml states in place of 2. Monte Carlo uses none."""
    if evaluation.method.draw_count:
        return []
    stated = {part.settings.d_coverage for part in parts(evaluation)} - {2, "welch"}
    return sorted(rounding.plain(float(factor)) for factor in stated)


def _statuses(evaluation: Evaluation) -> str:
    """A sentence for each status but "included", without the first capital and last full stop."""
    sentences: list[str] = []
    for status, phrase in _STATUS_PHRASES.items():
        rows = evaluation.results[evaluation.results.status == status]
        if rows.empty:
            continue
        verb = "is" if len(rows) == 1 else "are"
        noun = phrase.format("result" if len(rows) == 1 else "results")
        whose = words.labs_and_levels(evaluation, rows)
        sentence = f"there {verb} {words.number(len(rows))} {noun}: {whose}"
        sentences.append(words.sentence(sentence) if sentences else sentence)
    return ". ".join(sentences)
