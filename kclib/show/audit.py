"""The findings of an audit."""

from decimal import Context, Decimal
from typing import Any

import pandas as pd

from kclib.document.blocks import Table, Text
from kclib.markdown import escape
from kclib.show.shared import tables, words
from kclib.study import Study

VERDICTS = ("agrees", "rounding", "differs")
_SYMBOLS = tables.HEADS | {"u_x": "$u(x)$", "low": "lower end", "high": "upper end"}


def _subject(study: Study, row: Any) -> str:
    """Whose figure a row of the audit is, in plain text."""
    what = (
        "reference value"
        if pd.isna(row.lab)
        else row.lab
        if pd.isna(row.versus)
        else f"{row.lab} − {row.versus}"
    )
    comparison = row.comparison if len(study.comparisons) > 1 else ""
    parts = [comparison, what, words.place_name(study, row)]
    return ", ".join(
        filter(None, [*parts, "" if pd.isna(row.estimator) else words.title_of(row.estimator)])
    )


def _computed(row: Any) -> Decimal | None:
    """To one more digit than was printed."""
    step = Decimal(1).scaleb(int(Decimal(row.printed).as_tuple().exponent) - 1)
    computed = Decimal(f"{row.computed:.15g}")
    return computed.quantize(step, context=Context(prec=400)) if computed.is_finite() else None


def figures(study: Study, findings: pd.DataFrame) -> pd.DataFrame:
    """The rows with whose figure each is `of`, and with the digits of `printed` and `computed`."""
    rows = list(findings.itertuples())
    of = [_subject(study, row) for row in rows]
    return findings.assign(
        of=of, printed=findings.printed.map(Decimal), computed=list(map(_computed, rows))
    )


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
            if differing.hint.isna().all():
                text += " None of the common slips explains that."
            said.append(text)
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
    said = [
        f"This audit recomputes figures printed for {words.names(dict.fromkeys(findings.comparison))}."
    ]
    if places:
        said.append(f"They stand in these parts of the audited document: {places}.")
    if study.source:
        said.append(f"The results come from: {escape(study.source.rstrip('.'))}.")
    items = (f"- {escape(cause)}" for cause in causes(findings))
    return Text("\n".join([" ".join(said), "", tally(findings), "", *items]))


def audit_table(study: Study, findings: pd.DataFrame, caption: str) -> Table | tables.NoTable:
    """Some or all of the rows of `kclib.audit`. A verdict that all of them share is left to the caption."""
    symbols = [_SYMBOLS.get(name, name) for name in findings.quantity]
    frame = figures(study, findings).assign(quantity=symbols, differs=findings.verdict == "differs")
    return tables.if_any(
        study,
        frame,
        caption,
        [
            "source",
            "of",
            "quantity",
            "printed",
            "computed",
            "unit",
            *([] if frame.differs.all() else ["verdict"]),
        ],
        keys=3,
        in_unit=["printed", "computed"],
        heads={"source": "Printed in", "quantity": "Figure"},
        markdown=["quantity"],
        bold={"verdict": "differs"},
        sections=["source"],
    )
