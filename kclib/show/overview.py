"""A whole study at a glance (Duewer et al. 2014, Tables 1 and 2)."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.rounding import MISSING
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.study import Comparison


def _basis(evaluation: Evaluation, comparison: Comparison) -> str:
    if comparison.is_root:
        return words.title_of(comparison.estimator or "")
    used = set(evaluation.anchors.lab[evaluation.anchors.comparison == comparison.id])
    anchors = ", ".join(lab for lab in comparison.anchors if lab in used)
    return f"{comparison.linking} link through {anchors}" if anchors else "could not be linked"


def comparisons_table(evaluation: Evaluation) -> Table:
    """Each comparison, with the number of results in its reference value, and its estimator or link."""
    study, levels, rules = evaluation.study, evaluation.levels, []
    rows: list[list[str]] = []
    sizes = {(r.comparison, words.level_of(r.level)): str(r.n) for r in evaluation.reference.itertuples()}
    for family in dict.fromkeys(comparison.family for comparison in evaluation.comparisons):
        rules.append(len(rows))
        for c in (comparison for comparison in evaluation.comparisons if comparison.family == family):
            own = [sizes.get((c.id, level), MISSING) for level in levels]
            rows.append([family * (len(rows) == rules[-1]), c.id, str(c.year or MISSING), *own, _basis(evaluation, c)])
    counts = [
        Column(words.level_name(study, at) or "$n$", group="Results that count" * (len(levels) > 1)) for at in levels
    ]
    columns = [Column("Family", "left"), Column("Comparison", "left"), Column("Year"), *counts]
    note = "The results that count are those in the reference value or, in a linked comparison, the anchors."
    return Table("The comparisons.", [*columns, Column("Reference value", "left")], rows, note, rules=rules[1:], keys=2)


def participation_table(evaluation: Evaluation) -> Table:
    """How many current degrees of equivalence each laboratory has in each family."""
    families = list(evaluation.study.families)
    counts = evaluation.by_family.pivot(index="lab", columns="family", values="n")
    counts = counts.reindex(index=evaluation.overall.lab, columns=families).fillna(0).astype(int)
    rows = [[lab, *(str(n or MISSING) for n in own), str(own.sum())] for lab, own in counts.iterrows()]
    rows.append(["Laboratories", *map(str, (counts > 0).sum()), str(len(counts))])
    rows.append(["Degrees of equivalence", *map(str, counts.sum()), str(counts.to_numpy().sum())])
    columns = [words.LAB, *(Column(escape(family)) for family in families), Column("All")]
    caption = "Participation: the number of each laboratory's current degrees of equivalence."
    return Table(caption, columns, rows, rules=[len(counts)])


def components_summary(evaluation: Evaluation, components: pd.DataFrame) -> Text:
    """Between which families the pooled s and ū range."""
    unit, said = words.combined_unit(evaluation.study), []
    pooled = components.assign(square=components["size"] ** 2).groupby(["component", "family"]).square.mean() ** 0.5
    for name, subject in (("s", "The standard deviation $s$"), ("u_pooled", r"The reported uncertainty $\bar{u}$")):
        ends = {family: rounding.significant(pooled[name][family]) for family in pooled[name].sort_values().index}
        (first, least), (last, most) = next(iter(ends.items())), next(reversed(ends.items()))
        if least == most:
            said.append(f"{subject} is {words.with_unit(least, unit)} in every family.")
        else:
            least, most = words.with_unit(least, unit), words.with_unit(most, unit)
            said.append(f"{subject} ranges from {least} in {escape(first)} to {most} in {escape(last)}.")
    if len(spread := pooled["s"]) > 1 and spread.min() > 0:
        widest, factor = escape(spread.idxmax()), spread.max() / spread.min()
        said.append(f"The widest scatter is {rounding.significant(factor)} times the narrowest.")
        if factor <= 2:
            said.append(f"Within a factor of two, no family outweighs the rest, though {widest} counts for most.")
        else:
            said.append(f"So {widest} dominates $Ð$, which should be read together with $D$ in each family.")
    return Text(" ".join(said))
