"""The findings of a comparison or a family, in a few sentences computed from the data."""

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.show import rounding, words
from kclib.show.blocks import Text
from kclib.show.markup import escape
from kclib.show.reference import consistency, interval_cells
from kclib.show.words import NBSP
from kclib.stats.registry import ESTIMATORS


def _values(evaluation: Evaluation) -> str:
    study, values = evaluation.study, []
    for row in evaluation.reference.itertuples():
        text = words.amount(row.value, row.U95, study.unit)
        if words.is_asymmetric(row):
            value = words.with_unit(rounding.like(row.value, row.U95), study.unit)
            text = f"{value} (from {' to '.join(interval_cells(row))})"
        values.append(f"**{text}**{words.at(study, [row.level])}")
    return words.shortened(values)


def _missing_zero(evaluation: Evaluation) -> str:
    table = evaluation.equivalence
    missing, total = table[words.misses_zero(table)], words.count(len(table), "degree")
    if table.empty:
        return "No result has a degree of equivalence."
    if missing.empty:
        return f"{'The' if len(table) == 1 else 'Every'} degree of equivalence includes zero within its uncertainty."
    which, verb = words.labs_and_levels(evaluation, missing), "misses" if len(missing) == 1 else "miss"
    return f"Of the {total} of equivalence, {words.number(len(missing))} {verb} zero: {which}."


def comparison_summary(evaluation: Evaluation) -> Text:
    """Who measured what, the reference value or the link, and which results stand out."""
    study, comparison = evaluation.study, words.only(evaluation)
    labs = words.count(len({result.lab for result in comparison.results}), "laboratory", "laboratories")
    quantity = escape(study.quantity) + f", {escape(study.symbol)}," * bool(
        study.symbol and study.symbol != study.quantity
    )
    levels = words.at(study, comparison.levels)
    said = [f"In {escape(comparison.id)}{f' ({comparison.year})' * bool(comparison.year)}, {labs} reported the"]
    said.append(f"{quantity}{levels}".rstrip(",") + ".")
    if comparison.is_root:
        said.append(f"The reference value is the {words.title_of(comparison.estimator or '')}: {_values(evaluation)}.")
        said.append(f"Intervals in this report are for about 95{NBSP}% coverage.\n\n{consistency(evaluation).markdown}")
        if ESTIMATORS[comparison.estimator or ""].enlarges and (evaluation.reference.tau > 0).any():
            said.append("Not every result is compatible with the reference value as it was reported, so all")
            said.append("uncertainties are enlarged until each is.")
    else:
        root = escape(study.families[comparison.family][0].id)
        said.append(f"The results are linked to {root} through {words.names(comparison.anchors)}.")
    table = evaluation.equivalence
    if not comparison.is_root and 0 < len(table) <= 4:
        each = (
            f"**{words.amount(r.d, r.U95, study.unit)}** for {escape(r.lab)}{words.at(study, [r.level])}"
            for r in table.itertuples()
        )
        said.append(f"That gives $d \\pm U_{{95}}$ = {words.shortened(each)}.")
    said.append(_missing_zero(evaluation))
    for status in words.MARKS:
        if rows := [(r.lab, r.level) for r in comparison.results if r.status == status]:
            which = words.labs_and_levels(evaluation, pd.DataFrame(rows, columns=["lab", "level"]))
            said.append(f"{words.sentence(words.count(len(rows), 'result is', 'results are'))} {status}: {which}.")
    return Text(" ".join(said))


def offsets(table: pd.DataFrame, symbol: str, unit: str) -> str:
    """Which laboratories' D or Ð leaves out zero."""
    missing = table[words.misses_zero(table)]
    if missing.empty:
        return f"Every ${symbol}$ includes zero within its expanded uncertainty."
    each = (f"{escape(row.lab)}, {words.amount(row.d, row.U95, unit)}" for row in missing.head(12).itertuples())
    opening = f"${symbol}$ misses zero for {words.count(len(missing), 'laboratory', 'laboratories')}"
    return f"{opening}{', among them' * (len(missing) > 12)}: {'; '.join(each)}."


def combined_summary(evaluation: Evaluation) -> Text:
    """Which laboratories' D leaves out zero."""
    return Text(offsets(evaluation.by_family, "D", words.combined_unit(evaluation.study)))


def method_change(first: pd.DataFrame, second: pd.DataFrame, symbol: str, unit: str) -> str:
    """How far the second evaluation moves D or Ð, and whose verdict it changes."""
    before, after = first.set_index("lab"), second.set_index("lab").loc[first.lab]
    shift = (after.d - before.d).abs()
    size = words.with_unit(rounding.significant(shift.max()), unit)
    said = [f"A second method, the capability preset, moves ${symbol}$ by at most {size} ({escape(shift.idxmax())})."]
    was, now = words.misses_zero(before), words.misses_zero(after)
    if (gained := now & ~was).any():
        said.append(f"Under it ${symbol}$ also misses zero for {words.names(before.index[gained])}.")
    if (lost := was & ~now).any():
        said.append(f"Under it ${symbol}$ no longer misses zero for {words.names(before.index[lost])}.")
    return " ".join(said if len(said) > 1 else [*said, "It changes no verdict."])


def family_summary(official: Evaluation, capability: Evaluation) -> Text:
    """The size of a family, the laboratories that stand out in it, and what the second method changes."""
    study, table, unit = official.study, official.by_family, words.combined_unit(official.study)
    ids = [comparison.id for comparison in official.comparisons]
    said = [
        f"From {words.names(ids)}, {words.count(len(table), 'laboratory has', 'laboratories have')} degrees of",
        f"equivalence for the {escape(study.quantity)}{words.at(study, official.levels)}.",
        r"$D \pm U_{95}$ combines a laboratory's latest ones: it is how far, with about 95 % probability, one of its",
        "measurements lies from the reference value.",
    ]
    if len(table):
        said.append(f"\n\n{offsets(table, 'D', unit)} {method_change(table, capability.by_family, 'D', unit)}")
    return Text(" ".join(said))
