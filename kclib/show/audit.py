"""The findings of an audit."""

from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.show import words
from kclib.study import Study

VERDICTS = ("agrees", "rounding", "differs")
_SYMBOLS = {name: f"${name}$" for name in "dunpx"} | {"value": "$V$", "U95": words.U95, "u_x": "$u(x)$"}
_SYMBOLS |= {"zeta": r"$\zeta$", "tau": r"$\tau$", "chi2": r"$\chi^2$"}


def subject(study: Study, row: Any) -> str:
    """Whose figure a row of the audit is, in plain text."""
    what = "reference value" if pd.isna(row.lab) else row.lab if pd.isna(row.versus) else f"{row.lab} − {row.versus}"
    parts = [row.comparison * (len(study.comparisons) > 1), what, study.level_name(words.level_of(row.level))]
    return ", ".join(filter(None, [*parts, "" if pd.isna(row.estimator) else words.title_of(row.estimator)]))


def numbers(row: Any) -> list[str]:
    """The figure as printed, and as computed to one more digit."""
    printed = Decimal(row.printed)
    return [rounding.as_reported(printed), rounding.fixed(row.computed, int(printed.as_tuple().exponent) - 1)]


def causes(findings: pd.DataFrame) -> list[str]:
    """For each printed table with differences, a plain sentence that names each possible cause once."""
    said = []
    for source, table in findings.groupby("source", sort=False):
        if len(differing := table[table.verdict == "differs"]):
            verb = "differs" if len(differing) == 1 else "differ"
            text = f"{source or 'Printed figures'}: {len(differing)} of {len(table)} {verb}."
            for hint, n in differing.hint.value_counts(sort=False).items():
                which = f" for {n} of them" if n < len(differing) else ""
                text += f" A possible cause{which}: {hint}."
            said.append(text + " None of the common slips explains that." * bool(differing.hint.isna().all()))
        elif len(slips := table.also_fits.dropna()):
            text = f"{source or 'Printed figures'}: {len(slips)} of {len(table)} are within rounding, but would agree"
            said.append(f"{text} exactly under one slip. A possible cause: {slips.iloc[0]}.")
    return said


def tally(findings: pd.DataFrame) -> str:
    agrees, near, differs = (int((findings.verdict == verdict).sum()) for verdict in VERDICTS)
    return (
        f"Of {len(findings)} printed figures, {agrees} agree with the recomputation, {near} can be reached within the "
        f"rounding of the inputs, and {differs or 'none'} {'differ' if differs > 1 else 'differs'}."
    )


def audit_summary(study: Study, findings: pd.DataFrame) -> Text:
    """What was audited, the number of each verdict, and the possible causes."""
    places = words.names(filter(None, dict.fromkeys(findings.source)))
    said = [f"This audit recomputes figures printed for {words.names(dict.fromkeys(findings.comparison))}."]
    said += [f"They stand in these parts of the audited document: {places}."] * bool(places)
    said += [f"The results come from: {escape(study.source.rstrip('.'))}."] * bool(study.source)
    items = (f"- {escape(cause)}" for cause in causes(findings))
    return Text("\n".join([" ".join(said), "", tally(findings), "", *items]))


def audit_table(study: Study, findings: pd.DataFrame, caption: str) -> Table:
    """Some or all of the rows of `kclib.audit`. A verdict that all of them share is left to the caption."""
    mixed = set(findings.verdict) != {"differs"}
    rows = [
        [
            row.source,
            subject(study, row),
            _SYMBOLS.get(row.quantity, row.quantity),
            *numbers(row),
            *[row.verdict] * mixed,
        ]
        for row in findings.itertuples()
    ]
    columns = [Column("Printed in", "left"), Column("Of", "left"), Column("Figure", "left", markdown=True)]
    columns += [Column("Printed"), Column("Computed"), *[Column("Verdict", "left")] * mixed]
    bold = [(i, 5) for i, row in enumerate(rows) if row[5:] == ["differs"]]
    rules = [i for i in range(1, len(rows)) if rows[i][0] != rows[i - 1][0]]
    note = f"Values and uncertainties are in {escape(study.unit)}." if study.unit else ""
    return Table(caption, columns, rows, note, bold, rules, keys=3)
