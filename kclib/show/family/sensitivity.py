"""What the sensitivity figure shows: the largest changes of D, as a table and in words."""

import math

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.family.combined import share_of_laboratories
from kclib.show.shared import tables, words
from kclib.stats.arrays import K95

_MONTE_CARLO_ALONE = "a"
_ALL_CHANGES = "f"
_SYMBOLS = {"d": "$|D|$", "U95": "$U_{95}(D)$"}


def _changes_of_D(changes: pd.DataFrame) -> pd.DataFrame:
    return changes[(changes.note == "") & (changes.kind == "D")]


def _largest(rows: pd.DataFrame, column: str) -> pd.Series:
    """Return the row whose value in this column is farthest from zero."""
    return rows.iloc[rows[column].abs().to_numpy().argmax()]


def _largest_changes(changes: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each panel, with its largest changes of |D| and of U95(D)."""
    rows = []
    for (panel, change), own in _changes_of_D(changes).groupby(["panel", "change"]):
        row = {"panel": panel, "change": words.sentence(change), "unit": own.unit.iloc[0]}
        for column in _SYMBOLS:
            largest = _largest(own, column)
            row[column] = largest[column]
            row[f"lab_{column}"] = largest.lab
        rows.append(row)
    return pd.DataFrame(rows)


def _missing_panels(changes: pd.DataFrame) -> str:
    """Say why a letter is missing among the panels. Panels with the same reason go together."""
    sentences = []
    for reason, rows in changes[changes.note != ""].groupby("note", sort=False):
        panels = words.shortened(f"({row.panel}) “{row.change}”" for row in rows.itertuples())
        subject = f"Panel {panels} is" if len(rows) == 1 else f"Panels {panels} are"
        sentences.append(f"{subject} left out: {escape(str(reason))}.")
    return words.joined(sentences)


def sensitivity_table(evaluation: Evaluation, changes: pd.DataFrame) -> Table | tables.NoTable:
    """Make the table of the largest changes of D in each panel of the sensitivity figure.

    Parameters
    ----------
    evaluation
        The evaluation of the family.
    changes
        The table that `kclib.sensitivity` returns for that evaluation.

    Returns
    -------
    Table
        The table, with the label `tbl-sensitivity`. Its note says why a panel is left out.
    """
    frame = _largest_changes(changes)

    groups: dict[str, str] = {}
    for column, symbol in _SYMBOLS.items():
        groups |= dict.fromkeys([column, f"lab_{column}"], f"Largest change in {symbol}")
    return tables.if_any(
        evaluation.study,
        frame,
        "The largest changes in each panel, compared with the first evaluation. A negative change "
        "is a decrease.",
        ["panel", "change", *groups],
        heads={
            "change": "Method",
            "d": "Change",
            "U95": "Change",
            "lab_d": "Laboratory",
            "lab_U95": "Laboratory",
        },
        formats=dict.fromkeys(_SYMBOLS, rounding.significant),
        groups=groups,
        note=_missing_panels(changes),
        label="tbl-sensitivity",
    )


def _size(row: pd.Series, column: str) -> str:
    return words.with_unit(rounding.significant(abs(row[column])), row.unit)


def _monte_carlo_alone(rows: pd.DataFrame) -> str:
    alone = rows[rows.panel == _MONTE_CARLO_ALONE]
    of_value = _size(_largest(alone, "d"), "d")
    of_uncertainty = _size(_largest(alone, "U95"), "U95")
    return (
        f"In panel (a), Monte Carlo alone changes {_SYMBOLS['d']} by at most {of_value}, "
        f"and {_SYMBOLS['U95']} by at most {of_uncertainty}."
    )


def _further_effects(rows: pd.DataFrame) -> list[str]:
    """Name the single changes of method that add most to the effect of Monte Carlo alone."""
    alone = rows[rows.panel == _MONTE_CARLO_ALONE]
    single = rows[~rows.panel.isin([_MONTE_CARLO_ALONE, _ALL_CHANGES])]
    both = single.merge(alone[["lab", *_SYMBOLS]], on="lab", suffixes=("", "_alone"))
    if both.empty:
        return []
    sentences = []
    for column, symbol in _SYMBOLS.items():
        further = both.assign(**{column: both[column] - both[f"{column}_alone"]})
        row = _largest(further, column)
        if abs(row[column]) <= K95 * row[f"error_{column}"]:
            sentences.append(f"No single change of method has a clear further effect on {symbol}.")
            continue
        direction = "an increase" if row[column] > 0 else "a decrease"
        sentences.append(
            f"The largest further effect on {symbol} comes from “{row.change}”: {direction} of "
            f"{_size(row, column)} for {escape(row.lab)}, from panel (a) to panel ({row.panel})."
        )
    return sentences


def _all_changes(rows: pd.DataFrame) -> str:
    together = rows[rows.panel == _ALL_CHANGES]
    if together.empty:
        return ""
    shorter = int((together.U95 < 0).sum())
    return (
        "With all changes together, in panel (f), the interval of $D$ becomes shorter for "
        f"{share_of_laboratories(shorter, len(together))}."
    )


def _against_uncertainty(evaluation: Evaluation, rows: pd.DataFrame) -> str:
    """Compare each change of |D| with the uncertainty that D had."""
    uncertainty = rows.lab.map(evaluation.by_family.set_index("lab").U95)
    ratio = (rows.d.abs() / uncertainty)[uncertainty > 0]
    if ratio.empty:
        return ""
    beyond = rows.lab[ratio.index[ratio > 1]].unique()
    if len(beyond):
        return (
            f"For {words.names(beyond)}, the choice of method can change $|D|$ by more than its "
            "expanded uncertainty."
        )
    percent = math.ceil(100 * ratio.max())
    return (
        f"In every panel, a laboratory's $|D|$ changes by at most {percent}{words.NBSP}% of its "
        "expanded uncertainty."
    )


def sensitivity_summary(evaluation: Evaluation, changes: pd.DataFrame) -> Text | Blocks:
    """Say what the sensitivity figure shows: which changes of method matter, and how much.

    Parameters
    ----------
    evaluation
        The evaluation of the family.
    changes
        The table that `kclib.sensitivity` returns for that evaluation.

    Returns
    -------
    Text
        One paragraph. There is nothing to show if no laboratory has a D.
    """
    rows = _changes_of_D(changes)
    if rows.empty:
        return Blocks()
    sentences = [
        _monte_carlo_alone(rows),
        *_further_effects(rows),
        _all_changes(rows),
        _against_uncertainty(evaluation, rows),
    ]
    return Text(words.joined(sentences))
