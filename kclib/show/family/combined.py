"""The combined degrees of equivalence of a report: D for one family, and Ð for several."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words


def family_names(evaluation: Evaluation) -> list[str]:
    """Return the families that were asked for, in the order of the study."""
    return list(dict.fromkeys(comparison.family for comparison in evaluation.comparisons))


def has_several_families(evaluation: Evaluation) -> bool:
    """Return whether the evaluation combines several families."""
    return len(family_names(evaluation)) > 1


def combined_symbol(evaluation: Evaluation) -> str:
    """Return the letter for the values in `evaluation.overall`. With one family, Ð equals D."""
    return "Ð" if has_several_families(evaluation) else "D"


def place_word(evaluation: Evaluation) -> str:
    """Return what tells a laboratory's results apart, such as "temperature" or "measurand"."""
    kinds = []
    if len(evaluation.measurands) > 1:
        kinds.append("measurand")
    if len(evaluation.levels) > 1:
        kinds.append(words.level_word(evaluation.study))
    return " or ".join(kinds) or "comparison"


def share_of_laboratories(count: int, total: int) -> str:
    """Return words such as "14 of the 15 laboratories", also where the count is 0 or 1."""
    if total == 1:
        return "the only laboratory" if count else "no laboratory"
    if count == 0:
        return f"none of the {words.number(total)} laboratories"
    return words.share(count, total, "laboratories")


def labs_by_family(evaluation: Evaluation, rows: pd.DataFrame) -> str:
    """Name some rows of `by_family`, as in "L05 and L09 in carbonate"."""
    if not has_several_families(evaluation):
        return words.names(rows.lab)
    phrases = []
    for family, own in rows.groupby("family", sort=False):
        phrases.append(f"{words.names(own.lab)} in {escape(family)}")
    return "; ".join(phrases)


def _range_of_uncertainty(overall: pd.DataFrame) -> str:
    smallest = rounding.significant(overall.U95.min())
    largest = rounding.significant(overall.U95.max())
    with_unit = words.with_unit(largest, overall.unit.iloc[0])
    if smallest == largest:
        return with_unit
    return f"between {smallest} and {with_unit}"


def interval_phrases(evaluation: Evaluation) -> dict[str, str]:
    """Say whose interval of D or Ð includes zero, and how wide the intervals are."""
    overall = evaluation.overall
    by_family = evaluation.by_family
    within = overall[overall.mark == ""]
    beyond = overall[overall.mark != ""]

    symbol = combined_symbol(evaluation)
    with_values = []
    for row in beyond.itertuples():
        amount = words.amount(row.d, row.U95, row.unit)
        with_values.append(f"{escape(row.lab)} (${symbol}$ = {amount})")

    in_one_family = by_family[(by_family.mark != "") & by_family.lab.isin(within.lab)]
    phrases = {
        "including_zero": "",
        "not_including_zero": words.names(beyond.lab),
        "values_not_including_zero": words.names(beyond.lab),
        "hidden_in_families": labs_by_family(evaluation, in_one_family),
        "uncertainty_range": "",
    }
    if len(beyond) <= 3:
        phrases["values_not_including_zero"] = words.shortened(with_values)
    if len(overall):
        phrases["including_zero"] = share_of_laboratories(len(within), len(overall))
        phrases["uncertainty_range"] = _range_of_uncertainty(overall)
    return phrases


def _side_by_side(first: pd.DataFrame, second: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Join two result tables. The columns of the second table end in `_after`."""
    return first.merge(second, on=[*keys, "unit"], suffixes=("", "_after"))


def _largest_change_of_value(both: pd.DataFrame) -> str:
    change = (both.d_after - both.d).abs()
    row = both.loc[change.idxmax()]
    size = words.with_unit(rounding.significant(change.max()), row.unit)
    return f"{size} ({escape(row.lab)})"


def _largest_change_of_uncertainty(both: pd.DataFrame) -> str:
    change = (both.U95_after - both.U95).abs()
    row = both.loc[change.idxmax()]
    before = rounding.significant(row.U95)
    after = rounding.significant(row.U95_after)
    if before == after:
        return ""
    return f"from {before} to {words.with_unit(after, row.unit)} ({escape(row.lab)})"


def method_change_phrases(first: Evaluation, second: Evaluation | None) -> dict[str, str]:
    """Say how a second evaluation changes D or Ð and its uncertainty.

    `gained` names the intervals that no longer include zero, and `lost` those that now do.
    """
    names = ("largest_change", "largest_U95_change", "gained", "lost", "same_by_both")
    further = ("depends_on_method", "gained_in_families", "capability_question")
    phrases = dict.fromkeys((*names, *further), "")
    if second is None:
        return phrases
    both = _side_by_side(first.overall, second.overall, ["lab"])
    if both.empty:
        return phrases

    marked_before = both.mark != ""
    marked_after = both.mark_after != ""
    phrases["capability_question"] = "how well a laboratory can measure"
    phrases["largest_change"] = _largest_change_of_value(both)
    phrases["largest_U95_change"] = _largest_change_of_uncertainty(both)
    phrases["gained"] = words.names(both.lab[marked_after & ~marked_before])
    phrases["lost"] = words.names(both.lab[marked_before & ~marked_after])
    phrases["depends_on_method"] = words.names(both.lab[marked_before != marked_after])
    if not phrases["depends_on_method"]:
        phrases["same_by_both"] = share_of_laboratories(len(both), len(both))

    families = _side_by_side(first.by_family, second.by_family, ["family", "lab"])
    gained = families[(families.mark == "") & (families.mark_after != "")]
    phrases["gained_in_families"] = labs_by_family(first, gained)
    return phrases


def overall_table(official: Evaluation, capability: Evaluation) -> Table | tables.NoTable:
    """Make the table of each laboratory's Ð by both methods, or of its D if there is one family.

    Parameters
    ----------
    official
        The evaluation by propagation of uncertainty.
    capability
        The evaluation by the capability method. The table also gives the limits of its intervals.

    Returns
    -------
    Table
        The table, with the label `tbl-overall`. It is empty if no laboratory has a value.
    """
    first = tables.signed(official, official.overall)
    second = tables.signed(capability, capability.overall)
    frame = first.merge(second, "outer", on=["lab", "unit"], suffixes=("_official", ""))

    symbol = f"${combined_symbol(official)}$"
    notes = [
        "The columns “from” and “to” give the limits of the 95 % interval.",
        words.meanings(first.signs, second.signs),
    ]
    if capability.method.draw_count and len(second):
        notes.append(words.monte_carlo_error(second, symbol))
    left = ["d_official", "U95_official"]
    right = ["d", "U95", "low", "high"]
    return tables.if_any(
        official.study,
        tables.by_lab(frame),
        f"{symbol} by both methods.",
        ["lab", *left, *right, "unit"],
        in_unit=left,
        heads={"d_official": symbol, "U95_official": words.U95, "d": symbol},
        pairs={"d_official": "U95_official"},
        groups=dict.fromkeys(left, "Propagation") | dict.fromkeys(right, "Capability method"),
        marks={"d_official": "signs_official"},
        bold={"d_official": "bold_official"},
        note=words.joined(notes),
        label="tbl-overall",
    )
