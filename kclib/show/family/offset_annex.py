"""The annex on kclib's own test for a reproducible offset: its method, and its table."""

from collections.abc import Sequence

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.show.family import agreement, offset
from kclib.show.family.combined import combined_symbol, has_several_families
from kclib.show.shared import tables, words
from kclib.show.shared.lab_names import hiding_others
from kclib.show.shared.phrases import Findings

_HEADING = "## Annex: A test for a reproducible offset {#sec-offset}"
_OWN_TEST = (
    "This test is kclib's own. It is not part of the method of Duewer et al., and it is outside "
    "the CIPM MRA."
)
_ROOT = r"\sqrt{t_A^2\,A + t_B^2\,B - 1.96^2\,C}"
_VARIANCES = {
    "A": r"u^2(d)",
    "B": r"S\,(\tau^2 + \sigma^2)",
    "C": r"S\,\sigma^2",
}
_MEANING_OF_TERMS = (
    "$A$ comes from the stated uncertainties. $B$ comes from the scatter of the other "
    r"laboratories. Their typical standard uncertainty is $\sigma$, and $\tau$ is their dark "
    "uncertainty: the scatter that their uncertainties do not explain. $C$ is the part of $B$ that "
    "their uncertainties do explain. Each $d$ is a weighted sum of results, and $S$ is the sum of "
    "the squares of these weights. The factors $t_A$ and $t_B$ are Student's $t$ "
    f"for 95{words.NBSP}%, with the degrees of freedom of $A$ and $B$."
)
_FINDINGS = r"""
    By this test, {biased}.
    For {one_result}, the finding is based on one result, which could be a single mistake.
    For {unproven}, the test shows no reproducible offset. This does not prove that there is none.
    The offset differs between the {families_word} for {apart}.
    No offset is found to differ between the {families_without_difference}.
    This does not prove that each offset is the same in all {families_without_difference}.
    For {only_by_chi2}, the values of $D$ disagree in a $\chi^2$ test, which ignores $B$.
"""


def _purpose(evaluation: Evaluation) -> str:
    return (
        rf"The interval ${combined_symbol(evaluation)} \pm U_{{95}}$ describes a single "
        "measurement, so it does not test whether a laboratory has a reproducible offset. Such a "
        "test must allow for two things. A laboratory's errors tend to repeat from one result to "
        "the next. Also, laboratories often scatter more than their uncertainties explain."
    )


def _definition(evaluation: Evaluation, *, displayed: bool) -> str:
    """Define the offset b and its uncertainty. The formulas are `displayed`, or else in line."""
    family = words.family_word(evaluation.study)
    families = words.families_word(evaluation.study)
    if has_several_families(evaluation):
        mean = f"first within each {family} and then over the laboratory's $N$ {families}"
        uncertainty = rf"U_{{95}}(b) = \frac{{1}}{{N}} {_ROOT}"
        total = r"\sum"
        brackets = f"a mean within one {family}, and each sum is over the {families}"
    else:
        mean = "taken over the laboratory's results"
        uncertainty = f"U_{{95}}(b) = {_ROOT}"
        total = ""
        brackets = "a mean over the laboratory's results"

    variances = []
    for name, term in _VARIANCES.items():
        quotient = rf"\frac{{{term}}}{{(1 - a)^2}}" if displayed else f"{term}/(1 - a)^2"
        variances.append(rf"{name} = {total} \left\langle {quotient} \right\rangle")
    if displayed:
        side_by_side = r", \qquad ".join(variances)
        formulas = f"\n\n$${uncertainty}$$\n\n$${side_by_side}$$\n\n"
    else:
        formulas = f" ${uncertainty}$, with {words.shortened(f'${each}$' for each in variances)}. "
    return (
        "A result that is included in the reference value pulls that value towards itself. If the "
        "result has the weight $a$, then $d$ shows only the fraction $1 - a$ of the laboratory's "
        f"offset. The offset $b$ is therefore the mean of $d/(1 - a)$, {mean}. Its expanded "
        f"uncertainty is{formulas}The angle brackets stand for {brackets}. {_MEANING_OF_TERMS}"
    )


def _decision(evaluation: Evaluation) -> str:
    sentences = [
        r"The test finds an offset if the interval $b \pm U_{95}(b)$ does not include zero.",
        "If a laboratory has no offset, the probability of such a finding is a few percent.",
    ]
    if has_several_families(evaluation):
        family = words.family_word(evaluation.study)
        sentences += [
            f"kclib also checks, at the 5{words.NBSP}% level, whether the offset in one {family} "
            "differs from the others.",
            "This check can miss a difference if several laboratories deviate in the same "
            f"{family}, because they increase the scatter $B$.",
        ]
    return words.joined(sentences)


