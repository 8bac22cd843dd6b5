"""The summary of a report: its findings, and the sentences that the templates make of them."""

from kclib.document.blocks import Text
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.summary import SENTENCES, comparison_findings
from kclib.show.family.summary import combined_findings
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
    return Findings(comparison_findings(evaluation)).text(SENTENCES)
