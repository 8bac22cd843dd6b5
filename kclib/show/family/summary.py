"""The findings of a family or of a whole study, as phrases for the sentences of its report."""

from kclib.document.blocks import Text
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.averaged import hidden_deviation_words
from kclib.show.comparison.summary import comparison_findings
from kclib.show.family import agreement, combined, offset
from kclib.show.family.capability import exception_phrases
from kclib.show.family.unevaluated import unevaluated_words
from kclib.show.shared import templates, words
from kclib.show.shared.phrases import Findings


def _reason_for_percent(evaluation: Evaluation) -> str:
    """Say why D and Ð are in %, or return "" if they are not."""
    if not evaluation.relative or evaluation.equivalence.empty:
        return ""
    if evaluation.equivalence.unit.nunique() > 1:
        return "the results have different units"
    if evaluation.study.relative:
        return "the study's settings ask for that"
    return "the results belong to different measurands"


def _named_or_counted(ids: list[str]) -> str:
    """Name these comparisons, or count them if there are many."""
    return words.names(ids) if len(ids) <= 4 else words.count(len(ids), "comparison")


def _scope_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Say what the report covers: its comparisons, families, laboratories and quantity."""
    study = evaluation.study
    family = words.family_word(study)
    plural = words.families_word(study)
    left_out = set(evaluation.unevaluated) - set(evaluation.reference.comparison)
    evaluated = [each for each in evaluation.comparisons if each.id not in left_out]
    ids = [comparison.id for comparison in evaluated]
    families = list(dict.fromkeys(comparison.family for comparison in evaluated))
    labs = evaluation.equivalence.lab.nunique()
    superseded = evaluation.equivalence[~evaluation.equivalence.current.astype(bool)]
    has_informal = (evaluation.equivalence.status == "supplementary").any()

    phrases = {
        "family_word": family,
        "families_word": plural,
        "level_word": combined.place_word(evaluation),
        "comparisons": _named_or_counted(ids),
        "families": "",
        "successors": words.names(each.id for each in evaluation.comparisons if not each.is_root),
        "linked": _named_or_counted(list(evaluation.links.comparison.unique())),
        "left_out": unevaluated_words(evaluation, evaluation.results),
        "laboratories": words.count(labs, "laboratory", "laboratories"),
        "superseded": words.names(superseded.lab.unique()),
        "latest_results": "latest official results" if has_informal else "latest results",
        "quantity": words.quantity(study, evaluation.measurands, evaluation.levels),
        "in_percent": _reason_for_percent(evaluation),
    }
    if len(families) > 1:
        count = words.count(len(families), family, plural)
        phrases["families"] = f"{count}: {words.names(families, 20)}"
    return phrases


def findings(evaluation: Evaluation, capability: Evaluation | None = None) -> Findings:
    """Collect the phrases and figures of a report, for sentences that the notebook writes.

    Parameters
    ----------
    evaluation
        The evaluation of a comparison, of a family or of a study.
    capability
        A second evaluation by the capability method, to compare with the first.

    Returns
    -------
    Findings
        The phrases by name. A phrase that does not apply is empty. If there is one comparison and
        no second evaluation, the phrases are those of a comparison's report. Otherwise they are
        those of a family's report and of the synthesis.
    """
    if capability is None and len(evaluation.comparisons) == 1:
        return Findings(comparison_findings(evaluation))
    return Findings(
        **_scope_phrases(evaluation),
        **combined.interval_phrases(evaluation),
        **combined.method_change_phrases(evaluation, capability),
        **agreement.level_phrases(evaluation),
        **agreement.family_phrases(evaluation),
        **exception_phrases(capability),
        **offset.offset_phrases(evaluation),
        hidden=hidden_deviation_words(evaluation),
    )


def family_summary(official: Evaluation, capability: Evaluation) -> Text:
    """Write the summary of a family's report, in the sentences of the template `family.ipynb`.

    Parameters
    ----------
    official
        The evaluation of the family by propagation of uncertainty.
    capability
        The evaluation of the family by the capability method.

    Returns
    -------
    Text
        What is combined, whose D does not include zero, and what the second method changes.
    """
    return findings(official, capability).text(templates.summary("family"))


def synthesis_summary(official: Evaluation, capability: Evaluation) -> Text:
    """Write the summary of the synthesis, in the sentences of the template `synthesis.ipynb`.

    Parameters
    ----------
    official
        The evaluation of the study by propagation of uncertainty.
    capability
        The evaluation of the study by the capability method.

    Returns
    -------
    Text
        What is combined, whose Ð does not include zero, and what the second method changes.
    """
    return findings(official, capability).text(templates.summary("synthesis"))
