"""A whole study at a glance (Duewer et al. 2014, Tables 1 and 2)."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.document.markup import escape
from kclib.document.table import Table
from kclib.evaluation.record import Evaluation
from kclib.show import tables, words
from kclib.show.capability import MOST_ACROSS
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
        keys=len(keys),
        heads={"laboratories": "Laboratories", "counted": "$n$", "basis": "Reference value"},
        formats={"counted": _span},
        sections=["family"] if frame.family.duplicated().any() else [],
        note=note,
        label="tbl-comparisons",
    )


def participation_table(evaluation: Evaluation) -> Table | Blocks:
    """How many current degrees of equivalence each laboratory has in each family."""
    study, combined, label = evaluation.study, evaluation.by_family, "tbl-participation"
    if combined.empty:
        return Blocks()
    if combined.family.nunique() > MOST_ACROSS:
        frame = combined.groupby("family", sort=False).lab.agg(number="size", names=", ".join).reset_index()
        caption = "Participation: the laboratories with a current degree of equivalence."
        heads = {"number": "Number", "names": "Laboratories"}
        return tables.table(study, frame, caption, list(frame), heads=heads, label=label)
    frame = tables.by_lab(combined)[["lab", "family", "n"]]
    every = frame.groupby("lab", sort=False).n.sum().reset_index().assign(family="All families")
    frame = pd.concat([frame, every])
    sizes = frame.groupby("family", sort=False).n
    totals = [sizes.size().reset_index().assign(lab="Laboratories"), sizes.sum().reset_index().assign(lab="Total")]
    frame = pd.concat([frame, *totals])
    frame["family"] = pd.Categorical(frame.family, list(dict.fromkeys([*study.families, "All families"])))
    caption = "Participation: the number of each laboratory's current degrees of equivalence."
    return tables.table(study, frame, caption, ["lab", "n"], across="family", heads={"n": ""}, rules=[-2], label=label)


def components_summary(evaluation: Evaluation, components: pd.DataFrame) -> Text | Blocks:
    """Between which families the pooled s and ū range."""
    if components.family.nunique() < 2:
        return Blocks()
    unit, said = components.unit.iloc[0], []
    pooled = components.assign(square=components["size"] ** 2).groupby(["component", "family"]).square.mean() ** 0.5
    for name, subject in (("s", "The standard deviation $s$"), ("u_pooled", r"The reported uncertainty $\bar{u}$")):
        sizes = pooled[name].sort_values()
        least, most = (words.with_unit(rounding.significant(size), unit) for size in sizes.iloc[[0, -1]])
        if least == most:
            said.append(f"{subject} is {least} in every family of the figure.")
        else:
            first, last = map(escape, sizes.index[[0, -1]])
            said.append(f"{subject} ranges from {least} in {first} to {most} in {last}.")
    spread = pooled["s"]
    if 0 < spread.min() < spread.max():
        said.append(f"The widest scatter is {rounding.significant(spread.max() / spread.min())} times the narrowest.")
    if spread.max() > 2 * spread.min():
        labs, widest = evaluation.by_family.lab.nunique(), spread.idxmax()
        if (there := int((evaluation.by_family.family == widest).sum())) < labs:
            have = words.count(there, "has", "have") if there else "none has"
            said.append(f"Of the {words.number(labs)} laboratories, {have} a $D$ in {escape(widest)}.")
            said.append("A laboratory's $Ð$ thus depends on which families it took part in.")
        said.append("Each $Ð$ should be read with its $D$.")
    return Text(" ".join(said))
