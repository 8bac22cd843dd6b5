"""The summary of a report: its findings, and the sentences that the templates make of them."""

from kclib.document.blocks import Text
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.summary import comparison_findings
from kclib.show.family.summary import combined_findings
from kclib.show.shared import templates
from kclib.show.shared.phrases import Findings


def findings(evaluation: Evaluation, capability: Evaluation | None = None) -> Findings:
    """The phrases and figures of a summary, by name, for sentences that are written in the notebook.

    They are those of a family or a study if it has several comparisons, or a second evaluation to set beside it.
    """
    if capability is None and len(evaluation.comparisons) == 1:
        return Findings(comparison_findings(evaluation))
    return Findings(combined_findings(evaluation, capability))


def comparison_summary(evaluation: Evaluation) -> Text:
    """Who measured what, the reference value or the link, and which results stand out."""
    return Findings(comparison_findings(evaluation)).text(templates.summary("comparison"))


def family_summary(official: Evaluation, capability: Evaluation) -> Text:
    """What is combined, the laboratories that stand out, and what the second method changes."""
    return Findings(combined_findings(official, capability)).text(templates.summary("family"))


def synthesis_summary(official: Evaluation, capability: Evaluation) -> Text:
    """The same for all families of a study."""
    return Findings(combined_findings(official, capability)).text(templates.summary("synthesis"))
