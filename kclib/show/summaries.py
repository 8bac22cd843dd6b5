"""The findings of a family, in a few sentences computed from the data."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.evaluation.record import Evaluation
from kclib.show import words


def offsets(table: pd.DataFrame, symbol: str, unit: str) -> str:
    """Which laboratories' D or Ð leaves out zero."""
    missing, interval = table[words.misses_zero(table)], rf"The interval ${symbol} \pm U_{{95}}$"
    if missing.empty:
        return f"{interval} includes zero for every laboratory."
    each = (f"{escape(row.lab)}, {words.amount(row.d, row.U95, unit)}" for row in missing.head(12).itertuples())
    opening = f"{interval} misses zero for {words.count(len(missing), 'laboratory', 'laboratories')}"
    return f"{opening}{', among them' * (len(missing) > 12)}: {'; '.join(each)}."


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
