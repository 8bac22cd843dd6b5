"""The largest changes in the sensitivity panels of Duewer et al. (2014, Figure 3)."""

import pandas as pd

from kclib.document import rounding
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words


def sensitivity_table(evaluation: Evaluation, changes: pd.DataFrame) -> Table:
    """The largest change in each panel, and why a panel is left out."""
    unit, rows, notes = words.combined_unit(evaluation.study), [], []
    for (panel, change), own in changes.groupby(["panel", "change"]):
        if note := own.note.iloc[0]:
            notes.append(f"Panel {panel} ({change}) is left out: {escape(note)}.")
        else:
            combined = own[own.kind == "D"]
            sizes = (rounding.significant(max(combined[column], key=abs)) for column in ("d", "U95"))
            rows.append([panel, words.sentence(change), *sizes])
    columns = [Column(words.head(symbol, unit), group="Largest change in") for symbol in ("$|D|$", "$U_{95}(D)$")]
    columns = [Column("Panel", "left"), Column("Method", "left"), *columns]
    return Table(
        "The largest change in each panel, with its sign. Every panel includes that of Monte Carlo alone.",
        columns,
        rows,
        " ".join(notes),
    )
