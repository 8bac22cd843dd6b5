"""A second evaluation of one measurand, for the sections that compare two reference values."""

from dataclasses import replace

from kclib.evaluation.record import Evaluation, evaluate
from kclib.show.shared.per_measurand import Part


def evaluate_with(part: Part, estimator: str) -> Evaluation:
    """Evaluate this measurand alone, with another estimator."""
    study = part.evaluation.study
    method = replace(part.evaluation.method, estimator=estimator, reference=None)
    if len(part.evaluation.measurands) > 1:
        alone = study.comparison(part.settings.id).for_measurand(part.measurand)
        # With `on_file`, a study of one measurand keeps the name of that measurand.
        study = replace(study, comparisons=(alone,), on_file=study.on_file or study)
        # An informal result may take its uncertainty from another measurand, which is absent here.
        method = replace(method, supplementary=False)
    return evaluate(study, method, comparison=part.settings.id)
