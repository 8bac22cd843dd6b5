"""The deviations from an assigned value, where the reference value comes from the results."""

from kclib.document.blocks import Blocks, Table
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.equivalence import equivalence_table
from kclib.show.comparison.other_estimator import evaluate_with
from kclib.show.shared import words
from kclib.show.shared.per_measurand import valued


def assigned_tables(evaluation: Evaluation) -> Blocks:
    """The deviations from an assigned value that study.toml states beside the reference value.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Blocks
        One table for each measurand that has an assigned value which is not its reference value.
    """
    blocks = Blocks()
    for part in valued(evaluation, "compatibility"):
        if not part.settings.assigned or part.equivalence.empty or part.estimator.external:
            continue
        against_assigned = evaluate_with(part, "assigned")
        values = []
        for row in against_assigned.reference.itertuples():
            amount = words.amount(row.value, row.U95, row.unit)
            values.append(amount + words.at(against_assigned.study, [row.level]))
        caption = f"Deviations from the assigned value, {words.shortened(values)}"
        table = equivalence_table(against_assigned, caption)
        if isinstance(table, Table):
            blocks.append(table)
    return blocks
