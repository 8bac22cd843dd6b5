"""Whether a laboratory's degrees of equivalence agree well enough to be combined.

Duewer et al. (2014) judge this by eye, from their Figures 1 and 5. A report must compute its
findings, so it uses a χ² test for each laboratory and counts the laboratories that pass.
"""

from typing import Literal

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.components import components
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.method import MIN_DRAWS
from kclib.show.family import scatter
from kclib.show.family.combined import has_several_families, place_word, share_of_laboratories
from kclib.show.shared import tables, words
from kclib.stats.arrays import K95
from kclib.stats.diagnostics import homogeneity

SIGNIFICANT = 0.05  # values with a smaller p do not agree
ENOUGH = 3 / 4  # the share of the laboratories whose values must agree

_COLUMNS = ["family", "lab", "unit", "n", "s", "u_pooled", "chi2", "p", "apart"]


def _values_of_d(evaluation: Evaluation) -> pd.DataFrame:
    """Return the d that enter a D, in the unit of that D."""
    current = evaluation.equivalence[evaluation.equivalence.current.astype(bool)]
    current = current.dropna(subset="factor").drop(columns="unit")
    rows = current.merge(evaluation.by_family[["family", "lab", "unit"]])
    return rows.assign(d=rows.d * rows.factor, U95=rows.U95 * rows.factor)


def _values_of_D(evaluation: Evaluation) -> pd.DataFrame:
    """Return the D that enter a Ð."""
    return evaluation.by_family.merge(evaluation.overall[["lab", "unit"]])


def _chi_squared(values: pd.DataFrame) -> tuple[float, float]:
    """Return χ² and p of some degrees of equivalence about their weighted mean."""
    return homogeneity(values.d.to_numpy(float), values.U95.to_numpy(float) / K95)


def _family_apart(values: pd.DataFrame) -> str:
    """Return the only family without which the other values agree, or "" if there is none."""
    candidates = []
    for family in values.family.unique():
        others = values[values.family != family]
        if len(others) > 1 and _chi_squared(others)[1] >= SIGNIFICANT:
            candidates.append(family)
    return candidates[0] if len(candidates) == 1 else ""


def _test(values: pd.DataFrame) -> dict[str, object]:
    """Return the scatter, the pooled uncertainty and the χ² test of one laboratory's values."""
    chi2, p = _chi_squared(values)
    return {
        "family": values.family.iloc[0],
        "lab": values.lab.iloc[0],
        "unit": values.unit.iloc[0],
        "n": len(values),
        "s": values.d.std(),
        "u_pooled": np.sqrt(np.mean((values.U95 / K95) ** 2)),
        "chi2": chi2,
        "p": p,
        "apart": _family_apart(values) if p < SIGNIFICANT else "",
    }


def agreement(evaluation: Evaluation, of: Literal["d", "D"]) -> pd.DataFrame:
    """Test the d within each D, or the D within each Ð, wherever there are at least two."""
    if of == "d":
        values = _values_of_d(evaluation)
        keys = ["family", "lab"]
    else:
        values = _values_of_D(evaluation)
        keys = ["lab"]
    values = values[values.U95 > 0]  # a result that alone makes its reference value has u(d) = 0
    rows = [_test(own) for _, own in values.groupby(keys, sort=False) if len(own) > 1]
    return tables.by_lab(pd.DataFrame(rows, columns=_COLUMNS))


def _enough_agree(tests: pd.DataFrame) -> bool:
    return bool((tests.p >= SIGNIFICANT).mean() >= ENOUGH)


def _who_agrees(evaluation: Evaluation, tests: pd.DataFrame) -> str:
    """Return words such as "15 of the 17 laboratories that have more than one value"."""
    share = share_of_laboratories(int((tests.p >= SIGNIFICANT).sum()), len(tests))
    if len(tests) < evaluation.by_family.lab.nunique():
        return f"{share} with more than one value"
    return share


