"""The conditions under which the steps of a report apply.

A cell with the tag `if-linked` is printed only if the condition "linked" is true.
"""

from kclib.evaluation.record import Evaluation
from kclib.show.shared.per_measurand import combined, parts, rows_of
from kclib.study import CHECKS


def conditions(evaluation: Evaluation) -> dict[str, bool]:
    """Whether each condition is true. An evaluation of several comparisons has only "degrees"."""
    has_degrees = not evaluation.equivalence.empty
    if len(evaluation.comparisons) > 1:
        return {"degrees": has_degrees}

    comparison = evaluation.comparisons[0]
    reference = evaluation.reference
    rules = set(evaluation.equivalence.rule)
    measurands = parts(evaluation)
    with_value = [part for part in measurands if part.has_value and len(part.reference)]
    judged = [part for part in parts(evaluation, "compatibility") if len(part.equivalence)]
    checks: dict[str, bool] = {
        check: any(getattr(part.settings, check) for part in measurands) for check in CHECKS
    }
    # The consistency of a root comparison is always reported. A successor needs two anchors.
    fewest_results = 1 if comparison.is_root else 2
    tested = reference.value.notna() & (reference.n >= fewest_results)
    has_own_pairs = bool((evaluation.pairwise.comparison_j == comparison.id).any())
    return {
        "degrees": has_degrees,
        "sample": any(checks.values()),
        **checks,
        "root": comparison.is_root,
        "common-value": bool(with_value),
        "own-samples": any(part.has_own_samples for part in measurands),
        "function": any(part.has_function for part in measurands),
        "published": any(part.is_published for part in measurands),
        "linked": not comparison.is_root,
        "link-terms": not evaluation.links.empty,
        "difference": bool(rules - {"ratio"}),
        "formula": bool(rules - {"ratio", "published"}),
        "same-sample": bool(with_value) or ("link" in rules and has_own_pairs),
        "ratio": "ratio" in rules,
        "measurands": evaluation.equivalence.measurand.nunique() > 1,
        "tested": bool(tested.any()),
        "combined": len(reference) > 1 and not combined(evaluation).empty,
        "compatibility": bool(judged),
        "enlarged": any(part.estimator.enlarges for part in with_value),
        "assigned": any(
            part.has_value and part.settings.assigned and not part.estimator.external
            for part in judged
        ),
        "pairs": not rows_of(evaluation.pairwise, parts(evaluation, "pairs")).empty,
        "alternatives": any("alternatives" not in part.settings.omit for part in with_value),
        "annexes": bool(comparison.annexes),
    }
