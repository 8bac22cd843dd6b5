"""The verdicts of kclib's own test for a reproducible offset, as sentences and phrases."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.averaged import hidden_deviations
from kclib.show.family.combined import has_several_families, labs_by_family
from kclib.show.shared import words
from kclib.stats.arrays import NOISE

# Gives the name to print for a family or a measurand. A laboratory's sheet hides some names.
Rename = Callable[[str], str]

_SIGNS = {"high": "positive", "low": "negative"}


def sides(overall: pd.DataFrame) -> pd.Series:
    """Return "high" or "low" for each laboratory with an offset, and otherwise "".

    A laboratory whose offset differs between the families has no single offset.
    """
    beyond = overall["mean"].abs() > overall.U95_mean * (1 + NOISE)
    has_offset = beyond & overall.apart.isna()
    side = (overall["mean"] > 0).map({True: "high", False: "low"})
    return side.where(has_offset, "")


def _with_one_result(evaluation: Evaluation) -> set[str]:
    """Return the laboratories whose test is based on a single result."""
    tested = evaluation.by_family.merge(evaluation.overall[["lab", "unit"]])
    counts = tested.groupby("lab").n.sum()
    return set(counts.index[counts == 1])


def _families_in(evaluation: Evaluation, cell: str | None) -> list[str]:
    """Return the families in a cell of `apart` or `rests_on`. A name may contain a comma."""
    if not isinstance(cell, str):
        return []
    return [name for name in evaluation.study.families if f", {name}, " in f", {cell}, "]


def _interval(row: Any) -> str:
    low = rounding.like(row.mean - row.U95_mean, row.U95_mean)
    high = words.with_unit(rounding.like(row.mean + row.U95_mean, row.U95_mean), row.unit)
    return f"The mean offset is between {low} and {high}, with 95{words.NBSP}% confidence."


def _outcome(evaluation: Evaluation, row: Any, side: str, rename: Rename) -> str:
    """Say what the test shows for one row of `overall`."""
    if pd.isna(row.mean):
        return "Not tested, because its result alone gives the reference value."
    apart = [rename(name) for name in _families_in(evaluation, row.apart)]
    if len(apart) == row.n:
        return f"**The offset differs** between {words.names(apart)}."
    if apart:
        others = words.families_word(evaluation.study)
        return f"**The offset in {words.names(apart)} differs** from that in the other {others}."
    if not side:
        return _interval(row)

    offset = f"Has a {_SIGNS[side]} offset"
    needed = [rename(name) for name in _families_in(evaluation, row.rests_on)]
    if len(needed) == 1:
        return f"{offset}, but the test shows none without {words.names(needed)}."
    if needed:
        return f"{offset}, but the test shows none if any one of {words.names(needed)} is left out."
    if row.lab in _with_one_result(evaluation):
        return f"**{offset},** but this is based on one result only."
    return f"**{offset}.**"


def verdicts(evaluation: Evaluation, rows: pd.DataFrame, rename: Rename = str) -> list[str]:
    """Say in Markdown what the test shows for each of these rows of `overall`."""
    statements = []
    for row, side in zip(rows.itertuples(), sides(rows), strict=True):
        statement = _outcome(evaluation, row, side, rename)
        if pd.isna(row.tau) and pd.notna(row.mean):
            statement += " Too few other laboratories took part to allow for their scatter."
        statements.append(statement)
    return statements


def deviations(evaluation: Evaluation, labs: list[str], rename: Rename = str) -> list[str]:
    """For each laboratory, name the D that exceed their uncertainty, and the d that a D hides."""
    exceeding = evaluation.by_family[evaluation.by_family.mark == "*"]
    averaged_out = hidden_deviations(evaluation)
    statements = []
    for lab in labs:
        sentences = []
        families = [rename(name) for name in exceeding.family[exceeding.lab == lab]]
        if families:
            where = f" in {words.names(families)}" if has_several_families(evaluation) else ""
            sentences.append(f"$|D|$ exceeds $U_{{95}}(D)${where}.")
        amounts = []
        for row in averaged_out[averaged_out.lab == lab].itertuples():
            level = words.at(evaluation.study, [row.level])
            amounts.append(f"{row.amount} for {escape(rename(row.measurand))}{level}")
        if amounts:
            sentences.append(f"$d$ exceeds its uncertainty: {words.shortened(amounts, 5)}.")
        statements.append(words.joined(sentences))
    return statements


def _offsets(evaluation: Evaluation, rows: pd.DataFrame, side: str) -> str:
    """Return words such as "A has a positive offset of 0.0088 ± 0.0031".

    The rows have the same sign, and their verdicts depend on the same families.
    """
    if len(rows) == 1:
        phrase = f"{words.names(rows.lab)} has a {_SIGNS[side]} offset"
    else:
        phrase = f"{words.names(rows.lab)} have {_SIGNS[side]} offsets"
    if len(rows) <= 4:
        amounts = [words.amount(row.mean, row.U95_mean, row.unit) for row in rows.itertuples()]
        phrase += f" of {words.shortened(amounts)}"
    needed = _families_in(evaluation, rows.rests_on.iloc[0])
    if needed:
        phrase += f" (this finding depends on {words.names(needed)})"
    return phrase


def offset_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Return the findings of the test. All are empty if the study leaves the test out."""
    overall = evaluation.overall.dropna(subset="mean")
    by_family = evaluation.by_family
    side = sides(overall)

    offsets = []
    for (_, sign), rows in overall.groupby([overall.rests_on.fillna(""), side]):
        if sign:
            offsets.append(_offsets(evaluation, rows, str(sign)))
    apart = []
    for row in overall[overall.apart.notna()].itertuples():
        apart.append(f"{escape(row.lab)} ({escape(row.apart)})")
    unproven = overall.lab[(side == "") & overall.apart.isna()]
    exceeding = by_family[(by_family.mark == "*") & by_family.lab.isin(unproven)]
    on_one_result = overall.lab[(side != "") & overall.lab.isin(_with_one_result(evaluation))]

    phrases = {
        "biased": "; ".join(offsets),
        "one_result": words.names(on_one_result),
        "without_tau": words.names(overall.lab[overall.tau.isna()]),
        "apart": words.shortened(apart),
        "exceeding": labs_by_family(evaluation, exceeding),
        "unproven": words.names(unproven),
    }
    if len(unproven) > 3:
        phrases["unproven"] = words.share(len(unproven), len(overall), "laboratories")
    return phrases if evaluation.study.bias_test else dict.fromkeys(phrases, "")
