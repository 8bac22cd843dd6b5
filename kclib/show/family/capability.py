"""The statement of each laboratory's capability: its D or Ð, and the test of its bias."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Blocks, Table, Text
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.equivalence import hidden
from kclib.show.shared import tables, words
from kclib.stats.arrays import NOISE

_METHOD = """
The capability method [@duewer2014] asks how well a laboratory can measure, not how far its national standard lies
from the others. Where they apply, it makes these changes:

- The reference value is a DerSimonian–Laird mean of the results, whose weights allow for scatter that the uncertainties
  do not explain.
- Each result that counts is compared with the reference value of the others (leave one out), if at least three count.
- A linked result is compared with the anchors' value in its own comparison (capability linking), and an anchor stands
  on its earliest compatible result (the shortest link).
- Supplementary results, which are valid but informal, are used too.
- Uncertainties come from a Monte Carlo simulation, which takes care of correlations. Unless the study adds dark
  uncertainty, each result varies only within its reported one, so the intervals may be too short.
"""
_TEST = (
    r"The test gives each result the variance $u^2(d) + S\,\tau^2$. Here $u(d)$ holds every error of measurement and "
    "of a bottle that enters $d$, and $S$ is the sum of the squared weights of all results in $d$, its own included."
)


def capability_method(evaluation: Evaluation) -> Text | Blocks:
    """What the capability method changes; nothing if this evaluation by it has no degree of equivalence."""
    return words.text(_METHOD.strip() if len(evaluation.equivalence) else "")


def sides(overall: pd.DataFrame) -> pd.Series:
    """Whether each laboratory reads "high" or "low". It does neither where families stand apart."""
    shown = (overall["mean"].abs() > overall.U95_mean * (1 + NOISE)) & overall.apart.isna()
    return pd.Series(np.where(overall["mean"] > 0, "high", "low"), overall.index).where(shown, "")


def on_one_result(evaluation: Evaluation) -> set[str]:
    """The laboratories whose test of a bias rests on a single result."""
    counts = evaluation.by_family.merge(evaluation.overall[["lab", "unit"]]).groupby("lab").n.sum()
    return set(counts.index[counts == 1])


def named(evaluation: Evaluation, cell: str | None) -> list[str]:
    """The families in a cell of `apart` or `rests_on`. A name may have a comma of its own."""
    return [name for name in evaluation.study.families if cell and f", {name}, " in f", {cell}, "]


def verdicts(
    evaluation: Evaluation, rows: pd.DataFrame, shown: Callable[[str], str] = str
) -> Iterator[str]:
    """The statement for each of these rows of `overall`, in Markdown. `shown` gives the name to print for a family."""
    single, by_family = on_one_result(evaluation), evaluation.by_family
    study, within = evaluation.study, hidden(evaluation)
    for row, side in zip(rows.itertuples(), sides(rows), strict=True):
        families = by_family[by_family.lab == row.lab]
        apart = [shown(name) for name in named(evaluation, row.apart)]
        if len(apart) == row.n:
            said = [f"**Its families differ:** {words.names(apart)}."]
        elif apart:
            said = [f"**Apart from its other families:** {words.names(apart)}."]
        elif side and (needed := [shown(name) for name in named(evaluation, row.rests_on)]):
            without = f"without {'that family' if len(needed) == 1 else 'any one of them'}"
            said = [
                f"Reads {side}, but that rests on {words.names(needed)}: {without}, the test shows no steady bias."
            ]
        elif side:
            said = [
                f"**Reads {side},** on one result only."
                if row.lab in single
                else f"**Reads {side}.**"
            ]
        else:
            low, high = (
                rounding.like(row.mean + sign * row.U95_mean, row.U95_mean) for sign in (-1, 1)
            )
            said = [f"Any steady bias lies between {low} and {words.with_unit(high, row.unit)}."]
        if pd.isna(row.tau):
            said.append("Too few others took part to allow for dark uncertainty.")
        if len(exceeding := families.family[families.mark == "*"]):
            where = (
                f" in {words.names(map(shown, exceeding))}"
                if by_family.family.nunique() > 1
                else ""
            )
            said.append(f"$D$ exceeds its uncertainty{where}.")
        if len(off := within[within.lab == row.lab]):
            each = (
                f"{r.amount} for {escape(shown(r.measurand))}{words.at(study, [r.level])}"
                for r in off.itertuples()
            )
            said.append(f"$d$ exceeds its uncertainty: {words.shortened(each, 5)}.")
        yield " ".join(said)


def statements(
    evaluation: Evaluation, laboratories: Sequence[str] | None = None
) -> Table | tables.NoTable:
    """The statement of each laboratory's capability, or those of the named ones."""
    frame = tables.signed(evaluation, evaluation.overall)
    if laboratories is not None:
        known = set(evaluation.results.lab)
        if unknown := [lab for lab in laboratories if lab not in known]:
            raise InputError(
                f'There is no laboratory "{unknown[0]}". {suggestion(str(unknown[0]), sorted(known))}'
            )
        frame = frame[frame.lab.isin(laboratories)]
    several = evaluation.by_family.family.nunique() > 1
    return tables.if_any(
        evaluation.study,
        frame.assign(statement=list(verdicts(evaluation, frame))),
        f"{'Statements' if len(frame) > 1 else 'Statement'} of capability.",
        ["lab", *(["n"] if several else []), "d", "U95", "mean", "U95_mean", "statement"],
        in_unit=["mean", "U95_mean"],
        heads={"n": "$N$", "d": "$Ð$" if several else "$D$", "mean": "mean", "U95_mean": words.U95},
        groups=dict.fromkeys(["d", "U95"], "One measurement")
        | dict.fromkeys(["mean", "U95_mean"], "Steady bias"),
        markdown=["statement"],
        note=words.joined(
            [
                "$N$ is the number of families." if several else "",
                _TEST,
                words.meanings(frame.signs),
            ]
        ),
        label="tbl-statements",
    )
