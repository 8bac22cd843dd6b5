"""The findings of an audit."""

from decimal import Decimal
from typing import Any

import pandas as pd

from kclib.show import rounding, words
from kclib.show.blocks import Column, Table, Text
from kclib.show.markup import escape
from kclib.study import Study

VERDICTS = ("agrees", "rounding", "differs")
_SYMBOLS = {"value": "V", "U95": "U_{95}", "zeta": r"\zeta", "tau": r"\tau", "chi2": r"\chi^2", "u_x": "u(x)"}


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
    return said


def tally(findings: pd.DataFrame) -> str:
    agrees, near, differs = (int((findings.verdict == verdict).sum()) for verdict in VERDICTS)
    return (
        f"Of {len(findings)} printed figures, {agrees} agree with the recomputation, {near} can be reached within the "
        f"rounding of the inputs, and {differs or 'none'} {'differ' if differs > 1 else 'differs'}."
    )


def audit_summary(findings: pd.DataFrame) -> Text:
    """The number of each verdict, and the possible causes."""
    return Text("\n".join([tally(findings), "", *(f"- {escape(cause)}" for cause in causes(findings))]))


def audit_table(study: Study, findings: pd.DataFrame, caption: str) -> Table:
    """Some or all of the rows of `kclib.audit`."""
    rows, rules, bold, previous = [], [], [], None
    for i, row in enumerate(findings.itertuples()):
        symbol = (
            f"${_SYMBOLS.get(row.quantity, row.quantity)}$"
            if row.quantity not in ("low", "high", "birge")
            else row.quantity
        )
        rows.append([row.source * (row.source != previous), subject(study, row), symbol, *numbers(row), row.verdict])
        rules += [i] * (previous not in (None, row.source))
        bold += [(i, 5)] * (row.verdict == "differs" and findings.verdict.nunique() > 1)
        previous = row.source
    columns = [Column("Printed in", "left"), Column("Of", "left"), Column("Figure", "left", markdown=True)]
    columns += [Column("Printed"), Column("Computed"), Column("Verdict", "left")]
    note = f"Values and uncertainties are in {escape(study.unit)}." if study.unit else ""
    return Table(caption, columns, rows, note, bold, rules, keys=3)