def _differing_only_by_chi_squared(evaluation: Evaluation) -> str:
    """Name the laboratories whose D fail the χ² test, although no offset is found to differ."""
    tests = agreement.agreement(evaluation, "D")
    differing = tests.lab[tests.p < agreement.SIGNIFICANT]
    overall = evaluation.overall.dropna(subset="mean")
    return words.names(differing[differing.isin(overall.lab[overall.apart.isna()])])


def _outcomes(
    evaluation: Evaluation, laboratories: Sequence[str] | None, rename: offset.Rename = str
) -> pd.DataFrame:
    """Return the rows of `overall` for these laboratories, each with its `statement`."""
    frame = tables.signed(evaluation, evaluation.overall)
    if laboratories is not None:
        known = sorted(set(evaluation.results.lab))
        for lab in laboratories:
            if lab not in known:
                raise InputError(f'There is no laboratory "{lab}". {suggestion(str(lab), known)}')
        frame = frame[frame.lab.isin(laboratories)]
    verdicts = offset.verdicts(evaluation, frame, rename)
    deviations = offset.deviations(evaluation, list(frame.lab), rename)
    return frame.assign(statement=list(map(words.joined, zip(verdicts, deviations, strict=True))))


def _table(
    evaluation: Evaluation, frame: pd.DataFrame, numbers: list[str], notes: list[str]
) -> Table | tables.NoTable:
    symbol = combined_symbol(evaluation)
    if has_several_families(evaluation):
        numbers = ["n", *numbers]
        families = words.families_word(evaluation.study)
        notes = [f"$N$ is the number of {families}.", *notes]
    return tables.if_any(
        evaluation.study,
        frame,
        "Outcome of kclib's test for a reproducible offset $b$.",
        ["lab", *numbers, "statement"],
        in_unit=["mean", "U95_mean"],
        heads={
            "n": "$N$",
            "d": f"${symbol}$",
            "U95": f"$U_{{95}}({symbol})$",
            "mean": "$b$",
            "U95_mean": "$U_{95}(b)$",
            "statement": "Outcome",
        },
        markdown=["statement"],
        note=words.joined(notes),
        label="tbl-statements",
    )


def statements(
    evaluation: Evaluation, laboratories: Sequence[str] | None = None
) -> Table | tables.NoTable:
    """Make a table of each laboratory's D or Ð beside the outcome of the test for an offset.

    The table's note gives the formula of the test, so the table can be used without the annex.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.
    laboratories
        The names of the laboratories to list. By default all are listed.

    Returns
    -------
    Table
        The table, with the label `tbl-statements`. It is empty if no laboratory has a D.
    """
    frame = _outcomes(evaluation, laboratories)
    notes = [
        _OWN_TEST,
        "If the text gives another formula for the test, the formula in this note was used.",
        _definition(evaluation, displayed=False),
        words.meanings(frame.signs),
    ]
    return _table(evaluation, frame, ["d", "U95", "mean", "U95_mean"], notes)


def offset_annex(evaluation: Evaluation, laboratory: str | None = None) -> Blocks:
    """Make the annex on kclib's own test for a reproducible offset, with its heading.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.
    laboratory
        The name of one laboratory, for its own sheet. The annex then names no other laboratory.

    Returns
    -------
    Blocks
        The method, the findings and the table. The heading has the label `sec-offset`. There is
        nothing to show if study.toml has `bias_test = false`, or if no laboratory has a D.
    """
    if not evaluation.study.bias_test:
        return Blocks()
    if laboratory is None:
        frame = _outcomes(evaluation, None)
    else:
        frame = _outcomes(evaluation, [laboratory], hiding_others(evaluation.study, laboratory))
    table = _table(evaluation, frame, ["mean", "U95_mean"], [])
    if not isinstance(table, Table):
        return Blocks()

    paragraphs = [
        _HEADING,
        _OWN_TEST,
        _purpose(evaluation),
        _definition(evaluation, displayed=True),
        _decision(evaluation),
    ]
    if laboratory is None:
        found = Findings(offset.offset_phrases(evaluation))
        found["families_word"] = words.families_word(evaluation.study)
        nobody_differs = (evaluation.overall.n > 1).any() and not found["apart"]
        found["families_without_difference"] = found["families_word"] if nobody_differs else ""
        found["only_by_chi2"] = _differing_only_by_chi_squared(evaluation)
        paragraphs.append(found.text(_FINDINGS).markdown)
    return Blocks([Text("\n\n".join(paragraphs)), table])
