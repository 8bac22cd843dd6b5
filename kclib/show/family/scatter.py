"""Whether the results scatter alike in all families (Duewer et al. 2014, Figure 4)."""

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.family.combined import place_word
from kclib.show.shared import words

# Families count as similar while their standard deviations differ by at most this factor.
# The paper gives no limit, so reports say that the limit is kclib's own.
SIMILAR_WITHIN = 2

_SUBJECTS = {
    "u_pooled": r"The reported uncertainty $\bar{u}$",
    "s": "The standard deviation $s$",
    "tau": r"The dark uncertainty $\tau$",
}


def pooled_by_family(components: pd.DataFrame) -> pd.DataFrame:
    """Return the root mean square of s, τ and ū over the levels, with a row for each family."""
    squares = components.assign(square=components["size"] ** 2)
    return np.sqrt(squares.pivot_table("square", index="family", columns="component"))


def is_similar(deviations: pd.Series) -> bool:
    """Return whether the families' standard deviations are within the limit of one another."""
    return bool(deviations.max() <= SIMILAR_WITHIN * deviations.min())


def _pooling(evaluation: Evaluation, components: pd.DataFrame) -> str:
    """Say that the quoted values are pooled, because the figure then has more points."""
    points = components[components.component == "s"]
    if not points.family.duplicated().any():
        return ""
    family = words.family_word(evaluation.study)
    return (
        f"The figure has separate points for each {place_word(evaluation)}. The following values "
        f"are pooled within each {family} (root mean square)."
    )


def _range(evaluation: Evaluation, subject: str, sizes: pd.Series, unit: str) -> str:
    smallest = words.with_unit(rounding.significant(sizes.min()), unit)
    largest = words.with_unit(rounding.significant(sizes.max()), unit)
    if smallest == largest:
        return f"{subject} is {smallest} in every {words.family_word(evaluation.study)}."
    first = escape(str(sizes.idxmin()))
    last = escape(str(sizes.idxmax()))
    return f"{subject} ranges from {smallest} in {first} to {largest} in {last}."


def _judgement(evaluation: Evaluation, deviations: pd.Series) -> list[str]:
    """Compare the largest standard deviation with the smallest, and say what follows."""
    families = words.families_word(evaluation.study)
    widest = str(deviations.idxmax())
    sentences = []
    if 0 < deviations.min() < deviations.max():
        ratio = rounding.significant(deviations.max() / deviations.min())
        sentences.append(f"The largest $s$, in {escape(widest)}, is {ratio} times the smallest.")
    sentences.append(
        f"As a rule of thumb, kclib takes the scatter as similar up to a factor of "
        f"{SIMILAR_WITHIN}."
    )
    if is_similar(deviations):
        return [*sentences, f"By this rule, the {families} have a similar scatter."]

    sentences.append(f"By this rule, the {families} do not have a similar scatter.")
    by_family = evaluation.by_family
    total = by_family.lab.nunique()
    in_widest = int((by_family.family == widest).sum())
    if in_widest < total:
        have = words.count(in_widest, "has", "have") if in_widest else "none has"
        sentences += [
            f"Of the {words.number(total)} laboratories, {have} a $D$ in {escape(widest)}.",
            f"A laboratory's $Ð$ therefore depends on the {families} in which it took part.",
        ]
    return [*sentences, "Each $Ð$ should be read together with its values of $D$."]


def components_summary(evaluation: Evaluation, components: pd.DataFrame) -> Text | Blocks:
    """Describe how s, τ and ū differ between the families, and say whether they are similar.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.
    components
        The table that `kclib.components` returns for that evaluation.

    Returns
    -------
    Text
        Two paragraphs. There is nothing to show if fewer than two families have components.
    """
    if components.family.nunique() < 2:
        return Blocks()
    pooled = pooled_by_family(components)
    unit = components.unit.iloc[0]
    ranges = [_pooling(evaluation, components)]
    for name, subject in _SUBJECTS.items():
        ranges.append(_range(evaluation, subject, pooled[name], unit))
    if (pooled.tau > pooled.s).any():
        ranges.append(r"The estimate of $\tau$ uses weights, so it can be larger than $s$.")
    return words.text(words.joined(ranges), words.joined(_judgement(evaluation, pooled.s)))