def level_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Say whether the d of one family agree well enough to be combined into D."""
    names = ("levels_agree", "levels_differ", "levels_answer", "levels_conclusion")
    phrases = dict.fromkeys((*names, "one_value"), "")
    if has_several_families(evaluation):
        return phrases
    if set(evaluation.by_family.n) == {1}:
        phrases["one_value"] = "only one current value of $d$"
    tests = agreement(evaluation, "d")
    if tests.empty:
        return phrases

    phrases["levels_agree"] = _who_agrees(evaluation, tests)
    phrases["levels_differ"] = words.names(tests.lab[tests.p < SIGNIFICANT])
    between = f"from one {place_word(evaluation)} to another"
    if _enough_agree(tests):
        answer = f"the values of $d$ agree well enough {between} to be combined"
        conclusion = "$D$ is a useful summary of a laboratory's results"
    else:
        answer = f"the values of $d$ often differ {between}, so $D$ should be used with caution"
        conclusion = "$D$ alone is not a good summary of a laboratory's results"
    return phrases | {"levels_answer": answer, "levels_conclusion": conclusion}


def _reasons(
    evaluation: Evaluation, sizes: pd.DataFrame, tests: pd.DataFrame
) -> tuple[list[str], list[str]]:
    """Return the reasons in favour of combining the families, and the reasons against it."""
    in_favour = []
    against = []
    if sizes.family.nunique() > 1:
        deviations = scatter.pooled_by_family(sizes).s
        widest = escape(str(deviations.idxmax()))
        narrowest = escape(str(deviations.idxmin()))
        if scatter.is_similar(deviations):
            in_favour.append("their results have a similar scatter")
        else:
            against.append(f"the results scatter much more in {widest} than in {narrowest}")

    if tests.empty:
        family = words.family_word(evaluation.study)
        against.append(f"no laboratory has a $D$ in more than one {family}")
    elif _enough_agree(tests):
        in_favour.append(f"the values of $D$ agree for {_who_agrees(evaluation, tests)}")
    else:
        differing = share_of_laboratories(int((tests.p < SIGNIFICANT).sum()), len(tests))
        against.append(f"the values of $D$ differ for {differing} that could be tested")
    return in_favour, against


def _families_apart(differing: pd.DataFrame) -> str:
    """Return words such as "for L05 and L09 if carbonate is left out"."""
    phrases = []
    for family, own in differing[differing.apart != ""].groupby("apart", sort=False):
        phrases.append(f"for {words.names(own.lab)} if {escape(str(family))} is left out")
    return ", and ".join(phrases)


def family_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Say whether the families can be combined into Ð, and which families are exceptions."""
    names = ("answer", "reasons", "conclusion", "unchecked", "differ", "apart")
    if evaluation.by_family.family.nunique() < 2 or evaluation.overall.empty:
        return {f"families_{name}": "" for name in names}
    tests = agreement(evaluation, "D")
    differing = tests[tests.p < SIGNIFICANT]
    sizes = components(evaluation, MIN_DRAWS)  # only their intervals depend on the draws
    in_favour, against = _reasons(evaluation, sizes, tests)
    with_D = evaluation.by_family.family

    families = words.families_word(evaluation.study)
    if against:
        answer = f"the {families} should be combined only with caution"
        conclusion = "$Ð$ should be quoted only together with the values of $D$ that it combines"
    else:
        answer = f"the {families} can be combined"
        conclusion = "$Ð$ is a useful summary of a laboratory's results"
    return {
        "families_answer": answer,
        "families_reasons": ", and ".join(against or in_favour),
        "families_conclusion": conclusion,
        "families_unchecked": words.names(with_D[~with_D.isin(sizes.family)].unique()),
        "families_differ": words.names(differing.lab),
        "families_apart": _families_apart(differing),
    }


def agreement_table(evaluation: Evaluation, of: Literal["d", "D"]) -> Table | tables.NoTable:
    """Make the table that tests whether each laboratory's degrees of equivalence agree.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.
    of
        "d" tests the d that a laboratory's D combines, and "D" tests the D that its Ð combines.

    Returns
    -------
    Table
        The table, with the label `tbl-agreement`. It is empty if no laboratory has two values.
    """
    tests = agreement(evaluation, of)
    frame = tests.assign(differs=tests.p < SIGNIFICANT)

    keys = ["lab"]
    if of == "d" and has_several_families(evaluation):
        keys.append("family")
    notes = [
        rf"$N$ is the number of values, $s({of})$ is their standard deviation, and "
        rf"$\bar{{u}}({of})$ is the root mean square of their $U_{{95}}/2$.",
        r"$\chi^2$ is taken about their weighted mean, with $N - 1$ degrees of freedom.",
        "The test treats the values as independent.",
    ]
    if frame.differs.any():
        notes.append(f"Bold: the values do not agree ($p < {SIGNIFICANT}$).")
    return tables.if_any(
        evaluation.study,
        frame,
        f"Agreement between each laboratory's values of ${of}$.",
        [*keys, "n", "s", "u_pooled", "unit", "chi2", "p"],
        in_unit=["s", "u_pooled"],
        heads={"n": "$N$", "s": f"$s({of})$", "u_pooled": rf"$\bar{{u}}({of})$"},
        formats=dict.fromkeys(["s", "u_pooled"], rounding.significant),
        bold={"p": "differs"},
        note=words.joined(notes),
        label="tbl-agreement",
    )
