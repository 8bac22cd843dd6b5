"""The largest changes in the sensitivity panels of Duewer et al. (2014, Figure 3)."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.shared import tables, words


def sensitivity_table(evaluation: Evaluation, changes: pd.DataFrame) -> Table | Blocks:
    """The largest change in each panel, and why a panel is left out."""
    rows, left_out = [], dict[str, list[str]]()
    for (panel, change), own in changes.groupby(["panel", "change"]):
        if note := own.note.iloc[0]:
            left_out.setdefault(note, []).append(f"{panel} ({change})")
        elif len(combined := own[own.kind == "D"]):
            largest = {column: max(combined[column], key=abs) for column in ("d", "U95")}
            rows.append({"panel": panel, "change": words.sentence(change), "unit": combined.unit.iloc[0], **largest})
    if not rows:
        return Blocks()
    notes = [
        f"Panel {panels[0]} is left out: {escape(why)}."
        if len(panels) == 1
        else f"Panels {words.shortened(panels)} are left out: {escape(why)}."
        for why, panels in left_out.items()
    ]
    return tables.table(
        evaluation.study,
        pd.DataFrame(rows),
        "The largest change in each panel, with its sign. Every panel includes that of Monte Carlo alone.",
        ["panel", "change", "d", "U95"],
        heads={"change": "Method", "d": "$|D|$", "U95": "$U_{95}(D)$"},
        formats=dict.fromkeys(["d", "U95"], rounding.significant),
        groups=dict.fromkeys(["d", "U95"], "Largest change in"),
        note=" ".join(notes),
        label="tbl-sensitivity",
    )
