"""Each laboratory's capability over all families: its D in each, its Ð, and the test of its bias."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks
from kclib.document.markup import escape
from kclib.document.table import Table
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.show import tables, words
from kclib.stats.arrays import NOISE

MOST_ACROSS = 6  # families that get a column each. With more, most cells would be empty


def _in_a_line(entries: dict[str, Any], unit: str) -> str:
    """A laboratory's D in each of its families. Only one in another unit than the column's has its own."""
    parts = []
    for family, row in entries.items():
        figure = words.amount(row["d"], row["U95"], "" if row["unit"] == unit else row["unit"]) + escape(row["signs"])
        parts.append(f"{escape(family)}:{words.NBSP}" + (f"**{figure}**" if row["bold"] else figure))
    return "; ".join(parts)


def families_table(evaluation: Evaluation) -> Table | Blocks:
    """Each laboratory's D in each family."""
    study, frame = evaluation.study, tables.by_lab(tables.signed(evaluation, evaluation.by_family))
    if frame.empty:
        return Blocks()
    caption = f"$D$ in each family, {words.how(evaluation)}."
    label = "tbl-families" if evaluation.method.preset == "official" else "tbl-families-capability"
    table = partial(tables.table, study, caption=caption, note=words.meanings(frame.signs), label=label)
    if frame.family.nunique() <= MOST_ACROSS and frame.unit.nunique() == 1:
        return table(
            frame.assign(family=pd.Categorical(frame.family, list(study.families))),
            columns=["lab", "d", "U95"],
            across="family",
            heads={"d": "$D$"},
            marks={"d": "signs"},
            bold={"d": "bold"},
        )
    unit = words.combined_unit(evaluation)
    listed = [
        {"lab": lab, "D": own.set_index("family")[["d", "U95", "unit", "signs", "bold"]].to_dict("index")}
        for lab, own in frame.groupby("lab", sort=False)
    ]
    return table(
        pd.DataFrame(listed),
        columns=["lab", "D"],
        heads={"D": r"Family: $(D \pm U_{95})$"},
        units={"D": unit},
        formats={"D": lambda entries: _in_a_line(entries, unit)},
        markdown=["D"],
    )


def overall_table(official: Evaluation, capability: Evaluation) -> Table | Blocks:
    """Ð by both methods, the second also with the ends of its asymmetric interval."""
    first, second = (tables.signed(each, each.overall) for each in (official, capability))
    if first.empty and second.empty:
        return Blocks()
    frame = first.merge(second, "outer", on=["lab", "unit"], suffixes=("_official", ""))
    notes = ["“From” and “to” are the ends of the 95 % interval.", words.meanings(first.signs, second.signs)]
    if capability.method.draw_count and len(second):
        errors = (rounding.significant(second[column].max(), 1) for column in ("error_d", "error_U95"))
        size, spread = (words.with_unit(error, second.unit.iloc[0]) for error in errors)
        notes.append(f"The Monte Carlo standard error is at most {size} for $Ð$ and {spread} for {words.U95}.")
    left, right = ["d_official", "U95_official"], ["d", "U95", "low", "high"]
    return tables.table(
        official.study,
        tables.by_lab(frame),
        "$Ð$ by both methods.",
        ["lab", *left, *right, "unit"],
        in_unit=left,
        heads={"d_official": "$Ð$", "U95_official": words.U95, "d": "$Ð$"},
        pairs={"d_official": "U95_official"},
        groups=dict.fromkeys(left, "Propagation") | dict.fromkeys(right, "Capability method"),
        marks={"d_official": "signs_official", "d": "signs"},
        bold={"d_official": "bold_official", "d": "bold"},
        note=words.joined(notes),
        label="tbl-overall",
    )


def sides(overall: pd.DataFrame) -> pd.Series:
    """Whether each laboratory reads "high" or "low". It does neither where families stand apart."""
    shown = (overall["mean"].abs() > overall.U95_mean * (1 + NOISE)) & overall.apart.isna()
    return pd.Series(np.where(overall["mean"] > 0, "high", "low"), overall.index).where(shown, "")


def on_one_result(evaluation: Evaluation) -> set[str]:
    """The laboratories whose test of a bias rests on a single result."""
    counts = evaluation.by_family.merge(evaluation.overall[["lab", "unit"]]).groupby("lab").n.sum()
    return set(counts.index[counts == 1])


def verdicts(evaluation: Evaluation, rows: pd.DataFrame, shown: Callable[[str], str] = str) -> Iterator[str]:
    """The statement for each of these rows of `overall`, in Markdown. `shown` gives the name to print for a family."""
    single, by_family = on_one_result(evaluation), evaluation.by_family
    for row, side in zip(rows.itertuples(), sides(rows), strict=True):
        families = by_family[by_family.lab == row.lab]
        apart = [shown(name) for name in families.family if row.apart and f", {name}, " in f", {row.apart}, "]
        if len(apart) == row.n:
            said = [f"**Its families differ:** {words.names(apart)}."]
        elif apart:
            said = [f"**Apart from its other families:** {words.names(apart)}."]
        elif side:
            said = [f"**Reads {side},** on one result only." if row.lab in single else f"**Reads {side}.**"]
        else:
            low, high = (rounding.like(row.mean + sign * row.U95_mean, row.U95_mean) for sign in (-1, 1))
            said = [f"Any steady bias lies between {low} and {words.with_unit(high, row.unit)}."]
        if pd.isna(row.tau):
            said.append("Too few others took part to allow for dark uncertainty.")
        if len(exceeding := families.family[families.mark == "*"]):
            where = f" in {words.names(map(shown, exceeding))}" if by_family.family.nunique() > 1 else ""
            said.append(f"$D$ exceeds its uncertainty{where}.")
        yield " ".join(said)


def statements(evaluation: Evaluation, laboratories: Sequence[str] | None = None) -> Table | Blocks:
    """The statement of each laboratory's capability, or those of the named ones."""
    frame = tables.signed(evaluation, evaluation.overall)
    if laboratories is not None:
        chosen, known = [laboratories] if isinstance(laboratories, str) else laboratories, set(evaluation.results.lab)
        if unknown := [lab for lab in chosen if lab not in known]:
            raise InputError(f'There is no laboratory "{unknown[0]}". {suggestion(str(unknown[0]), sorted(known))}')
        frame = frame[frame.lab.isin(chosen)]
    if frame.empty:
        return Blocks()
    several = evaluation.by_family.family.nunique() > 1
    return tables.table(
        evaluation.study,
        frame.assign(statement=list(verdicts(evaluation, frame))),
        f"{'Statements' if len(frame) > 1 else 'Statement'} of capability.",
        ["lab", *(["n"] if several else []), "d", "U95", "mean", "U95_mean", "statement"],
        in_unit=["mean", "U95_mean"],
        heads={
            "n": "$N$",
            "d": "$Ð$" if several else "$D$",
            "mean": "mean",
            "U95_mean": words.U95,
            "statement": "Statement",
        },
        pairs={"mean": "U95_mean"},
        groups=dict.fromkeys(["d", "U95"], "One measurement") | dict.fromkeys(["mean", "U95_mean"], "Steady bias"),
        marks={"d": "signs"},
        bold={"d": "bold"},
        markdown=["statement"],
        note=words.joined(["$N$ is the number of families." if several else "", words.meanings(frame.signs)]),
        label="tbl-statements",
    )
