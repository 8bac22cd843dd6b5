"""The findings of a comparison or a family, in a few sentences computed from the data."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.link import linked_through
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
    missing = table[words.misses_zero(table)]
    if table.empty:
        return "No result has a degree of equivalence."
    beyond = "from the reference value by more than the expanded uncertainty of the deviation"
    if missing.empty:
        return f"No result deviates {beyond}."
    subject = words.sentence(words.count(len(missing), "result deviates", "results deviate"))
    if len(table) > 9:
        subject = f"Of the {len(table)} results evaluated, {words.count(len(missing), 'deviates', 'deviate')}"
    return f"{subject} {beyond}: {words.labs_and_levels(evaluation, missing)}."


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
        said.append(
            f"The reference value (KCRV) is the {words.title_of(comparison.estimator or '')}: {_values(evaluation)}."
        )
        said.append(f"Intervals in this report are for about 95{NBSP}% coverage.\n\n{consistency(evaluation).markdown}")
        if ESTIMATORS[comparison.estimator or ""].enlarges and (evaluation.reference.tau > 0).any():
            said.append("As reported, not every result is compatible with the reference value, so all uncertainties")
            said.append("are enlarged until each is. The degrees of equivalence use the enlarged ones.")
    else:
        said.append(linked_through(evaluation))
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
    missing, interval = table[words.misses_zero(table)], rf"The interval ${symbol} \pm U_{{95}}$"
    if missing.empty:
        return f"{interval} includes zero for every laboratory."
    each = (f"{escape(row.lab)}, {words.amount(row.d, row.U95, unit)}" for row in missing.head(12).itertuples())
    opening = f"{interval} misses zero for {words.count(len(missing), 'laboratory', 'laboratories')}"
    return f"{opening}{', among them' * (len(missing) > 12)}: {'; '.join(each)}."


def combined_summary(evaluation: Evaluation) -> Text:
    """Which laboratories' D leaves out zero."""
    return Text(offsets(evaluation.by_family, "D", words.combined_unit(evaluation.study)))


def method_change(first: pd.DataFrame, second: pd.DataFrame, symbol: str, unit: str) -> str:
    """How far the second evaluation moves D or Ð, and whose verdict it changes."""
    before, after = first.set_index("lab").align(second.set_index("lab"), join="inner", axis=0)
    if before.empty:
        return ""
    shift = (after.d - before.d).abs()
    size = words.with_unit(rounding.significant(shift.max()), unit)
    said = [f"A second evaluation, by the capability method, moves ${symbol}$ by at most {size}"]
    said.append(f"({escape(shift.idxmax())}).")
    was, now = words.misses_zero(before), words.misses_zero(after)
    if (gained := now & ~was).any():
        said.append(
            f"It makes ${symbol}$ miss zero for {words.names(before.index[gained])}{' as well' * bool(was.any())}."
        )
    if (lost := was & ~now).any():
        said.append(f"It lets ${symbol}$ include zero for {words.names(before.index[lost])}.")
    if (was == now).all():
        said.append(f"It does not change whose ${symbol}$ misses zero, though single results may cross that line.")
    return " ".join(said)


def family_summary(official: Evaluation, capability: Evaluation) -> Text:
    """The size of a family, the laboratories that stand out in it, and what the second method changes."""
    study, table, unit = official.study, official.by_family, words.combined_unit(official.study)
    ids = [comparison.id for comparison in official.comparisons]
    said = [
        f"In {'the linked comparisons ' * (len(ids) > 1)}{words.names(ids)},",
        f"{words.count(len(table), 'laboratory', 'laboratories')} obtained degrees of equivalence for the",
        f"{escape(study.quantity)}{words.at(study, official.levels)}. $D$ is a laboratory's mean deviation from the",
        r"reference value. About 95 % of its measurements can be expected within $D \pm U_{95}$ of that value, so an",
        "interval that misses zero points to a bias.",
    ]
    if len(table):
        said.append(f"\n\n{offsets(table, 'D', unit)} {method_change(table, capability.by_family, 'D', unit)}")
    return Text(" ".join(said))
