"""What makes a step of a report apply. A cell with the tag `if-linked` belongs to the step "linked"."""

from kclib.evaluation.record import Evaluation
from kclib.show.shared.per_measurand import combined, parts, rows_of
from kclib.study import CHECKS


def conditions(evaluation: Evaluation) -> dict[str, bool]:
    """Whether each step applies. All but the first are those of a report on one comparison."""
    comparison, degrees = evaluation.comparisons[0], not evaluation.equivalence.empty
    if len(evaluation.comparisons) > 1:
        return {"degrees": degrees}
    every, reference, rules = (
        parts(evaluation),
        evaluation.reference,
        set(evaluation.equivalence.rule),
    )
    valued = [part for part in every if part.has_value and len(part.reference)]
    judged = [part for part in parts(evaluation, "compatibility") if len(part.equivalence)]
    return {
        "degrees": degrees,
        "sample": any(part.settings.homogeneity or part.settings.stability for part in every),
        **{check: any(getattr(part.settings, check) for part in every) for check in CHECKS},
        "root": comparison.is_root,
        "common-value": bool(valued),
        "own-samples": any(part.has_own_samples for part in every),
        "published": any(part.is_published for part in every),
        "linked": not comparison.is_root,
        "link-terms": not evaluation.links.empty,
        "difference": bool(rules - {"ratio"}),
        "ratio": "ratio" in rules,
        "measurands": evaluation.equivalence.measurand.nunique() > 1,
        "tested": bool(
            (reference.value.notna() & (reference.n > (0 if comparison.is_root else 1))).any()
        ),
        "combined": len(reference) > 1 and not combined(evaluation).empty,
        "compatibility": bool(judged),
        "enlarged": any(part.estimator.enlarges for part in valued),
        "assigned": any(
            part.has_value and part.settings.assigned and not part.estimator.external
            for part in judged
        ),
        "pairs": not rows_of(evaluation.pairwise, parts(evaluation, "pairs")).empty,
        "alternatives": any("alternatives" not in part.settings.omit for part in valued),
        "annexes": bool(comparison.annexes),
    }
