"""The table of the comparisons of a family or a study (Duewer et al. 2014, Table 1)."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.shared import tables, words
from kclib.study import Comparison


def _basis(evaluation: Evaluation, comparison: Comparison) -> str:
    reference = evaluation.reference[evaluation.reference.comparison == comparison.id]
    if comparison.is_root:
        own_samples = (reference.estimator == "assigned") & reference.value.isna()
        titles = reference.estimator.map(words.title_of).mask(own_samples, "a value for each result")
        titles = titles.mask(reference.estimator == "published", "not computed: d as published")
        return ", ".join(dict.fromkeys(titles))
    anchors = dict.fromkeys(evaluation.anchors.lab[evaluation.anchors.comparison == comparison.id])
    linkings = dict.fromkeys(evaluation.links.linking[evaluation.links.comparison == comparison.id])
    return f"{' or '.join(linkings)} link through {', '.join(anchors)}" if anchors else "could not be linked"


def _span(sizes: list[int]) -> str:
    return " to ".join(dict.fromkeys(map(str, (min(sizes), max(sizes))))) if sizes else rounding.MISSING


def comparisons_table(evaluation: Evaluation) -> Table:
    """Each comparison, with its laboratories, the results in its reference value, and its estimator or link."""
    reference, results, families = evaluation.reference, evaluation.results, list(evaluation.study.families)
    rows = [
        {
            "family": each.family,
            "comparison": each.id,
            "year": each.year,
            "laboratories": results.lab[results.comparison == each.id].nunique(),
            "counted": reference.n[(reference.comparison == each.id) & reference.value.notna()].tolist(),
            "basis": _basis(evaluation, each),
        }
        for each in sorted(evaluation.comparisons, key=lambda each: families.index(each.family))
    ]
    frame = pd.DataFrame(rows).astype({"year": float})
    note = "$n$ results count in the reference value; in a linked comparison, they are the anchors."
    if any(len(set(sizes)) > 1 for sizes in frame.counted):
        kind = "measurand" if len(evaluation.measurands) > 1 else words.level_word(evaluation.study)
        note += f" Their number can depend on the {kind}."
    has_families = frame.family.nunique() > 1 and any(frame.family != frame.comparison)
    keys = ["family", "comparison"] if has_families else ["comparison"]
    return tables.table(
        evaluation.study,
        frame,
        "The comparisons.",
        [*keys, "year", "laboratories", "counted", "basis"],
        heads={"counted": "$n$", "basis": "Reference value"},
        formats={"counted": _span},
        sections=["family"] if frame.family.duplicated().any() else [],
        note=note,
        label="tbl-comparisons",
    )
